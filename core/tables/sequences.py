"""Split a cell that holds a sequence of link or node ids, such as `12 13 14` or `[a, b]`.

Programs use many separators and brackets for such lists, and an id may itself contain some of these
characters. `Splitter` is therefore given all known ids, and at first splits only at characters that
occur in none of them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

SEPARATORS = " ;,|>\t\r\n\xa0→/"
WRAPPERS = "[](){}'\""
# How numpy 2 prints a number inside a list, such as `np.int64(12)`.
NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
# Separators that are tried one at a time if the first split gives unknown ids.
FALLBACKS = [
    re.compile(pattern)
    for pattern in (r"\s*(?:-+>|→)\s*", r"\s*;\s*", r"\s*\|\s*", r"\s*,\s*", r"\s+", r"\s*-\s*")
]


class Splitter:
    """Splits sequences of the given ids. `separator` is a character with which to join them."""

    def __init__(self, ids: Sequence[str]) -> None:
        id_characters = set("".join(ids))
        self._ids_have_spaces = " " in id_characters
        self._gap = "\n" if self._ids_have_spaces else " "
        unused_marks = [mark for mark in SEPARATORS + WRAPPERS if mark not in id_characters]
        self._translation = str.maketrans(dict.fromkeys(unused_marks, self._gap))
        self.separator = next((mark for mark in " ;|," if mark not in id_characters), "\t")

    def split(self, cell: str) -> list[str]:
        """Return the ids in a cell, split at every separator or bracket that occurs in no id."""
        text = cell.translate(self._translation)
        if self._ids_have_spaces:
            return [token.strip() for token in text.split(self._gap) if token.strip()]
        return text.split()

    def ascii_translation(self) -> bytes | None:
        """Return a table for `bytes.translate` that puts a space wherever `split` would cut.

        There is none if ids have spaces.
        """
        if self._ids_have_spaces:
            return None
        return bytes(code if self.split(chr(code)) else ord(" ") for code in range(256))

    def readings(self, cell: str) -> Iterator[list[str]]:
        """Yield the result of `split`, and then other splits to try if it has unknown ids."""
        yield self.split(cell)
        cell = NUMPY_SCALAR.sub(r"\1", cell)
        wrapped = cell[:1] + cell[-1:] in ("[]", "()", "{}")
        for text in (cell, cell[1:-1]) if wrapped else (cell,):
            yield self.split(text)
            for pattern in FALLBACKS:
                yield [token.strip("'\" ") for token in pattern.split(text) if token.strip()]
