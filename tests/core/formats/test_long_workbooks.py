"""The bulk reader of workbooks gives what the XML parser alone gives, or the same error."""

import zipfile

import numpy as np
import pytest

from pathsight.core.common.errors import Cancelled, InputError
from pathsight.core.common.progress import Progress
from pathsight.core.formats import xlsx, xml_records
from pathsight.core.formats.xlsx_sheets import read_xlsx

ROW = (
    '<row r="{0}" spans="1:5"><c r="A{0}" t="s"><v>{1}</v></c><c r="B{0}" s="1"><v>{2}</v></c>'
    '<c r="C{0}" s="1"/><c r="D{0}"><f>A{0}+1</f><v>{1}</v></c>'
    '<c r="F{0}" t="inlineStr"><is><t>G {1}</t></is></c></row>'
)
# Each replaces some text in a few rows, and then in all rows.
CHANGES = [
    ("", ""),
    ("G ", "a&amp;b&#10;"),
    ("G ", "é\r\n東"),
    ("G ", "\x01"),
    ("G ", "]]>"),
    ("G ", "<![CDATA[</row>]]>"),
    ("<t>G ", "<r><t>a</t></r><r><t>b</t></r><t>"),
    ("<row ", '<!-- <row r="1"><c><v>1</v></c></row> --><row '),
    ("<row ", '<row r="9"/>\n<row '),
    ("</row>", "</row >"),
    ("</row>", ""),
    (' r="', ' q="'),
    (' r="B', ' r="C'),
    (' s="1"><v>4', ' s="2"><v>'),
    (' s="1"><v>4', ' s="1"><v>0.0e'),
    ('t="s"><v>', 't="s"><v>999'),
    ("<v>", '<v xml:space="preserve">'),
]


def workbook(path, rows, start=""):
    strings = "".join(f"<si><t>P{at}</t></si>" for at in range(60))
    strings += "<si><r><t>a</t></r><r><t>b</t></r><rPh><t>c</t></rPh></si><si/>" * 20
    files = {
        "_rels/workbook.xml.rels": '<r><Relationship Id="a" Target="s.xml"/></r>',
        "workbook.xml": '<w><sheet name="log" id="a"/></w>',
        "styles.xml": '<cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs>',
        "sharedStrings.xml": f"<sst>{strings}</sst>",
        "s.xml": f"{start}<worksheet><sheetData>{''.join(rows)}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr("xl/" + name, text)
    return path


def log_rows():
    days = 46000 + np.random.default_rng(0).integers(0, 10**8, 100) / 2000 / 86400
    return [ROW.format(at + 1, at, day) for at, day in enumerate(days.tolist())]


def read(path, progress=None):
    try:
        table = read_xlsx(path, "log", "", "reads", progress or Progress())[0]
    except InputError as error:
        return str(error)
    return repr((table.columns, list(table.rows)))


def by_parser(path, monkeypatch):
    def refuse(*_):
        raise xml_records._CannotCut

    with monkeypatch.context() as patch:
        patch.setattr(xml_records._Cutter, "blocks", refuse)
        return read(path)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(xml_records, "BLOCK_BYTES", 8000)


@pytest.mark.parametrize("changed", [(50, 51, 99), range(100)], ids=["few", "all"])
@pytest.mark.parametrize(("old", "new"), CHANGES)
def test_odd_rows_are_read_as_by_the_parser(tmp_path, monkeypatch, old, new, changed):
    rows = [row.replace(old, new) if at in changed else row for at, row in enumerate(log_rows())]
    path = workbook(tmp_path / "log.xlsx", rows)
    assert read(path) == by_parser(path, monkeypatch)


@pytest.mark.parametrize(
    "start",
    [
        '<?xml version="1.0" encoding="ISO-8859-1"?>',
        '<!DOCTYPE w [<!ENTITY a "b">]>',
        '<!DOCTYPE w [<!ATTLIST c t CDATA "str">]>',
    ],
)
def test_the_start_of_a_file_keeps_its_meaning(tmp_path, monkeypatch, start):
    path = workbook(tmp_path / "log.xlsx", [row.replace("G", "é") for row in log_rows()], start)
    assert read(path) == by_parser(path, monkeypatch)


def test_a_long_sheet_logs_moves_the_bar_and_can_be_cancelled(tmp_path, monkeypatch):
    class Watcher(Progress):
        def __init__(self):
            self.lines, self.fraction = [], 0

        def info(self, message):
            self.lines.append(message)

        def advance(self, fraction):
            self.fraction = fraction

        def cancelled(self):
            return self.fraction > 0.6

    monkeypatch.setattr(xlsx, "ROWS_PER_MESSAGE", 30)
    watcher = Watcher()
    with pytest.raises(Cancelled):
        read(workbook(tmp_path / "log.xlsx", log_rows()), watcher)
    assert watcher.lines[0] == "log.xlsx: 30 rows are read"
    assert watcher.fraction < 0.95
