"""Draw random, plausible routes between zones, as a sample for the route prior.

Each trip runs between random nodes of its two zones. It takes the shortest route after every edge's
cost has been multiplied by a log-normal random factor. This stands for drivers who perceive travel
times differently. On a street network, drivers also differ in how much they mind junctions.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array, Floats, Ints, Ragged, joined, pack_keys
from ..common.progress import Progress
from .graph import Graph
from .junctions import Junctions

PERCEPTION_SIGMA = 0.3  # the standard deviation of the logarithm of the random cost factor
# Shortest-path trees take most of the time, so trips from one zone share a tree, with its start
# node and its random costs. There are at most this many trees, plus one for each origin zone.
MOST_TREES = 2000
TREE_CELLS = 4_000_000  # vertices of the trees that are held at once
# A search first goes only this many times as far as the last tree from its root did for its goals.
REACH = 1.15


class Sample(NamedTuple):
    """For each sampled trip: its route as arcs, and its origin and destination zones."""

    routes: Ragged
    origin: Ints
    dest: Ints


class ZoneRoads(NamedTuple):
    """A graph, and its zones' vertices. One that is listed twice is drawn twice as often."""

    matrix: Any  # the cost of each edge, in CSR form
    arc_of: Ints  # per entry of `matrix.data`: its arc, or -1
    starts: Ragged  # per zone: the vertices at which its trips may start
    stops: Ragged
    junction_delay: float  # each tree adds a random delay to every arc, and this is its mean

    @classmethod
    def of(cls, graph: Graph, starts: Ragged, stops: Ragged) -> ZoneRoads:
        """Return the roads of a graph, given the nodes at which each zone's trips start and end."""
        arc_of = graph.edge_arc[pack_keys(graph.tail, graph.head).argsort()].astype(np.int32)
        arrivals = Ragged(stops.bounds, graph.arrival(stops.values))
        return cls(graph.matrix, arc_of, starts, arrivals, graph.junction_delay)

    def perceived_costs(self, sigma: float, rng: np.random.Generator) -> Floats:
        """Draw the cost of each edge as one driver sees it."""
        costs = self.matrix.data
        if self.junction_delay:
            costs = costs + rng.exponential(self.junction_delay) * (self.arc_of >= 0)
        return costs * rng.lognormal(0, sigma, len(costs))


def _random_nodes(nodes: Ragged, zones: Ints, rng: np.random.Generator) -> Ints:
    """Draw one node for each entry of `zones`, from that zone's `nodes`."""
    return nodes.values[nodes.bounds[zones] + rng.integers(nodes.lengths[zones])]


def _trees(
    junctions: Junctions, costs: Iterator[Array], roots: Ints, goals: Ragged
) -> Iterator[Ints]:
    """Yield the predecessors of a tree from each root, which reaches at least its goals."""
    from scipy.sparse.csgraph import dijkstra  # slow to import

    last_root = -1
    distance = np.zeros(0)
    for root, own_goals, cost in zip(roots.tolist(), goals, costs):
        matrix = junctions.matrix(cost)
        limit = REACH * distance[own_goals].max() if root == last_root else np.inf
        distance, predecessors = dijkstra(matrix, True, root, True, limit=limit)
        if limit < np.inf and np.isinf(distance[own_goals]).any():
            distance, predecessors = dijkstra(matrix, True, root, True)
        last_root = root
        yield predecessors


def sample_routes(
    roads: ZoneRoads,
    origin: Ints,
    dest: Ints,
    rng: np.random.Generator,
    progress: Progress,
    sigma: float = PERCEPTION_SIGMA,
    most_trees: int = MOST_TREES,
) -> Ragged:
    """Draw one route for each pair in `origin` and `dest`, in their order. A route can be empty.

    `sigma` is that of the cost factors.
    """
    order = rng.permutation(len(origin))
    order = order[origin[order].argsort(kind="stable")]
    starts_tree = np.diff(origin[order], prepend=-1) != 0
    starts_tree[:: -(-len(order) // most_trees) or 1] = True
    firsts = np.flatnonzero(starts_tree)
    roots = _random_nodes(roads.starts, origin[order[firsts]], rng)
    goals = _random_nodes(roads.stops, dest, rng)
    junctions = Junctions(roads.matrix, np.append(roots, goals))
    goals_by_tree = Ragged(np.append(firsts, len(order)), junctions.number[goals[order]])
    costs = (roads.perceived_costs(sigma, rng) for _ in progress.through(roots, len(roots), 1))
    trees = _trees(junctions, costs, junctions.number[roots], goals_by_tree)
    routes = [Ragged.of([])]
    at_once = TREE_CELLS // max(junctions.size, 1) + 1
    for first in range(0, len(roots), at_once):
        some = goals_by_tree.take(np.arange(first, min(first + at_once, len(roots))))
        edges = junctions.paths(np.array(list(islice(trees, at_once))), some.owners, some.values)
        arcs = roads.arc_of[edges.values]
        routes.append(Ragged(edges.bounds, arcs).where(arcs >= 0))
    return joined(routes).take(order.argsort())
