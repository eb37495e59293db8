"""Set the counts beside the reads, in time and place by place, with no estimate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, sum_by
from ...common.language import tr
from ...study.request import Request
from ...tables.moments import DAY, HOUR
from ..logs.id_kinds import PLATES
from ..logs.reads import Reads
from ..settings import SurveySettings
from .causes import likely_cause
from .constants import ALL_TAGGED, LEAST_PLATE_SHARE
from .survey_counts import SurveyCounts

MARGIN = 3 * HOUR  # the counts are shown so long before and after the reads, so that a shift shows
MOST_STEPS = 400


class CountsBesideReads(NamedTuple):
    """The vehicles per hour from each of the `times` to the next, or NaN where none were counted.

    If counters and sensors share places, both series are of those. `places` then has each one's
    first arc or sensor, its count during the survey, and its reads.
    """

    times: Floats
    counted: Floats
    read: Floats
    places: list[tuple[str, float, int]]


def _counted_by_time(table: SurveyCounts, rows: Ints, times: Floats, dated: bool) -> Floats:
    """Spread the vehicles of some rows evenly over their intervals, and add them up by step."""
    if table.intervals is None or table.hours is None:
        return np.full(len(times) - 1, np.nan)
    start, end, has_dates = table.intervals
    start, length = start[rows], (end - start)[rows]
    rate = table.vehicles[rows] / np.maximum(length, 1)
    if not (has_dates and dated):  # It stands for every day.
        days = np.arange(times[0] // DAY, times[-1] // DAY + 1) * DAY
        start = (days[:, None] + start % DAY).ravel()
        length, rate = np.tile(length, len(days)), np.tile(rate, len(days))
    moments, at = np.unique(np.append(start, start + length), return_inverse=True)

    def in_steps(per_second: Floats) -> Floats:
        level = sum_by(at, np.append(per_second, -per_second)).cumsum()
        total = np.append(0, (level[:-1] * np.diff(moments)).cumsum())
        return np.diff(np.interp(times, moments, total))

    return np.where(in_steps(np.ones(len(rate))) > 0, in_steps(rate), np.nan)


def beside_reads(
    table: SurveyCounts, reads: Reads, site_of: Ints | None, request: Request
) -> CountsBesideReads | None:
    """Compare them, and warn if they disagree. `site_of` gives the reads' site for each place."""
    counts = table.during_survey()
    if not (table.usable.any() and len(reads.time)):
        return None
    is_shared = np.zeros(len(table.usable), bool)
    places = []
    is_read = np.ones(len(reads.time), bool)
    if site_of is not None and not table.rows.movements:
        in_period = reads.period.holds(reads.time + reads.clock.ahead(reads.time))
        total = np.bincount(reads.site[in_period], minlength=len(site_of))
        seen = {
            counter[0]
            for counter in set(table.counters)
            if total[site_of[list(counter[0])]].all() and counter[0]
        }
        # A sensor that reads both directions can be set only beside a count of both.
        seen = {
            place for place in seen if np.isin(site_of, site_of[list(place)]).sum() == len(place)
        }
        is_shared = np.array([counter[0] in seen for counter in table.counters]) & table.usable
        if is_shared.any():
            is_read = np.isin(reads.site, site_of[[arc for place in seen for arc in place]])
        if counts:
            shared = np.flatnonzero([place in seen for place in counts.arcs.tuples()])
            read = counts.of(total.astype(float))
            places = [
                (table.name_of(int(counts.arcs[at][0])), float(counts.count[at]), int(read[at]))
                for at in shared.tolist()
            ]
            _warn_if_apart(table, total.astype(float), places, reads, request)
    rows = np.flatnonzero(is_shared if is_shared.any() else table.usable)
    local = reads.time + reads.clock.ahead(reads.time)
    step = max(
        float(np.median(table.hours[rows])) * HOUR if table.hours is not None else 0, HOUR / 4
    )
    step = min(step, HOUR)
    first, last = (local.min() - MARGIN) // HOUR * HOUR, local.max() + MARGIN
    step *= (last - first) // (step * MOST_STEPS) + 1
    times = np.arange(first if reads.clock.dated else max(first, 0), last + step, step)
    counted = _counted_by_time(table, rows, times, reads.clock.dated)
    read_by_time = np.histogram(local[is_read], times)[0]
    return CountsBesideReads(times, counted * HOUR / step, read_by_time * HOUR / step, places)


def _warn_if_apart(
    table: SurveyCounts,
    total: Floats,
    places: list[tuple[str, float, int]],
    reads: Reads,
    request: Request,
) -> None:
    counted = sum(place[1] for place in places)
    if not counted:
        return
    share = sum(place[2] for place in places) / counted
    options = request.settings(SurveySettings)
    sees_all = reads.id_kind == PLATES and not (options.tag_readers or options.tagged_share)
    if share > ALL_TAGGED[1] or (sees_all and share < LEAST_PLATE_SHARE):
        text = tr("Where there are both, the reads are {:.0%} of the counted traffic.", share)
        request.progress.warn(f"{text} {likely_cause(table, total, 2 * total)}")
