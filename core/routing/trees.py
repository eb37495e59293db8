"""Shortest-path trees from every origin and to every destination, a block at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from .graph import Graph

CELLS = 30_000_000  # destinations times vertices that are in memory at once


class Trees(NamedTuple):
    """For one OD pair and per vertex: the cost from the source, and the cost to the sink."""

    source: int
    sink: int
    behind: Array
    before: Array  # the vertex before, on the way from the source
    ahead: Array
    after: Array

    @property
    def shortest(self) -> float:
        return float(self.behind[self.sink])

    def through(self, tail: int, head: int) -> list[int]:
        """Return the vertices of the shortest way over an edge."""
        vertices, before, after = [tail], self.before.data, self.after.data
        while (tail := before[tail]) >= 0:
            vertices.append(tail)
        vertices.reverse()
        while head >= 0:
            vertices.append(head)
            head = after[head]
        return vertices


def trees_of(graph: Graph, pairs: Sequence[tuple[int, int]]) -> Iterator[tuple[int, Trees]]:
    """Yield the place of each pair of zones in `pairs`, with its trees."""
    from scipy.sparse.csgraph import dijkstra  # slow to import

    backward = graph.matrix.T.tocsr()
    dests, block = sorted({dest for _, dest in pairs}), max(CELLS // graph.size, 1)
    for start in range(0, len(dests), block):
        known: dict[int, tuple[Array, Array]] = {}
        wanted, last = set(dests[start : start + block]), None
        for (origin, dest), at in sorted((p, at) for at, p in enumerate(pairs) if p[1] in wanted):
            source, sink = int(graph.source(origin)), int(graph.sink(dest))
            if origin != last:
                last, (behind, before) = origin, dijkstra(graph.matrix, True, source, True)
            if dest not in known:
                known[dest] = dijkstra(backward, True, sink, True)
            yield at, Trees(source, sink, behind, before, *known[dest])


def within(graph: Graph, trees: Trees, most: float) -> tuple[Array, Array]:
    """Return the edges that lie on a way that costs `most` at most, and that way's cost."""
    total = trees.behind[graph.tail] + graph.cost + trees.ahead[graph.head]
    edges = np.flatnonzero(total <= most)
    return edges, total[edges]
