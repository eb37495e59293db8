"""Plausible routes: between random nodes of the zones, for drivers who misjudge the link times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Ragged, offsets, pack_keys
from ..common.progress import Progress
from .graph import Graph

MISJUDGEMENT = 0.3  # the standard deviation of the logarithm of a link's time
MOST_TREES = 2000  # drivers from one node share a tree of routes, which is what takes the time


class Sample(NamedTuple):
    routes: Ragged
    origin: Array
    dest: Array


def _random_nodes(nodes: Ragged, zones: Array, rng: np.random.Generator) -> Array:
    return nodes.values[nodes.bounds[zones] + rng.integers(nodes.lengths[zones])]


def sample_routes(
    graph: Graph,
    ends: tuple[Ragged, Ragged],
    origin: Array,
    dest: Array,
    rng: np.random.Generator,
    progress: Progress,
) -> Sample:
    """Route a trip for each origin and destination, in their order; some may get no links.

    `ends` holds the nodes at which each zone's trips may start, and those at which they may stop.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to import

    order = rng.permutation(len(origin))
    order = order[origin[order].argsort(kind="stable")]
    fresh = np.diff(origin[order], prepend=-1) != 0
    fresh[:: -(-len(order) // MOST_TREES) or 1] = True
    firsts = np.flatnonzero(fresh)
    roots = _random_nodes(ends[0], origin[order[firsts]], rng)
    goals = graph.arrival(_random_nodes(ends[1], dest, rng))
    matrix, steps = graph.matrix.copy(), []
    trees = zip(roots.tolist(), np.split(order, firsts[1:]))
    for root, trips in progress.through(trees, len(roots), 1):
        matrix.data = graph.matrix.data * rng.lognormal(0, MISJUDGEMENT, matrix.nnz)
        before = dijkstra(matrix, True, root, True)[1].data
        for trip, vertex in zip(trips.tolist(), goals[trips].tolist()):
            back = [vertex]
            while (vertex := before[vertex]) >= 0:
                back.append(vertex)
            steps.append((trip, back[::-1]))
    vertices = Ragged.of([route for _, route in sorted(steps)])
    keys = pack_keys(graph.tail, graph.head)
    edges, leads = keys.argsort(), np.diff(vertices.owners) == 0
    wanted = pack_keys(vertices.values[:-1], vertices.values[1:])[leads]
    arcs = graph.edge_arc[edges[keys[edges].searchsorted(wanted)]].astype(np.int32)
    return Sample(Ragged(offsets(vertices.lengths - 1), arcs).where(arcs >= 0), origin, dest)
