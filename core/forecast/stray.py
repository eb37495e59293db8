"""Decide what share of the simulated trips take unlisted routes: the stray share.

The option `stray` sets it. Otherwise it is estimated from the paths, if they were generated or are
a sample of observed trips. For any other paths a default is used, but a smaller share where the
paths already hold nearly every plausible route.
"""

from __future__ import annotations

from ..estimation.mixture.route_prior import RoutePrior
from ..study.study import Study
from .constants import DEFAULT_STRAY_SHARE, MAX_STRAY_SHARE, STRAY_PER_SAMPLED
from .settings import TrafficSettings
from .trip_samples import trips_by_path, unseen_share


def stray_share(study: Study, route_prior: RoutePrior | None) -> float:
    """Return the share of trips on unlisted routes. It is 0 if there is no route prior."""
    given = study.request.settings(TrafficSettings).stray
    if route_prior is None:
        return 0.0
    if given is not None:
        return given
    if (trips := trips_by_path(study)) is not None:
        return min(unseen_share(trips), MAX_STRAY_SHARE)
    sampled = max(len(route_prior.share) - len(route_prior.prior), 1)
    unlisted = len(route_prior.unlisted(route_prior.routes.routes)) / sampled
    if route_prior.generated:
        return min(unlisted, MAX_STRAY_SHARE)
    return min(DEFAULT_STRAY_SHARE, STRAY_PER_SAMPLED * unlisted)
