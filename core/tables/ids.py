"""Read, compare and sort the ids of links, nodes, zones and other objects.

An id is always text, so `007` keeps its zeros. Spreadsheets and other programs often change how an
id is written: 12 may become 12.0. `Ids` therefore also accepts another spelling of an id, but only
if exactly one known id fits it.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

from ..common.language import tr
from .table import Table

WHOLE = re.compile(r"(-?\d+)\.0+")
NUMBER = re.compile(r"\+?(-?)0*(\d+?)(?:[.,]0*)?")
EXPONENT = re.compile(r"[+-]?\d(?:\.\d+)?e\+?\d\d?")
DIGITS = re.compile(r"(\d{1,30})")


def id_texts(table: Table, name: str, what: str | None = None) -> list[str]:
    """Return a column of ids as text.

    If `what` is given, it names the id in messages (such as "link id"), and an empty cell is an
    error. If every id with a point is a whole number such as 12.0, the decimals are removed.
    """
    texts = table.texts(name)
    if what and "" in texts:
        raise table.error(texts.index(""), tr("the {} is empty.", what))
    if "." not in "".join(texts):
        return texts
    dotted = {text: WHOLE.fullmatch(text) for text in set(texts) if "." in text}
    whole = {text: match[1] for text, match in dotted.items() if match}
    return [whole.get(text, text) for text in texts] if whole and all(dotted.values()) else texts


def normalise_id(text: str) -> str:
    """Return one form for all spellings of an id, such as 12, 12.0 and 012, or Main and MAIN."""
    text = unicodedata.normalize("NFKC", text).casefold()
    if EXPONENT.fullmatch(text):
        text = f"{float(text):f}"
    number = NUMBER.fullmatch(text)
    return number[1] + number[2] if number else text


def natural(text: str) -> tuple[object, ...]:
    """Return a key for natural sort order, which puts link 2 before link 10."""
    return tuple(int(part) if index % 2 else part for index, part in enumerate(DIGITS.split(text)))


class Ids:
    """Distinct ids, numbered from 0 in the order in which they are given."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.texts = list(texts)
        self.exact = {text: number for number, text in enumerate(self.texts)}

    def __len__(self) -> int:
        return len(self.texts)

    @cached_property
    def _loose(self) -> dict[str, int | None]:
        """Map each normalised id to its number, or to None if several ids share it."""
        numbers: dict[str, int | None] = {}
        for number, key in enumerate(map(normalise_id, self.texts)):
            numbers[key] = None if key in numbers else number
        return numbers

    def find(self, text: str) -> int | None:
        """Return the number of an id, also from another spelling, or None if no single id fits."""
        number = self.exact.get(text)
        return self._loose.get(normalise_id(text)) if number is None else number


def distinct_ids(texts: Sequence[str]) -> Ids:
    """Return the distinct ids among some texts, in natural sort order."""
    return Ids(sorted(set(texts), key=lambda text: (natural(text), text)))


def require_distinct(table: Table, texts: Sequence[str], what: str) -> None:
    """Raise InputError at the first repeated id. `what` names the id in the message."""
    first: dict[str, int] = {}
    for index, text in enumerate(texts):
        if first.setdefault(text, index) != index:
            cause = tr("duplicate {} {!r}; row {} has it too.", what, text, table.rows[first[text]])
            raise table.error(index, cause)
