"""The report of the job `change`: the differences between two surveys that are beyond chance."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...common.language import later, tr
from ...estimation.change.differences import LIMIT, Differences
from ...geometry.space import Space
from ...results.job_result import JobResult
from ...results.output import Output
from ...study.request import Request
from ..maps import BLUE, GREY, VERMILION
from ..page import count_figure, figures, listing, number, page, paragraph, section
from .heat_map import heat_map
from .line_maps import bands, canvas_of

LARGEST = 20  # the rows that are shown of each table


def _marked(output: Output, titles: Mapping[str, str]) -> str:
    """Return the largest of the marked differences, with a sentence on how many there are."""
    at = list(output.fields).index("change")
    marks = output.columns["beyond_err"]
    rows = [
        [round(cell) if isinstance(cell, float) else cell for cell in row]
        for row, mark in zip(output.rows(), marks)
        if mark
    ]
    rows.sort(key=lambda row: -abs(row[at]))
    fields = (*titles, "before", "after", "change", "change_pct", "std_err")
    text = tr(
        "Differences beyond their errors: {:,} of {:,}.", len(rows), len(marks) - marks.count(None)
    )
    shown = listing(output.with_rows(rows), fields, LARGEST, titles, tr("marked differences"))
    return paragraph(text) + shown


def _link_map(links: Differences, space: Space) -> str:
    if not any(links.lines):
        return ""
    canvas = canvas_of(links.lines, space)
    change = np.nan_to_num(links.change) * links.marked
    canvas.links(range(len(change)), GREY, 1.0, tr("Within its error"))
    top = float(np.abs(change).max())
    bands(canvas, change, top, f"{BLUE}c0", tr("Rise up to {:,.0f}"))
    bands(canvas, -change, top, f"{VERMILION}c0", tr("Fall up to {:,.0f}"))
    return canvas.svg()


def change_report(
    request: Request,
    result: JobResult,
    pairs: Differences | None,
    links: Differences | None,
    space: Space,
) -> str:
    summary = result.summary
    outputs = {output.name: output for output in result.outputs}
    by_zones = summary["compared"] == "estimates"
    parts = []
    items: list[tuple[str, str]] = []
    title = tr("The change between two surveys")
    if links:
        heading = tr("Link volumes") if by_zones else tr("Reads at each sensor")
        names = {"link_id": tr("Link"), "direction": tr("Direction"), "name": tr("Street")}
        table = _marked(outputs["link_change"], names if by_zones else {"link_id": tr("Sensor")})
        parts.append(section(heading, _link_map(links, space), table))
    if pairs:
        totals = round(summary["flow_before"]), round(summary["flow_after"])
        title = tr("From {:,} to {:,} [trip|trips] between two surveys", *totals)
        items += zip(map(number, totals), (tr("trips before"), tr("trips after")))
        items.append(count_figure(later("{:,.0f} [pair|pairs] changed"), summary["changed_pairs"]))
        heading = tr("OD flows") if by_zones else tr("Site-to-site matrix")
        marked = np.flatnonzero(pairs.marked).tolist()
        origins, dests = ([pairs.keys[at][end] for at in marked] for end in (0, 1))
        picture = heat_map(origins, dests, pairs.change[marked].tolist(), heading)
        note = tr("The picture shows only the differences that are beyond their errors.")
        table = _marked(outputs["od_change"], {"origin": tr("From"), "dest": tr("To")})
        parts.append(section(heading, picture, picture and paragraph(note, "note"), table))
    if links:
        name = tr("links changed") if by_zones else tr("sensors changed")
        items.append((number(summary["changed_links"]), name))
    words = tr(
        "A difference is marked if it is over {:g} times its standard error. That error holds the "
        "errors of both surveys, and the chance variation of traffic. About one in twenty "
        "unchanged flows may be marked. Weather, seasons and days of the week also change "
        "traffic, and are not allowed for.",
        LIMIT,
    )
    if summary["hours_before"] is not None:
        hours = summary["hours_before"], summary["hours_after"]
        words += " " + tr("The reads span {:,.1f} hours before, and {:,.1f} after.", *hours)
    return page(title, "change", request, paragraph(words, "lead"), figures(items), *parts)
