"""Sum over all walks from some sources to some targets, by eliminating the states between them.

The value of a walk is the product of the values of its moves. Eliminating a group of states
replaces all walks through it by single moves between its neighbours (a Schur complement). Each
group costs a few products of small dense matrices, for all sources and targets at once. Running
the same steps backwards gives the derivative by every move.

The values are chances, so an inverse has its pivots on the diagonal and no negative term. Tiny sums
are therefore as exact as large ones.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ....common.arrays import Array, Floats, Ints, sum_by
from ....common.blas import one_blas_thread
from ....common.progress import Progress
from .fronts import Front, StateGroups

FRONTS_PER_CHECK = 32  # between two looks at the progress bar
SMALL_CELLS = 20_000
ROW_CELLS = 200_000  # of the rows of a block that are added at once, so that they stay in the cache


class Block(NamedTuple):
    """A value for each of some consecutive sources and targets, from these numbers on."""

    source: int
    target: int
    values: Floats  # in C order, so that one number names a cell


class _Eliminated(NamedTuple):
    """What the elimination of one group leaves. Walks pass only this group and earlier ones."""

    into: Floats  # from the later states and the sources, to the first visit of each own state
    within: Floats  # from each own state, to all visits of each own state
    out_of: Floats  # from each own state, to the later states and the targets


class _Overlap(NamedTuple):
    """The sources and targets that a front and a block both have."""

    rows: slice  # of `into`
    columns: slice  # of `out_of`
    block_rows: Ints
    block_columns: Ints
    width: int  # of the block

    @property
    def is_wide(self) -> bool:
        """Whether it is quicker to work on whole rows of the block than to pick its cells."""
        return 3 * len(self.block_columns) > self.width

    @property
    def cells(self) -> Ints:
        return self.block_rows[:, None] * self.width + self.block_columns

    def widened(self, out_of: Floats) -> Floats:
        """Return `out_of` with a column for every target of the block."""
        wide = np.zeros((len(out_of), self.width))
        wide[:, self.block_columns] = out_of[:, self.columns]
        return wide


def _overlap(front: Front, block: Block) -> _Overlap | None:
    height, width = block.values.shape
    top, bottom = front.sources.searchsorted((block.source, block.source + height)).tolist()
    left, right = front.targets.searchsorted((block.target, block.target + width)).tolist()
    if top == bottom or left == right:
        return None
    later = len(front.later)
    rows, columns = slice(later + top, later + bottom), slice(later + left, later + right)
    sources, targets = front.sources[top:bottom], front.targets[left:right]
    return _Overlap(
        rows=rows,
        columns=columns,
        block_rows=sources - block.source,
        block_columns=targets - block.target,
        width=width,
    )


def _table(values: Floats, row: Ints, column: Ints, shape: tuple[int, int]) -> Any:
    """Add up some values in a matrix. A small one is dense, since a sparse one is slow to make."""
    if shape[0] * shape[1] > SMALL_CELLS:
        return sparse.coo_matrix((values, (row, column)), shape)
    return sum_by(row * shape[1] + column, values, shape[0] * shape[1]).reshape(shape)


def _add_derivatives(
    shared: _Overlap, weights: Block, step: _Eliminated, by_into: Floats, by_out_of: Floats
) -> None:
    """Add what a block of weights gives to the derivatives by a step's `into` and `out_of`."""
    rows, columns = shared.rows, shared.columns
    if shared.is_wide:
        values = weights.values[shared.block_rows]
        by_into[rows] += values @ shared.widened(step.out_of).T
        by_out_of[:, columns] += (step.into[rows].T @ values)[:, shared.block_columns]
    else:
        values = weights.values.take(shared.cells)
        by_into[rows] += values @ step.out_of[:, columns].T
        by_out_of[:, columns] += step.into[rows].T @ values


def visits_of(moves: Floats) -> Floats:
    """Return (I - moves)^-1, which holds the expected visits to each state from each state."""
    # The transpose has its largest entries on the diagonal, so no rows are exchanged.
    return np.maximum(np.linalg.inv(np.eye(len(moves)) - moves.T).T, 0)


class Elimination:
    """The sums over the walks, at some `values` of the moves that the `fronts` were made for."""

    @one_blas_thread()
    def __init__(
        self, groups: StateGroups, fronts: list[Front], values: Floats, progress: Progress
    ) -> None:
        self._place = groups.place
        self._fronts = fronts
        self._values = values
        self._steps: list[_Eliminated] = []
        remains: dict[int, Array] = {}
        for at, front in enumerate(progress.through(fronts, len(fronts), FRONTS_PER_CHECK)):
            own = front.own.stop - front.own.start
            later = len(front.later)
            cells = sum_by(front.cells, values[front.moves], front.size(own + later))
            cells = cells.astype(float, copy=False)  # with no moves, numpy counts in whole numbers
            for number, places in front.below:
                cells[places] += remains.pop(number)
            states, sources = front.tables(cells, own + later)
            within = visits_of(states[:own, :own])
            into = np.concatenate((states[own:, :own], sources[:, :own]))
            out_of = within @ states[:own, own:]
            self._steps.append(_Eliminated(into, within, out_of))
            remains[at] = np.append(
                states[own:, own:] + into[:later] @ out_of,
                sources[:, own:] + into[later:] @ out_of[:, :later],
            )

    def add_sums(self, block: Block, progress: Progress) -> Floats:
        """Add to a block the sums over the walks from its sources to its targets. Return those."""
        both = zip(self._fronts, self._steps)
        flat = block.values.reshape(-1)
        for front, step in progress.through(both, len(self._fronts), FRONTS_PER_CHECK):
            if not (shared := _overlap(front, block)):
                continue
            into = step.into[shared.rows]
            if shared.is_wide:
                out_of = shared.widened(step.out_of)
                height = ROW_CELLS // shared.width + 1
                for at in range(0, len(into), height):
                    some = slice(at, at + height)
                    block.values[shared.block_rows[some]] += into[some] @ out_of
            else:
                flat[shared.cells] += into @ step.out_of[:, shared.columns]
        return block.values

    def _pairs_by_front(self, pairs: tuple[Ints, Ints]) -> Iterator[tuple[Ints, Ints, Ints]]:
        """Yield for each front, from the last, the pairs that it has, and their rows and columns.

        A front has all sources and targets of those below it, so these need look at no other pairs.
        """
        left: dict[int, Array] = {}
        every = np.arange(len(pairs[0]))
        for at in reversed(range(len(self._fronts))):
            front = self._fronts[at]
            some = left.pop(at, every)
            row = column = some = some if len(front.sources) and len(front.targets) else every[:0]
            if len(some):
                source, target = pairs[0][some], pairs[1][some]
                row, column = front.sources.searchsorted(source), front.targets.searchsorted(target)
                kept = front.sources.take(row, mode="clip") == source
                kept &= front.targets.take(column, mode="clip") == target
                later = len(front.later)
                some = some[kept]
                row = later + row[kept]
                column = later + column[kept]
            left.update((number, some) for number, _ in front.below)
            yield some, row, column

    def sums(self, pairs: tuple[Ints, Ints]) -> Floats:
        """Return the sum over the walks for each of some pairs of a source and a target."""
        found = np.zeros(len(pairs[0]))
        for step, (some, row, column) in zip(self._steps[::-1], self._pairs_by_front(pairs)):
            if len(some):
                out_of = np.ascontiguousarray(step.out_of.T)
                found[some] += np.einsum("ij,ij->i", step.into[row], out_of[column])
        return found

    def uses(
        self,
        blocks: Sequence[Block],
        pairs: tuple[Ints, Ints],
        weight: Floats,
        progress: Progress,
    ) -> Floats:
        """Return the sum of value x weight x uses of each move, over all walks.

        A walk has the weight of its source and target, in the `blocks` or among the `pairs`. The
        result is the move's value times the derivative of the weighted sum of all walks by it.
        Each table named `by_...` holds that derivative by the table of the same name.
        """
        derivative = np.zeros(len(self._values))
        by_remains: dict[int, Array] = {}
        backwards = zip(reversed(range(len(self._fronts))), self._pairs_by_front(pairs))
        for at, (some, row, column) in progress.through(
            backwards, len(self._fronts), FRONTS_PER_CHECK
        ):
            front, (into, within, out_of) = self._fronts[at], self._steps[at]
            own = len(within)
            later = len(front.later)
            by_states, by_sources = front.tables(by_remains.pop(at, np.zeros(0)), later)
            by_into = np.concatenate((by_states @ out_of.T, by_sources @ out_of[:, :later].T))
            by_out_of = into[:later].T @ by_states
            by_out_of[:, :later] += into[later:].T @ by_sources
            for block in blocks:
                if shared := _overlap(front, block):
                    _add_derivatives(shared, block, self._steps[at], by_into, by_out_of)
            if len(some):
                weights = _table(weight[some], row, column, (len(into), out_of.shape[1]))
                by_into += weights @ out_of.T
                by_out_of += (weights.T @ into).T

            cells = np.empty(front.size(own + later))
            states, sources = front.tables(cells, own + later)
            states[:own, own:] = within.T @ by_out_of
            states[:own, :own] = states[:own, own:] @ out_of.T
            states[own:, :own], states[own:, own:] = by_into[:later], by_states
            sources[:, :own], sources[:, own:] = by_into[later:], by_sources
            derivative[front.moves] = cells[front.cells]
            by_remains.update((number, cells[places]) for number, places in front.below)
        return self._values * derivative

    def towards(self, targets: slice) -> Floats:
        """Return the sums over the walks from each state to each of some targets."""
        found = np.empty((len(self._place), targets.stop - targets.start))
        for front, step in zip(self._fronts[::-1], self._steps[::-1]):
            later = len(front.later)
            np.matmul(step.out_of[:, :later], found[front.later], out=found[front.own])
            left, right = front.targets.searchsorted((targets.start, targets.stop)).tolist()
            if left < right:
                columns = front.targets[left:right] - targets.start
                found[front.own, columns] += step.out_of[:, later + left : later + right]
        return found[self._place]
