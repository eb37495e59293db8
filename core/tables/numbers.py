"""Read a column of numbers, or of yes-or-no values.

Numbers may have a decimal point or a decimal comma, and separators between thousands. One decimal
mark applies to a whole column. It is detected from the values; if that is not possible, the user is
asked to set the option 'Decimal mark'.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..common.arrays import Floats, Mask
from ..common.language import tr
from .table import Table

# A space or an apostrophe between thousands, as in 1 234.
SPACING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
# A number such as 1,234, whose mark may be a decimal mark or a thousands separator.
AMBIGUOUS_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# The pattern of a valid number, for each decimal mark.
FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
ANY_MARK_SEPARATORS = (";", "\t", "|")  # those of files that may have decimal commas
ROWS_FOR_MARK = 1000  # the rows in which the other columns are searched for a decimal mark
TRUE = {"1", "true", "t", "yes", "y", "x", "on"}
FALSE = {"", "0", "false", "f", "no", "n", "off"}


def numbers(
    table: Table, name: str, decimal: str = "auto", empty: float | None = None, signed: bool = False
) -> Floats:
    """Return a column as finite floats. Raise InputError at the first cell that is not valid.

    `decimal` is auto, point or comma. An empty cell gets the value `empty`, and is an error if that
    is None. A negative number is an error unless `signed` is set.
    """
    cells = table.columns[name]
    if (values := _plain_numbers(cells, decimal, table.separator)) is not None:
        lacking = np.isnan(values)
        if (empty is not None or not lacking.any()) and (signed or not (values < 0).any()):
            return values if empty is None else np.where(lacking, empty, values)
    texts = table.texts(name)
    cleaned = {text: _plain(text) for text, cell in zip(texts, cells) if isinstance(cell, str)}
    mark = {"point": ".", "comma": ","}.get(decimal) or _decimal_mark(table, name, cleaned, signed)
    parsed = {text: _parse(plain, mark) for text, plain in cleaned.items()}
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


def _plain_numbers(cells: Sequence[Any], decimal: str, separator: str) -> Floats | None:
    """Convert a column quickly, if it holds only floats, or only texts such as -1.5e3.

    An empty text gives NaN. Return None for any other column, and if the decimal mark is in doubt.
    """
    kinds = {float} if isinstance(cells, np.ndarray) else set(map(type, cells))
    if kinds == {str}:
        # Where the separator allows a decimal comma, a value must show that the point is the mark.
        has_point = decimal == "point" or (
            decimal == "auto"
            and (separator not in ANY_MARK_SEPARATORS or _shown_mark(cells[:ROWS_FOR_MARK]) == ".")
        )
        characters = "".join(cells).encode("ascii", "replace")
        if characters.translate(None, b"0123456789eE+-" + (b"." if has_point else b"")):
            return None
        cells = [cell or "nan" for cell in cells] if "" in cells else cells
    elif not kinds <= {int, float}:
        return None
    try:
        values = (
            np.asarray(cells, float) if kinds != {str} else np.fromiter(map(float, cells), float)
        )
    except (ValueError, OverflowError):
        return None
    return None if np.isinf(values).any() else values


def _plain(text: str) -> str:
    """Return a number's text with ASCII signs, and without spaces or apostrophes in it."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return SPACING.sub("", text)


def _parse(text: str, mark: str) -> float | None:
    if not FORMS[mark].fullmatch(text):
        return None
    return float(text.replace("," if mark == "." else ".", "").replace(",", "."))


def _shown_mark(plain_texts: Iterable[str]) -> str | None:
    """Return the decimal mark of the first number that is valid with only one mark, if any."""
    for plain in plain_texts:
        if "." in plain or "," in plain:
            fitting = [mark for mark, form in FORMS.items() if form.fullmatch(plain)]
            if len(fitting) == 1:
                return fitting[0]
    return None


def _decimal_mark(table: Table, name: str, cleaned: dict[str, str], signed: bool) -> str:
    """Return a column's decimal mark. `cleaned` maps each cell's text to its `_plain` form.

    The first value that is valid with only one mark decides. If all values with a mark are like
    1,234, the separator of the file decides where it can. Semicolons go with decimal commas, and
    commas with decimal points. Tabs and pipes go with either, so the other columns must show the
    mark. Coordinates, which are `signed`, have no thousands separators unless they show them. In
    the remaining cases, InputError is raised.
    """
    if mark := _shown_mark(cleaned.values()):
        return mark
    ambiguous = next((t for t, plain in cleaned.items() if AMBIGUOUS_NUMBER.fullmatch(plain)), None)
    if ambiguous is None:
        return "."
    mark = "." if "." in cleaned[ambiguous] else ","
    has_whole_number = any(plain.isdigit() for plain in cleaned.values())
    if mark == "." and (
        table.separator not in ANY_MARK_SEPARATORS or (signed and not has_whole_number)
    ):
        return mark
    elsewhere = {
        _shown_mark(cell for cell in cells[:ROWS_FOR_MARK] if isinstance(cell, str))
        for cells in table.columns.values()
    } - {None}
    if table.separator == ";":
        # A point elsewhere proves little, since such files often have it in their coordinates.
        if elsewhere == {","} or (mark == "," and "." not in elsewhere):
            return ","
    elif table.separator in ANY_MARK_SEPARATORS and elsewhere == {mark}:
        return mark
    cause = tr(
        "{} in the column {!r} may have a decimal mark or a thousands separator. Choose point or "
        "comma with the option 'Decimal mark' (--decimal).",
        table.quote(ambiguous),
        name,
    )
    raise table.error(table.texts(name).index(ambiguous), cause)


def flags(table: Table, name: str) -> Mask:
    """Return a column of yes-or-no values as booleans. Any number except zero means yes."""
    texts = table.texts(name)
    meaning = {}
    for text in dict.fromkeys(texts):
        word = text.casefold()
        number = _parse(text.replace(",", "."), ".")
        if number is None and word not in TRUE | FALSE:
            cause = tr(
                "{} in the column {!r} is neither yes nor no. Use yes or no, true or false, or "
                "1 or 0.",
                table.quote(text),
                name,
            )
            raise table.error(texts.index(text), cause)
        meaning[text] = word in TRUE or bool(number)
    return np.array([meaning[text] for text in texts], bool)
