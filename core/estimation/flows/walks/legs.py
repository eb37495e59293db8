"""Find the shortest paths between many pairs of vertices, most of which are close together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....common.arrays import Floats, Ints, Ragged, joined
from ....common.progress import Progress, stages
from ....routing.trees import paths_from_roots

SEARCH_CELLS = 1_000_000  # vertices of the trees that are held at once


def shortest_legs(
    graph: Any, start: Ints, end: Ints, limits: Sequence[float], progress: Progress
) -> tuple[Floats, Ragged]:
    """Return the cost from each `start` to its `end`, and the vertices after the start.

    A leg with no way has an infinite cost and no vertices. The searches go up to each of the
    `limits` in turn, and then everywhere, until they find their ends. That only saves time.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to import

    cost = np.full(len(start), np.inf)
    left = start.argsort(kind="stable")
    legs = [left[:0]]
    paths = [Ragged.of([])]
    at_once = SEARCH_CELLS // graph.shape[0] + 1
    for limit, stage in zip((*limits, np.inf), stages(progress, [1] * (len(limits) + 1))):
        roots, tree = np.unique(start[left], return_inverse=True)
        for first in stage.through(range(0, len(roots), at_once), len(roots) // at_once + 1, 1):
            block = slice(*tree.searchsorted([first, first + at_once]))
            some = left[block]
            own = tree[block] - first
            reached, before = dijkstra(graph, True, roots[first:][:at_once], True, limit=limit)
            cost[some] = reached[own, end[some]]
            done = np.isfinite(cost[some]) | (limit == np.inf)
            legs.append(some[done])
            paths.append(paths_from_roots(before, own[done], end[some[done]]))
        left = left[np.isinf(cost[left])]
    return cost, joined(paths).take(np.concatenate(legs).argsort())
