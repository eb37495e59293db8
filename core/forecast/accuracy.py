"""Forecast a layout's errors by simulating surveys with it.

`Forecaster` draws the traffic of a study a few times. For each layout it then simulates the reads,
runs the estimator on them, and returns the errors of the OD, link and path flows against that
traffic. A large study gets the simpler estimator of `quick_estimate.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Progress, SilentStage, stages
from ..estimation.counts.count_table import TrafficCounts
from ..estimation.flows.prior.route_basis import RouteBasis, prior_of, route_basis_of
from ..estimation.flows.prior.route_prior import RoutePrior, route_prior_on
from ..estimation.simulator import Traffic
from ..study.study import Study
from .constants import (
    DEFAULT_DRAWS,
    ENOUGH_TRIPS_PER_PAIR,
    MAX_PATH_LINKS,
    MAX_TRIPS,
    MAX_TRIPS_IF_MANY_PAIRS,
    MIN_CURVE_FORECASTS,
    MIN_TRIPS,
    PAIRS_PER_TRIP,
    TRIPS_PER_PAIR,
)
from .other_routes import is_large
from .planning_routes import Routes
from .quick_estimate import quick_estimate
from .rates import site_rates, usual_rate
from .sectors import Sectors
from .settings import ForecastSettings
from .simulated_survey import surveyed_flows
from .stray import stray_share
from .traffic import Errors, EstimatedFlows, errors_of, simulate_traffic


class Forecast(NamedTuple):
    """A layout's errors, as in `Errors`, and the assumptions behind them.

    The errors are the means of some `draws`. The last fields hold the lowest and highest of those.
    """

    od_error: float
    link_error: float
    path_error: float
    prior_error: float
    prior_link_error: float
    detection_rate: float  # the mean over the sensors
    stray: float
    sectors: int | None  # their number, if `od_error` and `prior_error` are between sectors
    draws: int
    od_error_low: float
    od_error_high: float
    link_error_low: float
    link_error_high: float


# The forecast's keys in the summary of a run that made no forecast.
NO_FORECAST = dict.fromkeys(Forecast._fields)


def with_flows(study: Study, flow: Floats, row_flow: Floats | None) -> Study:
    """Return the study with other flows, per distinct path and per row of the path table.

    Its problem has the OD pairs of the zones, as the estimator needs, also if there are sectors.
    The trips that have no path are left out, since they are not simulated.
    """
    paths = replace(study.paths, flow=flow, row_flow=row_flow)
    problem = replace(study.problem, flow=flow, od=paths.od)
    return replace(study, paths=paths, problem=problem, unrouted=study.unrouted and [])


class Forecaster:
    """Forecasts the errors of layouts, all on the same simulated traffic so that they compare.

    `study` has the prior flows scaled to `trips`, the number of simulated trips, and `as_read` has
    those of the input. `rate` is the detection rate of a new sensor, and `counts` holds the places
    of existing counters. `find_routes` sets `basis` and `stray`, the share of trips on unlisted
    routes.
    """

    def __init__(
        self, study: Study, counts: TrafficCounts | None, sectors: Sectors | None = None
    ) -> None:
        total = float(study.problem.flow.sum()) if study.problem.flow is not None else 0.0
        pairs = len(study.paths.pairs)
        flows_are_trips = total > max(pairs / PAIRS_PER_TRIP, MIN_TRIPS)
        most = min(max(ENOUGH_TRIPS_PER_PAIR * pairs, MAX_TRIPS), MAX_TRIPS_IF_MANY_PAIRS)
        self.trips = min(total if flows_are_trips else TRIPS_PER_PAIR * pairs, most)
        self._flow = prior_of(study) * self.trips
        self.as_read = study
        self.study = with_flows(study, self._flow, None)
        self.rate = usual_rate(study)
        self.counts = counts
        self._has_routes = False
        self.sectors = sectors
        self.basis: RouteBasis | None = None
        self.stray = 0.0
        self.routes: Routes | None = None  # of the objective `error`, if later days need them
        self._traffic: list[Traffic] = []  # of each draw

    @property
    def wanted(self) -> bool:
        """Whether the option `forecast` asks for a forecast."""
        return self.study.request.settings(ForecastSettings).forecast != "off"

    def points_to_forecast(self, count: int) -> list[int]:
        """Return which of a curve's `count` plans get a forecast.

        They are evenly spaced and include the first and the last. A smaller study gets more.
        """
        most = max(MAX_PATH_LINKS // len(self.study.paths.arcs.values) + 1, MIN_CURVE_FORECASTS)
        return list(
            dict.fromkeys(np.linspace(0, count - 1, min(most, count)).round().astype(int).tolist())
        )

    def find_basis(self) -> None:
        """Find the zones and the roads, as `basis`. Only this step converts coordinates."""
        self.basis = self.basis or route_basis_of(self.study, Progress())

    def find_routes(self, progress: Progress) -> RouteBasis | None:
        """Return the basis for unlisted routes, or None if the network allows none.

        The first call builds it and, unless the study is large, completes it to the route prior.
        """
        if not self._has_routes:
            progress = SilentStage(progress)
            self.find_basis()
            if not is_large(self.study, self.basis):
                self._route_prior(progress)
            self.stray = stray_share(self.as_read, self.basis, progress)
            self._has_routes = True
        return self.basis

    def _route_prior(self, progress: Progress) -> RoutePrior | None:
        if self.basis is None or isinstance(self.basis, RoutePrior):
            return self.basis
        self.basis = route_prior = route_prior_on(self.basis, self.study, progress)
        return route_prior

    def _is_quick(self) -> bool:
        choice = self.study.request.settings(ForecastSettings).forecast
        return choice != "on" and is_large(self.study, self.basis)

    def _announce_quick(self, progress: Progress) -> None:
        text = tr(
            "This model is large, so the forecast uses a simpler estimator. For the full one, set "
            "the option 'Forecast the error' (--forecast) of a plan or an evaluation to 'on'."
        )
        progress.info(text)
        if self.counts:
            text = tr(
                "The forecast for this large model leaves out the traffic counts. To include "
                "them, set the option 'Forecast the error' (--forecast) to 'on'."
            )
            progress.warn(text)

    def _rng(self, stream: int, draw: int) -> np.random.Generator:
        return np.random.default_rng([self.study.request.options.seed, stream + 2 * draw])

    def _drawn_traffic(self, progress: Progress) -> list[Traffic]:
        if not self._traffic:
            draws = self.study.request.settings(ForecastSettings).draws
            draws = draws or (1 if is_large(self.study, self.basis) else DEFAULT_DRAWS)
            self._traffic = [
                simulate_traffic(
                    self.study, self.basis, self.stray, self._rng(1, draw), stage, self.as_read
                )
                for draw, stage in enumerate(stages(progress, [1] * draws))
            ]
        return self._traffic

    def errors(
        self,
        study: Study,
        sensors: Ints,
        progress: Progress,
        rates: Floats | None = None,
        days: Sequence[Ints] = (),
    ) -> Forecast:
        """Simulate the reads of `sensors`, estimate the flows, and return their errors.

        `study` is the one that was prepared with this layout, since a layout decides which sensors
        read both directions, and may give their detection rates. `rates` replaces those, per site.
        A survey of several `days` has the sensors of each, and its errors are of the mean day.
        """
        rates = site_rates(study) if rates is None else rates
        daily = np.array(
            [
                rates * np.isin(np.arange(len(rates)), day)
                for day in [day for day in days if len(day)] or [sensors]
            ]
        )
        drawn = np.array(
            self._errors_of_draws(with_flows(study, self._flow, None), daily, progress)
        )
        mean, low, high = (
            Errors(*row.tolist())
            for row in (drawn.mean(axis=0), drawn.min(axis=0), drawn.max(axis=0))
        )
        return Forecast(
            *mean,
            detection_rate=float(rates[sensors].mean()) if len(sensors) else self.rate,
            stray=float(
                np.mean([each.share_beyond(len(self.study.paths)) for each in self._traffic])
            ),
            sectors=self.sectors.in_use if self.sectors else None,
            draws=len(drawn),
            od_error_low=low.od_error,
            od_error_high=high.od_error,
            link_error_low=low.link_error,
            link_error_high=high.link_error,
        )

    def _errors_of_draws(self, study: Study, rates: Floats, progress: Progress) -> list[Errors]:
        """`rates` has a row for each day, with the detection rate of each site."""
        is_first = not self._traffic
        work = not self._has_routes, is_first, 3
        basis_stage, traffic_stage, estimate_stage = stages(SilentStage(progress), work)
        basis = self.find_routes(basis_stage)
        is_quick = self._is_quick()
        if is_quick and len(rates) > 1:
            raise InputError(
                tr(
                    "For a large model and several days, it takes long. To get it, set the option "
                    "'Forecast the error' (--forecast) to 'on'."
                )
            )
        if is_quick and is_first:
            self._announce_quick(progress)
        drawn = self._drawn_traffic(traffic_stage)
        needs_prior = not (is_quick or isinstance(self.basis, RoutePrior))
        prior_stage, *parts = stages(estimate_stage, [needs_prior, *[3] * len(drawn)])
        route_prior = None if is_quick else self._route_prior(prior_stage)
        errors = []
        for draw, (traffic, stage) in enumerate(zip(drawn, parts)):
            rng = self._rng(2, draw)
            flows: EstimatedFlows | None
            if is_quick:
                flows = quick_estimate(study, basis, traffic, rates[0], rng, stage)
            else:
                flows = surveyed_flows(study, route_prior, traffic, rates, self.counts, rng, stage)
            errors.append(errors_of(study, traffic, flows, self.sectors))
        return errors

    def figures(self, forecast: Forecast) -> dict[str, Any]:
        """Return the errors and the assumptions behind them, under their keys in the summary."""
        return {key: value and round(value, 4) for key, value in forecast._asdict().items()}
