"""Find the least costs from many nodes of a road graph to all nodes.

Dijkstra's method alone visits every node once for each source. Here, nodes with few neighbours are
first taken out, round by round, and shortcuts keep the costs between the others (a contraction
hierarchy). Dijkstra's method then searches only the small core that is left. The costs of the
other nodes follow from their neighbours', for many sources at once (PHAST, Delling et al. 2013).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Array, adjacency, offsets, pack_keys, random_words, run_bounds, spans

MOST_SHORTCUTS = 200  # a node stays in the core if taking it out would need more shortcuts
FEWEST_NODES = 20  # a round that takes out fewer nodes is not worth its time
SOURCES_PER_ROUND = 4  # a round takes about as long as Dijkstra's method for so many sources


class _Arcs(NamedTuple):
    tail: Array
    head: Array
    cost: Array

    def take(self, which: Array) -> _Arcs:
        return _Arcs(*(column[which] for column in self))


def _cheapest(*parts: _Arcs) -> _Arcs:
    """Return the cheapest of all parallel arcs, sorted by their tails, and without loops."""
    arcs = _Arcs(*map(np.concatenate, zip(*parts)))
    arcs = arcs.take(arcs.tail != arcs.head)
    if not len(arcs.cost):
        return arcs
    keys = pack_keys(arcs.tail, arcs.head)
    order = keys.argsort(kind="stable")
    firsts = run_bounds(keys[order])[:-1]
    return arcs.take(order[firsts])._replace(cost=np.minimum.reduceat(arcs.cost[order], firsts))


def _nodes_to_take_out(arcs: _Arcs, nodes: int) -> Array:
    """Mark the nodes that need fewer shortcuts than all their neighbours. No arc joins two."""
    entering, leaving = (np.bincount(end, minlength=nodes) for end in (arcs.head, arcs.tail))
    shortcuts = entering.astype(np.int64) * leaving
    rank = shortcuts + random_words(nodes, 21) / 2.0**65
    marked = (entering + leaving > 0) & (shortcuts <= MOST_SHORTCUTS)
    marked[np.where(rank[arcs.tail] > rank[arcs.head], arcs.tail, arcs.head)] = False
    return marked


class RoadCosts:
    """A graph that is prepared for searches from about `sources` nodes.

    Invariant: some cheapest road between any two nodes first follows arcs of `_upward`, which lead
    to nodes that were taken out later or never, and then arcs of `_downward`, in the list's order.
    """

    def __init__(self, graph: Any, sources: int) -> None:
        cells, nodes = graph.tocoo(), graph.shape[0]
        arcs, upward = _cheapest(_Arcs(cells.row, cells.col, cells.data)), []
        self._downward: list[_Arcs] = []  # no two arcs of one entry have the same head
        for _ in range(sources // SOURCES_PER_ROUND):
            out = _nodes_to_take_out(arcs, nodes)
            if out.sum() < FEWEST_NODES:
                break
            entering, leaving = arcs.take(out[arcs.head]), arcs.take(out[arcs.tail])
            upward.append(leaving)
            entering = entering.take(entering.head.argsort(kind="stable"))
            place = np.arange(len(entering.head)) - entering.head.searchsorted(entering.head)
            self._downward[:0] = [entering.take(place == at) for at in np.unique(place)]
            bounds = offsets(np.bincount(leaving.tail, minlength=nodes))
            count = np.diff(bounds)[entering.head]
            onward = leaving.take(spans(bounds[entering.head], count))
            shortcuts = _Arcs(
                entering.tail.repeat(count), onward.head, entering.cost.repeat(count) + onward.cost
            )
            arcs = _cheapest(arcs.take(~out[arcs.tail] & ~out[arcs.head]), shortcuts)
        arcs = _cheapest(arcs, *upward)
        self._upward = adjacency(arcs.tail, arcs.head, nodes, arcs.cost)

    def from_nodes(self, sources: Array) -> Array:
        """Return the least costs, with a row for each node and a column for each source."""
        from scipy.sparse.csgraph import dijkstra  # slow to import

        least = np.ascontiguousarray(dijkstra(self._upward, True, sources).T)
        for tail, head, cost in self._downward:
            least[head] = np.minimum(least[head], least[tail] + cost[:, None])
        return least
