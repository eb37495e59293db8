"""Judge a sensor's silence by the gaps that it leaves in the trips read by other sensors.

While sensor b works, its vehicles are read at a, b and c. While it is out of order, they are read
at a and then straight at c: that is a gap. A trip's start or end may stand for a or for c.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged, offsets, pack_keys, places_in, quantiles
from ..moves.expected import SensorRoutes
from ..pairs import distinct_pairs
from .constants import (
    EDGE_READS,
    LEAST_GOING_ON,
    LEAST_LOST,
    LEAST_TELLING,
    LEAST_WITNESSES,
    MOST_MISSED,
    MOST_SKIPPED,
    RARE,
    SIGNIFICANT,
)
from .skips import padded

Span = Sequence[float]  # a start and an end


class _Neighbours:
    """The sensors before and after each read of some sequences; their ends count as `edge`."""

    def __init__(self, sequences: Ragged, edge: int) -> None:
        self.values, self.owners = padded(sequences, edge)
        # numpy sorts small integers more quickly.
        self._order = self.values.astype(np.min_scalar_type(edge)).argsort(kind="stable")
        self._bounds = offsets(np.bincount(self.values, minlength=edge + 1))

    def around(self, sensor: int, silent: Array) -> tuple[Array, Array, Array]:
        """Return the places of a sensor's reads, and of their neighbours that are not silent."""
        places = self._order[self._bounds[sensor] : self._bounds[sensor + 1]]
        before, after = places - 1, places + 1
        for _ in range(MOST_SKIPPED):
            before -= silent[self.values[before]]
            after += silent[self.values[after]]
        return places, before, after


class _Tally:
    """Counts the events of each pair of sensors between any two times.

    `rank` is the place of each event's time among the sorted `times`.
    """

    def __init__(self, first: Array, second: Array, times: Array, rank: Array) -> None:
        pairs, which = distinct_pairs(first, second)
        self._keys, self._times = pack_keys(*pairs), times
        self._sorted = np.sort(pack_keys(which, rank))

    def count(self, keys: Array, start: Array, end: Array) -> Array:
        at, ranks = places_in(self._keys, keys), map(self._times.searchsorted, (start, end))
        low, high = (self._sorted.searchsorted(pack_keys(at * (at > 0), rank)) for rank in ranks)
        return (high - low) * (at >= 0)


class _Pairs(NamedTuple):
    """The pairs of neighbours between which one sensor has read vehicles."""

    keys: Array
    through: Array  # those reads
    lag: Array  # the seconds from the neighbour's read that times a gap, to the sensor's own


class GapJudge:
    """`trips` holds each trip's sensors, and `time` the times of those reads.

    `clock` holds the sorted times of some reads, which show how busy each span of time was.
    """

    def __init__(self, trips: Ragged, time: Array, clock: Array, expected: SensorRoutes) -> None:
        self._clock, self._edge = clock, len(expected)
        self._trips, self._routes = (
            _Neighbours(sequences, self._edge) for sequences in (trips, expected.routes)
        )
        values, self._time = self._trips.values, np.insert(time, trips.bounds, clock[0])
        times, rank = np.unique(self._time, return_inverse=True)
        beside = np.where(values[:-1] == self._edge, rank[1:], rank[:-1])
        self._straight = _Tally(values[:-1], values[1:], times, beside)
        inner = values[1:-1] != self._edge
        self._by_another = _Tally(values[:-2][inner], values[2:][inner], times, rank[1:-1][inner])

        values, self._share = self._routes.values, expected.share[self._routes.owners]
        pairs, which = distinct_pairs(values[:-1], values[1:])
        self._expected = pack_keys(*pairs)
        self._expected_share = np.append(np.bincount(which, self._share[:-1]), 0)

    def _exclusive(self, sensor: int, silent: Array, keys: Array) -> Array:
        """Mark the pairs of neighbours that the expected routes join only by way of the sensor."""
        places, *sides = self._routes.around(sensor, silent)
        at = places_in(keys, pack_keys(*self._routes.values[np.array(sides)]))
        through = np.bincount(at[at >= 0], self._share[places[at >= 0]], len(keys))
        return self._expected_share[places_in(self._expected, keys)] < RARE * through

    def _gaps(self, pairs: _Pairs, span: Span) -> Array:
        """Count the gaps of the trips that would have passed the sensor in a span of time."""
        return self._straight.count(pairs.keys, span[0] - pairs.lag, span[1] - pairs.lag)

    def _extra_gaps(self, pairs: _Pairs, usual: Array, span: Span) -> Array:
        """Return the gaps beyond the `usual` ones, or none unless they are beyond chance."""
        # Another route between a pair leaves such gaps too, where its sensor misses a read.
        usual = np.maximum(usual, MOST_MISSED * self._by_another.count(pairs.keys, *span))
        extra = self._gaps(pairs, span) - usual
        return extra * (extra.sum() >= max(LEAST_WITNESSES, SIGNIFICANT * np.sqrt(usual.sum())))

    def _take_over(
        self, pairs: _Pairs, pair: Array, time: Array, edge: float, far_edge: float
    ) -> bool:
        """Tell whether, at one edge of a silence, gaps replace the sensor's reads one for one.

        Each of those reads has a `pair` and a `time`. The nearest are compared with the gaps in an
        equal time on the silence's side of the edge.
        """
        inwards = np.sign(far_edge - edge)
        away = (edge - time) * inwards
        length = min(np.sort(away[away >= 0])[:EDGE_READS].max(initial=0) + 1, abs(far_edge - edge))
        nearest, through = np.unique(pair[(away >= 0) & (away < length)], return_counts=True)
        pairs = _Pairs(pairs.keys[nearest], through, pairs.lag[nearest])
        outside, inside = (sorted([edge, edge + way * length]) for way in (-inwards, inwards))
        extra, due = self._extra_gaps(pairs, self._gaps(pairs, outside), inside), through.sum()
        return bool(np.minimum(extra, 2 * through).sum() > due / 2 and extra.sum() < 3 * due)

    def lost(self, sensor: int, silence: Span, silences: list[Span], silent: Array) -> float | None:
        """Return the reads that were lost in an outage, 0 for a lull, or None if nothing shows.

        `silences` has the times of all those of this sensor, and `silent` marks the sensors that
        share this one.
        """
        values = self._trips.values
        busy = np.diff(self._clock.searchsorted([silence, *silences])).ravel()
        level = busy[0] / max(len(self._clock) - busy[1:].sum(), 1)  # against the working time
        places, before, after = self._trips.around(sensor, silent)
        keys, pair, through = np.unique(pack_keys(values[before], values[after]), False, True, True)
        took = (
            self._time[places] - self._time[np.where(values[before] == self._edge, after, before)]
        )
        every = _Pairs(keys, through, quantiles(pair, took, len(keys), [0.5])[0])
        anyway = self._straight.count(keys, -np.inf, np.inf) - sum(
            self._gaps(every, span) for span in silences
        )
        telling = (keys != pack_keys(self._edge, self._edge)) & (through > LEAST_TELLING * anyway)
        pairs = _Pairs(*(column[telling] for column in every))

        extra, due = (
            self._extra_gaps(pairs, level * anyway[telling], silence),
            level * pairs.through.sum(),
        )
        if extra.sum() <= LEAST_GOING_ON * due:
            return 0.0 if due >= LEAST_LOST else None
        # Where other routes leave such gaps too, the gaps must begin or end with the silence.
        reads = pair[telling[pair]], self._time[places[telling[pair]]]
        if extra[self._exclusive(sensor, silent, pairs.keys)].sum() > due / 2 or any(
            self._take_over(every, *reads, *edges) for edges in (silence, silence[::-1])
        ):
            gaps = self._gaps(pairs, silence).sum() - level * anyway[telling].sum()
            return float(gaps * len(places) / pairs.through.sum())
        return None
