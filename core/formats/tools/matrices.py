"""Functions that the readers of OMX, Visum and Emme matrices share.

They choose one matrix from a file that holds several, and build the OD table that these readers
return: one row for each OD pair, with the columns `origin`, `destination` and `demand`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.language import tr
from ...common.limits import require_within
from ...common.progress import some
from ...tables.coded import CodedColumn
from ...tables.columns import Reading
from ...tables.numbers import numbers
from ...tables.table import Table

OD_COLUMNS = ("origin", "destination", "demand")
CELLS_AT_ONCE = 5000
# For each cell: its row number in the file, its origin, its destination and its trips.
MatrixCells = Iterator[tuple[int, str, str, str]]


def od_table(source: str, records: Sequence[Sequence[Any]], rows: Sequence[int] = ()) -> Table:
    """Build an OD table from (origin, destination, demand) records and their row numbers."""
    require_within(source, "rows", len(records))
    if not records:
        raise InputError(tr("{}: no OD pair has any demand.", source))
    return Table.of(source, OD_COLUMNS, records, rows=rows)


def table_of_cells(source: str, cells: MatrixCells) -> Table:
    """Build a compact OD table, of 20 bytes a cell. The trips must have a decimal point."""
    zones: dict[str, int] = defaultdict(count().__next__)  # it numbers each new zone
    batches = []
    total = 0
    while batch := list(islice(cells, CELLS_AT_ONCE)):
        total += len(batch)
        require_within(source, "cells", total)
        rows, origins, dests, texts = zip(*batch)
        ends = (np.fromiter(map(zones.__getitem__, side), np.int32) for side in (origins, dests))
        trips = numbers(Table(source, {"demand": texts}, rows), "demand", "point")
        batches.append((np.array(rows, np.int32), *ends, trips))
    if not batches:
        raise InputError(tr("{}: no OD pair has any demand.", source))
    row, origin, dest, trips = map(np.concatenate, zip(*batches))
    columns = CodedColumn(list(zones), origin), CodedColumn(list(zones), dest), trips
    return Table(source, dict(zip(OD_COLUMNS, columns)), row)


def titles(matrices: Mapping[str, Sequence[str]]) -> str:
    """List matrices for a message, each with its key and its other names."""
    return some((" ".join([key, *filter(None, names)]) for key, names in matrices.items()), 50)


def choose_matrix(source: str, matrices: Mapping[str, Sequence[str]], reading: Reading) -> str:
    """Return the key of the matrix that the option 'Matrix' names, or of the only matrix.

    `matrices` maps each key to the other names of that matrix. If the choice is not clear,
    InputError is raised: matrices are never added up, and none is guessed.
    """
    wanted = (reading.matrix or "").casefold()
    matches = [key for key in matrices if not wanted or key.casefold() == wanted]
    matches = matches or [
        key for key, names in matrices.items() if wanted in map(str.casefold, names)
    ]
    if not matrices:
        raise InputError(tr("{}: it holds no matrix of trips.", source))
    if len(matches) != 1:
        text = tr(
            "{}: choose one of its matrices with the option 'Matrix' (--matrix): {}.",
            source,
            titles(matrices),
        )
        raise InputError(text)
    chosen = titles({matches[0]: matrices[matches[0]]})
    reading.progress.info(tr("{}: reading the matrix {}", source, chosen))
    return matches[0]
