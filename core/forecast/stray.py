"""Decide what share of the simulated trips take unlisted routes: the stray share.

The option `stray` sets it. Otherwise it is estimated from the paths, if they were generated or are
a sample of observed trips. For any other paths a default is used, but a smaller share where the
paths already hold nearly every plausible route.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import offsets
from ..common.progress import Progress
from ..estimation.flows.prior.route_basis import RouteBasis
from ..estimation.flows.prior.route_prior import RoutePrior
from ..routing.sampling import sample_routes
from ..study.study import Study
from .constants import (
    DEFAULT_STRAY_SHARE,
    MAX_STRAY_SHARE,
    ROUTES_PER_ORIGIN,
    STRAY_ORIGINS,
    STRAY_PER_SAMPLED,
)
from .settings import TrafficSettings
from .trip_samples import trips_by_path, unseen_share


def _sampled_unlisted(basis: RouteBasis, progress: Progress) -> float:
    """Return the unlisted share of the route prior's sample, or of one from a few origins."""
    if isinstance(basis, RoutePrior):
        return basis.sampled_unlisted
    rng = np.random.default_rng(0)
    zones = basis.zones
    # With the trips in the order of their origins, the origins are drawn at even steps.
    order = zones.origin.argsort(kind="stable")
    running = basis.prior[order].cumsum()
    cuts = offsets(np.bincount(zones.origin))
    steps = (np.arange(STRAY_ORIGINS) + rng.random()) / STRAY_ORIGINS
    origin = zones.origin[order[running[:-1].searchsorted(steps)]].repeat(ROUTES_PER_ORIGIN)
    low, high = np.append(0, running)[cuts[np.array([origin, origin + 1])]]
    dest = zones.dest[order[running[:-1].searchsorted(rng.uniform(low, high))]]
    trees = max(STRAY_ORIGINS - len(np.unique(origin)), 1)
    routes = sample_routes(basis.zone_roads, origin, dest, rng, progress, most_trees=trees)
    return len(basis.unlisted(routes)) / max(int(np.count_nonzero(routes.lengths)), 1)


def stray_share(study: Study, basis: RouteBasis | None, progress: Progress | None = None) -> float:
    """Return the share of trips on unlisted routes. It is 0 if none can be worked out."""
    given = study.request.settings(TrafficSettings).stray
    if basis is None:
        return 0.0
    if given is not None:
        return given
    if (trips := trips_by_path(study)) is not None:
        return min(unseen_share(trips), MAX_STRAY_SHARE)
    unlisted = _sampled_unlisted(basis, progress or Progress())
    if basis.generated:
        return min(unlisted, MAX_STRAY_SHARE)
    return min(DEFAULT_STRAY_SHARE, STRAY_PER_SAMPLED * unlisted)
