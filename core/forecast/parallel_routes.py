"""Draw the many routes of a large study on several cores.

The origins are dealt into a fixed number of pieces, each with its own seed, so the routes do not
depend on the number of workers.
"""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from scipy import sparse

from ..common.arrays import Array, Ragged, joined
from ..common.progress import Progress, Stage
from ..routing.graph import Graph
from ..routing.sampling import sample_routes
from ..workers.pool import in_processes
from .constants import FEWEST_TREES, LEAST_PARALLEL_WORK, ROUTE_PIECES


class RouteWorker:
    """Draws the routes of one piece. It holds the parts of a `Graph` that `sample_routes` reads."""

    progress = Progress()

    def prepare(self, matrix: list[Array], edges: list[Array], ends: list[Ragged]) -> None:
        self.matrix = sparse.csr_matrix(tuple(matrix), (len(matrix[2]) - 1,) * 2)
        self.tail, self.head, self.edge_arc = edges
        self._ends = ends[0], ends[1]

    def arrival(self, vertex: Array) -> Array:
        """Return the vertices as they are, since the ends are given as vertices already."""
        return vertex

    def run(self, origin: Array, dest: Array, seed: int, sigma: float, trees: int) -> Ragged:
        graph, rng, still = (
            cast(Graph, self),
            np.random.default_rng(seed),
            Stage(self.progress, 0, 0),
        )
        return sample_routes(graph, self._ends, origin, dest, rng, still, sigma, trees).routes


def routes_in_pieces(
    graph: Graph,
    ends: tuple[Ragged, Ragged],
    pairs: tuple[Array, Array],
    rng: np.random.Generator,
    sigma: float,
    workers: int,
    progress: Progress,
) -> Ragged:
    """Do as `sample_routes` does for some origins and destinations, with few trees."""
    (origin, dest), (starts, stops), matrix = pairs, ends, graph.matrix
    origins, number = np.unique(origin, return_inverse=True)
    pieces = [
        np.flatnonzero(number % ROUTE_PIECES == piece)
        for piece in range(min(ROUTE_PIECES, len(origins)))
    ]
    if not pieces:
        return Ragged.of([])
    alike = {"sigma": sigma, "trees": max((FEWEST_TREES - len(origins)) // len(pieces), 1)}
    calls = [
        {"origin": origin[trips], "dest": dest[trips], "seed": int(rng.integers(2**30)), **alike}
        for trips in pieces
    ]
    shared: dict[str, Any] = {
        "matrix": [matrix.data, matrix.indices, matrix.indptr],
        "edges": [graph.tail, graph.head, graph.edge_arc],
        "ends": [starts, Ragged(stops.bounds, graph.arrival(stops.values))],
    }
    if max(len(origins), FEWEST_TREES) * matrix.nnz < LEAST_PARALLEL_WORK:
        workers = 1
    routes = joined(list(in_processes(RouteWorker, shared, calls, workers, progress)))
    return routes.take(np.concatenate(pieces).argsort())
