"""Find the likeliest walk from an origin, past some sensors, to a destination.

These are the routes of the table `found_paths`. The likeliest walk is a shortest path, if each move
costs minus the logarithm of its chance.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ...common.arrays import NOTHING, Array
from ...common.progress import Progress
from .chain import Chain

Leg = tuple[float, list[int]]  # its cost, and its vertices after the first
# Most legs cost little, so a search goes further only if it must. This only saves time.
SEARCH_LIMITS = 17.0, 23.0, np.inf


def _graph(chain: Chain) -> sparse.csr_matrix:
    """Return the graph of the moves; links, origins and destinations are its vertices."""
    roads, size = chain.roads, chain.roads.size
    tails = np.concatenate((roads.turns[0], size + roads.starts[1], roads.stops[0]))
    heads = np.concatenate((roads.turns[1], roads.starts[0], size + roads.zones + roads.stops[1]))
    chance = np.concatenate(chain.chances) * np.append(chain.miss, np.ones(2 * roads.zones))[heads]
    cost = 1e-9 - np.log(np.clip(chance, NOTHING, 1))
    return sparse.csr_matrix((cost, (tails, heads)), (size + 2 * roads.zones,) * 2)


def _legs(
    chain: Chain, wanted: dict[int, set[int]], progress: Progress
) -> dict[tuple[int, int], Leg]:
    from scipy.sparse.csgraph import dijkstra  # slow to import

    graph, legs = _graph(chain), {}
    for source, targets in progress.through(wanted.items(), len(wanted), 1):
        for limit in SEARCH_LIMITS:
            cost, before = dijkstra(graph, True, source, True, limit=limit)
            if np.isfinite(cost[list(targets)]).all():
                break
        for target in targets - {source}:
            back = [target]
            while before[back[-1]] not in (source, -9999):
                back.append(int(before[back[-1]]))
            legs[source, target] = float(cost[target]), back[::-1]
    return legs


def likeliest_walks(
    chain: Chain, sensor: Array, trips: Sequence[tuple[int, Sequence[int], int]], progress: Progress
) -> list[list[int] | None]:
    """Return the links of each trip (origin, sensors, destination), or None if there are none.

    `sensor` is each link's sensor, or -1. No sensor may have several links.
    """
    roads, link_of = chain.roads, {at: link for link, at in enumerate(sensor.tolist())}
    no_road: Leg = np.inf, []
    waypoints = [
        [
            roads.size + origin,
            *(link_of.get(at, -1) for at in reads),
            roads.size + roads.zones + dest,
        ]
        for origin, reads, dest in trips
    ]
    wanted: dict[int, set[int]] = {}
    for points in (points for points in waypoints if min(points) >= 0):
        for source, target in zip(points, points[1:]):
            wanted.setdefault(source, set()).add(target)
    legs, walks = _legs(chain, wanted, progress), []
    for points in waypoints:
        taken = [legs.get(ends, no_road) for ends in zip(points, points[1:])]
        passable = all(np.isfinite(cost) for cost, _ in taken)
        walks.append([link for _, links in taken for link in links][:-1] if passable else None)
    return walks
