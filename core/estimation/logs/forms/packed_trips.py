"""Logs with a row for each trip, and all of that trip's reads in one cell.

Such a cell is `08:00:05+101; 08:04:10+106`, or `101#08:00:05#9.5;106#08:04:10#7.2`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from ....common.language import tr
from ....tables.table import Table
from ....tables.times import is_number, is_time
from ..cameras import Cameras, Naming
from ..cells import sample_of
from .several_reads import SeveralReads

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


def packed_trips(table: Table, cameras: Cameras) -> SeveralReads | None:
    """Return the reads of a table in this form, or None for another table."""
    found = []
    reading = cameras.reading
    for name in table.columns:
        cells = list(filter(None, sample_of(table, name)[:CELLS_TRIED]))
        if not all(map(is_time, cells)):
            found += [(*reading_, name) for reading_ in _readings(cells, cameras)]
    if not found or "read_time_field" in reading.named:
        return None
    _, form, _, name = max(found, key=lambda one: one[0])
    reads = SeveralReads(table, tr("Each row is one trip, with all its reads in one cell."))
    reads.used(name, tr("all reads of a trip"))
    for row, cell in enumerate(table.texts(name)):
        for read in _reads_in(cell) or [""]:
            reads.add(row, *form.split(read))
    return reads
