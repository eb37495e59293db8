"""Hold a plan against its goal, by the exact recount and without the solvers' own sums."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..common.errors import InternalError
from ..common.language import tr
from .problem import Problem
from .recount import Recount, recount

ROUNDING = 2e-8  # of a sum of costs: absolute below 1, and relative above


def unsound(fault: str) -> InternalError:
    return InternalError(
        tr(
            "Internal error: the plan {}, so it was not written. Please report this, and try "
            "another method meanwhile.",
            fault,
        )
    )


def audit(problem: Problem, sensors: Array, counted: Recount) -> None:
    """Raise an InternalError unless the plan keeps to the sites and the budget, or is full."""
    goal, sites = problem.goal, problem.sites
    if not sites.allowed[sensors].all():
        raise unsound(tr("has a sensor on a forbidden link"))
    if goal.max_sensors is not None and (~sites.existing[sensors]).sum() > goal.max_sensors:
        raise unsound(tr("has more sensors than allowed"))
    if goal.budget is not None:
        excess = sites.price[sensors].sum() - goal.budget
        if excess > ROUNDING * max(goal.budget, 1):
            raise unsound(tr("is over its budget"))
    if goal.full and counted.uncovered_pairs:
        inseparable = recount(problem, np.flatnonzero(sites.allowed)).uncovered_pairs
        if counted.uncovered_pairs > inseparable:
            raise unsound(tr("leaves paths confused that sensors can tell apart"))
