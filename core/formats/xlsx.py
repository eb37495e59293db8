"""Parse the cells of an xlsx workbook. `xlsx_sheets.py` makes tables of them.

A workbook is a ZIP archive of XML files. They are parsed here because QGIS comes with no library
that returns the cells unchanged. Text stays text, numbers become int or float, and cells that are
formatted as dates or times become ISO 8601 text.
"""

from __future__ import annotations

import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice, repeat
from typing import Any, Callable, Optional

import numpy as np

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import require_within
from ..common.progress import Progress, Stage, some
from ..tables.moments import SPREADSHEET_EPOCH_DAYS, iso
from ..tables.times import SERIALS
from .grid import HEAD_ROWS, NumberedRow, find_header
from .markup import Element, elements
from .xml_records import Records, records

# The ids of the built-in number formats that show a date or a time of day.
DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)}
# Those that show only a time, or a duration. There, 1.05 days are 01:12 on the next day.
TIME_FORMATS = {*range(18, 22), *range(32, 36), 45, 46, 47}
# A "duration" of this many days is a date of this century whose cell has the wrong format.
MAX_ELAPSED_DAYS = SERIALS[0]
DAYS_FROM_1900_TO_1904 = 1462  # Some workbooks count their days from 1904.
LAST_COLUMN = 16384  # A sheet cannot have more columns.
LARGE_BYTES = 20_000_000  # The log tells of a workbook that is larger than this when unpacked.
ROWS_PER_MESSAGE = 200_000
# The attributes and the stored text of each cell of a row. An empty cell is None.
StoredCells = list[Optional[tuple[dict[str, str], str]]]


def _strings(found: Iterable[Element]) -> Iterator[str]:
    """Yield the workbook's texts, to which text cells refer by index."""
    text = ""
    for element in found:
        if element.tag == "si":
            yield text
            text = ""
        elif element.parent != "rPh":  # <rPh> is a pronunciation guide, not cell text.
            text += element.text


def _twin_strings(sample: list[Element], texts: dict[str, Sequence[str]]) -> Sequence[str]:
    return texts[" ".join(_strings(sample))]


def _stored_rows(found: Iterable[Element]) -> Iterator[tuple[str | None, StoredCells]]:
    """Yield each row's number, if it states one, and its cells."""
    cells: StoredCells = []
    text = ""
    for element in found:
        if element.tag == "row":
            yield element.attributes.get("r"), cells
            cells = []
        elif element.tag == "c":
            column = 0
            for letter in element.attributes.get("r", "").rstrip("0123456789"):
                column = min(column * 26 + ord(letter) - ord("A") + 1, LAST_COLUMN)
            if text:
                cells += [None] * (column - 1 - len(cells)) + [(element.attributes, text)]
            elif not column:
                cells.append(None)
            text = ""
        else:
            text += element.text


def _number(text: str) -> float:
    return int(text) if text.isdigit() else float(text)


class Workbook:
    """An open workbook. `sheets` maps the name of each sheet to its file in the archive."""

    def __init__(self, archive: zipfile.ZipFile, source: str, progress: Progress) -> None:
        self._archive = archive
        self._source = source
        self._progress = progress
        size = sum(member.file_size for member in archive.infolist())
        require_within(source, "bytes", size)
        if size > LARGE_BYTES:
            text = tr("Reading the workbook {}, which is {:,.0f} MB unpacked", source, size / 1e6)
            progress.info(text)
        self._members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        book = self._related("").get("officeDocument", "xl/workbook.xml")
        targets = self._related(book)
        self.sheets: dict[str, str] = {}
        self._epoch = SPREADSHEET_EPOCH_DAYS
        for element in self._read(book, "sheet", "workbookPr"):
            attributes = {
                key.rpartition(":")[2]: value for key, value in element.attributes.items()
            }
            if element.tag == "sheet":
                self.sheets[attributes["name"]] = targets[attributes["id"]]
            elif attributes.get("date1904") in ("1", "true"):
                self._epoch -= DAYS_FROM_1900_TO_1904
        texts = targets.get("sharedStrings", self._members.get("xl/sharedstrings.xml", ""))
        self._strings_share = self._size(texts) / max(size, 1)  # of the progress bar
        strings = Records(tag="si", tags={"si", "t"}, read=_strings, read_twins=_twin_strings)
        stage = Stage(progress, 0, self._strings_share)
        self._strings = list(self._records(texts, strings, stage))
        self._formats = self._date_styles(targets.get("styles", "xl/styles.xml"))

    def _related(self, part: str) -> dict[str, str]:
        """Return the files to which a part refers, by their ids and by their kinds.

        The names of parts may be in any letter case. The part with no name is the whole archive.
        """
        folder, name = posixpath.split(part)
        listing = self._members.get(posixpath.join(folder, "_rels", f"{name}.rels").lower(), "")
        found = {}
        for element in self._read(listing, "Relationship"):
            own = element.attributes
            target = posixpath.normpath(posixpath.join("/", folder, own["Target"])).lstrip("/")
            for key in (own["Id"], own.get("Type", "").rpartition("/")[2]):
                found[key] = self._members.get(target.lower(), target)
        return found

    def _read(self, member: str, *tags: str) -> Iterator[Element]:
        if member in self._archive.namelist():
            with self._archive.open(member) as stream:
                yield from elements(stream, self._source, set(tags), self._progress)

    def _size(self, member: str) -> int:
        return sum(info.file_size for info in self._archive.infolist() if info.filename == member)

    def _records(self, member: str, kind: Records, progress: Progress) -> Iterator[Any]:
        if member in self._archive.namelist():
            with self._archive.open(member) as stream:
                yield from records(stream, self._size(member), kind, self._source, progress)

    def _date_styles(self, member: str) -> list[str | None]:
        """Return for each style whether it shows a `date`, an `elapsed` time, or neither."""
        kinds: dict[int, str | None] = {
            **dict.fromkeys(DATE_FORMATS, "date"),
            **dict.fromkeys(TIME_FORMATS, "elapsed"),
        }
        styles = []
        for element in self._read(member, "numFmt", "xf"):
            number = int(element.attributes.get("numFmtId", 0))
            if element.parent == "numFmts":
                # Leave out text, escapes, and the character after a padding or filling mark.
                code = re.sub(r'"[^"]*"|[\\_*].', "", element.attributes.get("formatCode", ""))
                plain = re.sub(r"\[[^]]*\]|general", "", code, flags=re.I)
                kinds[number] = "date" if re.search("[dyhs]", plain, re.I) else None
                is_time_alone = kinds[number] and not re.search("[dy]", plain, re.I)
                if is_time_alone or re.search(r"\[(h+|m+|s+)\]", code, re.I):
                    kinds[number] = "elapsed"
            if element.parent == "cellXfs":
                styles.append(kinds.get(number))
        return styles

    def _date(self, text: str) -> str:
        days = float(text)
        moment = iso(round((days - self._epoch * (days >= 1)) * 86400, 3))
        return moment if days >= 1 else moment.partition("T")[2]

    def _dates(self, texts: Sequence[str]) -> list[str]:
        """Return what `_date` does for each text, far more quickly."""
        days = np.array(list(map(float, texts)))
        days[~((days > SERIALS[0]) & (days < SERIALS[1]))] = 0
        exact = (days - self._epoch) * 86400 * 1000
        moments = exact.round().astype(np.int64).astype("datetime64[ms]")
        dates = list(map(datetime.isoformat, moments.tolist()))
        # Near half a millisecond, the two ways of rounding may differ.
        for at in np.flatnonzero((days == 0) | (np.abs(exact % 1 - 0.5) < 0.01)).tolist():
            dates[at] = self._date(texts[at])
        return dates

    def _elapsed(self, text: str) -> str:
        if not (days := float(text)) < MAX_ELAPSED_DAYS:
            return self._date(text)
        minutes, seconds = divmod(round(days * 86400, 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")

    def _string(self, text: str) -> str:
        return self._strings[int(text)]

    def _converter(self, cell: dict[str, str]) -> Callable[[str], Any]:
        """Return the function that gives the value of a cell with these attributes."""
        kind = cell.get("t", "n")
        style = int(cell.get("s", 0))
        if kind != "n":
            return self._string if kind == "s" else str
        if style < len(self._formats) and self._formats[style]:
            return self._elapsed if self._formats[style] == "elapsed" else self._date
        return _number

    def _column(self, cell: dict[str, str], texts: Sequence[str]) -> Iterable[Any]:
        convert = self._converter(cell)
        is_date = convert == self._date or (
            convert == self._elapsed and min(map(float, texts)) >= MAX_ELAPSED_DAYS
        )
        return self._dates(texts) if is_date else map(convert, texts)

    def _rows(self, found: Iterable[Element]) -> Iterator[tuple[str | None, list[Any]]]:
        for number, cells in _stored_rows(found):
            yield number, [self._converter(cell[0])(cell[1]) if cell else "" for cell in cells]

    def _twin_rows(
        self, sample: list[Element], texts: dict[str, Sequence[str]]
    ) -> Iterator[tuple[str | None, list[Any]]]:
        (number, cells), *others = _stored_rows(sample)
        if others or not any(cells):
            raise KeyError(number)
        columns = [self._column(cell[0], texts[cell[1]]) if cell else repeat("") for cell in cells]
        return zip(repeat(None) if number is None else texts[number], map(list, zip(*columns)))

    def rows(self, sheet: str, moves_bar: bool = True) -> Iterator[NumberedRow]:
        """Yield the number and the cells of each row of a sheet."""
        kind = Records(
            tag="row", tags={"row", "c", "v", "t"}, read=self._rows, read_twins=self._twin_rows
        )
        stage = Stage(self._progress, self._strings_share, 1 if moves_bar else self._strings_share)
        number = 0
        for count, (stated, cells) in enumerate(self._records(self.sheets[sheet], kind, stage), 1):
            number = number + 1 if stated is None else int(stated)
            if count % ROWS_PER_MESSAGE == 0:
                stage.info(tr("{}: {:,} [row is|rows are] read", self._source, count))
            yield number, cells

    def choose_sheet(self, usual: str, role: str) -> str:
        """Return the sheet that is named like the role, or else has the most usual column names.

        Raise InputError if all sheets are empty, or if several fit equally well.
        """
        scores = {}
        for sheet in self.sheets:
            head = [cells for _, cells in islice(self.rows(sheet, False), HEAD_ROWS) if cells]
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
