"""The job `change`, which compares the results of two surveys.

Two estimates are compared by OD pair and by link. If either survey was only matched, the two are
compared by their site-to-site matrices and by the reads of each sensor.
"""

from __future__ import annotations

from typing import Optional

import numpy as np

from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress
from ...estimation.change.comparable import tell_moved, tell_new_links, tell_times, tell_unshared
from ...estimation.change.differences import Differences, differences
from ...estimation.change.results import Flows, Results
from ...geometry.space import Space
from ...reports.surveys.change_report import change_report
from ...results.job_result import JobResult
from ...results.tables.surveys.change_tables import change_table
from ...study.request import Request

Compared = tuple[Optional[Differences], Optional[Differences]]  # the pairs, and the links


def _places(flows: Flows) -> set[str]:
    return {name for key in flows.keys for name in key}


def _pairs(
    flows: tuple[Flows, Flows], known: tuple[set[str], set[str]], needed: bool, progress: Progress
) -> Differences | None:
    """Compare two matrices. With no id in common, that is an error only if they are `needed`."""
    if known[0] & known[1]:
        tell_moved(*flows, False, progress)
        return differences(*flows, known)
    text = tr(
        "The matrices of the two surveys have no zone or sensor in common, so they cannot be "
        "compared. Both runs need the same ids."
    )
    if needed:
        raise InputError(text)
    progress.warn(text)
    return None


def _estimates(before: Results, after: Results, shared: set[str], progress: Progress) -> Compared:
    pairs = links = None
    if "od_flows" in shared:
        flows = before.estimated("od_flows"), after.estimated("od_flows")
        known = _places(flows[0]), _places(flows[1])
        pairs = _pairs(flows, known, "link_flows" not in shared, progress)
        text = tr(
            "These zones are in only one survey, so their flows are not compared: {}. If the zones "
            "were divided differently, the flows of their neighbours differ too."
        )
        if pairs:
            tell_unshared(text, known, progress)
    if "link_flows" in shared:
        flows = before.estimated("link_flows"), after.estimated("link_flows")
        tell_new_links(*flows, progress)
        tell_moved(*flows, True, progress)
        links = differences(*flows)
    if "sensor_health" in shared:
        text = tr(
            "These sensors are in only one survey: {}. Where a flow is observed in one survey and "
            "modelled in the other, its difference may come from the model."
        )
        tell_unshared(text, (before.sensors(), after.sensors()), progress)
    return pairs, links


def _matches(before: Results, after: Results, shared: set[str], progress: Progress) -> Compared:
    expanded = before.is_expanded and after.is_expanded
    flows = before.matched(expanded), after.matched(expanded)
    known = _places(flows[0]) | set(before.sensors()), _places(flows[1]) | set(after.sensors())
    pairs = _pairs(flows, known, True, progress)
    text = tr(
        "These sensors are in only one survey, so their flows are not compared: {}. Trips past "
        "them start or end at other sensors in the other survey, so those flows differ too."
    )
    tell_unshared(text, known, progress)
    if not expanded:
        text = tr(
            "The trips are compared as they were matched. A sensor that read a different share of "
            "its traffic looks like a change. To allow for that, match both logs with counts."
        )
        progress.warn(text)
    text = tr("These sensors had a fault in one or both surveys, which changes their trips: {}.")
    tell_unshared(text, (before.faulty() + after.faulty(), ()), progress)
    if "sensor_health" not in shared:
        return pairs, None
    return pairs, differences(before.read(), after.read(), known)


def change(request: Request) -> JobResult:
    """Compare the inputs `before` and `after`."""
    given = [request.tables[role] for role in ("before", "after")]
    progress = request.progress
    crs = next((t.crs for first in given[::-1] for t in (first, *first.more) if t.crs), None)
    space = Space(crs, request.transform)
    before, after = (Results(table, space, request.reading) for table in given)
    shared = before.tables.keys() & after.tables.keys()
    estimated = bool(shared & {"od_flows", "link_flows"})
    if not estimated and "site_matrix" not in shared:
        text = tr(
            "The two surveys have no table of flows in common. Give od_flows, link_flows or "
            "site_matrix of both."
        )
        raise InputError(text)
    hours = tell_times(before, after, progress)
    pairs, links = (_estimates if estimated else _matches)(before, after, shared, progress)
    outputs = [
        change_table(name, ids, found, crs)
        for name, ids, found in (
            ("od_change", ("origin", "dest"), pairs),
            ("link_change", ("link_id", "direction"), links),
        )
        if found
    ]
    if links:
        streets = {**before.streets(), **after.streets()} if estimated else {}
        outputs[-1].add("name", (streets.get(link) for link, _ in links.keys))
    if request.before_work:
        request.before_work(any(output.kind for output in outputs))
    summary = {
        "compared": "estimates" if estimated else "matches",
        "flow_before": pairs and round(float(np.nansum(pairs.before)), 3),
        "flow_after": pairs and round(float(np.nansum(pairs.after)), 3),
        "od_pairs": pairs and len(pairs.keys),
        "changed_pairs": pairs and int(pairs.marked.sum()),
        "links": links and len(links.keys),
        "changed_links": links and int(links.marked.sum()),
        "hours_before": round(hours[0], 2) if hours else None,
        "hours_after": round(hours[1], 2) if hours else None,
    }
    result = JobResult(outputs, summary)
    result.report = change_report(request, result, pairs, links, space)
    return result
