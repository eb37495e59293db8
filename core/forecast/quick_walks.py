"""The walks of the quick estimator (`quick_estimate.py`), which need no Markov chain.

The first read of a walk tells its origin, and the last read its destination, by the shares that the
zones have in the first and last reads of plausible routes.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..common.arrays import (
    Floats,
    Ints,
    Ragged,
    cell_matrix,
    pack_keys,
    ratio,
    sum_by,
)
from .constants import LEAST_ZONE_SHARE, SAME_STEP
from .quick_reads import possible_ends


class ReadTrips(NamedTuple):
    """The distinct sequences of reads, each with its trips, and those on unlisted routes."""

    sequences: Ragged
    trips: Floats
    strays: Floats


class Plausible(NamedTuple):
    """Routes that show where walks go, each with its OD pair and its trips."""

    passes: Ragged  # the sensors on each route
    pair: Ints
    flow: Floats


def _zone_shares(reads: Any) -> Any:
    """Turn the reads by zone (row) and sensor into shares of each sensor, less negligible ones."""
    reads = reads.tocoo()
    of_sensor, of_zone = (
        ratio(reads.data, sum_by(side, reads.data)[side]) for side in (reads.col, reads.row)
    )
    kept = np.maximum(of_sensor, of_zone) >= LEAST_ZONE_SHARE
    return cell_matrix(of_sensor[kept], (reads.row[kept], reads.col[kept]), reads.shape)


class WalkEnds:
    """The chance that a walk of each OD pair gives each sequence of reads.

    Invariant: that chance is `_by_sequence * (_arriving @ _leaving.T)[_ends] * _by_pair`. The
    columns of both matrices are a first sensor and a destination. The product is never built.
    """

    def __init__(self, reads: ReadTrips, plausible: Plausible, zones: Ints, rate: Floats) -> None:
        sequences, count, strays = reads
        sensors = len(rate)
        n_zones = int(zones.max()) + 1
        route, first, last, chance = possible_ends(plausible.passes, rate)
        expected = chance * plausible.flow[route]
        origin, dest = (
            _zone_shares(
                cell_matrix(expected, (zone[plausible.pair[route]], sensor), (n_zones, sensors))
            )
            for zone, sensor in zip(zones.T, (first, last))
        )
        # The trips between two end reads: those that were read, and those that are expected.
        read = [sequences.values[at] for at in (sequences.bounds[:-1], sequences.bounds[1:] - 1)]
        trips = cell_matrix(count, (read[0], read[1]), (sensors, sensors))
        trips += cell_matrix(expected, (first, last), trips.shape)
        keys, example, self._ends = np.unique(pack_keys(*read), True, True)

        def with_columns(rows: Any, own: Ints, step: int) -> Any:
            columns = rows.indices.astype(np.int64) * step + own.repeat(np.diff(rows.indptr))
            return sparse.csr_matrix(
                (rows.data, columns, rows.indptr), (len(own), sensors * n_zones)
            )

        first, last = (sensor[example] for sensor in read)
        self._arriving = with_columns(dest.T.tocsr()[last], first * np.int64(n_zones), 1)
        self._leaving = with_columns(origin[zones[:, 0]], zones[:, 1], n_zones)
        self._by_pair = ratio(1.0, self._leaving @ (trips @ dest.T).toarray().ravel())
        # Among the walks with its end reads, a sequence has the share that the other trips give it.
        share = strays * (1 - 1 / count) + SAME_STEP**sequences.lengths
        share /= sum_by(self._ends, strays, len(keys))[self._ends] + 1
        self._by_sequence = share * np.asarray(trips[first, last]).ravel()[self._ends]

    def expected(self, flow: Floats) -> Floats:
        """Return the walks to expect of each sequence, given those of each OD pair."""
        by_ends = self._arriving @ (self._leaving.T @ (flow * self._by_pair))
        return self._by_sequence * by_ends[self._ends]

    def observed(self, flow: Floats, count: Floats, each: Floats, power: int = 1) -> Floats:
        """Add up for each OD pair a `power` of each trip's chance to be one of its walks.

        `count` has the trips of each sequence, and `each` is 1 over the number to expect.
        """
        by_ends = sum_by(self._ends, count * (each * self._by_sequence) ** power)
        leaving, arriving = (
            part if power == 1 else part.power(power) for part in (self._leaving, self._arriving)
        )
        return (flow * self._by_pair) ** power * (leaving @ (arriving.T @ by_ends))
