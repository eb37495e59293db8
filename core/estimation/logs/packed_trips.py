"""Logs with a row for each trip, and all of that trip's reads in one cell.

Such a cell is `08:00:05+101; 08:04:10+106`, or `101#08:00:05#9.5;106#08:04:10#7.2`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from ...common.language import tr
from ...common.limits import require_within
from ...tables.table import Table
from ...tables.times import is_number, is_time
from ...tables.understood import FORM
from .cameras import Cameras, Naming
from .cells import sample_of
from .classes import class_column

PACKED = ("time", "sensor", "trip", "class")  # the columns of the unpacked table
BETWEEN_READS = re.compile(r"\s*[;|\n]\s*")
MARKS = "#+@,"  # between the parts of one read
CELLS_TRIED = 50  # of each column, to find the form


class _Form(NamedTuple):
    mark: str
    sensor: int  # the places of these parts
    time: int

    def split(self, read: str) -> tuple[str, str]:
        """Return a read's sensor and time, or empty texts if it lacks a part."""
        parts = read.split(self.mark)
        if self.mark == "+":  # a time zone has a plus sign too
            parts = read.rsplit("+", 1) if self.sensor else read.split("+", 1)
        if len(parts) <= max(self.sensor, self.time):
            return "", ""
        return parts[self.sensor].strip(), parts[self.time].strip()


def _reads_in(cell: str) -> list[str]:
    return list(filter(None, BETWEEN_READS.split(cell.strip("[] "))))


def _readings(
    cells: list[str], cameras: Cameras
) -> Iterator[tuple[tuple[int, ...], _Form, Naming]]:
    """Yield the forms in which most reads of some cells have a time and a known sensor or link."""
    reads = [read for cell in cells for read in _reads_in(cell)]
    marks = [mark for mark in MARKS if 2 * sum(mark in read for read in reads) > len(reads)]
    for mark, sensor, time in product(marks, range(3), range(3)):
        form = _Form(mark, sensor, time)
        names, times = zip(*map(form.split, reads))
        written = sum(map(is_time, times))
        # A list of numbers shows its form only by having several reads in a cell.
        timed = written + (len(reads) > len(cells)) * sum(map(is_number, times))
        if sensor != time and 2 * timed > len(reads):
            for naming in cameras.namings:
                known = sum(bool(naming.arcs(name)) for name in names)
                if 5 * known > len(reads) and naming.column != "rank":
                    yield (written, known), form, naming


def unpacked(table: Table, cameras: Cameras) -> tuple[Table, Naming] | None:
    """Return a table with a row for each read, and what its sensors go by; None for other logs."""
    found = []
    reading = cameras.reading
    for name in table.columns:
        cells = list(filter(None, sample_of(table, name)[:CELLS_TRIED]))
        if not all(map(is_time, cells)):
            found += [(*reading_, name) for reading_ in _readings(cells, cameras)]
    if not found or "read_time_field" in reading.named:
        return None
    _, form, naming, name = max(found, key=lambda one: one[0])
    times = []
    sensors = []
    trips = []
    rows = []
    for trip, (cell, row) in enumerate(zip(table.texts(name), table.rows)):
        for read in _reads_in(cell) or [""]:
            sensor, time = form.split(read)
            times.append(time)
            sensors.append(sensor)
            trips.append(trip)
            rows.append(row)
    require_within(table.source, "rows", len(rows))
    place = list(table.columns).index(name) + 1
    text = tr("{}: each row is one trip, with its reads in column {}", table.source, place)
    reading.progress.info(text)
    columns: dict[str, list[Any]] = dict(zip(PACKED, (times, sensors, list(map(str, trips)))))
    table.understood.column(name, tr("all reads of a trip"))
    table.understood.note(FORM, tr("Each row is one trip, with its reads in column {}.", place))
    if vehicle_class := class_column(table, {name}, reading):
        columns[PACKED[3]] = [table.columns[vehicle_class][trip] for trip in trips]
    return Table(table.source, columns, rows, private=True, understood=table.understood), naming
