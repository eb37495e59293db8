"""The report of the job `change`: the differences between two surveys that are beyond chance."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Callable

import numpy as np

from ...common.arrays import ratio
from ...common.language import later, tr
from ...common.progress import Fault
from ...estimation.change.comparison import SurveyComparison
from ...estimation.change.differences import Differences
from ...estimation.change.errors import LIMIT
from ...estimation.change.results import SurveySpans
from ...estimation.days.named_periods import ALL
from ...geometry.space import Space
from ...results.job_result import JobResult
from ...results.output import Output
from ...study.request import Request
from ..frame import page
from ..maps import BLUE, GREY, VERMILION
from ..page import count_figure, figures, listing, number, paragraph, section, subheading
from .dates import dates_text
from .heat_map import heat_map
from .line_maps import bands, canvas_of

LARGEST = 20  # the rows that are shown of each table
MOST_PICTURES = 4  # periods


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


def _all_rows(output: Output | None, ids: tuple[str, ...]) -> str:
    """Return a small table whole, with a word on whether each change is beyond its error."""
    if output is None:
        return ""
    shown = output.with_rows(
        [
            [
                round(c)
                if isinstance(c, float) and at != list(output.fields).index("change_pct")
                else c
                for at, c in enumerate(row)
            ]
            for row in output.rows()
        ]
    )
    shown.columns["beyond_err"] = [
        tr("yes") if own else tr("no") for own in output.columns["beyond_err"]
    ]
    fields = [name for name in ids if set(output.columns[name]) != {ALL}]
    return listing(
        shown,
        (*fields, "before", "after", "change", "change_pct", "std_err", "beyond_err"),
        5 * LARGEST,
    )


def _of_periods(parts: Sequence[Differences], draw: Callable[[Differences], str]) -> list[str]:
    pictures = [(own.period, draw(own)) for own in parts[:MOST_PICTURES]]
    return [(subheading(period) if period else "") + own for period, own in pictures if own]


def _marked_cells(pairs: Differences) -> str:
    marked = np.flatnonzero(pairs.marked).tolist()
    origins, dests = ([pairs.keys[at][end] for at in marked] for end in (0, 1))
    return heat_map(
        origins, dests, pairs.change[marked].tolist(), tr("Changes that are beyond their errors")
    )


def _findings(found: SurveyComparison) -> Iterator[str]:
    for own in (own for own in found.totals if own.keys[0][1] == ALL):
        subject = (
            tr("The traffic in {}", own.period)
            if own.period not in (None, ALL)
            else tr("The traffic")
        )
        change = float(ratio(own.change, own.before)[0])
        if not own.marked[0]:
            yield tr("{} shows no clear change ({:+.1%}).", subject, change)
        else:
            yield (tr("{} rose by {:.1%}.") if change > 0 else tr("{} fell by {:.1%}.")).format(
                subject, abs(change)
            )
    if times := found.times:
        slower, quicker = (int((times.marked & (way * times.change > 0)).sum()) for way in (1, -1))
        yield tr(
            "Of {:,} journey [time|times], {:,} rose and {:,} fell by more than chance.",
            len(times.keys),
            slower,
            quicker,
        )


def _about_errors(found: SurveyComparison) -> Iterator[str]:
    yield (
        tr("The flows are of the mean day.")
        if found.periods
        else tr("The flows are sums over each survey.")
    )
    yield tr(
        "A difference is marked if it is over {:g} times its standard error. Chance alone marks "
        "up to one in twenty.",
        LIMIT,
    )
    if found.share_errors:
        yield tr(
            "Both estimates have the same sensors and prior, so the errors of their model cancel."
        )
    elif found.are_estimates:
        yield tr("The error holds the errors of both estimates.")
    yield (
        tr("It includes the spread between the days, but not that between seasons.")
        if found.has_day_spread
        else tr(
            "With one day of each survey, it cannot allow for the weather or the day of the week."
        )
    )


def change_report(
    request: Request,
    result: JobResult,
    found: SurveyComparison,
    spans: Sequence[SurveySpans | None],
    space: Space,
) -> str:
    summary = result.summary
    outputs = {output.name: output for output in result.outputs}
    period = {"period": tr("Period")} if found.periods else {}
    ends = {**period, "origin": tr("From"), "dest": tr("To")}
    parts = [
        section(tr("Totals"), _all_rows(outputs.get("total_change"), ("period", "class"))),
        section(
            tr("Mean journey times in seconds"),
            _all_rows(outputs.get("time_change"), ("corridor", "period")),
        ),
        section(tr("Between the sectors"), _all_rows(outputs.get("sector_change"), tuple(ends))),
    ]
    items: list[tuple[str, str]] = []
    answer = tr("The change between two surveys")
    if found.links:
        heading = tr("Link volumes") if found.are_estimates else tr("Vehicles at each sensor")
        names = {
            **period,
            "link_id": tr("Link"),
            "direction": tr("Direction"),
            "name": tr("Street"),
        }
        table = _marked(
            outputs["link_change"], names if found.are_estimates else {"link_id": tr("Sensor")}
        )
        parts.append(
            section(heading, *_of_periods(found.links, lambda own: _link_map(own, space)), table)
        )
    if found.pairs:
        totals = round(summary["flow_before"]), round(summary["flow_after"])
        answer = tr("From {:,} to {:,} [trip|trips] between two surveys", *totals)
        items += zip(map(number, totals), (tr("trips before"), tr("trips after")))
        items.append(count_figure(later("{:,.0f} [pair|pairs] changed"), summary["changed_pairs"]))
        heading = tr("OD flows") if found.are_estimates else tr("Site-to-site matrix")
        pictures = _of_periods(found.pairs, _marked_cells)
        note = paragraph(
            tr("The picture shows only the differences that are beyond their errors."), "note"
        )
        parts.append(
            section(heading, *pictures, note * bool(pictures), _marked(outputs["od_change"], ends))
        )
    if found.links:
        name = tr("links changed") if found.are_estimates else tr("sensors changed")
        items.append((number(summary["changed_links"]), name))
    before, after = (dates_text(list(zip(own.start, own.end))) if own else "" for own in spans)
    lead = " ".join(_findings(found))
    if any(isinstance(text, Fault) for text in request.progress.warnings):
        answer = tr("These surveys cannot be compared fairly")
        lead = tr("The differences below come at least in part from how the surveys were made.")
    return page(
        answer,
        "change",
        request,
        paragraph(lead, "lead"),
        figures(items),
        paragraph(" ".join(_about_errors(found)), "note"),
        *parts,
        dates=before and after and tr("Before: {}. After: {}.", before, after),
    )
