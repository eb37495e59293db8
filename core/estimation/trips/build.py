"""Build trips from a log: correct the clocks, join misread plates, order the reads, and cut.

Each step learns what it needs from the log itself, and counts the reads that it changes.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, Ragged, pack_keys
from ...common.progress import Progress, Stage, stages
from ...study.study import Study
from ..logs.reads import Reads
from ..moves.clocks import learn_timing
from ..moves.expected import ExpectedRoutes, SensorRoutes
from ..moves.road_times import SensorTimes, road_times
from ..settings import SurveySettings
from .constants import GAP_WITHOUT_TIMES, LONGEST_REST
from .look_alikes import same_vehicle
from .model import Trips, by_vehicle
from .order import in_road_order
from .pauses import find_pauses
from .separate_groups import separate_groups
from .stand_ins import everywhere_at_once
from .trip_ends import judge_pauses


@dataclass
class Changes:
    """What was done to the reads on their way into trips. Unless noted, these count reads."""

    offset: Array  # per sensor: the seconds by which its clock is ahead
    shifted: int = 0  # by such an offset
    respelled: int = 0
    joined_plates: int = 0  # spellings that were joined to another
    reordered: int = 0
    doubles: int = 0
    repeats: int = 0  # of those: at a sensor that the same numbered trip had passed long before
    stand_ins: int = 0
    stand_in_plates: int = 0
    stops: int = 0  # pauses that end a trip
    rests: int = 0  # pauses within a trip
    guessed_ends: int = 0  # trips that a fixed gap ended, since the log shows no usual times
    outside_period: int = 0
    trips_outside_period: int = 0
    kept: int = 0
    other_classes: int = 0  # of trips whose vehicle class was not chosen


class TripSteps(ABC):
    """The steps that build the trips of one survey, with a network or without.

    After `build`, it holds the `changes`, the `doubtful_ends` and the `separate_groups`. The last
    are pairs of groups of sensors that have no vehicle in common.
    """

    roads: SensorTimes

    def __init__(self, options: SurveySettings, expected: SensorRoutes, workers: int = 1) -> None:
        self._options, self._expected, self._workers = options, expected, workers
        self.changes, self._open_pauses = Changes(np.zeros(len(expected))), np.zeros(0, np.int64)

    def build(self, reads: Reads, progress: Progress) -> Trips:
        clocks, searching, plates, ordering, cutting = stages(progress, (2, 2, 2, 1, 2))
        reads = self._set_clocks(reads, clocks, searching)
        trips, vehicle = self._vehicles(reads, plates)
        numbered = (vehicle < reads.numbered_trips).repeat(trips.sites.lengths)
        if numbered.any():
            trips, numbered = self._without_repeats(trips, numbered)
            self.changes.doubles += self.changes.repeats
        self.separate_groups = separate_groups(
            self._expected.numbered(trips.sites), trips.time, self._expected
        )
        if not self._options.ignore_order:
            sensor, time, self.changes.reordered = in_road_order(
                self._expected.numbered(trips.sites), trips.time, numbered, self.roads, ordering
            )
            sites = Ragged(trips.sites.bounds, self._expected.sites[sensor])
            trips = trips._replace(sites=sites, time=time)
        trips = trips.cut(self._trip_starts(trips, numbered))
        if reads.clock.changes:
            ahead = reads.clock.ahead(trips.begins).repeat(trips.sites.lengths)
            trips = trips._replace(time=trips.time + ahead)
        cutting.reach(1.0)
        inside = reads.period.holds(trips.begins)
        self.changes.trips_outside_period = int((~inside).sum())
        self.changes.outside_period = int(trips.sites.lengths[~inside].sum())
        # Classes are chosen last, so that a read with a wrong class leaves no hole in its trip.
        if reads.classes.names:
            trips = trips.with_one_class(reads.classes.unknown)
        kept = inside & reads.classes.keeps(trips.vehicle_class)
        self.doubtful_ends = self._doubtful_ends(trips, kept)
        self.changes.other_classes = int(trips.sites.lengths[inside & ~kept].sum())
        self.changes.kept = int(trips.sites.lengths[kept].sum())
        return trips.take(np.flatnonzero(kept))

    @abstractmethod
    def _set_clocks(self, reads: Reads, learning: Progress, searching: Progress) -> Reads:
        """Return the reads with their clocks corrected. The `roads` must be set by then."""

    def _vehicles(self, reads: Reads, progress: Stage) -> tuple[Trips, Array]:
        """Return all reads of each real vehicle as one trip, and that vehicle's number."""
        options, changes = self._options, self.changes
        window = min(options.merge_seconds, options.trip_gap or np.inf)
        trips, vehicle = by_vehicle(reads, window)
        progress.reach(0.4)
        if not len(vehicle):
            return trips, vehicle
        sensors, kept = self._expected.numbered(trips.sites), len(reads.time)
        longest = int(self._expected.routes.lengths.max())
        fake = everywhere_at_once(sensors, trips.time, self.roads, longest)
        fake &= vehicle >= reads.numbered_trips
        spelling = np.arange(len(vehicle))
        if reads.plates and not options.keep_plates:
            texts = [
                "" if no else reads.plates[at] for at, no in zip(vehicle.tolist(), fake.tolist())
            ]
            spelling = same_vehicle(texts, sensors, trips.time, self.roads, self._workers)
        joined = spelling != np.arange(len(vehicle))
        progress.reach(0.6)
        if fake.any() or joined.any():
            place = vehicle.searchsorted(reads.vehicle)
            real = ~fake[place]
            changes.stand_in_plates, changes.stand_ins = int(fake.sum()), int((~real).sum())
            changes.joined_plates, changes.respelled = int(joined.sum()), int(joined[place].sum())
            reads = reads._replace(vehicle=vehicle[spelling][place]).where(real)
            (trips, vehicle), kept = by_vehicle(reads, window), len(reads.time)
        changes.doubles = kept - len(trips.time)
        return trips, vehicle

    def _without_repeats(self, trips: Trips, numbered: Array) -> tuple[Trips, Array]:
        """Within a numbered trip, a sensor that no road leads back to can have only one read."""
        sensor = self._expected.of_site[trips.sites.values]
        kept = ~numbered | ~np.isinf(self.roads.shortest[sensor, sensor])
        kept[np.unique(pack_keys(trips.sites.owners, sensor), return_index=True)[1]] = True
        self.changes.repeats = int((~kept).sum())
        # The operator has confirmed a numbered trip, so even a single read is not a misread plate.
        return trips._replace(lone=trips.lone & ~numbered).where(kept), numbered[kept]

    def _trip_starts(self, trips: Trips, numbered: Array) -> Array:
        """Return the reads at which a vehicle starts a further trip."""
        options, steps = self._options, trips.steps
        took = trips.time[steps + 1] - trips.time[steps]
        ends = steps[took > (options.trip_gap or np.inf)]
        if not self.roads.in_seconds:
            gap = options.trip_gap or GAP_WITHOUT_TIMES
            long = (took > gap) & ~numbered[steps]
            if not options.trip_gap:
                sensor = self._expected.of_site[trips.sites.values]
                drivable = self.roads.on_route(sensor[steps], sensor[steps + 1])
                self.changes.guessed_ends = int((long & drivable & (took < LONGEST_REST)).sum())
            return np.union1d(ends, steps[long]) + 1
        only_long = options.keep_stops or options.ignore_order
        if numbered.all() or (only_long and options.trip_gap):
            return ends + 1
        sensors = self._expected.numbered(trips.cut(ends + 1).sites)
        pauses = find_pauses(sensors, trips.time, self.roads)
        short = pauses.seconds <= LONGEST_REST
        stops, goes_on = ~short & pauses.clear, np.zeros(len(short), bool)
        if not only_long:
            stops, goes_on = judge_pauses(sensors, pauses, self._expected, self.roads)
        judged = ~numbered[pauses.before]
        self.changes.stops = int((judged & stops & short).sum())
        self.changes.rests = int((judged & ~stops & pauses.clear).sum())
        self._open_pauses = pauses.before[judged & goes_on]
        return np.union1d(ends, pauses.before[judged & stops]) + 1

    def _doubtful_ends(self, trips: Trips, inside: Array) -> Array:
        """Return the first and last sensors of the trips that depend on how a pause was judged.

        Each pause gives three trips: the trip before it, the trip after it, and both joined.
        """
        owner, bounds = trips.sites.owners, trips.sites.bounds
        before = self._open_pauses[inside[owner[self._open_pauses]]]
        start, end = bounds[owner[before]], bounds[owner[before + 1] + 1] - 1
        reads = np.hstack(([start, before], [before + 1, end], [start, end]))
        return self._expected.of_site[trips.sites.values[reads]]


class TripBuilder(TripSteps):
    """Builds the trips of a survey on a network."""

    _expected: ExpectedRoutes

    def __init__(self, study: Study, expected: ExpectedRoutes) -> None:
        request = study.request
        super().__init__(request.settings(SurveySettings), expected, request.options.workers)

    def _set_clocks(self, reads: Reads, learning: Progress, searching: Progress) -> Reads:
        sensor = self._expected.of_site[reads.site]
        timing = learn_timing(reads.vehicle, sensor, reads.time, self._expected, learning)
        self.changes.offset = timing.offset
        if self._options.keep_clocks:
            timing = timing._replace(offset=0 * timing.offset)
        self.roads = road_times(self._expected, timing, searching)
        self.changes.shifted = np.count_nonzero(timing.offset[sensor])
        return reads._replace(time=reads.time - timing.offset[sensor])
