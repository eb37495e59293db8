"""Improve a plan with full observability one district at a time (large neighbourhood search).

A district is a set of links that lie close together; the sensors outside it stay fixed. Annealing a
whole network gains in some places and loses in others. A district's result can be kept or dropped
alone, its few rows make the steps quick, and the gains of several workers add up. `Districts` runs
in the leader, and `DistrictSearch` in each worker.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...common.arrays import Ints, Mask, Ragged, adjacency, rows_of
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder, Rows, pack
from .cover_annealing import AnnealedCover, Schedule
from .cover_steps import CoverSearch

SENSORS = 140  # sensors in a district, on average
MOST_PATHS = 50_000  # paths that are sampled to find which links follow each other
UNCOVERED_TARGET = 3.0  # the mean number of uncovered rows to aim for, after annealing
SPACING = 5  # no other district is centred within this many times a district's number of links
# If the first steps find no gain, a plan that costs up to this many sensors more is accepted, and
# the search works down from there.
LEEWAY = 3


class Districts:
    """The leader's part: it draws districts, and combines the workers' results."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance = instance
        self._rng = np.random.default_rng(seed)
        self._finder = RowFinder(instance)
        size = instance.n_links
        paths = instance.paths.take(self._rng.permutation(len(instance.paths))[:MOST_PATHS])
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
            distance = dijkstra(self._turns, False, self._rng.choice(np.flatnonzero(far)))
            nearest = np.lexsort((self._rng.random(len(plan)), distance))
            masks.append(np.isin(np.arange(len(plan)), nearest[:size]) & ~self._instance.free)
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


class _District(AnnealedCover):
    """The search inside one district. In its instance, the sensors outside cost nothing.

    Its pool holds only the district's part of each row. `found_rows` keeps the new rows in full.
    """

    SCHEDULE = Schedule(fewest_rows=(9.0, 3.0), paces=(50.0, 30.0), forget_every=250, keep=0.6)

    def __init__(
        self, finder: RowFinder, plan: Mask, inside: Mask, rng: np.random.Generator
    ) -> None:
        self._inside = inside
        self._fixed = plan & ~inside
        instance = finder.instance
        local = replace(instance, cost=np.where(self._fixed, 0.0, instance.cost))
        super().__init__(local, plan, rng, UNCOVERED_TARGET, finder)
        self.found_rows: Rows = {}

    def learn(self, rows: Rows) -> Rows:
        self.found_rows.update(rows)
        links, demand = pack(rows)
        return self.learn_inside(links, demand - links.sums(self._fixed[links.values]))

    def learn_inside(self, links: Ragged, lacking: Ints) -> Rows:
        """Add the district's part of these rows to the pool. It must supply `lacking` sensors."""
        order = lacking.argsort(kind="stable")
        links = links.where(self._inside[links.values]).take(order)
        return super().learn(dict(zip(links.tuples(), lacking[order].tolist())))

    def improve(self, steps: int, deadline: float, uphill: bool) -> Mask:
        """Return a valid plan that costs no more than the start, or one sensor more if `uphill`.

        Four fifths of the steps anneal, and the last fifth is the basic search.
        """
        start = self.best
        cost = self.best_cost
        fifth = max(steps // 5, 1)
        self.anneal(fifth, deadline, 0.0, 0.25 / fifth)
        if self.best is start:
            self.best_cost += LEEWAY * self._mean_cost
        self.anneal(3 * fifth, deadline, 0.25, 0.25 / fifth)
        self.run(fifth, deadline)
        return self.best if self.best_cost <= cost + uphill * self._mean_cost + TINY else start


class DistrictSearch:
    """A worker's part. `network_search` is its search of the whole network, which has all rows."""

    def __init__(self, network_search: CoverSearch, rng: np.random.Generator) -> None:
        self._network_search = network_search
        self._rng = rng
        self._rows = sparse.csr_matrix((0, network_search.instance.n_links), dtype=np.int32)
        self._demand = np.zeros(0, np.int64)

    def improve(self, plan: Mask, inside: Mask, steps: int, deadline: float, chance: float) -> Mask:
        """Return `plan` after a search of the district `inside`.

        With the probability `chance`, a slightly more expensive result is accepted. That lets the
        search leave a local optimum.
        """
        network_search = self._network_search
        if new := network_search.pool.rows[len(self._demand) :]:
            self._rows = sparse.vstack([self._rows, Ragged.of(new).matrix(len(plan))], "csr")
            self._demand = np.append(self._demand, [network_search.known[row] for row in new])
        district = _District(network_search.finder, plan, inside, self._rng)
        lacking = self._demand - self._rows @ (plan & ~inside)
        district.learn_inside(
            rows_of(self._rows[np.flatnonzero(lacking > 0)]), lacking[lacking > 0]
        )
        best = district.improve(steps, deadline, self._rng.random() < chance)
        network_search.unreported.update(network_search.learn(district.found_rows))
        network_search.steps += steps
        return best
