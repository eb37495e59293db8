"""The sections of an estimate's report that answer questions in plain words.

They are about the selected links, the area, the busiest streets, the turns, the periods and the
vehicle classes. Beside each answer stands that of the prior, or the plain count of the trips read.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Callable

import numpy as np

from ..common.arrays import Array, ratio
from ..common.language import later, tr
from ..network.model import DIRECTIONS, Network
from ..network.zones.area import Area
from ..results.answers import Answers, AreaTraffic, Selection
from ..results.output import Output
from .maps import BANDS, BLUE, GREY, ORANGE, VERMILION, Canvas
from .page import figures, number, paragraph, percent, section, table

SHOWN = 8  # the rows of each table
MOST_MOVEMENTS = 20  # of the busiest junction
SAME_TOTAL = (
    0.1  # a prior whose total differs by more than this is of another period, and is scaled
)
SIDE_BY_SIDE = "display:grid;grid-template-columns:1fr 1fr;gap:2em;margin-bottom:1.5em"
TURNS = {
    "left": later("Left"),
    "through": later("Straight on"),
    "right": later("Right"),
    "u-turn": later("U-turn"),
}
Row = dict[str, Any]


def _records(output: Output) -> list[Row]:
    """Return the rows that have a flow, the largest first."""
    rows = (dict(zip(output.fields, row)) for row in output.rows())
    return sorted((row for row in rows if row["estimate"]), key=lambda row: -row["estimate"])


def _table(titles: Sequence[str], rows: Iterable[Sequence[Any]], texts: int = 1) -> str:
    """Return a table whose first columns are `texts`. Flows are rounded to whole vehicles."""
    cells = [[round(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]
    kept = [at for at in range(len(titles)) if any(row[at] is not None for row in cells)]
    shown = ([row[at] for at in kept] for row in cells)
    return table([titles[at] for at in kept], shown, [at >= texts for at in kept]) if cells else ""


def _share(part: float | None, whole: float | None) -> str | None:
    return None if part is None or not whole else percent(min(part / whole, 1))


def _street(name: str | None, link: str) -> str:
    return tr("{} (link {})", name, link) if name else tr("link {}", link)


def _end(row: Row, end: str) -> str:
    return _street(row[f"{end}_name"], row[f"{end}_link"])


def _streets(rows: Iterable[Row]) -> list[Row]:
    """Keep the first row of each street, for the first few streets."""
    first: dict[str, Row] = {}
    for row in rows:
        first.setdefault(row["name"] or _street(None, row["link_id"]), row)
    return list(first.values())[:SHOWN]


def _arc(network: Network, row: Row) -> int:
    return 2 * network.ids.exact[row["link_id"]] + DIRECTIONS.index(row["direction"])


def _map(network: Network, rows: Sequence[Row], area: Area | None = None) -> str:
    """Return a map of some volumes, with the selected links or the area marked."""
    if not network.has_geometry or not rows:
        return ""
    links = [_arc(network, row) >> 1 for row in rows]
    volume = np.bincount(links, [row["estimate"] for row in rows], len(network.ids))
    canvas, top = Canvas(network), volume.max()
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


def _prior_scale(answers: Answers) -> float:
    """Return the factor for the prior's figures. It is 1 if the prior has about the right total."""
    prior, total = answers.questions.prior, answers.questions.by_pair.sum()
    if prior is None or not total or abs(prior.sum() - total) <= SAME_TOTAL * total:
        return 1.0
    return float(total / prior.sum())


def _prior(answers: Answers, flow: float | None) -> float | None:
    return None if flow is None else flow * _prior_scale(answers)


def prior_note(answers: Answers) -> str:
    """Say what the figures of the prior are, or that there are none."""
    if answers.questions.prior is None:
        return tr("No demand was given, so there is no prior to set beside these answers.")
    text = tr("The prior is what the flows of the paths alone give, without any read.")
    if (scale := _prior_scale(answers)) == 1:
        return text
    return f"{text} " + tr(
        "Here and in the answers above, it is multiplied by {:,.4g}, to give it the total of the "
        "estimate.",
        scale,
    )


def _largest_zones(selection: Selection, end: str, title: str) -> tuple[list[Any], str]:
    """Return the first row and the table of the selected trips by origin or by destination."""
    totals: dict[str, Array] = defaultdict(lambda: np.zeros(2))
    for zone, *flows in zip(*(selection.od.columns[name] for name in (end, "estimate", "prior"))):
        totals[zone] += [flow or 0 for flow in flows]
    rows = [
        [zone, flow, _share(flow, selection.trips), _share(prior, selection.prior)]
        for zone, (flow, prior) in sorted(totals.items(), key=lambda item: -item[1][0])[:SHOWN]
        if flow
    ]
    return rows[0], _table([title, tr("Trips"), tr("Share"), tr("Share in the prior")], rows)


def select_section(answers: Answers, selection: Selection) -> str:
    """Tell where the traffic of the selected links comes from and goes to."""
    title = tr("Where the traffic on {} comes from and goes to", answers.describe(selection.arcs))
    words, links = [selection.text], _records(selection.links)
    if selection.prior is not None:
        words.append(tr("The prior has {:,.0f}.", _prior(answers, selection.prior)))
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
    streets = _table(
        [
            tr("Other streets that these trips use"),
            tr("Trips"),
            tr("Share"),
            tr("Share in the prior"),
        ],
        (
            (
                _street(row["name"], row["link_id"]),
                row["estimate"],
                _share(row["estimate"], selection.trips),
                _share(row["prior"], selection.prior),
            )
            for row in others
        ),
    )
    return section(
        title,
        paragraph(" ".join(words)),
        _map(answers.network, links),
        f'<div style="{SIDE_BY_SIDE}">{origins}{dests}</div>',
        streets,
    )


def area_section(answers: Answers, traffic: AreaTraffic, area: Area) -> str:
    """Tell how much of the traffic in the area is through traffic, and on which streets."""
    words, kinds, links = [traffic.text], traffic[:4], _records(traffic.links)
    prior = None if traffic.prior is None else traffic.prior * _prior_scale(answers)
    if prior is not None and prior.any():
        words.append(tr("The prior has {:,.0f} ({:.0%}).", prior[0], prior[0] / prior.sum()))
    inside = _streets(row for row in links if row["inside"])
    if inside:
        busiest = _street(inside[0]["name"], inside[0]["link_id"])
        text = later("The most through traffic is on {}, where it is {} of the volume.")
        words.append(tr(text, busiest, percent(inside[0]["share"])))
    names = [tr("through"), tr("inbound"), tr("outbound"), tr("within the area")]
    if prior is not None:
        names = [tr("{} (prior: {:,.0f})", *pair) for pair in zip(names, prior)]
    streets = _table(
        [tr("Street in the area"), tr("Through trips"), tr("Share of its volume"), tr("Prior")],
        (
            (
                _street(row["name"], row["link_id"]),
                row["estimate"],
                percent(row["share"]),
                _prior(answers, row["prior"]),
            )
            for row in inside
        ),
    )
    gates = _table(
        [tr("Entry"), tr("Exit"), tr("Through trips"), tr("Prior")],
        (
            (_end(row, "from"), _end(row, "to"), row["estimate"], _prior(answers, row["prior"]))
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


def _busiest_streets(answers: Answers, volume: Array) -> list[int]:
    """Return the busiest arc of each of the busiest streets. Centroid connectors are no streets."""
    first: dict[object, int] = {}
    for arc in np.argsort(-volume, kind="stable").tolist():
        if len(first) == SHOWN or volume[arc] <= 0:
            break
        if not answers.network.connector[arc >> 1]:
            first.setdefault(answers.streets[arc >> 1] or arc, arc)
    return list(first.values())


def _named(answers: Answers, arc: int) -> str:
    return answers.describe(np.array([arc]))


def streets_table(answers: Answers, by_period: Output | None) -> str:
    """Return the busiest streets, each with its busiest period if there are periods."""
    questions, network = answers.questions, answers.network
    arcs = _busiest_streets(answers, questions.volume)
    prior = None if questions.prior is None else questions.loads(questions.prior).volume
    peaks = {(network.ids.texts[arc >> 1], DIRECTIONS[arc & 1]): (0.0, "") for arc in arcs}
    for start, link, direction, flow, _ in by_period.rows() if by_period else ():
        if (link, direction) in peaks and flow > peaks[link, direction][0]:
            peaks[link, direction] = flow, start.replace("T", " ")
    titles = [tr("Busiest streets"), tr("Volume"), tr("Prior")]
    return _table(
        [*titles, tr("Busiest period begins"), tr("Volume in that period")],
        (
            (
                _named(answers, arc),
                questions.volume[arc],
                None if prior is None else _prior(answers, prior[arc]),
                start or None,
                flow or None,
            )
            for arc, (flow, start) in zip(arcs, peaks.values())
        ),
    )


def _sums(rows: Iterable[Row], key: Callable[[Row], Any], field: str) -> dict[Any, float]:
    totals: dict[Any, float] = defaultdict(float)
    for row in rows:
        totals[key(row)] += row[field] or 0
    return totals


def turns_section(turns: Output) -> str:
    """Show all movements of the junction at which the most vehicles leave the main flow."""

    def approach(row: Row) -> tuple[str, str]:
        return row["from_link"], row["from_dir"]

    rows = [dict(zip(turns.fields, row)) for row in turns.rows()]
    rows.sort(key=lambda row: -row["estimate"])
    main = {approach(row): row for row in reversed(rows)}
    others = (row for row in rows if row is not main[approach(row)] and row["node_id"])
    turning = _sums(others, lambda row: row["node_id"], "estimate")
    if not any(turning.values()):
        return ""
    node = max(turning, key=turning.__getitem__)
    rows = [row for row in rows if row["node_id"] == node]
    totals, priors = _sums(rows, approach, "estimate"), _sums(rows, approach, "prior")
    shown = [row for row in rows[:MOST_MOVEMENTS] if row["estimate"] >= 0.5 or row["prior"]]
    shown.sort(key=lambda row: (-totals[approach(row)], approach(row)))
    streets = dict.fromkeys(row[end] for row in shown for end in ("from_name", "to_name"))
    names = " / ".join(filter(None, streets))
    text = tr(
        "The traffic divides most at {}, which has a volume of {:,.0f}. These are its movements. "
        "The table turn_flows has those of all junctions.",
        tr("{} (node {})", names, node) if names else tr("node {}", node),
        sum(totals.values()),
    )
    titles = [tr("From"), tr("Turn"), tr("To"), tr("Vehicles"), tr("Share of the approach")]
    movements = (
        (
            _end(row, "from"),
            row["turn"] and tr(TURNS[row["turn"]]),
            _end(row, "to"),
            row["estimate"],
            _share(row["estimate"], totals[approach(row)]),
            _share(row["prior"], priors[approach(row)]),
        )
        for row in shown
    )
    return section(
        tr("Turning movements"),
        paragraph(text),
        _table([*titles, tr("Share in the prior")], movements, 3),
    )


def classes_section(answers: Answers) -> str:
    """Show each vehicle class with its trips, its largest OD flow and its busiest street."""
    questions, rows = answers.questions, []
    for name in answers.classes:
        subset = answers.subset(None, name)
        by_pair, arcs = (
            questions.od_flows(subset),
            _busiest_streets(answers, questions.volumes(subset)),
        )
        rows.append(
            (
                name,
                tr("{} to {}", *questions.flows.pairs[by_pair.argmax()]) if by_pair.any() else None,
                _named(answers, arcs[0]) if arcs else None,
                int(questions.trips_of(subset).sum()),
                by_pair.sum(),
                percent(float(ratio(by_pair.sum(), questions.by_pair.sum()))),
            )
        )
    titles = [tr("Class"), tr("Largest OD flow"), tr("Busiest street"), tr("Trips read")]
    note = tr(
        "The trips read are the plain count. The estimate assumes that the sensors read all "
        "classes equally well."
    )
    return section(
        tr("Traffic by vehicle class"),
        _table([*titles, tr("Estimate"), tr("Share")], rows, 3),
        paragraph(note, "note") if rows else "",
    )
