"""Make a graph smaller for shortest-path searches, by merging the edges between its junctions.

Most vertices of a detailed road network only join two pieces of one road. No shortest path turns
back at such a vertex, so the pieces can be searched as one edge.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..common.arrays import (
    Floats,
    Ints,
    Mask,
    Ragged,
    adjacency,
    offsets,
    pack_keys,
    rows_of,
)
from .trees import paths_from_roots


def _runs(tail: Ints, head: Ints, is_junction: Mask) -> Ragged:
    """Return each run of edges from a junction to another one. The edges are sorted by tail."""
    first_out = np.append(tail, len(is_junction)).searchsorted(head)
    # A vertex that is no junction has at most two edges out, and one of them may lead back.
    onward = first_out + (np.append(head, -1)[first_out] == tail)
    leads_on = np.append(tail, [-1, -1])[onward] == head
    edge = np.flatnonzero(is_junction[tail])
    run = np.arange(len(edge))
    start = tail[edge]
    end = start.copy()
    steps = [(run, edge)]
    while len(edge):
        arrived = is_junction[head[edge]]
        end[run[arrived]] = head[edge[arrived]]
        going = ~arrived & leads_on[edge]
        run = run[going]
        edge = onward[edge[going]]
        steps.append((run, edge))
    run, edge = map(np.concatenate, zip(*steps))
    runs = Ragged(offsets(np.bincount(run)), edge[run.argsort(kind="stable")])
    return runs.take(np.flatnonzero(end != start))  # neither dead ends nor loops


class Junctions:
    """The graph between the junctions of a CSR `matrix`. The vertices `kept` count as junctions.

    `number` is each vertex's number as a junction. `runs` holds for each new edge the edges that it
    stands for, as places in `matrix.data`.
    """

    def __init__(self, matrix: Any, kept: Ints) -> None:
        tail = rows_of(matrix).owners
        head = matrix.indices
        size = matrix.shape[0]
        neighbours = adjacency(np.append(tail, head), np.append(head, tail), size)
        is_junction = (np.diff(neighbours.indptr) > 2) | (neighbours.diagonal() > 0)
        is_junction[kept] = True
        while True:
            runs = _runs(tail, head, is_junction)
            first = runs.values[runs.bounds[:-1]]
            last = runs.values[runs.bounds[1:] - 1]
            keys = pack_keys(tail[first], head[last])
            _, same, count = np.unique(keys, return_inverse=True, return_counts=True)
            if (count == 1).all():
                break
            is_junction[head[first[count[same] > 1]]] = True  # a pair of vertices names one edge
        order = keys.argsort()
        self.size = int(is_junction.sum())
        self.number = is_junction.cumsum(dtype=np.int32) - 1
        self.runs = runs.take(order)
        tails, heads = self.number[tail[first[order]]], self.number[head[last[order]]]
        self._keys = pack_keys(tails, heads)
        self._adding = self.runs.matrix(len(tail), float)
        bounds = offsets(np.bincount(tails, minlength=self.size)).astype(np.int32)
        self._matrix = sparse.csr_matrix((np.ones(len(heads)), heads, bounds), (self.size,) * 2)

    def matrix(self, cost: Floats) -> Any:
        """Return the graph at some costs of the original edges. The next call overwrites it."""
        self._matrix.data = self._adding @ cost
        return self._matrix

    def paths(self, predecessors: Ints, tree: Ints, goal: Ints) -> Ragged:
        """Return the original edges from the root of each `tree` to its `goal`, if it is reached.

        `predecessors` has a row for each shortest-path tree, and the goals are junctions.
        """
        heads = paths_from_roots(predecessors, tree, goal)
        tails = predecessors[tree.repeat(heads.lengths), heads.values]
        runs = self.runs.take(self._keys.searchsorted(pack_keys(tails, heads.values)))
        return Ragged(runs.bounds[heads.bounds], runs.values)
