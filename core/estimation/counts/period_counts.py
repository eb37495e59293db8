"""Give the counts of a named period on the mean day, weighted as the trips are."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, ratio
from ...tables.moments import DAY, HOUR
from ..days.matrices import MeanDay
from ..days.mean_day import MeanPeriod
from .intervals import Intervals
from .survey_time import LEAST_OF_LONG_ROW


def period_factors(intervals: Intervals, period: MeanPeriod, day: MeanDay) -> tuple[Floats, Floats]:
    """Return the factor with which each row counts, and its share of the period's traffic.

    A row with no date stands for each day. A row of over an hour must lie within the period, since
    traffic is not even over it.
    """
    start, length = intervals.start, intervals.end - intervals.start
    if intervals.dated and day.is_dated:
        starts = start[None]
    else:
        starts = np.union1d(period.days, period.days + 1)[:, None] * float(DAY) + start % DAY
    weights = period.weights(day.departures)
    order = np.flatnonzero(weights)
    order = order[day.departures[order].argsort()]
    so_far = np.append(0, weights[order].cumsum()) / weights.sum()
    first, last = (day.departures[order].searchsorted(times) for times in (starts, starts + length))
    factors = ratio(period.seconds_between(starts, starts + length).sum(axis=0), length)
    into = (start - period.start) % DAY
    inside = sum(
        np.clip(into + length - shift, 0, period.end - period.start)
        - np.clip(into - shift, 0, period.end - period.start)
        for shift in (0, DAY)
    )
    is_usable = (length <= HOUR) | (inside >= LEAST_OF_LONG_ROW * length)
    return factors * is_usable, (so_far[last] - so_far[first]).sum(axis=0)
