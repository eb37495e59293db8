"""Read the sheets of an xlsx workbook as tables: all for a log, and one for another input."""

from __future__ import annotations

import re
import zipfile
import zlib
from itertools import islice
from pathlib import Path

from ..common.errors import InputError, TooLarge
from ..common.language import tr
from ..common.progress import Progress, some
from ..tables.table import Table
from .grid import HEAD_ROWS, build_table, find_header
from .sheets import build_od
from .xlsx import Workbook

# The names of sheets that hold another input, and so are no part of a log.
OTHER_INPUTS = ("links", "nodes", "paths", "od", "zones", "sensors", "layout", "counts")
DATE_CELL = re.compile(r"\d{4}-\d\d-(0\d|1[012])T")  # whose day could be a month
TEXT_DATE = re.compile(r"\d\d?[-./]\d\d?[-./]\d\d")


def _warn_of_half_dates(table: Table, progress: Progress) -> None:
    """Excel may turn 12/03/2026 into 3 December, and keep 13/03/2026 as text."""
    for name, cells in table.columns.items():
        texts = [cell for cell in cells[:: len(cells) // 2000 + 1] if isinstance(cell, str)]
        if any(map(TEXT_DATE.match, texts)) and any(map(DATE_CELL.match, texts)):
            text = tr(
                "{}: the column {!r} mixes date cells and dates as text. The spreadsheet may have "
                "swapped the day and the month in the date cells. Check the period, or use the "
                "original file.",
                table.source,
                name,
            )
            progress.warn(text)


def _one_sheet(
    book: Workbook, name: str, sheet: str, usual: str, role: str, progress: Progress
) -> Table:
    if sheet not in book.sheets:
        raise InputError(tr("{}: it has no sheet {!r}, only {}.", name, sheet, some(book.sheets)))
    source = f"{name} ({sheet})"
    if role == "od":
        return build_od(source, book.rows(sheet), usual, progress)
    return build_table(source, book.rows(sheet), usual)


def _sheets_of_log(book: Workbook, name: str, usual: str, progress: Progress) -> list[Table]:
    """Read all sheets that may hold reads. The reader of logs leaves out those that do not."""
    filled = [own for own in book.sheets if any(any(cells) for _, cells in book.rows(own, False))]
    sheets = [own for own in filled if own.casefold() not in OTHER_INPUTS] or filled
    if not sheets:
        raise InputError(tr("{}: the file is empty.", name))
    tables = []
    for sheet in sheets:
        try:
            tables.append(build_table(f"{name} ({sheet})", book.rows(sheet), usual))
        except InputError as error:
            head = [cells for _, cells in islice(book.rows(sheet, False), HEAD_ROWS) if cells]
            if (
                len(sheets) == 1
                or isinstance(error, TooLarge)
                or find_header(head, usual)[1][0] > 1
            ):
                raise
            progress.note(tr("{}: the sheet {!r} is no table, and is left out.", name, sheet))
    if not tables:
        raise InputError(tr("{}: none of its sheets is a table.", name))
    for table in tables:
        table.is_one_of_sheets = len(tables) > 1
    return tables


def read_xlsx(
    path: Path, sheet: str | None, usual: str, role: str, progress: Progress
) -> list[Table]:
    """Read the named sheet or, if `sheet` is None, those of a log or the one that fits the role."""
    try:
        with zipfile.ZipFile(path) as archive:
            if not any(name.lower().startswith("xl") for name in archive.namelist()):
                cause = tr(
                    "{}: this is a ZIP archive, and not a workbook. Unzip it, and give one of its "
                    "files: {}.",
                    path.name,
                    some(archive.namelist()),
                )
                raise InputError(cause)
            book = Workbook(archive, path.name, progress)
            if role == "reads" and not sheet:
                tables = _sheets_of_log(book, path.name, usual, progress)
            else:
                tables = [
                    _one_sheet(
                        book,
                        path.name,
                        sheet or book.choose_sheet(usual, role),
                        usual,
                        role,
                        progress,
                    )
                ]
            for table in tables if role in ("reads", "counts") else ():
                _warn_of_half_dates(table, progress)
            return tables
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, LookupError, ValueError, OverflowError):
        raise InputError(
            tr("{}: this is not a readable xlsx workbook. Save it again as xlsx or CSV.", path.name)
        ) from None
