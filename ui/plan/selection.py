"""Describe a selected link, path or sensor for the results panel.

Each function takes the layout that is being shown (a `Draft`), and returns paragraphs of text and
the shapes to highlight on the map. It returns None for a feature that is not part of that plan.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...core.common.language import later, tr
from ...core.common.progress import some
from ...core.model.recount import AMBIGUOUS, IDENTIFIED, UNSEEN
from ...core.network.links.streets import street_names
from ...core.network.model import DIRECTIONS
from ...core.results.output import Output
from ...core.results.tables.drawing import with_arcs, with_walks
from ...core.results.tables.plan_tables import sensors_table
from ...core.study.draft import Draft
from ...core.study.notes import notes_of

MAX_DRAWN, MAX_LISTED = 300, 40  # items on the map, and in the text
STATUS_NAMES = {
    IDENTIFIED: later("identified"),
    AMBIGUOUS: later("ambiguous"),
    UNSEEN: later("unseen"),
}


class Details(NamedTuple):
    lines: list[str]
    highlights: list[Output]


def _paths(draft: Draft, rows: list[int], name: str = "related") -> tuple[str, Output]:
    """Return the ids of the paths in these rows as text, and their lines to highlight."""
    paths = draft.study.paths
    drawn = rows[:MAX_DRAWN]
    output = Output(name).add_undeclared("row", int, drawn)
    lines = with_walks(output, draft.study.network, paths.arcs, paths.path_of_row[drawn])
    return some((paths.row_ids[row] for row in rows), MAX_LISTED), lines


def path_details(draft: Draft, feature: Any) -> Details | None:
    """Give a path's status, the sensors that it passes, and the other paths of its group."""
    row = draft.row_named(*(str(feature[name]) for name in ("path_id", "origin", "dest")))
    if row is None:
        return None
    study = draft.study
    sensors = draft.sensors_on(row)
    others = draft.confused_with(row)
    status = tr(STATUS_NAMES[draft.recount.status[study.paths.path_of_row[row]]])
    lines = [
        tr(
            "Path {} from {} to {} is {}.",
            feature["path_id"],
            feature["origin"],
            feature["dest"],
            status,
        )
    ]
    if sensors:
        places = some(
            (f"{study.link_id(site)} {study.direction(site)}" for site in sensors), MAX_LISTED
        )
        lines.append(tr("Sensors that it passes ({}): links {}.", len(sensors), places))
    names, confused = _paths(draft, others)
    if others:
        lines.append(tr("Paths that it is confused with ({:,}): {}.", len(others), names))
    selected = _paths(draft, [row], "selected")[1]
    return Details(
        lines, [confused, selected, sensors_table(study, draft.recount, np.array(sensors, int))]
    )


def sensor_details(draft: Draft, feature: Any) -> Details | None:
    """List the paths that would no longer be identified if a sensor failed."""
    site = draft.site_named(str(feature["link_id"]), str(feature["direction"]))
    if site is None:
        return None
    rows = draft.dependants(site)
    flow = draft.study.paths.row_flow
    names, lost = _paths(draft, rows)
    lines = [
        tr(
            "Sensor {} on link {} {}.",
            feature["sensor_id"],
            feature["link_id"],
            feature["direction"],
        )
    ]
    if note := notes_of(draft.study).get(site):
        lines.append(tr("Note: {}", note))
    lines.append(
        tr("Paths identified only while it works ({:,}): {}.", len(rows), names)
        if rows
        else tr("No identified path depends on it.")
    )
    if rows and flow is not None:
        lines.append(tr("Their flow is {:,.0f}.", flow[rows].sum()))
    return Details(lines, [lost])


def link_details(draft: Draft, arc: int) -> Details:
    """List the busiest paths over one direction of a link."""
    study = draft.study
    rows = draft.rows_over(arc)
    paths, network = study.paths, study.network
    status = draft.recount.status[paths.path_of_row[rows]]
    street = street_names(network, study.request.reading)[arc >> 1]
    place = " ".join(
        filter(None, (study.link_id(arc), DIRECTIONS[arc & 1], street and f"({street})"))
    )
    counts = ", ".join(
        f"{(status == kind).sum():,} {tr(word)}" for kind, word in STATUS_NAMES.items()
    )
    listed = []
    for row, kind in zip(rows[:MAX_LISTED], status.tolist()):
        pair = paths.pairs[paths.od[paths.path_of_row[row]]]
        flow = "" if paths.row_flow is None else tr(", flow {:,.1f}", paths.row_flow[row])
        listed.append(
            tr("{}: {} to {}{}, {}", paths.row_ids[row], *pair, flow, tr(STATUS_NAMES[kind]))
        )
    if len(rows) > MAX_LISTED:
        listed.append(tr("and {:,} more", len(rows) - MAX_LISTED))
    link = with_arcs(Output("link").add_undeclared("arc", int, [arc]), network, np.array([arc]))
    lines = [tr("{:,} [path|paths] over link {}: {}.", len(rows), place, counts), "\n".join(listed)]
    return Details(lines, [_paths(draft, rows[:MAX_LISTED], "over")[1], link])


def _status_details(draft: Draft, feature: Any) -> Details | None:
    arc = draft.site_named(str(feature["link_id"]), str(feature["direction"]))
    return None if arc is None else link_details(draft, arc)


DESCRIBERS = {
    "sensors": sensor_details,
    "link_status": _status_details,
    "path_status": path_details,
}
