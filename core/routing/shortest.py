"""The exact k shortest loop-free paths: Yen's method from scipy 1.14, or else from networkx."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from ..common.errors import InputError
from ..common.language import tr
from .graph import Graph
from .trees import Trees, within

FIRST_DETOUR = 1 / 64  # of the allowed one; the part of the graph searched grows as needed
SPARE = 5  # with turn bans, so many times the paths are sought, since those with loops are dropped


def k_shortest(graph: Graph, trees: Trees, most: float, count: int) -> list[list[int]]:
    """Return up to `count` paths as arcs. Only edges on a way within the limit can be on one."""
    share = FIRST_DETOUR
    while True:
        limit = most - (1 - share) * (most - trees.shortest)
        edges = within(graph, trees, limit)[0]
        ends = np.concatenate((graph.tail[edges], graph.head[edges]))
        vertices, local = np.unique(ends, return_inverse=True)
        entries = tuple(local.astype(np.int32).reshape(2, -1))
        part = sparse.csr_matrix((graph.cost[edges], entries), (len(vertices),) * 2)
        source, sink = np.searchsorted(vertices, (trees.source, trees.sink)).tolist()
        wanted = count * (SPARE if graph.has_turns else 1)
        found = _yen(part, source, sink, wanted)
        paths = [graph.arcs(vertices[path].tolist()) for cost, path in found if cost <= limit]
        paths = [arcs for arcs in paths if graph.loops(arcs) <= graph.loops(paths[0])][:count]
        if len(paths) == count or share >= 1:
            return paths
        share *= 4


def _yen(matrix: Any, source: int, sink: int, count: int) -> Iterator[tuple[float, list[int]]]:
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
        cause = tr("Exact paths need scipy 1.14 or networkx. Use the path method 'fast'.")
        raise InputError(cause) from None
    graph = networkx.DiGraph()
    graph.add_weighted_edges_from(
        zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist())
    )
    for path in islice(networkx.shortest_simple_paths(graph, source, sink, "weight"), count):
        yield sum(graph[a][b]["weight"] for a, b in zip(path, path[1:])), path
