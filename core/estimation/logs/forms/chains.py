"""Logs with a row for each trip, which has its start time and a chain such as `A>B(2.1)>C(1.9)`.

The brackets hold the time from the sensor before, or from the start, or else the time of day.
"""

from __future__ import annotations

import re

import numpy as np

from ....common.arrays import Floats
from ....common.language import tr
from ....tables.columns import Reading
from ....tables.table import Table
from ..candidates import time_candidates
from ..cells import sample_of
from .durations import duration_column, durations, stated_unit, value_of
from .several_reads import SeveralReads

ARROW = re.compile(r"\s*(?:-+>|=>|>+|→)\s*")
STEP = re.compile(r"(.*?)\s*(?:[(\[]\s*([\d.,:]+)\s*([a-z]*)\s*[)\]])?", re.I)
USUAL_MINUTES = 15  # a median step of under this many units is in minutes, and not in seconds
Steps = list[tuple[str, str, str]]  # each sensor, with the time and the unit in its brackets


def _steps(cell: str) -> Steps:
    found = (STEP.fullmatch(part) for part in ARROW.split(cell))
    return [(step[1], step[2] or "", step[3] or "") for step in found if step]


def _chain_columns(table: Table) -> list[str]:
    """Return the columns of chains. One that has times in brackets comes first."""
    samples = {name: list(filter(None, sample_of(table, name))) for name in table.columns}
    names = [
        n for n, own in samples.items() if 4 * sum(map(bool, map(ARROW.search, own))) > len(own)
    ]
    return sorted(
        names, key=lambda name: not any(step[1] for c in samples[name] for step in _steps(c))
    )


def _elapsed(chains: list[Steps], total: Floats | None) -> list[Floats]:
    """Return for each chain the time from its start to each sensor, in the brackets' unit.

    The brackets count from the start if they never fall within a chain, and the total does not
    say otherwise.
    """
    own = [np.array([0.0, *(value_of(time) for _, time, _ in steps[1:])]) for steps in chains]
    long = [at for at, times in enumerate(own) if len(times) > 2]
    from_start = len(long) > 5 and all((np.diff(own[at]) >= 0).all() for at in long)
    if from_start and total is not None:
        last, added = (np.array([way(own[at]) for at in long]) for way in (max, sum))
        from_start = np.nanstd(last / total[long]) < np.nanstd(added / total[long])
    return own if from_start else [times.cumsum() for times in own]


def _unit(table: Table, chains: list[Steps], name: str, last: Floats, reading: Reading) -> float:
    """Return the seconds of the unit in the brackets. `last` is each chain's whole time in it."""
    first = next(step for steps in chains for step in steps if step[1])
    if stated := 1.0 if ":" in first[1] else stated_unit(first[2]) or stated_unit(name):
        return stated
    if total_column := duration_column(table):
        total, unit = durations(table, total_column)
        if unit:
            factor = np.nanmedian(total[last > 0] * unit / last[last > 0])
            return min((1.0, 60.0), key=lambda seconds: abs(np.log(factor / seconds)))
    in_minutes = np.nanmedian(last / np.maximum([len(c) - 1 for c in chains], 1)) < USUAL_MINUTES
    text = tr(
        "{}: the times in the chains have no unit, and are taken as {}. If that is wrong, add the "
        "unit to the column's name, as in 'chain (s)'.",
        table.source,
        tr("minutes") if in_minutes else tr("seconds"),
    )
    reading.progress.warn(text)
    return 60.0 if in_minutes else 1.0


def _seconds(table: Table, chains: list[Steps], name: str, reading: Reading) -> list[Floats]:
    """Return the seconds from each chain's start to each of its sensors."""
    total_column = duration_column(table)
    total, unit = durations(table, total_column) if total_column else (None, None)
    if total_column:
        table.understood.column(total_column, tr("travel time"))
    if any(time for steps in chains for _, time, _ in steps):
        elapsed = _elapsed(chains, total)
        factor = _unit(table, chains, name, np.array([times[-1] for times in elapsed]), reading)
        return [times * factor for times in elapsed]
    if total is None or unit is None:
        cause = tr(
            "each row is a trip chain, but nothing says how long it took. Add a column of travel "
            "times with its unit, such as 'duration (s)', or ask for the single reads."
        )
        raise table.error(None, cause)
    text = tr(
        "{}: the chains have no times, so each trip's time is divided evenly among its sensors. "
        "The travel times between sensors are therefore not measured.",
        table.source,
    )
    reading.progress.warn(text)
    return [np.linspace(0, whole * unit, len(steps)) for whole, steps in zip(total, chains)]


def chains(table: Table, reading: Reading) -> SeveralReads | None:
    """Return the reads of a table in this form, or None for another table."""
    names = _chain_columns(table)
    if not names or "read_link_field" in reading.named:
        return None
    is_named = "read_time_field" in reading.named
    times = reading.candidates(table, "read_time_field") if is_named else time_candidates(table)
    if not times:
        return None
    found = [_steps(cell) for cell in table.texts(names[0])]
    # A column of details may leave out the first sensor, which the plain chain has.
    for steps, cell in zip(found, table.texts(names[-1])):
        steps[0] = steps[0] if steps[0][0] else _steps(cell)[0]
    reads = SeveralReads(table, tr("Each row is one trip, with its sensors in a chain."))
    for name in names:
        reads.used(name, tr("trip chain"))
    reading.use(table, "read_time_field", times[0])
    starts = table.columns[times[0]]
    if all(steps[0][1].count(":") == 2 for steps in found):  # each sensor has its time of day
        clocks = [np.array([value_of(time) for _, time, _ in steps]) for steps in found]
        seconds = [(own - own[0]) % 86400 for own in clocks]
    else:
        seconds = _seconds(table, found, names[0], reading)
    for row, (steps, later) in enumerate(zip(found, seconds)):
        for (sensor, _, _), after in zip(steps, later.tolist()):
            reads.add(row, sensor, starts[row], after)
    return reads
