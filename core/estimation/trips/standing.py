"""Find the reads that a sensor repeats of a vehicle which stands in its view, as when parked.

Such reads are moves from a sensor to itself. If the expected routes have no such loop, a single one
that is too short for a new trip is a standing vehicle. A series of them is one too, if that is
likelier under the model of a move than so many trips that no other sensor read.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, Mask, Ragged, sum_by
from ..moves.constants import LONGEST_REST, SHORTEST_STOP
from ..moves.driving_times import SHIFT
from ..moves.model import MoveModel
from ..moves.roads import Moves, SensorRoads

PARKING = 1e-4  # an assumption: the share of the vehicles that park in the view of a sensor


def series_of_repeats(sensors: Ragged, time: Floats, roads: SensorRoads) -> tuple[Ints, Ints]:
    """Return the reads that repeat the sensor of the read before, and the series of each."""
    steps = sensors.steps
    steps = steps[sensors.values[steps] == sensors.values[steps + 1]]
    sensor = sensors.values[steps]
    moves = Moves(
        first=sensor, second=sensor, start=time[steps], seconds=time[steps + 1] - time[steps]
    )
    is_loop = (roads.onward_share(sensor, sensor) > 0) & ~roads.too_fast(moves)
    repeats = steps[~is_loop & (moves.seconds <= LONGEST_REST)] + 1
    return repeats, np.cumsum(np.diff(repeats, prepend=-1) > 1) - 1


def standing(sensor: Ints, time: Floats, repeats: Ints, series: Ints, model: MoveModel) -> Mask:
    """Mark those of the `repeats` that are of a standing vehicle."""
    seconds = time[repeats] - time[repeats - 1]
    moving = model.densities(
        Moves(
            first=sensor[repeats], second=sensor[repeats], start=time[repeats - 1], seconds=seconds
        )
    )
    # The times between the reads of a standing vehicle are of any order of size.
    parked = 1 / (seconds + SHIFT) / np.log(LONGEST_REST / SHIFT)
    evidence = sum_by(series, np.log(parked / moving.sum(axis=0))) + np.log(PARKING)
    is_parked = (evidence > 0) & (np.bincount(series) > 1)
    return is_parked[series] | (seconds < SHORTEST_STOP)
