"""A survey's times as local seconds, and the period that counts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress
from ...tables.moments import DAY, iso, parse_time
from ...tables.times import AmbiguousDates, Times, is_number, read_dates, read_times
from .cells import Cells

NIGHT_GAP = 3 * 3600  # times of day with a shorter pause at midnight run across it
LONGEST_DAYS = 400


class Stamps(NamedTuple):
    """One file's times, and the dates that may stand beside them."""

    times: Cells
    dates: Cells | None


class Clock(NamedTuple):
    """Times are seconds on the local clock: from 1970 if `dated`, or else from any start."""

    dated: bool = True
    offset: float = 0.0  # of the local clock from UTC
    day_first: bool = True

    def show(self, seconds: float) -> str:
        if self.dated:
            return iso(round(seconds))
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


def _file_times(stamps: Stamps, form: str, progress: Progress) -> Times:
    (table, which), dates = stamps.times, stamps.dates
    times = read_times(table, stamps.times.texts, form, dates is not None)
    days, left = np.divmod(times.seconds + (times.offset or 0), DAY)
    if dates and times.dated and (days < -25_000).all():  # a spreadsheet's day 0 or 1
        times = times._replace(seconds=times.seconds - days * DAY, dated=False)
    if times.dated and not left.any() and not any(":" in text for text in stamps.times.texts[:9]):
        raise table.error(0, tr("the time has a date and no time of day."))
    if times.dated or dates is None:
        return times._replace(seconds=times.seconds[which])
    progress.info(tr("{}: the dates stand in a column of their own", table.source))
    own = read_dates(dates.table, dates.texts, form)
    return Times(
        own.seconds[dates.which] + times.seconds[which], own.day_first, times.offset, own.dated
    )


def _across_midnight(seconds: Array, source: str, progress: Progress) -> Array:
    """Start the survey after its longest pause, if it is busy on both sides of midnight."""
    times = np.unique(seconds)
    pauses, midnight = np.diff(times, append=times[-1]), times[0] + DAY - times[-1]
    if 0 < midnight < min(pauses.max(), NIGHT_GAP):
        text = tr(
            "{}: the times have no date, and are taken as one survey across midnight.", source
        )
        seconds = seconds + DAY * (seconds <= times[pauses.argmax()])
    else:
        text = tr(
            "{}: the times have no date, so all are taken as of one day. If a column has the "
            "date, set the option 'Date of a read' (--read-date-field).",
            source,
        )
    progress.warn(text)
    return seconds


def read_clock(files: list[Stamps], form: str, progress: Progress) -> tuple[Array, Clock]:
    """A file whose dates read both ways follows the others. The first zone named is local."""
    parts: dict[int, Times] = {}
    doubts = []
    for at, stamps in enumerate(files):
        try:
            parts[at] = _file_times(stamps, form, progress)
        except AmbiguousDates as doubt:
            doubts.append(doubt)
    orders = {part.day_first for part in parts.values()} - {None}
    if doubts and len(orders) != 1:
        raise doubts[0]
    day_first = form != "month-first" and orders != {False}
    order = "day-first" if day_first else "month-first"
    times = [parts.get(at) or _file_times(own, order, progress) for at, own in enumerate(files)]
    sources = [stamps.times.table.source for stamps in files]
    for source, own in zip(sources, times):
        if own.dated != times[0].dated:
            raise InputError(tr("{} and {}: only one of them has dates.", sources[0], source))
    offset = next((own.offset for own in times if own.offset is not None), 0.0)
    seconds = np.concatenate([own.seconds + offset * (own.offset is not None) for own in times])
    clock = Clock(times[0].dated, offset, day_first)

    first = files[0].times
    counted = is_number(first.texts[0]) and seconds[0] == float(first.texts[0].replace(",", "."))
    if not clock.dated and (len(files) > 1 or not counted):
        seconds = _across_midnight(seconds, ", ".join(sources[:3]), progress)
    if not -3e9 < seconds.min() <= seconds.max() < 1e11:
        raise first.table.error(None, tr("some times are out of range."))
    ends = clock.show(seconds.min()), clock.show(seconds.max())
    progress.info(tr("The reads run from {} to {}", *ends))
    if np.ptp(seconds) > LONGEST_DAYS * DAY:
        text = tr(
            "The reads span over a year, from {} to {}. Check the cameras' clocks and the option "
            "'Time format' (--time-format).",
            *ends,
        )
        progress.warn(text)
    return seconds, clock


class Period(NamedTuple):
    """If it is `daily`, its bounds are times of day, and it may run across midnight."""

    start: float = -np.inf
    end: float = np.inf
    daily: bool = False

    def holds(self, times: Array) -> Array:
        if self.daily:
            return (times - self.start) % DAY < ((self.end - self.start) % DAY or DAY)
        return (times >= self.start) & (times < self.end)


def _bound(text: str, clock: Clock) -> tuple[float, bool]:
    """Return a bound's seconds, and whether it is only a time of day."""
    if is_number(text):
        value = float(text.replace(",", "."))
        return (value / 1000 if value > 1e11 else value) + clock.offset, False
    try:
        moment = parse_time(text, clock.day_first)
    except ValueError:
        raise InputError(tr("The period's bound {!r} is not a date and time.", text)) from None
    return moment.clock + (
        0 if moment.offset is None else clock.offset - moment.offset
    ), not moment.dated


def read_period(start: str | None, end: str | None, clock: Clock, progress: Progress) -> Period:
    (first, early), (last, late) = (
        _bound(text, clock) if text else (open_, False)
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
