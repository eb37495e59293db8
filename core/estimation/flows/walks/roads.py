"""The states and moves of the Markov chain, and how often the prior expects each move.

A state is an open arc. A move is a turn from one arc to the next, a start from a zone onto an arc,
or a stop from an arc into a zone. Every legal move gets a small chance, so that any trip that the
roads allow can be explained.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....common.arrays import (
    Floats,
    Ints,
    Mask,
    Ragged,
    high_part,
    low_part,
    pack_keys,
    spans,
    sum_by,
)
from ....network.model import Network
from ....network.zones.catchments import Catchments
from ....routing.sampling import Sample
from ...pairs import distinct_pairs
from .constants import ELSEWHERE, SMOOTHING
from .fronts import StateGroups, groups_of


class TransitionCounts(NamedTuple):
    """A number for each of the turns, the starts and the stops of `WalkGraph`."""

    turns: Floats
    starts: Floats
    stops: Floats


def _parts(trips: Sample) -> Iterator[Sample]:
    """Yield some routes in consecutive parts, which are quicker to work on than the whole."""
    for start, routes in trips.routes.parts():
        some = slice(start, start + len(routes))
        yield Sample(routes, trips.origin[some], trips.dest[some])


class WalkGraph:
    """All moves that a walk may make.

    The open arcs, numbered from 0. A turn is a pair of them; a start or stop is one and a zone.

    Each is held as two arrays, sorted by their packed keys.
    """

    def __init__(self, network: Network, zones: Catchments, blocked: Mask, paths: Ragged) -> None:
        self.arcs = np.flatnonzero(network.open)
        self.size = len(self.arcs)
        self.zones = len(zones.names)
        self._number = np.cumsum(network.open, dtype=np.int64) - 1
        tail, head = network.tail[self.arcs], network.head[self.arcs]
        listed = self._distinct_moves(Sample(paths, zones.origin, zones.dest))

        def at(node_of_arc: Ints, nodes: Ints) -> tuple[Ints, Ints]:
            """Return the arcs at some nodes, and for each the place of its node."""
            order = node_of_arc.argsort(kind="stable")
            first, last = (node_of_arc[order].searchsorted(nodes, s) for s in ("left", "right"))
            return order[spans(first, last - first)], np.arange(len(nodes)).repeat(last - first)

        onward, before = at(tail, head)
        # A walk on roads that lead to no zone would never end.
        passable = ~blocked & (zones.nearest >= 0)
        banned = np.isin(pack_keys(self.arcs[before], self.arcs[onward]), network.bans)
        legal = [pack_keys(before, onward)[passable[head[before]] & ~banned]]
        at_zones = []
        for node, members in ((tail, zones.starts), (head, zones.stops)):
            arcs, place = at(node, members.values)
            at_zones.append(pack_keys(arcs, members.owners[place]))
            others = np.flatnonzero(~np.isin(node, members.values) & (zones.nearest[node] >= 0))
            legal.append(np.append(at_zones[-1], pack_keys(others, zones.nearest[node[others]])))
        self._sorted = [np.union1d(one, two) for one, two in zip(legal, listed)]
        self.turns, self.starts, self.stops = ((high_part(k), low_part(k)) for k in self._sorted)
        self.in_zone = [np.isin(keys, inside) for keys, inside in zip(self._sorted[1:], at_zones)]

    @cached_property
    def groups(self) -> StateGroups:
        """The order in which the sums over the walks eliminate the arcs."""
        return groups_of(self.turns, self.size)

    def _distinct_moves(self, trips: Sample) -> list[Ints]:
        """Return the keys of the turns, the starts and the stops that some routes make."""
        each = ([keys for keys, _ in self._moves(part)] for part in _parts(trips))
        return [np.unique(np.concatenate(keys)) for keys in zip(*each)]

    def _moves(self, trips: Sample) -> Iterator[tuple[Ints, Ints]]:
        """Yield for the turns, starts and stops their distinct keys, and which each move has."""
        routes = trips.routes
        arcs = self._number[routes.values]
        inner = routes.steps
        for first, second in (
            (arcs[:-1][inner], arcs[1:][inner]),
            (arcs[routes.bounds[:-1]], trips.origin),
            (arcs[routes.bounds[1:] - 1], trips.dest),
        ):
            pairs, which = distinct_pairs(first, second)
            yield pack_keys(*pairs), which

    def steps(self, trips: Sample) -> list[Ragged]:
        """Return each route's turns, its start and its stop. No route may be empty."""
        each = np.arange(len(trips.routes) + 1)
        places = (
            [
                known.searchsorted(keys).astype(np.int32)[which]
                for known, (keys, which) in zip(self._sorted, self._moves(part))
            ]
            for part in _parts(trips)
        )
        bounds = trips.routes.bounds - each, each, each
        return list(map(Ragged, bounds, map(np.concatenate, zip(*places))))

    def count(self, trips: Sample, flow: Floats) -> TransitionCounts:
        """Return how often some routes, each with its `flow`, make each move."""
        each = zip(self.steps(trips), self._sorted)
        return TransitionCounts(*(steps.loads(flow, len(known)) for steps, known in each))

    def smoothed(self, counts: TransitionCounts) -> TransitionCounts:
        """Add a little to the moves of one average trip, so that every legal move is possible."""
        ends = [
            count + np.where(inside, SMOOTHING / inside.sum(), ELSEWHERE / max((~inside).sum(), 1))
            for count, inside in zip(counts[1:], self.in_zone)
        ]
        return TransitionCounts(counts.turns + SMOOTHING / self.size, *ends)

    def volumes(self, counts: TransitionCounts) -> Floats:
        """Return the trips on each arc: those that turn onto it, and those that start on it."""
        turning = sum_by(self.turns[1], counts.turns, self.size)
        return turning + sum_by(self.starts[0], counts.starts, self.size)
