"""Set two surveys' flows side by side, and mark the differences that are beyond their errors.

The surveys are taken as independent, so the variance of a difference is the sum of the two.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask
from ...tables.ids import natural
from .results import Flows, Key

LIMIT = 1.96  # standard errors: chance takes one in twenty unchanged flows beyond this


class Differences(NamedTuple):
    """A row for each OD pair or link of either survey. A flow is NaN where it is not known."""

    keys: list[Key]
    before: Floats
    after: Floats
    error: Floats
    lines: list[list[Floats]]

    @property
    def change(self) -> Floats:
        return self.after - self.before

    @property
    def marked(self) -> Mask:
        return np.nan_to_num(np.abs(self.change) - LIMIT * self.error) > 0


def _aligned(flows: Flows, keys: list[Key], known: Collection[str] | None) -> Floats:
    """Return the flow and the variance for each key. With no row, both are 0 for `known` ids."""
    rows = {key: at for at, key in enumerate(flows.keys)}
    values = np.append([flows.flow, flows.variance], [[np.nan, 0]] * 2, axis=1)
    absent = (-1 if known is None or all(i in known for i in key if i) else -2 for key in keys)
    return values[:, np.array([rows.get(*pair) for pair in zip(keys, absent)], int)]


def differences(
    before: Flows, after: Flows, known: tuple[Collection[str], Collection[str]] | None = None
) -> Differences:
    """Compare two tables. `known` holds the zones or sensors of each survey.

    A row that a table lacks has no flow there, unless that survey does not know its ids.
    """
    keys = sorted({*before.keys, *after.keys}, key=lambda key: (*map(natural, key), key))
    earlier, later = (
        _aligned(flows, keys, ids) for flows, ids in zip((before, after), known or (None, None))
    )
    drawn = {k: line for f in (before, after) for k, line in zip(f.keys, f.lines) if line}
    error = np.sqrt(earlier[1] + later[1])
    return Differences(
        keys=keys,
        before=earlier[0],
        after=later[0],
        error=error,
        lines=[drawn.get(key, []) for key in keys],
    )
