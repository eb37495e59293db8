"""The sections about what the user asked: the selected links, and the area."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...common.arrays import Array, sum_by
from ...common.language import later, tr
from ...network.model import DIRECTIONS, Network
from ...network.zones.area import Area
from ...results.answers import Answers, AreaTraffic, Selection
from ...results.output import Output
from ..maps import BANDS, BLUE, GREY, ORANGE, VERMILION, Canvas
from ..page import figures, number, paragraph, percent, section
from .wording import (
    SHOWN,
    Row,
    end_text,
    flow_table,
    prior_scale,
    scaled_prior,
    share_text,
    street_text,
)

SIDE_BY_SIDE = (
    '<div style="display:flex;margin-bottom:1.5em"><div style="flex:1;margin-right:2em">{}</div>'
    '<div style="flex:1">{}</div></div>'
)


def _records(output: Output) -> list[Row]:
    """Return the rows that have a flow, the largest first."""
    rows = output.records()
    return sorted((row for row in rows if row["estimate"]), key=lambda row: -row["estimate"])


def _streets(rows: Iterable[Row]) -> list[Row]:
    """Keep the first row of each street, for the first few streets."""
    first: dict[str, Row] = {}
    for row in rows:
        first.setdefault(row["name"] or street_text(None, row["link_id"]), row)
    return list(first.values())[:SHOWN]


def _arc(network: Network, row: Row) -> int:
    return 2 * network.ids.exact[row["link_id"]] + DIRECTIONS.index(row["direction"])


def _map(network: Network, rows: Sequence[Row], area: Area | None = None) -> str:
    """Return a map of some volumes, with the selected links or the area marked."""
    if not network.has_geometry or not rows:
        return ""
    links = [_arc(network, row) >> 1 for row in rows]
    volume = sum_by(links, [row["estimate"] for row in rows], len(network.ids))
    canvas = Canvas(network)
    top = volume.max()
    canvas.links(network.roads, GREY, 1.0)
    for polygon in area.polygons if area else ():
        canvas.area(polygon.parts, VERMILION)
    band = np.round(volume / top * BANDS)
    faint = tr("Volume up to {:,.0f}", top / BANDS / 2)
    canvas.links(np.flatnonzero((band == 0) & (volume > top / 100)).tolist(), BLUE, 1.0, faint)
    for level in range(1, BANDS + 1):
        label = tr("Volume {:,.0f}", top * level / BANDS) if level in (BANDS // 2, BANDS) else ""
        canvas.links(np.flatnonzero(band == level).tolist(), BLUE, 0.8 + 1.3 * level, label)
    selected = [link for link, row in zip(links, rows) if row.get("selected")]
    canvas.links(selected, ORANGE, 0.8 + 1.3 * BANDS, tr("Selected"))
    return canvas.svg()


def _largest_zones(selection: Selection, end: str, title: str) -> tuple[list[Any], str]:
    """Return the first row and the table of the selected trips by origin or by destination."""
    totals: dict[str, Array] = defaultdict(lambda: np.zeros(2))
    for zone, *flows in zip(*(selection.od.columns[name] for name in (end, "estimate", "prior"))):
        totals[zone] += [flow or 0 for flow in flows]
    rows = [
        [zone, flow, share_text(flow, selection.trips), share_text(prior, selection.prior)]
        for zone, (flow, prior) in sorted(totals.items(), key=lambda item: -item[1][0])[:SHOWN]
        if flow
    ]
    return rows[0], flow_table([title, tr("Trips"), tr("Share"), tr("Share in the prior")], rows)


def select_section(answers: Answers, selection: Selection) -> str:
    """Tell where the traffic of the selected links comes from and goes to."""
    title = tr("Where the traffic on {} comes from and goes to", answers.describe(selection.arcs))
    words = [selection.text]
    links = _records(selection.links)
    if selection.prior is not None:
        words.append(tr("The prior has {:,.0f}.", scaled_prior(answers, selection.prior)))
    words.append(selection.error_text)
    if not links or not _records(selection.od):
        return section(title, paragraph(" ".join(words)))
    origin, origins = _largest_zones(selection, "origin", tr("From zone"))
    dest, dests = _largest_zones(selection, "dest", tr("To zone"))
    words.append(
        tr(
            "The largest origin is zone {} with {} of them, and the largest destination is zone "
            "{} with {}.",
            *(origin[0], origin[2], dest[0], dest[2]),
        )
    )
    if not answers.questions.watched[selection.arcs].all():
        words.append(
            tr("Where the selection has no sensor, its trips are inferred from other reads.")
        )
    own = {row["name"] for row in links if row["selected"]} - {None}
    others = _streets(row for row in links if not row["selected"] and row["name"] not in own)
    streets = flow_table(
        [
            tr("Other streets that these trips use"),
            tr("Trips"),
            tr("Share"),
            tr("Share in the prior"),
        ],
        (
            (
                street_text(row["name"], row["link_id"]),
                row["estimate"],
                share_text(row["estimate"], selection.trips),
                share_text(row["prior"], selection.prior),
            )
            for row in others
        ),
    )
    return section(
        title,
        paragraph(" ".join(words)),
        _map(answers.network, links),
        SIDE_BY_SIDE.format(origins, dests),
        streets,
    )


def area_section(answers: Answers, traffic: AreaTraffic, area: Area) -> str:
    """Tell how much of the traffic in the area is through traffic, and on which streets."""
    words = [traffic.text]
    kinds = traffic[:4]
    links = _records(traffic.links)
    prior = None if traffic.prior is None else traffic.prior * prior_scale(answers)
    if prior is not None and prior.any():
        words.append(tr("The prior has {:,.0f} ({:.0%}).", prior[0], prior[0] / prior.sum()))
    words.append(traffic.error_text)
    inside = _streets(row for row in links if row["inside"])
    if inside:
        busiest = street_text(inside[0]["name"], inside[0]["link_id"])
        text = later("The most through traffic is on {}, where it is {} of the volume.")
        words.append(tr(text, busiest, percent(inside[0]["share"])))
    names = [tr("through"), tr("inbound"), tr("outbound"), tr("within the area")]
    if prior is not None:
        names = [tr("{} (prior: {:,.0f})", *pair) for pair in zip(names, prior)]
    streets = flow_table(
        [tr("Street in the area"), tr("Through trips"), tr("Share of its volume"), tr("Prior")],
        (
            (
                street_text(row["name"], row["link_id"]),
                row["estimate"],
                percent(row["share"]),
                scaled_prior(answers, row["prior"]),
            )
            for row in inside
        ),
    )
    gates = flow_table(
        [tr("Entry"), tr("Exit"), tr("Through trips"), tr("Prior")],
        (
            (
                end_text(row, "from"),
                end_text(row, "to"),
                row["estimate"],
                scaled_prior(answers, row["prior"]),
            )
            for row in _records(traffic.matrix)[:SHOWN]
        ),
        2,
    )
    return section(
        tr("Through traffic in the area"),
        paragraph(" ".join(words)),
        figures((number(round(trips)), name) for trips, name in zip(kinds, names)),
        _map(answers.network, links, area),
        streets,
        gates and f"<br>{gates}",
    )
