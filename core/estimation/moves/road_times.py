"""The usual driving time from any sensor to any other.

It tells an ordinary move from a pause, and from a move that is too fast to be real. The pace of the
roads comes from `clock_offsets.py`, so the links' own times may be in any unit.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, ratio
from ...common.progress import Progress
from ..sensors.constants import MOST_SKIPPED
from ..trips.constants import TOO_SLOW
from .clocks import Timing, road_terms
from .expected import ExpectedRoutes, SensorRoutes


class SensorTimes:
    """The driving times between the sensors.

    Both matrices are sensor by sensor, and hold infinity where no road leads.

    `shortest` has the time of the shortest road, at the pace that the log shows. `usual` has the
    measured time instead, where enough vehicles drove. If the log shows no pace, the times are not
    `in_seconds`, and tell only which road is the shorter. A time is NaN where nothing is known
    of the road, as for links with no nodes that no expected route joins.

    Where the roads are only known from the log, `certain` marks the pairs that a vehicle cannot
    pass more quickly in some other way. Only their reads may be put in another order.
    """

    def __init__(
        self, expected: SensorRoutes, shortest: Array, usual: Array, in_seconds: bool
    ) -> None:
        self._pairs = pairs = expected.pairs
        self._onward = np.append(ratio(pairs.share, expected.traffic()[pairs.first]), 0)
        self._on_route = np.zeros(usual.shape, bool)
        self._on_route[pairs.first, pairs.second] = True
        self.shortest, self.usual, self.in_seconds = shortest, usual, in_seconds
        self.certain = np.broadcast_to(True, usual.shape)
        # The time that is assumed where it is NaN: that of a few of the longest known roads.
        self.unknown = MOST_SKIPPED * float(np.max(usual, initial=0, where=np.isfinite(usual)))

    def on_route(self, first: Array, second: Array) -> Array:
        """Mark the pairs that follow each other on an expected route."""
        return self._on_route[first, second]

    def onward_share(self, first: Array, second: Array) -> Array:
        """Return the share of the first sensor's expected traffic that goes on to the second."""
        return self._onward[self._pairs.find(first, second)]


def road_times(expected: ExpectedRoutes, timing: Timing, progress: Progress) -> SensorTimes:
    """Return the times along the roads of a network."""
    pairs = expected.pairs
    pace, cost = np.array([1.0, 0, 0]) if timing.pace is None else timing.pace, expected.cost
    shortest = expected.least_costs(
        leaving=pace[1] * cost,
        between=pace[:2].sum() * cost + pace[2],
        entering=pace[0] * cost + pace[2],
        progress=progress,
    )
    cells = pairs.first, pairs.second
    shortest[cells] = np.fmin(shortest[cells], road_terms(expected) @ pace)
    usual = shortest.copy()
    measured = timing.measured + timing.offset[pairs.first] - timing.offset[pairs.second]
    # Where few drive through, most of a pair's reads may be of two trips.
    driven = (measured > 0) & (measured < TOO_SLOW * shortest[cells])
    usual[cells] = np.where(driven, measured, usual[cells])
    return SensorTimes(expected, shortest, usual, timing.pace is not None)
