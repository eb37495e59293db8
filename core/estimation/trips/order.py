"""Put a vehicle's reads in the order that the roads allow, where their times cannot be right.

Two sensors that stand close together can stamp one vehicle in the wrong order. And a toll system
that missed a vehicle at one gantry often books that read later in the trip.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Ragged
from ...common.progress import Progress, Stage
from ...tables.moments import HOUR
from ..moves.road_times import SensorTimes
from .constants import LEAST_STOP, MOMENTS

NO_ROAD = 1e9  # seconds, in place of infinity, so that differences can be taken


def _backwards(first: Array, second: Array, took: Array, roads: SensorTimes) -> Array:
    """Mark the moves that cannot be driven in that time, while the other order is shorter."""
    there = roads.usual[first, second]
    too_fast = took < there / 2 if roads.in_seconds else np.isinf(there)
    doubted = roads.certain[first, second] | (took == 0)
    return too_fast & doubted & (roads.usual[second, first] < there)


def _places(sensor: list[int], time: list[float], roads: SensorTimes, rule: str) -> list[int]:
    """Return the order of some reads: each that runs backwards goes where it adds least road."""

    def road(one: int, two: int) -> float:
        return min(float(roads.usual[sensor[one], sensor[two]]), NO_ROAD)

    def expected(one: int, two: int) -> bool:
        return bool(roads.on_route(sensor[one], sensor[two]))

    order = [0]
    for read in range(1, len(sensor)):
        last, place = order[-1], len(order)
        took = time[read] - time[last]
        if _backwards(sensor[last], sensor[read], took, roads):
            least = road(last, read)
            for at, following in enumerate(order):
                added = road(read, following)
                if at:
                    added += road(order[at - 1], read) - road(order[at - 1], following)
                if rule == "moments":
                    allowed = time[read] - time[following] <= MOMENTS
                elif rule == "numbered":
                    allowed = True
                elif at:  # it fills a hole in the trip
                    allowed = expected(order[at - 1], read) and expected(read, following)
                else:  # it starts the trip, if there was no time to drive back to it and stop
                    too_soon = took < road(read, last) + LEAST_STOP
                    allowed = too_soon and expected(read, following)
                if allowed and added < least:
                    least, place = added, at
        order.insert(place, read)
    return order


def _in_sequence(sensor: Array, time: Array, roads: SensorTimes) -> Array:
    """Move each time that is later than the next one to before that, by the time of the road."""
    time = time.copy()
    for at in range(len(time) - 2, -1, -1):
        if time[at] > time[at + 1]:
            earlier = time[:at][time[:at] < time[at + 1]].max(initial=-np.inf)
            road = min(roads.usual[sensor[at], sensor[at + 1]], HOUR) if roads.in_seconds else 1
            time[at] = max(time[at + 1] - road, (earlier + time[at + 1]) / 2)
    return time


def _mend(runs: Ragged, time: Array, roads: SensorTimes, rule: str, progress: Progress) -> Array:
    """Reorder the runs of reads in place, and return the places of the reads that moved."""
    sensor, owner, moved = runs.values, runs.owners, [np.zeros(0, np.int64)]
    took = np.diff(time)
    steps = np.flatnonzero((np.diff(owner) == 0) & ((took <= MOMENTS) | (rule != "moments")))
    steps = steps[_backwards(sensor[steps], sensor[steps + 1], took[steps], roads)]
    wrong = np.unique(owner[steps]).tolist()
    for run in progress.through(wrong, len(wrong)):
        start, end = runs.bounds[run : run + 2]
        order = np.array(_places(sensor[start:end].tolist(), time[start:end].tolist(), roads, rule))
        reordered, stamped = sensor[start:end][order], time[start:end][order]
        times = _in_sequence(reordered, stamped, roads)
        # If a move is still impossible, these are probably two trips, and no read was late.
        if rule != "late" or not (
            _backwards(reordered[:-1], reordered[1:], np.diff(times), roads).any()
            or len(set(reordered)) < len(reordered)
        ):
            sensor[start:end], time[start:end] = reordered, times
            moved.append(start + np.flatnonzero(order > np.minimum.accumulate(order[::-1])[::-1]))
    return np.concatenate(moved)


def in_road_order(
    sensors: Ragged, time: Array, numbered: Array, roads: SensorTimes, progress: Progress
) -> tuple[Array, Array, int]:
    """Return the reads' sensors and times in their new order, and how many reads moved.

    `sensors` holds each vehicle's reads in the order of time. Reads that are `numbered` are known
    to be of one trip, so they may move by any time.
    """
    sensor, time, moved = sensors.values.copy(), time.copy(), 0
    for step, rule in enumerate(("moments", "late", "numbered")):
        apart = np.diff(time, prepend=time[:1]) > HOUR
        # A run of one read cannot change, so this leaves out the reads that a rule is not for.
        cuts = {
            "moments": apart,
            "late": apart | numbered | (not roads.in_seconds),
            "numbered": ~numbered,
        }[rule]
        if not cuts.all():
            cuts[sensors.bounds[:-1]] = True
            runs = Ragged(np.append(np.flatnonzero(cuts), len(cuts)), sensor)
            moved += len(_mend(runs, time, roads, rule, Stage(progress, step / 3, (step + 1) / 3)))
    return sensor, time, moved
