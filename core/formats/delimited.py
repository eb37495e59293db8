"""Read delimited text, such as CSV, into a table, and write CSV files.

The reader detects the separator from the first lines. The writer escapes text that a spreadsheet
would run as a formula, and the reader removes that escape again, so ids are the same after writing
and reading.
"""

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
ROWS_AT_ONCE = 500  # rows are written in batches of this size
# An extra line that is added after the file's last line. If it is returned as part of a cell, and
# not as a row, then a quote in the file was never closed.
END_MARKER = "\ue000"
# Text that a spreadsheet may run as a formula, with or without apostrophes in front.
FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
# Such text after `escape_formula` has put an apostrophe in front.
ESCAPED_FORMULA = re.compile(r"'+(?:\s*[=+\-@]|[\t\r])")
# An id with a minus sign, such as -12#3, or a link sequence that starts with one. It has no bracket
# or other sign with which a spreadsheet could call a function or a program.
SIGNED_IDS = re.compile(r"-\w[\w#.-]*(?: -?\w[\w#.-]*)*")


def _reader(text: Iterable[str], separator: str) -> Any:
    if csv.field_size_limit() < limit("line"):
        csv.field_size_limit(limit("line"))
    if separator == " ":
        text = (line.strip() + "\n" for line in text)
    return csv.reader(text, delimiter=separator, skipinitialspace=True)


def _separator(head: list[str], usual: str) -> str:
    """Return the separator that makes the first lines look most like a table."""

    def table_score(separator: str) -> tuple[int, ...]:
        rows = [cells for cells in _reader(head, separator) if cells]
        usual_names, regular_rows, width = find_header(rows, usual)[1] if rows else (0, 0, 0)
        # Spaces also occur inside link sequences. A space is the separator only if no other one
        # occurs, and it gives several usual column names or rows that all have the same width.
        spaces_fit = usual_names > 1 or regular_rows == len(rows)
        if separator == " " and (
            not spaces_fit or any(mark in "".join(head) for mark in SEPARATORS[:-1])
        ):
            return (-1,)
        return usual_names, regular_rows, width

    return max(SEPARATORS, key=table_score)


def _rows(source: str, text: Iterable[str], separator: str) -> Iterator[NumberedRow]:
    """Yield each row's line number and cells, without formula escapes or Markdown code fences."""
    reader = _reader(chain(text, [END_MARKER]), separator)
    number = 1
    try:
        for cells in reader:
            if cells == [END_MARKER]:
                return
            if cells and cells[-1].rstrip().endswith(END_MARKER):
                break
            if "'" in "".join(cells):
                cells = [cell[1:] if ESCAPED_FORMULA.match(cell) else cell for cell in cells]
            if not (cells and cells[0].startswith("```")):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            tr(
                "{}, row {}: a cell is too long. Check the row for a quote that is not closed.",
                source,
                number,
            )
        ) from None
    raise InputError(
        tr(
            "{}, row {}: a quote opens and never closes. Add the closing quote, or remove the "
            "opening one.",
            source,
            number,
        )
    )


def delimited_rows(path: Path, usual: str, reading: Reading) -> tuple[Iterator[NumberedRow], str]:
    """Return a file's numbered rows and its separator, which a first line `sep=;` may state."""
    text = lines(path, reading)
    head = list(islice(text, 3 * HEAD_ROWS))
    stated = re.fullmatch(r'"?sep=(.)"?[\r\n]*', head[0], re.I) if head else None
    if stated:
        head[0] = "\n"
    separator = stated[1] if stated else _separator(head, usual)
    return _rows(path.name, chain(head, text), separator), separator


def read_delimited(path: Path, usual: str, reading: Reading, repeats: bool = False) -> Table:
    """Read a delimited text file. For `usual` and `repeats`, see `grid.build_table`."""
    rows, separator = delimited_rows(path, usual, reading)
    table = build_table(path.name, rows, usual, repeats)
    table.separator = separator
    return table


def escape_formula(text: str) -> str:
    """Return text in a form that a spreadsheet does not run. `read_delimited` reverses this."""
    if not FORMULA.match(text):
        return text
    # Signed ids get no apostrophe. A sequence gets a leading space, which other programs can read.
    if SIGNED_IDS.fullmatch(text):
        return " " + text if " " in text else text
    return "'" + text


def write_csv(path: Path, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a header and rows as CSV in UTF-8, with formulas escaped."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(escape_formula, names))
        waiting = iter(rows)
        while batch := list(islice(waiting, ROWS_AT_ONCE)):
            writer.writerows(zip(*map(_escaped, zip(*batch))))


def _escaped(column: Sequence[Any]) -> Sequence[Any]:
    """Return the cells of a column with formulas escaped. Each distinct text is checked once."""
    if not any(issubclass(kind, str) for kind in set(map(type, column))):
        return column
    texts = (cell for cell in set(column) if isinstance(cell, str))
    formulas = {text: escape_formula(text) for text in filter(FORMULA.match, texts)}
    return list(map(formulas.get, column, column)) if formulas else column
