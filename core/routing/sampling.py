"""Draw random, plausible routes between zones, as a sample for the route prior.

Each trip runs between random nodes of its two zones. It takes the shortest route after every edge's
cost has been multiplied by a log-normal random factor. This stands for drivers who perceive travel
times differently.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Ragged, offsets, pack_keys
from ..common.progress import Progress
from .graph import Graph

PERCEPTION_SIGMA = 0.3  # the standard deviation of the logarithm of the random cost factor
# Shortest-path trees take most of the time, so trips from one zone share a tree, with its start
# node and its random costs. There are at most this many trees, plus one for each origin zone.
MOST_TREES = 2000


class Sample(NamedTuple):
    """For each sampled trip: its route as arcs, and its origin and destination zones."""

    routes: Ragged
    origin: Array
    dest: Array


def _random_nodes(nodes: Ragged, zones: Array, rng: np.random.Generator) -> Array:
    """Draw one node for each entry of `zones`, from that zone's `nodes`."""
    return nodes.values[nodes.bounds[zones] + rng.integers(nodes.lengths[zones])]


def sample_routes(
    graph: Graph,
    ends: tuple[Ragged, Ragged],
    origin: Array,
    dest: Array,
    rng: np.random.Generator,
    progress: Progress,
    sigma: float = PERCEPTION_SIGMA,
) -> Sample:
    """Draw one route for each pair in `origin` and `dest`, in their order. A route can be empty.

    `ends` holds the nodes at which each zone's trips may start, and those at which they may end.
    A node that is listed several times is drawn more often. `sigma` is that of the cost factors.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to import

    order = rng.permutation(len(origin))
    order = order[origin[order].argsort(kind="stable")]
    starts_tree = np.diff(origin[order], prepend=-1) != 0
    starts_tree[:: -(-len(order) // MOST_TREES) or 1] = True
    firsts = np.flatnonzero(starts_tree)
    roots = _random_nodes(ends[0], origin[order[firsts]], rng)
    goals = graph.arrival(_random_nodes(ends[1], dest, rng))
    matrix, steps = graph.matrix.copy(), []
    trees = zip(roots.tolist(), np.split(order, firsts[1:]))
    for root, trips in progress.through(trees, len(roots), 1):
        matrix.data = graph.matrix.data * rng.lognormal(0, sigma, matrix.nnz)
        predecessor = dijkstra(matrix, True, root, True)[1].data
        for trip, vertex in zip(trips.tolist(), goals[trips].tolist()):
            backwards = [vertex]
            while (vertex := predecessor[vertex]) >= 0:
                backwards.append(vertex)
            steps.append((trip, backwards[::-1]))
    vertices = Ragged.of([route for _, route in sorted(steps)])
    keys = pack_keys(graph.tail, graph.head)
    edges, same_route = keys.argsort(), vertices.continues
    wanted = pack_keys(vertices.values[:-1], vertices.values[1:])[same_route]
    arcs = graph.edge_arc[edges[keys[edges].searchsorted(wanted)]].astype(np.int32)
    return Sample(Ragged(offsets(vertices.lengths - 1), arcs).where(arcs >= 0), origin, dest)
