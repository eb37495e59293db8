"""A compact column for millions of cells that repeat a few values, such as a matrix's zones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np

from ..common.arrays import Ints


class CodedColumn(Sequence[Any]):
    """Cell `i` is `values[codes[i]]`."""

    def __init__(self, values: list[Any], codes: Ints) -> None:
        self.values = values
        self.codes = codes

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, (slice, np.ndarray)):
            return CodedColumn(self.values, self.codes[index])
        return self.values[self.codes[index]]

    def __iter__(self) -> Iterator[Any]:
        return map(self.values.__getitem__, self.codes)


def coded(cells: Sequence[Any]) -> CodedColumn:
    """Return a column in its compact form, with the values in the order of their first cells."""
    if isinstance(cells, CodedColumn):
        return cells
    code_of: dict[Any, int] = defaultdict(count().__next__)  # it numbers each new value
    codes = np.fromiter(map(code_of.__getitem__, cells), np.int32, len(cells))
    return CodedColumn(list(code_of), codes)
