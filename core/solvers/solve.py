"""Turn a `Problem` into a checked `Plan`, by any of the methods.

`solve` reduces the problem to an `Instance`, runs the chosen method, removes needless sensors and
checks the result by the exact recount. It then adds a bound, and says whether the plan is proven to
be optimal. `METHODS` lists the methods by name.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import Callable

import numpy as np

from ..common.arrays import Mask
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Progress, Stage
from ..model.audit import audit, faulty_plan
from ..model.plan import Plan
from ..model.problem import Goal, Problem, require_choice, require_number
from ..model.recount import recount
from .exact import highs
from .exact.bounds import lower_bound, reaches
from .exact.leader import exact
from .greedy.construction import ROWS_AT_ONCE, value_of
from .greedy.johnson import johnson
from .greedy.prune import prune
from .greedy.vasko import ROW_FUNCTIONS, vasko
from .kernels.instance import TIE_BREAK, TINY, Instance, reduce_problem
from .kernels.lazy_rows import RowFinder
from .method import SEARCH_SHARE, SearchResult, SearchRun, StopRule, worker_count
from .parallel.rounds import describe
from .raps.leader import meta_raps
from .tabu.leader import tabu

PRUNED_SHARE = 0.995  # of the progress bar, when pruning is done
# A bound is a proof only if its gap to the plan is at most this share of the cheapest sensor.
PROOF_GAP = 0.01
# A method without a bound gets one in these seconds, plus this share of the time that it took.
QUICK_BOUND_SECONDS, QUICK_BOUND_SHARE = 0.05, 0.1

# Processing models store a method by its position here, so add new ones at the end.
METHODS: dict[str, Callable[[Instance, SearchRun], SearchResult]] = {
    "tabu": tabu,
    "johnson": johnson,
    **{name: partial(vasko, name) for name in ROW_FUNCTIONS},
    "meta-raps": meta_raps,
    "exact": exact,
}


@dataclass(frozen=True)
class Search:
    """How to search for a plan. `workers=None` means one worker for each core."""

    method: str = "tabu"
    stop: StopRule = field(default_factory=StopRule)
    seed: int = 0
    workers: int | None = None

    def __post_init__(self) -> None:
        require_choice("method", self.method, tuple(METHODS))
        require_number("seed", self.seed, 0, whole=True)
        worker_count(self.workers)


def refusal(method: str, goal: Goal, has_poles: bool = False) -> str | None:
    """Return a message if the method cannot serve this goal or is not available, else None."""
    if has_poles and goal.max_sensors is None and method not in ("tabu", "johnson"):
        return tr(
            "The method {!r} cannot share the price of a site. Use the method 'tabu'.", method
        )
    if method == "exact" and not highs.available():
        return tr("The method 'exact' needs scipy 1.9 or later. Use the method 'tabu'.")
    if goal.objective == "error" and not goal.full and method not in ("tabu", "johnson"):
        return tr("The method {!r} cannot seek the least error. Use the method 'tabu'.", method)
    if method == "tabu" or (method == "exact" and goal.full):
        return None
    if goal.ordered or goal.redundancy > 1:
        what = tr("use the order of reads") if goal.ordered else tr("plan for redundancy")
        where = tr(" under a budget") if method == "exact" else ""
        return tr("The method {!r} cannot {}{}. Use the method 'tabu'.", method, what, where)
    return None


def solve(problem: Problem, search: Search, progress: Progress | None = None) -> Plan:
    """Find a plan, drop the sensors that it does not need, and audit it by the exact recount."""
    if reason := refusal(search.method, problem.goal, bool(problem.sites.poles)):
        raise InputError(reason)
    run = SearchRun(
        stop=search.stop,
        seed=int(search.seed),
        workers=worker_count(search.workers),
        progress=Stage(progress or Progress()),
    )
    instance = reduce_problem(problem, run.tick)
    if (~instance.free & (instance.cost <= instance.budget + TINY)).any():
        result = METHODS[search.method](instance, run)
    else:  # no further sensor is both useful and affordable
        result = SearchResult(
            instance.free, 0.0 if instance.full else value_of(instance, instance.free)
        )
    if search.stop.iterations and run.left <= 0 and not run.progress.cancelled():
        text = tr(
            "The time limit ended the search before the iteration limit did, so the same seed may "
            "give another plan next time. Raise the time limit to prevent that."
        )
        run.progress.note(text)
    chosen = prune(
        instance, result.chosen, result.rows, Stage(run.progress, SEARCH_SHARE, PRUNED_SHARE)
    )
    sensors = np.union1d(instance.site[chosen], np.flatnonzero(problem.sites.existing))
    counted = recount(problem, sensors)
    audit(problem, sensors, counted)
    checks_failures = instance.redundancy > 1 and not run.progress.cancelled()
    if checks_failures and RowFinder(instance).violated(chosen, 1):
        raise faulty_plan(tr("falls short of the redundancy"))
    run.progress.advance(1.0)

    if instance.full:
        cost = problem.sites.total(sensors)
        bound = (
            _quick_bound(instance, chosen, result, run) if result.bound is None else result.bound
        )
        if not reaches(cost, bound):
            run.progress.note(
                tr(
                    "The lower bound failed its check, so it is given as 0. The plan is still "
                    "valid."
                )
            )
            bound = 0.0
        optimal = _proven(instance, bound, cost)
        return Plan(
            sensors=sensors,
            recount=counted,
            seconds=run.elapsed,
            optimal=optimal,
            lower_bound=cost if optimal else bound,
        )
    if problem.objective == "error":  # its value is only an estimate, so no bound is claimed
        text = describe(instance, chosen, value_of(instance, chosen))
        run.progress.info(tr("{:.0f} s: the plan has {}", run.elapsed, text))
        return Plan(sensors, counted, run.elapsed)
    best_possible = (
        value_of(instance, np.ones_like(chosen)) if result.bound is None else result.bound
    )
    score = counted.score(problem.objective)
    limit = _in_user_units(instance, best_possible)
    optimal = (
        value_of(instance, chosen) >= best_possible - TINY and abs(score - limit) <= 2 * TIE_BREAK
    )
    limit = score if optimal else max(limit, score)
    return Plan(
        sensors=sensors,
        recount=counted,
        seconds=run.elapsed,
        optimal=optimal,
        objective_bound=abs(limit),
    )


def _proven(instance: Instance, bound: float, cost: float) -> bool:
    """Tell whether the bound proves that a plan of this cost is optimal.

    With very unequal costs, the tolerance of `reaches` could hide a whole cheap sensor. So the gap
    must also be small compared with the cheapest sensor.
    """
    cheapest = instance.cost[~instance.free].min(initial=np.inf)
    return reaches(bound, cost) and bool(cost - bound <= PROOF_GAP * cheapest)


def _in_user_units(instance: Instance, value: float) -> float:
    """Convert a value of the objective to a count of paths or pairs, or a share of the flow."""
    if instance.objective == "flow":
        return min(value / (len(instance.path_value) - 1), 1.0)
    return float(np.floor(value + 1e-6))


def _quick_bound(instance: Instance, chosen: Mask, result: SearchResult, run: SearchRun) -> float:
    """Return a lower bound on the cost for a method that gives none, in a short time."""
    if run.progress.cancelled() or not instance.price(chosen):
        return 0.0
    sensors = np.flatnonzero(chosen & ~instance.free)
    rows = result.rows or RowFinder(instance).around(chosen, sensors, ROWS_AT_ONCE // 10)
    short_run = SearchRun(
        StopRule(QUICK_BOUND_SECONDS + max(min(QUICK_BOUND_SHARE * run.elapsed, run.left), 0)),
        progress=run.progress,
    )
    return lower_bound(instance, sorted(rows, key=len), rows, instance.price(chosen), short_run)
