"""The distribution of the driving time between any two sensors, at any time of the survey.

The time is log-logistic. The mean of its logarithm is that of the road's time plus four effects:
of the survey, of the pair of sensors, of the period, and of that pair in that period. Each effect
is shrunk towards zero, so a pair with few vehicles keeps the time of its road.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    high_part,
    low_part,
    pack_keys,
    places_in,
    quantiles,
    sum_by,
    take_rows,
)
from .constants import LEAST_VEHICLES, PERIOD, ROAD_SPREAD, WRONG_STAMPS
from .roads import Moves, SensorRoads
from .sensor_pairs import number_pairs

SHIFT = 10.0  # seconds added before the logarithm is taken, so that a time of 0 has one
LOGISTIC_SCALE = 3**0.5 / np.pi  # of a logistic distribution with a standard deviation of 1


class MovePlaces(NamedTuple):
    """Where some moves stand in the tables of the fit. A place is -1 if the log lacks it."""

    pair: Ints
    period: Ints
    cell: Ints  # a pair in a period
    log_road: Floats  # the logarithm of the road's time

    def take(self, chosen: Mask) -> MovePlaces:
        return take_rows(self, chosen)


def _shrunk_means(group: Ints, total: Floats, count: Floats, groups: int) -> Floats:
    """Return each group's mean, drawn towards 0. One more entry, of 0, is for unknown groups."""
    weight = sum_by(group, count, groups + 1) + LEAST_VEHICLES
    return sum_by(group, total, groups + 1) / weight


class DrivingTimes:
    """The driving times of a log. The moves that are not `doubtful` are known to be drives.

    `moves` holds the number of moves of each of the `pairs`. After each `fit`, `drives` holds that
    of the drives, and a last 0 for all other pairs.
    """

    def __init__(self, roads: SensorRoads, moves: Moves, doubtful: Mask) -> None:
        self._roads = roads
        self.pairs, pair = number_pairs(moves.first, moves.second, len(roads))
        self.moves = np.bincount(pair)
        self._periods, period = np.unique(moves.start // PERIOD, return_inverse=True)
        self._cells, cell = np.unique(pack_keys(pair, period), return_inverse=True)
        first, second = high_part(self.pairs), low_part(self.pairs)
        log_road = self._log_road(first, second)[pair]
        slower = np.log(moves.seconds + SHIFT) - log_road
        on_route = roads.onward_share(first, second) > 0

        self.doubtful = MovePlaces(pair, period, cell, log_road).take(doubtful)
        self._doubtful_slower = slower[doubtful]
        self._certain = self._sums(cell[~doubtful], slower[~doubtful], 1.0)

        # The fit starts from each period's median, so that a jam is not taken for many stops.
        some = np.flatnonzero(on_route[pair])
        some = some[:: len(some) // 200_000 + 1]
        size = len(self._periods) + 1
        count = np.bincount(period[some], minlength=size)
        median = np.nan_to_num(quantiles(period[some], slower[some], size, [0.5])[0])
        self._of_period = np.where(count >= LEAST_VEHICLES, median, 0)
        self._of_pair = np.zeros(len(self.pairs) + 1)
        self._of_cell = np.zeros(len(self._cells) + 1)
        self._spread = np.full(len(self.pairs) + 1, ROAD_SPREAD)
        self.drives = np.zeros(len(self.pairs) + 1)

    def _log_road(self, first: Ints, second: Ints) -> Floats:
        seconds = self._roads.known_seconds(first, second)
        return np.log(np.nan_to_num(seconds, nan=self._roads.usual) + SHIFT)

    def _sums(self, cell: Ints, slower: Floats, weight: Floats | float) -> Array:
        """Return for each cell the number of drives, and the sums of `slower` and of its square."""
        terms = (weight * slower**power for power in range(3))
        return np.array([sum_by(cell, term, len(self._cells)) for term in terms])

    def fit(self, weight: Floats) -> None:
        """Fit the effects and the spreads. Each doubtful move counts with its `weight`."""
        doubtful = self._sums(self.doubtful.cell, self._doubtful_slower, weight)
        count, total, squares = self._certain + doubtful
        pair, period = high_part(self._cells), low_part(self._cells)
        pairs = len(self.pairs)
        periods = len(self._periods)

        of_survey = total.sum() / (count.sum() + 1)
        mean = np.full(len(count), of_survey)
        self._of_pair = _shrunk_means(pair, total - count * mean, count, pairs)
        mean += self._of_pair[pair]
        of_period = _shrunk_means(period, total - count * mean, count, periods)
        self._of_period = of_survey + of_period
        mean += of_period[period]
        self._of_cell = np.append((total - count * mean) / (count + LEAST_VEHICLES), 0)
        mean += self._of_cell[:-1]

        scatter = sum_by(pair, squares - 2 * mean * total + count * mean**2, pairs + 1)
        self.drives = sum_by(pair, count, pairs + 1)
        self._spread = np.sqrt((scatter + ROAD_SPREAD**2) / (self.drives + 1))

    def places_of(self, moves: Moves) -> MovePlaces:
        pair = places_in(self.pairs, pack_keys(moves.first, moves.second))
        period = places_in(self._periods, moves.start // PERIOD)
        known = (pair >= 0) & (period >= 0)
        cell = np.where(known, places_in(self._cells, pack_keys(pair * known, period * known)), -1)
        return MovePlaces(pair, period, cell, self._log_road(moves.first, moves.second))

    def median(self, places: MovePlaces) -> Floats:
        """Return the median driving time of some moves, in seconds."""
        effects = self._of_pair[places.pair] + self._of_period[places.period]
        return np.exp(places.log_road + effects + self._of_cell[places.cell]) - SHIFT

    def density(self, places: MovePlaces, median: Floats, seconds: Floats) -> Floats:
        """Return the chance, per second, that a drive takes so many `seconds`.

        A few reads have a wrong time stamp, so any time under the median has some chance.
        """
        scale = LOGISTIC_SCALE * self._spread[places.pair]
        tail = np.exp(-np.abs(np.log((seconds + SHIFT) / (median + SHIFT))) / scale)
        driving = tail / (1 + tail) ** 2 / scale / (seconds + SHIFT)
        return driving + WRONG_STAMPS * (seconds < median) / (median + SHIFT)
