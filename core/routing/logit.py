"""Split the trips of each OD pair among its paths, by a path-size logit model."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array, Ragged, pack_keys


def logit_shares(pair: Array, paths: Ragged, cost: Array, totals: Array, scale: float) -> Array:
    """Return each path's share of the trips of its `pair`.

    The paths must be sorted by pair, and within a pair by their `totals`.

    A path's share is proportional to `size * exp(-scale * (total / least total - 1))`. `totals` are
    the paths' costs including their zone connectors. The size is the sum of `cost[arc] / n` over
    the path's arcs, where n paths of the pair use the arc, divided by the sum of their costs.
    """
    path = paths.owners
    arc_cost = cost.take(paths.values)
    keys = pack_keys(pair.take(path), paths.values)
    _, same_arc, users = np.unique(keys, return_inverse=True, return_counts=True)
    size = np.bincount(path, arc_cost / users.take(same_arc)) / np.bincount(path, arc_cost)
    weight = size * np.exp(-scale * (totals / totals[pair.searchsorted(pair)] - 1))
    return weight / np.bincount(pair, weight)[pair]
