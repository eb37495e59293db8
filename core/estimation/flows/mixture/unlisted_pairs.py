"""Choose the OD pairs with no listed path that get a row in the tables.

The walks give nearly every pair of zones some flow, but most of these flows are tiny.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.language import tr
from ....common.progress import Progress
from ....network.zones.pair_sample import threshold_for
from ..estimate import FlowColumns
from .constants import MOST_UNLISTED_PAIRS, NEGLIGIBLE_SHARE


class UnlistedPairs(NamedTuple):
    """Some cells of the flattened OD matrix. A flow under `least` is rounded up to it."""

    cells: Ints
    least: float = 0.0

    def rounded(self, flows: FlowColumns) -> FlowColumns:
        """Round the flows of some pairs, of which these are the last."""
        added = np.maximum(self.least - flows.estimate, 0)
        added[: len(added) - len(self.cells)] = 0
        return flows._replace(
            estimate=(flows.estimate + added).round(6), error=np.hypot(flows.error, added).round(6)
        )


def unlisted_pairs(by_pair: Floats, listed: Ints, progress: Progress) -> UnlistedPairs:
    """Return the cells that are not `listed`, less the negligible ones.

    If they are too many, the small flows are rounded by carrying the remainder on to the next cell
    (bucket rounding). This keeps the total of each origin, and on average that of any set of pairs.
    """
    flow = by_pair.copy()
    flow[listed] = 0
    small = flow[flow < 0.5]
    small.sort()
    negligible = small.cumsum().searchsorted(NEGLIGIBLE_SHARE * by_pair.sum(), "right")
    has_row = flow >= (small[negligible] if negligible < len(small) else 0.5)
    del small
    if np.count_nonzero(has_row) <= MOST_UNLISTED_PAIRS:
        return UnlistedPairs(np.flatnonzero(has_row))
    least = threshold_for(flow, MOST_UNLISTED_PAIRS)
    has_row = flow >= least
    flow[has_row] = 0
    running = flow.cumsum(out=flow)
    has_row[running.searchsorted(np.arange(least / 2, running[-1], least))] = True
    text = tr(
        "Too many OD pairs have a flow to give each a row. So flows under {:.2g} vehicles on pairs "
        "with no listed path are rounded, to that number or to 0. The totals stay the same.",
        least,
    )
    progress.note(text)
    return UnlistedPairs(np.flatnonzero(has_row), least)
