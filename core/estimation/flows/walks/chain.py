"""Sums over all walks, for the fit of the Markov chain.

With P the turn chances and m the chance of passing each link unread, G = (I - P diag(m))^-1 holds
the expected unread visits to each link after each link. The chance of a sequence of reads is a
product: from the origin to the first read, from each read to the next, and on to the destination.
`elimination.py` gives these factors without forming G, or any table of links by zones.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ....common.arrays import (
    Floats,
    Ints,
    cell_matrix,
    ratio,
    sum_by,
)
from ....common.progress import Progress, Stage
from .elimination import Block, Elimination, visits_of
from .fronts import fronts_of
from .roads import TransitionCounts, WalkGraph

BLOCK_CELLS = 4_000_000  # of a table of links by some sensors or zones
# Up to about this many sensors, inverting the matrix of the moves from read to read is taken to be
# quicker than a second elimination of the arcs. Both give the same result.
FEW_SENSORS = 800


class Factors(NamedTuple):
    """The chances from which that of any sequence of reads is multiplied."""

    head: Floats  # origin x sensor: a walk starts there, and that is its first read
    gap: Floats  # per pair of sensors that was asked for: after the one, the next read is the other
    tail: Floats  # sensor x destination: after that read, the walk ends there unread
    blind: Floats  # origin x destination: a walk between them has no read
    whole: Floats  # origin x destination: a walk is between them


class Weights(NamedTuple):
    """Trips for each unit of the factors of the same name; those of `gap` are plain trips."""

    head: Floats
    gap: Floats
    tail: Floats
    blind: Floats


class UnreadMoves:
    """The moves of which the unread stretches of walks consist, for one layout of sensors.

    `sensor` is each link's sensor, or -1. A stretch leads from a source (an origin or a read) to a
    target (a destination or the next read). Of both, the zones have the first numbers. The moves
    are the turns, starts and stops with no read, the turns into a read, and the steps on from one.
    """

    def __init__(self, roads: WalkGraph, sensor: Ints) -> None:
        self.roads = roads
        self.sensor = sensor
        self.watched = np.flatnonzero(sensor >= 0)
        self.read_turns = np.flatnonzero(sensor[roads.turns[1]] >= 0)
        of_read = roads.size + roads.zones + sensor
        kinds = [
            roads.turns,
            (roads.size + roads.starts[1], roads.starts[0]),
            (roads.stops[0], roads.size + roads.stops[1]),
            (roads.turns[0][self.read_turns], of_read[roads.turns[1][self.read_turns]]),
            (of_read[self.watched], self.watched),
        ]
        self.kind_ends = np.cumsum([len(rows) for rows, _ in kinds])
        self.fronts = fronts_of(roads.groups, *map(np.concatenate, zip(*kinds)))


class Chain:
    """The Markov chain at some counts of its moves and some detection rates.

    After a sensor that watches several arcs, a walk goes on from any of them. The fit avoids that
    error: its sensors are the stations of `stations.py`.
    """

    def __init__(
        self, moves: UnreadMoves, counts: TransitionCounts, rate: Floats, progress: Progress
    ) -> None:
        roads, sensor, arcs = moves.roads, moves.sensor, moves.watched
        self._unread_moves = moves
        self.roads = roads
        self.sensors = len(rate)
        size = roads.size
        self.report_to(progress)
        leaving = sum_by(roads.turns[0], counts.turns, size)
        leaving = leaving + sum_by(roads.stops[0], counts.stops, size)
        self.chances = TransitionCounts(
            ratio(counts.turns, leaving[roads.turns[0]]),
            counts.starts / counts.starts.sum(),
            ratio(counts.stops, leaving[roads.stops[0]]),
        )
        self._start = sparse.csc_matrix((self.chances.starts, roads.starts), (size, roads.zones))
        self._stop = sparse.csc_matrix((self.chances.stops, roads.stops), (size, roads.zones))
        cells = (arcs, sensor[arcs])
        shape = (size, len(rate))
        self._share = ratio(leaving[arcs], sum_by(cells[1], leaving[arcs])[cells[1]])
        self._read = sparse.csc_matrix((rate[cells[1]], cells), shape)
        self._after = sparse.csc_matrix((self._share, cells), shape)
        self._rate = np.append(rate, 0.0)[sensor]  # per arc
        self.miss = 1 - self._rate
        self._unread = self._eliminated(self.miss)

    def _eliminated(self, miss: Floats) -> Elimination:
        roads = self.roads
        chances = self.chances
        moves = self._unread_moves
        values = [
            chances.turns * miss[roads.turns[1]],
            chances.starts * miss[roads.starts[0]],
            chances.stops,
            (chances.turns * self._rate[roads.turns[1]])[moves.read_turns],
            self._share,
        ]
        return Elimination(roads.groups, moves.fronts, np.concatenate(values), self._pass())

    def report_to(self, progress: Progress) -> None:
        """Move this progress bar from now on."""
        self._progress = progress
        self._passes = 0

    def _pass(self) -> Progress:
        """Return the next part of the bar. The number of passes is open, so the parts shrink."""
        self._passes += 1
        return Stage(self._progress, 1 - 3 / (self._passes + 2), 1 - 3 / (self._passes + 3))

    def _blocks(self, count: int) -> Iterator[slice]:
        width = max(BLOCK_CELLS // self.roads.size, 1)
        for start in self._pass().through(range(0, count, width), -(-count // width), 1):
            yield slice(start, min(start + width, count))

    def _of_reads(self, pairs: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
        return self.roads.zones + pairs[0], self.roads.zones + pairs[1]

    def _towards_reads(self, block: slice) -> Floats:
        """Return for each link the chance that the next read is at each of some sensors."""
        zones = self.roads.zones
        return self._unread.towards(slice(zones + block.start, zones + block.stop))

    def gaps(self, pairs: tuple[Ints, Ints]) -> Floats:
        """Return for each pair of sensors the chance that a read at the second comes next."""
        return self._unread.sums(self._of_reads(pairs))

    def ends(self) -> tuple[Floats, Floats]:
        """Return the factors `head` and `tail`."""
        zones = self.roads.zones
        head = Block(0, zones, (self._start.T @ self._read).toarray("C"))
        tail = Block(zones, 0, np.zeros((self.sensors, zones)))
        return self._unread.add_sums(head, self._pass()), self._unread.add_sums(tail, self._pass())

    def factors(self, pairs: tuple[Ints, Ints]) -> Factors:
        """Return the chances of the first reads, of these pairs of reads, and of the last reads."""
        zones = self.roads.zones
        sensors = self.sensors
        moves = self._unread_moves
        blind = self._sums(self._unread, 0, zones)
        head, tail = self.ends()
        # The sum from read to read is exact only if each sensor watches a single arc.
        watches_several = np.bincount(moves.sensor[moves.watched]).max(initial=0) > 1
        if sensors > FEW_SENSORS or watches_several:
            whole = self._sums(self._eliminated(np.ones(self.roads.size)), 0, zones)
            return Factors(head, self.gaps(pairs), tail, blind, whole)
        # A walk has no read, or it goes from read to read: whole = blind + head (I - gaps)^-1 tail.
        gaps = self._sums(self._unread, zones, sensors)
        whole = head @ visits_of(gaps) @ tail
        whole += blind
        return Factors(head, gaps[pairs], tail, blind, whole)

    def _sums(self, walks: Elimination, first: int, count: int) -> Floats:
        """Return the sums over the walks among some consecutive zones or reads."""
        return walks.add_sums(Block(first, first, np.zeros((count, count))), self._pass())

    def moves(self) -> Any:
        """Return the chance of entering each arc: from each arc, each origin and each read."""
        turn = cell_matrix(self.chances.turns, self.roads.turns, (self.roads.size,) * 2)
        return sparse.vstack([turn, self._start.T, self._after.T @ turn], "csr")

    def goals(self) -> Iterator[tuple[int, Floats, Floats, Floats]]:
        """Yield blocks of goals: the sensors as next reads, and after them the destinations.

        A block has the number of its first goal, and three tables with a column for each goal:
        - per arc, the chance that a walk which enters it reaches the goal with no other read;
        - per arc, the part of that chance in which it does so on this very arc;
        - per sensor, the share of the walks from a read there to the goal that enter no other arc.
        """
        miss = self.miss[:, None]
        for block in self._blocks(self.sensors):
            ahead = self._towards_reads(block)
            read = self._read[:, block].toarray("C")
            ahead *= miss
            ahead += read
            yield block.start, ahead, read, np.zeros((self.sensors, read.shape[1]))
        for block in self._blocks(self.roads.zones):
            ahead = self._unread.towards(block)
            stops = self._stop[:, block]
            at_once = ratio((self._after.T @ stops).toarray(), self._after.T @ ahead)
            ahead *= miss
            ending = (sparse.diags(self.miss) @ stops).toarray("C")
            yield self.sensors + block.start, ahead, ending, at_once

    def expected(self, pairs: tuple[Ints, Ints], weights: Weights) -> TransitionCounts:
        """Return the expected moves of some weighted walks.

        This is the E step of the chain.
        """
        roads = self.roads
        moves = self._unread_moves
        zones = self.roads.zones
        blocks = [
            Block(0, 0, weights.blind),
            Block(0, zones, weights.head),
            Block(zones, 0, weights.tail),
        ]
        each = ratio(weights.gap, self.gaps(pairs))
        uses = self._unread.uses(blocks, self._of_reads(pairs), each, self._pass())
        turns, starts, stops, read_turns, _ = np.split(uses, moves.kind_ends[:-1])
        turns[moves.read_turns] += read_turns
        arc, origin = roads.starts
        first_read = weights.head[origin, moves.sensor[arc]]
        starts += self.chances.starts * self._rate[arc] * first_read
        return TransitionCounts(turns, starts, stops)
