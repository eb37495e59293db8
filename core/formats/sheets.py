"""Find the OD table in the rows of a text file or a sheet.

The demand may be a list with one row for each OD pair, with or without a header. It may also be a
matrix with origins down the side and destinations across the top, perhaps with captions around it.
`build_od` returns a `Table` in the same form, list or matrix, without the captions.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from ..common.language import tr
from ..common.progress import Progress
from ..tables.columns import matching
from ..tables.ids import normalise_id
from ..tables.table import Table, as_text
from ..tables.understood import FORM
from .grid import HEAD_ROWS, NumberedRow, build_table

# The share of zone ids that must occur both as an origin and as a destination of a matrix.
MIN_SHARED_IDS = 0.5
NUMBER = re.compile(r"[+-]?[\d.,]*\d[\d.,]*(?:[eE][+-]?\d+)?")
# The origin ids of a matrix are searched for in this many columns at the left.
LABEL_COLUMNS = 6


def _texts(cells: Sequence[Any]) -> list[str]:
    """Return a row's cells as normalised ids, without the empty cells at its end."""
    texts = [normalise_id(as_text(cell)) for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _is_list_header(texts: list[str], width: int, usual: str) -> bool:
    """Tell whether a row is the header of a list. A matrix's captions leave most cells empty."""
    names = list(filter(None, texts))
    return len(names) >= width and (len(matching(names, usual)) > 1 or width <= 4)


def _matrix_corner(head: list[list[str]]) -> tuple[int, int] | None:
    """Return the row with the destinations and the column with the origins, or None.

    They are the row and the column that have the most ids in common. Each may hold one repeated
    value.
    """
    best = None
    most_shared = 1
    for column in range(LABEL_COLUMNS):
        for row, texts in enumerate(head):
            destinations = list(filter(None, texts[column + 1 :]))
            origins = [
                cells[column] for cells in head[row + 1 :] if cells[column:][:1] not in ([], [""])
            ]
            shared = len(set(destinations) & set(origins))
            distinct = (
                len(set(destinations)) > len(destinations) - 2
                and len(set(origins)) > len(origins) - 2
            )
            # A number in the corner suggests a table with no header, so all ids must then match.
            needed_share = (
                1 if texts[column:] and NUMBER.fullmatch(texts[column]) else MIN_SHARED_IDS
            )
            if (
                distinct
                and shared > most_shared
                and shared >= needed_share * min(len(destinations), len(origins))
            ):
                best = (row, column)
                most_shared = shared
    return best


def _is_list_without_header(head: list[list[str]]) -> bool:
    """Tell whether the rows are a list with no header, not a matrix with two destinations."""
    first = head[0]
    if any(len(texts) != 3 or not NUMBER.fullmatch(texts[2]) for texts in head) or not first[0]:
        return False
    if len(head) == 3 and first[1:] == [head[1][0], head[2][0]] and first[0] not in first[1:]:
        return first[0] != "0" and any(first[0] == texts[1] for texts in head[1:])
    return bool(NUMBER.fullmatch(first[0])) == bool(NUMBER.fullmatch(first[1]))


def build_od(source: str, rows: Iterable[NumberedRow], usual: str, progress: Progress) -> Table:
    """Return the OD list or matrix in some rows. A matrix's first column is named `zone`."""
    filled = (row for row in rows if any(map(as_text, row[1])))
    first = list(islice(filled, 2 * HEAD_ROWS))
    head = [_texts(cells) for _, cells in first]
    if head and _is_list_without_header(head):
        text = tr("{}: it has no header, so it is read as origin, destination and trips.", source)
        progress.note(text)
        rows = chain([(0, ["origin", "dest", "demand"])], first, filled)
        table = build_table(source, rows, usual)
        table.understood.note(
            FORM, tr("It has no header, so its columns are known by their order.")
        )
        return table
    corner = _matrix_corner(head)
    if corner is None or any(
        _is_list_header(texts, len(head[corner[0]]), usual) for texts in head[: corner[0]]
    ):
        return build_table(source, chain(first, filled), usual)
    row, column = corner
    number, header = first[row]
    width = max(map(len, head[row:])) - column
    names = [as_text(cell) for cell in header[column + 1 :]] + [""] * width
    # A column with no name is kept under the name "#", because it may hold the totals.
    names = ["zone", *(name or "#" for name in names[: width - 1])]
    body = ((line, cells[column:]) for line, cells in chain(first[row + 1 :], filled))
    return build_table(source, chain([(number, names)], body), usual, header_first=True)
