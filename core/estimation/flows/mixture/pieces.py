"""Work on the cells of large matrices a piece at a time.

A matrix of 5,000 zones takes 200 MB, and so would each intermediate result of a formula. Those of
a piece stay in the processor's cache, which is also several times as fast.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Callable

import numpy as np

from ....common.arrays import Array, Floats

PIECE_CELLS = 16_000


def pieces(rows: int, width: int = 1) -> Iterator[slice]:
    """Divide some rows, each of `width` cells, into pieces."""
    step = max(PIECE_CELLS // width, 1)
    return (slice(start, start + step) for start in range(0, rows, step))


def fill(result: Floats, formula: Callable[..., Array], *arrays: Floats) -> Floats:
    """Set `result` to `formula(*arrays)`, and return it. It may be one of the flat arrays."""
    for piece in pieces(len(result)):
        result[piece] = formula(*(array[piece] for array in arrays))
    return result


def total(formula: Callable[..., Any], *arrays: Floats) -> Any:
    """Add up what a formula gives for each piece of some arrays, cut along their last axis."""
    each = (formula(*(a[..., piece] for a in arrays)) for piece in pieces(arrays[0].shape[-1]))
    return np.sum(list(each), axis=0)
