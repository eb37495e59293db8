"""Build trips from a log: correct the clocks, join misread plates, order the reads, and cut.

Each step asks the model of a move, and counts the reads that it changes. The model is fitted to the
log as it came, and once more after the repairs. The steps are the same with a network and without.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...common.arrays import Floats, Ints, Mask, Ragged, pack_keys, sum_by
from ...common.progress import Progress, stages
from ..logs.reads import Reads
from ..moves.chance import ChanceTest, Discs, chance_test
from ..moves.constants import LONGEST_REST
from ..moves.expected import ExpectedRoutes
from ..moves.log_roads import hours_ahead, log_roads
from ..moves.model import DRIVE, MoveModel
from ..moves.network_roads import network_roads
from ..moves.roads import Moves, SensorRoads
from ..settings import SurveySettings
from .doubt import DoubtfulTrips
from .look_alikes import same_vehicle
from .model import Trips, by_vehicle
from .order import in_road_order
from .stand_ins import everywhere_at_once
from .standing import series_of_repeats, standing
from .trip_ends import trip_ends


@dataclass
class Changes:
    """What was done to the reads on their way into trips. Unless noted, these count reads."""

    offset: Floats  # per sensor: the seconds by which its clock is ahead
    longest_stand: Ints  # per sensor: the most reads of one standing vehicle
    chance: ChanceTest = field(default_factory=ChanceTest)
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
    guessed_ends: int = 0  # trips that a fixed gap ended, since the log shows no driving times
    outside_period: int = 0
    trips_outside_period: int = 0
    kept: int = 0
    other_classes: int = 0  # of trips whose vehicle class was not chosen


class TripBuilder:
    """Builds the trips of one log, whose sites must be the numbers of its sensors.

    `discs` says where these stand. With no `expected` routes, the roads are learned from the log.
    After `build`, the builder holds the `changes` and the `roads`.
    """

    roads: SensorRoads

    def __init__(
        self, options: SurveySettings, discs: Discs, expected: ExpectedRoutes | None, workers: int
    ) -> None:
        self._options = options
        self._expected = expected
        self._workers = workers
        self._discs = discs
        sensors = len(discs.radius)
        self.changes = Changes(offset=np.zeros(sensors), longest_stand=np.zeros(sensors, int))

    def build(self, reads: Reads, progress: Progress) -> Trips:
        """Return all trips of the log, whatever their time and their class."""
        clocks, fitting, plates, ordering, cutting = stages(progress, (4, 2, 2, 1, 2))
        reads = self._with_right_clocks(reads, clocks)
        vehicles, ids = self._by_vehicle(reads)
        if len(ids):
            reads, vehicles, ids = self._without_stand_ins(reads, vehicles, ids)
        model = self._model_of(vehicles)
        self.changes.chance = chance_test(vehicles.sites, vehicles.time, model, self._discs)
        fitting.reach(1.0)
        if reads.plates and not self._options.keep_plates:
            vehicles, ids = self._with_plates_joined(reads, vehicles, ids, model)
        plates.reach(1.0)

        numbered = (ids < reads.numbered_trips).repeat(vehicles.sites.lengths)
        # The operator has confirmed a numbered trip, so even a single read is not a misread plate.
        vehicles = vehicles._replace(lone=vehicles.lone & ~numbered)
        kept = ~self._repeated(vehicles, numbered, model)
        if not kept.all():
            vehicles = vehicles.where(kept)
            numbered = numbered[kept]
        self.changes.doubles = len(reads.time) - len(vehicles.time)
        if not self._options.ignore_order:
            sensor, time, self.changes.reordered = in_road_order(
                vehicles.sites, vehicles.time, numbered, model, ordering
            )
            vehicles = vehicles._replace(sites=Ragged(vehicles.sites.bounds, sensor), time=time)

        is_unchanged = np.array_equal(vehicles.time[vehicles.steps], model.moves.start)
        if self.changes.reordered or not is_unchanged:
            del model  # it is large
            model = MoveModel(self.roads, vehicles.sites, vehicles.time)
        trips = self._cut(vehicles, numbered, model)
        cutting.reach(1.0)
        return trips.with_one_class(reads.classes.unknown) if reads.classes.names else trips

    def _by_vehicle(self, reads: Reads) -> tuple[Trips, Ints]:
        return by_vehicle(reads, min(self._options.merge_seconds, self._options.trip_gap or np.inf))

    def _with_right_clocks(self, reads: Reads, progress: Progress) -> Reads:
        """Find the roads and the clocks' offsets, and return the reads with these corrected."""
        options = self._options
        changes = self.changes

        def moves_and_reads(reads: Reads) -> tuple[Moves, Ints]:
            vehicles = self._by_vehicle(reads)[0]
            count = np.bincount(vehicles.sites.values, minlength=len(changes.offset))
            return Moves.within(vehicles.sites, vehicles.time), count

        if self._expected:
            self.roads, changes.offset = network_roads(
                reads.vehicle, reads.site, reads.time, self._expected, progress
            )
        else:
            moves, count = moves_and_reads(reads)
            changes.offset = hours_ahead(moves, count)
        if changes.offset.any() and not options.keep_clocks:
            changes.shifted = int(np.count_nonzero(changes.offset[reads.site]))
            reads = reads._replace(time=reads.time - changes.offset[reads.site])
        if not self._expected:
            moves = moves_and_reads(reads)[0] if changes.shifted else moves
            self.roads = log_roads(moves, count, options.trip_gap or LONGEST_REST)
        return reads

    def _without_stand_ins(
        self, reads: Reads, vehicles: Trips, ids: Ints
    ) -> tuple[Reads, Trips, Ints]:
        fake = everywhere_at_once(vehicles.sites, vehicles.time, self.roads)
        fake &= ids >= reads.numbered_trips
        if not fake.any():
            return reads, vehicles, ids
        real = ~fake[ids.searchsorted(reads.vehicle)]
        self.changes.stand_in_plates = int(fake.sum())
        self.changes.stand_ins = int((~real).sum())
        return reads.where(real), vehicles.take(np.flatnonzero(~fake)), ids[~fake]

    def _model_of(self, vehicles: Trips) -> MoveModel:
        """Fit the model. A series of repeated reads counts once, or it would explain itself."""
        repeats, series = series_of_repeats(vehicles.sites, vehicles.time, self.roads)
        if len(further := repeats[1:][np.diff(series) == 0]):
            vehicles = vehicles.where(~np.isin(np.arange(len(vehicles.time)), further))
        return MoveModel(self.roads, vehicles.sites, vehicles.time)

    def _with_plates_joined(
        self, reads: Reads, vehicles: Trips, ids: Ints, model: MoveModel
    ) -> tuple[Trips, Ints]:
        plates = [reads.plates[at] for at in ids.tolist()]
        spelling = same_vehicle(plates, vehicles.sites, vehicles.time, model, self._workers)
        joined = spelling != np.arange(len(ids))
        if not joined.any():
            return vehicles, ids
        place = ids.searchsorted(reads.vehicle)
        self.changes.joined_plates = int(joined.sum())
        self.changes.respelled = int(joined[place].sum())
        return self._by_vehicle(reads._replace(vehicle=ids[spelling][place]))

    def _repeated(self, vehicles: Trips, numbered: Mask, model: MoveModel) -> Mask:
        """Mark the reads of standing vehicles, and those that a numbered trip has twice."""
        sensor = vehicles.sites.values
        repeated = np.zeros(len(numbered), bool)
        if numbered.any():
            # Within one trip, a sensor that no known road leads back to can have only one read.
            road = self.roads.seconds[sensor, sensor]
            repeated = numbered & (np.isinf(road) if self._expected else np.isnan(road))
            repeated[np.unique(pack_keys(vehicles.sites.owners, sensor), True)[1]] = False
            self.changes.repeats = int(repeated.sum())
        repeats, series = series_of_repeats(vehicles.sites, vehicles.time, self.roads)
        stands = standing(sensor, vehicles.time, repeats, series, model)
        stands &= np.diff(vehicles.time)[repeats - 1] <= (self._options.trip_gap or np.inf)
        repeated[repeats[stands]] = True
        reads = sum_by(series, stands).astype(int)[series] + 1
        np.maximum.at(self.changes.longest_stand, sensor[repeats], reads)
        return repeated

    def _cut(self, vehicles: Trips, numbered: Mask, model: MoveModel) -> Trips:
        steps = vehicles.steps
        ends = trip_ends(model, numbered[steps], self._options)
        self.changes.stops = ends.stops
        self.changes.rests = ends.rests
        self.changes.guessed_ends = ends.guessed
        self._pauses = steps[ends.pauses]
        self._doubt = ends.doubt
        undriven = np.zeros(len(vehicles.time), bool)
        undriven[steps[model.doubtful] + 1] = model.chances[DRIVE] < 0.5
        return vehicles._replace(undriven=undriven).cut(steps[ends.cuts] + 1)

    def choose(self, trips: Trips, begins: Floats, reads: Reads) -> tuple[Mask, Mask]:
        """Mark the trips that begin in the period, and those of them that are of a chosen class."""
        inside = reads.period.holds(begins + reads.clock.ahead(begins))
        kept = inside & reads.classes.keeps(trips.vehicle_class)
        lengths = trips.sites.lengths
        self.changes.trips_outside_period = int((~inside).sum())
        self.changes.outside_period = int(lengths[~inside].sum())
        self.changes.other_classes = int(lengths[inside & ~kept].sum())
        self.changes.kept = int(lengths[kept].sum())
        return inside, kept

    def doubtful_trips(self, trips: Trips, kept: Mask) -> DoubtfulTrips:
        """Return the trips that depend on how a pause was judged, if these are `kept`.

        Each pause gives three trips: the trip before it, the trip after it, and both joined.
        """
        owner, bounds = trips.sites.owners, trips.sites.bounds
        chosen = kept[owner[self._pauses]]
        before = self._pauses[chosen]
        start = bounds[owner[before]]
        end = bounds[owner[before + 1] + 1] - 1
        reads = np.hstack(([start, before], [before + 1, end], [start, end]))
        first, last = trips.sites.values[reads]
        return DoubtfulTrips(first, last, np.tile(self._doubt[chosen], 3))
