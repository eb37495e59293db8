"""One worker's Tabu search for full observability: a row weighting local search for set cover.

A row lists the links that tell two paths apart. The search works on a pool of the rows found so
far, and keeps its layout cheaper than a ceiling, which here is the cost of the best plan. A step
adds the best link of an uncovered row, then removes the sensors with the least weighted loss; the
last moves are tabu. Uncovered rows gain weight, so hard rows are covered in the end. A layout that
covers the pool is checked against the whole problem: it is a new best plan, or it gives new rows.
"""

from __future__ import annotations

import time

import numpy as np

from ...common.arrays import Mask
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder, Rows, pack, undominated
from .cover_weights import BARRED, RedundantRows, WeightedRows

BLOCK = 250  # steps between two checks of the clock
CHECK_EVERY = 1000  # steps between two checks of the whole problem while rows stay uncovered
# Every so many steps, the weight that covered rows have gained is reduced to this share.
FORGET_EVERY, KEEP = 15_000, 0.7
# Restart after this many steps, times the square of the number of sensors, without a better plan.
RESTART_STEPS = 6
TENURE = 2  # steps for which a removed sensor is tabu, after the first restart
# The pace is the weight that an uncovered row gains in a step: its first value, and its range.
FIRST_PACE, SLOWEST, FASTEST = 10.0, 1.0, 200.0
# After each block, the pace is multiplied by (target / mean uncovered rows) to this power.
PACE_EXPONENT = 0.02


class CoverSearch:
    """The search's state: its pool of rows, its current layout and its best valid plan.

    `uncovered_target` is the mean number of uncovered rows to aim for. The pace at which weights
    grow is adjusted to reach it.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Mask,
        rng: np.random.Generator,
        uncovered_target: float,
        finder: RowFinder | None = None,
    ) -> None:
        self.instance = instance
        self.best = plan.copy()
        self.best_cost = self._ceiling = instance.price(plan)
        self.steps = 0
        self.known: Rows = {}
        self.unreported: Rows = {}  # found here and not yet reported to the leader
        self.pool = (RedundantRows if instance.redundancy > 1 else WeightedRows)(instance, plan)
        self.finder = finder or RowFinder(instance)
        self._rng = rng
        self._uncovered_target = uncovered_target
        self._pace = FIRST_PACE
        self._checked = 0
        self._last_progress = 0
        self._sensors = int((plan & ~instance.free).sum())
        self._mean_cost = self.best_cost / max(self._sensors, 1)  # of a sensor
        self._rows_at_once = max(1000, int(plan.sum()))

    def learn(self, rows: Rows) -> Rows:
        """Add to the pool the rows that it lacks, and return those."""
        new = {row: demand for row, demand in rows.items() if demand > self.known.get(row, 0)}
        self.known.update(new)
        self.pool.extend(*pack(new))
        return new

    def adopt(self, plan: Mask) -> None:
        """Continue from a valid plan, if it is cheaper than the best one here."""
        cost = self.instance.price(plan)
        pool = self.pool
        if cost >= self.best_cost - TINY:
            return
        for link in np.flatnonzero(plan & ~pool.chosen).tolist():
            pool.add(link)
            pool.release(link)
        for link in np.flatnonzero(pool.chosen & ~plan).tolist():
            pool.remove(link)
        self._record(plan, cost)

    def _record(self, plan: Mask, cost: float) -> None:
        self.best = plan.copy()
        self.best_cost = cost
        self._ceiling = min(self._ceiling, cost)
        self._last_progress = self.steps

    def _restart(self) -> None:
        """Leave a local optimum: reset the weights of covered rows, and remove half the sensors.

        From now on a removed sensor is tabu too. That slows the search on a large network, but
        stops it from cycling.
        """
        pool = self.pool
        pool.tenure = TENURE
        pool.forget(0.0)
        sensors = self._rng.permutation(np.flatnonzero(pool.chosen & ~self.instance.free))
        for link in sensors[::2].tolist():
            pool.remove(link)
        self._pace = FIRST_PACE
        self._last_progress = self.steps

    def _violated(self) -> Rows:
        return self.finder.violated(self.pool.chosen, self._rows_at_once)

    def _check(self) -> bool:
        """Check the layout against the whole problem, and tell whether it is valid.

        Violated rows join the pool. A valid layout that is cheaper becomes the best plan.
        """
        self._checked = self.steps
        rows = self._violated()
        self.unreported.update(self.learn(undominated(rows)))
        self.pool.cost = self.instance.price(self.pool.chosen)  # free of rounding errors again
        if not rows and self.pool.cost < self.best_cost - TINY:
            self._record(self.pool.chosen, self.pool.cost)
        return not rows

    def _covered(self) -> None:
        """React to a layout that covers every row of the pool."""
        self._check()

    def _trim(self, tabu: int | None = None) -> None:
        """Remove sensors until the layout costs less than the ceiling. `tabu` is removed last."""
        pool = self.pool
        while pool.cost >= self._ceiling - TINY:
            link = int(pool.key.argmin())
            if pool.key[link] >= BARRED:
                if tabu is None or not pool.chosen[tabu]:
                    return
                link = tabu
            pool.remove(link)

    def run(self, steps: int, deadline: float) -> None:
        """Take `steps` steps, or fewer if the clock passes the deadline."""
        end = self.steps + steps
        self._ceiling = self.best_cost
        self._trim()
        while self.steps < end and time.monotonic() < deadline and self.best_cost > 0:
            count = min(BLOCK - self.steps % BLOCK, end - self.steps)
            uncovered = self._block(count, deadline) / count
            self._pace *= (self._uncovered_target / max(uncovered, 1.0)) ** PACE_EXPONENT
            self._pace = min(max(self._pace, SLOWEST), FASTEST)
            if self.steps % FORGET_EVERY == 0:
                self.pool.forget(KEEP)
            patience = max(RESTART_STEPS * int(self.best.sum()) ** 2, BLOCK)
            if self.steps - self._last_progress > patience:
                self._restart()
            if self.steps - self._checked >= CHECK_EVERY:
                self._check()
                self._trim()

    def _block(self, count: int, deadline: float) -> int:
        """Take `count` steps, and return the sum of their numbers of uncovered rows.

        Each step covers the heaviest of three uncovered rows that are drawn at random.
        """
        pool = self.pool
        uncovered = self.pool.uncovered
        pace = round(self._pace)
        total = 0
        for first, second, third in self._rng.integers(1 << 30, size=(count, 3)).tolist():
            self.steps += 1
            if not uncovered:
                self._covered()
                self._trim()
                if time.monotonic() >= deadline:
                    break
                continue
            size = len(uncovered)
            total += size
            weight = pool.weight
            row = uncovered[first % size]
            for rival in (uncovered[second % size], uncovered[third % size]):
                if weight[rival] > weight[row]:
                    row = rival
            link = pool.best_link(row)
            pool.step = self.steps
            pool.add(link)
            self._trim(link)
            pool.release(link)
            pool.clock += pace
        return total
