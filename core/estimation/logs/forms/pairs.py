"""Logs that give the reads of a row in several columns.

A matched pair has two cameras, with two times or with one time and a travel time. A wider row has
more cameras, each with its time. Or each camera has a column of its own, which holds the times.
"""

from __future__ import annotations

import re
from itertools import combinations

import numpy as np

from ....common.language import tr
from ....tables.coded import coded
from ....tables.columns import Reading, normalise_name
from ....tables.table import Table
from ..candidates import distinct_share, holds_times, kind_of, named_ids, time_candidates
from ..cells import sample_of
from ..named_cameras import CAMERA
from ..stamps import seconds_or_nan
from .durations import duration_column, durations
from .several_reads import SeveralReads

FIRST = "from|orig(in|ine|en)?|o|entry|enter|in|inbound|start|first|up(stream)?|source|1|a"
FIRST += "|prev(ious)?|von|einfahrt|van|amont|entr[eé]e|d[eé]part|entrada"
SECOND = "to|dest(ination|ino)?|d|exit|out|outbound|end|last|down(stream)?|target|next|2|b|arrival"
SECOND += "|nach|ziel|ausfahrt|naar|aval|sortie|arriv[eé]e|salida"
BY_ONE_SIGN = re.compile(r"(?i)[12]$|(^|[\W_])[abod]$")  # too weak a hint for two ends
MEASURES = re.compile("lane|dir|class|type|speed|lat|lon|conf|score|dist|colou?r")


def _side(name: str) -> int | None:
    """Return 0 if a name says that it is of a pair's first read, and 1 for its second."""
    words = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z\d])", name)
    sides = [
        side
        for side, form in enumerate((FIRST, SECOND))
        if any(re.fullmatch(form, word, re.I) for word in words)
    ]
    return sides[0] if len(sides) == 1 else None


def _camera_columns(table: Table, taken: list[str]) -> list[str]:
    """Return the columns that name different cameras of one row, in the order of travel.

    They draw on one set of ids or are named as the two ends, and they nearly never agree.
    """
    cells = {
        name: sample_of(table, name)
        for name in table.columns
        if name not in taken and not MEASURES.search(normalise_name(name))
        if (distinct_share(table, name) < 0.5 or CAMERA.search(normalise_name(name)))
        and not holds_times(table, name)
    }
    found: dict[str, None] = {}
    for one, two in combinations(cells, 2):
        both = [(a, b) for a, b in zip(cells[one], cells[two]) if a and b]
        ids = {a for a, _ in both}, {b for _, b in both}
        are_cameras = all(CAMERA.search(normalise_name(name)) for name in (one, two))
        shares_ids = len(ids[0] & ids[1]) > min(map(len, ids)) / 4
        are_ends = {_side(one), _side(two)} == {0, 1}
        are_ends &= are_cameras or not any(map(BY_ONE_SIGN.search, (one, two)))
        is_text = not all(text.isdigit() for text in ids[0])
        differ = sum(a == b for a, b in both) < len(both) / 4
        if differ and (are_ends or (shares_ids and (are_cameras or is_text))):
            found |= {one: None, two: None}
    ends = [next((n for n in found if _side(n) == side), None) for side in (0, 1)]
    is_numbered = len({re.sub(r"\d+", "", name) for name in found}) == 1
    return list(found) if is_numbered or None in ends else [name for name in ends if name]


def _in_time_order(table: Table, times: list[str], form: str) -> list[str]:
    """Return two time columns with that of the first read first. More keep their order."""
    if len(times) != 2:
        return times
    first, second = (seconds_or_nan(table, name, None, form) for name in times)
    return times[::-1] if np.sum(second < first) > np.sum(second > first) else times


def _start_and_unit(
    table: Table, cameras: list[str], time: str, duration: str, form: str
) -> tuple[bool | None, float | None]:
    """Tell whether a row's time is that of its first read, and give the travel time's unit.

    A vehicle's next pair starts where the last one ended, so the step between their times is the
    travel time of one of the two. Either result is None if the table does not show it.
    """
    values, unit = durations(table, duration)
    ids = named_ids(table)
    seconds = seconds_or_nan(table, time, None, form)
    vehicle = coded(table.columns[ids[0]]).codes if ids else np.arange(len(table))
    order = np.lexsort((seconds, vehicle))
    one, two = order[:-1], order[1:]
    tails, heads = (np.array(table.texts(name)) for name in cameras)
    joined = (vehicle[one] == vehicle[two]) & (heads[one] == tails[two])
    step = (seconds[two] - seconds[one])[joined]
    fits = {
        (is_start, own): np.sum(np.abs(step - values[rows][joined] * own) <= 2 + 0.01 * step)
        for is_start, rows in ((True, one), (False, two))
        for own in ([unit] if unit else [1.0, 60.0, 0.001])
    }
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] > max(len(step) / 2, 2) else (None, unit)


def _with_durations(
    table: Table, cameras: list[str], time: str, duration: str, form: str, reading: Reading
) -> SeveralReads:
    is_start, unit = _start_and_unit(table, cameras, time, duration, form)
    if is_start is None:
        is_start = _side(time) != 1
    if unit is None:
        text = tr(
            "{}: the travel times have no unit, and are taken as seconds. If that is wrong, add "
            "the unit to the column's name, as in 'travel time (min)'.",
            table.source,
        )
        reading.progress.warn(text)
    form_text = (
        tr("Each row is a matched pair of reads, with the time of the first.")
        if is_start
        else tr("Each row is a matched pair of reads, with the time of the second.")
    )
    reads = SeveralReads(table, form_text, are_trips=False)
    reads.used(duration, tr("travel time"))
    reading.use(table, "read_time_field", time)
    seconds = (durations(table, duration)[0] * (unit or 1)).tolist()
    cells = zip(*(table.columns[name] for name in (*cameras, time)), seconds)
    for row, (first, second, moment, drive) in enumerate(cells):
        reads.add(row, first, moment, 0.0 if is_start else -drive)
        reads.add(row, second, moment, drive if is_start else 0.0)
    return reads


def matched_pairs(table: Table, form: str, reading: Reading) -> SeveralReads | None:
    """Return the reads of a table with several cameras in a row, or None for another table."""
    if "read_link_field" in reading.named:
        return None
    duration = duration_column(table)
    times = [name for name in time_candidates(table) if name != duration]
    cameras = _camera_columns(table, [*times, *named_ids(table)[:1], duration or ""])
    if len(cameras) < 2 or not times:
        return None
    if "read_time_field" in reading.named and duration:
        times = reading.candidates(table, "read_time_field")
    sided = [name for name in times if _side(name) is not None]
    times = sided if len(cameras) == len(sided) == 2 else [n for n in table.columns if n in times]
    if len(times) >= len(cameras):
        reads = SeveralReads(
            table,
            tr("Each row holds several reads, each with a camera and a time."),
            len(cameras) > 2,
        )
        times = _in_time_order(table, times[: len(cameras)], form)
        for camera, time in zip(cameras, times):
            reads.used(time, tr("time of a read"))
            for row, cells in enumerate(zip(table.texts(camera), table.texts(time))):
                if any(cells):
                    reads.add(row, *cells)
    elif duration and len(cameras) == 2:
        reads = _with_durations(table, cameras, times[0], duration, form, reading)
    elif {_side(name) for name in cameras} == {0, 1}:
        cause = tr(
            "its rows seem to be matched pairs of reads, but have only one time. Add the second "
            "time or the travel time. To take each row as one read, name its camera with "
            "--read-link-field."
        )
        raise table.error(None, cause)
    else:
        return None
    for name in cameras:
        reads.used(name, tr("camera"))
    return reads


def times_by_camera(table: Table) -> SeveralReads | None:
    """Return the reads of a table with a column for each camera, or None for another table.

    It shows by its empty cells, where a vehicle did not pass.
    """
    names = [name for name in table.columns if kind_of(table, name) == "time"]
    if len(names) < 2 or not any("" in sample_of(table, name) for name in names):
        return None
    reads = SeveralReads(table, tr("Each camera has a column, which holds the times of its reads."))
    for name in names:
        reads.used(name, tr("times at this camera"))
        for row, time in enumerate(table.texts(name)):
            if time:
                reads.add(row, name, time)
    return reads
