"""An optimised plan for each of some evenly spaced budgets, up to full observability."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..common.progress import Progress, Stage
from ..model.problem import Problem
from ..model.recount import recount
from ..solvers.solve import Plan, Search, solve
from .stages import Point

FULL_SHARE = 0.12  # of the time limit


def point_of(problem: Problem, plan: Plan) -> Point:
    cost = float(problem.sites.price[plan.sensors].sum())
    return Point(len(plan.sensors), cost, plan.recount.identified, plan.recount.flow_share)


def _falls(before: Point, after: Point) -> bool:
    return any((b or 0) < (a or 0) - 1e-12 for a, b in zip(before, after))


def budget_curve(problem: Problem, search: Search, points: int, progress: Progress) -> list[Plan]:
    """Return plans from the existing sensors alone to full observability. No measure falls."""
    deadline = time.monotonic() + search.stop.time_limit

    def within(problem: Problem, share: float, done: int) -> Plan:
        seconds = max(share * (deadline - time.monotonic()), 0.05)
        stage = Stage(progress, done / points, (done + 1) / points, quiet=True)
        return solve(problem, replace(search, stop=replace(search.stop, time_limit=seconds)), stage)

    def under(budget: float, kept: Array | None = None) -> Problem:
        existing = problem.sites.existing.copy()
        existing[[] if kept is None else kept] = True
        sites = replace(problem.sites, existing=existing)
        return replace(problem, sites=sites, goal=replace(problem.goal, budget=budget))

    full = within(problem, FULL_SHARE if points > 1 else 1.0, 0)
    last, start = point_of(problem, full), np.flatnonzero(problem.sites.existing)
    plans = [Plan(start, recount(problem, start))]
    budgets = np.arange(1, points) * last.cost / points
    if (problem.sites.cost % 1 == 0).all():
        budgets = np.unique(budgets.round())
    budgets = budgets[(budgets > 0) & (budgets < last.cost)].tolist()
    for done, budget in enumerate(budgets):
        if progress.cancelled():
            break
        share, before = 1 / (len(budgets) - done), point_of(problem, plans[-1])
        plan = within(under(budget), share, done + 1)
        if _falls(before, point_of(problem, plan)):  # more sensors never identify less
            plan = within(under(budget - before.cost, plans[-1].sensors), share / 4, done + 1)
        point = point_of(problem, plan)
        if point[2:] != before[2:] or problem.objective == "pairs":
            plans.append(plan)
            progress.info(tr("{:,} sensors identify {:,} paths", point.sensors, point.identified))
    return [
        *(
            plan
            for plan in plans
            if point_of(problem, plan)[:2] != last[:2] and not _falls(point_of(problem, plan), last)
        ),
        full,
    ]
