"""Anneal one district of a plan with full observability: leave fewer and fewer rows uncovered.

The basic search (`cover_steps.py`) must cover every row of the set cover before it may remove a
sensor, so among many sensors it soon stops improving. Here the ceiling on the layout's cost is
adjusted so that a target number of rows stays uncovered, and the target falls over time. Many
places then change at once. The settings were tuned on `chicago` and `berlin-center`.
"""

from __future__ import annotations

import time

import numpy as np

from ...common.arrays import Floats, Ints, Mask, Ragged
from ..kernels.district_rows import DistrictRowFinder
from ..kernels.instance import TINY
from ..kernels.lazy_rows import RowFinder, Rows, pack
from .cover_steps import TENURE, CoverSearch
from .cover_weights import BASE

# UNCOVERED is the target for the number of uncovered rows, and PACES the weight that such a row
# gains in a step. Each has its value at the start of a search, and its value at the end.
UNCOVERED, PACES = (14.0, 2.0), (95.0, 32.0)
BLOCK = 25  # steps between two changes of the ceiling
ROWS_PER_CHANGE = 8  # the ceiling moves by one sensor for this many rows off the target
FORGET_EVERY, KEEP = 650, 0.65  # every so many steps, gained weight is reduced to this share
CHECK_EVERY = 200  # steps between two searches for violated rows
USUAL_LENGTH = 4  # a row with this many links starts at the weight BASE, and a longer one lower
# The search looks for plans that cost less than the start plus this many sensors.
LEEWAY = 2
ROWS_PER_SENSOR = 1.25  # rows that one added sensor is expected to cover, at best
MOST_CHECKS = 12  # searches for violated rows while one layout is completed


def _interpolate(ends: tuple[float, float], phase: float) -> float:
    """Interpolate geometrically between two values, for a `phase` from 0 to 1."""
    return float(ends[0] * (ends[1] / ends[0]) ** phase)


class AnnealedDistrict(CoverSearch):
    """The search inside one district. In its instance, the sensors outside cost nothing.

    Its pool holds only the district's part of each row. `found_rows` keeps the new rows in full.
    """

    def __init__(
        self, finder: RowFinder, plan: Mask, inside: Mask, rng: np.random.Generator
    ) -> None:
        self._inside = inside
        self._fixed = plan & ~inside
        super().__init__(finder.instance.with_free(self._fixed), plan, rng, UNCOVERED[0], finder)
        self._district_finder = DistrictRowFinder(finder, plan, inside)
        self.found_rows: Rows = {}
        self.pool.tenure = TENURE

    def _violated(self) -> Rows:
        return self._district_finder.violated(self.pool.chosen, self._rows_at_once)

    def learn(self, rows: Rows) -> Rows:
        new = {row: demand for row, demand in rows.items() if demand > self.found_rows.get(row, 0)}
        self.found_rows.update(new)
        links, demand = pack(new)
        self.learn_inside(links, demand - links.sums(self._fixed[links.values]))
        return new

    def learn_inside(self, links: Ragged, lacking: Ints, factor: Floats | float = 1.0) -> None:
        """Add the district's part of some rows, which must supply `lacking` sensors.

        `factor` multiplies the weight that each starts with.
        """
        links = links.where(self._inside[links.values])
        base = BASE * USUAL_LENGTH * factor / np.maximum(links.lengths, 1)
        self.pool.extend(links, lacking, base.astype(np.int64) + 1)

    def _covered(self) -> None:
        if self.pool.cost >= self.best_cost - TINY or self._check():
            self._ceiling = self.pool.cost

    def _complete(self) -> None:
        """Add sensors until the layout is valid, or no better than the best plan."""
        pool = self.pool
        for _ in range(MOST_CHECKS):
            while pool.uncovered and pool.cost < self.best_cost - TINY:
                link = pool.best_link(pool.uncovered[0])
                pool.add(link)
                pool.release(link)
            if pool.cost >= self.best_cost - TINY or self._check():
                return

    def anneal(self, steps: int, deadline: float, uphill: bool) -> Mask:
        """Return a valid plan that costs no more than the start, or one sensor more if `uphill`."""
        pool = self.pool
        start, start_cost = self.best, self.best_cost
        self.best_cost += LEEWAY * self._mean_cost
        self._trim()
        while self.steps < steps and time.monotonic() < deadline:
            phase = self.steps / steps
            ceiling = self._ceiling
            count = min(BLOCK - self.steps % BLOCK, steps - self.steps)
            self._pace = _interpolate(PACES, phase)
            excess = self._block(count, deadline) / count - _interpolate(UNCOVERED, phase)
            if self._ceiling == ceiling:
                sensors = max(abs(excess) // ROWS_PER_CHANGE, 1) * (1 if excess > 0 else -1)
                self._ceiling = min(ceiling + sensors * self._mean_cost, self.best_cost)
            if self.steps % FORGET_EVERY == 0:
                pool.forget(KEEP)
            if (
                pool.cost + (len(pool.uncovered) / ROWS_PER_SENSOR + 1) * self._mean_cost
                < self.best_cost
            ):
                self._complete()
            elif self.steps - self._checked >= CHECK_EVERY:
                self._check()
            self._trim()
        pool.forget(0.0)
        return (
            self.best if self.best_cost <= start_cost + uphill * self._mean_cost + TINY else start
        )
