"""Read a sheet of an xlsx workbook. QGIS ships no library that leaves its cells as they are."""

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
from .grid import HEAD_ROWS, NumberedRow, build_table, find_header
from .markup import Element, elements
from .sheets import build_od

DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)}  # built in
LAST_COLUMN = 16384


class Workbook:
    def __init__(self, archive: zipfile.ZipFile, source: str, progress: Progress) -> None:
        self._archive, self._source, self._progress = archive, source, progress
        require_within(source, "bytes", sum(member.file_size for member in archive.infolist()))
        targets = {
            link.attributes["Id"]: link.attributes["Target"]
            for link in self._read("xl/_rels/workbook.xml.rels", "Relationship")
        }
        self.sheets: dict[str, str] = {}
        self._epoch = SPREADSHEET_EPOCH_DAYS
        for element in self._read("xl/workbook.xml", "sheet", "workbookPr"):
            given = {key.rpartition(":")[2]: value for key, value in element.attributes.items()}
            if element.tag == "sheet":
                target = targets[given["id"]]
                self.sheets[given["name"]] = target[1:] if target[0] == "/" else "xl/" + target
            elif given.get("date1904") in ("1", "true"):
                self._epoch -= 1462
        self._strings, self._formats = self._shared_strings(), self._date_styles()

    def _read(self, member: str, *tags: str) -> Iterator[Element]:
        if member in self._archive.namelist():
            with self._archive.open(member) as stream:
                yield from elements(stream, self._source, set(tags), self._progress)

    def _shared_strings(self) -> list[str]:
        strings = [""]
        for element in self._read("xl/sharedStrings.xml", "si", "t"):
            if element.tag == "si":
                strings.append("")
            elif element.parent != "rPh":  # a pronunciation
                strings[-1] += element.text
        return strings

    def _date_styles(self) -> list[str | None]:
        """Return for each style whether it shows a `date`, an `elapsed` time, or neither."""
        kinds: dict[int, str | None] = {**dict.fromkeys(DATE_FORMATS, "date"), 46: "elapsed"}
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
        kind, style = cell.get("t", "n"), int(cell.get("s", 0))
        if kind == "s":
            return self._strings[int(text)]
        if kind != "n" or not text:
            return text
        if style < len(self._formats) and self._formats[style]:
            days = float(text)
            if self._formats[style] == "elapsed" and days < 41:
                minutes, seconds = divmod(round(days * 86400, 3), 60)
                return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(
                    ".000"
                )
            moment = iso(round((days - self._epoch * (days >= 1)) * 86400, 3))
            return moment if days >= 1 else moment.partition("T")[2]
        return int(text) if text.isdigit() else float(text)

    def rows(self, sheet: str) -> Iterator[NumberedRow]:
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

    def likeliest(self, usual: str, hint: str) -> str:
        """Return the sheet with most usual column names, or else the one named like `hint`."""
        scores = {}
        for sheet in self.sheets:
            head = [cells for _, cells in islice(self.rows(sheet), HEAD_ROWS) if cells]
            if head:
                known, regular, _ = find_header(head, usual)[1]
                scores[sheet] = sheet.casefold() == hint, known, regular > 1
        best = [sheet for sheet, score in scores.items() if score == max(scores.values())]
        if not best:
            raise InputError(tr("{}: the file is empty.", self._source))
        if len(best) > 1:
            raise InputError(
                tr(
                    "{0}: several sheets could be meant ({1}). Name one: {0}|{2}",
                    self._source,
                    some(best),
                    best[0],
                )
            )
        return best[0]


def read_xlsx(path: Path, sheet: str | None, usual: str, hint: str, progress: Progress) -> Table:
    try:
        with zipfile.ZipFile(path) as archive:
            book = Workbook(archive, path.name, progress)
            sheet = sheet or book.likeliest(usual, hint)
            if sheet not in book.sheets:
                cause = tr(
                    "{}: it has no sheet {!r}, only {}.", path.name, sheet, some(book.sheets)
                )
                raise InputError(cause)
            source, rows = f"{path.name} ({sheet})", book.rows(sheet)
            if hint == "od":
                return build_od(source, rows, usual, progress)
            return build_table(source, rows, usual)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, LookupError, ValueError, OverflowError):
        raise InputError(tr("{}: this is not a readable xlsx workbook.", path.name)) from None
