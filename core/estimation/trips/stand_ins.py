"""Find the "plates" that a camera writes when it has read none, by how they move.

`logs/plates.py` knows the usual words, such as NOREAD. Any other stand-in shows itself by being
everywhere at once.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Ragged, high_part, pack_keys
from ..moves.road_times import SensorTimes
from .constants import (
    HOARD_SHARE,
    HOARD_TIMES,
    LEAST_IMPOSSIBLE_MOVES,
    LEAST_TIME_ERROR,
    NEAR_SECONDS,
    TOO_FAST,
)


def everywhere_at_once(sensors: Ragged, time: Array, roads: SensorTimes, longest: int) -> Array:
    """Mark the plates most of whose moves are too fast for any vehicle.

    `sensors` holds each plate's reads in the order of time. A real trip whose reads were all
    stamped at one moment looks the same, so a stand-in must make more such moves than two trips
    have. A trip passes at most `longest` sensors.
    """
    reads, plate, sensor = sensors.lengths, sensors.owners, sensors.values
    took = np.diff(time)
    moves = np.flatnonzero((np.diff(plate) == 0) & (np.diff(sensor) != 0) & (took <= NEAR_SECONDS))
    first, second, took = sensor[moves], sensor[moves + 1], took[moves]
    if roads.in_seconds:
        there, back = roads.usual[first, second], roads.usual[second, first]
        # The way back may be on roads that the network lacks, so it is timed like the way there.
        impossible = took < np.where(np.isinf(there), np.nan_to_num(back), TOO_FAST * there)
    else:
        impossible = took < LEAST_TIME_ERROR
    made, strange = (np.bincount(plate[moves], weight, len(reads)) for weight in (None, impossible))
    suspect = (strange >= LEAST_IMPOSSIBLE_MOVES) & (2 * strange > made)
    of_suspect = suspect[plate]
    visited = np.bincount(
        high_part(np.unique(pack_keys(plate[of_suspect], sensor[of_suspect]))), None, len(reads)
    )
    suspect &= strange > 2 * np.minimum(visited, longest)
    return suspect | ((reads > HOARD_SHARE * len(time)) & (reads > HOARD_TIMES * np.median(reads)))
