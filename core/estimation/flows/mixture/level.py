"""Estimate the total of all trips, read or not, before the fit.

The trips that were read, over the share that should be read, give one total. With a few sensors on
small roads it is far off, because the expected routes are least sure there. The prior gives another
total, which is right if the prior is for the survey's period, and otherwise says nothing. Bayes'
rule chooses between these two cases.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....common.arrays import (
    Array,
    Floats,
    Ints,
    Ragged,
    cell_matrix,
    pack_keys,
    ratio,
    sum_by,
)
from ...moves.expected import ExpectedRoutes
from .constants import GROUP_SENSORS, GROUP_SHARE, OTHER_PERIODS, SAME_PERIOD, SHAPE, TOTAL_ERROR
from .e_step import log_sums


class Level(NamedTuple):
    """The total of all trips, and the relative variance that it gives to the unread ones."""

    trips: float
    variance: float
    by_reads: float  # the total that the reads alone give


def _misfit(reads: Ints, fitted: Floats) -> float:
    return float(ratio((reads - fitted) ** 2, (reads + fitted) / 2).sum())


def _shrunk_group(misfit: float, sensors: float, trips: float) -> float:
    return (misfit + GROUP_SENSORS * GROUP_SHARE * trips) / (sensors + GROUP_SENSORS)


def group_size(reads: Ints, fitted: Floats, parameters: int, trips: float) -> float:
    """Return the dispersion of some reads round a fit, in a survey of so many `trips` in all.

    The reads differ from the fit as if vehicles travelled in groups of this size. This is the
    dispersion of a quasi-Poisson model.
    """
    informative = max(int(np.count_nonzero(reads + fitted)) - parameters, 0)
    return _shrunk_group(_misfit(reads, fitted), informative, trips)


def route_group_size(expected: ExpectedRoutes, reads: Ints, rate: Floats, trips: float) -> float:
    """Return the size of the groups in which vehicles seem to choose their routes.

    The `reads` miss the expected ones because of errors in the demand, and of errors in the routes.
    A sensor shows the second kind only as far as its OD pairs have routes that avoid it. So the
    sensors of a cordon show next to nothing about the routes inside. The demand may be better than
    it is assumed to be, so the result is at least the `group_size`.
    """
    routes = expected.routes
    pair = np.unique(pack_keys(expected.origin, expected.dest), return_inverse=True)[1]
    cells = pair[routes.owners], routes.values
    passing = cell_matrix(expected.share[routes.owners], cells, (pair.max() + 1, len(expected)))
    squares = passing.power(2).T
    traffic = expected.traffic()
    due = traffic * rate
    fitted = due * ratio(reads.sum(), due.sum())
    unavoidable = ratio(squares @ ratio(1.0, sum_by(pair, expected.share)), traffic)
    route_sensors = float(np.maximum(1 - unavoidable, 0) @ (due > 0))
    of_demand = float(fitted @ ratio(squares @ np.ones(squares.shape[1]), traffic**2)) / SHAPE
    by_routes = _shrunk_group(max(_misfit(reads, fitted) - of_demand, 0), route_sensors, trips)
    return max(by_routes, group_size(reads, fitted, 1, trips))


def _student(value: float, squared_scale: float, freedom: int) -> float:
    """Return the density of Student's t distribution."""
    height = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2))
    width = freedom * squared_scale
    return float(
        height / math.sqrt(math.pi * width) * (1 + value**2 / width) ** -((freedom + 1) / 2)
    )


def level_of(
    trips_read: float, read_by_pair: Floats, reads: Array, due: Floats, prior_total: float | None
) -> Level:
    """Return the total to expect.

    `read_by_pair` has the share of all trips that are expected to be read, for each OD pair.
    `reads` has each sensor's reads, and `due` the number that one trip is expected to give there.
    """
    share_read = read_by_pair.sum()
    # If a few OD pairs have most of the reads, their own factors are taken for the level.
    of_pairs = float(ratio(read_by_pair @ read_by_pair, share_read**2)) / SHAPE
    by_reads = trips_read / max(share_read, 1e-3)
    fitted = due * ratio(reads.sum(), due.sum())
    group = group_size(reads, fitted, 1, by_reads)
    variance = max(group * (1 - share_read), 1) / trips_read + of_pairs * (1 - share_read) ** 2
    from_reads = Level(float(by_reads), float(max(variance, of_pairs)), float(by_reads))
    if not prior_total:
        return from_reads
    # The totals are compared in logarithms. Few sensors show the variance only roughly.
    apart = np.log(by_reads / prior_total)
    both = variance + TOTAL_ERROR**2
    if_same_period = SAME_PERIOD * _student(apart, both, len(reads) - 1 + GROUP_SENSORS)
    if_other_period = (1 - SAME_PERIOD) / np.log(OTHER_PERIODS)
    same_period = if_same_period / (if_same_period + if_other_period)
    # The likelier case gives the total, and the other one adds to its variance.
    pull = apart * variance / both
    if same_period < 0.5:
        return from_reads._replace(variance=from_reads.variance + same_period * pull**2)
    left = variance * (1 - variance / both) + (1 - same_period) * (pull**2 + from_reads.variance)
    return from_reads._replace(trips=float(by_reads * np.exp(-pull)), variance=float(left))


def first_level(
    expected: ExpectedRoutes,
    share: Floats,
    parts: list[tuple[float, Floats]],
    reads: Ragged,
    trips_read: float,
    prior_total: float | None,
) -> Level:
    """Return the total to expect, if each of the expected routes has this `share` of the trips.

    Each of the survey's `parts` has its share of the traffic, and the sensors' detection rates.
    """
    is_read = sum(own * -np.expm1(log_sums(expected.routes, 1 - rate)) for own, rate in parts)
    pair = np.unique(pack_keys(expected.origin, expected.dest), return_inverse=True)[1]
    return level_of(
        trips_read=max(trips_read, 1),
        read_by_pair=sum_by(pair, share * is_read),
        reads=np.bincount(reads.values, minlength=len(expected)),
        due=expected.traffic() * sum(own * rate for own, rate in parts),
        prior_total=prior_total,
    )
