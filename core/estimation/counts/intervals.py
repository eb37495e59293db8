"""Find the interval of time that each row of a table of counts covers.

The start may be a date and time, or stand in columns for the date, the hour and the minute. The end
comes from its own column, from a range such as 08:00-08:15, or from the step between the rows. A
row with only a year covers that year.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask
from ...common.language import tr
from ...tables.columns import TOTALS, first_filled, matching, normalise_name
from ...tables.moments import DAY, HOUR, parse_time
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.times import is_number, is_time, read_dates, read_times
from ...tables.understood import TIMES
from ..logs.clock import Clock

START_NAMES = (
    "starttime timestart start intervalstart periodstart timefrom fromtime begin datetime "
    "timestamp dateandtime counttime time interval timeinterval period timeperiod "
    "timeofday zeit uhrzeit"
)
END_NAMES = "endtime timeend end intervalend periodend timeto totime timeending periodending"
END_NAMES += " timeperiodending intervalending"
DATE_NAMES = "countdate date surveydate startdate reportdate datum day"
HOUR_NAMES = "hour hourbeginning hourstarting starthour hourofday hh hr stunde uur heure"
HOUR_ENDING_NAMES = "hourending endhour"
MINUTE_NAMES = "minute mm min"
YEAR_NAMES = "year yr jahr"
LENGTH_NAMES = "minutes durationmin durationminutes intervalminutes intervalmin"
CLOCK_TEXT = r"\d\d?(?:[:.]?\d\d)?(?::\d\d)? ?(?:[ap]m)?"
RANGE = re.compile(rf"({CLOCK_TEXT})\s*(?:-|–|to|bis)\s*({CLOCK_TEXT})", re.I)
HOUR_COLUMN = re.compile(r"(?:h|hr|hour)[ _]?(\d\d?)", re.I)


class Intervals(NamedTuple):
    """The start and end of each row, in seconds on the local clock.

    The end is NaN if the table gives only a day, or only one time. Unless the intervals are
    `dated`, the seconds are counted from midnight.
    """

    start: Floats
    end: Floats
    dated: bool


def names_a_time(name: str) -> bool:
    """Tell whether a column's name is a time of day, such as 08:00, 8:00-9:00AM or h08."""
    has_colon = ":" in name and (is_time(name) or RANGE.fullmatch(name))
    return bool(has_colon or HOUR_COLUMN.fullmatch(name) or re.fullmatch(r"\d\d-\d\d", name))


def _time_of_day(text: str) -> float:
    """Return the seconds of a time such as 8, 0800, 8:15 or 8pm."""
    digits = re.sub(r"(?i) ?[ap]m", "", text)
    half = text[-2:] if text[-1:].isalpha() else ""
    if digits.isdigit():
        digits = f"{digits}:00" if len(digits) < 3 else f"{digits[:-2]}:{digits[-2:]}"
    return parse_time(f"{digits} {half}".strip(), True).clock


def _range(first: str, last: str) -> tuple[float, float]:
    """Return a range's start and end. In 11:00-12:00PM, the start is in the half day before."""
    start, end = _time_of_day(first), _time_of_day(last)
    if last[-1:].isalpha() and not first[-1:].isalpha():
        start = (end - ((end - start) % (DAY / 2) or DAY / 2)) % DAY
    end += 60 * (end % 300 == 240)  # 08:00-08:14 includes its last minute
    return start, start + ((end - start) % DAY or DAY)


def _step(starts: Floats) -> float:
    """Return the usual time between successive starts, or NaN if there is only one."""
    steps, times = np.unique(np.diff(np.unique(starts)), return_counts=True)
    return float(steps[times.argmax()]) if len(steps) else np.nan


class _TimeColumns:
    """Reads the columns of one table that hold times. `form` says how to read 03/04/2026."""

    def __init__(self, table: Table, form: str, clock: Clock) -> None:
        self._table = table
        self._form = form
        self._clock = clock

    def find(self, names: str, meaning: str) -> str | None:
        return first_filled(self._table, names, meaning)

    def whole_numbers(self, name: str, most: int) -> Floats:
        values = numbers(self._table, name)
        for index in np.flatnonzero((values > most) | (values % 1 > 0))[:1].tolist():
            cause = tr("the column {!r} needs a whole number up to {}.", name, most)
            raise self._table.error(index, cause)
        return values

    def midnights(self) -> Floats | None:
        """Return the start of each row's day, from its date or from its year, month and day."""
        table = self._table
        year, month, day = (first_filled(table, n) for n in (YEAR_NAMES, "month m", "day d"))
        if year and month and day and not first_filled(table, "countdate date"):
            texts = [
                table.texts(table.understood.column(n, tr("date"))) for n in (year, month, day)
            ]
            return read_dates(table, list(map("-".join, zip(*texts))), self._form).seconds
        for name in matching(table.columns, DATE_NAMES):
            first = table.texts(name)[0]
            if is_time(first) or (is_number(first) and len(first) > 4):  # not a weekday
                table.understood.column(name, tr("date"))
                return read_dates(table, table.texts(name), self._form).seconds
        return None

    def times(self, name: str, are_ends: bool = False) -> tuple[Floats, Floats | None, bool]:
        """Return a column's times, the ends if its cells are ranges, and whether it has dates."""
        table = self._table
        texts = self._table.texts(name)
        ranges = [RANGE.fullmatch(text) for text in texts]
        if all(ranges):
            try:
                start, end = np.transpose([_range(*match.groups()) for match in ranges if match])
            except ValueError:
                raise table.error(None, tr("the column {!r} has an invalid time.", name)) from None
            return start, end, False
        hours = [re.sub(HOUR_COLUMN, r"\1", text) for text in texts]
        if all(text.isdecimal() and int(text) <= 24 for text in hours):
            start = np.array(hours, float)
            start -= start.max() == 24 and not are_ends  # hours 1 to 24 are named after their ends
            return start * HOUR, (start + 1) * HOUR, False
        digits = all(text.isdecimal() and len(text) <= 4 for text in texts)
        times = read_times(table, texts, "digits" if digits else self._form)
        seconds = times.seconds + (self._clock.offset if times.zoned or times.in_utc else 0)
        ahead = self._clock.ahead(seconds) if times.zoned or times.in_utc else 0
        return seconds + ahead, None, times.dated

    def clock_times(self) -> tuple[Floats | None, Floats | None, bool]:
        """Return the rows' starts and ends, as far as columns give them, and if they are dated."""
        table = self._table
        start = None
        end = None
        dated = False
        hour = first_filled(table, HOUR_NAMES)
        has_clock = [n for n in matching(table.columns, DATE_NAMES) if _has_time_of_day(table, n)]
        starts = [n for n in matching(table.columns, f"{START_NAMES} from") if _is_clock(table, n)]
        if name := next(iter(starts), None) or hour or next(iter(has_clock), None):
            start, end, dated = self.times(table.understood.column(name, tr("start of the count")))
            if name == hour and (minute := self.find(MINUTE_NAMES, tr("minute"))):
                start = start + 60 * self.whole_numbers(minute, 59)
                end = None
        ends = [n for n in matching(table.columns, f"{END_NAMES} to") if _is_clock(table, n)]
        if ends:
            table.understood.column(ends[0], tr("end of the count"))
            end, _, end_dated = self.times(ends[0], are_ends=True)
            end = end + 60 * (end % 300 == 240) + (end % 60 == 59)
            dated = dated if start is not None else end_dated
            if start is not None and not (dated and end_dated):
                end = start + DAY - (start - end) % DAY  # the next time of day that fits
        elif start is None and (name := self.find(HOUR_ENDING_NAMES, tr("end of the count"))):
            end = self.whole_numbers(name, 24) * HOUR
            start = end - HOUR
        elif start is not None and (name := self.find(LENGTH_NAMES, tr("minutes counted"))):
            end = start + 60 * numbers(table, name)
        return start, end, dated


def _is_clock(table: Table, name: str) -> bool:
    """Tell whether a column starts with a time, and not with a word such as AM or a node's id."""
    first = table.texts(name)[0]
    number = is_number(first) and normalise_name(name) not in ("from", "to", "period", "interval")
    return bool(number or is_time(first) or RANGE.fullmatch(first) or HOUR_COLUMN.fullmatch(first))


def _has_time_of_day(table: Table, name: str) -> bool:
    return any(re.search(r"[1-9]\d?:\d\d|:[1-5]\d", text) for text in set(table.texts(name)))


def rows_of_totals(table: Table) -> Mask:
    """Mark the rows whose time is a word such as Total, and which so repeat other rows."""
    names = matching(table.columns, f"{START_NAMES} {DATE_NAMES} {HOUR_NAMES}")
    cells = zip(*map(table.texts, names)) if names else [()] * len(table)
    return np.array([any(normalise_name(text) in TOTALS for text in row) for row in cells], bool)


def read_intervals(table: Table, form: str, clock: Clock) -> Intervals | None:
    """Return the interval of each row, or None if the table does not say when it was counted."""
    columns = _TimeColumns(table, form, clock)
    start, end, dated = columns.clock_times()
    midnights = None if dated else columns.midnights()
    if start is not None:
        end = start + _step(start) if end is None else end
    elif end is not None:
        step = _step(end)
        start, end = (end - step, end) if np.isfinite(step) else (end, end + step)
    elif midnights is not None:
        return Intervals(midnights, np.full(len(table), np.nan), True)
    elif name := columns.find(YEAR_NAMES, tr("year")):
        years = (columns.whole_numbers(name, 2200) - 1970).astype(np.int64).astype("datetime64[Y]")
        first = years.astype("datetime64[s]").astype(float)
        last = (years + np.timedelta64(1, "Y")).astype("datetime64[s]").astype(float)
        return Intervals(first, last, True)
    else:
        return None
    if np.isfinite(lengths := end - start).all():
        text = tr("A row usually covers {:,.0f} [minute|minutes].", np.median(lengths) / 60)
        table.understood.note(TIMES, text)
    if midnights is None:
        return Intervals(start, end, dated)
    return Intervals(start + midnights, end + midnights, True)
