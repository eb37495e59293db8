"""Read one sheet of an xlsx workbook as a `Table`.

A workbook is a ZIP archive of XML files. They are parsed here because QGIS comes with no library
that returns the cells unchanged. Text stays text, numbers become int or float, and cells that are
formatted as dates or times become ISO 8601 text.
"""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import require_within
from ..common.progress import Progress, some
from ..tables.moments import SPREADSHEET_EPOCH_DAYS, iso
from ..tables.table import Table
from ..tables.times import SERIALS
from .grid import HEAD_ROWS, NumberedRow, build_table, find_header
from .markup import Element, elements
from .sheets import build_od

# The ids of the built-in number formats that show a date or a time of day.
DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)}
ELAPSED_FORMAT = 46  # The id of the built-in format [h]:mm:ss.
# A "duration" of this many days is a date of this century whose cell has the wrong format.
MAX_ELAPSED_DAYS = SERIALS[0]
DAYS_FROM_1900_TO_1904 = 1462  # Some workbooks count their days from 1904.
LAST_COLUMN = 16384  # A sheet cannot have more columns.


class Workbook:
    """An open workbook. `sheets` maps the name of each sheet to its file in the archive."""

    def __init__(self, archive: zipfile.ZipFile, source: str, progress: Progress) -> None:
        self._archive, self._source, self._progress = archive, source, progress
        require_within(source, "bytes", sum(member.file_size for member in archive.infolist()))
        targets = {
            relationship.attributes["Id"]: relationship.attributes["Target"]
            for relationship in self._read("xl/_rels/workbook.xml.rels", "Relationship")
        }
        self.sheets: dict[str, str] = {}
        self._epoch = SPREADSHEET_EPOCH_DAYS
        for element in self._read("xl/workbook.xml", "sheet", "workbookPr"):
            attributes = {
                key.rpartition(":")[2]: value for key, value in element.attributes.items()
            }
            if element.tag == "sheet":
                target = targets[attributes["id"]]
                self.sheets[attributes["name"]] = target[1:] if target[0] == "/" else "xl/" + target
            elif attributes.get("date1904") in ("1", "true"):
                self._epoch -= DAYS_FROM_1900_TO_1904
        self._strings, self._formats = self._shared_strings(), self._date_styles()

    def _read(self, member: str, *tags: str) -> Iterator[Element]:
        if member in self._archive.namelist():
            with self._archive.open(member) as stream:
                yield from elements(stream, self._source, set(tags), self._progress)

    def _shared_strings(self) -> list[str]:
        """Return the workbook's list of texts, to which text cells refer by index."""
        strings = [""]
        for element in self._read("xl/sharedStrings.xml", "si", "t"):
            if element.tag == "si":
                strings.append("")
            elif element.parent != "rPh":  # <rPh> is a pronunciation guide, not cell text.
                strings[-1] += element.text
        return strings

    def _date_styles(self) -> list[str | None]:
        """Return for each style whether it shows a `date`, an `elapsed` time, or neither."""
        kinds: dict[int, str | None] = {
            **dict.fromkeys(DATE_FORMATS, "date"),
            ELAPSED_FORMAT: "elapsed",
        }
        styles = []
        for element in self._read("xl/styles.xml", "numFmt", "xf"):
            number = int(element.attributes.get("numFmtId", 0))
            if element.parent == "numFmts":
                # Leave out text, escapes, and the character after a padding or filling mark.
                code = re.sub(r'"[^"]*"|[\\_*].', "", element.attributes.get("formatCode", ""))
                plain = re.sub(r"\[[^]]*\]|general", "", code, flags=re.I)
                kinds[number] = "date" if re.search("[dyhs]", plain, re.I) else None
                if re.search(r"\[(h+|m+|s+)\]", code, re.I):
                    kinds[number] = "elapsed"
            if element.parent == "cellXfs":
                styles.append(kinds.get(number))
        return styles

    def _value(self, cell: dict[str, str], text: str) -> Any:
        """Return a cell's value from the cell's attributes and its stored text."""
        kind, style = cell.get("t", "n"), int(cell.get("s", 0))
        if kind == "s":
            return self._strings[int(text)]
        if kind != "n" or not text:
            return text
        if style < len(self._formats) and self._formats[style]:
            days = float(text)
            if self._formats[style] == "elapsed" and days < MAX_ELAPSED_DAYS:
                minutes, seconds = divmod(round(days * 86400, 3), 60)
                return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(
                    ".000"
                )
            moment = iso(round((days - self._epoch * (days >= 1)) * 86400, 3))
            return moment if days >= 1 else moment.partition("T")[2]
        return int(text) if text.isdigit() else float(text)

    def rows(self, sheet: str) -> Iterator[NumberedRow]:
        """Yield the number and the cells of each row of a sheet."""
        cells: list[Any] = []
        text, number = "", 0
        for element in self._read(self.sheets[sheet], "row", "c", "v", "t"):
            if element.tag == "row":
                number = int(element.attributes.get("r", number + 1))
                yield number, cells
                cells = []
            elif element.tag == "c":
                column = 0
                for letter in element.attributes.get("r", "").rstrip("0123456789"):
                    column = min(column * 26 + ord(letter) - ord("A") + 1, LAST_COLUMN)
                if text:
                    cells += [""] * (column - 1 - len(cells))
                cells += [self._value(element.attributes, text)] if text or not column else []
                text = ""
            else:
                text += element.text

    def choose_sheet(self, usual: str, role: str) -> str:
        """Return the sheet that is named like the role, or else has the most usual column names.

        Raise InputError if all sheets are empty, or if several fit equally well.
        """
        scores = {}
        for sheet in self.sheets:
            head = [cells for _, cells in islice(self.rows(sheet), HEAD_ROWS) if cells]
            if head:
                usual_names, regular_rows, _ = find_header(head, usual)[1]
                scores[sheet] = sheet.casefold() == role, usual_names, regular_rows > 1
        best = [sheet for sheet, score in scores.items() if score == max(scores.values())]
        if not best:
            raise InputError(tr("{}: the file is empty.", self._source))
        if len(best) > 1:
            raise InputError(
                tr(
                    "{0}: several sheets could be meant ({1}). Name one after the file name, like "
                    "this: {0}|{2}",
                    self._source,
                    some(best),
                    best[0],
                )
            )
        return best[0]


def read_xlsx(path: Path, sheet: str | None, usual: str, role: str, progress: Progress) -> Table:
    """Read the named sheet or, if `sheet` is None, the sheet that best fits the role."""
    try:
        with zipfile.ZipFile(path) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                cause = tr(
                    "{}: this is a ZIP archive, and not a workbook. Unzip it, and give one of its "
                    "files: {}.",
                    path.name,
                    some(archive.namelist()),
                )
                raise InputError(cause)
            book = Workbook(archive, path.name, progress)
            sheet = sheet or book.choose_sheet(usual, role)
            if sheet not in book.sheets:
                cause = tr(
                    "{}: it has no sheet {!r}, only {}.", path.name, sheet, some(book.sheets)
                )
                raise InputError(cause)
            source, rows = f"{path.name} ({sheet})", book.rows(sheet)
            if role == "od":
                return build_od(source, rows, usual, progress)
            return build_table(source, rows, usual)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, LookupError, ValueError, OverflowError):
        raise InputError(
            tr("{}: this is not a readable xlsx workbook. Save it again as xlsx or CSV.", path.name)
        ) from None
