"""Improve a plan with full observability one district at a time (large neighbourhood search).

A district is a set of links that lie close together; the sensors outside it stay fixed. Annealing a
whole network gains in some places and loses in others. A district's result can be kept or dropped
alone, its few rows make the steps quick, and the gains of several workers add up. `Districts` runs
in the leader, and `DistrictSearch` in each worker.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...common.arrays import Mask, Ragged, adjacency, rows_of
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder
from .cover_annealing import AnnealedDistrict
from .cover_steps import CoverSearch

SENSORS = 240  # sensors in a district, on average
PATHS_PER_LINK = 6  # are sampled to find which links follow each other
CENTRE_DRAWS = 8  # of so many random sensors, the least searched becomes a district's centre
SPACING = 5  # no other district is centred within this many times a district's number of links
# A row's difficulty is the weight that it gains in 1,000 steps. Each search of a district moves it
# by LEARNING_RATE towards the value seen in that search. In the next search, the row starts with
# its usual weight times (1 + difficulty / HARD_ROW).
LEARNING_RATE, HARD_ROW = 0.3, 280.0


class Districts:
    """The leader's part: it draws districts, and combines the workers' results."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance = instance
        self._rng = np.random.default_rng(seed)
        self._finder = RowFinder(instance)
        size = instance.n_links
        self._searches = np.zeros(size, np.int64)  # per link: the districts that it has been in
        over_each = [paths[:: len(paths) // PATHS_PER_LINK + 1] for paths in instance.paths_over]
        paths = instance.paths.take(np.unique(np.concatenate(over_each)))
        onward = paths.steps
        self._turns = adjacency(paths.values[onward], paths.values[onward + 1], size)

    def draw(self, plan: Mask, count: int) -> list[Mask]:
        """Return `count` districts as masks of links, far from each other where there is room."""
        from scipy.sparse.csgraph import dijkstra  # slow to import

        sensors = plan & ~self._instance.free
        masks = []
        size = SENSORS * len(plan) // int(sensors.sum())
        far = sensors.copy()
        for _ in range(count):
            far = far if far.any() else sensors.copy()
            self._turns.data = self._rng.uniform(1, 2, self._turns.nnz)
            centres = self._rng.choice(np.flatnonzero(far), CENTRE_DRAWS)
            distance = dijkstra(self._turns, False, centres[self._searches[centres].argmin()])
            nearest = np.lexsort((self._rng.random(len(plan)), distance))
            masks.append(np.isin(np.arange(len(plan)), nearest[:size]) & ~self._instance.free)
            self._searches += masks[-1]
            far[nearest[: SPACING * size]] = False
        return masks

    def join(self, plan: Mask, changed: list[Mask]) -> Mask:
        """Combine the valid plans that the workers made from `plan`.

        The cheapest is taken first. The changes of each other one are added if the result stays
        valid and costs no more than they did alone.
        """
        price = self._instance.price
        best, *others = sorted(changed or [plan], key=price)
        for other in others:
            combined = np.where(other != plan, other, best)
            rise = max(price(other) - price(plan), 0)  # a rise that its worker has accepted
            acceptable = (combined != best).any() and price(combined) - price(best) <= rise + TINY
            if acceptable and not self._finder.violated(combined, 1):
                best = combined
        return best


class DistrictSearch:
    """A worker's part. `network_search` is its search of the whole network, which has all rows."""

    def __init__(self, network_search: CoverSearch, rng: np.random.Generator) -> None:
        self._network_search = network_search
        self._rng = rng
        self._rows = sparse.csr_matrix((0, network_search.instance.n_links), dtype=np.int32)
        self._demand = np.zeros(0, np.int64)
        self.difficulty = np.zeros(0)

    def improve(self, plan: Mask, inside: Mask, steps: int, deadline: float, chance: float) -> Mask:
        """Return `plan` after a search of the district `inside`.

        With the probability `chance`, a slightly more expensive result is accepted. That lets the
        search leave a local optimum.
        """
        network_search = self._network_search
        if new := network_search.pool.rows[len(self._demand) :]:
            self._rows = sparse.vstack([self._rows, Ragged.of(new).matrix(len(plan))], "csr")
            self._demand = np.append(self._demand, [network_search.known[row] for row in new])
            self.difficulty = np.append(self.difficulty, np.zeros(len(new)))
        district = AnnealedDistrict(network_search.finder, plan, inside, self._rng)
        lacking = self._demand - self._rows @ (plan & ~inside)
        rows = np.flatnonzero(lacking > 0)
        factor = 1 + self.difficulty[rows] / HARD_ROW
        district.learn_inside(rows_of(self._rows[rows]), lacking[rows], factor)
        best = district.anneal(steps, deadline, self._rng.random() < chance)
        difficulty = district.pool.forgotten[: len(rows)] * 1000 / steps
        self.difficulty[rows] += LEARNING_RATE * (difficulty - self.difficulty[rows])
        network_search.unreported.update(network_search.learn(district.found_rows))
        network_search.steps += steps
        return best
