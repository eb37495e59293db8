"""Where a missed read shows: between two reads that no expected route has next to each other.

Three reads in a row are a triple, and a trip's start and end count as reads here. If the routes
have a, b, c and hardly ever a, c, then the trips with a, c missed b, and the others did not.
That rests on the expected routes. It is proof only where the roads leave no way round b.

On a cordon, the routes to an exit c come from many entries. A trip that was read only at c then
missed one of them, but it is not known which. Such a *shared* pass shows only the common rate.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    high_part,
    low_part,
    places_in,
    quantiles,
    sum_by,
)
from ...common.progress import Progress
from ..moves.constants import SHORTEST_STOP
from ..moves.expected import ExpectedRoutes
from ..moves.sensor_pairs import number_pairs
from ..pairs import distinct_pairs
from ..trips.model import Trips
from .constants import RARE

WAY_ROUND = 2.0  # drivers may take a road round a sensor if it is at most so many times as long
MOST_SHIFTS = 30  # the largest, whose passes are counted; a limit of time


class _Witnesses(NamedTuple):
    """The passes that are certain, if drivers keep to the expected routes."""

    sensor: Ints
    read: Mask
    in_place: Mask  # it was read between its two neighbours
    beside: Ints  # that read, or the one next to it, as a place among all reads
    triple: Ints  # as a place in `SkipFinder.ends`


def padded(sequences: Ragged, edge: int) -> tuple[Ints, Ints]:
    """Return the sequences in one array, with `edge` around each, and each value's sequence."""
    values = np.insert(sequences.values, sequences.bounds, edge)
    owners = np.arange(len(sequences)).repeat(sequences.lengths + 1)
    return values, np.append(owners, owners[-1:])


class SkipFinder:
    """`ends` holds the keys of the triples' first and last sensors.

    A pass is shared only among sensors that are all `sound`.
    """

    def __init__(self, expected: ExpectedRoutes, sound: Mask) -> None:
        self._expected = expected
        self._edge = edge = len(expected)
        share = expected.share
        values, owners = padded(expected.routes, edge)
        before = values[:-2]
        middle = values[1:-1]
        after = values[2:]
        inner = np.flatnonzero((middle != edge) & ((before != edge) | (after != edge)))
        self.ends, which = number_pairs(before[inner], after[inner], edge + 1)
        (end, between), which = distinct_pairs(which, middle[inner])
        weight = sum_by(which, share[owners[1:-1][inner]], len(end))
        at = self._find(values[:-1], values[1:])
        direct = sum_by(at[at >= 0], share[owners[:-1][at >= 0]], len(self.ends))
        total = direct + sum_by(end, weight, len(direct))
        past_sound = sum_by(end, weight * sound[between], len(direct))
        self._middle = np.full(len(self.ends) + 1, -1)  # the last is for all other pairs
        self._middle[np.flatnonzero(total - past_sound <= RARE * past_sound)] = self.shared
        certain = total[end] - weight <= RARE * weight
        self._middle[end[certain]] = between[certain]

    @property
    def shared(self) -> int:
        """The number that stands for the sensor of a shared pass."""
        return self._edge + 1

    def _find(self, first: Ints, second: Ints) -> Ints:
        """Return each pair's place in `ends`, or -1."""
        keys, which = number_pairs(first, second, self._edge + 1)
        return places_in(self.ends, keys)[which]

    def witnesses(self, trips: Ragged) -> _Witnesses:
        values, owners = padded(trips, self._edge)
        around = self._find(values[:-2], values[2:])
        due = self._middle[around]
        found = values[1:-1]
        read = np.flatnonzero((due == found) | ((due == self.shared) & (found != self._edge))) + 1
        across = self._find(values[:-1], values[1:])
        missed = np.flatnonzero(self._middle[across] >= 0)
        triple = np.append(around[read - 1], across[missed])
        places = np.append(read, missed)
        beside = places - owners[places] - (values[places] != self._edge)
        # A read that stands a few places away, as with a wrong clock, was not missed.
        displaced = np.zeros(len(missed), bool)
        for away in (-2, -1, 2, 3):
            other = np.clip(missed + away, 0, len(values) - 1)
            is_its_read = values[other] == self._middle[across[missed]]
            displaced |= is_its_read & (owners[other] == owners[missed])
        in_place = np.arange(len(triple)) < len(read)
        was_read = np.append(in_place[: len(read)], displaced)
        return _Witnesses(
            sensor=self._middle[triple],
            read=was_read,
            in_place=in_place,
            beside=beside,
            triple=triple,
        )

    def too_slow(self, witnesses: _Witnesses, time: Floats) -> Mask:
        """Mark the skips that took far longer than the passes with a read: a stop, or a detour."""
        inner = (high_part(self.ends) != self._edge) & (low_part(self.ends) != self._edge)
        within_trip = np.flatnonzero(inner[witnesses.triple])
        place = witnesses.beside[within_trip]
        read = witnesses.in_place[within_trip]
        triple = witnesses.triple[within_trip]
        took = time[place + 1] - time[place - read]
        usual = quantiles(triple[read], took[read], len(self.ends), [0.5])[0][triple]
        slow = np.zeros(len(witnesses.triple), bool)
        slow[within_trip] = ~read & (took > usual + SHORTEST_STOP) & (took > WAY_ROUND * usual)
        return slow

    def no_way_round(self, working: Mask) -> Mask:
        """Mark the triples whose ends no short road joins without passing a `working` sensor.

        Trips may start and end at any node, unless the network has centroids for that. Links that
        have no nodes show no way round.
        """
        from scipy.sparse.csgraph import dijkstra  # slow to import

        expected = self._expected
        network, cost, blocked = self._expected.roads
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
            graph = expected.roads.matrix(unread)
            arcs = expected.arcs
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


class CertainPasses(NamedTuple):
    """Groups of certain passes that are alike. Each array has an entry for each group.

    The `sensor` of shared passes is a number above those of the sensors.
    """

    sensor: Ints
    read: Ints
    proven: Ints  # no road leads round the sensor
    lone_at: Ints  # the sensor of the plate's only read; -1 if it has several
    count: Ints  # type: ignore[assignment]

    def counted(self, misread_chance: Array) -> Array:
        """Count each sensor's passes. A plate with one read is misread with its sensor's chance.

        The first row is for all passes, and the second for the proven ones. Each holds two rows:
        the passes that were read, and all of them.
        """
        genuine = self._genuine(misread_chance)
        sensors = len(misread_chance)

        def by_sensor(passes: Array) -> list[Array]:
            read = sum_by(self.sensor, passes * self.read, sensors)
            return [read[:sensors], sum_by(self.sensor, passes, sensors)[:sensors]]

        return np.array([by_sensor(genuine), by_sensor(genuine * self.proven)])

    def shared(self, misread_chance: Floats) -> Floats:
        """Return two numbers: the shared passes that were read, and all of them."""
        passes = self._genuine(misread_chance) * (self.sensor >= len(misread_chance))
        return np.array([passes @ self.read, passes.sum()])

    def _genuine(self, misread_chance: Array) -> Array:
        return self.count * (1 - np.append(misread_chance, 0)[self.lone_at])


def certain_passes(
    trips: Trips,
    shift: Ints,
    works: Mask,
    expected: ExpectedRoutes,
    outages: Sequence[tuple[int, float, float, float]],
    sound: Mask,
) -> CertainPasses:
    """Return the certain passes at the times when each sensor worked.

    Each trip is of a `shift`, or of none (-1), and `works` marks the sensors of each shift. Only a
    `sound` sensor closes a way round another.
    """
    size = np.bincount(shift + 1, minlength=2)[1:]
    found = []
    for at in np.argsort(-size)[: min(MOST_SHIFTS, np.count_nonzero(size) or 1)].tolist():
        own = trips.take(np.flatnonzero(shift == at)) if size[at] < len(shift) else trips
        finder = SkipFinder(expected.only(works[at]), sound)
        witnesses = finder.witnesses(own.sites)
        beside = witnesses.beside
        kept = ~finder.too_slow(witnesses, own.time)
        for sensor, start, end, _ in outages:
            passes = np.flatnonzero(witnesses.sensor == sensor)
            time = own.time[beside[passes]]
            kept[passes[(time >= start) & (time <= end)]] = False
        marks = (
            4 * witnesses.sensor + 2 * witnesses.read + finder.no_way_round(sound)[witnesses.triple]
        )
        lone_at = np.where(own.lone[beside], own.sites.values[beside], -1)
        (marks, lone_at), which = distinct_pairs(marks[kept], lone_at[kept] + 1)
        found.append((marks // 4, marks // 2 % 2, marks % 2, lone_at - 1, np.bincount(which)))
    return CertainPasses(*map(np.concatenate, zip(*found)))
