"""Where a missed read shows: between two reads that no expected route has next to each other.

Three reads in a row are a triple, and a trip's start and end count as reads here. If the routes
have a, b, c and hardly ever a, c, then the trips with a, c missed b, and the others did not.
That rests on the expected routes. It is proof only where the roads leave no way round b.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged, high_part, low_part, places_in, quantiles
from ...common.progress import Progress
from ..moves.expected import ExpectedRoutes
from ..moves.sensor_pairs import number_pairs
from ..pairs import distinct_pairs
from ..trips.constants import LEAST_STOP
from .constants import RARE, WAY_ROUND


class Witnesses(NamedTuple):
    """The passes that are certain, if drivers keep to the expected routes."""

    sensor: Array
    read: Array
    beside: Array  # that read, or the one next to it, as a place among all reads
    triple: Array  # as a place in `SkipFinder.ends`


def padded(sequences: Ragged, edge: int) -> tuple[Array, Array]:
    """Return the sequences in one array, with `edge` around each, and each value's sequence."""
    values = np.insert(sequences.values, sequences.bounds, edge)
    owners = np.arange(len(sequences)).repeat(sequences.lengths + 1)
    return values, np.append(owners, owners[-1:])


class SkipFinder:
    """`ends` holds the keys of the triples' first and last sensors."""

    def __init__(self, expected: ExpectedRoutes) -> None:
        self._expected, self._edge, share = expected, len(expected), expected.share
        edge = self._edge
        values, owners = padded(expected.routes, edge)
        before, middle, after = values[:-2], values[1:-1], values[2:]
        inner = np.flatnonzero((middle != edge) & ((before != edge) | (after != edge)))
        self.ends, which = number_pairs(before[inner], after[inner], edge + 1)
        (end, between), which = distinct_pairs(which, middle[inner])
        weight = np.bincount(which, share[owners[1:-1][inner]], len(end))
        at = self._find(values[:-1], values[1:])
        other = np.bincount(at[at >= 0], share[owners[:-1][at >= 0]], len(self.ends))
        other = other + np.bincount(end, weight, len(other))
        certain = other[end] - weight <= RARE * weight
        self._middle = np.full(len(self.ends) + 1, -1)  # the last is for all other pairs
        self._middle[end[certain]] = between[certain]

    def _find(self, first: Array, second: Array) -> Array:
        """Return each pair's place in `ends`, or -1."""
        keys, which = number_pairs(first, second, self._edge + 1)
        return places_in(self.ends, keys)[which]

    def witnesses(self, trips: Ragged) -> Witnesses:
        values, owners = padded(trips, self._edge)
        around = self._find(values[:-2], values[2:])
        read = np.flatnonzero(self._middle[around] == values[1:-1]) + 1
        across = self._find(values[:-1], values[1:])
        missed = np.flatnonzero(self._middle[across] >= 0)
        triple, places = np.append(around[read - 1], across[missed]), np.append(read, missed)
        beside = places - owners[places] - (values[places] != self._edge)
        return Witnesses(self._middle[triple], np.arange(len(triple)) < len(read), beside, triple)

    def too_slow(self, witnesses: Witnesses, time: Array) -> Array:
        """Mark the skips that took far longer than the passes with a read: a stop, or a detour."""
        inner = (high_part(self.ends) != self._edge) & (low_part(self.ends) != self._edge)
        within_trip = np.flatnonzero(inner[witnesses.triple])
        place, read, triple = (
            witnesses.beside[within_trip],
            witnesses.read[within_trip],
            witnesses.triple[within_trip],
        )
        took = time[place + 1] - time[place - read]
        usual = quantiles(triple[read], took[read], len(self.ends), [0.5])[0][triple]
        slow = np.zeros(len(witnesses.triple), bool)
        slow[within_trip] = ~read & (took > usual + LEAST_STOP) & (took > WAY_ROUND * usual)
        return slow

    def no_way_round(self, working: Array) -> Array:
        """Mark the triples whose ends no short road joins without passing a `working` sensor.

        Trips may start and end at any node, unless the network has centroids for that. Links that
        have no nodes show no way round.
        """
        from scipy.sparse.csgraph import dijkstra  # slow to import

        expected, (network, cost, blocked) = self._expected, self._expected.roads
        first, last = high_part(self.ends), low_part(self.ends)
        proven = (first != self._edge) & (last != self._edge)
        if network.ends is None:
            return proven
        unread = np.where((expected.of_arc >= 0) & working[expected.of_arc], np.inf, cost)
        a, c = first[proven], last[proven]
        round_ = expected.least_costs(cost / 2, unread, cost / 2, Progress())[a, c]
        through = expected.pairs.between[expected.pairs.find(a, c)]
        proven[proven] = round_ > WAY_ROUND * (
            through + expected.link_cost[np.stack([a, c])].mean(axis=0)
        )
        if blocked.any():
            graph, arcs = expected.roads.matrix(unread), expected.arcs
            watched = np.flatnonzero((expected.of_arc >= 0) & network.open)
            sides = (
                (first, last, graph, network.tail, arcs.bounds[:-1]),
                (last, first, graph.T, network.head, arcs.bounds[1:] - 1),
            )
            for edge, other, roads, node, place in sides:
                zones = np.union1d(np.flatnonzero(blocked), node[arcs.values[place]])
                reached = np.isfinite(dijkstra(roads, True, zones, min_only=True))[node[watched]]
                proven |= (edge == self._edge) & ~np.isin(other, expected.of_arc[watched[reached]])
        return proven
