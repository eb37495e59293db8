"""Read and write Visum's text matrices, in the formats `$O` and `$V`.

`$O` lists one OD pair on each line. `$V` lists the zones and then every cell, row by row. Letters
after the O or V change the header: with an M, a mode number follows the first line. Then come a
period and a factor for all cells, unless there is an N. Lines that start with `*` are comments.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice, product, takewhile
from pathlib import Path

import numpy as np

from ....common.arrays import Floats
from ....common.errors import InputError
from ....common.language import tr
from ....tables.columns import Reading
from ....tables.moments import DAY
from ....tables.numbers import numbers
from ....tables.table import Table, as_text
from ....tables.understood import FORM, TIMES, UNITS
from ...streams import lines, opening
from ..matrices import OD_COLUMNS, MatrixCells, table_of_cells

HEAD = re.compile(r"(?:\*.*[\r\n]+|\s)*\$([OV])([MNR]*)[ \t]*(?:;.*)?(?:[\r\n]|$)", re.I)
# The comment by which a matrix that PathSight wrote says that it had to number the zones.
NUMBERED_ZONES = "* PathSight numbered the zones. Their ids are the names under $NAMES."
ZONE_NAME = re.compile(r'\s*(\d+)\s+"(.*)"\s*')
MAX_ZONE_NUMBER = 2**31 - 1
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
        table.understood.note(FORM, tr("The zone ids are the names under $NAMES."))
    return table


def are_zone_numbers(zones: Sequence[str]) -> bool:
    """Tell whether Visum accepts these ids, which must be different whole numbers above 0."""
    values = {int(zone) for zone in zones if re.fullmatch(r"[0-9]{1,10}", zone)}
    return len(values) == len(zones) and all(0 < value <= MAX_ZONE_NUMBER for value in values)


def _period(start: float, end: float) -> str:
    """Return two times in seconds as Visum's hours.minutes, counted from the first midnight."""
    midnight = start // DAY * DAY
    first = math.floor((start - midnight) / 60)
    last = max(math.ceil((end - midnight) / 60), first + 1)
    return " ".join(f"{minutes // 60}.{minutes % 60:02}" for minutes in (first, last))


def write_matrix(
    path: Path, zones: Sequence[str], cells: Floats, period: tuple[float, float] = (0, DAY)
) -> None:
    """Write a `$O` matrix for a period, whose start and end are in seconds.

    The `$NAMES` section lists all zones, also those with no trips. If Visum would not accept their
    ids, the zones are numbered from 1, and the ids become their names.
    """
    renumbered = not are_zone_numbers(zones)
    ids = [str(number) for number in range(1, len(zones) + 1)] if renumbered else zones
    head = ["$O;D3", "* From  To", _period(*period), "* Factor", "1.00", "* Estimated by PathSight"]
    with path.open("w", encoding="utf-8", newline="\r\n") as file:
        file.writelines(f"{line}\n" for line in head + [NUMBERED_ZONES] * renumbered)
        padded = [f"{zone:>10} " for zone in ids]
        for origin, row in zip(padded, cells):
            dests = np.flatnonzero(np.nan_to_num(row).round(3))
            trips = zip(dests.tolist(), row[dests].tolist())
            file.write("".join(f"{origin}{padded[dest]}{flow:.3f}\n" for dest, flow in trips))
        file.write("* Network object names\n$NAMES\n")
        for number, zone in zip(ids, zones):
            file.write(f'{number} "{" ".join(zone.splitlines()) if renumbered else ""}"\n')
