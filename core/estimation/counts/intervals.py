"""Find the interval of time that each row of a table of counts covers.

The start may be a date and time, or stand in columns for the date, the hour and the minute. The end
comes from its own column, from a range such as 08:00-08:15, or from the step between the rows. A
row with only a year covers that year. A column with no usual name is known by its values.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask
from ...common.language import tr
from ...common.progress import some
from ...tables.columns import COLUMNS, TOTALS, Reading, first_filled, matching, normalise_name
from ...tables.moments import DAY, HOUR, parse_time
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.times import as_named, is_number, is_time, read_dates, read_times
from ...tables.understood import TIMES
from ..days.named_periods import NamedPeriod
from ..logs.candidates import DATE as NAMED_DATE
from ..logs.candidates import TIME as NAMED_TIME
from ..logs.candidates import kind_of
from ..logs.cells import sample_of
from ..logs.clock import Clock

START, END, DATE = "count_start_field", "count_end_field", "count_date_field"
START_NAMES, END_NAMES, DATE_NAMES = (COLUMNS[option].usual for option in (START, END, DATE))
# The names of columns that tell when a table was made, and those that label an interval's end.
ABOUT_THE_TABLE = re.compile("updat|creat|export|modif|install|publi|upload|process|retriev")
ENDING = re.compile(r"(?i)(^|[\W_])(end|ende|ending|to|until|bis|fin|tot)($|[\W_])|[a-z]End")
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

    def __init__(self, table: Table, form: str, clock: Clock, reading: Reading) -> None:
        self._reading = reading
        self._table = table
        self._form = form
        self._clock = clock

    def find(self, names: str, meaning: str) -> str | None:
        return first_filled(self._table, names, meaning)

    def _named(self, option: str) -> list[str]:
        return (
            self._reading.candidates(self._table, option) if option in self._reading.named else []
        )

    def _take(self, option: str, name: str) -> str:
        is_usual = matching([name], f"{COLUMNS[option].usual} {HOUR_NAMES} {DATE_NAMES} from to")
        reason = "" if is_usual else tr("Its cells have the right form.")
        return self._reading.use(self._table, option, name, reason)

    def _by_values(self, kind: str) -> list[str]:
        """Return the unused columns of a `kind`, `date` or `time`, that say when a row was counted.

        Such a column differs between the rows, or is named like a time.
        """
        table = self._table
        found = []
        for name in table.columns:
            key = normalise_name(name)
            if name in table.understood.meanings or ABOUT_THE_TABLE.search(key):
                continue
            cells = set(sample_of(table, name))
            are_ranges = all(":" in cell and RANGE.fullmatch(cell) for cell in cells)
            if ("time" if are_ranges else kind_of(table, name)) == kind and "" not in cells:
                is_named = NAMED_DATE.search(key) or NAMED_TIME.search(key)
                found += [name] if len(cells) > 1 or is_named else []
        return found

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
        named = self._named(DATE)
        if year and month and day and not (named or first_filled(table, "countdate date")):
            texts = [
                table.texts(table.understood.column(n, tr("date"))) for n in (year, month, day)
            ]
            return read_dates(table, list(map("-".join, zip(*texts))), self._form).seconds
        for name in named or [*matching(table.columns, DATE_NAMES), *self._by_values("date")]:
            first = table.texts(name)[0]
            if named or is_time(first) or (is_number(first) and len(first) > 4):  # not a weekday
                self._take(DATE, name)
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
        times = as_named(read_times(table, texts, "digits" if digits else self._form), name)
        if not (times.zoned or times.in_utc):
            return times.seconds, None, times.dated
        if self._clock.knows_utc:
            seconds = times.seconds + self._clock.offset
            return seconds + self._clock.ahead(seconds), None, times.dated
        text = tr("The log names no time zone, so it is taken to be on the clock of these counts.")
        table.understood.note(TIMES, text)
        if not np.any(times.zones):
            text = tr(
                "{}: its times are in UTC, and the log names no time zone. If the log is in local "
                "time, add the zone to its times, or convert those of the counts.",
                table.source,
            )
            self._reading.progress.warn(text)
        return times.seconds + times.zones, None, times.dated

    def _starts_and_ends(self) -> tuple[str | None, str | None]:
        """Return the columns of the start and of the end, as far as the table has them."""
        table = self._table
        starts = [n for n in matching(table.columns, f"{START_NAMES} from") if _is_clock(table, n)]
        starts += filter(None, [first_filled(table, HOUR_NAMES)])
        starts += [n for n in matching(table.columns, DATE_NAMES) if _has_time_of_day(table, n)]
        ends = [n for n in matching(table.columns, f"{END_NAMES} to") if _is_clock(table, n)]
        if not (starts or ends):
            found = self._by_values("time")
            ends = list(filter(ENDING.search, found))
            starts = [name for name in found if name not in ends]
            starts.sort(key=lambda name: -len(set(sample_of(table, name))))
        ends = self._named(END) or [name for name in ends if name not in self._named(START)]
        starts = self._named(START) or [name for name in starts if name not in ends]
        if self._named(END) and not self._named(START):
            starts = [name for name in starts if not matching([name], DATE_NAMES)]
        return next(iter(starts), None), next(iter(ends), None)

    def clock_times(self) -> tuple[Floats | None, Floats | None, bool]:
        """Return the rows' starts and ends, as far as columns give them, and if they are dated."""
        table = self._table
        start = None
        end = None
        dated = False
        first, last = self._starts_and_ends()
        if first:
            start, end, dated = self.times(self._take(START, first))
            is_hour = matching([first], HOUR_NAMES)
            if is_hour and (minute := self.find(MINUTE_NAMES, tr("minute"))):
                start = start + 60 * self.whole_numbers(minute, 59)
                end = None
            if end is None and not last and ((start % 300 == 240) | (start % 300 == 299)).all():
                table.understood.note(TIMES, tr("Each time is the last minute of its interval."))
                return None, start // 60 * 60 + 60, dated
        if last:
            end, _, end_dated = self.times(self._take(END, last), are_ends=True)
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


def _named_times(
    table: Table, periods: Sequence[NamedPeriod], reading: Reading
) -> tuple[Floats, Floats] | None:
    """Return the rows' starts and ends, if a column has the names of the user's periods."""
    bounds = {normalise_name(own.name): (own.start, own.end) for own in periods}
    for name in matching(table.columns, "period timeperiod peak interval time") if periods else ():
        keys = list(map(normalise_name, table.texts(name)))
        if bounds.keys() & set(keys):
            table.understood.column(name, tr("named period"))
            if others := sorted(
                {own for own, key in zip(table.texts(name), keys) if key not in bounds}
            ):
                text = tr(
                    "The rows of these periods are left out, since the run has no such period: {}.",
                    some(others),
                )
                reading.leave_out(table, text)
            start, end = np.array([bounds.get(key, (0, 0)) for key in keys], float).T
            return start, end
    return None


def read_intervals(
    table: Table, form: str, clock: Clock, reading: Reading, periods: Sequence[NamedPeriod] = ()
) -> Intervals | None:
    """Return the interval of each row, or None if the table does not say when it was counted."""
    columns = _TimeColumns(table, form, clock, reading)
    start, end, dated = columns.clock_times()
    if start is None and end is None and (named := _named_times(table, periods, reading)):
        start, end = named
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
