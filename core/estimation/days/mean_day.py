"""Find the days on which a period was surveyed, and weigh each trip for the mean day.

The mean is of the days on which the survey ran through the whole period. If there is no such day,
each minute of the period is averaged over the days on which the survey ran in that minute.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...common.arrays import Floats, Ints, Mask, places_in, ratio
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.moments import DAY, is_weekend
from ..logs.clock import Clock, Period
from .named_periods import ALL, NamedPeriod

MINUTES = 1440  # of a day
# A gap between trips is a break in the survey if it is this long, and other days have so many trips
# in it. Chance alone needs far fewer, but a Sunday morning may have a tenth of a Monday's traffic.
SHORTEST_BREAK, TRIPS_IN_A_BREAK = 15, 30  # minutes, trips
WHOLE = 0.97  # a day is whole if the survey ran in this share of the period's usual traffic
NEAR = 600  # seconds; a survey that begins so soon after a period's start is taken to cover it
LOW_DAY = 0.5  # a day with less than this share of the usual trips gets a warning
STRAY_DAY = 0.05  # with less, the survey did not run: not even a holiday has so little traffic


def _usual(trips: Ints) -> float:
    """Return the trips of the day on which the median trip lies. Stray reads do not lower this."""
    ordered = np.sort(trips)
    return float(ordered[ordered.cumsum().searchsorted(ordered.sum() / 2)])


def _running(trips: Ints, days: Ints, allowed: Mask) -> Mask:
    """Mark the minutes of some days in which the survey ran. `trips` began in each of them."""
    running = allowed.copy()
    at_weekend = is_weekend(days)
    for row, own in enumerate(trips):
        edges = np.flatnonzero(np.diff((own == 0).astype(int), prepend=0, append=0))
        # Days of the same kind show the usual traffic best.
        alike = (at_weekend == at_weekend[row]) & (np.arange(len(days)) != row)
        others = trips[alike] if alike.any() else trips
        for start, end in zip(edges[::2], edges[1::2]):
            is_outer = (row, start) == (0, 0) or (row, end) == (len(days) - 1, MINUTES)
            if end - start >= SHORTEST_BREAK or is_outer:
                is_missed = _usual(others[:, start:end].sum(axis=1)) >= TRIPS_IN_A_BREAK
                running[row, start:end] &= not (
                    is_missed or (is_outer and end - start >= SHORTEST_BREAK)
                )
    return running


class MeanPeriod:
    """One named period on the mean day. `days` are those that it rests on, counted from 1970."""

    def __init__(self, period: NamedPeriod, days: Ints, covered: Mask) -> None:
        """`covered` marks for each day the period's minutes that count."""
        self.name, self.start, self.end = self.period = period
        self.days = days
        self.surveyed = period  # the part of it that has trips
        self._weights = covered * ratio(1.0, covered.sum(axis=0))
        self.is_pieced = bool((covered != covered[0]).any())  # from days that cover it in part
        self.hours = float(covered.any(axis=0).sum() / 60)

    def day_of(self, times: Floats) -> Ints:
        """Return for each time its place in `days`, or -1."""
        return places_in(self.days, ((times - self.start) // DAY).astype(np.int64))

    def weights(self, times: Floats) -> Floats:
        """Return the weight on the mean day of a vehicle at each time, which is 0 outside."""
        minute = ((times - self.start) % DAY // 60).astype(np.int64)
        inside = np.flatnonzero(minute < self._weights.shape[1])
        day = self.day_of(times[inside])
        weights = np.zeros(len(times))
        weights[inside] = self._weights[day, minute[inside]] * (day >= 0)
        return weights

    @cached_property
    def _cumulative(self) -> tuple[Floats, Floats]:
        minutes = np.arange(self._weights.shape[1] + 1)
        times = self.days[:, None] * float(DAY) + self.start + 60 * minutes
        return times.ravel(), 60 * np.pad(self._weights, ((0, 0), (1, 0))).cumsum()

    def seconds_between(self, start: Floats, end: Floats) -> Floats:
        """Return the weighted seconds of some intervals. Those of all time add up to its length."""
        return np.interp(end, *self._cumulative) - np.interp(start, *self._cumulative)


class SurveyDays:
    """When a survey ran, as its trips show. `period` holds the times that the user chose."""

    def __init__(self, departures: Floats, period: Period, clock: Clock) -> None:
        self._departures = departures
        self._period = period
        self._clock = clock
        self._days, day = np.unique((departures // DAY).astype(np.int64), return_inverse=True)
        minute = day * MINUTES + (departures % DAY // 60).astype(np.int64)
        self._trips = np.bincount(minute, minlength=len(self._days) * MINUTES).reshape(-1, MINUTES)
        middles = (self._days[:, None] * DAY + 60 * np.arange(MINUTES) + 30).ravel().astype(float)
        self._running = _running(
            self._trips, self._days, period.holds(middles).reshape(-1, MINUTES)
        )

    def whole_day(self) -> NamedPeriod:
        """Return the period of a run that names none: the day, or the hours that the user chose."""
        if not self._period.daily:
            return NamedPeriod(ALL, 0, DAY)
        start, end = (int(time) // 60 * 60 for time in self._period[:2])
        return NamedPeriod(ALL, start, end if end > start else end + DAY)

    def _dates(self, days: Ints) -> str:
        if not self._clock.dated:
            return some(tr("day {}", day + 1) for day in days.tolist())
        return some(self._clock.show(day * DAY)[:10] for day in days.tolist())

    def _in_period(self, by_minute: Ints | Mask, days: Ints, period: NamedPeriod) -> Ints:
        """Return a row with the period's minutes for each of the days on which it starts."""
        padded = np.vstack([by_minute, np.zeros(MINUTES, by_minute.dtype)])
        both = np.hstack([padded[places_in(self._days, days + later)] for later in (0, 1)])
        return both[:, period.start // 60 : period.end // 60].astype(np.int64)

    def mean_period(self, period: NamedPeriod, is_named: bool, progress: Progress) -> MeanPeriod:
        """Return a period on the mean day, and warn of the days and the times that it lacks."""
        days = np.union1d(self._days - 1, self._days)
        days = days[self._period.on_weekdays(days.astype(float) * DAY)]
        trips = self._in_period(self._trips, days, period)
        days, trips = days[trips.any(axis=1)], trips[trips.any(axis=1)]
        if not len(days):
            ends = map(self._clock.show, (self._departures.min(), self._departures.max()))
            cause = tr(
                "The period {} ({}) has no reads. The trips that count run from {} to {}. Correct "
                "or remove it (--periods).",
                period.name,
                period.clock_text,
                *ends,
            )
            raise InputError(cause)
        covered = self._in_period(self._running, days, period) > 0
        covered[trips.sum(axis=1) < STRAY_DAY * _usual(trips.sum(axis=1))] = False
        usual = ratio((trips * covered).sum(axis=0), covered.sum(axis=0))
        is_whole = covered @ usual >= WHOLE * usual.sum()
        if is_whole.any() and not is_whole.all():
            text = tr(
                "The survey ran in only a part of the period {} on {}, so the mean day leaves out "
                "that time.",
                period.name,
                self._dates(days[~is_whole]),
            )
            progress.warn(text)
        if is_whole.any():
            days, trips = days[is_whole], trips[is_whole]
            covered = np.tile(covered[is_whole].any(axis=0), (len(days), 1))
            self._tell_low_days(period, days, trips.sum(axis=1), progress)
        found = MeanPeriod(period, days, covered)
        if is_named:
            found.surveyed = _surveyed_part(period, trips.sum(axis=0), progress)
        return found

    def _tell_low_days(
        self, period: NamedPeriod, days: Ints, trips: Ints, progress: Progress
    ) -> None:
        usual = _usual(trips)
        is_low = trips < min(LOW_DAY * usual, usual - 5 * np.sqrt(usual))
        if is_low.any():
            text = tr(
                "The period {} has under half of its usual trips on {}, which lowers the mean. If "
                "that is a weekend, a holiday or a fault, choose other days (--days), or take "
                "it out of the log.",
                period.name,
                self._dates(days[is_low]),
            )
            progress.warn(text)


def _surveyed_part(period: NamedPeriod, trips: Ints, progress: Progress) -> NamedPeriod:
    """Return the part of a period that has trips, and warn if that is less. They are by minute."""
    first, last = np.flatnonzero(trips)[[0, -1]].tolist()
    lacking = 60 * max(first, len(trips) - 1 - last)
    if lacking > NEAR and trips.sum() * lacking / (60 * (last - first + 1)) >= TRIPS_IN_A_BREAK:
        surveyed = NamedPeriod(
            "", (period.start + 60 * first) % DAY, period.start + 60 * (last + 1)
        )
        text = tr(
            "The period {} ({}) has trips only in {} on every day. Its flows are of that time "
            "alone, and are not scaled up.",
            period.name,
            period.clock_text,
            surveyed.clock_text,
        )
        progress.fault(text)
        return period._replace(
            start=period.start + first // 15 * 900, end=period.start + (last // 15 + 1) * 900
        )
    return period
