"""Estimate the flows by the method that a study allows: the mixture, or the listed paths only."""

from __future__ import annotations

from contextlib import nullcontext

from ...common.blas import one_blas_thread
from ...common.progress import Progress
from ...study.study import Study
from ..moves.expected import ExpectedRoutes
from ..periods import Periods
from ..sensors.health import SensorHealth
from ..trips.model import Trips
from .estimate import Estimate
from .listed.listed_estimate import estimate_listed
from .mixture.mixture_estimate import estimate_all
from .prior.route_prior import RoutePrior

# Threads make the fit quicker only if zones x (zones + sensors) is at least this number.
THREADED_CELLS = 2_000_000


def estimate_flows(
    study: Study,
    route_prior: RoutePrior | None,
    survey: tuple[ExpectedRoutes, SensorHealth, Trips, Periods],
    progress: Progress,
    brief: bool = False,
    with_errors: bool = True,
) -> Estimate:
    """With no `route_prior`, only the listed paths count. For the rest, see `estimate_all`."""
    if route_prior:
        zones = route_prior.roads.zones
        sensors = len(survey[0])
        with one_blas_thread() if zones * (zones + sensors) < THREADED_CELLS else nullcontext():
            return estimate_all(study, route_prior, *survey, progress, brief, with_errors)
    return estimate_listed(study, *survey, progress)
