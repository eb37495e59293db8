"""The sensor location problem, in numbers: sites, paths and what the planner asks for."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..common.arrays import Array, Ragged
from ..common.errors import InputError
from ..common.language import tr

OBJECTIVES = ("flow", "paths", "pairs", "error")
TARGETS = ("paths", "od")
MAX_REDUNDANCY = 4


def require_choice(what: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(tr("The {} must be one of {}; got {!r}.", what, ", ".join(choices), value))


def require_number(what: str, value: float, least: float, whole: bool = False) -> None:
    if not math.isfinite(value) or value < least or (whole and value != int(value)):
        kind = tr("a whole number") if whole else tr("a number")
        raise InputError(
            tr("The {} must be {} of at least {:g}; got {:g}.", what, kind, least, value)
        )


@dataclass(frozen=True)
class Goal:
    """What a plan must achieve. With neither limit, that is full observability.

    Both limits count new sensors only. `objective=None` means `flow` where there are flows.
    """

    max_sensors: int | None = None
    budget: float | None = None
    objective: str | None = None
    target: str = "paths"
    ordered: bool = False
    redundancy: int = 1

    def __post_init__(self) -> None:
        if self.max_sensors is not None and self.budget is not None:
            raise InputError(tr("Give a maximum number of sensors or a budget, not both."))
        if self.max_sensors is not None:
            require_number("maximum number of sensors", self.max_sensors, 1, whole=True)
        if self.budget is not None and not (math.isfinite(self.budget) and self.budget > 0):
            raise InputError(tr("The budget must be a number above 0; got {:g}.", self.budget))
        if self.objective is not None:
            require_choice("objective", self.objective, OBJECTIVES)
        require_choice("target", self.target, TARGETS)
        require_number("redundancy", self.redundancy, 1, whole=True)
        if self.redundancy > MAX_REDUNDANCY:
            raise InputError(
                tr("The redundancy is {} at most; got {}.", MAX_REDUNDANCY, self.redundancy)
            )
        if self.redundancy > 1 and not self.full:
            raise InputError(tr("Redundancy needs full observability: remove the sensor limit."))

    @property
    def full(self) -> bool:
        return self.max_sensors is None and self.budget is None


@dataclass(frozen=True)
class Sites:
    """The places where a sensor can stand: one value per site in each array."""

    cost: Array
    existing: Array
    forbidden: Array
    connector: Array  # of sites that carry the same paths at one cost, a real road is preferred

    @classmethod
    def plain(cls, count: int) -> Sites:
        return cls(np.ones(count), *np.zeros((3, count), bool))

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def allowed(self) -> Array:
        return self.existing | ~self.forbidden

    @property
    def price(self) -> Array:
        """What equipping each site adds to the bill."""
        return np.where(self.existing, 0.0, self.cost)


@dataclass(frozen=True)
class Problem:
    """Distinct paths as sequences of sites, with a flow and an OD pair number each.

    The objective `error` is worked out on `plausible`, which has unlisted routes too.
    """

    paths: Ragged
    sites: Sites
    od: Array
    flow: Array | None = None
    goal: Goal = field(default_factory=Goal)
    plausible: Problem | None = None

    def __post_init__(self) -> None:
        if self.goal.objective == "flow" and not self.has_flow:
            raise InputError(
                tr(
                    "The objective 'flow' needs flows, and the paths have none above 0. "
                    "Name the flow column or choose the objective 'paths'."
                )
            )

    @property
    def has_flow(self) -> bool:
        return self.flow is not None and bool(self.flow.any())

    @property
    def objective(self) -> str:
        return self.goal.objective or ("flow" if self.has_flow else "paths")

    @property
    def scored(self) -> Problem:
        """The problem whose paths the objective counts."""
        if self.plausible is None or self.objective != "error":
            return self
        return replace(self.plausible, sites=self.sites, goal=replace(self.goal, target="od"))

    @property
    def labels(self) -> Array:
        """Two paths need telling apart when their labels differ."""
        return self.od if self.goal.target == "od" else np.arange(len(self.paths))
