"""Learn from a log alone which sensors follow each other, and how long the drive takes.

A move is two successive reads of a vehicle. The times of vehicles that drive straight from one
sensor to the next form a narrow peak, while the times across a stop are spread over hours. A pair
of sensors whose moves have such a peak is a road. Together these roads stand in for the network.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, adjacency, high_part, low_part, pack_keys, places_in, run_bounds
from ..sensors.constants import ENOUGH, RARE
from ..trips.constants import (
    HOUR,
    LEAST_REVERSE,
    LEAST_STOP,
    LEAST_VEHICLES,
    MOMENTS,
    TOO_FAST,
    TOO_SLOW,
)
from ..trips.model import Trips

SLOWEST_DRIVE = 1.5  # times the commonest time of a move: nearly all who do not stop are quicker
PEAK = 2.0  # the drives of a pair must be so many times the moves that took a while longer
NEARLY_ALL = 0.9  # of the drives; the time within which they lie is a long drive in this survey
CLOCK_SCATTER = 0.03  # of a time of hours; the quartiles of real driving lie further apart
MOST_HOURS = 14  # between two time zones, as a rule


class Moves(NamedTuple):
    """The pairs of different sensors with some moves. Each array has an entry for each pair."""

    first: Array
    second: Array
    drives: Array  # the moves in the peak of the times
    seconds: Array  # their median
    spread: Array  # between their quartiles
    peaked: Array  # the peak stands out from the slower moves

    def where(self, keep: Array) -> Moves:
        return Moves(*(column[keep] for column in self))


def _commonest(times: Array) -> float:
    """Return the half-sample mode of some sorted times: the middle of their densest part."""
    while len(times) > 2:
        half = (len(times) + 1) // 2
        start = int((times[half - 1 :] - times[: len(times) - half + 1]).argmin())
        times = times[start : start + half]
    return float(times[0])


def _peak(times: Array) -> tuple[int, float, float, bool]:
    mode = _commonest(times)
    top = max(SLOWEST_DRIVE * mode, mode + LEAST_STOP)
    start, end, later = times.searchsorted([min(mode / 2, mode - MOMENTS), top, TOO_SLOW * top])
    low, median, high = times[start + (end - start) * np.arange(1, 4) // 4].tolist()
    return end - start, median, high - low, end - start >= PEAK * (start + later - end)


def moves_of(vehicles: Trips, longest: float) -> Moves:
    """Find the peak of each pair's times. Moves of over `longest` seconds are no drives."""
    steps, sensor = vehicles.steps, vehicles.sites.values
    took = np.diff(vehicles.time)[steps]
    kept = (took <= longest) & (sensor[steps] != sensor[steps + 1])
    keys, took = pack_keys(sensor[steps], sensor[steps + 1])[kept], took[kept]
    order = np.lexsort((took, keys))
    keys, took = keys[order], took[order]
    bounds = run_bounds(keys).tolist()
    peaks = [_peak(took[start:end]) for start, end in zip(bounds, bounds[1:])]
    drives, seconds, spread, peaked = np.array(peaks, float).reshape(-1, 4).T
    keys = keys[bounds[:-1]]
    return Moves(high_part(keys), low_part(keys), drives, seconds, spread, peaked > 0)


def roads_among(moves: Moves, reads: Array) -> Moves:
    """Keep the pairs that vehicles really drive between. `reads` is per sensor.

    Reads in the wrong order make pairs too. These are a small part of both sensors' traffic, or
    they run against a busier pair in next to no time. A rare pair is kept if its time is that of
    the road in the other direction.

    Stops of a similar length make a peak too. So a pair that is far slower than nearly all other
    drives must carry most of the traffic of one of its sensors.
    """
    first, second, drives, seconds = moves[:4]
    back = places_in(pack_keys(first, second), pack_keys(second, first))
    back_drives, back_seconds = (np.append(column, 0)[back] for column in (drives, seconds))
    traffic = np.minimum(np.bincount(first, drives)[first], np.bincount(second, drives)[second])
    swapped = (drives < back_drives) & (seconds < TOO_FAST * back_seconds)
    swapped |= (drives < LEAST_REVERSE * back_drives) & (seconds <= MOMENTS)
    road = moves.peaked & ~swapped & (drives >= np.maximum(LEAST_VEHICLES, RARE * traffic))
    alike = np.maximum(seconds, back_seconds) < SLOWEST_DRIVE * np.minimum(seconds, back_seconds)
    road |= moves.peaked & ~swapped & alike & np.append(road, False)[back]
    if road.any():
        order = np.flatnonzero(road)[seconds[road].argsort()]
        share = drives[order].cumsum() / drives[order].sum()
        long_drive = seconds[order[share.searchsorted(NEARLY_ALL)]]
        main = 2 * drives > np.minimum(reads[first], reads[second])
        road &= main | (seconds <= TOO_SLOW * long_drive + LEAST_STOP)
    # A log whose times are all the same shows no drive.
    return moves.where(road & seconds[road].any())


def shortest_times(roads: Moves, sensors: int) -> Array:
    """Return the seconds from each sensor to each, along the roads.

    It is infinite where none leads. A pair that only skips a sensor is no road of its own, so that
    times add up along a route.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to import

    first, second, seconds = roads.first, roads.second, np.maximum(roads.seconds, 1)
    direct = np.full((sensors, sensors), np.inf, np.float32)
    direct[first, second] = seconds
    skips = np.zeros(len(first), bool)
    for at, (start, end) in enumerate(zip(first.tolist(), second.tolist())):
        there, onward, time = direct[start], direct[:, end], direct[start, end]
        between = (np.maximum(there, onward) < time) & (there + onward <= SLOWEST_DRIVE * time)
        skips[at] = between.any()
    graph = adjacency(first[~skips], second[~skips], sensors, seconds[~skips])
    shortest = dijkstra(graph).astype(np.float32)
    circuit = np.full(sensors, np.inf)  # from a sensor back to itself
    np.minimum.at(circuit, first, seconds + shortest[second, first])
    np.fill_diagonal(shortest, circuit)
    return shortest


def known_directions(moves: Moves, roads: Moves, shortest: Array) -> Array:
    """Mark the pairs of sensors for which the log shows that no quicker road exists.

    A road that the log does not show may still be there. The evidence against it is busy roads in
    the other direction, if no way leads back or if hardly any of their traffic seems to.
    """
    sensors = len(shortest)
    against = np.isfinite(shortest_times(roads.where(roads.drives >= ENOUGH), sensors)).T
    drives = np.zeros((sensors, sensors), np.float32)
    drives[moves.first, moves.second] = moves.drives
    rare = np.maximum(drives, LEAST_REVERSE * ENOUGH) <= LEAST_REVERSE * drives.T
    return against & (np.isinf(shortest) | rare) | np.eye(sensors, dtype=bool)


def hours_ahead(vehicles: Trips, sensors: int) -> Array:
    """Return the seconds by which each sensor's clock is ahead, if that is whole hours.

    With no network, a smaller error cannot be told from the length of the road. But moves that take
    hours, and all within moments of the same time, join two groups of sensors in different time
    zones. The group with the most reads is taken as right.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    moves = moves_of(vehicles, MOST_HOURS * HOUR)
    moves = moves.where(moves.peaked & (moves.drives >= ENOUGH))
    hours = (moves.seconds / HOUR).round()
    exact = (hours > 0) & (moves.spread < CLOCK_SCATTER * HOUR)
    near = hours == 0
    group = connected_components(adjacency(moves.first[near], moves.second[near], sensors), False)[
        1
    ]
    reads = np.bincount(group[vehicles.sites.values], minlength=sensors)
    ahead = np.full(sensors, np.nan)  # per group
    links = [
        (group[moves.first[at]], group[moves.second[at]], hours[at])
        for at in np.argsort(-moves.drives, kind="stable").tolist()
        if exact[at]
    ]
    for anchor in np.argsort(-reads, kind="stable").tolist() if links else []:
        ahead[anchor] = np.nan_to_num(ahead[anchor])
        while known := [link for link in links if np.isnan(ahead[list(link[:2])]).sum() == 1]:
            one, two, step = known[0]
            ahead[one], ahead[two] = np.fmax(
                [ahead[one], ahead[two]], [ahead[two] - step, ahead[one] + step]
            )
    return HOUR * np.nan_to_num(ahead)[group] + 0.0
