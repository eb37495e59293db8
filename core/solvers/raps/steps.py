"""Meta-RaPS (Lan, DePuy and Whitehouse): randomised greedy plans, partly torn down and rebuilt."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.arrays import Array, Ragged
from ..greedy.construction import ROWS_AT_ONCE, build
from ..kernels.explicit_rows import RowCover
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder, Rows, undominated
from ..kernels.objectives import Pairs, objective_of
from ..kernels.partition import Partition


@dataclass(frozen=True)
class RapsSettings:
    """The defaults come from `benchmarks/run --tune-raps`, on the Sioux Falls instances."""

    priority: float = 0.05  # the chance of taking the best link outright
    restriction: float = 0.15  # otherwise, any link whose gain is within this share of the best
    improvement: float = 0.15  # new plans within this share of the best new one are improved
    magnitude: float = 0.15  # the share of the sensors that a rebuild removes
    rebuilds: int = 200  # without a gain, before the next new plan


MOST_REMOVED = 30  # on a city, tearing down more at once never gives a better plan


class RapsSearch:
    """The loop that both models share. Scores are signed so that more is better."""

    def __init__(
        self, instance: Instance, plan: Array, rng: np.random.Generator, settings: RapsSettings
    ) -> None:
        self.instance, self._rng, self._settings = instance, rng, settings
        self.steps = 0
        self.best, self.best_value = plan.copy(), -np.inf
        self._current, self._current_value = plan.copy(), -np.inf
        self._best_new, self._tries_left = -np.inf, 0
        self._deadline = np.inf

    def _rebuilt(self, kept: Array) -> tuple[Array, float]:
        """Complete a partial layout at random; return the plan and its score."""
        raise NotImplementedError

    def _late(self) -> bool:
        return time.monotonic() >= self._deadline

    def _pick(self, ratio: Array) -> int:
        if self._rng.random() < self._settings.priority:
            return int(ratio.argmax())
        listed = np.flatnonzero(ratio * (1 + self._settings.restriction) >= ratio.max())
        return int(listed[self._rng.integers(len(listed))])

    def run(self, steps: int, deadline: float, last_moment: float) -> None:
        """Build or rebuild `steps` plans. One that is begun may run on until `last_moment`."""
        settings, self._deadline = self._settings, last_moment
        for _ in range(steps):
            if time.monotonic() >= deadline:
                break
            self.steps += 1
            if self._tries_left:
                self._tries_left -= 1
                sensors = np.flatnonzero(self._current & ~self.instance.free)
                count = min(max(round(settings.magnitude * len(sensors)), 2), MOST_REMOVED)
                kept = self._current.copy()
                kept[self._rng.permutation(sensors)[:count]] = False
                plan, value = self._rebuilt(kept)
                if value < self._current_value:
                    continue
                if value > self._current_value + TINY:
                    self._tries_left = settings.rebuilds
            else:
                plan, value = self._rebuilt(self.instance.free)
                self._best_new = max(self._best_new, value)
                if value >= self._best_new - settings.improvement * abs(self._best_new):
                    self._tries_left = settings.rebuilds
            self._current, self._current_value = plan, value
            if value > self.best_value + TINY:
                self.best, self.best_value = plan, value


class CoverRaps(RapsSearch):
    """Full observability, on rows. Each plan is checked and mended with the rows it violates."""

    def __init__(self, instance: Instance, plan: Array, *rest: Any, rows: Rows) -> None:
        super().__init__(instance, plan, *rest)
        self._rows, self._finder = dict(rows), RowFinder(self.instance)
        self._cover = RowCover(Ragged.of(list(rows)), self.best)
        self.best_value = -self.instance.price(self.best)

    def _rebuilt(self, kept: Array) -> tuple[Array, float]:
        instance = self.instance
        for link in np.flatnonzero(self._cover.chosen != kept):
            self._cover.flip(link)
        while not self._late():
            cover = self._cover
            build(cover, instance, pick=self._pick)
            spare = self._rng.permutation(np.flatnonzero(cover.idle() & ~instance.free))
            for link in spare[np.argsort(-instance.cost[spare], kind="stable")]:
                if cover.spare(link):
                    cover.flip(link)
            value = -instance.price(cover.chosen)
            if self._tries_left and value < self._current_value:
                break
            missed = self._finder.violated(cover.chosen, ROWS_AT_ONCE)
            if not missed:
                return cover.chosen.copy(), value
            self._rows.update(undominated(missed))
            self._cover = RowCover(Ragged.of(list(self._rows)), cover.chosen)
        return kept, -np.inf


class BudgetRaps(RapsSearch):
    """Under a budget, on the exact gains of all rows."""

    def __init__(self, instance: Instance, plan: Array, *rest: Any) -> None:
        super().__init__(instance, plan, *rest)
        self._partition = Partition(self.instance, objective_of(self.instance), self.best)
        self.best_value = self._partition.value

    def _rebuilt(self, kept: Array) -> tuple[Array, float]:
        instance, partition = self.instance, self._partition
        if kept is instance.free:
            partition = self._partition = Partition(instance, partition.objective, kept)
        for link in np.flatnonzero(partition.chosen != kept):
            partition.flip(link)
        build(partition, instance, self._late, self._pick)
        if (
            instance.price(partition.chosen) + instance.cost[~instance.free].min()
            <= instance.budget
        ):
            # No single link identifies anything more: go on by the rows.
            by_rows = Partition(instance, Pairs(instance), partition.chosen)
            build(by_rows, instance, self._late, self._pick)
            for link in np.flatnonzero(by_rows.chosen != partition.chosen):
                partition.flip(link)
        return partition.chosen.copy(), partition.value
