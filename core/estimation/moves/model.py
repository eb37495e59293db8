"""The model of a move. All repairs of a log, and the ends of its trips, are decided under it.

After a read, the same id is next read at some sensor after some time, or never again. Such a move
is of one of four kinds:

- A drive. Its sensors follow the expected routes and the other drives, and `driving_times.py` has
  its time.
- A drive with a rest, or with a wait in a queue. Rests come in proportion to the drives.
- The end of a trip and the start of a new one. These come in proportion to the trips that end after
  the first sensor, times the chance that the next is first read at the second. The next trip starts
  in the same zone, nearby, or anywhere.
- Two different vehicles with one id. These have any sensors and any time.

Rests and new trips have a rate for each band of pauses: up to 5 minutes, 5 to 10, 10 to 20, and so
on. Both also have a gamma factor for each pair of sensors, since they gather at a few places. The
mixture is fitted to the log by expectation-maximisation (EM).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Mask,
    Ragged,
    gamma_factor,
    high_part,
    low_part,
    places_in,
    ratio,
    sum_by,
)
from .constants import LONGEST_REST, PLACE_SHAPE, SHORTEST_STOP
from .driving_times import DrivingTimes, MovePlaces
from .roads import Moves, SensorRoads
from .sensor_pairs import number_pairs

DRIVE, REST, NEW_TRIP, OTHER_VEHICLE = range(4)
# The bands of pauses double in width. One ends at the longest rest, and the last after a year.
BAND_EDGES = np.concatenate(
    ([0], SHORTEST_STOP * 2.0 ** np.arange(5), LONGEST_REST * 2.0 ** np.arange(13))
)
BAND_WIDTHS = np.diff(BAND_EDGES)
MAY_REST = BAND_EDGES[1:] <= LONGEST_REST
MAY_END = BAND_EDGES[:-1] >= SHORTEST_STOP
ROUNDS = 20  # of EM
ROWS_AT_ONCE = 500  # of a matrix of sensors by sensors; this limits the memory


class _Known(NamedTuple):
    """What does not change for some moves while the model is fitted."""

    moves: Moves
    places: MovePlaces
    has_road: Mask
    onward: Floats  # the share of the first sensor's reads that the expected routes give this pair
    stray: Floats  # the share of all drives off those routes that would be on this pair
    next_trip: Floats  # the same for each of the three kinds of new trip


class MoveModel:
    """The model, fitted to the reads of some vehicles. Each vehicle's are in the order of time.

    `moves` holds their moves. Those at the places `doubtful` may be something else than a drive,
    and `chances` has a row for each kind and a column for each of these.
    """

    def __init__(self, roads: SensorRoads, sensors: Ragged, time: Floats) -> None:
        self.roads = roads
        self.moves = Moves.within(sensors, time)
        moves = self.moves
        size = len(roads)
        self._reads = np.bincount(sensors.values, minlength=size) + 1.0
        self._firsts = np.bincount(sensors.values[sensors.bounds[:-1]], minlength=size) + 0.5
        self._lasts = np.bincount(sensors.values[sensors.bounds[1:] - 1], minlength=size) + 0.5

        too_fast = roads.too_fast(moves)
        road = np.nan_to_num(roads.seconds[moves.first, moves.second], posinf=-np.inf)
        doubtful = too_fast | (moves.seconds > road + SHORTEST_STOP) | (moves.first == moves.second)
        self.doubtful = np.flatnonzero(doubtful)
        self._times = DrivingTimes(roads, moves, doubtful)
        self._fit(moves.take(self.doubtful), too_fast[self.doubtful])

    def _nearness(self, seconds: Floats) -> Floats:
        """Return a weight that falls with the time of a road, and is 0 where none leads."""
        usual = self.roads.usual
        return 1 / (1 + np.nan_to_num(seconds, nan=usual, posinf=np.inf) / usual) ** 4

    def _count_trip_ends(self, moves: Moves, pauses: Mask) -> None:
        """Count where trips start and end, if the moves that are marked as `pauses` all end one."""
        size = len(self.roads)
        self._starts = self._firsts + sum_by(moves.second, pauses, size)
        self._ends = self._lasts + sum_by(moves.first, pauses, size)
        weights = np.column_stack((self._reads, self._starts))
        blocks = range(0, size, ROWS_AT_ONCE)
        self._all_near = np.vstack(
            [self._nearness(self.roads.seconds[at : at + ROWS_AT_ONCE]) @ weights for at in blocks]
        )

    def _known(self, moves: Moves, places: MovePlaces) -> _Known:
        roads = self.roads
        keys, which = number_pairs(moves.first, moves.second, len(roads))
        first, second = high_part(keys), low_part(keys)
        near = self._nearness(roads.seconds[first, second])
        stray = ratio(near * self._reads[second], self._all_near[first, 0])
        stray *= self._reads[first] / self._reads.sum()

        onward = roads.onward_share(first, second)
        same_zone = onward  # with no zones, the next trip goes on like the other traffic
        if roads.zones:
            ending, starting = roads.zones
            same_zone = np.asarray(ending[first].multiply(starting[second]).sum(axis=1)).ravel()
        nearby = ratio(near * self._starts[second], self._all_near[first, 1])
        anywhere = self._starts[second] / self._starts.sum()
        next_trip = np.array([same_zone, nearby, anywhere]) * self._ends[first] / self._ends.sum()
        return _Known(
            moves=moves,
            places=places,
            has_road=roads.has_road(first, second)[which],
            onward=onward[which],
            stray=stray[which],
            next_trip=next_trip[:, which],
        )

    def _expected_drives(self, known: _Known, own: Floats | float) -> Floats:
        """Return the drives between the sensors of some moves, without the moves' `own` part."""
        drives = np.maximum(self._drives[known.places.pair] - own, 0)
        drives += self._route_weight[known.moves.first] * known.onward + self._strays * known.stray
        return drives * known.has_road

    def _intensities(self, known: _Known, own: Floats) -> tuple[Floats, Ints]:
        """Return how many such moves of each kind to expect per second, and each move's band.

        The rows are the drive, the rest, the three kinds of new trip, and the other vehicle. A move
        of the fit must not explain itself, so its `own` chances are left out of its pair's counts.
        """
        moves = known.moves
        places = known.places
        pair = known.places.pair
        median = self._times.median(places)
        pause = moves.seconds - median * known.has_road
        band = np.clip(BAND_EDGES.searchsorted(pause, "right") - 1, 0, len(BAND_WIDTHS) - 1)
        per_second = (pause >= 0) / BAND_WIDTHS[band]

        drives = self._expected_drives(known, own[DRIVE] + own[REST])
        driving = drives * self._times.density(places, median, moves.seconds) * MAY_REST[band]

        long = band > 0  # short waits are everywhere, and tell nothing of the places for a rest
        found = np.maximum(self._rests[pair] - own[REST], 0)
        factor = gamma_factor(PLACE_SHAPE, found, drives * self._rest_rate[1:].sum())
        resting = drives * self._rest_rate[band] * per_second * np.where(long, factor, 1)

        short = MAY_REST[band]  # the places of short stops are not those of nights
        due = self._trip_rate[:, MAY_REST].sum(axis=1) @ known.next_trip
        found = np.maximum(self._stops[pair] - own[NEW_TRIP] * short, 0)
        factor = np.where(short, gamma_factor(PLACE_SHAPE, found, due), 1)
        ending = known.next_trip * self._trip_rate[:, band] * per_second * factor

        by_chance = self._reads[moves.first] * self._reads[moves.second] / self._reads.sum() ** 2
        other = self._others * by_chance * SHORTEST_STOP / (moves.seconds + SHORTEST_STOP) ** 2
        return np.vstack((driving, resting, ending, other)), band

    def _set_rates(self, known: _Known, chances: Floats, band: Ints, trusted: Floats) -> None:
        """Take the M step. `chances` has the rows of `_intensities`.

        A drive counts for the driving times only as far as it is `trusted`.
        """
        driving, resting, *ending, other = chances
        pair = known.places.pair
        pairs = len(self._times.pairs) + 1
        bands = len(BAND_WIDTHS)
        timed = driving * trusted
        self._times.fit(timed)
        self._drives = self._times.drives + sum_by(pair, resting + driving - timed, pairs)
        self._route_weight = np.ones(len(self.roads))
        off_route = places_in(self.roads.pairs, self._times.pairs) < 0
        self._strays = np.minimum(self._drives[:-1], 1)[off_route].sum() + 1

        # A band's first move is not counted, so that a kind which the log lacks dies out.
        found = np.array([sum_by(band, kind, bands) for kind in (resting, *ending)])
        found = np.maximum(found - 1, 0) + 0.1
        self._rest_rate = MAY_REST * found[0] / (self._drives.sum() + 10)
        self._trip_rate = MAY_END * found[1:]
        self._rests = sum_by(pair, resting * (band > 0), pairs)
        self._stops = sum_by(pair, sum(ending) * MAY_REST[band], pairs)
        self._others = other.sum() + 0.5

    def _fit(self, moves: Moves, too_fast: Mask) -> None:
        places = self._times.doubtful
        count = len(moves.first)
        median = self._times.median(places)
        paused = moves.seconds > 2 * median + SHORTEST_STOP
        off_route = self.roads.onward_share(moves.first, moves.second) == 0
        self._count_trip_ends(moves, (paused & off_route) | (moves.seconds > median + LONGEST_REST))
        known = self._known(moves, places)

        # Between some sensors all vehicles have stopped, and these must not pass for a slow road.
        # So a slow move shows a driving time only as far as its pair's moves are explained: by the
        # expected routes, or by vehicles that drove there without delay.
        of_pair = self._times.moves[places.pair]
        quick = of_pair - np.bincount(places.pair)[places.pair]
        expected = known.onward * self._reads[moves.first]
        trusted = np.minimum((expected + quick) / of_pair, 1) * ~too_fast

        # EM starts from the expected routes, and from few pauses of every kind.
        pairs = len(self._times.pairs) + 1
        guess = paused.sum() / len(BAND_WIDTHS) + 0.5
        self._drives, self._rests, self._stops = np.zeros((3, pairs))
        self._route_weight = self._reads.astype(float)
        self._strays = 0.05 * len(self.moves.first) + 1
        self._rest_rate = MAY_REST * guess / (len(self.moves.first) + 10)
        self._trip_rate = MAY_END * np.full((3, 1), guess / 3)
        self._others = 1.0
        self.chances = np.zeros((4, count))
        for _ in range(ROUNDS):
            intensities, band = self._intensities(known, self.chances)
            chances = intensities / intensities.sum(axis=0)
            self._set_rates(known, chances, band, trusted)
            self.chances = _by_kind(chances)
        self.pauses = moves.seconds - self._times.median(places) * known.has_road

    def driving_seconds(self, moves: Moves) -> Floats:
        """Return the median time of a drive, for the sensors and the start of some moves."""
        return self._times.median(self._times.places_of(moves))

    def densities(self, moves: Moves) -> Floats:
        """Return for each kind the chance, per second, that a read is followed by each move."""
        known = self._known(moves, self._times.places_of(moves))
        intensities = self._intensities(known, np.zeros((4, 1)))[0]
        return _by_kind(intensities) / self._reads[moves.first]

    def drive_chance(self, moves: Moves) -> Floats:
        """Return the chance that a read is followed by a drive to each move's second sensor."""
        known = self._known(moves, self._times.places_of(moves))
        return self._expected_drives(known, 0) / self._reads[moves.first]

    def start_chance(self, sensor: Ints) -> Floats:
        """Return the chance that a vehicle is first read at each of some sensors."""
        return self._firsts[sensor] / self._firsts.sum()

    def end_chance(self, sensor: Ints) -> Floats:
        """Return the chance that a read at each of some sensors is the vehicle's last."""
        return self._lasts[sensor] / self._reads[sensor]


def _by_kind(rows: Floats) -> Floats:
    """Add up the rows of the three kinds of new trip."""
    return np.vstack((rows[:2], rows[2:-1].sum(axis=0), rows[-1]))
