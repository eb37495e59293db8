"""Date each trip by its departure: its first read, less the expected drive to that sensor.

The drive is that of the expected routes, at the pace that the reads show between the sensors.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, quantiles, ratio, sum_by
from ..moves.constants import MISSED, MOST_SAMPLED_READS
from ..moves.expected import ExpectedRoutes
from .model import Trips

# No trip is dated before the first read of a log, or before the first one after a break of so many
# minutes. The survey saw only a part of the trips that left then.
BREAK_MINUTES = 15


class Approach(NamedTuple):
    """The `seconds` from a trip's origin to each sensor, and the `pace`: seconds for unit cost."""

    seconds: Floats
    pace: float

    def departures(self, trips: Trips) -> Floats:
        """Return the time at which each trip left. Its sensors must be places in `seconds`."""
        if not len(trips.time):
            return trips.begins
        minutes = np.unique(trips.time // 60)
        resumed = 60 * minutes[np.diff(minutes, prepend=-np.inf) > BREAK_MINUTES]
        begins = trips.begins
        first = trips.sites.values[trips.sites.bounds[:-1]]
        earliest = resumed[resumed.searchsorted(begins, "right") - 1]
        return np.maximum(begins - self.seconds[first], earliest)


def _pace(trips: Trips, expected: ExpectedRoutes) -> float:
    """Return the seconds for one unit of cost, from the median time of each pair of sensors."""
    pairs = expected.pairs
    sensor = trips.sites.values
    steps = trips.steps
    steps = steps[:: len(steps) // MOST_SAMPLED_READS + 1]
    pair = pairs.find(sensor[steps], sensor[steps + 1])
    steps, pair = steps[pair >= 0], pair[pair >= 0]
    median = quantiles(pair, trips.time[steps + 1] - trips.time[steps], len(pairs.keys), [0.5])[0]
    cost = pairs.between + (expected.link_cost[pairs.first] + expected.link_cost[pairs.second]) / 2
    return max(float(ratio(median[pair].sum(), cost[pair].sum())), 0.0)


def approach_of(trips: Trips, expected: ExpectedRoutes) -> Approach:
    """Return the approach to each sensor. The trips' sensors are numbered from 0.

    A sensor is taken to stand in the middle of its link.
    """
    arcs = expected.arcs
    sensors = len(expected)
    place = np.flatnonzero(expected.of_arc[arcs.values] >= 0)
    route = arcs.bounds.searchsorted(place, "right") - 1
    running = np.append(0, expected.cost[arcs.values].cumsum())
    cost = (running[place] + running[place + 1]) / 2 - running[arcs.bounds[route]]
    # A later sensor gives the first read only if all before it missed the vehicle.
    passed = np.arange(len(place)) - route.searchsorted(route)
    weight = expected.share[route] * MISSED**passed
    sensor = expected.of_arc[arcs.values[place]]
    mean = ratio(sum_by(sensor, weight * cost, sensors), sum_by(sensor, weight, sensors))
    pace = _pace(trips, expected)
    return Approach(mean * pace, pace)
