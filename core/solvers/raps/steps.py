"""One worker's Meta-RaPS search, after Lan, DePuy and Whitehouse (see docs/appendix/sources.md).

A plan is built greedily, but each link is usually drawn at random from those that are nearly the
best. If the plan is good enough, the search tries to improve it: it removes some sensors at random,
builds again, and keeps the result unless it is worse. After many tries without a gain, it builds a
new plan from nothing.
"""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.arrays import Array, Floats, Mask, Ragged
from ..greedy.construction import ROWS_AT_ONCE, build
from ..kernels.explicit_rows import RowCover
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder, Rows, undominated
from ..kernels.objectives import Pairs, objective_of
from ..kernels.partition import Partition


@dataclass(frozen=True)
class RapsSettings:
    """The method's parameters.

    The defaults come from `benchmarks/run --tune-raps`, on the Sioux Falls instances.
    """

    priority: float = 0.05  # the chance of taking the best link outright
    restriction: float = 0.15  # otherwise, any link whose gain is within this share of the best
    improvement: float = 0.15  # new plans within this share of the best new one are improved
    magnitude: float = 0.15  # the share of the sensors that a rebuild removes
    rebuilds: int = 200  # tries without a gain, before the next new plan


# The most sensors that a rebuild removes. On a city's network, more never gave a better plan.
MOST_REMOVED = 30


class RapsSearch:
    """The search loop, for full observability and under a budget. A higher value is better."""

    def __init__(
        self, instance: Instance, plan: Mask, rng: np.random.Generator, settings: RapsSettings
    ) -> None:
        self.instance = instance
        self._rng = rng
        self._settings = settings
        self.steps = 0
        self.best = plan.copy()
        self.best_value = -np.inf
        self._current = plan.copy()
        self._current_value = -np.inf
        self._best_new = -np.inf
        self._tries_left = 0
        self._deadline = np.inf

    def _rebuilt(self, kept: Array) -> tuple[Array, float]:
        """Complete a partial layout by randomised greedy steps. Return the plan and its value."""
        raise NotImplementedError

    def _late(self) -> bool:
        return time.monotonic() >= self._deadline

    def _pick(self, ratio: Floats) -> int:
        """Choose the next link from each link's gain for its cost."""
        if self._rng.random() < self._settings.priority:
            return int(ratio.argmax())
        candidates = np.flatnonzero(ratio * (1 + self._settings.restriction) >= ratio.max())
        return int(candidates[self._rng.integers(len(candidates))])

    def run(self, steps: int, deadline: float, last_moment: float) -> None:
        """Build or rebuild `steps` plans. One that is begun may run on until `last_moment`."""
        settings = self._settings
        self._deadline = last_moment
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
            self._current = plan
            self._current_value = value
            if value > self.best_value + TINY:
                self.best = plan
                self.best_value = value


class CoverRaps(RapsSearch):
    """Meta-RaPS for full observability. A plan's value is minus its cost.

    Plans are built on the known rows of the set cover. Rows that a plan still violates are added,
    and the plan is extended to cover them.
    """

    def __init__(self, instance: Instance, plan: Mask, *rest: Any, rows: Rows) -> None:
        super().__init__(instance, plan, *rest)
        self._rows = dict(rows)
        self._finder = RowFinder(self.instance)
        self._cover = RowCover(Ragged.of(list(rows)), self.best)
        self.best_value = -self.instance.price(self.best)

    def _rebuilt(self, kept: Mask) -> tuple[Mask, float]:
        instance = self.instance
        for link in np.flatnonzero(self._cover.chosen != kept):
            self._cover.flip(int(link))
        while not self._late():
            cover = self._cover
            build(cover, instance, pick=self._pick)
            spare = self._rng.permutation(np.flatnonzero(cover.spare_sensors() & ~instance.free))
            for link in spare[np.argsort(-instance.cost[spare], kind="stable")]:
                if cover.is_spare(link):
                    cover.flip(int(link))
            value = -instance.price(cover.chosen)
            if self._tries_left and value < self._current_value:
                break
            violated = self._finder.violated(cover.chosen, ROWS_AT_ONCE)
            if not violated:
                return cover.chosen.copy(), value
            self._rows.update(undominated(violated))
            self._cover = RowCover(Ragged.of(list(self._rows)), cover.chosen)
        return kept, -np.inf


class BudgetRaps(RapsSearch):
    """Meta-RaPS under a budget, which uses the exact gains of the objective."""

    def __init__(self, instance: Instance, plan: Mask, *rest: Any) -> None:
        super().__init__(instance, plan, *rest)
        self._partition = Partition(self.instance, objective_of(self.instance), self.best)
        self.best_value = self._partition.value

    def _rebuilt(self, kept: Mask) -> tuple[Mask, float]:
        instance = self.instance
        partition = self._partition
        if kept is instance.free:
            partition = self._partition = Partition(instance, partition.objective, kept)
        for link in np.flatnonzero(partition.chosen != kept):
            partition.flip(int(link))
        build(partition, instance, self._late, self._pick)
        if (
            instance.price(partition.chosen) + instance.cost[~instance.free].min()
            <= instance.budget
        ):
            # Budget is left, but no single link raises the objective. Go on by the number of pairs
            # of paths that a link separates.
            by_rows = Partition(instance, Pairs(instance), partition.chosen)
            build(by_rows, instance, self._late, self._pick)
            for link in np.flatnonzero(by_rows.chosen != partition.chosen):
                partition.flip(int(link))
        return partition.chosen.copy(), partition.value
