"""Draw an OD matrix that differs from the prior by a given error, the drift.

Each OD pair gets a lognormal factor. If the prior is a sample of trips, the error of sampling comes
first, and the factors make up only the rest. That error is largest in the small pairs, and includes
the pairs that the sample lacks. A survey corrects these least, so the difference matters.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, ratio, sum_by
from ..estimation.flows.prior.route_basis import RouteBasis
from .constants import BISECTION_STEPS, MAX_SIGMA


class Drifted(NamedTuple):
    """Whole trips for each listed OD pair, and the number of trips between other pairs."""

    trips: Ints
    new_trips: int
    sigma: float  # of the lognormal factors


def drifted(
    prior: Floats, drift: float, sampled: Floats | None, new_share: float, rng: np.random.Generator
) -> Drifted:
    """Return trips with the total of the prior, against which the prior has the error `drift`.

    `sampled` holds the sampled trips of each pair, if the prior is a sample, and `new_share` is the
    share of the trips in other pairs. One level is found by bisection: up to 0 it lets in more of
    the error of sampling, and above 0 it is the sigma of the factors.
    """
    normal = rng.normal(size=len(prior))
    rounding = rng.random(len(prior))
    total = prior.sum()
    # Given a Poisson count of n, its mean has a gamma distribution with the shape n.
    by_chance = (
        1.0 if sampled is None else np.where(sampled > 0, ratio(rng.gamma(sampled), sampled), 1)
    )
    low = 0.0 if sampled is None else -1.0
    high = MAX_SIGMA
    for _ in range(BISECTION_STEPS):
        level = (low + high) / 2
        part = 1 + min(level, 0)
        sigma = max(level, 0)
        flow = prior * (1 + part * (by_chance - 1)) * np.exp(sigma * normal)
        new_trips = round(part * new_share * total)
        trips = np.floor(flow * (total - new_trips) / flow.sum() + rounding).astype(np.int64)
        error = (np.abs(prior - trips).sum() + new_trips) / max(trips.sum() + new_trips, 1)
        low, high = (level, high) if error < drift else (low, level)
    return Drifted(trips, new_trips, sigma)


def missing_pairs(basis: RouteBasis, sample_size: float) -> Floats:
    """Return a weight for each cell of the flattened OD matrix that a sample of trips lacks.

    The zones' totals lead one to expect m sampled trips in a cell. If that mean is exponentially
    distributed and the sample has no trip there, m / (1 + m) is left of it. Trips inside a zone are
    expected only if the sample has some.
    """
    _, origin, dest = basis.listed
    zones = len(basis.zones.names)
    totals = (sum_by(side, basis.prior, zones) for side in (origin, dest))
    expected = sample_size * np.outer(*totals)
    if not (origin == dest).any():
        np.fill_diagonal(expected, 0)
    expected[origin, dest] = 0
    return (expected / (1 + expected)).ravel()
