"""Check that a file does not hold more links, paths or OD pairs than the limits allow.

A text file is counted in a first pass that keeps no rows, so a file that is too large is refused
before it fills the memory. A path may take several rows, one for each of its links; in that case
the distinct paths are counted. The limits are in `common/limits.py`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ..common.limits import require_within
from ..tables.columns import COLUMNS, SEQUENCES, Reading, matching
from ..tables.table import as_text
from .delimited import delimited_rows
from .grid import HEAD_ROWS, NumberedRow, find_header

# The inputs for which `common/limits.py` has a separate limit.
COUNTED = ("links", "paths")
# The number of rows whose path keys are hashed between two checks of the limit.
ROWS_PER_CHECK = 1_000_000


def _path_keys(role: str, names: Sequence[str]) -> list[str]:
    """Return the columns that identify a row's path, or none if each row counts as one item."""
    ids = matching(names, COLUMNS["path_id_field"].usual)[:1]
    if role != "paths" or not ids or matching(names, SEQUENCES):
        return []
    return ids + [
        n for o in ("origin_field", "dest_field") for n in matching(names, COLUMNS[o].usual)[:1]
    ]


def require_count(source: str, role: str, names: Sequence[str], rows: int) -> None:
    """Raise InputError if a table with this number of rows is over a limit."""
    require_within(source, "rows", rows)
    if role in COUNTED and not _path_keys(role, names):
        require_within(source, role, rows)


def count_rows(source: str, role: str, rows: Iterable[NumberedRow], usual: str) -> None:
    """Count the links or paths in some rows, and raise InputError once they pass the limit.

    `usual` holds the column names by which the header row is recognised.
    """
    filled = (cells for _, cells in rows if any(cells))
    head = list(islice(filled, HEAD_ROWS))
    header_row = find_header(head, usual)[0] if head else 0
    names = list(map(as_text, head[header_row])) if head else []
    body = chain(head[header_row + 1 :], filled)
    keys = list(map(names.index, _path_keys(role, names)))
    if not keys:
        for count, _ in enumerate(body, 1):
            require_within(source, role, count)
        return
    # Some files give the zones only on a path's first row. Rows with an empty key are skipped,
    # or such a path would be counted twice.
    path_keys = (
        tuple(cells[column] for column in keys) for cells in body if len(cells) > max(keys)
    )
    hashes = map(hash, filter(all, path_keys))
    distinct = np.zeros(0, np.int64)
    while len(chunk := np.fromiter(islice(hashes, ROWS_PER_CHECK), np.int64)):
        distinct = np.union1d(distinct, chunk)
        require_within(source, role, len(distinct))


def count_cells(path: Path, line_ends: int, usual: str, reading: Reading) -> None:
    """Raise InputError if a text file holds an OD matrix with too many cells."""
    rows = islice(delimited_rows(path, usual, reading)[0], HEAD_ROWS)
    width = max((len(cells) for _, cells in rows), default=0)
    # A matrix has about as many rows as columns. A list has far more, and its own limit.
    if line_ends < 2 * width:
        require_within(path.name, "cells", (line_ends - 1) * (width - 1))
