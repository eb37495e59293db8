"""What every method's answer becomes."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.arrays import Array
from .recount import Recount


@dataclass(frozen=True)
class Plan:
    """The sites to equip, existing ones included, and what they observe.

    `lower_bound` is a cost that no plan with full observability beats. Under a budget,
    `objective_bound` is a value of the objective that no plan beats.
    """

    sensors: Array
    recount: Recount
    seconds: float = 0.0
    optimal: bool = False
    lower_bound: float | None = None
    objective_bound: float | None = None
