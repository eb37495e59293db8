"""Direct the workers' Tabu search for full observability, then find a lower bound.

The search starts from Johnson's greedy plan. After each round, all workers get the best plan and
the rows of the set cover that any of them has found. It ends at a limit, when the plan stops
improving, or when the bound proves the plan optimal. The moves are in `cover_steps.py`.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Mask
from ...common.language import tr
from ...workers.crew import Crew
from ..exact.bounds import reaches
from ..greedy.johnson import johnson
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import Rows, pack, unpack
from ..method import SearchResult, SearchRun
from ..parallel.rounds import Phase, Rounds, describe
from ..parallel.worker_calls import Report
from .cover_districts import Districts

GREEDY_SHARE = 0.3  # of the time, at most, for the greedy plan
# The share of the time limit that is kept for the lower bound, and its range in seconds.
BOUND_SHARE = 0.05
BOUND_SECONDS = (2.0, 40.0)
# The bound's share if the plan last improved in the first third of the search. It never gets more.
STALLED_BOUND_SHARE = 0.2
# Seconds for which a bound may be late: it imports HiGHS, which a virus scanner can make slow.
BOUND_GRACE = 5.0
ROUND_STEPS, DISTRICT_STEPS = 4000, 12_000  # steps in a round: on the network, and in a district
# The first search of a district gets only FIRST_SHARE of DISTRICT_STEPS. Later ones get more: the
# share rises by the steps taken so far, divided by WARM_UP_STEPS for each sensor, until it is 1.
FIRST_SHARE, WARM_UP_STEPS = 0.25, 500
# A search is made district by district if it has at least this many sensors, and may take this many
# steps.
FEWEST_SENSORS, FEWEST_STEPS = 100, 20_000
# Districts are searched in waves of this many steps per sensor. Each starts from the best plan.
WAVE_STEPS = 3000
# The chance of accepting a more expensive district at the start of a wave, and the share of the
# wave over which that chance falls to 0.
UPHILL, UPHILL_SHARE = 1.0, 0.7
# After this many rounds with no change in cost, every second round is on the whole network.
UNCHANGED_ROUNDS = 16
# After this many steps without a better plan, and with at most this many rows, a bound is tried
# for these seconds. It may prove the plan optimal and end the search.
EARLY_BOUND_STEPS, EARLY_BOUND_ROWS, EARLY_BOUND_SECONDS = 10_000, 3000, 0.3


def patience(sensors: int) -> int:
    """Return the number of steps without a better plan after which the search gives up."""
    return max(60 * sensors**2, 500)


def _bound_seconds(limit: float, share: float) -> float:
    """Return the seconds to keep for the lower bound, out of the time `limit`."""
    return float(min(np.clip(share * limit, *BOUND_SECONDS), STALLED_BOUND_SHARE * limit))


class _CoverStrategy:
    """Decides what the workers do in each round.

    A small problem gets the basic search throughout. A large one is improved district by
    district.
    """

    def __init__(
        self, instance: Instance, run: SearchRun, crew: Crew, result: SearchResult
    ) -> None:
        self._instance = instance
        self._sensors = int((result.chosen & ~instance.free).sum())
        is_large = (
            self._sensors >= FEWEST_SENSORS and (run.stop.iterations or np.inf) >= FEWEST_STEPS
        )
        self.rounds = Rounds(crew, run, "start_cover", plan=result.chosen, rows=pack(result.rows))
        self._phase = Phase(self.rounds, WAVE_STEPS * self._sensors)
        self._districts = Districts(instance, run.seed) if is_large else None
        self._plan = result.chosen  # the plan that the next districts start from
        self._unchanged_rounds = 0  # rounds for which its cost has not changed

    def play(self, best: Mask, new_rows: Rows, steps: int) -> tuple[Mask, Rows]:
        """Run one round. Return a plan no worse than `best`, and the rows that the workers found.

        `new_rows` are the rows from the last round, which are passed on to all workers.
        """
        if self._districts and self._phase.fraction() >= 1:
            self._unchanged_rounds = 0
            self._phase = Phase(self.rounds, WAVE_STEPS * self._sensors)
            self._plan = best
        price = self._instance.price
        cost_before = self._instance.price(self._plan)
        if self._districts and (
            self._unchanged_rounds < UNCHANGED_ROUNDS or self._unchanged_rounds % 2
        ):
            reports = self._by_districts(self._districts, new_rows, steps)
        else:
            reports = self.rounds.play("cover", steps, ROUND_STEPS, plan=best, rows=pack(new_rows))
        previous_best = best
        best = min([best, self._plan, *(report["best"] for report in reports)], key=price)
        if price(best) < min(price(previous_best), price(self._plan)):
            self._plan = best
        self._unchanged_rounds = (
            self._unchanged_rounds + 1 if price(self._plan) == cost_before else 0
        )
        return best, {
            row: demand for report in reports for row, demand in unpack(report["rows"]).items()
        }

    def _by_districts(self, districts: Districts, new_rows: Rows, steps: int) -> list[Report]:
        arguments = {
            "plan": self._plan,
            "rows": pack(new_rows),
            "districts": districts.draw(self._plan, len(self.rounds.crew)),
            "chance": UPHILL * (1 - self._phase.fraction() / UPHILL_SHARE),
        }
        # Short searches gain most at first, when every district is far from its best.
        done = self.rounds.steps / self._sensors / WARM_UP_STEPS
        usual_steps = int(DISTRICT_STEPS * min(FIRST_SHARE + done, 1)) + 1
        reports = self.rounds.play(
            "district",
            steps,
            usual_steps,
            whole=True,
            **arguments,
        )
        self._plan = districts.join(self._plan, [report["best"] for report in reports])
        return reports


def search_cover(
    instance: Instance, run: SearchRun, crew: Crew, enough: float = 0.0
) -> SearchResult:
    """Return the cheapest valid plan found, with a lower bound.

    If `enough` is given, stop as soon as a plan costs no more than that, and find no bound.
    """
    result = johnson(instance, run.part(GREEDY_SHARE))
    result.bound = 0.0
    run.progress.info(
        tr("{:.1f} s: greedy start with {}", run.elapsed, describe(instance, result.chosen))
    )
    reserve = 0.0 if enough else _bound_seconds(run.stop.time_limit, BOUND_SHARE)
    search = run.part(max(1 - reserve / max(run.left, TINY), 0))
    strategy = _CoverStrategy(instance, search, crew, result)
    rounds = strategy.rounds
    cost = instance.price(result.chosen)
    improved_step = 0
    bounded_cost = None
    new_rows: Rows = {}
    improved_second = run.elapsed
    longer_reserve = _bound_seconds(run.stop.time_limit, STALLED_BOUND_SHARE)

    def bound(seconds: float) -> float:
        arguments = {"seconds": max(seconds, 0.01), "cost": cost}
        bounds = crew.call("bound", [arguments] * len(crew), run.deadline(seconds, BOUND_GRACE))
        return max([result.bound or 0.0, *bounds])

    while rounds.can_continue() and cost > enough + TINY and not reaches(result.bound, cost):
        stalled_steps = rounds.steps - improved_step
        steps_left = patience(int((result.chosen & ~instance.free).sum())) - stalled_steps
        if steps_left <= 0:
            break
        stopped_improving = improved_second < run.elapsed / 3
        if reserve and run.left < longer_reserve and stopped_improving and not run.stop.iterations:
            reserve = longer_reserve
            break
        few_rows = len(result.rows) <= EARLY_BOUND_ROWS and reserve and not run.stop.iterations
        if few_rows and stalled_steps >= EARLY_BOUND_STEPS and bounded_cost != cost:
            result.bound = bound(min(EARLY_BOUND_SECONDS, reserve))
            bounded_cost = cost
            continue
        result.chosen, new_rows = strategy.play(result.chosen, new_rows, steps_left)
        if instance.price(result.chosen) < cost - TINY:
            cost = instance.price(result.chosen)
            improved_step = rounds.steps
            improved_second = run.elapsed
        result.rows.update(new_rows)
        rounds.log_best(describe(instance, result.chosen))

    if reserve and not reaches(result.bound, cost) and not run.progress.cancelled():
        # After a search that ended early, the bound gets little time too.
        result.bound = bound(min(reserve, run.left, 0.2 + run.elapsed / 3))
    return result
