"""Read when each sensor was meant to work, from the layout's columns `start`, `end` and `day`.

A row with none of these works all the time. Times of day with no date hold on the row's days, or
else on every day. Day 1 is the first day of the log.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Floats, Mask
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import some
from ...tables.columns import Reading
from ...tables.ids import id_texts
from ...tables.moments import DAY, SPREADSHEET_EPOCH_DAYS, iso, parse_time
from ...tables.table import Table
from ...tables.times import is_number
from ...tables.understood import TIMES
from ..logs.clock import Clock, read_bound

WORKING_FIELDS = "working_day_field", "working_start_field", "working_end_field"
# Such as 2 or 1-3. The site list of the contractor's pack adds the camera, as in "2 (C7)".
DAY_NUMBERS = re.compile(r"(?:day ?)?(\d{1,4})(?: ?[-–] ?(\d{1,4}))?(?: ?\(C\d+\))?", re.I)
HOUR_ALONE = re.compile(r"(?<![\d:.])(\d\d?)(?= ?[ap]\.?m)", re.I)  # such as the 9 of 9am
TWO_TIMES = re.compile(r"(\d\d?:\d\d(?: ?[ap]m)?) ?(?:-|–|to) ?(\d\d?:\d\d(?: ?[ap]m)?)", re.I)
DAY_AND_FRACTION = re.compile(r"[3-6]\d{4}[.,]\d+")  # such as 46084.29
WEEKDAYS = "thu fri sat sun mon tue wed".split()  # from 1 January 1970
ALWAYS = np.array([[-np.inf, np.inf]])
LAST_MOMENT = DAY - 0.001  # of a day
STRAY_READS = 0.005  # a first day with a smaller share of the reads, as from a test, is not day 1
FIRST_DATE = 1e8  # seconds since 1970; a smaller number is no date and time


def united(periods: Iterable[Floats]) -> Floats:
    """Join some lists of periods. Each period is a row with its start and its end."""
    rows = np.vstack([np.zeros((0, 2)), *periods])
    start, end = rows[rows[:, 0].argsort()].T
    end = np.maximum.accumulate(end)
    opens = np.append(True, start[1:] > end[:-1] + 1)[: len(start)]
    return np.column_stack((start[opens], end[np.roll(opens, -1)]))


def within(periods: Floats, time: Floats) -> Mask:
    """Mark the times that lie in one of some united periods, or on its edge."""
    return periods[:, 0].searchsorted(time, "right") > periods[:, 1].searchsorted(time, "left")


def of_sensors(of_rows: Sequence[Array], rows: Sequence[Sequence[int]]) -> list[Floats]:
    """Return the periods of some sensors, given the `rows` that each has in the layout."""
    return [united(of_rows[row] for row in own) if own and of_rows else ALWAYS for own in rows]


def named_by_place(names: list[str], places: Sequence[object], links: Sequence[str]) -> list[str]:
    """Add its place to the name of each camera that is moved: its link, or else a number."""
    visited: dict[str, dict[object, int]] = {}
    for name, place in zip(names, places):
        own = visited.setdefault(name, {})
        own.setdefault(place, len(own) + 1)
    return [
        f"{name}@{link or visited[name][place]}" if len(visited[name]) > 1 else name
        for name, place, link in zip(names, places, links)
    ]


class _Survey(NamedTuple):
    """The clock of the logs, and the midnights that begin their first and their last day."""

    clock: Clock
    first_day: float
    last_day: float


def day_numbers(text: str) -> list[int]:
    """Return the days of a text such as "1, 3-5", or none if it has another form."""
    numbers = [DAY_NUMBERS.fullmatch(part.strip()) for part in re.split("[,;]", text)]
    ranges = [(int(found[1]), int(found[2] or found[1])) for found in numbers if found]
    if len(ranges) < len(numbers) or not all(1 <= first <= last for first, last in ranges):
        return []
    return [day for first, last in ranges for day in range(first, last + 1)]


def _days(text: str, survey: _Survey) -> list[float]:
    """Return the midnights of some days. They are a date, a weekday, or numbers like "1, 3-5"."""
    if days := day_numbers(text):
        return [survey.first_day + (day - 1) * DAY for day in days]
    if text.isalpha() and survey.clock.dated:
        midnights = np.arange(survey.first_day, survey.last_day + 7 * DAY, DAY)
        return midnights[midnights // DAY % 7 == WEEKDAYS.index(text[:3].lower())].tolist()
    moment = parse_time(text, survey.clock.day_first)
    if not (moment.dated and survey.clock.dated):
        raise ValueError(text)
    return [moment.clock // DAY * DAY]


def _bound(text: str, is_end: bool, clock: Clock) -> tuple[float, bool]:
    """Return the seconds of a start or an end, and whether it is only a time of day."""
    seconds, is_daily = read_bound(text, clock)
    if not is_daily and (seconds > FIRST_DATE) != clock.dated:
        raise ValueError(text)
    if is_end and not is_number(text) and not parse_time(text, clock.day_first).timed:
        seconds += LAST_MOMENT  # a date with no time ends with that day
    return seconds, is_daily


def _periods(day: str, start: str, end: str, survey: _Survey) -> Floats:
    """Return the periods of one row, on the local clock. Raise ValueError for unreadable text."""
    if both := TWO_TIMES.fullmatch(start) or TWO_TIMES.fullmatch(end):
        if start and end:
            raise ValueError(both[0])
        start, end = both.groups()
    first, daily_start = _bound(start, False, survey.clock) if start else (-np.inf, False)
    last, daily_end = _bound(end, True, survey.clock) if end else (np.inf, False)
    if (start and not daily_start) or (end and not daily_end) or not (day or start or end):
        # A time of day lies next to the other bound.
        first = last - ((last - first) % DAY or DAY) if daily_start else first
        last = first + ((last - first) % DAY or DAY) if daily_end else last
        if day and start and first // DAY * DAY not in _days(day, survey):
            raise ValueError(day)
        return np.array([[first, last]])
    first = first if start else 0
    last = last if end else LAST_MOMENT
    every_day = np.arange(survey.first_day - DAY, survey.last_day + 1, DAY)
    midnights = np.array(_days(day, survey)) if day else every_day
    return midnights[:, None] + [first, last + DAY * (last <= first)]


def _in_usual_form(text: str) -> str:
    """Give an hour such as 9am its minutes, and write a spreadsheet's day number as a date."""
    if DAY_AND_FRACTION.fullmatch(text):
        return iso(round((float(text.replace(",", ".")) - SPREADSHEET_EPOCH_DAYS) * DAY))
    return HOUR_ALONE.sub(r"\1:00", text)


def _is_period(text: str, option: str) -> bool:
    """Tell whether a cell can be a day or a time. Older layouts use such columns in other ways."""
    if option == WORKING_FIELDS[0] and (DAY_NUMBERS.match(text) or text[:3].lower() in WEEKDAYS):
        return True
    if is_number(text):
        return float(text.replace(",", ".")) > FIRST_DATE
    with suppress(ValueError):
        return bool(TWO_TIMES.fullmatch(text) or parse_time(text, True))
    return False


class Timetable:
    """The working periods of a layout's rows, as text. It is false if the layout gives none."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table = table
        self._progress = reading.progress
        names = {
            own: found[0] for own in WORKING_FIELDS if (found := reading.candidates(table, own))
        }
        cells = {
            option: [_in_usual_form(text) for text in id_texts(table, name)]
            for option, name in names.items()
        }
        if any(
            option in reading.named or any(_is_period(text, option) for text in texts)
            for option, texts in cells.items()
        ):
            for option, name in names.items():
                reading.use(table, option, name)
        elif names:
            text = tr(
                "{}: these columns hold no days or times, so they are not taken for the sensors' "
                "working periods: {}. Write days as 1, 2, 3, and times as 07:00.",
                table.source,
                some(names.values()),
            )
            reading.progress.warn(text)
            cells = {}
        columns = (cells.get(option, [""] * len(table)) for option in WORKING_FIELDS)
        self.texts: list[tuple[str, ...]] = list(zip(*columns))  # per row: day, start and end

    def __bool__(self) -> bool:
        return any(map(any, self.texts))

    def _of_rows(self, survey: _Survey) -> list[Floats]:
        found: dict[tuple[str, ...], Array] = {}
        for row, texts in enumerate(self.texts):
            try:
                if texts not in found:
                    found[texts] = _periods(texts[0], texts[1], texts[2], survey)
            except (ValueError, InputError):
                cause = tr(
                    "the working period ({}) cannot be read. Write a day as a number from 1, and a "
                    "start or an end as 07:00. If the log has dates, either may also have a date "
                    "such as 2026-03-02, but a day and a dated start must agree.",
                    ", ".join(filter(None, texts)),
                )
                raise self.table.error(row, cause) from None
            if (np.diff(found[texts]) <= 0).any():
                raise self.table.error(row, tr("the working period must start before it ends."))
        return [found[texts] for texts in self.texts]

    def periods(self, clock: Clock, time: Floats) -> list[Floats]:
        """Return the periods of each row, on the clock of the reads, which have these times.

        A date such as 03/04/2026 is read in the way that puts more of the periods in the survey.
        """
        early, first, last = np.quantile(time + clock.ahead(time), [STRAY_READS, 0, 1]).tolist()
        days = early // DAY * DAY, last // DAY * DAY
        readings = []
        failure = None
        for day_first in (clock.day_first, not clock.day_first):
            try:
                readings.append(self._of_rows(_Survey(clock._replace(day_first=day_first), *days)))
            except InputError as error:
                failure = failure or error
        if failure and not readings:
            raise failure

        def idle(rows: list[Floats]) -> list[int]:
            """Return the rows whose periods all lie outside the log."""
            inside = (((own[:, 0] <= last) & (own[:, 1] >= first)).any() for own in rows)
            return [row for row, is_inside in zip(self.table.rows, inside) if not is_inside]

        rows = min(readings, key=lambda rows: len(idle(rows)))
        if clock.dated and any(texts[0] for texts in self.texts):
            text = tr("Day 1 of the working periods is {}.", clock.show(days[0])[:10])
            self.table.understood.note(TIMES, text)
            self._progress.info(text)
        if idle(rows):
            text = tr(
                "{}: the working periods of these rows lie outside the log, which runs from {} to "
                "{}: {}.",
                self.table.source,
                clock.show(first),
                clock.show(last),
                some(idle(rows)),
            )
            self._progress.warn(text)
        return [united([own - clock.ahead(own)]) for own in rows]
