"""Read delimited text however it was saved, and write CSV that holds no live formula."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import limit
from ..tables.columns import Reading
from ..tables.table import Table
from .grid import HEAD_ROWS, NumberedRow, build_table, find_header
from .streams import lines

SEPARATORS = ",;\t| "
END = "\ue000"  # a last line of our own: a quote that never closes swallows it
LIVE = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
GUARDED = re.compile(r"'+(?:\s*[=+\-@]|[\t\r])")
SIGNED_NUMBERS = re.compile(r"-\d+(?: -?\d+)*")


def _reader(text: Iterable[str], separator: str) -> Any:
    if csv.field_size_limit() < limit("line"):
        csv.field_size_limit(limit("line"))
    if separator == " ":
        text = (line.strip() + "\n" for line in text)
    return csv.reader(text, delimiter=separator, skipinitialspace=True)


def _separator(head: list[str], usual: str) -> str:
    def likeness(separator: str) -> tuple[int, ...]:
        rows = [cells for cells in _reader(head, separator) if cells]
        known, regular, width = find_header(rows, usual)[1] if rows else (0, 0, 0)
        # Spaces also stand within a sequence, so they separate only a header that has some.
        spaced = known > 1 or regular == len(rows)
        if separator == " " and (not spaced or any(m in "".join(head) for m in SEPARATORS[:-1])):
            return (-1,)
        return known, regular, width

    return max(SEPARATORS, key=likeness)


def _rows(source: str, text: Iterable[str], separator: str) -> Iterator[NumberedRow]:
    reader, number = _reader(chain(text, [END]), separator), 1
    try:
        for cells in reader:
            if cells == [END]:
                return
            if cells and cells[-1].rstrip().endswith(END):
                break
            if "'" in "".join(cells):
                cells = [cell[1:] if GUARDED.match(cell) else cell for cell in cells]
            if not (cells and cells[0].startswith("```")):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(tr("{}, row {}: a cell is too long.", source, number)) from None
    raise InputError(tr("{}, row {}: a quote opens and never closes.", source, number))


def delimited_rows(path: Path, usual: str, reading: Reading) -> tuple[Iterator[NumberedRow], str]:
    """Return a file's rows, and its separator."""
    text = lines(path, reading)
    head = list(islice(text, 3 * HEAD_ROWS))
    stated = re.fullmatch(r'"?sep=(.)"?[\r\n]*', head[0], re.I) if head else None
    if stated:
        head[0] = "\n"
    separator = stated[1] if stated else _separator(head, usual)
    return _rows(path.name, chain(head, text), separator), separator


def read_delimited(path: Path, usual: str, reading: Reading, repeats: bool = False) -> Table:
    rows, separator = delimited_rows(path, usual, reading)
    table = build_table(path.name, rows, usual, repeats)
    table.separator = separator
    return table


def guard(text: str) -> str:
    """Keep a spreadsheet from running text as a formula. `read_delimited` undoes it."""
    if not LIVE.match(text):
        return text
    if SIGNED_NUMBERS.fullmatch(text):  # other programs still read these after a space
        return " " + text if " " in text else text
    return "'" + text


def write_csv(path: Path, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        for row in chain([names], rows):
            writer.writerow([guard(cell) if isinstance(cell, str) else cell for cell in row])
