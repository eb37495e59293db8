"""Read a whole column of dates or times as seconds.

The values may be written dates and times (see `moments.py`), seconds or finer units since 1970, a
spreadsheet's day numbers, or digits such as hhmmss. The form is detected for the whole column; if
it is ambiguous, the user is asked to set the option 'Time format', whose value is the argument
`form`. Messages quote no cell, because these tables hold vehicle ids.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.language import tr
from .moments import COMPACT, DAY, SPREADSHEET_EPOCH_DAYS, OtherCalendar, ascii_digits, parse_time
from .table import Table

NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d*)?(?:[eE][+-]?\d+)?")
# A time of day that is written with points, such as 08.30.15.
DOTTED = re.compile(r"(\d\d?)\.(\d\d)(?:\.(\d\d))?")
# Excel's form for a time that has fractions of a second.
MINUTES_AND_SECONDS = re.compile(r"[0-5]\d:[0-5]\d[.,]\d")
# A long number as a spreadsheet writes it, with only its first digits.
ROUNDED = re.compile(r"\d(?:[.,]\d{1,7})?E\+(?:09|1\d)", re.I)
UTC_NAME = re.compile(r"(?i)(?<![a-z])(utc|gmt|zulu)(?![a-z]| ?[+-] ?\d)|(?-i:[a-z](UTC|Utc)$)")
# The commonest form of a date and time, which numpy can read. The year is from 1900 to 2199.
PLAIN_ISO = re.compile(r"(?:19|2[01])\d\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{3}|\.\d{6})?", re.A)
# The range of numbers that may be a spreadsheet's day numbers: the years 1998 to 2064.
SERIALS = 36000, 60000
# Seconds above this, which is in 1979, are taken to be counted from 1970.
MIN_EPOCH_SECONDS = 3e8
# As seconds, larger numbers would be after the year 5000, so they are milliseconds or finer.
MAX_EPOCH_SECONDS = 1e11
# Numbers from this size on are refused. Today's time in nanoseconds is still below it.
MAX_TIME_VALUE = 1e19
# Numbers are detected as day numbers only if they span fewer days than this.
MAX_SERIAL_SPAN_DAYS = 400
# Numbers are detected as hhmmss or hhmm if their last two digits take this many different values,
# all below 60. That would be unlikely for a count of seconds.
MIN_CLOCK_ENDINGS = 12


class AmbiguousDates(InputError):
    """A column is valid both day first and month first, and the two orders give different dates."""


class Times(NamedTuple):
    """A column of times. `seconds` is in UTC if the texts name a time zone, else as written."""

    seconds: Floats
    day_first: bool | None = None  # None unless the values show whether the day comes first.
    dated: bool = True  # The times include a date.
    zoned: bool = False  # The texts name a time zone or an offset from UTC.
    zones: Floats | float = (
        0.0  # If `zoned`, the seconds by which each row's clock is ahead of UTC.
    )
    in_utc: bool = False  # The values were numbers counted from 1970, and so are in UTC.


def is_number(text: str) -> bool:
    """Tell whether a text is a number, and not a compact date and time such as 20260304080000."""
    return bool(NUMBER.fullmatch(text)) and not COMPACT.fullmatch(text)


def is_time(text: str) -> bool:
    """Tell whether a text is a written date, a time of day or both."""
    for day_first in (True, False):
        with suppress(ValueError):
            parse_time(text, day_first)
            return not is_number(text)
    return False


def _ambiguity_error(table: Table, index: int, cause: str, choices: str) -> InputError:
    """Return an error that asks the user to choose among some values of 'Time format'."""
    return table.error(
        index, tr("{} Choose {} with the option 'Time format' (--time-format).", cause, choices)
    )


def read_times(table: Table, texts: Sequence[str], form: str, beside_date: bool = False) -> Times:
    """Return the time of each row. Set `beside_date` if the date is in a separate column."""
    texts = list(map(ascii_digits, texts))
    if "" in texts:
        raise table.error(texts.index(""), tr("the time is empty."))
    if all(map(MINUTES_AND_SECONDS.fullmatch, texts)):
        cause = tr(
            "the times have lost their hours: a spreadsheet has saved them as minutes and seconds "
            "(mm:ss.0). Use the original file, or format the column as yyyy-mm-dd hh:mm:ss before "
            "you save it."
        )
        raise table.error(0, cause)
    if all(map(ROUNDED.fullmatch, texts)):
        cause = tr(
            "a spreadsheet has rounded the times. Use the original file, or import the column as "
            "text."
        )
        raise table.error(0, cause)
    if beside_date and all(map(DOTTED.fullmatch, texts)) and max(t.count(".") for t in texts) > 1:
        texts = [text.replace(".", ":") for text in texts]
    if not is_number(texts[0]):
        return _read_text_times(table, texts, form)
    for index, text in enumerate(texts):
        if not is_number(text):
            raise table.error(
                index,
                tr(
                    "the time is not a number, unlike the first. All times in a column must have "
                    "the same form."
                ),
            )
    values = np.array([float(text.replace(",", ".")) for text in texts])
    in_range = np.abs(values) < MAX_TIME_VALUE
    if not in_range.all():
        raise table.error(int(in_range.argmin()), tr("the time is out of range."))
    return _read_numeric_times(table, texts, values, form, beside_date)


def as_named(times: Times, name: str) -> Times:
    """Take times as UTC if they name no zone, and their column's `name` says so."""
    is_utc = times.dated and not times.zoned and UTC_NAME.search(name)
    return times._replace(in_utc=True) if is_utc else times


def read_dates(table: Table, texts: Sequence[str], form: str) -> Times:
    """Return the midnight at the start of each row's date."""
    date_texts = []
    for text in map(ascii_digits, texts):
        if is_number(text) and SERIALS[0] < (day := float(text.replace(",", "."))) < SERIALS[1]:
            text = str(np.datetime64(int(day) - SPREADSHEET_EPOCH_DAYS, "D"))
        elif re.fullmatch(r"\d{7,8}", text) and not re.match(r"(19|20)\d\d[01]", text):
            text = "{}{}/{}{}/{}{}{}{}".format(*text.zfill(8))
        date_texts.append(text)
    if "" in date_texts:
        raise table.error(date_texts.index(""), tr("the date is empty."))
    days = _read_text_times(table, date_texts, form, local=True)
    return days._replace(seconds=days.seconds // DAY * DAY, zoned=False, zones=0.0)


def _read_text_times(table: Table, texts: Sequence[str], form: str, local: bool = False) -> Times:
    """Read dates and times that are written as text, trying day first and month first.

    All rows must agree in whether they have a date and a time zone. With `local`, the times are not
    converted to UTC.
    """
    if all(map(PLAIN_ISO.fullmatch, texts)):
        with suppress(ValueError):  # such as 24:00:00, or a day that the month does not have
            return Times(np.array(texts, "datetime64[us]").astype(np.int64) / 1e6)
    orders = {"day-first": [True], "month-first": [False]}.get(form, [True, False])
    if all(text[:4].isdigit() for text in texts):
        orders = orders[:1]
    parsed_by_order = {}
    failed_rows = []
    for day_first in orders:
        clocks_and_offsets = np.zeros((len(texts), 2))
        kinds: dict[tuple[bool, bool, str], int] = {}
        try:
            for index, text in enumerate(texts):
                clock, offset, dated, _, zone = parse_time(text, day_first)
                clocks_and_offsets[index] = clock, offset or 0
                kinds.setdefault((offset is not None, dated, zone), index)
        except OtherCalendar:
            cause = tr(
                "the year is not one of the Gregorian calendar. Convert Persian, Hijri, Buddhist "
                "and other dates first."
            )
            raise table.error(index, cause) from None
        except ValueError:
            failed_rows.append(index)
            continue
        parsed_by_order[day_first] = clocks_and_offsets, kinds
    if not parsed_by_order:
        raise table.error(max(failed_rows), tr("the time is not a date and time."))
    day_first, (clocks_and_offsets, kinds) = next(iter(parsed_by_order.items()))
    if (
        len(parsed_by_order) == 2
        and (differ := clocks_and_offsets[:, 0] != parsed_by_order[False][0][:, 0]).any()
    ):
        error = _ambiguity_error(
            table,
            int(differ.argmax()),
            tr("the day and the month are ambiguous."),
            "day-first or month-first",
        )
        raise AmbiguousDates(str(error))
    (zoned, dated, _), *others = kinds
    for other in others:
        cause = tr("only some of the times name a time zone, or its offset is not known.")
        raise table.error(
            kinds[other], cause if other[1] == dated else tr("only some of the times have a date.")
        )
    seconds = clocks_and_offsets[:, 0] - (0 if local else clocks_and_offsets[:, 1])
    return Times(
        seconds=seconds,
        day_first=day_first if failed_rows else None,
        dated=dated,
        zoned=zoned,
        zones=clocks_and_offsets[:, 1] if zoned else 0.0,
    )


def _digits_as_clock(values: Floats, seconds: bool) -> Floats | None:
    """Return hhmmss (with `seconds`) or hhmm as seconds, or None if a value does not fit."""
    hours, rest = np.divmod(values * (1 if seconds else 100), 10_000)
    minutes, rest = np.divmod(rest, 100)
    fits = ((values >= 0) & (hours <= 24) & (minutes < 60) & (rest < 60)).all()
    return hours * 3600 + minutes * 60 + rest if fits else None


def _read_numeric_times(
    table: Table, texts: Sequence[str], values: Floats, form: str, beside_date: bool
) -> Times:
    """Read times that are plain numbers: day numbers, clock digits, or seconds or finer units."""
    whole = bool((values % 1 == 0).all())
    largest = float(values.max())
    like_day_numbers = (
        SERIALS[0] < values.min()
        and largest < SERIALS[1]
        and np.ptp(values) < MAX_SERIAL_SPAN_DAYS
        and not whole
    )
    if form == "auto" and like_day_numbers and not beside_date:
        if (np.abs(values - values.round(3)) < 1e-9).all():
            raise _ambiguity_error(
                table,
                0,
                tr("the times may be seconds or a spreadsheet's day numbers."),
                "seconds or spreadsheet",
            )
        form = "spreadsheet"
    if form == "spreadsheet" or (beside_date and largest < 1 and form != "seconds"):
        seconds = np.round((values - SPREADSHEET_EPOCH_DAYS * (largest > SERIALS[0])) * DAY, 1)
        return Times(seconds, dated=largest > SERIALS[0])

    widths = {len(text.partition(".")[0]) for text in texts}
    clock = _digits_as_clock(values, max(widths) > 4)
    if form == "digits" and clock is None:
        raise table.error(None, tr("not all of its times are of the form hhmmss or hhmm."))
    if clock is not None and form != "seconds":
        padded = any(re.match(r"0\d{3}", text) for text in texts)
        varied = len(np.unique(values[values >= 1000] % 100)) >= MIN_CLOCK_ENDINGS
        if form == "digits" or padded or varied or (largest > DAY and beside_date):
            return Times(clock, dated=False)
        if beside_date:
            raise _ambiguity_error(
                table,
                0,
                tr("the times may be seconds or digits such as hhmmss."),
                "seconds or digits",
            )
    while form != "seconds" and np.median(values) > MAX_EPOCH_SECONDS:
        values = values / 1000
    epoch = bool(np.median(values) > MIN_EPOCH_SECONDS)
    return Times(values, dated=epoch, in_utc=epoch)
