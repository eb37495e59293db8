"""Measure how well one reading of a log's columns explains its rows as traffic.

Under the right id, camera and time, most vehicles take about the same time from one camera to the
next. If the ids are shuffled within each camera, few do. The difference is the evidence.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, high_part, pack_keys, places_in, quantiles, run_bounds

LONGEST_DRIVE = 7200.0  # seconds
# A move matches if its time is within these factors of the median between its two cameras. Each
# counts for a third, so that of two time columns the more exact one has more evidence.
TOLERANCES = (2.0, 1.3, 1.1)
FEWEST_MOVES = 3  # between two cameras, to give a median
CLEAR = 3.0  # standard errors


class Matches(NamedTuple):
    """The matching moves of a reading, and of the same reading with shuffled ids."""

    real: float = 0.0
    by_chance: float = 0.0
    reads: int = 1

    @property
    def share(self) -> float:
        """The matches above chance, for each read."""
        return (self.real - self.by_chance) / self.reads

    @property
    def is_clear(self) -> bool:
        """Whether the matches are too many for chance, and at least twice as many as it gives."""
        error = np.sqrt(self.real + self.by_chance + 1)
        return bool(self.real - self.by_chance > max(CLEAR * error, self.by_chance))


def _moves(vehicle: Ints, camera: Ints, time: Floats) -> tuple[Ints, Floats]:
    """Return the pair of cameras and the seconds of each move that could be a drive."""
    order = np.lexsort((time, vehicle))
    first = order[:-1]
    second = order[1:]
    seconds = time[second] - time[first]
    is_move = (vehicle[first] == vehicle[second]) & (camera[first] != camera[second])
    is_move &= (seconds > 0) & (seconds <= LONGEST_DRIVE)
    return pack_keys(camera[first], camera[second])[is_move], seconds[is_move]


def _matching(pairs: Ints, median: Floats, keys: Ints, seconds: Floats) -> float:
    at = places_in(pairs, keys)
    off = np.abs(np.log(seconds[at >= 0] / median[at[at >= 0]]))
    return float(np.mean([np.sum(off <= np.log(factor)) for factor in TOLERANCES]))


def matches_of(vehicle: Ints, camera: Ints, time: Floats) -> Matches:
    """Count the matches among some reads. A read with no id (-1) or no time (NaN) has none."""
    usable = (vehicle >= 0) & ~np.isnan(time)
    reads = max(len(usable), 1)
    vehicle, camera, time = vehicle[usable], camera[usable], time[usable]
    keys, seconds = _moves(vehicle, camera, time)
    pairs, pair, count = np.unique(keys, return_inverse=True, return_counts=True)
    median = quantiles(pair, seconds, len(pairs), [0.5])[0]
    pairs, median = pairs[count >= FEWEST_MOVES], median[count >= FEWEST_MOVES]
    shuffled = vehicle.copy()
    luck = np.random.default_rng(0).random(len(time))
    shuffled[camera.argsort(kind="stable")] = vehicle[np.lexsort((luck, camera))]
    # The median of each pair is one of its own moves, which proves nothing.
    real = _matching(pairs, median, keys, seconds) - len(pairs)
    return Matches(real, _matching(pairs, median, *_moves(shuffled, camera, time)), reads)


def share_regrouped(first: Ints, second: Ints) -> float:
    """Return the share of the rows that two columns of ids put into different groups."""

    def regrouped(own: Ints, other: Ints) -> float:
        keys, count = np.unique(pack_keys(own + 1, other + 1), return_counts=True)
        groups = run_bounds(high_part(keys))[:-1]
        return 1 - float(np.maximum.reduceat(count, groups).sum()) / len(own)

    return max(regrouped(first, second), regrouped(second, first))
