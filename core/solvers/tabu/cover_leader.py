"""Lead the workers' search for full observability: share rows and best plans, then bound."""

from __future__ import annotations

from ...common.language import tr
from ...workers.crew import Crew
from ..exact.bounds import reaches
from ..greedy.johnson import johnson
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import Rows, pack, unpack
from ..method import Found, Run
from ..parallel.rounds import Rounds, describe

GREEDY_SHARE = 0.3  # of the time limit, at most
BOUND_SHARE, MOST_BOUND_SECONDS = 0.07, 40.0
BOUND_GRACE = 5.0  # seconds: the bound imports HiGHS, which a virus scanner can make slow
ROUND_STEPS = 4000
EARLY_BOUND_STEPS, EARLY_BOUND_ROWS = 10_000, 3000  # a small pool may prove the plan at once


def patience(sensors: int) -> int:
    """Return the number of steps without a better plan after which the search gives up."""
    return max(60 * sensors**2, 500)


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

    def bound(seconds: float) -> float:
        order = {"seconds": max(seconds, 0.01), "cost": cost}
        bounds = crew.call("bound", [order] * len(crew), run.deadline(seconds, BOUND_GRACE))
        return max([found.bound or 0.0, *bounds])

    while rounds.more() and cost > enough + TINY and not reaches(found.bound, cost):
        stalled = rounds.steps - improved
        steps_left = patience(int((found.chosen & ~instance.free).sum())) - stalled
        if steps_left <= 0:
            break
        small = len(found.rows) <= EARLY_BOUND_ROWS and reserve and not run.stop.iterations
        if small and stalled >= EARLY_BOUND_STEPS and bounded != cost:
            found.bound, bounded = bound(min(0.3, reserve)), cost
            continue
        reports = rounds.play("cover", steps_left, ROUND_STEPS, plan=found.chosen, rows=pack(news))
        news = {}
        for report in reports:
            news.update(unpack(report["rows"]))
            if instance.price(report["best"]) < cost - TINY:
                found.chosen, improved = report["best"], rounds.steps
                cost = instance.price(found.chosen)
        found.rows.update(news)
        rounds.say(describe(instance, found.chosen))

    if reserve and not reaches(found.bound, cost) and not run.progress.cancelled():
        # A search that ended early is not followed by a much longer proof.
        found.bound = bound(min(reserve, run.left, 0.2 + run.elapsed / 3))
    return found
