"""Build the problem on which the objective `error` is computed.

The objective is the expected share of the trips that the estimate gives to the right OD pair (or
path). It follows the estimator, which explains a trip in one of two ways:

- A trip that keeps to a listed path, and is read where it matters, is known by its signature. The
  problem's paths stand for these trips.
- Of any other trip, the first read tells the origin and the last read the destination. The
  problem's `trip_ends` stand for these, and sensors miss them at random.

Each trip counts for as much as the prior's error per trip in its OD pair.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..common.arrays import (
    Floats,
    Ints,
    Ragged,
    joined,
    membership,
    offsets,
    pack_keys,
    ratio,
    sum_by,
)
from ..common.progress import Progress
from ..estimation.counts.constants import COUNT_ERROR
from ..estimation.counts.count_table import TrafficCounts
from ..estimation.flows.mixture.constants import SHAPE
from ..estimation.flows.prior.route_basis import prior_of
from ..model.problem import Problem, TripEnds
from ..routing.sampling import PERCEPTION_SIGMA
from .accuracy import Forecaster
from .constants import (
    END_TRIPS_PER_SITE,
    MAX_END_TRIPS,
    MAX_PLANNING_ROUTES,
    MIN_LISTED_SHARE,
    MIN_SAMPLE_SHARE,
    MIN_VARIANCE_SHARE,
    MISS_POWER,
    MOST_WEIGHT,
    PLANNING_ROUTES_PER_ARC,
    ROWS_AT_ONCE,
)
from .other_routes import Drivers
from .rates import site_rates
from .trip_samples import trips_by_pair, trips_by_path


class Routes(NamedTuple):
    """The listed paths and then some unlisted routes, each with its OD pair and share of trips."""

    arcs: Ragged
    pair: Ints
    share: Floats


def _routes(forecaster: Forecaster, rng: np.random.Generator, progress: Progress) -> Routes:
    study, basis, stray = forecaster.study, forecaster.basis, forecaster.stray
    arcs = study.paths.arcs
    pair = study.paths.od
    share = prior_of(study)
    if not (basis and stray):
        return Routes(arcs, pair, share)
    count = min(MAX_PLANNING_ROUTES, PLANNING_ROUTES_PER_ARC * int(study.network.open.sum()))
    like = rng.choice(len(pair), count, p=share)
    drawn = Drivers(study, basis, 0.0, rng).like(like, stray, PERCEPTION_SIGMA, progress)
    unlisted = basis.unlisted(drawn)
    route_share = stray / max(len(unlisted), stray * count / MOST_WEIGHT)
    listed_share = max(1 - route_share * len(unlisted), MIN_LISTED_SHARE)
    return Routes(
        joined([arcs, drawn.take(unlisted)]),
        np.append(pair, pair[like[unlisted]]),
        np.append(share * listed_share, np.full(len(unlisted), route_share)),
    )


def variance_left(
    routes: Ragged, label: Ints, flow: Floats, variance: Floats, counts: TrafficCounts, n_arcs: int
) -> Floats:
    """Return the share of each label's `variance` that remains once the counts are known.

    `label` gives each route's OD pair or path, and `flow` its trips. The labels are independent,
    and the counts update them by generalised least squares. A count has the estimator's error.
    """
    total = sum_by(label, flow)
    passing = routes.matrix(n_arcs, float, True) @ counts.arcs.matrix(n_arcs, float).T
    passes = (membership(label, len(total), ratio(flow, total[label])).T @ passing).tocsr()
    covariance = (sparse.diags(variance) @ passes).tocsr()
    count_variance = (COUNT_ERROR * (passes.T @ total)) ** 2 + 1
    weights = np.linalg.inv((passes.T @ covariance).toarray() + np.diag(count_variance))
    blocks = (
        covariance[start : start + ROWS_AT_ONCE] for start in range(0, len(total), ROWS_AT_ONCE)
    )
    explained = [
        np.asarray(block.multiply(block @ weights).sum(axis=1)).ravel() for block in blocks
    ]
    return np.clip(1 - ratio(np.concatenate(explained), variance), MIN_VARIANCE_SHARE, 1)


def _weights(forecaster: Forecaster, routes: Routes, label: Ints) -> Floats:
    """Return for each route the prior's standard error per trip, for the flow of its label.

    As in the estimator, a flow with the mean m has the variance m + m^2 / SHAPE. If the prior is a
    sample in which one trip stands for k, sampling adds k * m. One trip is added to the divisor,
    since a flow far below one trip is nearly always 0.
    """
    flow = routes.share * forecaster.trips
    sampled = trips_by_pair(forecaster.as_read)
    mean = sum_by(label, flow)
    scaled_up = 0 if sampled is None else flow.sum() / sampled.sum()
    variance = (1 + scaled_up) * mean + mean**2 / SHAPE
    if counts := forecaster.counts:
        n_arcs = len(forecaster.study.site_of)
        variance *= variance_left(routes.arcs, label, flow, variance, counts, n_arcs)
    return np.sqrt(ratio(variance, mean * (mean + 1)))[label]


def _zones(forecaster: Forecaster) -> Ints:
    """Return the numbers of the origin and the destination of each OD pair, or of their sectors."""
    pairs = forecaster.study.paths.pairs
    if forecaster.sectors:
        return forecaster.sectors.ends(pairs)
    return np.unique(pairs, return_inverse=True)[1].reshape(-1, 2)


def _trip_ends(
    sites: Ragged, zones: Ints, weight: Floats, rate: Floats, rng: np.random.Generator
) -> tuple[Ragged, Ints]:
    """Draw trips from some routes by their `weight`, and return the sites and zones of their ends.

    `zones` has each route's origin and destination. A site stays with the chance `rate`, and only
    where the end first has it.
    """
    count = min(END_TRIPS_PER_SITE * len(np.unique(sites.values)), MAX_END_TRIPS)
    running = weight.cumsum()
    route = running.searchsorted((np.arange(count) + 0.5) * running[-1] / count)
    backwards = Ragged(offsets(sites.lengths[::-1]), sites.values[::-1])
    drawn = rng.permutation(np.append(route, 2 * len(sites) - 1 - route))
    ends = joined([sites, backwards]).take(drawn)
    ends = ends.where(rng.random(len(ends.values)) < rate[ends.values])
    is_first = np.zeros(len(ends.values), bool)
    is_first[np.unique(pack_keys(ends.owners, ends.values), return_index=True)[1]] = True
    return ends.where(is_first), np.append(2 * zones[:, 0], 2 * zones[::-1, 1] + 1)[drawn]


def plausible_problem(forecaster: Forecaster, progress: Progress) -> Problem:
    """Return the problem with unlisted routes added, the weight of each route, and the trip ends.

    The unlisted routes have no flow there: they count through the trip ends alone.
    """
    study = forecaster.study
    rng = np.random.default_rng(0)
    routes = _routes(forecaster, rng, progress)
    listed = len(study.paths)
    label = routes.pair if study.problem.goal.target == "od" else np.arange(len(routes.pair))
    if forecaster.sectors:
        label = forecaster.sectors.cells(study.paths.pairs)[routes.pair]
    weight = routes.share * _weights(forecaster, routes, label)
    weight /= weight.sum()
    # Two reads, at the two ends of a trip, decide most of what its signature tells.
    flow = weight * forecaster.trips * forecaster.rate**2
    flow[listed:] = 0
    listed_share = weight[:listed].sum()
    if listed_share < MIN_SAMPLE_SHARE and trips_by_path(forecaster.as_read) is not None:
        weight[:listed] *= MIN_SAMPLE_SHARE / listed_share
        weight[listed:] *= (1 - MIN_SAMPLE_SHARE) / (1 - listed_share)
    sites = Ragged(routes.arcs.bounds, study.site_of[routes.arcs.values])
    rate = 1 - (1 - site_rates(study)) ** MISS_POWER
    ends = _trip_ends(sites, _zones(forecaster)[routes.pair], weight, rate, rng)
    trip_ends = TripEnds(*ends, max(forecaster.trips - flow.sum(), 0.0))
    return replace(study.problem, paths=sites, od=label, flow=flow, trip_ends=trip_ends)
