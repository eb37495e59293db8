"""The calls that a leader can make on a worker.

Each worker holds one `Searcher`, and the leader names one of its methods in each call. Arguments
and results cross between processes, so they are plain values and arrays; rows travel in the form
that `lazy_rows.pack` gives. A search method takes `steps` steps or stops after `seconds`. Its
report has the worker's `best` plan and its total of `steps`.
"""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from ...common.arrays import Mask
from ...common.progress import Progress
from ..exact import bounds, highs, programmes
from ..kernels.instance import Instance
from ..kernels.lazy_rows import pack, unpack
from ..method import SearchRun, StopRule
from ..raps.steps import BudgetRaps, CoverRaps, RapsSearch, RapsSettings
from ..tabu.budget_steps import BudgetSearch
from ..tabu.cover_districts import DistrictSearch
from ..tabu.cover_steps import CoverSearch

# The mean number of uncovered rows that a cover search aims for. Workers alternate between these.
UNCOVERED_TARGETS = (4.0, 6.0)
Report = dict[str, Any]


class Searcher:
    """The state of one worker. Call `load`, then a `start_` method, then that search's rounds."""

    # `LocalWorker` replaces this. A worker process needs no check for a cancel, because it is
    # ended.
    progress = Progress()

    def load(self, instance: dict[str, Any], seed: int, number: int) -> None:
        """Take the instance, and seed the random numbers with `seed` and the worker's `number`."""
        self._instance = Instance(**instance)
        self._number = number
        self._rng = np.random.default_rng([seed, number])

    def start_cover(self, plan: Mask, rows: list[Any]) -> None:
        """Set up Tabu search for full observability, from a valid plan and the known rows."""
        uncovered_target = UNCOVERED_TARGETS[self._number % len(UNCOVERED_TARGETS)]
        self._cover = CoverSearch(self._instance, plan, self._rng, uncovered_target)
        self._districts = DistrictSearch(self._cover, self._rng)
        self._cover.learn(unpack(rows))

    def cover(self, steps: int, seconds: float, plan: Mask, rows: list[Any]) -> Report:
        """Run a round on the whole network, from `plan` if that is cheaper than the best here."""
        deadline = time.monotonic() + seconds
        search = self._cover
        search.learn(unpack(rows))
        search.adopt(plan)
        search.run(steps, deadline)
        return self._cover_report(search.best)

    def district(
        self,
        steps: int,
        seconds: float,
        plan: Mask,
        rows: list[Any],
        districts: list[Mask],
        chance: float,
    ) -> Report:
        """Improve `plan` inside this worker's district. `chance` is that of accepting a rise."""
        deadline = time.monotonic() + seconds
        inside = districts[self._number % len(districts)]
        self._cover.learn(unpack(rows))
        return self._cover_report(self._districts.improve(plan, inside, steps, deadline, chance))

    def _cover_report(self, best: Mask) -> Report:
        """Report a plan, with the rows that this worker has found since its last report."""
        unreported = self._cover.unreported
        self._cover.unreported = {}
        return {"best": best, "steps": self._cover.steps, "rows": pack(unreported)}

    def bound(self, seconds: float, cost: float) -> float:
        """Return a lower bound on the cost from this worker's rows. `cost` is the best plan's.

        Short and heavy rows come first. Odd and even workers order them differently, so their
        bounds use different regions.
        """
        search = self._cover
        pool = self._cover.pool
        run = SearchRun(StopRule(seconds), progress=self.progress)
        weight = pool.weights[: len(pool.rows)].astype(float)
        weight[pool.uncovered] += pool.clock
        difficulty = self._districts.difficulty
        weight[: len(difficulty)] += difficulty
        length = np.fromiter(map(len, pool.rows), float, len(weight))
        rank = length - weight / (weight + 1e4) if self._number % 2 else length / weight**0.5
        rows = [pool.rows[row] for row in rank.argsort(kind="stable")[: bounds.MOST_ROWS]]
        return bounds.lower_bound(self._instance, rows, search.known, cost, run, self._number)

    def start_budget(self, plan: Mask) -> None:
        """Set up Tabu search under a budget."""
        self._budget = BudgetSearch(self._instance, plan, self._rng)

    def budget(self, steps: int, seconds: float, plan: Mask | None, **schedule: Any) -> Report:
        """Run a round under a budget, from `plan` if given. Also report the current layout."""
        deadline = time.monotonic() + seconds
        search = self._budget
        if plan is not None:
            search.adopt(plan)
        search.run(steps, deadline, **schedule)
        current = {"layout": search.partition.chosen, "layout_value": search.partition.value}
        return {"best": search.best, "value": search.best_value, "steps": search.steps, **current}

    def start_raps(self, plan: Mask, rows: list[Any], settings: dict[str, Any]) -> None:
        """Set up Meta-RaPS, for full observability or under a budget."""
        arguments = self._instance, plan, self._rng, RapsSettings(**settings)
        self._raps: RapsSearch
        if self._instance.full:
            self._raps = CoverRaps(*arguments, rows=unpack(rows))
        else:
            self._raps = BudgetRaps(*arguments)

    def raps(self, steps: int, seconds: float, left: float) -> Report:
        """Run a round of Meta-RaPS. A plan that is begun may take up to `left` seconds."""
        now = time.monotonic()
        search = self._raps
        search.run(steps, now + seconds, now + left)
        return {"best": search.best, "value": search.best_value, "steps": search.steps}

    def exact_cover(self, rows: list[Any], most: float, seconds: float) -> list[Any]:
        """Return HiGHS's `Answer` for the cheapest cover of the rows that costs `most` or less."""
        return list(highs.minimise(*programmes.cover_model(self._instance, rows, most), seconds))

    def exact_budget(self, seconds: float) -> list[Any]:
        """Return HiGHS's solution under a budget, its upper bound, and whether it is proven."""
        deadline = time.monotonic() + seconds
        model, constant = programmes.budget_model(self._instance)
        values, bound, proven = highs.minimise(*model, deadline - time.monotonic())
        return [values, constant - bound, proven]
