"""Ids are text. Other spellings of an id match it where only one id can be meant."""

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
    """Return a column of ids. With `what`, the name of such an id, none may be empty.

    Where a program has written all numbers as 12.0, the id is 12.
    """
    texts = table.texts(name)
    if what and "" in texts:
        raise table.error(texts.index(""), tr("the {} is empty.", what))
    dotted = {text: WHOLE.fullmatch(text) for text in set(texts) if "." in text}
    whole = {text: match[1] for text, match in dotted.items() if match}
    return [whole.get(text, text) for text in texts] if whole and all(dotted.values()) else texts


def loose(text: str) -> str:
    """Return what the spellings of an id share: 12, 12.0 and 012, or Main and MAIN."""
    text = unicodedata.normalize("NFKC", text).casefold()
    if EXPONENT.fullmatch(text):
        text = f"{float(text):f}"
    number = NUMBER.fullmatch(text)
    return number[1] + number[2] if number else text


def natural(text: str) -> tuple[object, ...]:
    """A sort key that puts link 2 before link 10."""
    return tuple(int(part) if at % 2 else part for at, part in enumerate(DIGITS.split(text)))


class Ids:
    """Numbers some distinct ids in the order given."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.texts = list(texts)
        self.exact = {text: number for number, text in enumerate(self.texts)}

    def __len__(self) -> int:
        return len(self.texts)

    @cached_property
    def _loose(self) -> dict[str, int | None]:
        numbers: dict[str, int | None] = {}
        for number, key in enumerate(map(loose, self.texts)):
            numbers[key] = None if key in numbers else number
        return numbers

    def find(self, text: str) -> int | None:
        number = self.exact.get(text)
        return self._loose.get(loose(text)) if number is None else number


def distinct_ids(texts: Sequence[str]) -> Ids:
    return Ids(sorted(set(texts), key=lambda text: (natural(text), text)))


def require_distinct(table: Table, texts: Sequence[str], what: str) -> None:
    first: dict[str, int] = {}
    for index, text in enumerate(texts):
        if first.setdefault(text, index) != index:
            cause = tr("duplicate {} {!r}; row {} has it too.", what, text, table.rows[first[text]])
            raise table.error(index, cause)
