"""Test whether the matches of a log are those of real vehicles, or arise by chance.

If many vehicles share an id, as with shortened or masked plates, their reads match by chance. The
test shuffles the ids within each sensor, and matches the reads again. Real trips do not survive
that, while chance gives as many matches as before. Chance also gives moves that are faster
than the roads allow, or than any vehicle is in a straight line.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask, Ragged, quantiles
from ...common.language import tr
from ...geometry.space import Space
from .constants import FASTEST, MOST_SAMPLED_READS, TIME_ERROR
from .model import MoveModel
from .roads import Moves

LEAST_MOVES = 100  # for the test; fewer show nothing
MOST_BY_CHANCE = 0.5  # a log fails if shuffled ids give more than this share of its matches
MOST_TOO_FAST = 0.2  # it also fails if more than this share of its moves are too fast
TOP_SPEED = 300 / 3.6  # metres per second


class Discs(NamedTuple):
    """For each sensor, a centre and a radius in metres within which it stands; NaN if unknown."""

    centre: Floats
    radius: Floats

    @classmethod
    def around(cls, points: Sequence[Floats], space: Space) -> Discs:
        """Return the discs round some points of each sensor. The CRS must be known."""
        centre = np.full((len(points), 3), np.nan)
        radius = np.zeros(len(points))
        known = [at for at, own in enumerate(points) if len(own) and np.isfinite(own).all()]
        xy = np.vstack([np.zeros((0, 2)), *(points[at] for at in known)])
        if known and space.lon_lat(xy) is not None:
            ends = np.cumsum([len(points[at]) for at in known])[:-1]
            for at, own in zip(known, np.split(space.metric(xy), ends)):
                centre[at] = own.mean(axis=0)
                radius[at] = np.linalg.norm(own - centre[at], axis=1).max()
        return cls(centre, radius)

    def too_fast(self, moves: Moves) -> Mask:
        """Mark the moves that no vehicle could make even in a straight line."""
        metres = np.linalg.norm(self.centre[moves.first] - self.centre[moves.second], axis=1)
        metres -= self.radius[moves.first] + self.radius[moves.second]
        return metres > TOP_SPEED * (moves.seconds + TIME_ERROR)


class ChanceTest(NamedTuple):
    """Each is a share of the moves from one sensor to another, or NaN if they are too few."""

    matched: float = np.nan  # these take about the driving time
    shuffled: float = np.nan  # the same with shuffled ids; NaN if the survey is too short to tell
    too_fast: float = np.nan

    @property
    def warning(self) -> str:
        """The warning for a log that fails the test. It is empty for any other."""
        if self.shuffled > MOST_BY_CHANCE * self.matched:
            return tr(
                "The matches in this log may be mostly chance. With the vehicle ids shuffled, the "
                "reads still give {:.0%} as many drives between the sensors. Many vehicles "
                "probably share an id, as with masked or shortened plates, or the column of the "
                "ids is wrong (--vehicle-field). Do not rely on the trips, flows or travel times.",
                self.shuffled / self.matched,
            )
        if self.too_fast > MOST_TOO_FAST:
            return tr(
                "Many matches in this log may be chance: {:.0%} of the moves between sensors are "
                "faster than any vehicle. Check that each id is that of one vehicle, and that the "
                "times and the places of the sensors are right. Until then, do not rely on the "
                "trips, flows or travel times.",
                self.too_fast,
            )
        return ""


def _between_sensors(sensors: Ragged, time: Floats, model: MoveModel) -> tuple[Moves, Floats]:
    """Return the moves from one sensor to another, and the median driving time of each."""
    moves = Moves.within(sensors, time)
    moves = moves.take(moves.first != moves.second)
    return moves, model.driving_seconds(moves)


def _matches(moves: Moves, median: Floats) -> Mask:
    """Mark the moves that take between half and twice the driving time."""
    not_too_fast = moves.seconds + TIME_ERROR >= FASTEST * median
    return not_too_fast & (FASTEST * moves.seconds <= median + TIME_ERROR)


def chance_test(sensors: Ragged, time: Floats, model: MoveModel, discs: Discs) -> ChanceTest:
    """Test a log. `sensors` holds the reads of each id, in the order of time."""
    every = len(time) // MOST_SAMPLED_READS + 1
    reads = Ragged(sensors.bounds, np.arange(len(time))).take(np.arange(0, len(sensors), every))
    sensor = sensors.values[reads.values]
    time = time[reads.values]
    moves, median = _between_sensors(Ragged(reads.bounds, sensor), time, model)
    if len(median) < LEAST_MOVES:
        return ChanceTest()
    matches = _matches(moves, median)
    # Reads with the same time may only be rounded to the minute.
    is_too_fast = model.roads.too_fast(moves) | discs.too_fast(moves)
    too_fast = float(np.mean(is_too_fast & (moves.seconds > 0)))

    # In a survey that is hardly longer than a drive, any two reads are about a drive apart.
    early, late = quantiles(sensor, time, len(model.roads), [0.1, 0.9])
    telling = (late - early)[moves.first] > 5 * median
    if 2 * telling.sum() < len(telling) or not matches.any():
        return ChanceTest(matches.mean(), np.nan, too_fast)
    shuffled = time.copy()
    luck = np.random.default_rng(0).random(len(time))
    shuffled[sensor.argsort(kind="stable")] = time[np.lexsort((luck, sensor))]
    order = np.lexsort((shuffled, reads.owners))
    again = _between_sensors(Ragged(reads.bounds, sensor[order]), shuffled[order], model)
    return ChanceTest(matches.mean(), _matches(*again).sum() / len(matches), too_fast)
