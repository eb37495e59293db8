"""Set two surveys' flows side by side, and mark the differences that are beyond their errors."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask
from ...tables.ids import natural
from .errors import LIMIT
from .results import Flows, Key, Line


class Differences(NamedTuple):
    """A row for each OD pair or link of either survey. A flow is NaN where it is not known.

    With a `period`, the flows are of the mean day.
    """

    keys: list[Key]
    before: Floats
    after: Floats
    error: Floats
    lines: list[Line]
    period: str | None = None

    @property
    def change(self) -> Floats:
        return self.after - self.before

    @property
    def marked(self) -> Mask:
        return np.nan_to_num(np.abs(self.change) - LIMIT * self.error) > 0


def _aligned(
    flows: Flows, variance: Floats, keys: list[Key], known: Collection[str] | None
) -> Floats:
    """Return the flow and the variance for each key. With no row, both are 0 for `known` ids."""
    rows = {key: at for at, key in enumerate(flows.keys)}
    values = np.append([flows.flow, variance], [[np.nan, 0]] * 2, axis=1)
    absent = (-1 if known is None or all(i in known for i in key if i) else -2 for key in keys)
    return values[:, np.array([rows.get(*pair) for pair in zip(keys, absent)], int)]


def differences(
    flows: Sequence[Flows],
    variances: Sequence[Floats],
    known: Sequence[Collection[str] | None] = (None, None),
) -> Differences:
    """Compare two tables. `known` holds the zones or sensors of each survey.

    A row that a table lacks has no flow there, unless that survey does not know its ids.
    """
    keys = sorted(
        {key for own in flows for key in own.keys}, key=lambda key: (*map(natural, key), key)
    )
    earlier, later = (
        _aligned(own, variance, keys, ids) for own, variance, ids in zip(flows, variances, known)
    )
    drawn = {key: line for own in flows for key, line in zip(own.keys, own.lines) if line}
    return Differences(
        keys=keys,
        before=earlier[0],
        after=later[0],
        error=np.sqrt(earlier[1] + later[1]),
        lines=[drawn.get(key, []) for key in keys],
    )
