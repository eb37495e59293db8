"""Build trips with no network, by the same steps as an estimate.

`TripBuilder` needs the routes that vehicles are expected to take, and the times between sensors.
Here both come from a first, rough pass over the log, which cuts a vehicle's reads at every move
that is no usual drive.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Ragged
from ...common.progress import Progress
from ...routing.sampling import Sample
from ..logs.reads import Reads
from ..moves.expected import SensorRoutes
from ..moves.log_roads import (
    SLOWEST_DRIVE,
    hours_ahead,
    known_directions,
    moves_of,
    roads_among,
    shortest_times,
)
from ..moves.road_times import SensorTimes
from ..settings import SurveySettings
from .build import TripSteps
from .constants import LONGEST_REST, MOMENTS
from .model import Trips, by_vehicle


def routes_of(trips: Ragged, sensors: int) -> SensorRoutes:
    """Return some trips as expected routes. Their zones are their first and last sensors."""
    routes, which = trips.distinct()
    first, last = routes.values[routes.bounds[:-1]], routes.values[routes.bounds[1:] - 1]
    numbers, share = np.arange(sensors, dtype=np.int32), np.bincount(which) / max(len(which), 1)
    return SensorRoutes(numbers, numbers, Sample(routes, first, last), share, np.ones(sensors))


def _usual_drives(vehicles: Trips, usual: Array, longest: float) -> Ragged:
    """Cut the reads of each vehicle at every move that is no usual drive."""
    steps, sensor = vehicles.steps, vehicles.sites.values
    limit = SLOWEST_DRIVE * usual[sensor[steps], sensor[steps + 1]] + MOMENTS
    ends = np.isinf(limit) | (np.diff(vehicles.time)[steps] > np.fmin(limit, longest))
    return vehicles.cut(steps[ends] + 1).sites


class LogTripBuilder(TripSteps):
    """Builds the trips of some reads, whose sites are the numbers of their `sensors`."""

    def __init__(self, options: SurveySettings, reads: Reads, sensors: int) -> None:
        offset = hours_ahead(by_vehicle(reads, options.merge_seconds)[0], sensors)
        self._shift = 0 * offset if options.keep_clocks else offset
        vehicles = by_vehicle(self._shifted(reads), options.merge_seconds)[0]
        longest = options.trip_gap or LONGEST_REST
        moves = moves_of(vehicles, longest)
        roads = roads_among(moves, np.bincount(vehicles.sites.values, minlength=sensors))
        shortest = shortest_times(roads, sensors)
        certain = known_directions(moves, roads, shortest)
        shortest[np.isinf(shortest) & ~certain] = np.nan
        usual = shortest.copy()
        usual[roads.first, roads.second] = roads.seconds
        unknown = roads.seconds.max(initial=0) or longest
        drives = _usual_drives(vehicles, np.where(np.isnan(usual), unknown, usual), longest)
        routes = routes_of(drives, sensors)
        super().__init__(options, routes)
        self.roads = SensorTimes(routes, shortest, usual, len(roads.first) > 0)
        self.roads.certain, self.roads.unknown, self.changes.offset = certain, unknown, offset

    def _shifted(self, reads: Reads) -> Reads:
        return reads._replace(time=reads.time - self._shift[reads.site])

    def _set_clocks(self, reads: Reads, learning: Progress, searching: Progress) -> Reads:
        self.changes.shifted = np.count_nonzero(self._shift[reads.site])
        return self._shifted(reads)
