"""Decide which sensors' clocks are wrong, by the likelihood of the times between sensors.

The time of the quick vehicles from sensor a to sensor b is that of the road, plus the error of the
clock at b, less the error at a. With right clocks, the rest of it is nearly always small. It can be
long, since a queue may hold up even the quick vehicles. But it is hardly ever far below zero.

A clock is corrected if an offset makes the times so much more likely that `alarms.py` allows it. A
queue makes only the pairs on one side of a sensor slower, so it is never enough. A wrong clock also
makes vehicles too fast on the other side, or is wrong by whole hours.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    adjacency,
    offsets,
    ratio,
    spans,
    sum_by,
)
from ...tables.moments import HOUR
from ..alarms import evidence_needed

# Assumptions about the pairs of sensors whose clocks are right.
QUEUED = 0.2  # the share in which a queue holds up even the quick vehicles
LONG_QUEUE = 900.0  # seconds; such delays die out exponentially beyond this
ODD = 0.01  # the share with a wrong road, or whose few vehicles stopped or drove the other way
FEW_VEHICLES = 10  # of a pair; the more it has beyond these, the less often it is oddly fast
USUAL_DELAY = 60.0  # seconds: the median size of these errors, and of that of a wrong clock
# Pairs on one side of a sensor share their roads and vehicles, so they count as at most so many.
INDEPENDENT_PAIRS = 3
WHOLE_HOURS = 0.25  # the chance that a wrong clock is one hour ahead, and the same for behind
ROUNDS = 30


class Residuals(NamedTuple):
    """For some pairs of sensors, the `seconds` that their road does not explain."""

    first: Ints
    second: Ints
    seconds: Floats
    error: Floats  # their standard error
    vehicles: Ints

    def less(self, offset: Floats) -> Floats:
        return self.seconds - offset[self.second] + offset[self.first]


def _size_density(seconds: Floats, median: Floats | float) -> Floats:
    """Return the density of a Lomax distribution, which has a very long tail."""
    return median / (median + np.abs(seconds)) ** 2


def _log_density(seconds: Floats, error: Floats, vehicles: Ints) -> Floats:
    """Return the logarithm of the density of a residual, if both clocks are right."""
    free = np.exp(-((seconds / error) ** 2) / 2) / (error * np.sqrt(2 * np.pi))
    queued = QUEUED * (seconds > 0) * np.exp(-np.abs(seconds) / LONG_QUEUE)
    # A few vehicles may all have driven a pair the other way, but many hardly ever do.
    odd = ODD * np.where(seconds > 0, 1, np.clip(FEW_VEHICLES / vehicles, 0.1, 1))
    far = (queued + odd) * _size_density(seconds, USUAL_DELAY + error)
    return np.log((1 - QUEUED - ODD) * free + far)


def _best_shifts(residuals: Residuals, offset: Floats, group: Ints) -> tuple[Floats, Floats]:
    """Return for each group of sensors the likeliest shift of its clocks, and the evidence for it.

    The evidence is the logarithm of the Bayes factor against no shift. Each residual that is far
    from zero proposes a shift: its own size, and the nearest number of whole hours.
    """
    groups = int(group.max()) + 1
    left = residuals.less(offset)
    across = np.flatnonzero(group[residuals.first] != group[residuals.second])
    # Each pair has two ends. A clock that is ahead adds to the pairs that arrive at its sensor.
    owner = group[np.append(residuals.second[across], residuals.first[across])]
    order = owner.argsort(kind="stable")
    pair = np.tile(across, 2)[order]
    sign = np.repeat([1, -1], len(across))[order]
    owner = owner[order]
    left = left[pair]
    error = residuals.error[pair]

    proposing = np.flatnonzero(np.abs(left) > 2 * error)
    shift = sign[proposing] * left[proposing]
    hours = (shift / HOUR).round()
    log_prior = np.log(_size_density(shift, USUAL_DELAY) * error[proposing])
    whole = np.flatnonzero((hours != 0) & (error[proposing] < HOUR / 8))
    proposer = owner[np.append(proposing, proposing[whole])]
    shift = np.append(shift, HOUR * hours[whole])
    log_prior = np.append(log_prior, np.log(WHOLE_HOURS / np.abs(hours[whole])))

    bounds = offsets(np.bincount(owner, minlength=groups))
    count = np.diff(bounds)[proposer]
    tried = np.arange(len(shift)).repeat(count)
    end = spans(bounds[proposer], count)
    added = sign[end] * shift[tried]
    pairs = error[end], residuals.vehicles[pair[end]]
    gain = _log_density(left[end] - added, *pairs) - _log_density(left[end], *pairs)
    side = 2 * tried + (added < 0)
    weight = error[end] ** -2.0
    weights, gains, sizes = (
        sum_by(side, term, 2 * len(shift)).reshape(-1, 2) for term in (weight, weight * gain, None)
    )
    # One queue explains all pairs on the slow side, so these count as one.
    counted = np.minimum(sizes, [1, INDEPENDENT_PAIRS])
    evidence = (counted * ratio(gains, weights)).sum(axis=1) + log_prior

    best_shift = np.zeros(groups)
    best_evidence = np.full(groups, -np.inf)
    order = evidence.argsort(kind="stable")
    best_shift[proposer[order]], best_evidence[proposer[order]] = shift[order], evidence[order]
    return best_shift, best_evidence


def _proven_shifts(
    residuals: Residuals, offset: Floats, group: Ints, link_seconds: Floats
) -> Floats:
    """Return for each sensor the shift of its group, if that is proven, and otherwise 0."""
    shift, evidence = _best_shifts(residuals, offset, group)
    size = np.bincount(group)
    # A sensor may stand anywhere on its link, which explains a shift of up to the link's time.
    proven = np.abs(shift) > sum_by(group, link_seconds) / size
    # Each wrong clock that is found makes another more likely (Benjamini and Hochberg's rule).
    proven &= evidence > evidence_needed(len(group) / (1 + np.count_nonzero(offset)))
    # Only differences between clocks show. So of two neighbours, only one moves at a time: the one
    # with fewer sensors, or else with more evidence.
    rank = np.lexsort((evidence, -size)).argsort() * proven - ~proven
    first, second = group[residuals.first], group[residuals.second]
    for own, other in ((first, second), (second, first)):
        proven[own[(rank[other] > rank[own]) | (size[other] < size[own])]] = False
    return (shift * proven)[group]


def _refined(residuals: Residuals, offset: Floats) -> Floats:
    """Move each offset to the weighted mean of its pairs, unless it is a whole number of hours."""
    offset = offset.copy()
    sensors = len(offset)
    free = offset % HOUR != 0
    for _ in range(10 * free.any()):
        left = residuals.less(offset)
        weight = 1 / (residuals.error**2 + left**2) ** 2 * residuals.error**2
        pull = sum_by(residuals.second, weight * left, sensors)
        pull -= sum_by(residuals.first, weight * left, sensors)
        total = sum(sum_by(end, weight, sensors) for end in residuals[:2])
        offset += free * ratio(pull, total) / 2
    return offset


def clock_offsets(residuals: Residuals, link_seconds: Floats) -> Floats:
    """Return the seconds by which each clock is ahead. `link_seconds` is the time of its link."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    sensors = len(link_seconds)
    offset = np.zeros(sensors)
    for _ in range(ROUNDS):
        # Sensors that agree with each other may be wrong together, as in another time zone.
        agree = np.abs(residuals.less(offset)) < 3 * residuals.error
        graph = adjacency(residuals.first[agree], residuals.second[agree], sensors)
        shift = _proven_shifts(
            residuals, offset, connected_components(graph, False)[1], link_seconds
        )
        if not shift.any():
            shift = _proven_shifts(residuals, offset, np.arange(sensors), link_seconds)
        if not shift.any():
            break
        offset = _refined(residuals, offset + shift)
    return np.where(np.abs(offset) > link_seconds, offset.round(), 0.0)
