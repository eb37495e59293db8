"""Put the sensors of a study where they can be mounted.

A solver takes any one of the sites with the same paths, so `Mounting` moves each new sensor to
the best site of its stretch. It also avoids short stretches, if asked. A sensor that the user gave
with coordinates keeps them: see `points_of`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..analysis.settings import MountingSettings
from ..analysis.short_sites import TOLERATED_LOSS, avoid_short_sites
from ..common.arrays import Floats, Ints
from ..common.language import tr
from ..common.progress import Progress, some
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.recount import recount
from ..network.model import Network
from ..network.sites.sections import CLEARANCE
from ..network.sites.stretches import Stretches
from ..solvers.solve import Search, solve
from .made_up import made_up_demand
from .request import Request
from .sites import OwnPoints, own_points
from .study import Study

# What a plan under a budget may lose by avoiding short sites, if its demand is made up. The flows
# of single paths mean little then, and small budgets often gain most on links inside junctions.
MADE_UP_LOSS = 0.25


def points_of(study: Study) -> OwnPoints:
    """Return the places of the sensors that do not stand at the usual place of their link.

    If poles have a price, the opposite site of such a sensor is on its pole.
    """
    at_corridors = {
        int(study.site_of[arc]): point
        for corridor in study.corridors
        for arc, point in zip(corridor.arcs, corridor.points)
        if point is not None
    }
    points = {**at_corridors, **own_points(study.layouts, study.site_of), **study.edited_points}
    poles = study.problem.sites.poles
    shared = {int(poles.opposite[site]): point for site, point in points.items()} if poles else {}
    return {**shared, **points}


def stretches_of(study: Study) -> Stretches:
    """Return the stretches on which the paths, and the routes that the objective counts, agree."""
    problem = study.problem
    simulated = [] if problem.simulated_routes is None else [problem.simulated_routes.paths]
    return Stretches(study.network, study.site_of, [problem.paths, *simulated])


def min_length(request: Request, network: Network, made_up: bool) -> float:
    """Return the option `min_length`, or its default.

    A few percent of a made-up demand mean nothing, so such a plan avoids short sites unasked.
    """
    metres = request.settings(MountingSettings).min_length
    if metres is None:
        return 2 * CLEARANCE if made_up and network.has_geometry and network.space.crs else 0.0
    if metres and not network.has_geometry:
        cause = tr(
            "the links have no geometry, which the option 'Shortest stretch in metres' "
            "(--min-length) needs."
        )
        raise network.table.error(None, cause)
    if metres and not network.space.crs:
        text = tr(
            "The links have no CRS, so the option 'Shortest stretch in metres' (--min-length) is "
            "taken to be in map units."
        )
        request.progress.note(text)
    return metres


def short_site_warnings(
    network: Network, new_sensors: Ints, room: Floats, metres: float
) -> list[str]:
    """Return a warning if new sensors have too little room, or else an empty list.

    `room` has a length for each site. Too little is under `metres` or, if that is 0, under the
    reach of one junction.
    """
    if not network.has_geometry or not (metres or network.space.crs):
        return []
    short = new_sensors[room[new_sensors] < (metres or CLEARANCE)].tolist()
    short = [
        site for site in short if network.parts[site >> 1] and not network.connector[site >> 1]
    ]
    text = tr(
        "New sensors with under {:g} m of road to stand on: {:,} (links {}).",
        metres or CLEARANCE,
        len(short),
        some(dict.fromkeys(network.ids.texts[site >> 1] for site in short)),
    )
    if metres:
        advice = tr(
            "No plan was found that avoids them and loses little. To avoid one at any price, "
            "forbid its link."
        )
    else:
        advice = tr(
            "They may be hard to mount. To avoid such sites, set the option 'Shortest stretch in "
            "metres' (--min-length)."
        )
    return [f"{text} {advice}"] if short else []


class Mounting:
    """Solves a study's problems so that the new sensors can be mounted."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.stretches = stretches_of(study)
        self.min_length = min_length(study.request, study.network, made_up_demand(study.request))
        self._short = self.stretches.room < self.min_length
        self._figures: dict[bytes, tuple[int, float]] = {}  # by plan: short sites before, and loss

    def _on_best_sites(self, problem: Problem, search: Search, progress: Progress) -> Plan:
        """Solve, and move the new sensors along their stretches."""
        plan = solve(problem, search, progress)
        sites = problem.sites
        if not self.study.network.has_geometry:
            return plan
        cost = self.study.problem.sites.cost  # `problem` may count some sensors as paid for
        fixed = sites.existing.copy()
        if sites.poles:  # a sensor that shares its pole stays on it
            opposite = sites.poles.opposite[plan.sensors]
            fixed[opposite[opposite != plan.sensors]] = True
        moved = self.stretches.best_sites(
            plan.sensors, cost, fixed, sites.forbidden, self.min_length
        )
        if (moved == plan.sensors).all():
            return plan
        counted = recount(problem, np.sort(moved))
        # Paths with loops can pass two neighbouring links in different orders.
        same = counted.uncovered_pairs == plan.recount.uncovered_pairs
        same = same and (counted.status == plan.recount.status).all()
        return replace(plan, sensors=np.sort(moved), recount=counted) if same else plan

    def solve(self, problem: Problem, search: Search, progress: Progress) -> Plan:
        """Do what `solvers.solve.solve` does, with sensors on sites that can be built."""
        made_up = made_up_demand(self.study.request) and not problem.goal.full
        tolerance = MADE_UP_LOSS if made_up else TOLERATED_LOSS
        plan, before, loss = avoid_short_sites(
            self._on_best_sites, problem, self._short, tolerance, search, progress
        )
        self._figures[plan.sensors.tobytes()] = before, loss
        return plan

    def report(self, plan: Plan) -> dict[str, float]:
        """Say what the minimum length did to a plan, and return the figures for its summary."""
        progress = self.study.request.progress
        network = self.study.network
        new = plan.sensors[~self.study.problem.sites.existing[plan.sensors]]
        for text in short_site_warnings(network, new, self.stretches.room, self.min_length):
            progress.warn(text)
        if not self.min_length:
            return {}
        before, loss = self._figures.get(plan.sensors.tobytes(), (0, 0.0))
        after = int(self._short[new].sum())
        # A plan for several days has no figures of its own, since each day was solved alone.
        return short_site_figures(self.min_length, before or after, after, loss)


def short_site_figures(metres: float, before: int, after: int, loss: float) -> dict[str, float]:
    """Return the summary's figures on short sites: their number before and after, and the loss."""
    return {
        "min_length": metres,
        "short_before": before,
        "short_sites": after,
        "short_loss": round(max(loss, 0.0), 4),
    }
