"""The one door to HiGHS, which scipy has from version 1.9."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Array

INFEASIBLE = "HiGHS Status 8:"  # scipy gives a model that HiGHS rejects the same status number


class Answer(NamedTuple):
    """`values` is the best solution, if any. No solution costs less than `bound`."""

    values: Array | None
    bound: float
    proven: bool


def available() -> bool:
    from scipy import optimize  # slow to import, and most runs never need it

    return hasattr(optimize, "milp")


def minimise(cost: Array, matrix: Any, least: Array, whole: Array, seconds: float) -> Answer:
    """Minimise over variables in [0, 1], some of them `whole`, with `matrix @ x >= least`."""
    from scipy import optimize

    result = optimize.milp(
        cost,
        constraints=optimize.LinearConstraint(matrix, least, np.inf),
        integrality=np.broadcast_to(whole, cost.shape).astype(np.uint8),
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": max(seconds, 0.01), "mip_rel_gap": 0.0},
    )
    if result.status == 2 and INFEASIBLE in result.message:
        return Answer(None, np.inf, True)
    bound = result.get("mip_dual_bound")
    usable = result.status in (0, 1) and bound is not None and np.isfinite(bound)
    return Answer(result.x, float(bound) if usable else -np.inf, result.status == 0)
