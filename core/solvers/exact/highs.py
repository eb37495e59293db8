"""The one place that calls HiGHS, the solver for mixed-integer programmes in scipy.

scipy has it from version 1.9, so check `available` before calling `minimise`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Array, Floats, Mask

# scipy gives one status number to an infeasible model and to one that HiGHS rejects. Only this part
# of the message tells them apart.
INFEASIBLE = "HiGHS Status 8:"


class Answer(NamedTuple):
    """`values` is the best solution found, if any, and no solution costs less than `bound`.

    `proven` means that the solution is optimal, or that there is certainly none.
    """

    values: Floats | None
    bound: float
    proven: bool


def available() -> bool:
    """Tell whether the installed scipy has HiGHS's mixed-integer solver."""
    from scipy import optimize  # slow to import, and most runs never need it

    return hasattr(optimize, "milp")


def minimise(cost: Floats, matrix: Any, least: Array, whole: Mask | bool, seconds: float) -> Answer:
    """Minimise `cost @ x` for x in [0, 1] with `matrix @ x >= least`, within `seconds`.

    `whole` marks the variables that must be 0 or 1; True marks them all.
    """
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
