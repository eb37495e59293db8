"""Lead the workers' search for full observability: share rows and best plans, then bound."""

from __future__ import annotations

from typing import Any

from ...common.arrays import Array
from ...common.language import tr
from ...workers.crew import Crew
from ..exact.bounds import reaches
from ..greedy.johnson import johnson
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import Rows, pack, unpack
from ..method import Found, Run
from ..parallel.rounds import Rounds, describe

GREEDY_SHARE = 0.3  # of the time limit, at most
BOUND_SHARE, MOST_BOUND_SECONDS = 0.05, 40.0
STALLED_BOUND_SHARE = 0.2  # if the plan stopped improving in the first half of the search
BOUND_GRACE = 5.0  # seconds: the bound imports HiGHS, which a virus scanner can make slow
ROUND_STEPS = 4000
FEWEST_ANNEALED, FEWEST_STEPS = 100, 20_000  # sensors, and steps in a cycle
CYCLE_STEPS = 250  # for each sensor
ANNEALED_SHARE = 0.85  # of a cycle
EARLY_BOUND_STEPS, EARLY_BOUND_ROWS = 10_000, 3000  # a small pool may prove the plan at once


def patience(sensors: int) -> int:
    """Return the number of steps without a better plan after which the search gives up."""
    return max(60 * sensors**2, 500)


class _Cycles:
    """A large plan is annealed, and then searched for full covers; if time is left, again.

    Several short cycles find better plans than a long one, because each freezes early.
    """

    def __init__(self, rounds: Rounds, sensors: int) -> None:
        self._rounds, self._wanted = rounds, sensors >= FEWEST_ANNEALED
        self._length = CYCLE_STEPS * sensors
        self._start(None)

    def _start(self, plan: Array | None) -> None:
        rounds, limit = self._rounds, self._rounds.run.stop.iterations
        self._plan, self._step, self._second = plan, rounds.steps, rounds.run.elapsed
        self._steps = max(min(self._length, limit - rounds.steps), 1) if limit else self._length
        self._per_second = 0.0 if limit else 1 / max(rounds.run.left, TINY)

    def order(self, best: Array) -> dict[str, Any]:
        """Return the next round's plan to go on from, if any, and its place in the annealing."""
        by_time = (self._rounds.run.elapsed - self._second) * self._per_second
        phase, start = max((self._rounds.steps - self._step) / self._steps, by_time), None
        if phase >= 1:
            phase, start = 0.0, best
            self._start(best)
        if not self._wanted or self._steps < FEWEST_STEPS:
            return {"plan": best}
        if phase >= ANNEALED_SHARE:  # the plan that a cycle started from would undo its work
            return {"plan": None if best is self._plan else best}
        per_step = 1 / (self._steps * ANNEALED_SHARE)
        return {"plan": start, "phase": phase / ANNEALED_SHARE, "per_step": per_step}


def search_cover(instance: Instance, run: Run, crew: Crew, enough: float = 0.0) -> Found:
    """Improve Johnson's plan. With a cost that is `enough`, stop there and skip the bound."""
    found = johnson(instance, run.part(GREEDY_SHARE))
    found.bound = 0.0
    run.progress.info(
        tr("{:.1f} s: greedy start with {}", run.elapsed, describe(instance, found.chosen))
    )
    reserve = 0.0 if enough else min(BOUND_SHARE * run.stop.time_limit, MOST_BOUND_SECONDS)
    search = run.part(max(1 - reserve / max(run.left, TINY), 0))
    rounds = Rounds(crew, search, "start_cover", plan=found.chosen, rows=pack(found.rows))
    cost, improved, bounded = instance.price(found.chosen), 0, None
    news: Rows = {}
    improved_at, longer = (
        run.elapsed,
        min(STALLED_BOUND_SHARE * run.stop.time_limit, MOST_BOUND_SECONDS),
    )
    cycles = _Cycles(rounds, int((found.chosen & ~instance.free).sum()))

    def bound(seconds: float) -> float:
        order = {"seconds": max(seconds, 0.01), "cost": cost}
        bounds = crew.call("bound", [order] * len(crew), run.deadline(seconds, BOUND_GRACE))
        return max([found.bound or 0.0, *bounds])

    while rounds.more() and cost > enough + TINY and not reaches(found.bound, cost):
        stalled = rounds.steps - improved
        steps_left = patience(int((found.chosen & ~instance.free).sum())) - stalled
        if steps_left <= 0:
            break
        if (
            reserve
            and run.left < longer
            and improved_at < run.elapsed / 2
            and not run.stop.iterations
        ):
            reserve = longer
            break
        small = len(found.rows) <= EARLY_BOUND_ROWS and reserve and not run.stop.iterations
        if small and stalled >= EARLY_BOUND_STEPS and bounded != cost:
            found.bound, bounded = bound(min(0.3, reserve)), cost
            continue
        order = {"rows": pack(news), **cycles.order(found.chosen)}
        reports = rounds.play("cover", steps_left, ROUND_STEPS, **order)
        news = {}
        for report in reports:
            news.update(unpack(report["rows"]))
            if instance.price(report["best"]) < cost - TINY:
                found.chosen, improved, improved_at = report["best"], rounds.steps, run.elapsed
                cost = instance.price(found.chosen)
        found.rows.update(news)
        rounds.say(describe(instance, found.chosen))

    if reserve and not reaches(found.bound, cost) and not run.progress.cancelled():
        # A search that ended early is not followed by a much longer proof.
        found.bound = bound(min(reserve, run.left, 0.2 + run.elapsed / 3))
    return found
