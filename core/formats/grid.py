"""Build a `Table` from the rows of cells of a text file or a sheet.

Such files often have titles or notes above the header, and empty rows. This module finds the
header, skips what is above it, and keeps each row's number for messages. The argument `usual` is a
list of the expected column names, separated by spaces (see `tables/columns.py`).
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import require_within
from ..tables.columns import matching, normalise_name
from ..tables.table import Table, as_text

# A row's number in its file, and its cells.
NumberedRow = tuple[int, list[Any]]
# The size at which a column's cache of repeated texts is emptied, to limit its memory.
MAX_CACHED_TEXTS = 200_000
ROWS_AT_ONCE = 500  # Rows are turned into columns in batches of this size.
# The header is searched for in this many rows at the top of a file.
HEAD_ROWS = 40


def _width(cells: Sequence[Any]) -> int:
    """Return the number of cells up to the last one that is not empty."""
    return max((index + 1 for index, cell in enumerate(cells) if as_text(cell)), default=0)


def find_header(rows: Sequence[list[Any]], usual: str) -> tuple[int, tuple[int, int, int]]:
    """Return the index of the header among a file's first rows, and a score for these rows.

    The header is the row with the most `usual` names. If no row has any, it is the first row that
    fills more than half of the table's width. The score is higher the more the rows look like a
    table. It holds the number of usual names in the header, the number of rows that have the most
    common width, and that width.
    """
    widths = [_width(cells) for cells in rows]
    common = Counter(width for width in widths if width > 1).most_common(1)
    width, regular_rows = common[0] if common else (1, 0)
    scores = []
    for cells in rows:
        names = [text for text in map(as_text, cells) if text]
        usual_names = len({normalise_name(name) for name in matching(names, usual)})
        wide = len(names) > width / 2 or (width == 2 and usual_names > 0)
        # One usual name in a nearly empty row does not count. It may be a caption above a matrix,
        # whose real header is the row of zone ids.
        scores.append(
            (usual_names if wide or usual_names > 1 else 0, wide, len(names) * bool(usual_names))
        )
    best = max(range(len(rows)), key=scores.__getitem__)
    return best, (scores[best][0], regular_rows, width)


def build_table(
    source: str,
    rows: Iterable[NumberedRow],
    usual: str,
    repeats: bool = False,
    header_first: bool = False,
) -> Table:
    """Return the table that some numbered rows hold. `source` names the file in messages.

    Set `repeats` if the cells are text with many repeated values, as in a log: equal cells then
    share one string, which saves memory. Set `header_first` if the first row is known to be the
    header.
    """
    filled = (row for row in rows if any(map(as_text, row[1])))
    head = list(islice(filled, HEAD_ROWS))
    if not head:
        raise InputError(tr("{}: the file is empty.", source))
    header_row = 0 if header_first else find_header([cells for _, cells in head], usual)[0]
    header = head[header_row][1]
    names = _column_names(header[: _width(header)])
    columns: list[list[Any]] = [[] for _ in names]
    caches: list[dict[str, str]] = [{} for _ in names]
    numbers = array("q")
    body = chain(head[header_row + 1 :], filled)
    while chunk := list(islice(body, ROWS_AT_ONCE)):
        for number, cells in chunk:
            if len(cells) > len(names) and _width(cells) > len(header):
                cause = tr(
                    "it has {} cells and the header has {}. "
                    "A value that holds the separator needs quotes.",
                    _width(cells),
                    len(names),
                )
                raise InputError(tr("{}, row {}: {}", source, number, cause))
            cells += [""] * (len(names) - len(cells))
        numbers.extend(number for number, _ in chunk)
        require_within(source, "rows", len(numbers))
        for column, cache, values in zip(columns, caches, zip(*(cells for _, cells in chunk))):
            if len(cache) > MAX_CACHED_TEXTS:
                cache.clear()
            column.extend(map(cache.setdefault, values, values) if repeats else values)
    return Table(source, dict(zip(names, columns)), numbers)


def _column_names(cells: Sequence[Any]) -> list[str]:
    """Return distinct column names. A repeated name gets its position added, as in `flow #3`."""
    names: dict[str, None] = {}
    for position, name in enumerate(map(as_text, cells), 1):
        names[f"{name} #{position}" if name in names else name] = None
    return list(names)
