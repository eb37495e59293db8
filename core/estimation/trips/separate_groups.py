"""Find groups of sensors that never read the same vehicle, although the routes join them.

This happens where one supplier's cameras give plates and another's give hashes of them. Each trip
past both then counts twice, and its origin and destination are wrong.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Ragged,
    adjacency,
    ratio,
    sum_by,
)
from ..moves.expected import ExpectedRoutes
from ..sensors.working_periods import within

LEAST_SHARED = 30  # vehicles that the expected routes must take from the one group to the other
LEAST_SHARED_SHARE = 0.1  # the same, as a share of the reads of the smaller group


def _share_together(
    sensor: Ints, time: Floats, working: Sequence[Floats], first: Ints, second: Ints
) -> Floats:
    """Return for some pairs of sensors the share of their reads that fell while both worked."""
    timetables = {periods.tobytes(): periods for periods in working}
    number = {key: at for at, key in enumerate(timetables)}
    timetable = np.array([number[periods.tobytes()] for periods in working])
    reads = np.bincount(sensor, minlength=len(working))
    share = np.array(
        [
            ratio(sum_by(sensor, within(periods, time), len(reads)), reads)
            for periods in timetables.values()
        ]
    )
    return np.maximum(share[timetable[first], second], share[timetable[second], first])


def separate_groups(
    sensors: Ragged, time: Floats, expected: ExpectedRoutes, working: Sequence[Floats]
) -> list[tuple[Ints, Ints]]:
    """Return such groups in pairs, the smaller first.

    `sensors` holds each vehicle's reads, and `working` each sensor's working periods.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    sensor = sensors.values
    size = len(expected)
    steps = sensors.steps
    reads = np.bincount(sensor, minlength=size)
    moves = adjacency(sensor[steps], sensor[steps + 1], size)
    moves.data[moves.data < 2] = 0  # a single one may be chance
    moves.eliminate_zeros()
    count, group = connected_components(moves, False)

    pairs = expected.pairs
    level = ratio(reads, expected.traffic())
    due = pairs.adjacent * np.minimum(level[pairs.first], level[pairs.second])
    if count > 1:
        due = due * _share_together(sensor, time, working, pairs.first, pairs.second)
    between = adjacency(group[pairs.first], group[pairs.second], count, due)
    between = (between + between.T).tocoo()
    totals = sum_by(group, reads)
    found = []
    for small, large, trips in zip(between.row, between.col, between.data):
        enough = trips >= max(LEAST_SHARED, LEAST_SHARED_SHARE * totals[small])
        if enough and (totals[small], small) < (totals[large], large):
            # Groups that worked at different times have no vehicle in common either.
            one, two = (time[group[sensor] == number] for number in (small, large))
            if ((one > two.min()) & (one < two.max())).mean() > 0.5:
                found.append((np.flatnonzero(group == small), np.flatnonzero(group == large)))
    return found
