"""One date or time as people write it, in any script."""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

EPOCH, DAY = datetime(1970, 1, 1), 86400
SPREADSHEET_EPOCH_DAYS = 25569
YEARS = range(1899, 2200)  # any other is of another calendar
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# Hours ahead of UTC. A name that stands for several zones has the one that its summer time has.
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
COMPACT = re.compile(
    r"((?:19|20)\d\d)(0\d|1[012])([0-3]\d)[T _]?([012]\d)([0-5]\d)(?:([0-6]\d)\.?(\d*))?"
    r"( ?[A-Z].*|[+-][\d:]+)?"
)
CLOCK = re.compile(
    r"(?:(?<![\d.:/-])|(?<=-\d\d-))(?P<before>[ap]m )?(\d{1,3})"
    r"(?::|h|\.(?=\d\d(?:\.\d\d)?(?:[.,]\d+)?(?: ?[a-z+-]|$)))(\d\d?)"
    r"(?:[:.](\d\d?(?:[.,]\d+)?))?(?!\d) ?(?:([ap])\.?(?:m\.?)?(?![a-z]))?"
    r"(?: ?(?!(?:mon|tue|wed|thu|fri|sat|sun|" + "|".join(MONTHS) + r"))([a-z]{1,5})\b)?"
    r"(?: ?([+-])(\d\d?):?(\d\d)?(?![\d/.-]))?",
    re.I,
)
DATE = re.compile(
    r"(?:[a-z]{3,9},? )??(\d{1,4}|[a-z]{3,9})[-./ ]+(\d\d?|[a-z]{3,9})[-./, ]+(\d{1,4})\.?"
    r"|((?:19|20)\d\d)(\d\d)(\d\d)",
    re.I,
)
EASTERN = [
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
    """A year such as 1404 or 2569, whose months have other lengths or begin on other days."""


class Moment(NamedTuple):
    """Seconds on the clock, and how many the clock is ahead of UTC if the text says so."""

    clock: float
    offset: float | None
    dated: bool = True
    timed: bool = True
    zone: str = ""  # a name that has no known offset


def ascii_digits(text: str) -> str:
    """Spell the digits of any script, and full-width signs, as ASCII."""
    if text.isascii():
        return text
    plain = unicodedata.normalize("NFKC", text)
    return "".join(str(unicodedata.decimal(sign)) if sign.isdecimal() else sign for sign in plain)


def parse_time(text: str, day_first: bool) -> Moment:
    """Read a date, a time of day, or both in either order. Raise ValueError if it is none."""
    if text[4:5] == "-" and len(text) > 15:
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
            if moment.year in YEARS:
                ahead = moment.utcoffset()
                clock = (moment.replace(tzinfo=None) - EPOCH).total_seconds()
                return Moment(clock, None if ahead is None else ahead.total_seconds())
    if not text.isascii():
        text = ascii_digits(text)
        for pattern, new in EASTERN:
            text = pattern.sub(new, text)
    if compact := COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{:0>2}.{:0<1}{}".format(*compact.groups(""))
    text = " ".join(text.split())
    if date := DATE.fullmatch(text):
        with suppress(_NoDate):  # such as 08.00.00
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
    """Three numbers that are no day of the calendar."""


def _moment(time: re.Match[str], day: float | None) -> Moment:
    before, hour, minute, second, after, zone, sign, zone_hour, zone_minute = time.groups("")
    hours, seconds, half = int(hour), float(second.replace(",", ".") or 0), (before or after)[:1]
    if int(minute) > 59 or seconds >= 61 or hours > (12 if half else 999 if day is None else 24):
        raise ValueError
    if half:
        hours = hours % 12 + 12 * (half.lower() == "p")
    clock, offset = hours * 3600 + int(minute) * 60 + seconds + (day or 0), ZONES.get(zone.upper())
    if sign:
        offset = int(sign + "1") * (int(zone_hour) + int(zone_minute or 0) / 60)
    if offset is None:
        return Moment(clock, None, day is not None, zone=zone.upper())
    return Moment(clock, 3600.0 * offset, day is not None)


def _date(date: re.Match[str], day_first: bool) -> float:
    one, two, three = filter(None, date.groups())
    if one.isdigit() and len(one) > 2:
        year, month, day = one, two, three
    elif two.isalpha() or (day_first and one.isdigit()):
        day, month, year = one, two, three
    else:
        month, day, year = one, two, three
    number = int(year) + 2000 * (len(year) == 2)
    if number not in YEARS:
        raise OtherCalendar
    try:
        place = MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
        return (datetime(number, place, int(day)) - EPOCH).total_seconds()
    except ValueError:
        raise _NoDate from None


def iso(seconds: float) -> str:
    return (EPOCH + timedelta(seconds=seconds)).isoformat()
