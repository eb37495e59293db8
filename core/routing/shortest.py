"""Find the k shortest loop-free paths of each OD pair by Yen's method (the path method "exact").

The method comes from scipy 1.14 or later, or else from networkx. It runs only on the edges that can
lie on a path within a cost limit. That limit starts low, and is raised until enough paths are found
or the detour limit is reached.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from ..common.arrays import Ints, Ragged, cell_matrix, joined
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Progress
from .trees import PairTrees, SearchGraph

FIRST_DETOUR_SHARE = 1 / 64  # the first search allows this share of the permitted detour
DETOUR_GROWTH = 4  # each further search multiplies the share by this
# With turn bans, a path in the graph can return to a node of the network. Such paths are dropped if
# they do so more often than the shortest path, so this many times more paths are searched for.
EXTRA_PATHS_FACTOR = 5


def k_shortest(
    graph: SearchGraph, pairs: PairTrees, count: int, progress: Progress
) -> tuple[Ints, Ragged]:
    """Return the pair and the arcs of up to `count` paths for each pair, the shortest first."""
    found = []
    for pair in range(len(pairs.sink)):
        progress.check()
        found.append(_paths_of(graph, pairs, pair, count))
    return np.arange(len(found)).repeat([len(paths) for paths in found]), joined(found)


def _paths_of(graph: SearchGraph, pairs: PairTrees, pair: int, count: int) -> Ragged:
    """Return up to `count` paths of one pair that cost at most its `max_cost`."""
    from_source = pairs.outward.cost[pairs.origin[pair]]
    to_sink = pairs.inward.cost[pairs.dest[pair]]
    through_edge = from_source.take(graph.tail) + graph.cost + to_sink.take(graph.head)
    max_cost = pairs.max_cost[pair]
    share = FIRST_DETOUR_SHARE
    while True:
        limit = max_cost - (1 - share) * (max_cost - from_source[pairs.sink[pair]])
        edges = np.flatnonzero(through_edge <= limit)
        ends = np.concatenate((graph.tail[edges], graph.head[edges]))
        vertices, local = np.unique(ends, return_inverse=True)
        entries = tuple(local.astype(np.int32).reshape(2, -1))
        subgraph = cell_matrix(graph.cost[edges], entries, (len(vertices), len(vertices)))
        source, sink = np.searchsorted(vertices, (pairs.source[pair], pairs.sink[pair])).tolist()
        wanted = count * (EXTRA_PATHS_FACTOR if graph.has_turns else 1)
        candidates = _yen(subgraph, source, sink, wanted)
        within = Ragged.of([path for cost, path in candidates if cost <= limit])
        paths = graph.arcs(Ragged(within.bounds, vertices[within.values]))
        loops = graph.loops(paths)
        paths = paths.take(np.flatnonzero(loops <= loops[:1])[:count])
        if len(paths) == count or share >= 1:
            return paths
        share *= DETOUR_GROWTH


def _yen(matrix: Any, source: int, sink: int, count: int) -> Iterator[tuple[float, list[int]]]:
    """Yield the cost and the vertices of each of the `count` shortest loop-free paths."""
    from scipy.sparse import csgraph  # slow to import

    if not hasattr(csgraph, "yen"):
        yield from _yen_networkx(matrix.tocoo(), source, sink, count)
        return
    for cost, before in zip(*csgraph.yen(matrix, source, sink, count, return_predecessors=True)):
        path = [sink]
        while path[-1] != source:
            path.append(int(before[path[-1]]))
        yield float(cost), path[::-1]


def _yen_networkx(
    matrix: Any, source: int, sink: int, count: int
) -> Iterator[tuple[float, list[int]]]:
    try:
        import networkx
    except ImportError:
        cause = tr(
            "Exact paths need scipy 1.14 or later, or networkx. Install one of them, or set the "
            "option 'Path method' to Fast (--path-method fast)."
        )
        raise InputError(cause) from None
    graph = networkx.DiGraph()
    graph.add_weighted_edges_from(
        zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist())
    )
    for path in islice(networkx.shortest_simple_paths(graph, source, sink, "weight"), count):
        yield sum(graph[a][b]["weight"] for a, b in zip(path, path[1:])), path
