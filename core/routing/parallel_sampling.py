"""Draw the random routes of `sampling.py` on several cores, in a large network.

The origins are divided into a fixed number of pieces, each with its own seed, so the routes do not
depend on the number of workers.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..common.arrays import Array, Ints, Ragged, joined
from ..common.progress import Progress, Stage
from ..workers.pool import in_processes
from .sampling import ZoneRoads, sample_routes

PIECES = 8
# Worker processes are started if the trees times the edges are at least this many, which take
# about three seconds.
LEAST_PARALLEL_WORK = 15_000_000


class RouteWorker:
    """Draws the routes of one piece after another. It is a handler for `in_processes`."""

    progress = Progress()

    def prepare(
        self,
        matrix: list[Array],
        arc_of: Ints,
        starts: Ragged,
        stops: Ragged,
        junction_delay: float,
    ) -> None:
        costs = sparse.csr_matrix(tuple(matrix), (len(matrix[2]) - 1,) * 2)
        self._roads = ZoneRoads(costs, arc_of, starts, stops, junction_delay)

    def run(self, origin: Ints, dest: Ints, seed: int, sigma: float, trees: int) -> Ragged:
        rng = np.random.default_rng(seed)
        still = Stage(self.progress, 0, 0)
        return sample_routes(self._roads, origin, dest, rng, still, sigma, trees)


def is_worth_processes(roads: ZoneRoads, trees: int) -> bool:
    return bool(trees * roads.matrix.nnz >= LEAST_PARALLEL_WORK)


def sample_in_pieces(
    roads: ZoneRoads,
    pairs: tuple[Ints, Ints],
    rng: np.random.Generator,
    sigma: float,
    most_trees: int,
    workers: int,
    progress: Progress,
) -> Ragged:
    """Do as `sample_routes` does, for the origins and the destinations in `pairs`."""
    origin, dest = pairs
    matrix = roads.matrix
    origins, number = np.unique(origin, return_inverse=True)
    pieces = [np.flatnonzero(number % PIECES == one) for one in range(min(PIECES, len(origins)))]
    if not pieces:
        return Ragged.of([])
    calls = [
        {
            "origin": origin[trips],
            "dest": dest[trips],
            "seed": int(rng.integers(2**30)),
            "sigma": sigma,
            "trees": max(most_trees * len(trips) // len(origin), 1),
        }
        for trips in pieces
    ]
    shared = {**roads._asdict(), "matrix": [matrix.data, matrix.indices, matrix.indptr]}
    workers = workers if is_worth_processes(roads, len(origins) + most_trees) else 1
    routes = joined(list(in_processes(RouteWorker, shared, calls, workers, progress)))
    return routes.take(np.concatenate(pieces).argsort())
