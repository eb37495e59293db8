"""Find the OD table in a grid of cells, as people lay it out: a list, or a matrix among labels."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from ..common.language import tr
from ..common.progress import Progress
from ..tables.columns import matching
from ..tables.ids import loose
from ..tables.table import Table, as_text
from .grid import HEAD_ROWS, NumberedRow, build_table

NUMBER = re.compile(r"[+-]?[\d.,]*\d[\d.,]*(?:[eE][+-]?\d+)?")
LABEL_COLUMNS = 6  # the origins are in one of the first so many


def _texts(cells: Sequence[Any]) -> list[str]:
    texts = [loose(as_text(cell)) for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _heads_a_list(texts: list[str], width: int, usual: str) -> bool:
    """Tell a list's header from the captions above a matrix, which leave most cells empty."""
    names = list(filter(None, texts))
    return len(names) >= width and (len(matching(names, usual)) > 1 or width <= 4)


def _corner(head: list[list[str]]) -> tuple[int, int] | None:
    """Return the row with the destinations and the column with the origins, which share ids."""
    best, most = None, 1
    for column in range(LABEL_COLUMNS):
        for row, texts in enumerate(head):
            across = list(filter(None, texts[column + 1 :]))
            down = [
                cells[column] for cells in head[row + 1 :] if cells[column:][:1] not in ([], [""])
            ]
            shared = len(set(across) & set(down))
            distinct = len(set(across)) > len(across) - 2 and len(set(down)) > len(down) - 2
            # A number in the corner is more likely a cell of a table that has no header.
            needed = 1 if texts[column:] and NUMBER.fullmatch(texts[column]) else 0.5
            if distinct and shared > most and shared >= needed * min(len(across), len(down)):
                best, most = (row, column), shared
    return best


def _is_bare_list(head: list[list[str]]) -> bool:
    """Tell three columns with no header from a matrix with two destinations."""
    first = head[0]
    if any(len(texts) != 3 or not NUMBER.fullmatch(texts[2]) for texts in head) or not first[0]:
        return False
    if len(head) == 3 and first[1:] == [head[1][0], head[2][0]] and first[0] not in first[1:]:
        return first[0] != "0" and any(first[0] == texts[1] for texts in head[1:])
    return bool(NUMBER.fullmatch(first[0])) == bool(NUMBER.fullmatch(first[1]))


def build_od(source: str, rows: Iterable[NumberedRow], usual: str, progress: Progress) -> Table:
    filled = (row for row in rows if any(map(as_text, row[1])))
    first = list(islice(filled, 2 * HEAD_ROWS))
    head = [_texts(cells) for _, cells in first]
    if head and _is_bare_list(head):
        text = tr("{}: it has no header, so it is read as origin, destination and trips.", source)
        progress.warn(text)
        return build_table(source, chain([(0, ["origin", "dest", "demand"])], first, filled), usual)
    corner = _corner(head)
    if corner is None or any(
        _heads_a_list(texts, len(head[corner[0]]), usual) for texts in head[: corner[0]]
    ):
        return build_table(source, chain(first, filled), usual)
    row, column = corner
    number, header = first[row]
    width = max(map(len, head[row:])) - column
    names = [as_text(cell) for cell in header[column + 1 :]] + [""] * width
    # A column with no name is kept: it may be the totals.
    names = ["zone", *(name or "#" for name in names[: width - 1])]
    body = ((line, cells[column:]) for line, cells in chain(first[row + 1 :], filled))
    return build_table(source, chain([(number, names)], body), usual, header_first=True)
