"""Write an Excel workbook (.xlsx) with the standard library alone.

Not every installation has a library for this, and both front ends should give the same file. Text
is written as text, so ids keep their leading zeros and nothing is taken for a formula.
"""

from __future__ import annotations

import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from html import escape
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f"{SCHEMAS}/spreadsheetml/2006/main"
RELATION = f"{SCHEMAS}/officeDocument/2006/relationships"
CONTENT = "application/vnd.openxmlformats-"
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
LONGEST_TEXT, LONGEST_TITLE = 32_767, 31  # Excel's limits for a cell and for a sheet's name
FIRST_DAY = datetime(1899, 12, 30)  # the day 0 of Excel's dates
WIDTHS = (10, 70)  # the least and the most of a column, in characters, as its first rows need
MEASURED_ROWS = 200
ROWS_AT_ONCE = 2000

# The styles of cells, in the order of `cellXfs`.
PLAIN, HEADING, DECIMAL, PERCENT, MOMENT = range(5)
STYLES = (
    f'<styleSheet xmlns="{MAIN}"><numFmts count="3"><numFmt numFmtId="164" formatCode="#,##0.0"/>'
    '<numFmt numFmtId="165" formatCode="0.0%"/>'
    '<numFmt numFmtId="166" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="5">'
    + "".join(
        f'<xf numFmtId="{form}" fontId="{font}" fillId="0" borderId="0" xfId="0" '
        'applyNumberFormat="1" applyFont="1"/>'
        for form, font in ((0, 0), (0, 1), (164, 0), (165, 0), (166, 0))
    )
    + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/>'
    "</cellStyles></styleSheet>"
)


class Percentage(float):
    """A share that is shown in per cent."""


class Worksheet(NamedTuple):
    """A sheet with a row of headings. A cell is text, a number, a `datetime` or None."""

    title: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Any]]


def _letters(column: int) -> str:
    """Return a column's name, such as A for 0 and AA for 26."""
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


@lru_cache(4096)  # ids and names repeat
def _text(text: str) -> str:
    return escape(NOT_XML.sub("", text[:LONGEST_TEXT]))


def _content(value: Any, style: int = PLAIN) -> str:
    """Return the XML of a cell from after its address on, or an empty text if it has no value."""
    if isinstance(value, str):
        return f's="{style}" t="inlineStr"><is><t xml:space="preserve">{_text(value)}</t></is></c>'
    if isinstance(value, datetime):
        value = (value - FIRST_DAY) / timedelta(days=1)
        style = MOMENT
    elif isinstance(value, float):
        style = PERCENT if isinstance(value, Percentage) else DECIMAL
    if value is None or not math.isfinite(value):
        return ""
    return f's="{style}"><v>{value:.15g}</v></c>'


def _column(letter: str, numbers: list[str], values: Sequence[Any]) -> list[str]:
    """Return the XML of a column's cells in the rows with these numbers."""
    if len(set(map(type, values)) - {type(None)}) == 1:  # equal values then look the same
        contents = map({value: _content(value) for value in set(values)}.__getitem__, values)
    else:
        contents = map(_content, values)
    return [text and f'<c r="{letter}{row}" {text}' for row, text in zip(numbers, contents)]


def _sheet(sheet: Worksheet) -> Iterator[str]:
    rows = iter(sheet.rows)
    first = list(islice(rows, MEASURED_ROWS))
    letters = [*map(_letters, range(len(sheet.headings)))]
    yield (
        f'<worksheet xmlns="{MAIN}"><sheetViews><sheetView workbookViewId="0"><pane ySplit="1" '
        'topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>'
    )
    for at, cells in enumerate(zip(sheet.headings, *first), 1):
        longest = max(len(str(cell)) for cell in cells if isinstance(cell, (str, datetime)))
        width = min(max(longest + 2, WIDTHS[0]), WIDTHS[1])
        yield f'<col min="{at}" max="{at}" width="{width}" customWidth="1"/>'
    yield "</cols><sheetData>"
    titles = zip(letters, (_content(heading, HEADING) for heading in sheet.headings))
    yield '<row r="1">{}</row>'.format("".join(f'<c r="{at}1" {text}' for at, text in titles))
    batch = first
    done = 1
    while batch:
        numbers = list(map(str, range(done + 1, done + len(batch) + 1)))
        columns = [_column(at, numbers, values) for at, values in zip(letters, zip(*batch))]
        yield from (
            f'<row r="{n}">{"".join(cells)}</row>' for n, cells in zip(numbers, zip(*columns))
        )
        done += len(batch)
        batch = list(islice(rows, ROWS_AT_ONCE))
    yield "</sheetData></worksheet>"


def _relations(targets: Sequence[tuple[str, str]]) -> str:
    entries = "".join(
        f'<Relationship Id="rId{at}" Type="{RELATION}/{kind}" Target="{target}"/>'
        for at, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{entries}</Relationships>'


def _titles(sheets: Sequence[Worksheet]) -> list[str]:
    """Return names that Excel accepts: short, distinct, and without certain marks."""
    titles: list[str] = []
    for at, sheet in enumerate(sheets, 1):
        title = re.sub(r"[\[\]:*?/\\']", " ", sheet.title)[:LONGEST_TITLE]
        taken = title.casefold() in map(str.casefold, titles)
        titles.append(f"{title[: LONGEST_TITLE - 4]} {at}" if taken else title)
    return titles


def write_workbook(path: Path, sheets: Sequence[Worksheet]) -> None:
    """Write the sheets. The same sheets always give the same bytes."""
    members = [("worksheet", f"worksheets/sheet{at + 1}.xml") for at in range(len(sheets))]
    members.append(("styles", "styles.xml"))
    types = "".join(
        f'<Override PartName="/xl/{name}" '
        f'ContentType="{CONTENT}officedocument.spreadsheetml.{kind}+xml"/>'
        for kind, name in (("sheet.main", "workbook.xml"), *members)
    )
    listed = "".join(
        f'<sheet name="{_text(title)}" sheetId="{at}" r:id="rId{at}"/>'
        for at, title in enumerate(_titles(sheets), 1)
    )
    parts: dict[str, Iterable[str]] = {
        "[Content_Types].xml": [
            f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
            f'<Default Extension="rels" ContentType="{CONTENT}package.relationships+xml"/>'
            f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>'
        ],
        "_rels/.rels": [_relations([("officeDocument", "xl/workbook.xml")])],
        "xl/workbook.xml": [
            f'<workbook xmlns="{MAIN}" xmlns:r="{RELATION}"><bookViews><workbookView/></bookViews>'
            f"<sheets>{listed}</sheets></workbook>"
        ],
        "xl/_rels/workbook.xml.rels": [_relations(members)],
        "xl/styles.xml": [STYLES],
        **{f"xl/{name}": _sheet(sheet) for (_, name), sheet in zip(members, sheets)},
    }
    with zipfile.ZipFile(path, "w") as book:
        for name, texts in parts.items():
            content = HEAD + "".join(texts)
            book.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
