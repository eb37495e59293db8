"""Annealing for full observability on a large network: leave fewer and fewer rows uncovered.

The basic search (`cover_steps.py`) must cover every row of the set cover before it may remove a
sensor. On a large network it soon stops improving, and each sensor saved costs a check of the whole
problem. Here the ceiling on the layout's cost is adjusted so that a target number of rows stays
uncovered, and the target falls over time. Many parts of the network then change at once, and one
check serves them all.
"""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from ..kernels.instance import TINY
from .cover_steps import BLOCK, CHECK_EVERY, CoverSearch

SENSORS_PER_ROW = 64, 450  # sensors for each uncovered row, at the start and at the end
# A layout that covers the known rows at this share of the best plan's cost, or less, is checked at
# once, because it only shows that rows are missing.
LOWEST_COST_SHARE = 0.92
ROWS_PER_SENSOR = 1.25  # rows that one added sensor is expected to cover, at best
MOST_CHECKS = 12  # checks of the whole problem while completing one layout
FIRST_ROWS = 20_000  # the most rows that each check in `prepare` collects
ROWS_PER_CHANGE = 8  # the ceiling moves by one sensor for this many rows off the target


class Schedule(NamedTuple):
    """The settings of an annealing run. Each pair has the value at the start and at the end."""

    fewest_rows: tuple[float, float]  # the least target for the number of uncovered rows
    paces: tuple[float, float]  # the weight that an uncovered row gains in a step
    forget_every: int  # steps between two reductions of the weights
    keep: float  # the share of the gained weight that a reduction keeps


def _interpolate(ends: tuple[float, float], phase: float) -> float:
    """Interpolate geometrically between two values, for a `phase` from 0 to 1."""
    return float(ends[0] * (ends[1] / ends[0]) ** phase)


class AnnealedCover(CoverSearch):
    """A `CoverSearch` that can also anneal."""

    SCHEDULE = Schedule(fewest_rows=(4.0, 2.5), paces=(10.0, 3.0), forget_every=5000, keep=0.9)
    _annealing = False

    def _covered(self) -> None:
        """Lower the ceiling while annealing, and otherwise check the layout."""
        if self._annealing and self._cost > LOWEST_COST_SHARE * self.best_cost:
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
        """Add to the pool rows that need the best plan's sensors."""
        sensors = np.flatnonzero(self.best & ~self.instance.free)
        self.unreported.update(self.learn(self.finder.around(self.best, sensors, FIRST_ROWS)))

    def anneal(self, steps: int, deadline: float, phase: float, per_step: float) -> None:
        """Take steps from a `phase` between 0 and 1, which advances by `per_step` in each."""
        pool = self.pool
        first = self.steps
        fewest, paces, forget_every, keep = self.SCHEDULE
        targets = [
            max(self._sensors / per_row, least) for per_row, least in zip(SENSORS_PER_ROW, fewest)
        ]
        self._annealing = True
        pool.tenure = 0
        self._trim()
        while self.steps < first + steps and time.monotonic() < deadline:
            phase_now = min(phase + (self.steps - first) * per_step, 1.0)
            ceiling = self._ceiling
            count = min(BLOCK - self.steps % BLOCK, first + steps - self.steps)
            self._pace = _interpolate(paces, phase_now)
            target = _interpolate((targets[0], targets[1]), phase_now)
            excess = self._block(count, deadline) / count - target
            if self._ceiling == ceiling:
                change = np.sign(excess) * max(abs(excess) // ROWS_PER_CHANGE, 1) * self._mean_cost
                self._ceiling = min(ceiling + change, self.best_cost)
            if self.steps % forget_every == 0:
                pool.forget(keep)
            if self.steps - self._checked >= CHECK_EVERY:
                self._check_or_complete()
            self._trim()
        self._annealing = False
        self._last_progress = self.steps

    def _check_or_complete(self) -> None:
        """Complete the layout if that may give a new best plan, and otherwise only check it."""
        needed = len(self.pool.uncovered) / ROWS_PER_SENSOR + 1
        self._checked = self.steps
        if self._cost + needed * self._mean_cost < self.best_cost:
            self._complete()
        else:
            self._check()
