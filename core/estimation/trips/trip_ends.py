"""Judge each pause: a rest within one trip, or the end of a trip and the start of the next.

The pauses are a mixture of rests and errands, which EM fits to the log:

- Rests come in proportion to the traffic that drives from the one sensor to the other, times a
  gamma factor for that place, since rests gather at a few service areas and car parks.
- Errands come in proportion to the trips that end after the first sensor, times the chance that
  the next trip is first read at the second. There are three kinds: the next trip starts on the
  spot, in the same zone, or anywhere. Places have a factor for errands too.

Each kind has its own rate for pauses of 5 to 10 minutes, of 10 to 20, and so on. A vehicle that
turns back speaks for the end of a trip; any way that is longer than the shortest counts as that.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import Array, Ragged, gamma_factor, pack_keys, places_in, ratio
from ..moves.expected import SensorRoutes
from ..moves.road_times import SensorTimes
from .constants import (
    LEAST_STOP,
    LEAST_TURNING,
    LONGEST_REST,
    PAUSE_ITERATIONS,
    PLACE_SHAPE,
)
from .pauses import Pauses


def _turns_back(
    sensor: Array, start: Array, before: Array, end: Array, roads: SensorTimes
) -> Array:
    """Tell whether the way from the read `start` to the read `end` is a detour by way of a move."""
    stops = sensor[start], sensor[before], sensor[before + 1], sensor[end]
    legs = [np.where(a == b, 0, roads.shortest[a, b]) for a, b in zip(stops, stops[1:])]
    direct = roads.shortest[stops[0], stops[3]] * (1 + 1e-3)  # with room for rounding
    return (sum(legs) > direct) | (stops[0] == stops[3])


def _from_same_zone(expected: SensorRoutes, first: Array, second: Array) -> Array:
    """Return the chance that a trip from the zone after `first` is first read at `second`."""
    origins, destinations = expected.end_zones
    leaving = origins.multiply(expected.first_reads[:, None]).tocsr()
    leaving = leaving @ sparse.diags(ratio(1.0, np.asarray(leaving.sum(axis=0)).ravel()))
    return np.asarray(destinations[first].multiply(leaving[second]).sum(axis=1)).ravel()


def _from_nearby(
    seconds: Array, step: float, starting: Array, first: Array, second: Array
) -> Array:
    """The same for a trip from right after `first`, if sensors are about `step` seconds apart."""
    rows, row = np.unique(first, return_inverse=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        nearness = np.nan_to_num(np.exp(-seconds[rows] / step))
    return ratio(nearness[row, second] * starting[second], (nearness @ starting)[row])


def _place_factor(place: Array, found: Array, due: Array) -> Array:
    """Return the Poisson-gamma estimate of each pause's place, from the other pauses there."""
    return gamma_factor(PLACE_SHAPE, np.bincount(place, found)[place] - found, due)


class _Mixture:
    """Per pause: the traffic `through` its place, the exposure to `errands`, and if it `turned`."""

    def __init__(
        self, sensors: Ragged, pauses: Pauses, expected: SensorRoutes, roads: SensorTimes
    ) -> None:
        sensor, before = sensors.values, pauses.before
        legs = Ragged(np.union1d(sensors.bounds, before + 1), sensor)  # the drives between pauses
        leg, starts, ends = legs.owners, legs.bounds[:-1], legs.bounds[1:] - 1
        self.turned = _turns_back(sensor, starts[leg[before]], before, ends[leg[before + 1]], roads)
        drives = legs.steps
        some = drives[:: len(drives) // 100_000 + 1]
        turning = _turns_back(sensor, starts[leg[some]], some, ends[leg[some]], roads)
        self.usual_turning = (turning.sum() + 0.5) / (len(some) + 1)

        first, second = sensor[before], sensor[before + 1]
        keys, self.place = np.unique(pack_keys(first, second), return_inverse=True)
        known = places_in(keys, pack_keys(sensor[drives], sensor[drives + 1]))
        # A pair that nobody drove without a pause may still be driven, above all on a route.
        self.through = np.bincount(known[known >= 0], minlength=len(keys))[self.place]
        self.through = self.through + np.where(roads.on_route(first, second), 0.5, 0.05)
        self.drives = len(drives) + 1
        ending, starting = (
            np.bincount(sensor[at], minlength=len(expected)) for at in (ends, starts)
        )
        step = np.nanmedian(roads.shortest[sensor[some], sensor[some + 1]]) if len(some) else np.nan
        next_starts = (
            _from_same_zone(expected, first, second),
            _from_nearby(roads.shortest, step, starting, first, second),
            starting[second] / len(legs),
        )
        self.errands = ending[first] * np.array(next_starts) / len(legs)

    def fit(self, chosen: Array, band: Array, with_rests: bool) -> tuple[Array, float]:
        """Fit the mixture to some pauses, each in a `band` of lengths.

        Return each one's chance of being a rest, and the logarithm of the likelihood.
        """
        turned, through, clear = self.turned[chosen], self.through[chosen], 1 * (band > 0)
        place = 2 * self.place[chosen] + clear  # slow driving has places of its own
        resting = np.where(turned, self.usual_turning, 1 - self.usual_turning) * with_rests
        exposures = self.errands[:, chosen]
        driven, chances = 1 * (through >= 1), np.full((4, len(chosen)), 1 / 4)
        for _ in range(PAUSE_ITERATIONS):
            rates = np.array([np.bincount(band, kind)[band] + 0.5 for kind in chances])
            due = np.bincount(clear, chances[0])[clear] * through / self.drives
            factor = _place_factor(place, chances[0], due)
            due = sum(
                np.bincount(clear, kind)[clear] * exposure
                for kind, exposure in zip(chances[1:], exposures)
            )
            errands = rates[1:] * _place_factor(place, 1 - chances[0], due)
            # Trips that end and start on the way of through traffic turn back less than others.
            ended = 1 - chances[0]
            turning = (np.bincount(driven, ended * turned) + 1) / (np.bincount(driven, ended) + 2)
            turning = np.maximum(turning, LEAST_TURNING)
            ending = np.where(turned, turning[driven], 1 - turning[driven]) * exposures * errands
            chances = np.vstack((resting * rates[0] * factor * through / self.drives, ending))
            likelihood = chances.sum(axis=0)
            chances /= likelihood
        return chances[0], float(np.log(likelihood).sum())


class Verdicts(NamedTuple):
    """For each pause: whether a trip ends there, and whether the vehicle went on in its direction.

    Only the model tells a rest from an errand where a vehicle goes on.
    """

    ends_trip: Array
    goes_on: Array


def judge_pauses(
    sensors: Ragged, pauses: Pauses, expected: SensorRoutes, roads: SensorTimes
) -> Verdicts:
    """Decide which pauses end a trip. `sensors` holds the reads of each vehicle."""
    ends_trip = np.ones(len(pauses.before), bool)
    if not len(ends_trip):
        return Verdicts(ends_trip, ends_trip)
    mixture = _Mixture(sensors, pauses, expected, roads)
    no_road = np.isinf(
        roads.shortest[sensors.values[pauses.before], sensors.values[pauses.before + 1]]
    )
    mixture.through[no_road] = 0
    short = np.flatnonzero(pauses.seconds <= LONGEST_REST)
    band = np.log2(pauses.seconds[short] / LEAST_STOP).astype(int)
    band = np.where(pauses.clear[short], band + 1, 0)  # slow driving counts as a kind of rest
    (rest, with_rests), (_, without) = (
        mixture.fit(short, band, allowed) for allowed in (True, False)
    )
    # By Schwarz's criterion, a log has rests only if they explain more than their rates cost.
    if with_rests > without + len(np.unique(band)) * np.log(len(band) + 1) / 2:
        ends_trip[short] = rest < 0.5
    ends_trip &= pauses.clear | mixture.turned
    goes_on = pauses.clear & ~no_road & ~mixture.turned & (pauses.seconds <= LONGEST_REST)
    return Verdicts(ends_trip, goes_on)
