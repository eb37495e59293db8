"""Parse the text of one date, one time of day, or both.

`parse_time` accepts ISO 8601, usual national forms, English month names, Chinese, Japanese and
Korean forms, and the digits of any script. It returns a `Moment`, in seconds. Decisions that need a
whole column, such as whether the day or the month comes first, are made in `times.py`.
"""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, NamedTuple

EPOCH = datetime(1970, 1, 1)
DAY = 86400
HOUR = 3600
FIRST_DATED = 365 * DAY  # An earlier time is a time of day with no date.
# A spreadsheet's day number for 1 January 1970.
SPREADSHEET_EPOCH_DAYS = 25569
# A year outside this range is taken to belong to a calendar other than the Gregorian.
YEARS = range(1899, 2200)
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# The hours by which each time zone is ahead of UTC. A name that has several meanings gets the one
# that fits its summer time: CST is the North American zone, as CDT is.
ZONES = {
    name: hours
    for hours, names in {
        -10: "HST", -9: "AKST", -8: "PST AKDT", -7: "MST PDT", -6: "CST MDT", -5: "EST CDT",
        -4: "AST EDT", -3: "ADT BRT", 0: "Z UTC GMT WET", 1: "CET MEZ BST WEST",
        2: "EET CEST MESZ SAST", 3: "EEST MSK", 8: "AWST HKT SGT", 9: "JST KST", 9.5: "ACST",
        10: "AEST", 10.5: "ACDT", 11: "AEDT", 12: "NZST", 13: "NZDT",
    }.items()
    for name in names.split()
}  # fmt: skip
# A date and time without separators, such as 20260304T080000, and perhaps a time zone.
COMPACT = re.compile(
    r"((?:19|20)\d\d)(0\d|1[012])([0-3]\d)[T _]?([012]\d)([0-5]\d)(?:([0-6]\d)\.?(\d*))?"
    r"( ?[A-Z].*|[+-][\d:]+)?"
)
# A time of day. Its groups are: a leading am or pm, the hour, the minute, the second, a trailing a
# or p, the name of a time zone, and the sign, hours and minutes of an offset from UTC.
CLOCK = re.compile(
    r"(?:(?<![\d.:/-])|(?<=-\d\d-))(?P<before>[ap]m )?(\d{1,3})"
    r"(?::|h|\.(?=\d\d(?:\.\d\d)?(?:[.,]\d+)?(?: ?[a-z+-]|$)))(\d\d?)"
    r"(?:[:.](\d\d?(?:[.,]\d+)?))?(?!\d) ?(?:([ap])\.?(?:m\.?)?(?![a-z]))?"
    r"(?: ?(?!(?:mon|tue|wed|thu|fri|sat|sun|" + "|".join(MONTHS) + r"))([a-z]{1,5})\b)?"
    r"(?: ?([+-])(\d\d?):?(\d\d)?(?![\d/.-]))?",
    re.I,
)
# A duration of 1,000 hours or more, which is too long for `CLOCK`.
LONG_DURATION = re.compile(r"(\d{4,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
# A date in three parts, perhaps after a weekday, or as the eight digits yyyymmdd.
DATE = re.compile(
    r"(?:[a-z]{3,9},? )??(\d{1,4}|[a-z]{3,9})[-./ ]+(\d\d?|[a-z]{3,9})[-./, ]+(\d{1,4})\.?"
    r"|((?:19|20)\d\d)(\d\d)(\d\d)",
    re.I,
)
# Replacements that turn Chinese, Japanese and Korean dates and times into the forms above.
EAST_ASIAN_FORMS = [
    (re.compile(pattern), new)
    for pattern, new in (
        (r"(\d) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일号]? ?(?:\(.\))?", r"\1-\2-\3 "),
        (r"(\d) ?[时時点시] ?(\d+) ?[分분]? ?(\d+) ?[秒초]", r"\1:\2:\3"),
        (r"(\d) ?[时時点시] ?(\d+) ?[分분]?", r"\1:\2"),
        (r"(?:上午|凌晨|早上|午前|오전) ?", " am "),
        (r"(?:下午|中午|晚上|午後|오후) ?", " pm "),
    )
]


class OtherCalendar(ValueError):
    """The year, such as 1404 or 2569, is not Gregorian, so the date cannot be read as it is."""


class Moment(NamedTuple):
    """A parsed date, time of day, or both.

    `clock` is the time as written, in seconds since 1970, or since midnight if there is no date.
    `offset` is the seconds by which that clock is ahead of UTC, or None if the text does not say.
    `dated` and `timed` tell whether the text has a date and a time of day.
    """

    clock: float
    offset: float | None
    dated: bool = True
    timed: bool = True
    zone: str = ""  # The name of a time zone, if its offset is not known.


def ascii_digits(text: str) -> str:
    """Return text with the digits of any script, and full-width characters, changed to ASCII."""
    if text.isascii():
        return text
    plain = unicodedata.normalize("NFKC", text)
    return "".join(str(unicodedata.decimal(sign)) if sign.isdecimal() else sign for sign in plain)


def parse_time(text: str, day_first: bool) -> Moment:
    """Read a date, a time of day, or both in either order. Raise ValueError for other text.

    `day_first` says whether 03/04/2026 is 3 April or 4 March.
    """
    if text[4:5] == "-" and len(text) > 15:
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
            if moment.year in YEARS:
                ahead = moment.utcoffset()
                clock = (moment.replace(tzinfo=None) - EPOCH).total_seconds()
                return Moment(clock, None if ahead is None else ahead.total_seconds())
    if not text.isascii():
        text = ascii_digits(text)
        for pattern, new in EAST_ASIAN_FORMS:
            text = pattern.sub(new, text)
    if compact := COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{:0>2}.{:0<1}{}".format(*compact.groups(""))
    text = " ".join(text.split())
    if duration := LONG_DURATION.fullmatch(text):
        hours, minutes, seconds = map(float, duration.groups())
        return Moment(3600 * hours + 60 * minutes + seconds, None, dated=False)
    if date := DATE.fullmatch(text):
        with suppress(_NoDate):  # 08.00.00 looks like a date, but is a time of day.
            return Moment(_date(date, day_first), None, timed=False)
    failure = ValueError()
    for time in CLOCK.finditer(text):
        rest = f"{text[: time.start()].rstrip('Tt,_- ')} {text[time.end() :].lstrip(', ')}".strip()
        if (date := DATE.fullmatch(rest)) or not rest:
            try:
                return _moment(time, _date(date, day_first) if date else None)
            except ValueError as error:
                failure = error
    raise failure


class _NoDate(ValueError):
    """The three parts of a date do not make a day of the calendar."""


def _moment(time: re.Match[str], day: float | None) -> Moment:
    """Combine a match of `CLOCK` with the start of its day in seconds, if there is a date."""
    before, hour, minute, second, after, zone, sign, zone_hour, zone_minute = time.groups("")
    hours = int(hour)
    seconds = float(second.replace(",", ".") or 0)
    am_pm = (before or after)[:1]
    if int(minute) > 59 or seconds >= 61 or hours > (12 if am_pm else 999 if day is None else 24):
        raise ValueError
    if am_pm:
        hours = hours % 12 + 12 * (am_pm.lower() == "p")
    clock = hours * 3600 + int(minute) * 60 + seconds + (day or 0)
    offset = ZONES.get(zone.upper())
    if sign:
        offset = int(sign + "1") * (int(zone_hour) + int(zone_minute or 0) / 60)
    if offset is None:
        return Moment(clock, None, day is not None, zone=zone.upper())
    return Moment(clock, 3600.0 * offset, day is not None)


def _date(date: re.Match[str], day_first: bool) -> float:
    """Return the midnight at the start of a matched date, in seconds since 1970."""
    first, second, third = filter(None, date.groups())
    if first.isdigit() and len(first) > 2:
        year = first
        month = second
        day = third
    elif second.isalpha() or (day_first and first.isdigit()):
        day = first
        month = second
        year = third
    else:
        month = first
        day = second
        year = third
    full_year = int(year) + 2000 * (len(year) == 2)
    if full_year not in YEARS:
        raise OtherCalendar
    try:
        month_number = MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
        return (datetime(full_year, month_number, int(day)) - EPOCH).total_seconds()
    except ValueError:
        raise _NoDate from None


def iso(seconds: float) -> str:
    """Return seconds since 1970 as ISO 8601 text with no time zone."""
    return (EPOCH + timedelta(seconds=seconds)).isoformat()


def weekday(days: Any) -> Any:
    """Return the weekday of days since 1970, with Monday as 0. 1 January 1970 was a Thursday."""
    return (days + 3) % 7


def is_weekend(days: Any) -> Any:
    return weekday(days) > 4
