"""Find groups of sensors that never read the same vehicle, although the routes join them.

This happens where one supplier's cameras give plates and another's give hashes of them. Each trip
past both then counts twice, and its origin and destination are wrong.
"""

from __future__ import annotations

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

LEAST_SHARED = 30  # vehicles that the expected routes must take from the one group to the other
LEAST_SHARED_SHARE = 0.1  # the same, as a share of the reads of the smaller group


def separate_groups(
    sensors: Ragged, time: Floats, expected: ExpectedRoutes
) -> list[tuple[Ints, Ints]]:
    """Return such groups in pairs, the smaller first. `sensors` holds each vehicle's reads."""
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
