"""The ways in which people, Windows and spreadsheets save a table. Each maps CSV text to bytes."""

import csv
import gzip
import io
import re


def rewrite(change=lambda rows: rows, before="", after="", encoding="utf-8", **dialect):
    def form(text):
        out = io.StringIO()
        writer = csv.writer(out, **{"lineterminator": "\n", **dialect})
        writer.writerows(change(list(csv.reader(io.StringIO(text)))))
        return (before + out.getvalue() + after).encode(encoding)

    return form


def cells(change):
    return lambda rows: [rows[0], *([change(cell) for cell in row] for row in rows[1:])]


def header(change):
    return lambda rows: [[change(name) for name in rows[0]], *rows[1:]]


def decimals(spell):
    return cells(lambda cell: spell(float(cell)) if re.fullmatch(r"\d+\.\d+", cell) else cell)


def noted(text):
    return lambda rows: [[*rows[0], "remark"], *([*row, text] for row in rows[1:])]


def workbook(text):
    import openpyxl

    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    sheet.append(["A title"])
    sheet.append([])
    for row in csv.reader(io.StringIO(text)):
        sheet.append([float(c) if re.fullmatch(r"[1-9]\d*(\.\d+)?", c) else c for c in row])
    book.save(out)
    return out.getvalue()


FORMS = {
    "bom": rewrite(encoding="utf-8-sig"),
    "utf-16": rewrite(encoding="utf-16", delimiter="\t", lineterminator="\r\n"),
    "utf-16-bare": rewrite(encoding="utf-16-le"),
    "cp1252": rewrite(noted("Straße"), encoding="cp1252"),
    "cp932": rewrite(noted("表道"), encoding="cp932"),
    "cr": rewrite(lineterminator="\r"),
    "no-last-line-end": lambda text: text.rstrip().encode(),
    "semicolons": rewrite(delimiter=";"),
    "pipes": rewrite(delimiter="|"),
    "quote-all": rewrite(quoting=csv.QUOTE_ALL),
    "sep-line": rewrite(delimiter=";", before="sep=;\n"),
    "decimal-comma": rewrite(decimals(lambda value: str(value).replace(".", ",")), delimiter=";"),
    "thousands": rewrite(decimals(lambda value: f"{value:,}")),
    "exponent": rewrite(decimals(lambda value: f"{value:e}")),
    "whole-with-point": rewrite(cells(lambda c: f"{c}.0" if re.fullmatch(r"[1-9]\d*", c) else c)),
    "padding": rewrite(cells(lambda cell: f" {cell} ")),
    "upper-case": rewrite(header(str.upper)),
    "header-words": rewrite(header(lambda name: name.replace("_", " ").title() + " ")),
    "title": rewrite(before="Links, paths and demand\nExported: today, by the model\n\n"),
    "group-header": rewrite(lambda rows: [["Ids", "", "Values"], *rows]),
    "empty-rows": rewrite(lambda rows: [*rows[:2], [], ["  "], *rows[2:]], after=",,\n\n"),
    "trailing-separator": rewrite(lambda rows: [[*row, ""] for row in rows]),
    "index-column": rewrite(lambda rows: [[at - 1 if at else "", *r] for at, r in enumerate(rows)]),
    "reversed-columns": rewrite(lambda rows: [row[::-1] for row in rows]),
    "line-break-in-text": rewrite(noted('two\nlines; "quoted"')),
    "totals": rewrite(after="Total,9\n"),
    "code-fence": rewrite(before="```csv\n", after="```\n"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xlsx": workbook,
}
SUFFIXES = {"gzip": ".csv.gz", "xlsx": ".xlsx"}
