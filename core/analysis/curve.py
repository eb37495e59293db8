"""The budget curve: a plan for each of several evenly spaced budgets.

Unless a limit is given, the plan for full observability is found first, and its cost sets the
budgets. Each budget then gets a search of its own, so a larger plan need not contain a smaller one.
All searches share one time limit.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Ints
from ..common.language import tr
from ..common.progress import Progress, Stage
from ..model.plan import Plan
from ..model.problem import Goal, Problem
from ..solvers.solve import Search, solve
from .short_sites import Solver
from .stages import Point

FULL_SHARE = 0.12  # the share of the time limit that goes to the plan for full observability
RETRY_SHARE = 0.25  # the time for a second search at one budget, as a share of the usual time
MIN_SECONDS = 0.05  # each search gets at least this, even after the time limit has passed


def point_of(problem: Problem, plan: Plan) -> Point:
    """Return a plan's size, cost and coverage as a point of the curve."""
    return Point(
        plan.cameras, plan.cost(problem.sites), plan.recount.identified, plan.recount.flow_share
    )


def _falls(before: Point, after: Point) -> bool:
    """Tell whether any of the four measures is lower at `after` than at `before`."""
    return any((b or 0) < (a or 0) - 1e-12 for a, b in zip(before, after))


class Budgets(NamedTuple):
    """The budgets of a curve. Each plan has the `required` new sensors.

    If the cameras are moved on some `days`, the budgets are numbers of cameras.
    """

    points: int
    required: Ints = np.zeros(0, np.int64)
    days: int = 0

    def goals(self, problem: Problem, full_plan: Plan | None) -> list[Goal]:
        """Return evenly spaced goals, up to the problem's limit or to the size of a `full_plan`.

        Moved cameras reach that size when they can visit as many sites in all their days.
        """
        sites, goal = problem.sites, problem.goal
        by_count = goal.max_sensors is not None or (goal.full and bool(self.days))
        least = len(self.required) if by_count else sites.total(self.required)
        most = goal.max_sensors or goal.budget or 0
        if full_plan and self.days:
            most = least + math.ceil(
                ((~sites.existing[full_plan.sensors]).sum() - least) / self.days
            )
        elif full_plan:
            most = full_plan.cost(sites)
        limits = least + np.arange(1, self.points) * (most - least) / self.points
        if by_count or (sites.price % 1 == 0).all():
            limits = np.unique(limits.round())
        kept = [*limits[(limits > 0) & (limits < most)].tolist(), *([most] if most else [])]
        if by_count:
            return [replace(goal, max_sensors=int(limit)) for limit in kept]
        return [replace(goal, budget=limit) for limit in kept]


def budget_curve(
    problem: Problem, search: Search, budgets: Budgets, progress: Progress, solver: Solver = solve
) -> list[Plan]:
    """Return plans from the existing sensors alone to the limit, or to full observability.

    No measure falls from one plan to the next, except under the objective `error` and with moved
    cameras. There, more sensors may identify fewer of the listed paths, and the plan for full
    observability only sets the largest budget.
    """
    deadline = time.monotonic() + search.stop.time_limit
    points = budgets.points

    def solve_in_time(task: Problem, share: float, done: int) -> Plan:
        """Solve within a share of the time that is left; `done` places it on the progress bar."""
        seconds = max(share * (deadline - time.monotonic()), MIN_SECONDS)
        stage = Stage(progress, done / (points + 1), (done + 1) / (points + 1), quiet=True)
        return solver(task, replace(search, stop=replace(search.stop, time_limit=seconds)), stage)

    is_open_ended = problem.objective == "error" or bool(budgets.days)
    full_plan = None
    if problem.goal.full:
        full_plan = solve_in_time(problem, FULL_SHARE if points > 1 or is_open_ended else 1.0, 0)
    curve = [Plan.of(problem, np.flatnonzero(problem.sites.existing))]
    goals = budgets.goals(problem, full_plan)[: -1 if full_plan and not is_open_ended else None]
    for done, goal in enumerate(goals):
        if progress.cancelled():
            break
        share = 1 / (len(goals) - done)
        before = point_of(problem, curve[-1])
        task = replace(problem, goal=goal)
        plan = solve_in_time(task, share, done + 1)
        if not is_open_ended and _falls(before, point_of(problem, plan)):
            # This plan is behind the previous one in some measure, so extend that one instead.
            plan = solve_in_time(
                task.after_buying(curve[-1].sensors), share * RETRY_SHARE, done + 1
            )
        point = point_of(problem, plan)
        # Under `flow` and `paths`, a plan that identifies nothing more is left out.
        if point[2:] != before[2:] or is_open_ended or problem.objective == "pairs":
            curve.append(plan)
            text = tr(
                "{:,} [sensor identifies|sensors identify] {:,} [path|paths]",
                point.sensors,
                point.identified,
            )
            progress.info(text)
    if full_plan is None or (is_open_ended and len(curve) > 1):
        return curve
    full_point = point_of(problem, full_plan)
    steps = ((plan, point_of(problem, plan)) for plan in curve)
    below = [
        plan for plan, step in steps if step[:2] != full_point[:2] and not _falls(step, full_point)
    ]
    return [*below, full_plan]
