"""The budget curve: a plan for each of several evenly spaced budgets, up to full observability.

The plan for full observability is found first, and its cost sets the budgets. Each budget then gets
a search of its own, so a larger plan need not contain a smaller one. All searches share one time
limit.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from ..common.arrays import Ints
from ..common.language import tr
from ..common.progress import Progress, Stage
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.recount import recount
from ..solvers.solve import Search, solve
from .short_sites import Solver
from .stages import Point

FULL_SHARE = 0.12  # the share of the time limit that goes to the plan for full observability
RETRY_SHARE = 0.25  # the time for a second search at one budget, as a share of the usual time
MIN_SECONDS = 0.05  # each search gets at least this, even after the time limit has passed


def point_of(problem: Problem, plan: Plan) -> Point:
    """Return a plan's size, cost and coverage as a point of the curve."""
    cost = float(problem.sites.price[plan.sensors].sum())
    return Point(len(plan.sensors), cost, plan.recount.identified, plan.recount.flow_share)


def _falls(before: Point, after: Point) -> bool:
    """Tell whether any of the four measures is lower at `after` than at `before`."""
    return any((b or 0) < (a or 0) - 1e-12 for a, b in zip(before, after))


def budget_curve(
    problem: Problem, search: Search, points: int, progress: Progress, solver: Solver = solve
) -> list[tuple[Plan, Point]]:
    """Return plans and their points, from the existing sensors alone to full observability.

    No measure falls from one point to the next, except under the objective `error`. There, more
    sensors may identify fewer of the listed paths, and the last plan seeks the least error at the
    cost of full observability.
    """
    deadline = time.monotonic() + search.stop.time_limit

    def with_point(plan: Plan) -> tuple[Plan, Point]:
        return plan, point_of(problem, plan)

    def solve_in_time(task: Problem, share: float, done: int) -> tuple[Plan, Point]:
        """Solve within a share of the time that is left; `done` places it on the progress bar."""
        seconds = max(share * (deadline - time.monotonic()), MIN_SECONDS)
        stage = Stage(progress, done / points, (done + 1) / points, quiet=True)
        stop = replace(search.stop, time_limit=seconds)
        return with_point(solver(task, replace(search, stop=stop), stage))

    def with_budget(budget: float, kept: Ints | None = None) -> Problem:
        """Return the problem under a budget, with the sensors `kept` counted as existing."""
        existing = problem.sites.existing.copy()
        existing[[] if kept is None else kept] = True
        sites = replace(problem.sites, existing=existing)
        return replace(problem, sites=sites, goal=replace(problem.goal, budget=budget))

    full_plan, full_point = solve_in_time(problem, FULL_SHARE if points > 1 else 1.0, 0)
    start = np.flatnonzero(problem.sites.existing)
    curve = [with_point(Plan(start, recount(problem, start)))]
    budgets = np.arange(1, points) * full_point.cost / points
    if (problem.sites.cost % 1 == 0).all():
        budgets = np.unique(budgets.round())
    budgets = budgets[(budgets > 0) & (budgets < full_point.cost)].tolist()
    if replans_last := problem.objective == "error" and full_point.cost > 0:
        budgets.append(full_point.cost)
    for done, budget in enumerate(budgets):
        if progress.cancelled():
            break
        share = 1 / (len(budgets) - done)
        earlier, before = curve[-1]
        plan, point = solve_in_time(with_budget(budget), share, done + 1)
        if problem.objective != "error" and _falls(before, point):
            # This plan is behind the previous one in some measure, so extend that one instead.
            plan, point = solve_in_time(
                with_budget(budget - before.cost, earlier.sensors), share * RETRY_SHARE, done + 1
            )
        # Under `flow` and `paths`, a plan that identifies nothing more is left out.
        if point[2:] != before[2:] or problem.objective in ("pairs", "error"):
            curve.append((plan, point))
            progress.info(
                tr(
                    "{:,} [sensor identifies|sensors identify] {:,} [path|paths]",
                    point.sensors,
                    point.identified,
                )
            )
    if replans_last and len(curve) > 1:
        return curve
    below = [
        (plan, step)
        for plan, step in curve
        if step[:2] != full_point[:2] and not _falls(step, full_point)
    ]
    return [*below, (full_plan, full_point)]
