"""An optimised plan for each of some evenly spaced budgets, up to full observability."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..common.progress import Progress, Stage
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.recount import recount
from ..solvers.solve import Search, solve
from .stages import Point

FULL_SHARE = 0.12  # of the time limit


def point_of(problem: Problem, plan: Plan) -> Point:
    cost = float(problem.sites.price[plan.sensors].sum())
    return Point(len(plan.sensors), cost, plan.recount.identified, plan.recount.flow_share)


def _falls(before: Point, after: Point) -> bool:
    return any((b or 0) < (a or 0) - 1e-12 for a, b in zip(before, after))


def budget_curve(
    problem: Problem, search: Search, points: int, progress: Progress
) -> list[tuple[Plan, Point]]:
    """Return plans from the existing sensors alone to full observability. No measure falls.

    Under the objective `error`, the last plan spends what full observability costs on the least
    error, and more sensors may identify fewer of the listed paths.
    """
    deadline = time.monotonic() + search.stop.time_limit

    def measured(plan: Plan) -> tuple[Plan, Point]:
        return plan, point_of(problem, plan)

    def within(task: Problem, share: float, done: int) -> tuple[Plan, Point]:
        seconds = max(share * (deadline - time.monotonic()), 0.05)
        stage = Stage(progress, done / points, (done + 1) / points, quiet=True)
        stop = replace(search.stop, time_limit=seconds)
        return measured(solve(task, replace(search, stop=stop), stage))

    def under(budget: float, kept: Array | None = None) -> Problem:
        existing = problem.sites.existing.copy()
        existing[[] if kept is None else kept] = True
        sites = replace(problem.sites, existing=existing)
        return replace(problem, sites=sites, goal=replace(problem.goal, budget=budget))

    full, last = within(problem, FULL_SHARE if points > 1 else 1.0, 0)
    start = np.flatnonzero(problem.sites.existing)
    curve = [measured(Plan(start, recount(problem, start)))]
    budgets = np.arange(1, points) * last.cost / points
    if (problem.sites.cost % 1 == 0).all():
        budgets = np.unique(budgets.round())
    budgets = budgets[(budgets > 0) & (budgets < last.cost)].tolist()
    if anew := problem.objective == "error" and last.cost > 0:
        budgets.append(last.cost)
    for done, budget in enumerate(budgets):
        if progress.cancelled():
            break
        share, (earlier, before) = 1 / (len(budgets) - done), curve[-1]
        plan, point = within(under(budget), share, done + 1)
        if problem.objective != "error" and _falls(before, point):
            plan, point = within(under(budget - before.cost, earlier.sensors), share / 4, done + 1)
        if point[2:] != before[2:] or problem.objective in ("pairs", "error"):
            curve.append((plan, point))
            progress.info(tr("{:,} sensors identify {:,} paths", point.sensors, point.identified))
    if anew and len(curve) > 1:
        return curve
    below = [(plan, at) for plan, at in curve if at[:2] != last[:2] and not _falls(at, last)]
    return [*below, (full, last)]
