"""Simulate one survey of some traffic, and estimate its flows with the full estimator."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import Floats, Ints, joined
from ..common.progress import Progress
from ..estimation.counts.correction import corrected
from ..estimation.counts.count_table import TrafficCounts
from ..estimation.flows.either_method import estimate_flows
from ..estimation.flows.prior.route_prior import RoutePrior, expected_routes_of
from ..estimation.periods import Periods
from ..estimation.sensors.health import SensorHealth
from ..estimation.sensors.parts import SurveyParts
from ..estimation.simulator import Traffic, simulate
from ..estimation.trips.model import Trips, by_vehicle
from ..study.study import Study
from .traffic import EstimatedFlows


def _read_trips(
    study: Study, traffic: Sequence[Traffic], rates: Floats, part: Ints, rng: np.random.Generator
) -> Trips:
    """Return the trips as read, given each day's traffic, detection rates and survey part."""
    days = [by_vehicle(simulate(study, *day, rng), 0)[0] for day in zip(traffic, rates)]
    return Trips(
        joined([day.sites for day in days]),
        time=np.concatenate([day.time for day in days]),
        lone=np.concatenate([day.lone for day in days]),
        read_class=np.concatenate([day.read_class for day in days]),
        part=part.repeat([len(day.time) for day in days]),
        undriven=np.concatenate([day.undriven for day in days]),
    )


def surveyed_flows(
    study: Study,
    route_prior: RoutePrior | None,
    traffic: Traffic,
    rates: Floats,
    counts: TrafficCounts | None,
    rng: np.random.Generator,
    progress: Progress,
) -> EstimatedFlows | None:
    """Return the estimated flows of the mean day, or None if nothing was read.

    `rates` has a row for each day, with the detection rate of each site. With several days,
    `traffic` is their mean, from which each differs by chance.
    """
    days = len(rates)
    daily = [traffic]
    if days > 1:
        daily = [traffic._replace(vehicles=rng.poisson(traffic.vehicles)) for _ in range(days)]
    rate = rates.max(axis=0)
    sites = np.flatnonzero(rate)
    if not len(sites):
        return None
    works, part = np.unique(rates[:, sites] > 0, axis=0, return_inverse=True)
    trips = _read_trips(study, daily, rates, part.ravel(), rng)
    if not len(trips.sites):
        return None
    health = SensorHealth.known(
        rate[sites], np.bincount(trips.sites.values, None, len(rate))[sites]
    )
    parts = SurveyParts(np.bincount(part.ravel()) / days, works.astype(float), np.zeros(len(sites)))
    expected = expected_routes_of(study, route_prior, sites)
    survey = expected, replace(health, parts=parts), trips, Periods(0, None)
    # Only the correction by counts needs standard errors.
    flows = estimate_flows(study, route_prior, survey, progress, True, bool(counts))
    if counts:
        vehicles = np.sum([day.vehicles for day in daily], axis=0)
        counts = counts._replace(count=counts.of(traffic.routes.loads(vehicles, len(rate))))
        flows = corrected(study, route_prior, expected, flows, counts, None, progress)[0]
    return EstimatedFlows.of(flows, days)
