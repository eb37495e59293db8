"""Simulate traffic that differs from the prior, and measure an estimate's errors against it.

The traffic differs in two ways. The OD flows change until the prior has a given error (`drift.py`),
and a share of the trips (`stray.py`) moves to unlisted routes (`other_routes.py`). The result is a
whole number of vehicles on each route.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import (
    Array,
    Floats,
    Ints,
    joined,
    offsets,
    ratio,
    sum_by,
)
from ..common.errors import present
from ..common.progress import Progress, stages
from ..estimation.flows.estimate import Estimate
from ..estimation.flows.prior.route_basis import RouteBasis
from ..estimation.simulator import Traffic
from ..study.study import Study
from .constants import (
    BISECTION_STEPS,
    DRIVER_SIGMA,
    FORECAST_HABITS,
    MAX_STRAY_ROUTES,
    MAX_STRAY_ROUTES_IF_LARGE,
    MIN_STRAY_ROUTES,
    MOST_WEIGHT,
    PATH_SIGMA_PER_DRIFT,
    ROUTES_PER_STRAY_TRIP,
    SPLICED_SHARE,
)
from .drift import drifted, missing_pairs
from .other_routes import NO_HABITS, Drivers, spliced_routes
from .sectors import Sectors
from .settings import TrafficSettings
from .trip_samples import trips_by_pair, trips_by_path, unseen_share


class Errors(NamedTuple):
    """The errors of an estimate, and of the prior, against the simulated traffic.

    Each is the sum of the absolute differences, divided by the sum of the simulated flows.
    """

    od_error: float
    link_error: float
    path_error: float
    prior_error: float  # of the OD matrix, with no sensors
    prior_link_error: float


class EstimatedFlows(NamedTuple):
    """What the errors need of an estimate. `pairs` starts with the listed OD pairs."""

    pairs: list[tuple[str, str]]
    by_pair: Floats
    arcs: Floats
    paths: Floats

    @classmethod
    def of(cls, flows: Estimate, days: int = 1) -> EstimatedFlows:
        """Return the flows of the mean day, from an estimate that adds up some days."""
        return cls(
            pairs=flows.pairs,
            by_pair=flows.by_pair.estimate / days,
            arcs=flows.arcs.estimate / days,
            paths=flows.paths.estimate / days,
        )


def _relative_error(estimate: Floats, truth: Array) -> float:
    return float(np.abs(np.nan_to_num(estimate) - truth).sum() / max(truth.sum(), 1))


def error_in_whole_matrix(estimate: Floats, prior: Floats, truth: Array, chance: Floats) -> float:
    """Return the error to expect in a whole matrix, from flows of a sample of its OD pairs.

    A pair that was drawn with the `chance` p stands for 1 / p small pairs. What the reads tell of
    it, they tell only of the total of those, which explains the share p of each one's variance.
    """
    before = np.abs(prior - truth)
    after = np.abs(np.nan_to_num(estimate) - truth)
    return float((before - chance * (before - after)).sum() / max(truth.sum(), 1))


def _assign_trips(trips: Ints, pair: Ints, weight: Floats, rng: np.random.Generator) -> Ints:
    """Return the trips on each route, after each trip has drawn a route of its OD pair.

    `trips` is per OD pair. `pair` and `weight` are per route, and chances follow the weights.
    """
    order = np.flatnonzero(weight > 0)
    order = order[pair[order].argsort(kind="stable")]
    cumulative = (weight[order] / sum_by(pair, weight)[pair[order]]).cumsum()
    bounds = offsets(np.bincount(pair[order], minlength=len(trips)))
    pair_of_trip = np.arange(len(trips)).repeat(trips)
    drawn = cumulative.searchsorted(
        np.append(0, cumulative)[bounds[pair_of_trip]] + rng.random(len(pair_of_trip))
    )
    drawn = np.clip(drawn, bounds[pair_of_trip], bounds[pair_of_trip + 1] - 1)
    return np.bincount(order[drawn], minlength=len(pair))


def _leaving_chances(trips: Floats, unlisted: Floats, wanted: float) -> Floats:
    """Return for each OD pair the chance that a trip leaves the listed paths.

    It is in proportion to `unlisted`, the share of the pair's drawn routes that are unlisted, so a
    rare route never gets much traffic. As far as that allows, `wanted` of the `trips` leave.
    """
    low = 0.0
    high = float(MOST_WEIGHT)
    for _ in range(BISECTION_STEPS):
        weight = (low + high) / 2
        chance = np.minimum(weight * unlisted, 1)
        low, high = (weight, high) if chance @ trips < wanted else (low, weight)
    return chance


def _with_strays(
    traffic: Traffic,
    basis: RouteBasis,
    drivers: Drivers,
    strays: float,
    is_sample: bool,
    rng: np.random.Generator,
    progress: Progress,
) -> Traffic:
    """Move about `strays` trips from the listed paths to unlisted routes of the same OD pairs."""
    listed, od, vehicles = traffic[:3]
    most = MAX_STRAY_ROUTES_IF_LARGE if drivers.is_large else MAX_STRAY_ROUTES
    count = min(max(ROUTES_PER_STRAY_TRIP * round(strays), MIN_STRAY_ROUTES), most)
    if drivers.is_large:  # trips are drawn at even steps, which leaves few OD pairs out
        order = od.argsort(kind="stable")
        steps = (np.arange(count) + rng.random()) / count
        places = vehicles[order].cumsum().searchsorted(steps * vehicles.sum(), "right")
        like = rng.permutation(order[places])
    else:
        like = rng.choice(len(od), count, p=vehicles / vehicles.sum())
    spliced = round(SPLICED_SHARE * count) if is_sample else 0
    routes = joined(
        [
            spliced_routes(basis, like[:spliced], rng),
            drivers.like(like[spliced:], strays / vehicles.sum(), DRIVER_SIGMA, progress),
        ]
    )
    unlisted = basis.unlisted(routes)
    trips = sum_by(od, vehicles)
    pair = od[like[unlisted]]
    share = ratio(*(np.bincount(drawn, minlength=len(trips)) for drawn in (pair, od[like])))
    leaving = rng.binomial(vehicles, _leaving_chances(trips, share, strays)[od])
    on_unlisted = _assign_trips(sum_by(od, leaving).astype(np.int64), pair, np.ones(len(pair)), rng)
    return Traffic(
        joined([listed, routes.take(unlisted)]),
        np.append(od, pair),
        np.append(vehicles - leaving, on_unlisted),
    )


def _with_new_pairs(
    traffic: Traffic, basis: RouteBasis, drivers: Drivers, cells: Ints, progress: Progress
) -> Traffic:
    """Add a trip in each of some `cells` of the flattened OD matrix, which no listed path has."""
    names = basis.zones.names
    routes = drivers.between(cells // len(names), cells % len(names), progress)
    driven = np.flatnonzero(routes.lengths)
    cells, pair = np.unique(cells[driven], return_inverse=True)
    return Traffic(
        routes=joined([traffic.routes, routes.take(driven)]),
        pair=np.append(traffic.pair, traffic.pair.max() + 1 + pair),
        vehicles=np.append(traffic.vehicles, np.ones(len(driven), np.int64)),
        new_pairs=tuple(
            (names[cell // len(names)], names[cell % len(names)]) for cell in cells.tolist()
        ),
    )


def simulate_traffic(
    study: Study,
    basis: RouteBasis | None,
    stray: float,
    rng: np.random.Generator,
    progress: Progress,
    as_read: Study | None = None,
) -> Traffic:
    """Return simulated traffic: the listed paths and then unlisted routes, with their vehicles.

    `as_read` is the study with the flows of the input, if those of `study` are no mere multiple of
    them. With no drift and no stray trips, each listed flow is only rounded at random to whole
    trips, without bias.
    """
    paths = study.paths
    drift = study.request.settings(TrafficSettings).drift
    flow: Floats = present(study.problem.flow)
    sampled = trips_by_pair(as_read or study)
    new_trips = 0
    new_share = 0.0
    missing = np.zeros(0)
    if basis and sampled is not None:
        missing = missing_pairs(basis, sampled.sum())
        new_share = min(unseen_share(sampled), stray, missing.sum() / sampled.sum())
    if drift:
        trips, new_trips, sigma = drifted(sum_by(paths.od, flow), drift, sampled, new_share, rng)
        path_factor = rng.lognormal(0, min(sigma, PATH_SIGMA_PER_DRIFT * drift), len(flow))
        vehicles = _assign_trips(trips, paths.od, flow * path_factor, rng)
    else:
        vehicles = np.floor(flow + rng.random(len(flow))).astype(np.int64)
    traffic = Traffic(paths.arcs, paths.od, vehicles)
    if not (basis and stray and vehicles.any()):
        return traffic

    # A sample of real trips already shows the habits that drivers share.
    is_sample = trips_by_path(as_read or study) is not None
    drivers = Drivers(study, basis, NO_HABITS if is_sample else FORECAST_HABITS, rng)
    stray_stage, new_stage = stages(progress, (3, bool(new_trips)))
    strays = stray * (vehicles.sum() + new_trips) - new_trips
    traffic = _with_strays(traffic, basis, drivers, strays, is_sample, rng, stray_stage)
    if not new_trips:
        return traffic
    cells = rng.choice(len(missing), new_trips, p=missing / missing.sum())
    return _with_new_pairs(traffic, basis, drivers, cells, new_stage)


def errors_of(
    study: Study,
    traffic: Traffic,
    flows: Estimate | EstimatedFlows | None,
    sectors: Sectors | None = None,
) -> Errors:
    """Return the errors of `flows` against the traffic, or those of the prior if it is None.

    With `sectors`, the OD matrix is the one between them. If the study is a sample of the OD pairs,
    the errors of the OD and path flows are those to expect in the whole matrix.
    """
    if isinstance(flows, Estimate):
        flows = EstimatedFlows.of(flows)
    paths = study.paths
    n_arcs = study.network.n_arcs
    prior: Floats = present(study.problem.flow)
    # Every list of OD pairs starts with the listed ones, so shorter arrays are filled with zeros.
    pairs = list(dict.fromkeys([*(flows.pairs if flows else paths.pairs), *traffic.new_pairs]))
    cell = sectors.cells(pairs) if sectors else np.arange(len(pairs))

    def matrix(trips: Floats) -> Floats:
        return sum_by(cell[: len(trips)], np.nan_to_num(trips), cell.max() + 1)

    truths = (
        matrix(traffic.by_pair(study, pairs)),
        traffic.routes.loads(traffic.vehicles, n_arcs),
        traffic.vehicles[: len(prior)],
    )
    estimates = priors = (
        matrix(sum_by(paths.od, prior)),
        paths.arcs.loads(prior, n_arcs),
        prior,
    )
    if flows:
        estimates = matrix(flows.by_pair), flows.arcs, flows.paths
    errors = list(map(_relative_error, estimates, truths))
    if study.sample and not study.is_cut:
        chance = np.array([study.sample.chance.get(pair, 1.0) for pair in pairs])
        errors[2] = error_in_whole_matrix(estimates[2], priors[2], truths[2], chance[paths.od])
        if not sectors:
            errors[0] = error_in_whole_matrix(estimates[0], priors[0], truths[0], chance)
    return Errors(*errors, *map(_relative_error, priors[:2], truths))
