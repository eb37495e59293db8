"""Read a long delimited text file quickly, if its rows are plain.

In plain rows, splitting at the separator gives the same cells as the general reader of
`delimited.py`. The first rows of a file always go through that reader, which finds the separator
and the header. If any later row is not plain, it reads all the others too.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ..common.limits import require_within
from ..tables.columns import Reading
from ..tables.table import Table
from .delimited import END_MARKER, delimited_rows
from .grid import HEAD_ROWS, MAX_CACHED_TEXTS, NumberedRow
from .streams import BLOCK_BYTES, is_read_as_utf8, opened, share_read

FIRST_ROWS = 25 * HEAD_ROWS  # The general reader reads these.
# The general reader gives these a meaning: quotes, formula escapes, code fences and zero bytes.
SPECIAL_BYTES = (b'"', b"'", b"`", b"\0", b"\r", END_MARKER.encode())
NEW_LINE = 10
SPACE = 32
LAST_ASCII = 126


def _plain_cells(block: bytes, separator: str, width: int) -> list[str] | None:
    """Return the cells of some whole lines, row after row, or None if the lines are not plain.

    Each line must have `width` cells, none of which starts with a space. It must start or end with
    a visible ASCII character of a cell, which proves that the row is not empty.
    """
    block = block.replace(b"\r\n", b"\n").rstrip(b"\n") + b"\n"
    if any(special in block for special in SPECIAL_BYTES):
        return None
    codes = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero((codes == ord(separator)) | (codes == NEW_LINE))
    line_ends = ends[width - 1 :: width]
    starts = np.append(0, ends[:-1] + 1)
    if not np.array_equal(line_ends, ends[codes[ends] == NEW_LINE]):
        return None
    edges = codes[np.stack([starts[::width], line_ends - 1])]
    visible = (edges > SPACE) & (edges <= LAST_ASCII) & (edges != ord(separator))
    if (codes[starts] == SPACE).any() or not visible.any(axis=0).all():
        return None
    try:
        return block[:-1].decode().replace("\n", separator).split(separator)
    except UnicodeError:
        return None


def _blocks(stream: Any) -> Iterator[bytes]:
    """Yield the rest of a stream in blocks of whole lines. Only the last may end in empty lines."""
    block = stream.read(BLOCK_BYTES)
    while block:
        following = stream.read(BLOCK_BYTES)
        end = block.rstrip(b"\r\n").rfind(b"\n") + 1 if following else len(block)
        if end:
            yield block[:end]
        block = block[end:] + following


def _with_rest(
    table: Table, path: Path, line: int, separator: str, reading: Reading, repeats: bool
) -> bool:
    """Add the file's rows from number `line` on to a table, and tell whether all were plain."""
    columns = list(table.columns.values())
    count = 0
    # In a matrix, a value of one column is likely to stand in the others too.
    cache: dict[str, str] = {}
    with opened(path) as stream:
        first_lines = b"".join(stream.readline() for _ in range(line - 1))
        if first_lines.count(b"\r") != first_lines.count(b"\r\n"):
            return False
        has_gap = False
        for block in _blocks(stream):
            cells = _plain_cells(block, separator, len(columns))
            if cells is None or has_gap:
                return False
            if len(cache) > MAX_CACHED_TEXTS:
                cache.clear()
            for place, column in enumerate(columns):
                values = cells[place :: len(columns)]
                column.extend(map(cache.setdefault, values, values) if repeats else values)
            rows = len(cells) // len(columns)
            count = count + rows
            has_gap = block.count(b"\n") > rows
            require_within(path.name, "rows", len(table) + count)
            reading.progress.reach(share_read(stream, path))
    numbers = np.append(table.rows, np.arange(line, line + count)).astype(np.int64)
    table.rows = array("q", numbers.tobytes())
    return True


def read_text(
    path: Path,
    usual: str,
    reading: Reading,
    build: Callable[[Iterable[NumberedRow]], Table],
    repeats: bool,
) -> Table:
    """Return the table that `build` makes of a file's rows.

    For `usual` and `repeats`, see `grid.build_table`.
    """
    rows, separator = delimited_rows(path, usual, reading)
    head = list(islice(rows, FIRST_ROWS + 1))
    table = None
    enough_rows = sum(any(cells) for _, cells in head) > FIRST_ROWS * 0.9
    if enough_rows and separator != " " and separator.isascii() and is_read_as_utf8(path, reading):
        line = head[-1][0]
        width = len(head[-1][1])
        table = build((number, list(cells)) for number, cells in head[:-1])
        if len(table.columns) != width or not _with_rest(
            table, path, line, separator, reading, repeats
        ):
            table = None
    if table is None:
        table = build(chain(head, rows))
    table.separator = separator
    return table
