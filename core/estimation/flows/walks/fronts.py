"""Plan the order in which the states of the Markov chain are eliminated.

This is the analysis of the multifrontal method. The states are divided into small groups, which
form a tree. A group's *front* holds its own states, and all states, sources and targets that are
joined to them once the groups below it are gone. Roads are local, so most fronts are small. The
plan depends only on which moves exist, so it serves for all rounds of a fit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....common.arrays import Floats, Ints, adjacency, offsets

# A group has at least so many states, and as many as it has neighbours. Smaller groups need less
# arithmetic, and more calls of numpy.
LEAST_GROUP = 40


class StateGroups(NamedTuple):
    """The states in the order of elimination. Group `i` has those from `bounds[i]` on."""

    place: Ints  # per state
    bounds: Ints


def groups_of(moves: tuple[Ints, Ints], size: int) -> StateGroups:
    """Group the states, by cutting the elimination tree of a minimum degree order into pieces."""
    from scipy.sparse.linalg import splu  # slow to import

    # Only the order and the pattern of this factorisation are used.
    joined = adjacency(np.append(*moves), np.append(*moves[::-1]), size)
    matrix = sparse.diags(joined @ np.ones(size) + 1e-6) - joined
    factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    lower = sparse.tril(factors.L, -1, "csc")
    lower.sort_indices()
    neighbours = np.diff(lower.indptr)
    parent = np.full(size, size)
    parent[neighbours > 0] = lower.indices[lower.indptr[:-1][neighbours > 0]]
    roots = np.flatnonzero(neighbours == 0)
    parent[roots[:-1]] = roots[1:]  # so that small separate networks share a group

    members = [1] * (size + 1)
    joins = list(range(size))
    enough = np.maximum(neighbours, LEAST_GROUP).tolist()
    for state, above in enumerate(parent[:-1].tolist()):
        if members[state] < enough[state]:
            members[above] += members[state]
            joins[state] = above
    for state in reversed(range(size)):
        joins[state] = joins[joins[state]]
    group = np.unique(joins, return_inverse=True)[1][factors.perm_c]
    return StateGroups(group.argsort(kind="stable").argsort(), offsets(np.bincount(group)))


class Front(NamedTuple):
    """A dense part of the matrix of the moves, at the moment when a group is eliminated.

    Its rows are the group's own states, the `later` states and the `sources`. Its columns are the
    same states and the `targets`. No move leads from a source straight to a target, so it is held
    as two tables: the rows of the states, and then the rows of the sources without the targets.
    """

    own: slice  # in the order of elimination, like `later`
    later: Ints
    sources: Ints
    targets: Ints
    moves: Ints  # those that first appear in this front
    cells: Ints  # of those moves, counted through both tables
    # For each front just below: its number, and the cells here of what remains of its tables.
    below: list[tuple[int, Ints]]

    def size(self, states: int) -> int:
        """Return the number of cells in both tables, for so many of the states."""
        return states * (states + len(self.targets) + len(self.sources))

    def tables(self, cells: Floats, states: int) -> tuple[Floats, Floats]:
        """View some cells as the two tables, for so many of the states."""
        width = states + len(self.targets)
        first, second = cells[: states * width], cells[states * width :]
        return first.reshape(states, width), second.reshape(len(self.sources), states)


def fronts_of(groups: StateGroups, rows: Ints, columns: Ints) -> list[Front]:
    """Return the fronts for some moves, each after all that are below it.

    A move leads from its row to its column. The states have the first numbers, and the sources
    (rows) and targets (columns) follow them.
    """
    size = len(groups.place)
    bounds = groups.bounds.tolist()
    rows, columns = (
        np.where(ends < size, groups.place[np.minimum(ends, size - 1)], ends)
        for ends in (rows, columns)
    )
    group_of = np.arange(len(bounds) - 1).repeat(np.diff(bounds))
    first_group = group_of[np.minimum(rows, columns)]
    by_group = first_group.argsort(kind="stable")
    ends = offsets(np.bincount(first_group, minlength=len(bounds) - 1))
    fronts: list[Front] = []
    children: list[list[int]] = [[] for _ in bounds[1:]]
    for at, (start, stop) in enumerate(zip(bounds, bounds[1:])):
        moves = by_group[ends[at] : ends[at + 1]]
        row = rows[moves]
        column = columns[moves]
        lower = [fronts[i] for i in children[at]]
        states = [np.arange(start, stop), row[row < size], column[column < size]]
        states += [front.later for front in lower]
        all_rows = np.unique(np.concatenate([*states, row, *(size + f.sources for f in lower)]))
        all_columns = np.unique(
            np.concatenate([*states, column, *(size + f.targets for f in lower)])
        )
        count = int(all_rows.searchsorted(size))
        later = all_rows[stop - start : count]
        sources, targets = all_rows[count:] - size, all_columns[count:] - size
        widths = np.where(all_rows < size, len(all_columns), count)
        row_start = offsets(widths)
        cells = row_start[all_rows.searchsorted(row)] + all_columns.searchsorted(column)
        below = []
        for number, front in zip(children[at], lower):
            shared = all_rows.searchsorted(front.later)
            onward = np.append(shared, count + targets.searchsorted(front.targets))
            entering = count + sources.searchsorted(front.sources)
            tables = row_start[shared, None] + onward, row_start[entering, None] + shared
            below.append((number, np.append(*tables)))
        fronts.append(Front(slice(start, stop), later, sources, targets, moves, cells, below))
        if len(later):
            children[group_of[later[0]]].append(at)
    return fronts
