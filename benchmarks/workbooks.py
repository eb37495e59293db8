"""Write a long log as a workbook, in the markup that usual programs write, and time its estimate.

The XML is written directly, because a spreadsheet library takes minutes for a million rows.
"""

from __future__ import annotations

import zipfile
from pathlib import Path

import pandas
from commands import Figures, command, scratch, timing
from surveys import TrialTraffic

READS = 1_000_000
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'
RELATION = f"{SCHEMAS}/officeDocument/2006/relationships"
CONTENT = "application/vnd.openxmlformats-"
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n'
# For each program: the further attributes of a row, and the ends of a text, a number and a date.
MARKUP = {
    "excel": (' spans="1:3" x14ac:dyDescent="0.25"', ' t="s"><v>{}</v>', "><v>{}</v>", ' s="1">'),
    "openpyxl": ("", ' t="s"><v>{}</v>', ' t="n"><v>{}</v>', ' s="1" t="n">'),
    "inline": ("", ' t="inlineStr"><is><t>{}</t></is>', "><v>{}</v>", ' s="1">'),
    "libreoffice": (
        ' customFormat="false" ht="12.8" hidden="false" customHeight="false" outlineLevel="0"'
        ' collapsed="false"',
        ' s="0" t="s"><v>{}</v>',
        ' s="0" t="n"><v>{}</v>',
        ' s="1" t="n">',
    ),
}


def _package(sheet: str, strings: str) -> dict[str, str]:
    """Return the files of a workbook with one sheet, in which style 1 shows a date and time."""
    parts = {"worksheet": "worksheets/sheet1", "styles": "styles", "sharedStrings": "sharedStrings"}
    relations = f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{{}}</Relationships>'
    relation = f'<Relationship Id="{{0}}" Type="{RELATION}/{{0}}" Target="{{1}}.xml"/>'
    types = "".join(
        f'<Override PartName="/xl/{file}.xml" '
        f'ContentType="{CONTENT}officedocument.spreadsheetml.{kind}+xml"/>'
        for kind, file in {**parts, "sheet.main": "workbook"}.items()
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{SCHEMAS}/package/2006/content-types"><Default '
        f'Extension="rels" ContentType="{CONTENT}package.relationships+xml"/>{types}</Types>',
        "_rels/.rels": relations.format(relation.format("officeDocument", "xl/workbook")),
        "xl/_rels/workbook.xml.rels": relations.format(
            "".join(relation.format(*part) for part in parts.items())
        ),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATION}"><sheets>'
        '<sheet name="Sheet1" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        "xl/styles.xml": f'<styleSheet {MAIN}><cellXfs count="2"><xf numFmtId="0"/>'
        '<xf numFmtId="22" applyNumberFormat="1"/></cellXfs></styleSheet>',
        "xl/sharedStrings.xml": f"<sst {MAIN}>{strings}</sst>",
        "xl/worksheets/sheet1.xml": f'<worksheet {MAIN} xmlns:x14ac="http://schemas.microsoft.com'
        f'/office/spreadsheetml/2009/9/ac"><sheetData>{sheet}</sheetData></worksheet>',
    }


def write_workbook(log: pandas.DataFrame, path: Path, program: str = "excel") -> None:
    """Write a table of texts, numbers and times. The texts must need no XML escapes."""
    attributes, text, number, date = MARKUP[program]
    strings: dict[str, int] = {}

    def stored(texts: list[str]) -> list[str] | list[int]:
        return (
            texts if program == "inline" else [strings.setdefault(t, len(strings)) for t in texts]
        )

    def row(ends: list[str]) -> str:
        cells = (
            f'<c r="{chr(ord("A") + at)}{{0}}"{end.format(f"{{{at + 1}}}")}</c>'
            for at, end in enumerate(ends)
        )
        return f'<row r="{{0}}"{attributes}>{"".join(cells)}</row>'

    header = row([text] * log.shape[1]).format(1, *stored(list(log)))
    ends = []
    columns = []
    for _, cells in log.items():
        if cells.dtype.kind == "M":
            ends.append(date + "<v>{}</v>")
            days = (cells - pandas.Timestamp("1899-12-30")) / pandas.Timedelta(days=1)
            columns.append(days.tolist())
        else:
            numeric = cells.dtype.kind in "if"
            ends.append(number if numeric else text)
            columns.append(cells.tolist() if numeric else stored(cells.tolist()))
    sheet = header + "".join(map(row(ends).format, range(2, len(log) + 2), *columns))
    files = _package(sheet, "".join(map("<si><t>{}</t></si>".format, strings)))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, DECLARATION + content)


def trial_log(name: str, layout: str) -> tuple[TrialTraffic, pandas.DataFrame]:
    """Return a trial's traffic, and a log of about a million of its reads."""
    traffic = TrialTraffic(name, layout, READS / len(TrialTraffic(name, layout).reads()))
    reads = traffic.reads()
    time = pandas.Timestamp("2026-01-05") + pandas.to_timedelta(reads["time"].round(3), "s")
    return traffic, reads.assign(plate="AB-" + reads["plate"].astype(str), time=time)


def workbook(name: str, layout: str) -> Figures:
    """Time an estimate from a workbook of a million reads, whose times have milliseconds."""
    traffic, log = trial_log(name, layout)
    with scratch() as out:
        write_workbook(log, out / "reads.xlsx")
        given = {"links": traffic.folder / "links.csv", "paths": traffic.folder / "paths.csv.gz"}
        figures = command(
            out, "estimate", **given, sensors=traffic.layout, reads=out / "reads.xlsx"
        )
    text = "{reads:,} reads at {sensors:,} sensors".format(**figures)
    return {"task": "`pathsight estimate` from a workbook", "result": text, **timing(figures)}
