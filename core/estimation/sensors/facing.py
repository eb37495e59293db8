"""Find cameras that probably face the other way, and so read the traffic of the other direction."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ...common.arrays import Floats, Ints, Ragged, ratio, sum_by
from ...common.errors import present
from ..alarms import deviations_needed
from ..logs.reads import Reads
from ..moves.constants import LONGEST_REST, MOST_SAMPLED_READS, SHORTEST_STOP
from ..moves.roads import SensorRoads
from .constants import ENOUGH

MISPLACED = 0.9  # the share of its vehicles that must have turned round for a sensor to be named


def _difference(one: Ints, two: Ints) -> float:
    """Return the share of two lists of sensors that they do not have in common, less chance."""
    if min(len(one), len(two)) < ENOUGH:
        return 0.0
    size = max(one.max(), two.max()) + 1
    shares = [np.bincount(own, minlength=size) / len(own) for own in (one, two)]
    by_chance = deviations_needed(1) * np.sqrt(1 / len(one) + 1 / len(two)) / 2
    return float(1 - np.minimum(*shares).sum() - by_chance)


def disagreeing_cameras(reads: Reads) -> list[tuple[int, str, str]]:
    """Return the pairs of cameras at one site whose vehicles come from and go to other sensors.

    Cameras for two lanes read different vehicles too, but most of these come from the same
    sensors, or go to the same ones. Each pair has its site and the two cameras' ids.
    """
    if reads.camera is None:
        return []
    reads = reads.where(reads.vehicle % (len(reads.time) // MOST_SAMPLED_READS + 1) == 0)
    reads = reads.where(np.lexsort((reads.time, reads.vehicle)))
    site = reads.site
    camera = present(reads.camera)
    # The start and the end of a trip count as one more place to come from, and to go to.
    goes_on = (np.diff(reads.vehicle) == 0) & (np.diff(reads.time) < LONGEST_REST)
    before = np.append(0, np.where(goes_on, site[:-1] + 1, 0))
    after = np.append(np.where(goes_on, site[1:] + 1, 0), 0)
    found = []
    places = np.unique(np.column_stack((site, camera)), axis=0)
    for at in np.flatnonzero(np.bincount(places[:, 0]) > 1).tolist():
        here = np.flatnonzero(site == at)
        for pair in combinations(places[places[:, 0] == at, 1].tolist(), 2):
            one, two = (here[camera[here] == own] for own in pair)
            # Two cameras may both read each vehicle, which then seems to come from their own site.
            sides = (
                [side[own][side[own] != at + 1] for own in (one, two)] for side in (before, after)
            )
            if all(_difference(*side) > 0.5 for side in sides):
                found.append((at, reads.cameras[pair[0]], reads.cameras[pair[1]]))
    return found


def misplaced_sensors(trips: Ragged, time: Floats, roads: SensorRoads) -> Ints:
    """Return the sensors which nearly all their vehicles could pass only by turning round twice.

    Such a vehicle is on no expected route from the sensor before, nor to the sensor after, while
    these two are on one. `trips` holds the sensors of each trip, and `time` those reads' times.
    """
    steps = trips.steps[: MOST_SAMPLED_READS + 1]
    sensor = trips.values
    inner = steps[1:][np.diff(steps) == 1]
    inner = inner[time[inner + 1] - time[inner - 1] < SHORTEST_STOP + 2 * roads.usual]
    before = sensor[inner - 1]
    at = sensor[inner]
    after = sensor[inner + 1]
    detour = roads.seconds[before, at] + roads.seconds[at, after] > roads.seconds[before, after]
    detour &= (roads.onward_share(before, at) == 0) & (roads.onward_share(at, after) == 0)
    detour &= roads.onward_share(before, after) > 0
    passes, detours = (sum_by(at, weight, len(roads)) for weight in (None, detour))
    return np.flatnonzero((passes >= ENOUGH) & (ratio(detours, passes) > MISPLACED))
