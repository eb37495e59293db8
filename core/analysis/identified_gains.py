"""Keep the gain of each link while sensors are added, for the objectives `paths` and `flow`.

It gives the same gains as a `Partition` does with the objective `Identified`, where the order of
reads is not used. It is much quicker, because a new sensor costs work only for the smaller half of
each group that it divides.

An entry is a path and a link that it passes. A cell holds the entries of one group on one link. A
sensor on a link would identify a path in two cases: the path is alone in its cell, or it is the
only one of its group that is not in the cell. Both show in sums of codes. Among n paths, path p has
the code n + p, so a sum from n to 2n - 1 is the code of a single path.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import (
    Array,
    Floats,
    Ints,
    offsets,
    rows_of,
    spans,
    sum_by,
)
from ..solvers.kernels.instance import Instance
from ..solvers.kernels.objectives import Identified
from ..solvers.kernels.refinement import GroupRanges


class IdentifiedGains:
    """The `gain` of each link in a layout that starts empty and grows.

    Invariants: `_cell_sum[_cell[e]]` is the sum of the codes in the cell of entry e, and
    `_group_sum[s]` is that of the group whose range starts at s.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._links = rows_of(instance.incidence)
        self._n = n = len(instance.paths)
        self._lengths = self._links.lengths.astype(np.intp)
        self._value = Identified(instance).value_if_alone
        self._ranges = GroupRanges(np.arange(n), np.array([0, n]))
        codes = n + np.arange(n, dtype=np.int64)
        self._group_sum = np.full(n, codes.sum())
        # At first there is one group, so a cell is a link. No cell ever becomes empty.
        self._cell = self._links.values.astype(np.int32)
        self._cells = instance.n_links
        self._cell_sum = np.zeros(self._cells + len(self._cell), np.int64)
        self._cell_sum[: self._cells] = [codes[paths].sum() for paths in instance.paths_over]
        self._some_entry = np.zeros(len(self._cell_sum), np.int32)  # scratch space, by cell
        self.gain = self._value(self._cell_sum[: self._cells])
        self.gain += self._gain_off_link(np.array([0]), np.array([n]))

    def _entries(self, paths: Ints) -> tuple[Ints, Ints]:
        """Return the entries of some paths, and how many each path has."""
        lengths = self._lengths.take(paths)
        return spans(self._links.bounds.take(paths), lengths), lengths

    def _by_link(self, entries: Ints, terms: Floats) -> Array:
        return sum_by(self._links.values.take(entries), terms, self._instance.n_links)

    def _gain_off_link(self, start: Ints, size: Ints) -> Array:
        """Return each link's gain from the paths that alone in these groups do not pass it.

        Such a link lies on the group's first path or, if that is the one to miss it, on the second.
        A group of one path is identified already, so the gain of its cells is taken back here.
        """
        order = self._ranges.order
        several = size > 1
        first = order.take(start)
        total = self._group_sum.take(start)
        entries, lengths = self._entries(first)
        rest = np.where(several, total, 2 * total).repeat(lengths) - self._sums_at(entries)
        terms = self._value(rest) * np.where(several, 1.0, -1.0).repeat(lengths)
        gain = self._by_link(entries, terms)
        first, total = first[several], total[several]
        entries, lengths = self._entries(order.take(start[several] + 1))
        without_first = (total - (self._n + first)).repeat(lengths)
        missed = (without_first == self._sums_at(entries)).nonzero()[0]
        values = self._instance.path_value.take(first).repeat(lengths)
        return gain + self._by_link(entries.take(missed), values.take(missed))

    def _sums_at(self, entries: Ints) -> Ints:
        return self._cell_sum.take(self._cell.take(entries))

    def _move_to_new_cells(self, movers: Ints) -> Array:
        """Separate these paths from their groups, and return the change in the gains."""
        entries, lengths = self._entries(movers)
        cell = self._cell.take(entries).astype(np.intp)
        self._some_entry[cell] = np.arange(len(cell), dtype=np.int32)
        leader = self._some_entry.take(cell).astype(np.intp)  # one entry stands for each cell
        moved = sum_by(leader, (self._n + movers).repeat(lengths), len(cell)).astype(np.int64)
        before = self._cell_sum.take(cell)
        divided = ((moved > 0) & (moved < before)).nonzero()[0]
        moved, before = moved.take(divided), before.take(divided)
        new_cells = np.arange(self._cells, self._cells + len(divided))
        self._cell_sum[cell.take(divided)] = before - moved
        self._cell_sum[new_cells] = moved
        cell[divided], self._cells = new_cells, self._cells + len(divided)
        self._cell[entries] = cell.take(leader)
        return self._by_link(
            entries.take(divided), self._value(moved) + self._value(before - moved)
        )

    def flip(self, link: int) -> None:
        """Add a sensor on the link."""
        start, size, on = self._ranges.move_to_ends(self._instance.paths_over[link])
        if not len(start):
            return
        self.gain -= self._gain_off_link(start, size)
        self._ranges.divide(start, size, on)
        off = size - on
        total = self._group_sum.take(start)
        smaller, larger = start + off * (on <= off), start + off * (on > off)
        count = np.minimum(on, off)
        movers = self._ranges.order.take(spans(smaller, count)).astype(np.int64, copy=False)
        moved = np.add.reduceat(self._n + movers, offsets(count)[:-1])
        self._group_sum[smaller] = moved
        self._group_sum[larger] = total - moved
        self.gain += self._move_to_new_cells(movers)
        self.gain += self._gain_off_link(np.append(start, start + off), np.append(off, on))
