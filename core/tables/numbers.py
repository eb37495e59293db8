"""Numbers and flags as people and spreadsheets write them. A column has one decimal mark."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from .table import Table

SPACING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a decimal or a thousand
FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
TRUE, FALSE = {"1", "true", "t", "yes", "y", "x", "on"}, {"", "0", "false", "f", "no", "n", "off"}


def numbers(
    table: Table, name: str, decimal: str = "auto", empty: float | None = None, signed: bool = False
) -> Array:
    """Return a column of finite numbers. An empty cell is an error, or stands for `empty`."""
    cells, texts = table.columns[name], table.texts(name)
    spelled = {text: _plain(text) for text, cell in zip(texts, cells) if isinstance(cell, str)}
    mark = {"point": ".", "comma": ","}.get(decimal) or _decimal_mark(table, name, spelled)
    parsed = {text: _parse(plain, mark) for text, plain in spelled.items()}
    values = np.array(
        [
            parsed[text]
            if isinstance(cell, str)
            else cell
            if isinstance(cell, (int, float))
            else None
            for text, cell in zip(texts, cells)
        ],
        float,
    )
    for index in np.flatnonzero(~np.isfinite(values) | ((values < 0) & (not signed))).tolist():
        shown = table.quote(texts[index])
        if np.isfinite(values[index]):
            raise table.error(index, tr("{} in the column {!r} is negative.", shown, name))
        if texts[index]:
            raise table.error(index, tr("{} in the column {!r} is not a number.", shown, name))
        if empty is None:
            raise table.error(index, tr("the column {!r} is empty; it needs a number.", name))
        values[index] = empty
    return values


def _plain(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return SPACING.sub("", text)


def _parse(text: str, mark: str) -> float | None:
    if not FORMS[mark].fullmatch(text):
        return None
    return float(text.replace("," if mark == "." else ".", "").replace(",", "."))


def _decimal_mark(table: Table, name: str, spelled: dict[str, str]) -> str:
    """Take the mark from a value that reads one way only, or else from the field separator."""
    doubtful = None
    for text, plain in spelled.items():
        if EITHER_WAY.fullmatch(plain):
            doubtful = doubtful or text
        elif "." in plain or "," in plain:
            fitting = [mark for mark, form in FORMS.items() if form.fullmatch(plain)]
            if len(fitting) == 1:
                return fitting[0]
    if doubtful is None:
        return "."
    mark = "." if "." in spelled[doubtful] else ","
    some_whole = any(plain.isdigit() for plain in spelled.values())
    if (mark == ",") == (table.separator == ";") or (mark == "." and not some_whole):
        return mark
    cause = tr(
        "{} in the column {!r} may be a decimal or a thousand. "
        "Choose point or comma with the option 'Decimal mark' (--decimal).",
        table.quote(doubtful),
        name,
    )
    raise table.error(table.texts(name).index(doubtful), cause)


def flags(table: Table, name: str) -> Array:
    """Return a column of yes or no. Any number but zero is a yes."""
    texts = table.texts(name)
    meaning = {}
    for text in dict.fromkeys(texts):
        word, number = text.casefold(), _parse(text.replace(",", "."), ".")
        if number is None and word not in TRUE | FALSE:
            cause = tr("{} in the column {!r} is neither yes nor no.", table.quote(text), name)
            raise table.error(texts.index(text), cause)
        meaning[text] = word in TRUE or bool(number)
    return np.array([meaning[text] for text in texts], bool)
