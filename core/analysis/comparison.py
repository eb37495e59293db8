"""Run every solution method on one problem, as Yazdi and Shafahi do in their Tables 1 to 5.

Each method first seeks full observability. It then plans with 25, 50 and 75% of the new sensors of
the smallest full plan. The result is a `Trial` for each method and budget.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..common.language import tr
from ..common.progress import Progress, Stage
from ..model.plan import Plan
from ..model.problem import Problem
from ..solvers.kernels.explicit_rows import fits, reduced_rows, row_count
from ..solvers.kernels.instance import reduce_problem
from ..solvers.solve import METHODS, Search, refusal, solve

SHARES = (100, 25, 50, 75)  # budgets, in percent of the smallest full plan's new sensors


class Trial(NamedTuple):
    """One method's plan at one of the budgets in `SHARES`."""

    share: int
    method: str
    plan: Plan | None
    note: str = ""  # why there is no plan


def matrix_size(problem: Problem) -> tuple[int, int | None]:
    """Return the number of rows of the set cover, before and after Beasley's reduction.

    The second number is None if the matrix is too large to build.
    """
    instance = reduce_problem(problem)
    return row_count(len(problem.paths)), len(reduced_rows(instance)) if fits(instance) else None


def compare_methods(problem: Problem, search: Search, progress: Progress) -> list[Trial]:
    """Return a trial for each budget and method; after a cancel, those that are done.

    Under a budget the objective is `pairs`, as in the paper, unless the problem names another.
    """
    trials: list[Trial] = []
    total = len(SHARES) * len(METHODS)
    full_size = 0
    for share in SHARES:
        goal = problem.goal
        if share < 100:
            size = max(full_size * share // 100, 1)
            goal = replace(goal, max_sensors=size, objective=goal.objective or "pairs")
        task = replace(problem, goal=goal)
        for method in METHODS:
            if trials and progress.cancelled():
                return trials
            note = refusal(method, goal)
            if method == "exact" and not (goal.full or fits(reduce_problem(task))):
                note = tr("The problem is too large for the exact method under a budget.")
            if note:
                trials.append(Trial(share, method, None, note))
                continue
            stage = Stage(progress, len(trials) / total, (len(trials) + 1) / total, quiet=True)
            plan = solve(task, replace(search, method=method), stage)
            trials.append(Trial(share, method, plan))
            values = method, share, len(plan.sensors), plan.recount.uncovered_pairs, plan.seconds
            progress.info(
                tr(
                    "{} at {}% of the full plan: {:,} [sensor|sensors], {:,} uncovered "
                    "[pair|pairs], {:.1f} s",
                    *values,
                )
            )
        if share == 100:
            fewest = min(len(trial.plan.sensors) for trial in trials if trial.plan)
            full_size = fewest - int(problem.sites.existing.sum())
    return trials
