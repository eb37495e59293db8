"""Plan without the sites that are too short for a sensor, as far as that loses little.

The plan that may use every site is the yardstick. The search is then repeated without the short
sites. If that loses too much, the first plan is repaired instead: its short sites are replaced, or
all but those whose failure would harm most, while its other sensors stay.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np

from ..common.arrays import Ints, Mask
from ..common.language import tr
from ..common.progress import Progress, SilentStage, Stage
from ..model.plan import Plan
from ..model.problem import Problem
from ..solvers.greedy.construction import value_of
from ..solvers.kernels.instance import TINY
from ..solvers.solve import Search
from .failures import losses
from .stages import layout_instance

TOLERATED_LOSS = 0.05  # the share by which the cost may rise, or the objective may worsen
KEPT_SHARES = (0, 0.25, 0.5, 0.75)  # the share of the short sites that stay, in each repair
TIME_SHARE = 0.5  # of the time that is left, for each search
MIN_SECONDS = 0.05  # each search gets at least this, even after the time limit has passed

Solver = Callable[[Problem, Search, Progress], Plan]


class Avoided(NamedTuple):
    """A plan, the number of short sites that the yardstick had, and the share lost against it."""

    plan: Plan
    short_before: int
    loss: float


def _loss(problem: Problem, yardstick: Plan, plan: Plan) -> float:
    """Return by what share a plan is dearer than the yardstick or, under a budget, worse.

    Under a budget, the share is of the objective's value, or of what the new sensors add to that
    value if this is less.
    """
    if problem.goal.full:
        before, after = (problem.sites.total(each.sensors) for each in (yardstick, plan))
        return float((after - before) / max(before, TINY))
    sites = np.union1d(yardstick.sensors, plan.sensors)
    instance = layout_instance(problem.scored, sites)
    start = value_of(instance, instance.existing)
    before, after = (value_of(instance, np.isin(sites, each.sensors)) for each in (yardstick, plan))
    return (before - after) / max(min(abs(before), before - start), TINY)


def _only_these(problem: Problem, short: Mask, kept: Ints) -> Problem:
    """Return the problem in which the short sites are forbidden, except those in `kept`."""
    barred = short.copy()
    barred[kept] = False
    return replace(
        problem, sites=replace(problem.sites, forbidden=problem.sites.forbidden | barred)
    )


def _with_these_kept(problem: Problem, kept: Ints) -> Problem:
    """Return the problem of completing a plan that has the new sensors `kept`."""
    if problem.goal.full:  # a free sensor is still dropped if the added ones make it needless
        return replace(problem, sites=problem.sites.with_free(kept))
    return problem.after_buying(kept)


def avoid_short_sites(
    solver: Solver,
    problem: Problem,
    short: Mask,
    tolerance: float,
    search: Search,
    progress: Progress,
) -> Avoided:
    """Return a plan with few new sensors on the sites that `short` marks.

    It loses at most the share `tolerance`, and never gives up full observability. All searches
    share the time limit.
    """
    started = time.monotonic()
    sites = problem.sites
    short = short & sites.allowed & ~sites.existing
    if not short[problem.scored.paths.values].any():
        return Avoided(solver(problem, search, progress), 0, 0.0)

    def solved(task: Problem, stage: type[Stage] = SilentStage) -> Plan:
        limit = search.stop.time_limit
        used = min((time.monotonic() - started) / limit, 1)
        share = TIME_SHARE * (1 - used)
        stop = replace(search.stop, time_limit=max(share * limit, MIN_SECONDS))
        return solver(task, replace(search, stop=stop), stage(progress, used, used + share))

    yardstick = best = solved(problem, Stage)
    used = yardstick.sensors[short[yardstick.sensors]]
    loss = 0.0
    if not len(used) or progress.cancelled():
        return Avoided(yardstick, len(used), loss)
    progress.info(tr("That plan has sensors on short stretches. Searching for one that has fewer"))
    needed = used[:0]
    if problem.goal.full:  # some paths may be told apart only on short sites
        task = _only_these(problem, short, used)
        equipped = replace(task.sites, existing=sites.allowed & ~short)
        needed = solved(replace(task, sites=equipped)).sensors
        needed = needed[short[needed]]

    def tasks() -> Iterator[Problem]:
        """Yield the problems to try, from the fewest short sites to the most."""
        yield _only_these(problem, short, needed)
        lost = losses(problem, yardstick.sensors, SilentStage(progress, 0, 0))
        harm = np.array([(flow if problem.has_flow else paths) or 0 for paths, flow in lost], float)
        ranked = yardstick.sensors[np.argsort(-harm, kind="stable")]
        ranked = ranked[~sites.existing[ranked]]
        avoidable = ranked[short[ranked] & ~np.isin(ranked, needed)]
        for count in sorted({int(share * len(avoidable)) for share in KEPT_SHARES}):
            kept = np.setdiff1d(ranked, avoidable[count:])
            yield _with_these_kept(_only_these(problem, short, kept), kept)

    for task in tasks() if len(needed) < len(used) else ():
        if progress.cancelled():
            break
        plan = solved(task)
        if (its_loss := _loss(problem, yardstick, plan)) <= tolerance + TINY:
            best = plan
            loss = its_loss
            break
    # Only the yardstick's bounds hold for all sites.
    optimal = yardstick.optimal and loss <= TINY
    seconds = time.monotonic() - started
    plan = replace(yardstick, sensors=best.sensors, recount=best.recount, seconds=seconds)
    return Avoided(replace(plan, optimal=optimal), len(used), loss)
