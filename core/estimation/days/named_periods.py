"""Read the options that name periods, days and passenger car units."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import some
from ...tables.moments import DAY, weekday
from ..logs.clock import Clock, Period
from .settings import PeriodSettings

ALL = "all"  # the name of all classes together, and of a period that is the whole survey or day
PCU = "pcu"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
GROUPS = {
    ALL: "mon-sun",
    "weekdays": "mon-fri",
    "weekday": "mon-fri",
    "weekend": "sat-sun",
    "weekends": "sat-sun",
}
CLOCK = r"([01]?\d|2[0-4])(?:[:.]?([0-5]\d))?"
PERIOD = re.compile(rf"(\w[\w .-]*?)\s*=\s*{CLOCK}\s*[-–]\s*{CLOCK}")
MOST_PERIODS = 48


class NamedPeriod(NamedTuple):
    """Its bounds are seconds from midnight. If it runs into the next day, `end` is over a day."""

    name: str
    start: int
    end: int

    @property
    def clock_text(self) -> str:
        minutes = self.start // 60, (self.end - 1) % DAY // 60 + 1
        return "-".join("{:02}:{:02}".format(*divmod(own, 60)) for own in minutes)


def _items(text: str) -> list[str]:
    return list(filter(None, map(str.strip, re.split("[,;]", text))))


def file_word(name: str) -> str:
    """Return a name as it can stand in the name of a file or a matrix."""
    return re.sub(r"[\W_]+", "_", name).strip("_") or "x"


def read_periods(text: str | None) -> list[NamedPeriod]:
    periods: dict[str, NamedPeriod] = {}
    for item in _items(text) or [text] if text else ():
        found = PERIOD.fullmatch(item)
        bounds = (
            [60 * (60 * int(found[at]) + int(found[at + 1] or 0)) for at in (2, 4)] if found else []
        )
        if not found or max(bounds) > DAY or bounds[0] in (bounds[1], DAY):
            cause = tr(
                "The period {!r} (--periods) needs a name, a start and a different end, as in "
                "AM=07:00-09:00. Put commas between the periods, and only letters, digits and "
                "spaces in a name.",
                item,
            )
            raise InputError(cause)
        key = file_word(found[1]).casefold()
        if key in periods:
            raise InputError(tr("Two periods (--periods) have the name {!r}.", found[1]))
        start, end = bounds
        periods[key] = NamedPeriod(found[1], start, end if end > start else end + DAY)
    if len(periods) > MOST_PERIODS:
        raise InputError(
            tr("Give at most {} periods (--periods), or set an interval.", MOST_PERIODS)
        )
    return list(periods.values())


def read_days(text: str | None) -> frozenset[int] | None:
    """Return the chosen days of the week, with Monday as 0, or None for all."""
    chosen: set[int] = set()
    for item in _items(text) or [text] if text else ():
        words = [word.strip() for word in GROUPS.get(item.lower(), item.lower()).split("-")]
        ends = [
            at
            for word in words
            for at, day in enumerate(WEEKDAYS)
            if len(word) > 1 and day.startswith(word)
        ]
        if len(ends) != len(words) or len(ends) > 2:
            cause = tr(
                "There is no day {!r} (--days). Write all, weekdays, weekend, or some of mon, tue, "
                "wed, thu, fri, sat and sun.",
                item,
            )
            raise InputError(cause)
        chosen.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return frozenset(chosen) if 0 < len(chosen) < len(WEEKDAYS) else None


def read_numbers(text: str | None, flag: str, example: str) -> dict[str, float]:
    """Read an option such as `car=1,truck=2.3`."""
    numbers = {}
    for item in _items(text) or [text] if text else ():
        found = re.fullmatch(r"(.+?)\s*=\s*(\d+\.?\d*|\.\d+)", item)
        if not found or found[1] in numbers:
            cause = tr(
                "{!r} ({}) needs a name that comes once, and a number of 0 or more. Write {}.",
                item,
                flag,
                example,
            )
            raise InputError(cause)
        numbers[found[1]] = float(found[2])
    return numbers


class Wanted(NamedTuple):
    """What the user asked for. `periods` is empty if none is named."""

    periods: list[NamedPeriod]
    weekdays: frozenset[int] | None
    pcu: dict[str, float]

    @classmethod
    def of(cls, options: PeriodSettings) -> Wanted:
        pcu = read_numbers(options.pcu, "--pcu", "car=1,truck=2.3")
        return cls(read_periods(options.periods), read_days(options.days), pcu)

    @property
    def day_names(self) -> str:
        return some(WEEKDAYS[day][:3] for day in sorted(self.weekdays or range(7)))


def on_chosen_days(period: Period, wanted: Wanted, clock: Clock, times: Floats) -> Period:
    """Return a period that holds only the chosen days. `times` are those of the reads."""
    if wanted.weekdays is None:
        return period
    if not clock.dated:
        raise InputError(tr("Days are chosen (--days), but the log's times have no dates."))
    ends = [float(own.end - DAY) for own in wanted.periods]
    ends += [period.end] if period.daily and period.end < period.start else []
    chosen = period._replace(weekdays=wanted.weekdays, overnight=max([0, *ends]))
    if len(times) and not chosen.on_weekdays(times).any():
        known = (WEEKDAYS[weekday(int(day))][:3] for day in np.unique(times // DAY)[:7])
        cause = tr(
            "The log has no read on {} (--days). Its days are: {}.", wanted.day_names, some(known)
        )
        raise InputError(cause)
    return chosen
