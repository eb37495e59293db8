"""The local clock of a survey, and the period whose trips are counted.

`stamps.py` works out the clock from the logs. The period comes from the options for its start and
end.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask, Numbers
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress
from ...tables.moments import DAY, iso, parse_time, weekday
from ...tables.times import is_number


class Clock(NamedTuple):
    """Times are seconds on the local clock: from 1970 if `dated`, or else from any start.

    The times of reads run on evenly through a change for daylight saving time, so that they give
    true travel times. Once trips are built, each is moved `ahead` to the clock of its day.
    """

    dated: bool = True
    offset: float = 0.0  # of the local clock from UTC
    day_first: bool = True
    changes: tuple[tuple[float, float], ...] = ()  # when, and the seconds ahead from then on
    knows_utc: bool = True  # a log names its time zone, or counts from 1970

    def ahead(self, seconds: Numbers) -> Numbers:
        """Return how far daylight saving time has moved the local clock at some times."""
        if not self.changes:
            no_shift: Any = 0.0  # for any number of times
            return no_shift
        moments, shifts = np.transpose(self.changes)
        return np.append(0, shifts)[moments.searchsorted(seconds, "right")]

    def show(self, seconds: float) -> str:
        if self.dated:
            return iso(round(seconds))
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


class Period(NamedTuple):
    """The times at which a trip must begin to be counted.

    If it is `daily`, its bounds are times of day, and it may run across midnight.
    """

    start: float = -np.inf
    end: float = np.inf
    daily: bool = False
    weekdays: frozenset[int] | None = None  # the days that count, with Monday as 0; None for all
    overnight: float = 0.0  # the seconds of the next day that belong to such a day

    def on_weekdays(self, times: Floats) -> Mask:
        """Mark the times that are on a day that counts."""
        if self.weekdays is None:
            return np.ones(len(times), bool)
        return np.isin(weekday(times // DAY), list(self.weekdays))

    def holds(self, times: Floats) -> Mask:
        if self.daily:
            inside = (times - self.start) % DAY < ((self.end - self.start) % DAY or DAY)
        else:
            inside = (times >= self.start) & (times < self.end)
        return inside & (self.on_weekdays(times) | self.on_weekdays(times - self.overnight))

    def spans(self, days: Floats) -> list[tuple[float, float]]:
        """Return the intervals that it holds on some days, which are given by their midnights."""
        if not self.daily and self.weekdays is None:
            return [(self.start, self.end)]
        days = np.union1d(days, days + DAY)
        edges = np.array([0, self.overnight, *((self.start, self.end) if self.daily else ())])
        edges = np.append(
            days[:, None] + edges % DAY, np.clip([self.start, self.end], days[0], days[-1])
        )
        edges = np.unique(edges)
        inside = self.holds((edges[:-1] + edges[1:]) / 2)
        changes = edges[np.flatnonzero(np.diff(inside.astype(int), prepend=0, append=0))].tolist()
        return list(zip(changes[::2], changes[1::2]))


def read_bound(text: str, clock: Clock) -> tuple[float, bool]:
    """Return a bound's seconds, and whether it is only a time of day."""
    if is_number(text):
        value = float(text.replace(",", "."))
        seconds = (value / 1000 if value > 1e11 else value) + clock.offset
        return seconds + clock.ahead(seconds), False
    try:
        moment = parse_time(text, clock.day_first)
    except ValueError:
        raise InputError(tr("The period's bound {!r} is not a date and time.", text)) from None
    if moment.offset is None:
        return moment.clock, not moment.dated
    seconds = moment.clock + clock.offset - moment.offset
    return seconds + clock.ahead(seconds), not moment.dated


def read_period(start: str | None, end: str | None, clock: Clock, progress: Progress) -> Period:
    """Read the start and the end that the user gave. Times of day alone hold on every day."""
    (first, early), (last, late) = (
        read_bound(text, clock) if text else (open_, False)
        for text, open_ in ((start, -np.inf), (end, np.inf))
    )
    if (early or late) and (early or not start) and (late or not end):
        period = Period(first if start else 0, last if end else DAY, True)
        progress.info(
            tr("Trips count from {} to {} on every day", *map(Clock(False).show, period[:2]))
        )
        first, last = (0, 1) if period.start != period.end else (0, 0)
    else:  # a time of day lies next to the other bound
        first = last - ((last - first) % DAY or DAY) if early else first
        last = first + ((last - first) % DAY or DAY) if late else last
        period = Period(first, last)
    if first >= last:
        raise InputError(tr("The period must start before it ends."))
    return period
