"""Times as seconds. Messages quote no value, since these tables hold vehicle ids."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from .table import Table

EPOCH = datetime(1970, 1, 1)
SPREADSHEET_EPOCH_DAYS = 25569
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d*)?(?:[eE][+-]?\d+)?")
COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[T _]?(\d\d)(\d\d)(\d\d)(\.\d+)?(Z|[+-][\d:]+)?")
WRITTEN = re.compile(
    r"(?:(?:[a-z]{3,9},? )??(\d{1,4}|[a-z]{3,9})[-./ ]+(\d\d?|[a-z]{3,9})[-./, ]+(\d{1,4})\.?)?"
    r"[t, _]*(?:(?<!\d)(\d\d?)[:.h](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))? ?([ap])?(?:\.?m\.?)?)?"
    r" ?(z|utc|gmt)? ?(?:([+-])(\d\d):?(\d\d)?)?",
    re.I,
)


class Moment(NamedTuple):
    """Seconds on the clock, and how many the clock is ahead of UTC if the text says so."""

    clock: float
    offset: float | None


def parse_time(text: str, day_first: bool) -> Moment:
    """Read a date and time, or a time of day. Raise ValueError if it is neither."""
    if text[4:5] == "-":
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
            ahead = moment.utcoffset()
            clock = (moment.replace(tzinfo=None) - EPOCH).total_seconds()
            return Moment(clock, None if ahead is None else ahead.total_seconds())
    if compact := COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}{}{}".format(*compact.groups(""))
    match = WRITTEN.fullmatch(" ".join(text.split()))
    if not match or not (match[1] or match[4]):
        raise ValueError
    one, two, three, hour, minute, second, half, utc, sign, zone_hour, zone_minute = match.groups(
        ""
    )
    hours, seconds = int(hour or 0), float(second.replace(",", ".") or 0)
    if int(minute or 0) > 59 or seconds >= 61 or hours > (12 if half else 24 if one else 99):
        raise ValueError
    if half:
        hours = hours % 12 + 12 * (half.lower() == "p")
    clock = hours * 3600 + int(minute or 0) * 60 + seconds
    if one:
        clock += (_date(one, two, three, day_first) - EPOCH).total_seconds()
    if sign:
        return Moment(clock, int(sign + "1") * (int(zone_hour) * 3600 + int(zone_minute or 0) * 60))
    return Moment(clock, 0.0 if utc else None)


def _date(one: str, two: str, three: str, day_first: bool) -> datetime:
    if one.isdigit() and len(one) == 4:
        year, month, day = one, two, three
    elif two.isalpha() or (day_first and one.isdigit()):
        day, month, year = one, two, three
    else:
        month, day, year = one, two, three
    number = MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
    return datetime(int(year) + 2000 * (len(year) == 2), number, int(day))


def iso(seconds: float) -> str:
    return (EPOCH + timedelta(seconds=seconds)).isoformat()


class Times(NamedTuple):
    seconds: Array
    day_first: bool = True
    offset: float = 0.0  # of the first row: bounds that name no zone are in this one


def read_times(table: Table, texts: list[str], form: str) -> Times:
    """Read a column of times, given as `texts`."""
    distinct = list(dict.fromkeys(texts))
    if "" in distinct:
        raise table.error(texts.index(""), tr("the time is empty."))
    if all(NUMBER.fullmatch(text) and not COMPACT.fullmatch(text) for text in distinct):
        values = np.array([text.replace(",", ".") for text in texts], float)
        return Times(_from_numbers(table, values, form))
    if NUMBER.fullmatch(distinct[0]) and not COMPACT.fullmatch(distinct[0]):
        odd = next(
            text for text in distinct if not NUMBER.fullmatch(text) or COMPACT.fullmatch(text)
        )
        raise table.error(texts.index(odd), tr("the time is not a number, unlike the first."))
    orders = {"day-first": [True], "month-first": [False]}.get(form, [True, False])
    if all(text[:4].isdigit() for text in distinct):
        orders = orders[:1]
    readings, failed = {}, []
    for day_first in orders:
        moments = {}
        try:
            for text in distinct:
                moments[text] = parse_time(text, day_first)
            readings[day_first] = moments
        except ValueError:
            failed.append(texts.index(text))
    if not readings:
        raise table.error(max(failed), tr("the time is not a date and time."))
    if len(readings) == 2 and readings[True] != readings[False]:
        first = next(text for text in distinct if readings[True][text] != readings[False][text])
        cause = tr(
            "the day and the month are ambiguous. "
            "Choose day-first or month-first with the option 'Time format' (--time-format)."
        )
        raise table.error(texts.index(first), cause)
    day_first, moments = next(iter(readings.items()))
    offset = moments[texts[0]].offset
    for text, moment in moments.items():
        if (moment.offset is None) != (offset is None):
            raise table.error(texts.index(text), tr("only some of the times name a time zone."))
    seconds = {text: moment.clock - (moment.offset or 0) for text, moment in moments.items()}
    return Times(np.array([seconds[text] for text in texts]), day_first, offset or 0.0)


def _from_numbers(table: Table, values: Array, form: str) -> Array:
    if not np.isfinite(values).all():
        raise table.error(int(np.isfinite(values).argmin()), tr("the time is out of range."))
    if form == "spreadsheet":
        return np.round((values - SPREADSHEET_EPOCH_DAYS) * 86400, 3)
    if form == "seconds":
        return values
    recent_days = values.min() > 36000 and values.max() < 60000 and np.ptp(values) < 400
    if recent_days and (np.abs(values - np.round(values, 3)) > 1e-9).any():
        cause = tr(
            "the times may be seconds or a spreadsheet's day numbers. "
            "Choose seconds or spreadsheet with the option 'Time format' (--time-format)."
        )
        raise table.error(0, cause)
    while np.median(values) > 1e11:  # milliseconds or finer: as seconds, these are after 5000 AD
        values = values / 1000
    return values
