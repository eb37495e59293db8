"""Estimate the total of all trips, read or not, before the fit.

The trips that were read, over the share that should be read, give one total. With a few sensors on
small roads it is far off, because the expected routes are least sure there. The prior gives another
total, which is right if the prior is for the survey's period, and otherwise says nothing. Bayes'
rule weighs the two.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.arrays import Array, ratio
from ...alarms import FALSE_ALARM_RATE
from .constants import GROUP_SENSORS, GROUP_SHARE, OTHER_PERIODS, SAME_PERIOD, SHAPE, TOTAL_ERROR


class Level(NamedTuple):
    """The total of all trips, and the relative variance that it gives to the unread ones.

    The sensors' reads differ from the expected ones as if vehicles chose their routes in groups of
    the size `group`. This is the dispersion of a quasi-Poisson model.
    """

    trips: float
    variance: float
    group: float


def group_size(reads: Array, fitted: Array, parameters: int, trips: float) -> float:
    """Return the dispersion of some reads round a fit, in a survey of so many `trips` in all."""
    misfit = ratio((reads - fitted) ** 2, (reads + fitted) / 2).sum()
    informative = max(np.count_nonzero(reads + fitted) - parameters, 0)
    return float(misfit + GROUP_SENSORS * GROUP_SHARE * trips) / (informative + GROUP_SENSORS)


def level_of(
    trips_read: float, read_by_pair: Array, reads: Array, due: Array, prior_total: float | None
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
    from_reads = Level(float(by_reads), float(max(variance, of_pairs)), group)
    if not prior_total:
        return from_reads
    # In logarithms, each total has a normal error.
    apart, both = np.log(by_reads / prior_total), variance + TOTAL_ERROR**2
    if_same_period = SAME_PERIOD * np.exp(-(apart**2) / both / 2) / np.sqrt(2 * np.pi * both)
    if_other_period = (1 - SAME_PERIOD) / np.log(OTHER_PERIODS)
    same_period = if_same_period / (if_same_period + if_other_period)
    if same_period < FALSE_ALARM_RATE:
        return from_reads
    pull = apart * variance / both
    left = variance * (1 - same_period * variance / both)
    left += same_period * (1 - same_period) * pull**2
    return Level(
        float(by_reads * np.exp(-same_period * pull)),
        float(max(left, of_pairs * (1 - same_period))),
        group,
    )
