"""Read Visum's text matrices, in the formats `$O` and `$V`.

`$O` lists one OD pair on each line. `$V` lists the zones and then every cell, row by row. Letters
after the O or V change the header: with an M, a mode number follows the first line. Then come a
period and a factor for all cells, unless there is an N. Lines that start with `*` are comments.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice, product, takewhile
from pathlib import Path

from ....common.errors import InputError
from ....common.language import tr
from ....tables.columns import Reading
from ....tables.numbers import numbers
from ....tables.table import Table, as_text
from ....tables.understood import FORM, TIMES, UNITS
from ...streams import lines, opening
from ..matrices import OD_COLUMNS, MatrixCells, table_of_cells

HEAD = re.compile(r"(?:\*.*[\r\n]+|\s)*\$([OV])([MNR]*)[ \t]*(?:;.*)?(?:[\r\n]|$)", re.I)
# The comment by which a matrix that PathSight wrote says that it had to number the zones.
# Their ids follow in comments or, up to release 1.3, under $NAMES.
NUMBERED_ZONES = "* PathSight numbered the zones."
ZONE_NAME = re.compile(r'[*\s]*(\d+)\s+"(.*)"\s*')
Lines = Iterator[tuple[int, list[str]]]


def _format_error(source: str, row: int, expected: str) -> InputError:
    return InputError(tr("{}, row {}: expected {}.", source, row, expected))


def _o_format_cells(source: str, body: Lines) -> MatrixCells:
    """Read the body of a `$O` matrix: an origin, a destination and the trips on each line."""
    for number, cells in body:
        if len(cells) != 3:
            raise _format_error(source, number, tr("an origin, a destination and a number"))
        yield number, cells[0], cells[1], cells[2].replace(",", ".")


def _v_format_cells(source: str, body: Lines) -> MatrixCells:
    """Read the body of a `$V` matrix: the number of zones, their ids, and then all cells."""
    words = ((number, word) for number, cells in body for word in cells)
    number, size = next(words, (1, ""))
    if not size.isdecimal() or len(size) > 6:
        raise _format_error(source, number, tr("the number of zones"))
    zones = [word for _, word in islice(words, int(size))]
    yield from ((number, zone, zone, "0") for zone in zones)  # so that all keep their order
    count = 0
    for (origin, dest), (number, word) in zip(product(zones, repeat=2), words):
        count += 1
        if word.strip("0.,"):
            yield number, origin, dest, word.replace(",", ".")
    for surplus in words:
        count = count + 1
        number = surplus[0]
    if count != int(size) ** 2:
        cause = tr("{:,} cells for {} zones, and found {:,}", int(size) ** 2, size, count)
        raise _format_error(source, number, cause)


def read_matrix(path: Path, kind: str, flags: str, reading: Reading) -> Table:
    """Return the OD table. `kind` is O or V, and `flags` holds the letters that follow it."""
    split = ((number, line.split()) for number, line in enumerate(lines(path, reading), 1))
    filled = (row for row in split if row[1] and row[1][0][0] != "*")
    first_line = next(filled)[0]
    body = takewhile(lambda row: row[1][0][0] != "$", filled)  # The cells end at $NAMES.
    if "M" in flags:
        next(body, None)
    factor = 1.0
    period = []
    if "N" not in flags:
        head = [*islice(body, 2), (first_line, []), (first_line, [])]
        for (number, cells), width in zip(head, (2, 1)):
            if len(cells) != width:
                raise _format_error(
                    path.name, number, tr("a period such as 7.00 8.00, and then a factor")
                )
        factor_cell = Table(path.name, {"factor": [head[1][1][0].replace(",", ".")]}, [head[1][0]])
        factor = float(numbers(factor_cell, "factor", "point")[0])
        period = head[0][1]
    read = _o_format_cells if kind == "O" else _v_format_cells
    table = table_of_cells(path.name, read(path.name, body))
    table.columns["demand"] *= factor
    table.has_zone_order = kind == "V"
    table.understood.note(FORM, tr("It is a Visum matrix in the format ${}.", kind))
    if period:
        table.understood.note(TIMES, tr("It states the period from {} to {}.", *period))
    if factor != 1:
        table.understood.note(UNITS, tr("Its cells are multiplied by its factor, {:g}.", factor))
        reading.progress.info(tr("{}: its cells are multiplied by {:g}", path.name, factor))
    if NUMBERED_ZONES in " ".join(opening(path).split()):
        named = filter(None, map(ZONE_NAME.fullmatch, lines(path, reading)))
        names = {match[1]: as_text(match[2]) for match in named}
        for end in OD_COLUMNS[:2]:
            column = table.columns[end]
            column.values = [names.get(zone, zone) for zone in column.values]
        table.understood.note(
            FORM, tr("The zone ids are the names that it lists beside their numbers.")
        )
    return table
