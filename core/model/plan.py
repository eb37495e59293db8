"""The result of solving: the sites to equip, what they observe, and how good that is.

`solvers.solve.solve` returns a `Plan`, whichever method it runs.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..common.arrays import Ints
from .problem import Problem, Sites
from .recount import Recount, recount


@dataclass(frozen=True)
class Plan:
    """The sites to equip, existing ones included, and what they observe.

    No plan with full observability costs less than `lower_bound`. Under a budget, no plan has a
    better value of the objective than `objective_bound`. `optimal` is set only with a proof.

    If the cameras move, `days` has the sites of each day, and `sensors` those of any day.
    """

    sensors: Ints
    recount: Recount
    seconds: float = 0.0
    optimal: bool = False
    lower_bound: float | None = None
    objective_bound: float | None = None
    days: tuple[Ints, ...] = ()

    @classmethod
    def of(cls, problem: Problem, sensors: Ints, days: tuple[Ints, ...] = ()) -> Plan:
        """Return the plan that has these sensors, with no claim about how good it is."""
        return cls(sensors, recount(problem, sensors, days), days=days)

    @property
    def cameras(self) -> int:
        """The most sensors that work at one time."""
        return max(map(len, self.days), default=len(self.sensors))

    def cost(self, sites: Sites) -> float:
        """Return the cost. Moved cameras are paid for once, and so is each pole that they use."""
        if not self.days:
            return sites.total(self.sensors)
        camera = sites.cost * ~sites.existing
        poles = sites.total(self.sensors) - camera[self.sensors].sum()
        return float(poles + max(camera[day].sum() for day in self.days))
