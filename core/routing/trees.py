"""Compute the shortest-path trees from origins and to destinations, and read paths from them.

The two trees of an OD pair give the shortest path through any edge, which both path methods need.
A `SearchGraph` is the part of a `Graph` that these searches use, in a form that can go to a worker.
"""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import numpy as np

from ..common.arrays import Array, Floats, Ints, Ragged, cell_matrix, offsets
from ..common.progress import Progress
from .contraction import Contraction

TREE_CELLS_AT_ONCE = 700_000  # trees times vertices between two checks for a cancel


def tree_search(matrix: Any, contracted: bool) -> Callable[[Array], tuple[Array, Array]]:
    """Return a function that gives the costs and the parents of the trees from some roots."""
    from scipy.sparse.csgraph import dijkstra  # slow to import

    if contracted:
        return Contraction(matrix).trees
    return lambda roots: dijkstra(matrix, True, roots, True)


def paths_from_roots(predecessors: Ints, tree: Ints, vertex: Ints) -> Ragged:
    """Return the vertices from the root of each `tree` to its `vertex`, without the root.

    `predecessors` has a row for each tree. A vertex that is not reached gets an empty path.
    """
    path = np.arange(len(tree))
    steps = []
    lengths = np.zeros(len(tree), np.int64)
    while len(path):
        before = predecessors[tree[path], vertex]
        path, after, vertex = (values[before >= 0] for values in (path, vertex, before))
        steps.append((path, after))
        lengths[path] += 1
    bounds = offsets(lengths)
    vertices = np.zeros(bounds[-1], np.int32)
    for back, (path, after) in enumerate(steps, 1):
        vertices[bounds[path + 1] - back] = after
    return Ragged(bounds, vertices)


class SearchGraph:
    """The edges of a `Graph`, and the cost and the nodes of each arc.

    The last vertex has no edges, so the index -1 can stand for "no vertex" in every tree.
    """

    def __init__(self, edges: list[Array], arcs: list[Array], size: int, has_turns: bool) -> None:
        self.tail, self.head, self.cost, edge_arc = edges
        self._arc_tail, self._arc_head, self.arc_cost = arcs
        self.size = size
        self.has_turns = has_turns
        cells = (self.tail, self.head)
        shape = (size, size)
        self.matrix = cell_matrix(self.cost, cells, shape)
        self._arc = cell_matrix(edge_arc.astype(np.int32), cells, shape)
        out_degree = np.bincount(self.tail, minlength=size)
        self.edges_from = Ragged(offsets(out_degree), self.tail.argsort(kind="stable"))

    def arcs(self, paths: Ragged) -> Ragged:
        """Return the arcs along each of some sequences of vertices."""
        if not len(paths):
            return paths
        # The step from the end of one path to the start of the next is no edge.
        arcs = np.asarray(self._arc[paths.values[:-1], paths.values[1:]]).ravel()
        arcs[paths.bounds[1:-1] - 1] = -1
        return Ragged(paths.bounds, arcs).where(arcs >= 0)

    def end_nodes(self, paths: Ragged) -> tuple[Ints, Ints]:
        """Return the first and the last node of each path of arcs."""
        first = paths.values[paths.bounds[:-1]]
        last = paths.values[paths.bounds[1:] - 1]
        return self._arc_tail[first], self._arc_head[last]

    def loops(self, paths: Ragged) -> Ints:
        """Count how often each path of arcs returns to a node, as it may need to avoid a ban."""
        if not self.has_turns or not len(paths):
            return np.zeros(len(paths), np.int64)
        nodes = np.insert(self._arc_head[paths.values], paths.bounds[:-1], self.end_nodes(paths)[0])
        return repeats(Ragged(paths.bounds + np.arange(len(paths) + 1), nodes), nodes.max() + 1)


def repeats(sequences: Ragged, width: int) -> Ints:
    """Count the values of each sequence that stand earlier in it too."""
    return sequences.lengths - np.diff(sequences.matrix(width, bool).indptr)


class Forest(NamedTuple):
    """Shortest-path trees. Each array has a row for each tree, and a column for each vertex."""

    cost: Floats  # of the shortest path between the vertex and the root
    parent: Ints  # the next vertex towards the root, or -1

    @classmethod
    def grown(
        cls,
        search: Callable[[Array], tuple[Array, Array]],
        roots: Ints,
        size: int,
        progress: Progress,
    ) -> Forest:
        """Return the trees that a `tree_search` finds in a graph of `size` vertices."""
        shape = len(roots), size
        forest = cls(np.empty(shape), np.empty(shape, np.int32))
        parts = min(len(roots) * size // TREE_CELLS_AT_ONCE + 1, len(roots))
        for rows in np.array_split(np.arange(len(roots)), parts):
            progress.check()
            forest.cost[rows], parent = search(roots[rows])
            forest.parent[rows] = np.maximum(parent, -1)
        return forest

    def climb(self, tree: Ints, vertex: Ints) -> tuple[Ints, Ints, Ints]:
        """Walk from each vertex to the root of its tree.

        Return for every vertex on the way: the walk, the steps taken so far, and the vertex.
        """
        walk = np.arange(len(tree))
        row = tree * np.int64(self.parent.shape[1])
        walks = [walk]
        vertices = [vertex]
        while len(walk):
            vertex = self.parent.take(row.take(walk) + vertex)
            going = vertex >= 0
            walk, vertex = walk[going], vertex[going]
            walks.append(walk)
            vertices.append(vertex)
        steps = np.arange(len(walks)).repeat([len(walk) for walk in walks])
        return np.concatenate(walks), steps, np.concatenate(vertices)


class PairTrees(NamedTuple):
    """Some OD pairs that have a path, and their trees. Each array has one entry per pair."""

    outward: Forest  # from the origins
    inward: Forest  # to the destinations
    origin: Ints  # the pair's tree in `outward`
    dest: Ints  # the pair's tree in `inward`
    source: Ints
    sink: Ints
    max_cost: Floats

    def cost_through(self, pair: int) -> Floats:
        """Return for each vertex the cost of the pair's shortest path through it."""
        return self.outward.cost[self.origin[pair]] + self.inward.cost[self.dest[pair]]

    def through(self, pair: Ints, tail: Ints, head: Ints) -> Ragged:
        """Return the vertices of each pair's shortest path that goes from `tail` to `head`."""
        path_back, steps_back, earlier = self.outward.climb(self.origin[pair], tail)
        path_on, steps_on, later = self.inward.climb(self.dest[pair], head)
        up_to_tail = np.bincount(path_back)
        bounds = offsets(up_to_tail + np.bincount(path_on))
        place_of_head = bounds[:-1] + up_to_tail
        vertices = np.empty(bounds[-1], np.int32)
        vertices[(place_of_head - 1).take(path_back) - steps_back] = earlier
        vertices[place_of_head.take(path_on) + steps_on] = later
        return Ragged(bounds, vertices)
