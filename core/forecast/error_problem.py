"""Build the problem on which the objective `error` is computed.

The objective is the expected share of the trips that the estimate gives to the right OD pair (or
path). It follows the estimator, which explains a trip in one of two ways:

- A trip that keeps to a listed path, and is read where it matters, is known by its signature. The
  problem's paths stand for these trips.
- Of any other trip, the first read tells the origin and the last read the destination. The
  problem's `trip_ends` stand for these, and sensors miss them at random.

Each trip counts for as much as the prior's error per trip in its OD pair. The problem's
`link_routes` add a term for the link volumes, in which all trips count alike.
"""

from __future__ import annotations

from dataclasses import replace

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
from ..estimation.counts.constants import COUNT_ERROR
from ..estimation.counts.count_table import TrafficCounts
from ..estimation.flows.mixture.constants import SHAPE
from ..model.problem import LinkRoutes, Problem, TripEnds
from .accuracy import Forecaster
from .constants import (
    END_TRIPS_PER_SITE,
    LINK_TRIPS,
    MAX_END_TRIPS,
    MIN_SAMPLE_SHARE,
    MIN_VARIANCE_SHARE,
    MISS_POWER,
    ROWS_AT_ONCE,
    STREET_PATH_SHARE,
)
from .planning_routes import Routes
from .rates import site_rates
from .settings import LeastErrorSettings
from .trip_samples import trips_by_pair, trips_by_path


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


def _zones(forecaster: Forecaster, pairs: list[tuple[str, str]]) -> Ints:
    """Return the numbers of the origin and the destination of each OD pair, or of their sectors."""
    if forecaster.sectors:
        return forecaster.sectors.ends(pairs)
    return np.unique(pairs, return_inverse=True)[1].reshape(-1, 2)


def _evenly_drawn(weight: Floats, count: int) -> Ints:
    """Draw places in proportion to their weights, at even steps of the running total."""
    running = weight.cumsum()
    return running.searchsorted((np.arange(count) + 0.5) * running[-1] / count)


def _trip_ends(
    sites: Ragged, zones: Ints, weight: Floats, rate: Floats, rng: np.random.Generator
) -> tuple[Ragged, Ints]:
    """Draw trips from some routes by their `weight`, and return the sites and zones of their ends.

    `zones` has each route's origin and destination. A site stays with the chance `rate`, and only
    where the end first has it.
    """
    count = min(END_TRIPS_PER_SITE * len(np.unique(sites.values)), MAX_END_TRIPS)
    route = _evenly_drawn(weight, count)
    backwards = Ragged(offsets(sites.lengths[::-1]), sites.values[::-1])
    drawn = rng.permutation(np.append(route, 2 * len(sites) - 1 - route))
    ends = joined([sites, backwards]).take(drawn)
    ends = ends.where(rng.random(len(ends.values)) < rate[ends.values])
    is_first = np.zeros(len(ends.values), bool)
    is_first[np.unique(pack_keys(ends.owners, ends.values), return_index=True)[1]] = True
    return ends.where(is_first), np.append(2 * zones[:, 0], 2 * zones[::-1, 1] + 1)[drawn]


def _link_routes(sites: Ragged, share: Floats, value: float) -> LinkRoutes:
    routes, which = sites.take(_evenly_drawn(share, LINK_TRIPS)).distinct()
    return LinkRoutes(routes, np.bincount(which).astype(float), value)


def _with_enough_listed(weight: Floats, listed: int) -> Floats:
    """Return the weights of the routes, with `MIN_SAMPLE_SHARE` of their total on listed paths."""
    share = weight[:listed].sum() / weight.sum()
    if share >= MIN_SAMPLE_SHARE:
        return weight
    factors = MIN_SAMPLE_SHARE / share, (1 - MIN_SAMPLE_SHARE) / (1 - share)
    return weight * np.repeat(factors, (listed, len(weight) - listed))


def labels_of(forecaster: Forecaster, routes: Routes) -> Ints:
    """Return the label of each route: its pair of sectors, its OD pair or its own number."""
    if forecaster.sectors:
        return forecaster.sectors.cells(routes.pairs)[routes.pair]
    by_pair = forecaster.study.problem.goal.target == "od"
    return routes.pair if by_pair else np.arange(len(routes.pair))


def plausible_problem(
    forecaster: Forecaster, routes: Routes, need: Floats | float = 1.0
) -> Problem:
    """Return the problem of some routes, with their weights, their trip ends and their links.

    The unlisted routes have no flow there: they count through the trip ends and the links alone.
    `need` is a factor on each route's weight.
    """
    study = forecaster.study
    listed = len(study.paths)
    label = labels_of(forecaster, routes)
    share = routes.share * need
    weight = share * _weights(forecaster, routes, label)
    weight /= weight.sum()
    # Two reads, at the two ends of a trip, decide most of what its signature tells.
    flow = weight * forecaster.trips * forecaster.rate**2
    flow[listed:] = 0
    if forecaster.basis and forecaster.basis.samples_streets and study.problem.goal.target == "od":
        flow *= STREET_PATH_SHARE
    if trips_by_path(forecaster.as_read) is not None:
        weight, share = _with_enough_listed(weight, listed), _with_enough_listed(share, listed)
    sites = Ragged(routes.arcs.bounds, study.site_of[routes.arcs.values])
    rate = 1 - (1 - site_rates(study)) ** MISS_POWER
    zones = _zones(forecaster, routes.pairs)[routes.pair]
    ends = _trip_ends(sites, zones, weight, rate, np.random.default_rng(0))
    link_value = study.request.settings(LeastErrorSettings).link_weight * forecaster.trips
    # Moved cameras see other links on each day, so each day has only its part of that task.
    link_value /= study.request.options.survey_days or 1
    return replace(
        study.problem,
        paths=sites,
        od=label,
        flow=flow,
        trip_ends=TripEnds(*ends, max(forecaster.trips - flow.sum(), 0.0)),
        link_routes=_link_routes(sites, share, link_value),
    )
