"""Decide on which arc each read was made, where a sensor watches several arcs.

A walk must leave a sensor on the arc on which it came. So the chain takes each watched arc as a
sensor of its own, which is called a station here. The stations of a trip's reads are drawn with
their chances under the route prior, by backward filtering and forward sampling.
"""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ....common.arrays import (
    NOTHING,
    Floats,
    Ints,
    Ragged,
    high_part,
    low_part,
    offsets,
    pack_keys,
    ratio,
)
from .chain import Chain


class Stations(NamedTuple):
    """A sensor's first arc has the number of the sensor. Its other arcs have higher numbers."""

    of_arc: Ints  # per open arc, or -1
    sensor: Ints  # per station

    @classmethod
    def of(cls, sensor_of_arc: Ints, sensors: int) -> Stations:
        first = np.unique(sensor_of_arc, return_index=True)[1]
        others = np.setdiff1d(np.flatnonzero(sensor_of_arc >= 0), first)
        of_arc = sensor_of_arc.copy()
        of_arc[others] = sensors + np.arange(len(others))
        return cls(of_arc, np.append(np.arange(sensors), sensor_of_arc[others]))

    @property
    def by_sensor(self) -> Ints:
        """A row for each sensor with its stations, filled up with -1."""
        order = self.sensor.argsort(kind="stable")
        count = np.bincount(self.sensor)
        table = np.full((len(count), count.max()), -1)
        sensor = self.sensor[order]
        table[sensor, np.arange(len(order)) - offsets(count)[sensor]] = order
        return table


class StationReads(NamedTuple):
    """The stations of the reads of some trips."""

    reads: Ragged
    log_chance: Floats  # per trip: of these stations, given its sensors
    impassable: Ints  # the reads to whose station no road leads from that of the read before


def _normalised(weights: Floats) -> Floats:
    return ratio(weights, weights.sum(axis=1, keepdims=True))


def _chances(chain: Chain, sequences: Ragged, options: Ints) -> tuple[Floats, Floats, Floats, Ints]:
    """Return the chances to start and to end at each station, and those of the steps.

    The third array has a square of stations for each pair of sensors. The fourth gives for each
    read the square of the step after it.
    """
    steps = sequences.steps
    square_of = np.zeros(len(sequences.values), np.int64)
    keys = pack_keys(sequences.values[steps], sequences.values[steps + 1])
    keys, square_of[steps] = np.unique(keys, return_inverse=True)
    one, two = np.broadcast_arrays(
        options[high_part(keys)][:, :, None], options[low_part(keys)][:, None, :]
    )
    real = (one >= 0) & (two >= 0)
    squares = np.zeros(one.shape)
    squares[real] = chain.gaps((one[real], two[real]))
    head, tail = chain.ends()
    return head.sum(axis=0), tail.sum(axis=1), squares, square_of


def draw_stations(reads: Ragged, stations: Stations, chain_of: Callable[[], Chain]) -> StationReads:
    """Draw the stations for some trips' sensors. `chain_of` gives the chain of the stations.

    Trips with the same sensors get evenly spaced random numbers, so that they divide among the
    stations almost exactly in proportion.
    """
    options = stations.by_sensor
    if options.shape[1] == 1:
        return StationReads(reads, np.zeros(len(reads)), np.zeros(0, np.int64))
    sequences, which = reads.distinct()
    least = NOTHING**0.25
    start, end, squares, square_of = _chances(chain_of(), sequences, options)
    option = options[sequences.values]

    # For each read and station: in proportion to the chance of the rest of the trip.
    ahead = 1.0 * (option >= 0)
    last = sequences.bounds[1:] - 1
    ahead[last] = _normalised(ahead[last] * (end[option[last]] + least))
    for back in range(1, int(sequences.lengths.max())):
        at = last[sequences.lengths > back] - back
        onward = np.einsum("ijk,ik->ij", squares[square_of[at]] + least, ahead[at + 1])
        ahead[at] = _normalised(ahead[at] * onward)

    count = np.bincount(which)
    rank = np.zeros(len(reads))
    rng = np.random.default_rng(0)
    order = np.lexsort((rng.random(len(which)), which))
    rank[order] = np.arange(len(order)) - offsets(count)[which[order]]
    number = (rank + rng.random(len(count))[which]) / count[which]
    drawn = reads.values.copy()
    log_chance = np.zeros(len(reads))
    impassable = []
    column = np.zeros(len(reads), np.int64)
    for step in range(int(reads.lengths.max())):
        trips = np.flatnonzero(reads.lengths > step)
        at = sequences.bounds[which[trips]] + step
        each = np.arange(len(trips))
        reach = squares[square_of[at - 1], column[trips]] if step else start[option[at]]
        chance = _normalised((reach + least) * ahead[at])
        below = chance.cumsum(axis=1) - chance
        column[trips] = chosen = np.where(
            (below <= number[trips, None]) & (chance > 0), np.arange(chance.shape[1]), 0
        ).max(axis=1)
        # What is left of the random number is again uniform, and serves for the next read.
        number[trips] = ratio(number[trips] - below[each, chosen], chance[each, chosen])
        log_chance[trips] += np.log(np.maximum(chance[each, chosen], NOTHING))
        drawn[reads.bounds[trips] + step] = option[at, chosen]
        impassable.append(reads.bounds[trips[(reach[each, chosen] <= NOTHING) & (step > 0)]] + step)
    return StationReads(Ragged(reads.bounds, drawn), log_chance, np.concatenate(impassable))
