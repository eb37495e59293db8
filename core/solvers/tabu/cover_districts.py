"""Improve a good plan one district at a time, with the sensors outside it held fast.

A whole city's anneal gains in some places and loses in others. A district's can be kept or dropped
alone, its few rows make steps quick, and the gains of several workers add up.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...common.arrays import Array, Ragged, adjacency, rows_of
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder, Rows, pack
from .cover_annealing import AnnealedCover, Schedule
from .cover_steps import CoverSearch

SENSORS = 140  # in a district, on average
MOST_PATHS = 50_000  # that tell which links are neighbours
HEAT = 3.0
LEEWAY = 3  # sensors by which a district may settle above its start, to work down from there


class Districts:
    """The leader's part: draws districts, and joins what the workers made of them."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance, self._rng = instance, np.random.default_rng(seed)
        self._finder, size = RowFinder(instance), instance.n_links
        paths = instance.paths.take(self._rng.permutation(len(instance.paths))[:MOST_PATHS])
        onward = np.flatnonzero(np.diff(paths.owners) == 0)
        self._turns = adjacency(paths.values[onward], paths.values[onward + 1], size)

    def draw(self, plan: Array, count: int) -> list[Array]:
        """Return masks of links that lie together; far from each other, while there is room."""
        from scipy.sparse.csgraph import dijkstra  # slow to import

        sensors, masks = plan & ~self._instance.free, []
        size, far = SENSORS * len(plan) // int(sensors.sum()), sensors.copy()
        for _ in range(count):
            far = far if far.any() else sensors.copy()
            self._turns.data = self._rng.uniform(1, 2, self._turns.nnz)
            away = dijkstra(self._turns, False, self._rng.choice(np.flatnonzero(far)))
            nearest = np.lexsort((self._rng.random(len(plan)), away))
            masks.append(np.isin(np.arange(len(plan)), nearest[:size]) & ~self._instance.free)
            far[nearest[: 5 * size]] = False
        return masks

    def join(self, plan: Array, changed: list[Array]) -> Array:
        """Take the cheapest of these valid plans, and the changes of each other one that fit in."""
        price = self._instance.price
        best, *others = sorted(changed or [plan], key=price)
        for other in others:
            both = np.where(other != plan, other, best)
            rise = max(price(other) - price(plan), 0)  # that its worker has accepted
            new = (both != best).any() and price(both) - price(best) <= rise + TINY
            if new and not self._finder.violated(both, 1):
                best = both
        return best


class _District(AnnealedCover):
    """Its instance's free links are the sensors outside. `found` holds new rows, uncut."""

    SCHEDULE = Schedule((9.0, 3.0), (50.0, 30.0), 250, 0.6)

    def __init__(
        self, finder: RowFinder, plan: Array, inside: Array, rng: np.random.Generator
    ) -> None:
        self._inside, self._fixed, whole = inside, plan & ~inside, finder.instance
        local = replace(whole, cost=np.where(self._fixed, 0.0, whole.cost))
        super().__init__(local, plan, rng, HEAT, finder)
        self.found: Rows = {}

    def learn(self, rows: Rows) -> Rows:
        self.found.update(rows)
        links, demand = pack(rows)
        return self.cut(links, demand - links.sums(self._fixed[links.values]))

    def cut(self, links: Ragged, lacking: Array) -> Rows:
        """Learn the district's part of rows that lack so many sensors."""
        order = lacking.argsort(kind="stable")
        links = links.where(self._inside[links.values]).take(order)
        return super().learn(dict(zip(links.tuples(), lacking[order].tolist())))

    def improve(self, steps: int, deadline: float, uphill: bool) -> Array:
        """Return a valid plan that costs no more than the start or, `uphill`, one sensor more."""
        start, cost, fifth = self.best, self.best_cost, max(steps // 5, 1)
        self.anneal(fifth, deadline, 0.0, 0.25 / fifth)
        if self.best is start:
            self.best_cost += LEEWAY * self._unit
        self.anneal(3 * fifth, deadline, 0.25, 0.25 / fifth)
        self.run(fifth, deadline)
        return self.best if self.best_cost <= cost + uphill * self._unit + TINY else start


class DistrictSearch:
    """A worker's part. `whole` is its search of the whole city, which keeps all rows."""

    def __init__(self, whole: CoverSearch, rng: np.random.Generator) -> None:
        self._whole, self._rng = whole, rng
        self._rows = sparse.csr_matrix((0, whole.instance.n_links), dtype=np.int32)
        self._demand = np.zeros(0, np.int64)

    def improve(
        self, plan: Array, inside: Array, steps: int, deadline: float, chance: float
    ) -> Array:
        """With some `chance`, a slightly dearer district is taken: that leads out of a valley."""
        whole = self._whole
        if new := whole.pool.rows[len(self._demand) :]:
            self._rows = sparse.vstack([self._rows, Ragged.of(new).matrix(len(plan))], "csr")
            self._demand = np.append(self._demand, [whole.known[row] for row in new])
        district = _District(whole.finder, plan, inside, self._rng)
        lacking = self._demand - self._rows @ (plan & ~inside)
        district.cut(rows_of(self._rows[np.flatnonzero(lacking > 0)]), lacking[lacking > 0])
        best = district.improve(steps, deadline, self._rng.random() < chance)
        whole.fresh.update(whole.learn(district.found))
        whole.steps += steps
        return best
