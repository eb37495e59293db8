"""Draw the routes on which the objective `error` judges a layout.

They are the listed paths, unlisted routes of the same OD pairs, and routes from and to the zones
to which the prior gives no trips. Such a zone may be new, or a gateway that the model left empty.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Ragged, joined
from ..common.progress import Progress, stages
from ..estimation.flows.prior.demand import intrazonal_trips, margins_of
from ..estimation.flows.prior.route_basis import RouteBasis, prior_of
from ..routing.sampling import MOST_TREES, PERCEPTION_SIGMA
from ..study.study import Study
from ..tables.ids import distinct_ids
from .constants import (
    HABIT_DRAWS,
    MAX_PLANNING_ROUTES,
    MIN_LISTED_SHARE,
    MOST_EMPTY_SHARE,
    MOST_WEIGHT,
    PLANNING_HABITS,
    PLANNING_ROUTES_PER_ARC,
)
from .other_routes import NO_HABITS, Drivers, is_large


class Routes(NamedTuple):
    """The listed paths and then other routes, each with its OD pair and its share of the trips."""

    arcs: Ragged
    pair: Ints  # a place in `pairs`
    share: Floats
    pairs: list[tuple[str, str]]  # the listed OD pairs come first


def empty_zones(study: Study, basis: RouteBasis) -> Ints:
    """Return the zones from and to which the prior has no trips."""
    if study.is_cut:  # the zones outside the area have none, and need none
        return np.zeros(0, np.int64)
    zones = basis.zones
    empty = np.flatnonzero(margins_of(study, zones, intrazonal_trips(study, zones)).empty)
    with_demand = distinct_ids(
        [zone for pair in study.unrouted or [] if pair[2] for zone in pair[:2]]
    )
    return empty[np.array([with_demand.find(zones.names[zone]) is None for zone in empty], bool)]


def _with_unlisted(
    routes: Routes,
    study: Study,
    basis: RouteBasis,
    stray: float,
    count: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Routes:
    """Move the stray share of the trips to the unlisted ones among `count` drawn routes."""
    like = rng.choice(len(routes.pair), count, p=routes.share)
    # Each part needs a tree from every origin, which a large study has no time for.
    parts, habits = (1, NO_HABITS) if is_large(study, basis) else (HABIT_DRAWS, PLANNING_HABITS)
    drivers = (Drivers(study, basis, habits, rng, MOST_TREES // parts) for _ in range(parts))
    work = zip(drivers, np.array_split(like, parts), stages(progress, [1] * parts))
    drawn = joined([each.like(some, stray, PERCEPTION_SIGMA, stage) for each, some, stage in work])
    unlisted = basis.unlisted(drawn)
    route_share = stray / max(len(unlisted), stray * count / MOST_WEIGHT)
    listed_share = max(1 - route_share * len(unlisted), MIN_LISTED_SHARE)
    return routes._replace(
        arcs=joined([routes.arcs, drawn.take(unlisted)]),
        pair=np.append(routes.pair, routes.pair[like[unlisted]]),
        share=np.append(routes.share * listed_share, np.full(len(unlisted), route_share)),
    )


def _with_empty_zones(
    routes: Routes,
    study: Study,
    basis: RouteBasis,
    count: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Routes:
    """Give each empty zone the trips of the median zone, spread by the totals of the others.

    `count` routes would stand for all trips of the prior.
    """
    empty = empty_zones(study, basis)
    if not len(empty):
        return routes
    zones = basis.zones
    margins = margins_of(study, zones, intrazonal_trips(study, zones))
    usual = float(np.median((margins.sent + margins.received)[~margins.empty]))
    share = min(usual * len(empty), MOST_EMPTY_SHARE)
    own = np.resize(rng.permutation(empty), int(share * count / 2) + 1)
    origin = np.append(own, rng.choice(len(zones.names), len(own), p=margins.sent))
    dest = np.append(rng.choice(len(zones.names), len(own), p=margins.received), own)
    drivers = Drivers(study, basis, NO_HABITS, rng, MOST_TREES // HABIT_DRAWS)
    drawn = drivers.between(origin, dest, progress, PERCEPTION_SIGMA)
    driven = np.flatnonzero(drawn.lengths * (origin != dest))
    ends, pair = np.unique(np.column_stack((origin, dest))[driven], axis=0, return_inverse=True)
    shares = np.append(routes.share, np.full(len(driven), share / max(len(driven), 1)))
    return Routes(
        arcs=joined([routes.arcs, drawn.take(driven)]),
        pair=np.append(routes.pair, len(routes.pairs) + pair.ravel()),
        share=shares / shares.sum(),
        pairs=[*routes.pairs, *((zones.names[first], zones.names[last]) for first, last in ends)],
    )


def planning_routes(
    study: Study, basis: RouteBasis | None, stray: float, progress: Progress
) -> Routes:
    """Return the routes. They are the same for every seed, so plans can be compared."""
    routes = Routes(study.paths.arcs, study.paths.od, prior_of(study), list(study.paths.pairs))
    if basis is None:
        return routes
    rng = np.random.default_rng(0)
    count = min(MAX_PLANNING_ROUTES, PLANNING_ROUTES_PER_ARC * int(study.network.open.sum()))
    unlisted_stage, empty_stage = stages(progress, (9, 1))
    if stray:
        routes = _with_unlisted(routes, study, basis, stray, count, rng, unlisted_stage)
    return _with_empty_zones(routes, study, basis, count, rng, empty_stage)
