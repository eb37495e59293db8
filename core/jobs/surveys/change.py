"""The job `change`, which compares the results of two surveys."""

from __future__ import annotations

from typing import Any

from ...estimation.change.comparison import SurveyComparison
from ...estimation.change.differences import Differences
from ...estimation.change.results import Results
from ...geometry.space import Space
from ...reports.surveys.change_report import change_report
from ...results.job_result import JobResult
from ...results.tables.surveys.change_tables import change_table
from ...study.request import Request


def _counts(parts: list[Differences]) -> tuple[int | None, int | None]:
    """Return the rows of some differences, and how many of them are marked."""
    if not parts:
        return None, None
    return sum(len(own.keys) for own in parts), sum(int(own.marked.sum()) for own in parts)


def _summary(found: SurveyComparison) -> dict[str, Any]:
    totals = [own for own in found.totals if own.keys[0][1] == "all"]
    hours: list[float | None] = [round(own, 2) for own in found.hours] or [None, None]
    return {
        "compared": "estimates" if found.are_estimates else "matches",
        "flow_before": round(float(sum(own.before[0] for own in totals)), 3) if totals else None,
        "flow_after": round(float(sum(own.after[0] for own in totals)), 3) if totals else None,
        **dict(zip(("od_pairs", "changed_pairs"), _counts(found.pairs))),
        **dict(zip(("links", "changed_links"), _counts(found.links))),
        **dict(zip(("hours_before", "hours_after"), hours)),
        "changed_times": int(found.times.marked.sum()) if found.times else None,
    }


def change(request: Request) -> JobResult:
    """Compare the inputs `before` and `after`."""
    given = [request.tables[role] for role in ("before", "after")]
    crs = next((t.crs for first in given[::-1] for t in (first, *first.more) if t.crs), None)
    space = Space(crs, request.transform)
    before, after = (Results(table, space, request.reading) for table in given)
    found = SurveyComparison(before, after, request.progress)
    outputs = {
        name: change_table(name, ids, parts, crs)
        for name, ids, parts in (
            ("od_change", ("origin", "dest"), found.pairs),
            ("link_change", ("link_id", "direction"), found.links),
            ("total_change", ("period", "class"), found.totals),
            ("sector_change", ("origin", "dest"), found.sectors),
            ("time_change", ("corridor", "period"), [found.times] if found.times else []),
        )
        if parts
    }
    if links := outputs.get("link_change"):
        streets = {**before.streets(), **after.streets()} if found.are_estimates else {}
        links.add("name", map(streets.get, links.columns["link_id"]))
    if request.before_work:
        request.before_work(any(output.kind for output in outputs.values()))
    result = JobResult(list(outputs.values()), _summary(found))
    result.report = change_report(request, result, found, (before.spans(), after.spans()), space)
    return result
