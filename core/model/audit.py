"""Check that a plan meets its goal before it is written.

The check uses the exact recount and none of the solvers' sums, so it can catch a fault in a solver.
A plan that fails raises an `InternalError`.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Ints
from ..common.errors import InternalError
from ..common.language import tr
from .problem import Problem
from .recount import Recount, recount

# Rounding error allowed in a sum of costs: absolute for a budget below 1, and relative above.
ROUNDING = 2e-8


def faulty_plan(fault: str) -> InternalError:
    """Return the error for a faulty plan. `fault` completes the words "the plan ..."."""
    return InternalError(
        tr(
            "Internal error: the plan {}, so it was not written. Please report this error. Until "
            "it is fixed, try another method.",
            fault,
        )
    )


def audit(problem: Problem, sensors: Ints, counted: Recount) -> None:
    """Raise an `InternalError` unless the plan meets its goal.

    It must use allowed sites only and keep to its limit. For full observability, it must tell apart
    all paths that sensors on the allowed sites can tell apart.
    """
    goal, sites = problem.goal, problem.sites
    if not sites.allowed[sensors].all():
        raise faulty_plan(tr("has a sensor on a forbidden link"))
    if goal.max_sensors is not None and (~sites.existing[sensors]).sum() > goal.max_sensors:
        raise faulty_plan(tr("has more sensors than allowed"))
    if goal.budget is not None:
        excess = sites.total(sensors) - goal.budget
        if excess > ROUNDING * max(goal.budget, 1):
            raise faulty_plan(tr("is over its budget"))
    if goal.full and counted.uncovered_pairs:
        inseparable = recount(problem, np.flatnonzero(sites.allowed)).uncovered_pairs
        if counted.uncovered_pairs > inseparable:
            raise faulty_plan(tr("leaves paths confused that sensors can tell apart"))
