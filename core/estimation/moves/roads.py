"""What is known of the roads between the sensors before the model of a move is fitted.

With a network, `network_roads.py` finds this. With none, `log_roads.py` does.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    pack_keys,
    places_in,
    take_rows,
)
from .constants import FASTEST, SHORTEST_STOP, TIME_ERROR


class Moves(NamedTuple):
    """Some moves. Each is from a read at the `first` sensor to the next read of the same id."""

    first: Ints
    second: Ints
    start: Floats  # the time of the first read
    seconds: Floats

    @classmethod
    def within(cls, sensors: Ragged, time: Floats) -> Moves:
        """Return the moves of some sequences of reads, in the order of `sensors.steps`."""
        steps = sensors.steps
        start = time[steps]
        return cls(
            first=sensors.values[steps],
            second=sensors.values[steps + 1],
            start=start,
            seconds=time[steps + 1] - start,
        )

    def take(self, chosen: Array) -> Moves:
        return take_rows(self, chosen)


@dataclass(frozen=True)
class SensorRoads:
    """The roads between the sensors, and the traffic that is expected on them."""

    # Sensor by sensor: the seconds that a quick vehicle needs. They are infinite where no road
    # leads, and NaN where nothing is known.
    seconds: Floats
    pairs: Ints  # the sorted keys of the pairs of sensors that follow each other on a route
    onward: (
        Floats  # per pair: the share of the first sensor's reads that is next read at the second
    )
    in_seconds: bool  # if not, the log is too small to show any driving time
    usual: float = SHORTEST_STOP  # the seconds that are assumed where nothing is known
    # Two matrices of sensors by zones: the zone in which a trip ends after its last read, and the
    # sensor at which a trip from a zone is first read.
    zones: tuple[Any, Any] | None = None

    def __len__(self) -> int:
        return len(self.seconds)

    def onward_share(self, first: Ints, second: Ints) -> Floats:
        """Return `onward` for some pairs of sensors, and 0 for those on no expected route."""
        return np.append(self.onward, 0)[places_in(self.pairs, pack_keys(first, second))]

    def has_road(self, first: Ints, second: Ints) -> Mask:
        """Mark the pairs of sensors that a road joins, or may join."""
        return ~np.isinf(self.seconds[first, second])

    def known_seconds(self, first: Ints, second: Ints) -> Floats:
        """Return the time of the road, or else that of the road the other way, or else NaN."""
        seconds = self.seconds[first, second].astype(float)
        lacking = np.flatnonzero(~np.isfinite(seconds))
        back = self.seconds[second[lacking], first[lacking]]
        seconds[lacking] = np.where(np.isfinite(back), back, np.nan)
        return seconds

    def too_fast(self, moves: Moves) -> Mask:
        """Mark the moves that no vehicle can make in their time."""
        return moves.seconds + TIME_ERROR < FASTEST * self.known_seconds(moves.first, moves.second)
