"""Split a cell into ids, and join ids into a cell. What occurs inside an id separates nothing."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

SEPARATORS = " ;,|>\t\r\n\xa0→/"
WRAPPERS = "[](){}'\""
NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
FALLBACKS = [
    re.compile(pattern)
    for pattern in (r"\s*(?:-+>|→)\s*", r"\s*;\s*", r"\s*\|\s*", r"\s*,\s*", r"\s+", r"\s*-\s*")
]


class Splitter:
    def __init__(self, ids: Sequence[str]) -> None:
        inside = set("".join(ids))
        self._spaced = " " in inside
        self._gap = "\n" if self._spaced else " "
        free = [mark for mark in SEPARATORS + WRAPPERS if mark not in inside]
        self._table = str.maketrans(dict.fromkeys(free, self._gap))
        self.separator = next((mark for mark in " ;|," if mark not in inside), "\t")

    def split(self, cell: str) -> list[str]:
        """Return the likeliest reading."""
        text = cell.translate(self._table)
        if self._spaced:
            return [token.strip() for token in text.split(self._gap) if token.strip()]
        return text.split()

    def readings(self, cell: str) -> Iterator[list[str]]:
        """Yield the likeliest reading, then others for when it has unknown ids."""
        yield self.split(cell)
        cell = NUMPY_SCALAR.sub(r"\1", cell)
        wrapped = cell[:1] + cell[-1:] in ("[]", "()", "{}")
        for text in (cell, cell[1:-1]) if wrapped else (cell,):
            yield self.split(text)
            for pattern in FALLBACKS:
                yield [token.strip("'\" ") for token in pattern.split(text) if token.strip()]
