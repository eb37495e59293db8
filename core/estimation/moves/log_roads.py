"""Find the roads between the sensors in a log alone, and the clocks that are off by whole hours.

The times of vehicles that drive straight from one sensor to the next form a narrow peak, while the
times across a stop are spread over hours. A pair of sensors whose moves have such a peak is a road.
Together these roads stand in for the network.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Mask,
    adjacency,
    high_part,
    low_part,
    pack_keys,
    places_in,
    run_bounds,
    sum_by,
    take_rows,
)
from ...tables.moments import HOUR
from .constants import FASTEST, LEAST_VEHICLES, SHORTEST_STOP
from .roads import Moves, SensorRoads

MOST_HOURS = 14  # between two time zones, as a rule
# An assumption: the quartiles of real driving times lie further apart than this share of the time.
LEAST_SCATTER = 0.02


class _Peaks(NamedTuple):
    """The pairs of different sensors whose times have a peak. Each array is per pair."""

    first: Ints
    second: Ints
    drives: Floats  # the moves in the peak
    seconds: Floats  # their median
    scatter: Floats  # the seconds between their quartiles

    def where(self, keep: Mask) -> _Peaks:
        return take_rows(self, keep)


def _commonest(times: Floats) -> float:
    """Return the half-sample mode of some sorted times: the middle of their densest part."""
    while len(times) > 2:
        half = (len(times) + 1) // 2
        start = int((times[half - 1 :] - times[: len(times) - half + 1]).argmin())
        times = times[start : start + half]
    return float(times[0])


def _peak(times: Floats) -> tuple[int, float, float]:
    """Return the size, median and scatter of the peak of some sorted times; size 0 if none."""
    mode = _commonest(times)
    top = max(1.5 * mode, mode + SHORTEST_STOP)
    start, end, later = times.searchsorted([FASTEST * mode - 1, top, 2 * top])
    low, median, high = times[start + (end - start) * np.arange(1, 4) // 4].tolist()
    stands_out = end - start >= 2 * (start + later - end)
    return (end - start) * stands_out, median, high - low


def _peaks(moves: Moves, longest: float) -> _Peaks:
    """Find the peak of each pair's times. Moves of over `longest` seconds are no drives."""
    moves = moves.take((moves.seconds <= longest) & (moves.first != moves.second))
    keys = pack_keys(moves.first, moves.second)
    order = np.lexsort((moves.seconds, keys))
    keys = keys[order]
    seconds = moves.seconds[order]
    bounds = run_bounds(keys)
    busy = np.flatnonzero(np.diff(bounds) >= LEAST_VEHICLES)
    found = [_peak(seconds[bounds[at] : bounds[at + 1]]) for at in busy.tolist()]
    keys = keys[bounds[busy]]
    peaks = _Peaks(high_part(keys), low_part(keys), *np.array(found, float).reshape(-1, 3).T)
    return peaks.where(peaks.drives >= LEAST_VEHICLES)


def _long_drive(roads: _Peaks) -> float:
    """Return the seconds within which nine drives in ten lie."""
    order = roads.seconds.argsort()
    drives = roads.drives[order].cumsum()
    return max(float(roads.seconds[order[drives.searchsorted(0.9 * drives[-1])]]), 1.0)


def _roads_among(peaks: _Peaks, reads: Ints, longest: float) -> _Peaks:
    """Keep the pairs that vehicles really drive between. `reads` is per sensor.

    Reads in the wrong order make a peak too, which runs against a busier pair in next to no time.
    So do stops of a similar length. A pair that takes far longer than nine drives in ten must
    therefore carry most of the traffic of one of its sensors.
    """
    first, second, drives, seconds, scatter = peaks
    back = places_in(pack_keys(first, second), pack_keys(second, first))
    back_drives, back_seconds = (np.append(column, 0)[back] for column in (drives, seconds))
    road = (2 * drives > back_drives) | (seconds >= FASTEST * back_seconds)
    # A time of hours is a stay, unless it scatters as little as that of a drive.
    road &= (seconds <= longest) | (scatter < 0.15 * seconds)
    if road.any():
        is_main = 2 * drives > np.minimum(reads[first], reads[second])
        road &= is_main | (seconds <= 2 * _long_drive(peaks.where(road)) + SHORTEST_STOP)
    # A log whose times are all the same shows no drive.
    return peaks.where(road & seconds[road].any())


def log_roads(moves: Moves, reads: Ints, longest: float) -> SensorRoads:
    """Return the roads that some moves show. `reads` is per sensor.

    A road that no vehicle shows may still be there, so no pair is known to have none.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to import

    roads = _roads_among(_peaks(moves, 2 * longest), reads, longest)
    graph = adjacency(roads.first, roads.second, len(reads), np.maximum(roads.seconds, 1))
    seconds = dijkstra(graph).astype(np.float32)
    seconds[roads.first, roads.second] = roads.seconds
    circuit = np.full(len(reads), np.inf)  # from a sensor back to itself
    np.minimum.at(circuit, roads.first, roads.seconds + seconds[roads.second, roads.first])
    np.fill_diagonal(seconds, circuit)
    seconds[np.isinf(seconds)] = np.nan
    in_seconds = len(roads.first) > 0
    return SensorRoads(
        seconds=seconds,
        pairs=pack_keys(roads.first, roads.second),
        onward=roads.drives / reads[roads.first],
        in_seconds=in_seconds,
        usual=_long_drive(roads) if in_seconds else SensorRoads.usual,
    )


def hours_ahead(moves: Moves, reads: Ints) -> Floats:
    """Return the seconds by which each sensor's clock is ahead, if that is whole hours.

    With no network, a smaller error cannot be told from the length of the road. But no drive takes
    all vehicles almost exactly the same time. If such a time is close to whole hours, it joins two
    groups of sensors in different time zones. The group with the most `reads` is taken as right.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    peaks = _peaks(moves, MOST_HOURS * HOUR)
    sensors = len(reads)
    hours = (peaks.seconds / HOUR).round()
    exact = peaks.scatter < LEAST_SCATTER * peaks.seconds
    exact &= np.abs(peaks.seconds - hours * HOUR) < HOUR / 4
    exact &= (hours > 0) & (peaks.drives >= LEAST_VEHICLES**2)
    near = peaks.where(hours == 0)
    group = connected_components(adjacency(near.first, near.second, sensors), False)[1]
    links = [
        (group[peaks.first[at]], group[peaks.second[at]], hours[at])
        for at in np.argsort(-peaks.drives, kind="stable").tolist()
        if exact[at]
    ]
    ahead = np.full(sensors, np.nan)  # per group
    for anchor in np.argsort(-sum_by(group, reads), kind="stable").tolist() if links else []:
        ahead[anchor] = np.nan_to_num(ahead[anchor])
        while known := [link for link in links if np.isnan(ahead[list(link[:2])]).sum() == 1]:
            one, two, step = known[0]
            ahead[one], ahead[two] = np.fmax(
                [ahead[one], ahead[two]], [ahead[two] - step, ahead[one] + step]
            )
    return HOUR * np.nan_to_num(ahead)[group] + 0.0
