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
from ..settings import SurveySettings
from ..survey.expected import SensorRoutes
from ..trips.build import TripSteps
from ..trips.constants import LEAST_STOP, LONGEST_REST, TOO_SLOW
from ..trips.model import Trips, by_vehicle
from ..trips.road_times import SensorTimes
from .usual_moves import hours_ahead, moves_of, roads_among, shortest_times


def routes_of(trips: Ragged, sensors: int) -> SensorRoutes:
    """Return some trips as expected routes. Their zones are their first and last sensors."""
    routes, which = trips.distinct()
    first, last = routes.values[routes.bounds[:-1]], routes.values[routes.bounds[1:] - 1]
    numbers, share = np.arange(sensors, dtype=np.int32), np.bincount(which) / max(len(which), 1)
    return SensorRoutes(numbers, numbers, Sample(routes, first, last), share, np.ones(sensors))


def _usual_drives(vehicles: Trips, usual: Array, longest: float) -> Ragged:
    """Cut the reads of each vehicle at every move that is no usual drive."""
    steps, sensor = vehicles.steps, vehicles.sites.values
    limit = TOO_SLOW * usual[sensor[steps], sensor[steps + 1]] + LEAST_STOP
    ends = np.isinf(limit) | (np.diff(vehicles.time)[steps] > np.fmin(limit, longest))
    return vehicles.cut(steps[ends] + 1).sites


class LogTripBuilder(TripSteps):
    """Builds the trips of some reads, whose sites are the numbers of their `sensors`."""

    def __init__(self, options: SurveySettings, reads: Reads, sensors: int) -> None:
        offset = hours_ahead(by_vehicle(reads, options.merge_seconds)[0], sensors)
        self._shift = 0 * offset if options.keep_clocks else offset
        vehicles = by_vehicle(self._shifted(reads), options.merge_seconds)[0]
        longest = options.trip_gap or LONGEST_REST
        roads = roads_among(moves_of(vehicles, longest))
        shortest = shortest_times(roads, sensors)
        usual = shortest.copy()
        usual[roads.first, roads.second] = roads.seconds
        routes = routes_of(_usual_drives(vehicles, usual, longest), sensors)
        super().__init__(options, routes)
        self.roads = SensorTimes(routes, shortest, usual, len(roads.first) > 0)
        self.changes.offset = offset

    def _shifted(self, reads: Reads) -> Reads:
        return reads._replace(time=reads.time - self._shift[reads.site])

    def _set_clocks(self, reads: Reads, learning: Progress, searching: Progress) -> Reads:
        self.changes.shifted = np.count_nonzero(self._shift[reads.site])
        return self._shifted(reads)
