"""Find the pauses: the moves between two sensors that took too long for driving alone.

The yardstick is what the quicker vehicles took there at about that time: in a jam, none is quick.
But between the end of a trip and the start of its return, all of them stopped. So where the
expected routes explain few of the moves from one sensor to the other, the yardstick is at most
what the road between them should take then.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged, pack_keys, quantiles
from ..moves.road_times import SensorTimes
from .constants import (
    CONGESTION_SECONDS,
    LEAST_EXPECTED,
    LEAST_STOP,
    LEAST_VEHICLES,
    LONGEST_REST,
    PEERS,
    ROAD_MARGIN,
    TOO_SLOW,
)


class Pauses(NamedTuple):
    before: Array  # the read before each pause, in rising order
    seconds: Array  # beyond the yardstick
    clear: Array  # if not, it may also be slow driving on a long road


def _congestion(time: Array, took: Array, normal: Array) -> Array:
    """Return for each move how much slower than `normal` the median move was at that time."""
    periods, which = np.unique(time // CONGESTION_SECONDS, return_inverse=True)
    known = normal > 0
    slower = quantiles(which[known], took[known] / normal[known], len(periods), [0.5])[0]
    # At night a period may hold only a few moves, and their median may be a pause.
    slower[np.bincount(which[known], minlength=len(periods)) < LEAST_VEHICLES] = 1
    return np.fmax(slower, 1)[which]


def _peers(took: Array, pair: Array, slow: Array) -> Array:
    """Return the lower quartile of the moves around each `slow` one, sorted by pair and time."""
    size, first = np.bincount(pair)[pair[slow]], pair.searchsorted(pair[slow])
    count = np.minimum(size, PEERS)
    start = np.clip(slow - PEERS // 2, first, first + size - count)
    peers = took[np.minimum(start[:, None] + np.arange(PEERS), len(took) - 1)]
    peers[np.arange(PEERS) >= count[:, None]] = np.inf
    peers.sort()
    return np.where(count >= LEAST_VEHICLES, peers[np.arange(len(slow)), (count - 1) // 4], np.nan)


def find_pauses(sensors: Ragged, time: Array, roads: SensorTimes) -> Pauses:
    """Return the pauses of all vehicles.

    `sensors` holds each vehicle's reads. The times of `roads` must be in seconds.
    """
    steps = sensors.steps
    first, second, took = sensors.values[steps], sensors.values[steps + 1], np.diff(time)[steps]
    usual = roads.usual[first, second].astype(float)
    usual[np.isnan(usual)] = roads.unknown
    usual[np.isinf(usual)] = 0  # with no road, all of the time is a pause
    too_long = took > TOO_SLOW * usual + LONGEST_REST
    found = [Pauses(steps[too_long], (took - usual)[too_long], too_long[too_long])]

    moves = np.flatnonzero(~too_long)
    if (took[moves] > LEAST_STOP).any():
        keys, pair = np.unique(pack_keys(first[moves], second[moves]), return_inverse=True)
        order = np.lexsort((time[steps[moves]], pair))
        moves, pair = moves[order], pair[order]
        steps, took, usual = steps[moves], took[moves], usual[moves]
        leaving = np.bincount(sensors.values)[first[moves]]
        expected = leaving * roads.onward_share(first[moves], second[moves])
        on_route = expected >= LEAST_EXPECTED * np.bincount(pair)[pair]
        normal = quantiles(pair, took, len(keys), [0.5])[0][pair]
        normal *= on_route & (np.bincount(pair)[pair] >= LEAST_VEHICLES)
        jam, slow = _congestion(time[steps], took, normal), np.flatnonzero(took > LEAST_STOP)
        peers = _peers(took / jam, pair, slow)
        by_road = np.fmin(peers, ROAD_MARGIN * usual[slow])
        yardstick = np.where(on_route[slow] & ~np.isnan(peers), peers, by_road) * jam[slow]
        beyond = took[slow] - yardstick
        paused, clear = beyond > LEAST_STOP, took[slow] > TOO_SLOW * yardstick
        found.append(Pauses(steps[slow[paused]], beyond[paused], clear[paused]))
    columns = list(map(np.concatenate, zip(*found)))
    return Pauses(*(column[columns[0].argsort()] for column in columns))
