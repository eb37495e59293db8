"""Find the likeliest walk from an origin, past some sensors, to a destination.

These are the routes of the table `found_paths`. The likeliest walk is a shortest path, if each move
costs minus the logarithm of its chance.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ....common.arrays import (
    NOTHING,
    Ints,
    Ragged,
    cell_matrix,
    high_part,
    low_part,
    pack_keys,
)
from ....common.progress import Progress
from .chain import Chain
from .legs import shortest_legs

SEARCH_LIMITS = 4.0, 9.0, 17.0, 23.0  # of the cost; most legs cost little


def _graph(chain: Chain) -> sparse.csr_matrix:
    """Return the graph of the moves; links, origins and destinations are its vertices."""
    roads = chain.roads
    size = chain.roads.size
    tails = np.concatenate((roads.turns[0], size + roads.starts[1], roads.stops[0]))
    heads = np.concatenate((roads.turns[1], roads.starts[0], size + roads.zones + roads.stops[1]))
    chance = np.concatenate(chain.chances) * np.append(chain.miss, np.ones(2 * roads.zones))[heads]
    cost = 1e-9 - np.log(np.clip(chance, NOTHING, 1))
    return cell_matrix(cost, (tails, heads), (size + 2 * roads.zones,) * 2)


def likeliest_walks(
    chain: Chain, sensor: Ints, trips: Sequence[tuple[int, Sequence[int], int]], progress: Progress
) -> list[list[int] | None]:
    """Return the links of each trip (origin, sensors, destination), or None if there are none.

    `sensor` is each link's sensor, or -1. No sensor may have several links.
    """
    roads = chain.roads
    link_of = {at: link for link, at in enumerate(sensor.tolist())}
    size = roads.size
    waypoints = []
    for origin, reads, dest in trips:
        points = [size + origin, *(link_of.get(at, -1) for at in reads), size + roads.zones + dest]
        waypoints.append(points if min(points) >= 0 else [0, 0])
    stops = Ragged.of(waypoints)
    steps = stops.steps
    keys, leg = np.unique(pack_keys(stops.values[steps], stops.values[steps + 1]), False, True)
    legs = shortest_legs(_graph(chain), high_part(keys), low_part(keys), SEARCH_LIMITS, progress)[1]
    taken = legs.take(leg)
    bounds = stops.bounds - np.arange(len(stops) + 1)
    # A leg is empty if no road leads to its end, or if it ends where it starts.
    passable = Ragged(bounds, leg).sums(taken.lengths == 0) == 0
    walks = Ragged(taken.bounds[bounds], taken.values)
    return [walk[:-1].tolist() if known else None for walk, known in zip(walks, passable)]
