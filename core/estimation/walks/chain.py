"""Sums over all walks, by solving one sparse system.

With P the turn chances and m the chance of passing each link unread, G = (I - P diag(m))^-1 holds
the expected unread visits to each link after each link. The chance of a sequence of reads is a
product: from the origin to the first read, from each read to the next, and on to the destination.
Sensors and zones are taken a block at a time, so nothing of the size links x sensors is held.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import NOTHING, Array, ratio
from ...common.progress import Progress
from .roads import TransitionCounts, WalkGraph

BLOCK_CELLS = 500_000


class Factors(NamedTuple):
    """The chances from which that of any sequence of reads is multiplied."""

    head: Array  # origin x sensor: a walk starts there, and that is its first read
    gap: Array  # per pair of sensors that was asked for: after the one, the next read is the other
    tail: Array  # sensor x destination: after that read, the walk ends there unread
    blind: Array  # origin x destination: a walk between them has no read
    whole: Array  # origin x destination: a walk is between them

    def with_unread(self, scale: float) -> Factors:
        """Scale the chances of the walks that have no read."""
        return self._replace(blind=scale * self.blind, whole=self.whole - (1 - scale) * self.blind)


class Weights(NamedTuple):
    """Trips for each unit of the factors of the same name; those of `gap` are plain trips."""

    head: Array
    gap: Array
    tail: Array
    blind: Array


class Chain:
    """The Markov chain at some counts of its moves and some detection rates.

    `sensor` is each link's sensor, or -1. After a sensor that watches several arcs, a walk goes on
    from any of them. The fit avoids that error: its sensors are the stations of `stations.py`.
    """

    def __init__(
        self,
        roads: WalkGraph,
        counts: TransitionCounts,
        sensor: Array,
        rate: Array,
        progress: Progress,
    ) -> None:
        self.roads, self.sensors, size = roads, len(rate), roads.size
        self.report_to(progress)
        leaving = np.bincount(roads.turns[0], counts.turns, size)
        leaving = leaving + np.bincount(roads.stops[0], counts.stops, size)
        self.chances = TransitionCounts(
            ratio(counts.turns, leaving[roads.turns[0]]),
            counts.starts / counts.starts.sum(),
            ratio(counts.stops, leaving[roads.stops[0]]),
        )
        self._turn = sparse.csr_matrix((self.chances.turns, roads.turns), (size, size))
        self._start = sparse.csc_matrix((self.chances.starts, roads.starts), (size, roads.zones))
        self._stop = sparse.csc_matrix((self.chances.stops, roads.stops), (size, roads.zones))
        arcs = np.flatnonzero(sensor >= 0)
        cells, shape = (arcs, sensor[arcs]), (size, len(rate))
        share = ratio(leaving[arcs], np.bincount(cells[1], leaving[arcs])[cells[1]])
        self._read = sparse.csc_matrix((rate[cells[1]], cells), shape)
        self._after = sparse.csc_matrix((share, cells), shape)
        self._next_read = (self._turn @ self._read).tocsc()
        self.miss = np.ones(size)
        self.miss[arcs] = 1 - rate[cells[1]]
        self._unread = self._factorised(self.miss)

    def _factorised(self, miss: Array) -> Any:
        from scipy.sparse.linalg import splu  # slow to import

        # Pivots on the diagonal keep every term of a solve positive, so tiny chances are exact too.
        matrix = sparse.identity(len(miss)) - self._turn @ sparse.diags(miss)
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})

    def report_to(self, progress: Progress) -> None:
        """Move this progress bar from now on.

        The number of passes over the zones or sensors is not known, so the first fills half of it.
        """
        self._progress, self._passes = progress, 0.0

    def _blocks(self, count: int) -> Iterator[slice]:
        width = max(BLOCK_CELLS // self.roads.size, 1)
        for start in range(0, count, width):
            self._passes += width / max(count, width)
            self._progress.reach(self._passes / (self._passes + 1))
            yield slice(start, min(start + width, count))

    def _from(self, sources: Array) -> Array:
        """Return the expected unread visits to each link, after some starting weights."""
        return np.ascontiguousarray(self._unread.solve(sources, "T"))

    def _towards(self, rewards: Array) -> Array:
        """Return for each link the expected reward of the unread visits after it."""
        return np.ascontiguousarray(self._unread.solve(rewards))

    def _from_origins(self, block: slice) -> Array:
        return self._from(self._start[:, block].toarray() * self.miss[:, None])

    def _gap_blocks(
        self, pairs: tuple[Array, Array]
    ) -> Iterator[tuple[slice, Array, Array, Array]]:
        """Yield sensors, the pairs that end at them, those pairs' chances, and each link's."""
        for block in self._blocks(self.sensors):
            in_block = np.flatnonzero((pairs[1] >= block.start) & (pairs[1] < block.stop))
            if len(in_block):
                ahead = self._towards(self._next_read[:, block].toarray())
                gaps = (self._after.T @ ahead)[pairs[0][in_block], pairs[1][in_block] - block.start]
                yield block, in_block, gaps, ahead

    def gaps(self, pairs: tuple[Array, Array]) -> Array:
        """Return for each pair of sensors the chance that a read at the second comes next."""
        found = np.zeros(len(pairs[0]))
        for _, in_block, gaps, _ in self._gap_blocks(pairs):
            found[in_block] = gaps
        return found

    def factors(self, pairs: tuple[Array, Array]) -> Factors:
        """Return the chances of the first reads, of these pairs of reads, and of the last reads."""
        zones, sensors = self.roads.zones, self.sensors
        head, tail = (self._start.T @ self._read).toarray(), np.zeros((sensors, zones))
        blind, whole = np.zeros((2, zones, zones))
        free = self._factorised(np.ones(self.roads.size))
        for block in self._blocks(zones):
            behind, stops = self._from_origins(block), self._stop[:, block].toarray()
            head[block] += (self._next_read.T @ behind).T
            blind[block] = (self._stop.T @ behind).T
            tail[:, block] = self._after.T @ self._towards(stops)
            whole[:, block] = self._start.T @ free.solve(stops)
        return Factors(head, self.gaps(pairs), tail, blind, whole)

    def moves(self) -> Any:
        """Return the chance of entering each arc: from each arc, each origin and each read."""
        return sparse.vstack([self._turn, self._start.T, self._after.T @ self._turn], "csr")

    def goals(self) -> Iterator[tuple[int, Array, Array, Array]]:
        """Yield blocks of goals: the sensors as next reads, and after them the destinations.

        A block has the number of its first goal, and three tables with a column for each goal:
        - per arc, the chance that a walk which enters it reaches the goal with no other read;
        - per arc, the part of that chance in which it does so on this very arc;
        - per sensor, the share of the walks from a read there to the goal that enter no other arc.
        """
        miss = self.miss[:, None]
        for block in self._blocks(self.sensors):
            ahead = self._towards(self._next_read[:, block].toarray())
            read = self._read[:, block].toarray()
            yield block.start, miss * ahead + read, read, np.zeros((self.sensors, read.shape[1]))
        for block in self._blocks(self.roads.zones):
            stops = self._stop[:, block].toarray()
            ahead = self._towards(stops)
            at_once = ratio(self._after.T @ stops, self._after.T @ ahead)
            yield self.sensors + block.start, miss * ahead, miss * stops, at_once

    def expected(
        self, pairs: tuple[Array, Array], weights: Weights
    ) -> tuple[TransitionCounts, Array]:
        """Return the expected moves of some weighted walks, and a variance for each link.

        This is the E step of the chain. The variance is that of the link's unread passes. It takes
        the trips towards one sensor as alike, and those before the first read and after the last as
        Poisson, so it errs on the high side.
        """
        roads, miss = self.roads, self.miss[:, None]
        turns, starts, stops = (np.zeros(len(chances)) for chances in self.chances)
        variance = np.zeros(roads.size)

        def tally(behind: Array, entering: Array) -> None:
            turns[:] += np.einsum("ij,ij->i", behind[roads.turns[0]], entering[roads.turns[1]])

        def at_ends(ends: tuple[Array, Array], block: slice, values: Array, total: Array) -> None:
            in_block = np.flatnonzero((ends[1] >= block.start) & (ends[1] < block.stop))
            total[in_block] += values[ends[0][in_block], ends[1][in_block] - block.start]

        def unread(behind: Array, sources: Array, ahead: Array) -> Array:
            return np.maximum(behind - sources, 0) * ahead

        for block, in_block, gaps, ahead in self._gap_blocks(pairs):
            cells, width = (pairs[0][in_block], pairs[1][in_block] - block.start), ahead.shape[1]
            each = sparse.csr_matrix(
                (ratio(weights.gap[in_block], gaps), cells), (self.sensors, width)
            )
            sources = (self._after @ each).toarray()
            behind = self._from(sources)
            tally(behind, miss * ahead + self._read[:, block].toarray())
            passes, trips = (
                unread(behind, sources, ahead),
                np.bincount(cells[1], weights.gap[in_block], width),
            )
            variance += (passes * np.maximum(1 - passes / np.maximum(trips, NOTHING), 0)).sum(
                axis=1
            )
        for block in self._blocks(roads.zones):
            behind, head, blind = (
                self._from_origins(block),
                weights.head[block].T,
                weights.blind[block].T,
            )
            ahead = self._towards(self._next_read @ head + self._stop @ blind)
            entering = miss * ahead + self._read @ head
            tally(behind, entering)
            at_ends(roads.starts, block, entering, starts)
            stops += np.einsum("ij,ij->i", behind[roads.stops[0]], blind[roads.stops[1]])
            variance += (behind * ahead).sum(axis=1)

            sources = self._after @ weights.tail[:, block]
            behind, ahead = self._from(sources), self._towards(self._stop[:, block].toarray())
            tally(behind, miss * ahead)
            at_ends(roads.stops, block, behind, stops)
            variance += unread(behind, sources, ahead).sum(axis=1)
        return TransitionCounts(
            *(sums * chances for sums, chances in zip((turns, starts, stops), self.chances))
        ), variance
