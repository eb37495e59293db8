"""Sum up the journey times of a corridor, for each period and vehicle class.

A vehicle belongs to the period in which it passes the first sensor.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask, ratio, sum_by
from ...tables.moments import DAY, HOUR
from ..days.named_periods import ALL, NamedPeriod
from .drives import Drives, TripIndex
from .ways import ENOUGH, Way

MOST_BLOCKS = 20  # of successive vehicles, whose means give the standard error
USUAL_CORRELATION = (
    0.5  # of a vehicle's times on two sections, if too few drove both; an assumption
)
Chooser = Callable[[Drives], Mask]


class JourneyTime(NamedTuple):
    """The seconds of some `trips`. `day_sd` is the spread of the daily means, over some `days`."""

    trips: int
    mean: float = np.nan
    error: float = np.nan
    median: float = np.nan
    p95: float = np.nan
    day_sd: float = np.nan
    days: int = 0
    is_chained: bool = False


def _error_of_mean(seconds: Floats) -> float:
    """Return a standard error that allows for vehicles in one queue being alike.

    The differences between successive blocks of vehicles show that, and ignore the rise of a peak.
    """
    blocks = min(len(seconds), MOST_BLOCKS)
    means = [own.mean() for own in np.array_split(seconds, blocks)]
    return float(
        np.sqrt(max(seconds.var(ddof=1) / len(seconds), np.mean(np.diff(means) ** 2) / 2 / blocks))
    )


def _measured(drives: Drives, chosen: Mask, day_start: float, least: int) -> JourneyTime:
    seconds = drives.seconds[chosen]
    if len(seconds) < max(least, 2):
        return JourneyTime(len(seconds))
    day = np.unique((drives.start[chosen] - day_start) // DAY, return_inverse=True)[1]
    trips = np.bincount(day)
    means = (sum_by(day, seconds) / trips)[trips >= max(least, trips.max() / 4)]
    median, p95 = np.quantile(seconds, [0.5, 0.95]).tolist()
    return JourneyTime(
        trips=len(seconds),
        mean=float(seconds.mean()),
        error=_error_of_mean(seconds),
        median=median,
        p95=p95,
        day_sd=float(means.std(ddof=1)) if len(means) > 1 else np.nan,
        days=max(len(means), 1),
    )


def _correlation(sections: Sequence[Drives]) -> float:
    """Return how alike a vehicle's times are on two successive sections."""
    found = []
    for one, two in zip(sections, sections[1:]):
        _, first, second = np.intersect1d(one.last, two.first, return_indices=True)
        times = one.seconds[first], two.seconds[second]
        if len(first) >= ENOUGH and all(own.std() for own in times):
            found.append(np.corrcoef(*times)[0, 1])
    return float(np.clip(np.mean(found), 0, 1)) if found else USUAL_CORRELATION


def _chained(parts: Sequence[JourneyTime], correlation: float) -> JourneyTime:
    """Add up the sections. Their spreads add up as far as they are correlated."""
    trips, mean, error, median, p95, day_sd, days, _ = np.array(parts, float).T
    place = np.arange(len(parts))
    alike = correlation ** np.abs(place[:, None] - place)
    tail = np.maximum(p95 - mean, 0)
    kept = float(ratio(np.sqrt(tail @ alike @ tail), tail.sum()))
    return JourneyTime(
        trips=int(trips.min()),
        mean=mean.sum(),
        error=float(np.sqrt(error @ alike @ error)),
        median=mean.sum() + kept * (median - mean).sum(),
        p95=mean.sum() + kept * tail.sum(),
        day_sd=day_sd.sum(),
        days=int(days.min()),
        is_chained=True,
    )


class Journey:
    """The drives of one way: from end to end, and on each section between two of its sensors.

    No time is given for fewer than `least` trips, since it could be that of one vehicle.
    """

    def __init__(self, index: TripIndex, way: Way, least: int) -> None:
        self.way = way
        self.whole = index.drives(way)
        self._sections = [index.drives(ends) for ends in zip(way, way[1:])]
        self._correlation = _correlation(self._sections)
        self._least = least

    def _of(self, drives: Drives, period: NamedPeriod, vehicle_class: int | None) -> JourneyTime:
        chosen = (drives.start - period.start) % DAY < period.end - period.start
        if vehicle_class is not None:
            chosen &= drives.vehicle_class == vehicle_class
        return _measured(drives, chosen, period.start, self._least)

    def time(self, period: NamedPeriod, vehicle_class: int | None = None) -> JourneyTime:
        """Return the time from end to end. If too few drove so far, chain the sections."""
        whole = self._of(self.whole, period, vehicle_class)
        if whole.trips >= max(ENOUGH, self._least):
            return whole
        parts = [self._of(own, period, vehicle_class) for own in self._sections]
        if all(np.isfinite(own.mean) and own.trips > whole.trips for own in parts):
            return _chained(parts, self._correlation)
        return whole

    def seconds_to_sensors(self, period: NamedPeriod) -> Floats:
        """Return the mean time at each sensor. The sections are scaled to the time of the whole."""
        so_far = np.cumsum([0, *(self._of(own, period, None).mean for own in self._sections)])
        return so_far * self.time(period).mean / (so_far[-1] or 1)

    def by_hour(self) -> list[JourneyTime]:
        """Return the time in each hour of the day."""
        return [
            self.time(NamedPeriod(ALL, hour * int(HOUR), (hour + 1) * int(HOUR)))
            for hour in range(24)
        ]
