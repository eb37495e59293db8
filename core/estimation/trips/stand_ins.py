"""Find the "plates" that a camera writes when it has read none, by how they move.

`logs/plates.py` knows the usual words, such as NOREAD. Any other stand-in shows itself by being
everywhere at once.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Mask, Ragged, high_part, pack_keys
from ..moves.constants import LEAST_VEHICLES, TIME_ERROR
from ..moves.roads import Moves, SensorRoads

HOARD_SHARE, HOARD_TIMES = 0.2, 50  # no vehicle has this share of the reads, and so many medians
MOST_STAND_INS = 10  # different ones in a survey


def everywhere_at_once(sensors: Ragged, time: Floats, roads: SensorRoads) -> Mask:
    """Mark the plates most of whose moves are too fast for any vehicle.

    `sensors` holds each plate's reads in the order of time. A real trip whose reads were all
    stamped at one moment looks the same, so a stand-in must make more such moves than two trips
    past all its sensors have.
    """
    reads = sensors.lengths
    plate = sensors.owners
    moves = Moves.within(sensors, time)
    driven = moves.first != moves.second
    too_fast = roads.too_fast(moves) if roads.in_seconds else moves.seconds < TIME_ERROR
    owner = plate[sensors.steps]
    made, strange = (
        np.bincount(owner[own], None, len(reads)) for own in (driven, driven & too_fast)
    )
    suspect = (strange > LEAST_VEHICLES) & (2 * strange > made)
    visits = np.unique(pack_keys(plate[suspect[plate]], sensors.values[suspect[plate]]))
    visited = np.bincount(high_part(visits), None, len(reads))
    # No trip passes more sensors than the plates that are not suspect ever do.
    suspect &= strange > 2 * np.minimum(visited, reads[~suspect].max(initial=1))
    # If many ids are like this, they are masked plates, which the test against chance will show.
    suspect &= suspect.sum() <= MOST_STAND_INS or reads[suspect].sum() < HOARD_SHARE * len(time)
    hoards = (reads > HOARD_SHARE * len(time)) & (reads > HOARD_TIMES * np.median(reads))
    return suspect | hoards
