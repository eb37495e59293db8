"""Divide a survey's trips into parts, in each of which the same sensors were working.

A sensor that is off misses every vehicle for a while, and cameras that are switched off together
miss the same vehicles. One rate for the whole survey describes neither, so each part gets its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Mask,
    Ragged,
    cell_matrix,
    ratio,
    sum_by,
)
from .silences import Silence
from .working_periods import within

MOST_OUTAGE_PARTS = 5  # that outages add to a survey; a limit of time and memory
LEAST_PART = 0.01  # of the trips


class SurveyParts(NamedTuple):
    """The parts of a survey."""

    share: Floats  # per part: its share of the traffic
    uptimes: Floats  # part by sensor: the share of its traffic that passed while it was working
    outage_share: Floats  # per sensor: the share of its traffic that passed in its outages
    part_time: int = 0  # the sensors whose working periods leave out some of the trips

    @classmethod
    def whole(cls, sensors: int) -> SurveyParts:
        """Return one part in which all sensors work."""
        return cls(np.ones(1), np.ones((1, sensors)), np.zeros(sensors))


def shifts_of(trips: Ragged, time: Floats, working: Sequence[Floats]) -> tuple[Ints, Mask]:
    """Return each trip's shift, and mark for each shift the sensors that were meant to work.

    A shift is all the times with the same such sensors. A trip counts at the time of its middle.
    """
    edges = np.unique(np.vstack(working))
    if not np.isfinite(edges).any():
        return np.zeros(len(trips), np.int64), np.ones((1, len(working)), bool)
    middle = (time[trips.bounds[:-1]] + time[trips.bounds[1:] - 1]) / 2
    span = edges.searchsorted(middle) + edges.searchsorted(middle, "right")
    _, example, which = np.unique(span, True, True)
    works = np.column_stack([within(periods, middle[example]) for periods in working])
    works, shift = np.unique(works, return_inverse=True, axis=0)
    return shift.ravel()[which], works


def _during(trips: Ragged, time: Floats, outages: list[Silence]) -> tuple[Mask, Floats]:
    """Mark the trips that would have passed one sensor in its outages, and weigh how likely each.

    A trip's time there follows from its read that is usually nearest in time.
    """
    sensor = trips.values
    trip = trips.owners
    at = outages[0].sensor
    passed = np.full(len(trips), np.nan)
    passed[trip[sensor == at]] = time[sensor == at]
    both = np.flatnonzero(~np.isnan(passed)[trip])
    reads = np.bincount(sensor)
    shared = np.bincount(sensor[both], minlength=len(reads))
    lag = ratio(sum_by(sensor[both], passed[trip[both]] - time[both], len(reads)), shared)
    distance = np.where(shared > 0, np.abs(lag), np.inf)[sensor]
    nearest = np.flatnonzero(distance == np.minimum.reduceat(distance, trips.bounds[:-1])[trip])
    when = np.zeros(len(trips))
    when[trip[nearest]] = time[nearest] + lag[sensor[nearest]]

    edges = np.array([outage[1:3] for outage in outages])
    edges[edges == time.min()] = -np.inf
    edges[edges == time.max()] = np.inf
    out = (edges.ravel().searchsorted(when) % 2 == 1) & np.isnan(passed)
    kinship = np.where(np.arange(len(reads)) == at, 0, ratio(shared, reads))
    return out, np.maximum.reduceat(kinship[sensor], trips.bounds[:-1]) + 1e-4


def survey_parts(
    trips: Ragged, time: Floats, counted: Mask, outages: list[Silence], working: Sequence[Floats]
) -> tuple[Ints, SurveyParts]:
    """Return each trip's part, and the parts of the trips that are marked as `counted`.

    The commonest sets of working sensors are the parts. Other trips join the most similar.
    """
    faulty = sorted({outage.sensor for outage in outages})
    shift, works = shifts_of(trips, time, working)
    if not counted.any() or (not faulty and works.all()):
        return np.zeros(len(trips), np.int8), SurveyParts.whole(len(working))
    found = [
        _during(trips, time, [outage for outage in outages if outage.sensor == at]) for at in faulty
    ]
    state = shift
    for out, _ in found:
        state = np.unique(2 * state + out, return_inverse=True)[1]
    _, example, state = np.unique(state, True, True)
    patterns = works[shift[example]]
    for at, (out, _) in zip(faulty, found):
        patterns[:, at] &= ~out[example]
    patterns, pattern_of_state = np.unique(patterns, return_inverse=True, axis=0)
    pattern = pattern_of_state.ravel()[state]

    size = sum_by(pattern, counted)
    least = min(LEAST_PART * counted.sum(), size.max())
    most = max((sum_by(shift, counted) >= least).sum(), 1) + MOST_OUTAGE_PARTS
    common = np.argsort(-size, kind="stable")[: min(most, (size >= least).sum())]
    differences = [(patterns != patterns[at]).sum(axis=1) for at in common]
    part = np.argmin(differences, axis=0)[pattern]

    total = sum_by(part, counted)
    outage_share = np.zeros(len(working))
    by_shift = cell_matrix(1.0 * counted, (part, shift), (len(common), len(works)))
    uptimes = by_shift @ works / total[:, None]
    part_time = int((total @ uptimes < (1 - LEAST_PART) * total.sum()).sum())
    for at, (out, kinship) in zip(faulty, found):
        weight = kinship * counted * works[shift, at]
        uptimes[:, at] *= 1 - ratio(sum_by(part, weight * out), sum_by(part, weight))
        outage_share[at] = ratio(weight @ out, weight.sum())
    return part.astype(np.int8), SurveyParts(total / total.sum(), uptimes, outage_share, part_time)
