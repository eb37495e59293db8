"""Bring the times of all logs of a survey onto one clock, whatever their forms and zones.

`tables/times.py` parses one column. This module adds the dates of a separate column, leaves out
null times, follows daylight saving time, and handles times of day that run across midnight.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask, sum_by
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.moments import DAY, FIRST_DATED, HOUR
from ...tables.table import Table
from ...tables.times import (
    AmbiguousDates,
    Times,
    as_named,
    is_number,
    is_time,
    read_dates,
    read_times,
)
from .cells import Cells, cells_of
from .clock import Clock

NIGHT_GAP = 3 * HOUR  # times of day with a shorter pause at midnight run across it
LONGEST_DAYS = 400  # a longer survey gets a warning, since some dates are probably wrong
MOST_UNREADABLE = 0.1  # of a file's reads; with more, its form is probably misunderstood
# What databases write for no time. From 1971 to 2098, a date may be meant.
NULL_TIME = re.compile(
    r"\W*|NULL|N/?A[NT]?|NONE|.*\b(000[01]|9999)[-/.].*|.*[-/.](000[01]|9999)\b.*", re.I
)
REAL_DATES = FIRST_DATED, 47_117 * DAY
CLOCK_CHANGE = 0 * HOUR, 4 * HOUR  # the time of night at which daylight saving time begins and ends


class Stamps(NamedTuple):
    """One file's times, the dates that may stand beside them, and the rows that are reads."""

    times: Cells
    dates: Cells | None
    needed: Mask
    rows: Sequence[int] | Ints  # as messages number them
    later: Floats | float = 0.0  # the seconds from each row's written time to its read
    name: str = ""  # of the column of the times
    day: int | None = None  # the days after the first, if only the file's name gives them


def _parsed(stamps: Stamps, form: str) -> Times:
    (table, which), dates = stamps.times, stamps.dates
    times = read_times(table, stamps.times.texts, form, dates is not None)
    days, left = np.divmod(times.seconds + times.zones, DAY)
    if dates and times.dated and (days < -25_000).all():  # a spreadsheet's day 0 or 1
        times = times._replace(seconds=times.seconds - days * DAY, dated=False)
    if times.dated and not left.any() and not any(":" in text for text in stamps.times.texts[:9]):
        raise table.error(0, tr("the time has a date and no time of day."))
    zones = np.asarray(times.zones)[which] if times.zoned else 0.0
    times = times._replace(seconds=times.seconds[which], zones=zones)
    if times.dated or dates is None:
        return times
    midnights = read_dates(dates.table, dates.texts, form)
    seconds = midnights.seconds[dates.which] + times.seconds
    return times._replace(seconds=seconds, day_first=midnights.day_first, dated=midnights.dated)


def _readable(cells: Cells, needed: Mask) -> tuple[Cells, Mask]:
    """Put a readable cell in place of each that may be left out. Also return those rows."""
    texts = cells.texts
    reads = sum_by(cells.which, needed, len(cells.table))
    null = np.array([bool(NULL_TIME.fullmatch(text)) for text in texts])
    numbers, written = (np.array(list(map(test, texts))) & ~null for test in (is_number, is_time))
    good = numbers if reads[numbers].sum() > reads[written].sum() else written
    bad = ~good & (null | (reads == 0))
    if reads[~good & ~bad].sum() <= MOST_UNREADABLE * reads.sum():
        bad = ~good
    kept = np.flatnonzero(~bad)
    if not reads[kept].any():
        return cells, np.zeros(len(needed), bool)
    table = cells.table.take(kept.tolist())
    return Cells(table, np.maximum((~bad).cumsum() - 1, 0)[cells.which]), bad[cells.which]


def _file_times(stamps: Stamps, form: str) -> Times:
    """Return NaN for the few rows that have no valid time."""
    try:
        times = _parsed(stamps, form)
        bad = np.zeros(len(stamps.needed), bool)
    except AmbiguousDates:
        raise
    except InputError:
        time_cells, bad = _readable(stamps.times, stamps.needed)
        dates = stamps.dates
        if dates:
            dates, undated = _readable(dates, stamps.needed)
            bad |= undated
        times = _parsed(stamps._replace(times=time_cells, dates=dates), form)
    unreal = (times.seconds < REAL_DATES[0]) | (times.seconds >= REAL_DATES[1])
    if times.dated and unreal.mean() < 0.5:
        bad |= unreal
    later = stamps.later + DAY * (stamps.day or 0)
    return as_named(
        times._replace(seconds=np.where(bad, np.nan, times.seconds + later)), stamps.name
    )


def seconds_or_nan(table: Table, time: str, date: str | None, form: str) -> Floats:
    """Return the seconds that a column would give, to try it. Unreadable times are NaN."""
    dates = cells_of(table, date) if date else None
    stamps = Stamps(cells_of(table, time), dates, np.ones(len(table), bool), table.rows)
    for own in (form, "day-first", "seconds"):  # which of two readings is right matters little here
        with suppress(InputError):
            return _file_times(stamps, own).seconds
    return np.full(len(table), np.nan)


def _all_times(files: list[Stamps], form: str, progress: Progress) -> tuple[list[Times], bool]:
    """Also return whether days come first. A file whose dates read both ways follows the others."""
    parts: dict[int, Times] = {}
    doubts = []
    for at, stamps in enumerate(files):
        try:
            parts[at] = _file_times(stamps, form)
        except AmbiguousDates as doubt:
            doubts.append(doubt)
    orders = {part.day_first for part in parts.values()} - {None}
    if doubts and len(orders) != 1:
        raise doubts[0]
    day_first = form != "month-first" and orders != {False}
    order = "day-first" if day_first else "month-first"
    times = [parts.get(at) or _file_times(stamps, order) for at, stamps in enumerate(files)]
    for stamps, parsed in zip(files, times):
        table = stamps.times.table
        lost = np.isnan(parsed.seconds) & stamps.needed
        if parsed.dated != times[0].dated:
            first = files[0].times.table.source
            raise InputError(tr("{} and {}: only one of them has dates.", first, table.source))
        if stamps.dates and parsed.dated:
            progress.info(tr("{}: the dates stand in a column of their own", table.source))
        if lost.any():
            text = tr(
                "{}: {:,} [read has|reads have] no valid time, and [is|are] left out; the first "
                "is in row {}.",
                table.source,
                int(lost.sum()),
                stamps.rows[int(lost.argmax())],
            )
            progress.warn(text)
    return times, day_first


def _clock_changes(zoned: list[Times]) -> tuple[float, tuple[tuple[float, float], ...]] | None:
    """Return the first offset from UTC, and its changes for daylight saving time.

    Return None if the offsets change in any other way: these are then different zones.
    """
    utc, zones = (
        np.concatenate(parts) for parts in zip(*((one.seconds, one.zones) for one in zoned))
    )
    if zones.min() == zones.max():
        return float(zones[0]), ()
    order = utc.argsort()[: np.count_nonzero(~np.isnan(utc))]
    local = utc[order] + zones[order[0]]
    zones = zones[order]
    at = np.flatnonzero(np.diff(zones))
    # Where one of the two offsets is 0, the clocks change at 01:00 or later.
    earliest = CLOCK_CHANGE[0] if zones.all() else HOUR
    night = (local[at] - CLOCK_CHANGE[1]) // DAY * DAY + DAY + earliest  # the next one
    night = np.maximum(night, local[at] + 1e-3)
    seasons = np.diff(local[at]) > 30 * DAY
    if np.ptp(zones) > HOUR or not seasons.all() or (night > local[at + 1]).any():
        return None
    changes = zip(night.tolist(), (zones[at + 1] - zones[0]).tolist())
    return float(zones[0]), tuple(changes)


def _local_clock(
    times: list[Times], sources: list[str], day_first: bool, progress: Progress
) -> Clock:
    """The local clock is that of the logs that name a zone or, if they differ, of the first."""
    zoned = [parsed for parsed in times if parsed.zoned]
    knows_utc = any(parsed.zoned or parsed.in_utc for parsed in times)
    clock = Clock(times[0].dated, 0.0, day_first, knows_utc=knows_utc)
    if zoned:
        found = _clock_changes(zoned)
        offset, changes = (
            found or _clock_changes(zoned[:1]) or (float(np.asarray(zoned[0].zones)[0]), ())
        )
        clock = clock._replace(offset=offset, changes=changes)
        if not found:
            text = tr(
                "The times are in different time zones. Periods and results are on the clock of "
                "the first read, which is UTC{:+g}.",
                offset / HOUR,
            )
            progress.note(text)
        for moment, _ in changes:
            text = tr(
                "The clocks change on {}; periods follow the local time", clock.show(moment)[:10]
            )
            progress.info(text)
    plain = [name for name, parsed in zip(sources, times) if not (parsed.zoned or parsed.in_utc)]
    if plain and len(plain) < len(sources):
        text = tr(
            "{}: the times name no time zone, unlike those of the other logs. They are taken as "
            "UTC{:+g}. If that is wrong, add the zone to them.",
            some(plain),
            clock.offset / HOUR,
        )
        progress.warn(text)
    return clock


def _midnight_cut(seconds: Floats, source: str, progress: Progress) -> float:
    """Return the last time of day that is of the second day, if a survey runs across midnight.

    It does so if it is busy on both sides of midnight, and then starts after its longest pause.
    """
    times = np.unique(seconds)
    pauses = np.diff(times, append=times[-1])
    midnight = times[0] + DAY - times[-1]
    if 0 < midnight < min(pauses.max(), NIGHT_GAP):
        text = tr(
            "{}: the times have no date, and are taken as one survey across midnight.", source
        )
        progress.warn(text)
        return float(times[pauses.argmax()])
    text = tr(
        "{}: the times have no date, so all are taken as of one day. If a column has the "
        "date, set the option 'Date of a read' (--read-date-field).",
        source,
    )
    progress.warn(text)
    return -np.inf


def read_clock(files: list[Stamps], form: str, progress: Progress) -> tuple[list[Floats], Clock]:
    """Return the seconds of each file's rows, or NaN where a row has no valid time."""
    times, day_first = _all_times(files, form, progress)
    sources = [f.times.table.source for f in files]
    clock = _local_clock(times, sources, day_first, progress)
    seconds = [
        parsed.seconds
        + (clock.offset if parsed.zoned or parsed.in_utc else -clock.ahead(parsed.seconds))
        for parsed in times
    ]
    valid = np.concatenate([part[~np.isnan(part)] for part in seconds])
    first = files[0].times
    counted = is_number(first.texts[0]) and valid[0] == float(first.texts[0].replace(",", "."))
    has_days = files[0].day is not None
    if not clock.dated and not has_days and (len(files) > 1 or not counted):
        cut = _midnight_cut(valid, ", ".join(sources[:3]), progress)
        valid, *seconds = (part + DAY * (part <= cut) for part in (valid, *seconds))
    if not -3e9 < valid.min() <= valid.max() < 1e11:
        raise first.table.error(None, tr("some times are out of range."))
    ends = [clock.show(time + clock.ahead(time)) for time in (valid.min(), valid.max())]
    if np.ptp(valid) > LONGEST_DAYS * DAY:
        text = tr(
            "The reads span over a year, from {} to {}. Check the cameras' clocks and the option "
            "'Time format' (--time-format).",
            *ends,
        )
        progress.warn(text)
    return seconds, clock
