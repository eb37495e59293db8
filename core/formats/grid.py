"""Find the table in a grid of cells: skip titles, name the columns, drop empty rows."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import require_within
from ..tables.columns import matching, squash
from ..tables.table import Table, as_text

NumberedRow = tuple[int, list[Any]]
MOST_SHARED = 200_000
HEAD_ROWS = 40  # the header is among the first so many


def _width(cells: Sequence[Any]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if as_text(cell)), default=0)


def find_header(rows: Sequence[list[Any]], usual: str) -> tuple[int, tuple[int, int, int]]:
    """Return the place of the header among some first rows, and how much they look like a table.

    The header is the row with most `usual` names or, failing that, the first wide one.
    """
    widths = [_width(cells) for cells in rows]
    common = Counter(width for width in widths if width > 1).most_common(1)
    width, regular = common[0] if common else (1, 0)
    scores = []
    for cells in rows:
        names = [text for text in map(as_text, cells) if text]
        known = len({squash(name) for name in matching(names, usual)})
        wide = len(names) > width / 2 or (width == 2 and known > 0)
        # In a matrix, one word in the corner must not outweigh the row of zones.
        scores.append((known if wide or known > 1 else 0, wide, len(names) * bool(known)))
    best = max(range(len(rows)), key=scores.__getitem__)
    return best, (scores[best][0], regular, width)


def build_table(
    source: str,
    rows: Iterable[NumberedRow],
    usual: str,
    repeats: bool = False,
    header_first: bool = False,
) -> Table:
    """If the cells are text that `repeats` much, equal ones share their memory."""
    filled = (row for row in rows if any(map(as_text, row[1])))
    head = list(islice(filled, HEAD_ROWS))
    if not head:
        raise InputError(tr("{}: the file is empty.", source))
    place = 0 if header_first else find_header([cells for _, cells in head], usual)[0]
    header = head[place][1]
    names = _column_names(header[: _width(header)])
    columns: list[list[Any]] = [[] for _ in names]
    known: list[dict[str, str]] = [{} for _ in names]
    numbers, body = array("q"), chain(head[place + 1 :], filled)
    while chunk := list(islice(body, 500)):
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
        for column, own, values in zip(columns, known, zip(*(cells for _, cells in chunk))):
            if len(own) > MOST_SHARED:
                own.clear()
            column.extend(map(own.setdefault, values, values) if repeats else values)
    return Table(source, dict(zip(names, columns)), numbers)


def _column_names(cells: Sequence[Any]) -> list[str]:
    names: dict[str, None] = {}
    for place, name in enumerate(map(as_text, cells), 1):
        names[f"{name} #{place}" if name in names else name] = None
    return list(names)
