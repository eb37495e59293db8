"""Compute many shortest-path trees of one graph faster, by contracting most of its vertices.

To contract a vertex is to remove it, and to join its neighbours by shortcuts that keep all least
costs. Dijkstra's method then searches only the core that is left. The costs of the other vertices
follow in the reverse order of their removal, for many trees at once. This is the idea of PHAST
(Delling, Goldberg, Nowatzyk and Werneck 2013).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    cell_matrix,
    offsets,
    pack_keys,
    random_words,
    run_bounds,
    take_rows,
)

MOST_SHORTCUTS = 400  # a vertex stays in the core if its edges in times its edges out are more
LEAST_GAIN = 0.01  # the contraction ends when a round would remove less than this share

ROUNDING = 1e-14  # an edge that costs less than this share of a path may be lost in its sum


class _Edges(NamedTuple):
    tail: Ints
    head: Ints
    cost: Floats

    def take(self, chosen: Array) -> _Edges:
        return take_rows(self, chosen)

    def layers(self) -> list[_Edges]:
        """Split the edges into sets in which no two have the same head."""
        order = self.head.argsort(kind="stable")
        bounds = run_bounds(self.head[order])
        layer = np.arange(len(order)) - bounds[:-1].repeat(np.diff(bounds))
        layers = Ragged(offsets(np.bincount(layer)), order[layer.argsort(kind="stable")])
        return [self.take(chosen) for chosen in layers]


def _removable(edges: _Edges, is_root: Mask) -> Mask:
    """Mark vertices that need few shortcuts, and of which no two are neighbours."""
    size = len(is_root)
    inner = edges.take(~is_root[edges.tail])
    shortcuts = np.bincount(inner.tail, minlength=size) * np.bincount(inner.head, minlength=size)
    chosen = np.zeros(size, bool)
    chosen[edges.head] = True
    chosen &= shortcuts <= MOST_SHORTCUTS
    # Of two neighbours, the one with more shortcuts waits. Ties are broken in a fixed random order.
    rank = np.lexsort((random_words(size, 0), shortcuts)).argsort()
    both = edges.take(chosen[edges.tail] & chosen[edges.head])
    chosen[np.where(rank[both.tail] > rank[both.head], both.tail, both.head)] = False
    return chosen


def _without(edges: _Edges, removed: Mask) -> _Edges:
    """Replace the edges of some vertices with shortcuts. Edges are sorted by tail, and stay so."""
    into = edges.take(removed[edges.head])
    bounds = offsets(np.bincount(edges.tail, minlength=len(removed)))
    onward = Ragged(bounds, np.arange(len(edges.tail))).take(into.head)
    first, second = into.take(onward.owners), edges.take(onward.values)
    shortcuts = _Edges(first.tail, second.head, first.cost + second.cost)
    kept = edges.take(~removed[edges.tail] & ~removed[edges.head])
    added = shortcuts.take(shortcuts.tail != shortcuts.head)
    edges = _Edges(
        np.append(kept.tail, added.tail),
        np.append(kept.head, added.head),
        np.append(kept.cost, added.cost),
    )
    keys = pack_keys(edges.tail, edges.head)
    order = keys.argsort(kind="stable")
    firsts = run_bounds(keys[order])[:-1]
    least = np.minimum.reduceat(edges.cost[order], firsts)
    return edges.take(order[firsts])._replace(cost=least)


class Contraction:
    """A graph, given as a CSR matrix, that is prepared for trees from vertices with no edge in."""

    def __init__(self, matrix: Any) -> None:
        cells = matrix.tocoo()
        edges = _Edges(cells.row.astype(np.int64), cells.col.astype(np.int64), cells.data)
        self._whole = matrix
        self._least_cost = edges.cost.min(initial=np.inf)
        self._size = matrix.shape[0]
        self._all_edges = edges.layers()
        is_root = np.bincount(edges.head, minlength=self._size) == 0
        in_core = np.ones(self._size, bool)
        # The edges into the removed vertices. A tail's cost is final before its edge is used.
        self._sweep: list[_Edges] = []
        while (removed := _removable(edges, is_root)).sum() > LEAST_GAIN * in_core.sum():
            self._sweep[:0] = edges.take(removed[edges.head]).layers()
            edges = _without(edges, removed)
            in_core &= ~removed
        self._core = np.flatnonzero(in_core)
        self._number = in_core.cumsum(dtype=np.int32) - 1
        ends = self._number[edges.tail], self._number[edges.head]
        self._matrix = cell_matrix(edges.cost, ends, (len(self._core), len(self._core)))

    def least_costs(self, roots: Ints) -> Floats:
        """Return the least costs, with a row for each vertex and a column for each root."""
        from scipy.sparse.csgraph import dijkstra  # slow to import

        cost = np.full((self._size, len(roots)), np.inf)
        cost[self._core] = dijkstra(self._matrix, True, self._number[roots]).T
        for tail, head, edge_cost in self._sweep:
            through = cost.take(tail, 0)
            through += edge_cost[:, None]
            cost[head] = np.minimum(through, cost.take(head, 0), out=through)
        return cost

    def trees(self, roots: Ints) -> tuple[Floats, Ints]:
        """Return each vertex's least cost and its parent (or < 0), with a row for each root."""
        from scipy.sparse.csgraph import dijkstra  # slow to import

        cost = self.least_costs(roots)
        # A vertex's parent is the tail of the edge over which it is reached at the least cost.
        least = np.full(cost.shape, np.inf)
        parent = np.full(cost.shape, -1, np.int32)
        for tail, head, edge_cost in self._all_edges:
            through, so_far = cost.take(tail, 0), least.take(head, 0)
            through += edge_cost[:, None]
            parents = parent.take(head, 0)
            parents += (through < so_far) * (tail.astype(np.int32)[:, None] - parents)
            parent[head] = parents
            least[head] = np.minimum(through, so_far, out=through)
        # Where edges are lost in rounding, those parents could form a cycle.
        farthest = cost.max(0, initial=0, where=np.isfinite(cost))
        for tree in np.flatnonzero(ROUNDING * farthest > self._least_cost).tolist():
            cost[:, tree], parent[:, tree] = dijkstra(self._whole, True, roots[tree], True)
        return cost.T, parent.T
