"""Find the arcs whose volumes follow from the sensors' volumes, whatever routes drivers take.

At a junction where no trip starts or ends, as many vehicles leave as arrive. So if all its arcs but
one are known, that one is known too. The two directions of a plain road count as two junctions.
"""

from __future__ import annotations

import numpy as np

from ....common.arrays import Mask, adjacency, sum_by
from .roads import WalkGraph


def known_by_balance(roads: WalkGraph, watched: Mask) -> Mask:
    """Mark the open arcs that are `watched`, or whose volume follows from those that are."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    size, (before, after) = roads.size, roads.turns
    turns_back = roads.arcs[before] ^ 1 == roads.arcs[after]
    kept = ~turns_back | (np.bincount(before, minlength=size)[before] == 1)
    # Each arc has two ends. A junction is a set of ends that turns join: heads first, then tails.
    joins = adjacency(before[kept], size + after[kept], 2 * size)
    count, junction = connected_components(joins, directed=False)
    ends_in_zones = roads.stops[0][roads.in_zone[1]], size + roads.starts[0][roads.in_zone[0]]
    is_closed = np.bincount(junction, minlength=count) > 1
    is_closed[junction[np.concatenate(ends_in_zones)]] = False
    known = watched.copy()
    while True:
        unknown = sum_by(junction, np.tile(~known, 2), count)
        follows = ~known & (is_closed & (unknown == 1))[junction].reshape(2, size).any(axis=0)
        if not follows.any():
            return known
        known |= follows
