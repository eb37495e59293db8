"""The result of solving: the sites to equip, what they observe, and how good that is.

`solvers.solve.solve` returns a `Plan`, whichever method it runs.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..common.arrays import Ints
from .recount import Recount


@dataclass(frozen=True)
class Plan:
    """The sites to equip, existing ones included, and what they observe.

    No plan with full observability costs less than `lower_bound`. Under a budget, no plan has a
    better value of the objective than `objective_bound`. `optimal` is set only with a proof.
    """

    sensors: Ints
    recount: Recount
    seconds: float = 0.0
    optimal: bool = False
    lower_bound: float | None = None
    objective_bound: float | None = None
