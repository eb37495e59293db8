"""Simulate traffic that differs from the prior, and measure an estimate's errors against it.

The traffic differs in two ways. The OD flows are multiplied by random factors until the prior has a
given error (the drift), and a share of the trips (the stray share) moves to unlisted routes. The
result is a whole number of vehicles on each route.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Ragged, joined, offsets, ratio
from ..common.progress import Progress
from ..estimation.estimate import Estimate
from ..estimation.mixture.route_prior import RoutePrior
from ..estimation.simulator import Traffic
from ..study.study import Study
from .constants import (
    BISECTION_STEPS,
    MAX_SIGMA,
    MAX_STRAY_ROUTES,
    MIN_STRAY_ROUTES,
    PATH_SIGMA_PER_DRIFT,
    ROUTES_PER_STRAY_TRIP,
)
from .sectors import Sectors
from .settings import TrafficSettings


class Errors(NamedTuple):
    """The errors of an estimate, and of the prior, against the simulated traffic.

    Each is the sum of the absolute differences, divided by the sum of the simulated flows.
    """

    od_error: float
    link_error: float
    path_error: float
    prior_error: float  # of the OD matrix, with no sensors
    prior_link_error: float


def _relative_error(estimate: Array, truth: Array) -> float:
    return float(np.abs(np.nan_to_num(estimate) - truth).sum() / max(truth.sum(), 1))


def _drifted_trips(prior: Array, drift: float, rng: np.random.Generator) -> tuple[Array, float]:
    """Return whole trips for each OD pair, against which the prior has the error `drift`.

    Each pair gets a lognormal factor, and the total is kept. The sigma of those factors is found by
    bisection, and is returned too.
    """
    normal, rounding = rng.normal(size=len(prior)), rng.random(len(prior))
    low, high = 0.0, MAX_SIGMA
    for _ in range(BISECTION_STEPS):
        sigma = (low + high) / 2
        flow = prior * np.exp(sigma * normal)
        trips = np.floor(flow * prior.sum() / flow.sum() + rounding).astype(np.int64)
        low, high = (sigma, high) if _relative_error(prior, trips) < drift else (low, sigma)
    return trips, sigma


def _assign_trips(trips: Array, pair: Array, weight: Array, rng: np.random.Generator) -> Array:
    """Return the trips on each route, after each trip has drawn a route of its OD pair.

    `trips` is per OD pair. `pair` and `weight` are per route, and chances follow the weights.
    """
    order = np.flatnonzero(weight > 0)
    order = order[pair[order].argsort(kind="stable")]
    cumulative = (weight[order] / np.bincount(pair, weight)[pair[order]]).cumsum()
    bounds, pair_of_trip = (
        offsets(np.bincount(pair[order], minlength=len(trips))),
        np.arange(len(trips)).repeat(trips),
    )
    drawn = cumulative.searchsorted(
        np.append(0, cumulative)[bounds[pair_of_trip]] + rng.random(len(pair_of_trip))
    )
    drawn = np.clip(drawn, bounds[pair_of_trip], bounds[pair_of_trip + 1] - 1)
    return np.bincount(order[drawn], minlength=len(pair))


def simulate_traffic(
    study: Study,
    route_prior: RoutePrior | None,
    stray: float,
    rng: np.random.Generator,
    progress: Progress,
) -> Traffic:
    """Return simulated traffic: the listed paths and then unlisted routes, with their vehicles.

    With no drift and no stray trips, each listed flow is only rounded at random to whole trips,
    without bias.
    """
    paths, drift = study.paths, study.request.settings(TrafficSettings).drift
    flow: Array = study.problem.flow
    if drift:
        trips, sigma = _drifted_trips(np.bincount(paths.od, flow), drift, rng)
        path_factor = rng.lognormal(0, min(sigma, PATH_SIGMA_PER_DRIFT * drift), len(flow))
        vehicles = _assign_trips(trips, paths.od, flow * path_factor, rng)
    else:
        vehicles = np.floor(flow + rng.random(len(flow))).astype(np.int64)
    if not (route_prior and stray and vehicles.any()):
        return Traffic(paths.arcs, paths.od, vehicles)

    count = ROUTES_PER_STRAY_TRIP * round(stray * vehicles.sum())
    count = min(max(count, MIN_STRAY_ROUTES), MAX_STRAY_ROUTES)
    template_paths = rng.choice(len(flow), count, p=vehicles / vehicles.sum())
    sample = route_prior.sample(template_paths, rng, progress)
    unlisted = route_prior.unlisted(sample.routes)
    pair = paths.od[template_paths[unlisted]]
    may_leave = vehicles * np.isin(paths.od, pair)  # some OD pairs have no unlisted route
    leaving = rng.binomial(may_leave, min(float(ratio(stray * vehicles.sum(), may_leave.sum())), 1))
    trips = np.bincount(paths.od, leaving).astype(np.int64)
    on_unlisted = _assign_trips(trips, pair, np.ones(len(pair)), rng)
    routes = joined([paths.arcs, sample.routes.take(unlisted)])
    return Traffic(routes, np.append(paths.od, pair), np.append(vehicles - leaving, on_unlisted))


def volumes(routes: Ragged, flow: Array, n_arcs: int) -> Array:
    """Return the flow on each arc, given the flow on each route."""
    return np.bincount(routes.values, flow.repeat(routes.lengths), n_arcs)


def errors_of(
    study: Study, traffic: Traffic, flows: Estimate | None, sectors: Sectors | None = None
) -> Errors:
    """Return the errors of `flows` against the traffic, or those of the prior if it is None.

    With `sectors`, the OD matrix is the one between them.
    """
    paths, n_arcs = study.paths, study.network.n_arcs
    prior: Array = study.problem.flow
    by_pair = np.bincount(
        traffic.pair, traffic.vehicles, len(flows.pairs if flows else paths.pairs)
    )
    truths = [
        by_pair,
        volumes(traffic.routes, traffic.vehicles, n_arcs),
        traffic.vehicles[: len(prior)],
    ]
    priors = [np.bincount(paths.od, prior, len(by_pair)), volumes(paths.arcs, prior, n_arcs), prior]
    estimates = (
        [columns.estimate for columns in (flows.by_pair, flows.arcs, flows.paths)]
        if flows
        else list(priors)
    )
    if sectors:
        cell = sectors.cells(flows.pairs if flows else paths.pairs)
        for values in (truths, priors, estimates):
            values[0] = np.bincount(cell, np.nan_to_num(values[0]))
    return Errors(
        *map(_relative_error, estimates, truths), *map(_relative_error, priors[:2], truths)
    )
