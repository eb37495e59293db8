"""Build the problem on which the objective `error` is computed.

A plan made for the listed paths alone would fit that list, but not the real traffic. So this
problem holds the listed paths and a sample of unlisted routes. Its flows are the vehicles that a
sensor is expected to read, reduced where existing counts already give information on them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..common.arrays import Array, Ragged, joined, membership, ratio
from ..common.progress import Progress
from ..estimation.constants import COUNT_ERROR
from ..estimation.counts import TrafficCounts
from ..estimation.mixture.route_prior import prior_of
from ..model.problem import Problem
from .accuracy import Forecaster
from .constants import (
    MAX_COPIES,
    MAX_PLANNING_ROUTES,
    MAX_SAMPLES_PER_UNLISTED,
    MIN_LISTED_SHARE,
    MIN_LOSS_CHANCE,
    MIN_VARIANCE_SHARE,
    PLANNING_ROUTES_PER_ARC,
    ROWS_AT_ONCE,
    TOTAL_COPIES,
)


def _variance_left(
    routes: Ragged, label: Array, flow: Array, counts: TrafficCounts, n_arcs: int
) -> Array:
    """Return the share of each flow's prior variance that remains once the counts are known.

    `label` gives each route's OD pair or path. The flows of the labels are taken as independent,
    each with a variance equal to its mean. The counts update them by generalised least squares.
    """
    total = np.bincount(label, flow)
    passing = routes.matrix(n_arcs, float, True) @ counts.arcs.matrix(n_arcs, float).T
    covariance = (membership(label, len(total), flow).T @ passing).tocsr()
    count_covariance = (covariance.T @ sparse.diags(ratio(1.0, total)) @ covariance).toarray()
    weights = np.linalg.inv(
        count_covariance + np.diag(COUNT_ERROR * count_covariance.diagonal() + 1e-9)
    )
    blocks = (
        covariance[start : start + ROWS_AT_ONCE] for start in range(0, len(total), ROWS_AT_ONCE)
    )
    explained = [
        np.asarray(block.multiply(block @ weights).sum(axis=1)).ravel() for block in blocks
    ]
    return np.clip(1 - ratio(np.concatenate(explained), total), MIN_VARIANCE_SHARE, 1)


def plausible_problem(forecaster: Forecaster, progress: Progress) -> Problem:
    """Return the problem with unlisted routes added, and with the flows that weight each route."""
    study, route_prior, rng = forecaster.study, forecaster.route_prior, np.random.default_rng(0)
    routes, pair, share = study.paths.arcs, study.paths.od, prior_of(study)
    if route_prior and forecaster.stray:
        # `route_prior.routes` holds a sample too, but reusing it would change the plans. Above
        # 10,000 open arcs that sample is larger than this one. Below, the routes are the same,
        # but the lost reads further down depend on the state in which this draw leaves `rng`.
        count = min(MAX_PLANNING_ROUTES, PLANNING_ROUTES_PER_ARC * route_prior.roads.size)
        template_paths = rng.choice(len(pair), count, p=share)
        sample = route_prior.sample(template_paths, rng, progress)
        unlisted = route_prior.unlisted(sample.routes)
        route_share = forecaster.stray / max(
            len(unlisted), len(template_paths) / MAX_SAMPLES_PER_UNLISTED
        )
        routes, pair = (
            joined([routes, sample.routes.take(unlisted)]),
            np.append(pair, pair[template_paths[unlisted]]),
        )
        listed_share = max(1 - route_share * len(unlisted), MIN_LISTED_SHARE)
        share = np.append(share * listed_share, np.full(len(unlisted), route_share))
    label = pair if study.problem.goal.target == "od" else np.arange(len(pair))
    if forecaster.sectors:
        label = forecaster.sectors.cells(study.paths.pairs)[pair]
    if forecaster.counts:
        share *= _variance_left(routes, label, share, forecaster.counts, len(study.site_of))[label]
    sites = Ragged(routes.bounds, study.site_of[routes.values])
    # A trip's other reads make up for most missed reads, so a read counts as lost only with the
    # square of the chance of a miss. Each route is copied, and each copy loses reads at random.
    if (loss_chance := (1 - forecaster.rate) ** 2) >= MIN_LOSS_CHANCE:
        copies = np.clip(np.ceil(share * TOTAL_COPIES), 1, MAX_COPIES).astype(np.int64)
        original = np.arange(len(share)).repeat(copies)
        sites, label, share = sites.take(original), label[original], (share / copies)[original]
        sites = sites.where(rng.random(len(sites.values)) >= loss_chance)
    flow = share * forecaster.trips * forecaster.rate
    return replace(study.problem, paths=sites, od=label, flow=flow)
