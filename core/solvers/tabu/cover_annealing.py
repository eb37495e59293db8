"""The cover search for a city: keep some rows uncovered throughout, and fewer as time goes on.

A layout that must cover every row before it may shrink soon freezes, and each sensor saved costs
a check of the whole problem. Here the ceiling on its cost follows the number of uncovered rows
instead, so many places of the city change at once, and one check serves them all.
"""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from ..kernels.instance import TINY
from .cover_steps import BLOCK, CHECK_EVERY, CoverSearch

SENSORS_PER_ROW = 64, 450  # sensors for each uncovered row, at the start and at the end
DEEPEST = 0.92  # of the best plan's cost: below that, the pool only lacks the rows
ROWS_PER_SENSOR = 1.25  # that completing a layout covers, at best
MOST_CHECKS = 12  # to complete one layout
FIRST_ROWS = 20_000


class Schedule(NamedTuple):
    """Pairs hold for the start and for the end."""

    fewest_rows: tuple[float, float]  # that are uncovered
    paces: tuple[float, float]
    forget_every: int  # steps
    keep: float


def _between(ends: tuple[float, float], phase: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** phase)


class AnnealedCover(CoverSearch):
    SCHEDULE = Schedule((4.0, 2.5), (10.0, 3.0), 5000, 0.9)
    _annealing = False

    def _covered(self) -> None:
        if self._annealing and self._cost > DEEPEST * self.best_cost:
            self._ceiling = self._cost
        else:
            self._check()

    def _complete(self) -> None:
        """Add sensors until the layout is valid, or no better than the best plan."""
        pool = self.pool
        for _ in range(MOST_CHECKS):
            while pool.uncovered and self._cost < self.best_cost - TINY:
                link = pool.best_link(pool.uncovered[0])
                pool.add(link)
                pool.release(link)
                self._cost += self._prices[link]
            if self._cost >= self.best_cost - TINY or self._check():
                return

    def prepare(self) -> None:
        """Learn the rows that hold the best plan's sensors in place."""
        sensors = np.flatnonzero(self.best & ~self.instance.free)
        self.fresh.update(self.learn(self.finder.around(self.best, sensors, FIRST_ROWS)))

    def anneal(self, steps: int, deadline: float, phase: float, per_step: float) -> None:
        """Take steps from a `phase` between 0 and 1."""
        pool, first = self.pool, self.steps
        fewest, paces, forget_every, keep = self.SCHEDULE
        ends = [max(self._sensors / each, least) for each, least in zip(SENSORS_PER_ROW, fewest)]
        self._annealing, pool.tenure = True, 0
        self._trim()
        while self.steps < first + steps and time.monotonic() < deadline:
            reached, ceiling = min(phase + (self.steps - first) * per_step, 1.0), self._ceiling
            count = min(BLOCK - self.steps % BLOCK, first + steps - self.steps)
            self._pace, wanted = _between(paces, reached), _between((ends[0], ends[1]), reached)
            excess = self._block(count, deadline) / count - wanted
            if self._ceiling == ceiling:
                change = np.sign(excess) * max(abs(excess) // 8, 1) * self._unit
                self._ceiling = min(ceiling + change, self.best_cost)
            if self.steps % forget_every == 0:
                pool.forget(keep)
            if self.steps - self._checked >= CHECK_EVERY:
                self._check_or_complete()
            self._trim()
        self._annealing, self._fresh_start = False, self.steps

    def _check_or_complete(self) -> None:
        needed = len(self.pool.uncovered) / ROWS_PER_SENSOR + 1
        self._checked = self.steps
        if self._cost + needed * self._unit < self.best_cost:
            self._complete()
        else:
            self._check()
