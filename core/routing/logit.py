"""Split the trips of each OD pair among its paths, by a path-size logit model."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints, Ragged, pack_keys, sum_by


def logit_shares(pair: Ints, paths: Ragged, cost: Floats, totals: Floats, scale: float) -> Floats:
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
    size = sum_by(path, arc_cost / users.take(same_arc)) / sum_by(path, arc_cost)
    weight = size * np.exp(-scale * (totals / totals[pair.searchsorted(pair)] - 1))
    return weight / sum_by(pair, weight)[pair]
