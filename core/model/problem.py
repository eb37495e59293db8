"""The sensor location problem in numbers: the sites, the paths and the planner's goal.

A site is a link and direction where a sensor can stand. Sites are numbered from 0, and a path is
the sequence of the sites that it passes. A `Problem` holds no ids and no geometry, and is all that
a solver knows of the network.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, Ragged
from ..common.errors import InputError
from ..common.language import tr

OBJECTIVES = ("flow", "paths", "pairs", "error")
TARGETS = ("paths", "od")
MAX_REDUNDANCY = 4
NO_BUDGET = 1e-12  # stands for a budget that is used up, since a budget must be above 0


def require_choice(what: str, value: object, choices: tuple[str, ...]) -> None:
    """Raise an `InputError` unless `value` is one of `choices`. `what` names it in the message."""
    if value not in choices:
        raise InputError(
            tr("The {} must be one of {}, but it is {!r}.", what, ", ".join(choices), value)
        )


def require_number(what: str, value: float, least: float, whole: bool = False) -> None:
    """Raise an `InputError` unless `value` is finite, at least `least` and, if asked, whole."""
    if not math.isfinite(value) or value < least or (whole and value != int(value)):
        kind = tr("a whole number") if whole else tr("a number")
        raise InputError(
            tr("The {} must be {} of at least {:g}, but it is {:g}.", what, kind, least, value)
        )


@dataclass(frozen=True)
class Goal:
    """What a plan must achieve. Without `max_sensors` or `budget`, that is full observability.

    Both limits count new sensors only. `objective=None` means `flow` where there are flows, and
    `paths` otherwise. `target` says whether to tell apart all paths, or only those of different OD
    pairs. With `ordered`, the order of the reads is part of a signature. With a `redundancy` of k,
    the paths must stay identified when any k - 1 sensors fail.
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
            raise InputError(
                tr("The budget must be a number above 0, but it is {:g}.", self.budget)
            )
        if self.objective is not None:
            require_choice("objective", self.objective, OBJECTIVES)
        require_choice("target", self.target, TARGETS)
        require_number("redundancy", self.redundancy, 1, whole=True)
        if self.redundancy > MAX_REDUNDANCY:
            raise InputError(
                tr(
                    "The redundancy must be {} at most, but it is {}.",
                    MAX_REDUNDANCY,
                    self.redundancy,
                )
            )
        if self.redundancy > 1 and not self.full:
            raise InputError(
                tr(
                    "Redundancy needs full observability. Remove the number of sensors or the "
                    "budget, or set the redundancy to 1."
                )
            )

    @property
    def full(self) -> bool:
        """Tell whether the goal is full observability."""
        return self.max_sensors is None and self.budget is None


class Poles(NamedTuple):
    """The poles that carry the sensors. The two directions of a road share one."""

    cost: Floats  # per site; it is the same for both sites of a pole
    opposite: Ints  # per site: the other site of its pole, or else the site itself
    preference: Ints  # per site: of poles that see the same traffic, the lowest is taken


@dataclass(frozen=True)
class Sites:
    """The places where a sensor can stand: one value per site in each array."""

    cost: Floats  # of the sensor alone
    existing: Mask
    forbidden: Mask
    # Centroid connectors. Among sites with the same paths and cost, a real road is preferred.
    connector: Mask
    poles: Poles | None = None  # None if they cost nothing

    @classmethod
    def plain(cls, count: int) -> Sites:
        """Return `count` allowed sites that cost 1 each and have no sensor yet."""
        return cls(np.ones(count), *np.zeros((3, count), bool))

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def allowed(self) -> Mask:
        """Mark the sites that a plan may use. An existing sensor stays even on a forbidden site."""
        return self.existing | ~self.forbidden

    @property
    def price(self) -> Floats:
        """Return the cost of equipping each site alone, which is 0 where a sensor exists."""
        pole = self.poles.cost * ~self.existing[self.poles.opposite] if self.poles else 0.0
        return np.where(self.existing, 0.0, self.cost + pole)

    @property
    def saving(self) -> Floats:
        """Return what each site costs less once the opposite site has a new sensor."""
        if not self.poles:
            return np.zeros(len(self))
        opposite = self.poles.opposite
        is_shared = (opposite != np.arange(len(self))) & ~self.existing & ~self.existing[opposite]
        return self.poles.cost * is_shared

    def prices(self, sensors: Ints) -> Floats:
        """Return the cost of each of some sensors. The first one on a pole pays for the pole."""
        if not self.poles:
            return self.price[sensors]
        place = np.full(len(self), len(sensors))
        place[sensors] = np.arange(len(sensors))
        is_second = place[self.poles.opposite[sensors]] < place[sensors]
        return self.price[sensors] - self.saving[sensors] * is_second

    def total(self, sensors: Ints) -> float:
        """Return the cost of a layout."""
        return float(self.prices(sensors).sum())

    def with_existing(self, sensors: Ints) -> Sites:
        """Return the sites with these sensors counted as existing."""
        existing = self.existing.copy()
        existing[sensors] = True
        return replace(self, existing=existing)

    def with_free(self, sensors: Ints) -> Sites:
        """Return the sites with these sensors and their poles already paid for."""
        is_paid = np.isin(np.arange(len(self)), sensors)
        poles = self.poles and self.poles._replace(
            cost=self.poles.cost * ~(is_paid | is_paid[self.poles.opposite])
        )
        return replace(self, cost=self.cost * ~is_paid, poles=poles)


@dataclass(frozen=True)
class TripEnds:
    """A random sample of the ends of trips, in random order, for the objective `error`.

    Each end has the sites at which a sensor would read its vehicle; those that would miss it are
    left out. An origin lists them in the order of travel, and a destination in the reverse order.
    """

    sites: Ragged
    zone: Ints  # per end: 2 * its zone, plus 1 for a destination
    value: float  # what all ends together are worth if the reads tell their zones


@dataclass(frozen=True)
class LinkRoutes:
    """A sample of the trips' routes, for the link volumes in the objective `error`."""

    sites: Ragged
    trips: Floats  # per route: how many of the sampled trips take it
    value: float  # what it is worth if the reads tell the volume of every link


@dataclass(frozen=True)
class Problem:
    """Distinct paths as sequences of sites, each with a flow and the number of its OD pair.

    `simulated_routes` is a second problem on the same sites, which also has unlisted routes. The
    objective `error` is worked out on it, and on its `trip_ends` and `link_routes`.
    """

    paths: Ragged
    sites: Sites
    od: Ints
    flow: Floats | None = None
    goal: Goal = field(default_factory=Goal)
    simulated_routes: Problem | None = None
    trip_ends: TripEnds | None = None
    link_routes: LinkRoutes | None = None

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
        """Return the problem whose paths the objective counts: this one, or `simulated_routes`."""
        if self.simulated_routes is None or self.objective != "error":
            return self
        return replace(
            self.simulated_routes, sites=self.sites, goal=replace(self.goal, target="od")
        )

    def after_buying(self, sensors: Ints) -> Problem:
        """Return the problem of completing a plan. These sensors then count as existing ones."""
        goal = self.goal
        new = sensors[~self.sites.existing[sensors]]
        sites = self.sites.with_existing(new)
        if goal.max_sensors is not None and goal.max_sensors <= len(new):
            sites = replace(sites, forbidden=np.ones(len(sites), bool))
        elif goal.max_sensors is not None:
            goal = replace(goal, max_sensors=goal.max_sensors - len(new))
        elif goal.budget is not None:
            goal = replace(goal, budget=max(goal.budget - self.sites.total(new), NO_BUDGET))
        return replace(self, sites=sites, goal=goal)

    @property
    def labels(self) -> Ints:
        """Return a number for each path. Two paths must be told apart if their numbers differ."""
        return self.od if self.goal.target == "od" else np.arange(len(self.paths))
