"""Hold a long column of a log as its distinct cells.

A log repeats its cameras, plates and times very often, so each distinct cell is parsed only once.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Ints
from ...tables.coded import coded
from ...tables.table import Table, as_text

SAMPLE = 2000  # rows, which are enough to tell what a column holds


class Cells(NamedTuple):
    """The distinct cells of a column, and which of them each row of the log has.

    `table` has a row for each distinct cell, numbered like the first row that has it.
    """

    table: Table
    which: Ints  # per row of the log

    @property
    def texts(self) -> list[str]:
        return self.table.texts("")


def cells_of(table: Table, name: str) -> Cells:
    column = coded(table.columns[name])
    # Cells are numbered as they first appear, so that is where the greatest number so far rises.
    first = np.flatnonzero(np.diff(np.maximum.accumulate(column.codes), prepend=-1))
    rows = list(map(table.rows.__getitem__, first.tolist()))
    return Cells(Table(table.source, {"": column.values}, rows, private=True), column.codes)


def sample_of(table: Table, name: str) -> list[str]:
    """Return the cells of some evenly spaced rows."""
    column = table.columns[name]
    return list(map(as_text, column[:: max(len(column) // SAMPLE, 1)]))


def joined_rows(tables: Sequence[Table], rows: Sequence[Sequence[int]]) -> Table:
    """Return some rows of each of several logs with the same columns, as one table."""
    columns = {
        name: [table.columns[name][at] for table, own in zip(tables, rows) for at in own]
        for name in tables[0].columns
    }
    return Table(tables[0].source, columns, private=True)


def spaced_rows(tables: Sequence[Table]) -> Table:
    """Return evenly spaced rows of several logs with the same columns, as one table."""
    step = max(sum(map(len, tables)) // SAMPLE, 1)
    return joined_rows(tables, [range(0, len(table), step) for table in tables])
