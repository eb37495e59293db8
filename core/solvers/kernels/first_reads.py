"""The part of the objective `error` that allows for missed reads: where trips are first read.

A trip's first read tells its origin, and its last read its destination. The last read is the first
one of the reversed trip, so both are treated alike, as *trip ends* (see `model/problem.py`). The
trip ends of one side that have their first read at one sensor form a *cell*. If n of the N ends in
a cell belong to one zone, the cell is worth the sum over the zones of n * s * s, where
s = n / (N + 1). The estimate gives the share s of those ends to the right zone, and trusts them the
less the smaller s is. Ends with no read are worth nothing.

A new sensor takes the ends that pass it unread out of their cells, and makes a cell of them. Its
gain is the value of that new cell, plus the change in the value of each cell that loses ends.
"""

from __future__ import annotations

from copy import copy
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    offsets,
    pack_keys,
    run_bounds,
    spans,
    sum_by,
)
from ...common.errors import present
from .instance import Instance
from .tallies import Tally, tally

UNREAD = -1  # the cell of a trip end that no sensor reads
DENSE_CELLS = 150_000  # up to so many groups times links, a dense table is quicker than scipy


def sums_by_link(links: Ints, bounds: Ints, terms: Array, identity: Any) -> Tally:
    """Add up each group's `terms` by their `links`. The terms' real parts must be above 0.

    `identity` is the sparse identity matrix with a row for each link.
    """
    groups = len(bounds) - 1
    width = identity.shape[0]
    if groups * width > DENSE_CELLS:
        return tally(identity, links, bounds, terms)
    cells = np.arange(0, groups * width, width).repeat(bounds[1:] - bounds[:-1]) + links
    sums = sum_by(cells, terms.real)
    used = (sums > 0).nonzero()[0]
    sums = sums[used]
    group = used // width
    if terms.dtype == complex:
        sums = sums + 1j * sum_by(cells, terms.imag)[used]
    return Tally(sums, used - group * width, np.bincount(group, minlength=groups))


def _cubed(values: Floats) -> Floats:
    return values * values * values


def _worth(cubes: Floats, size: Floats) -> Floats:
    """Return the value of cells from their sizes and the sums of their zones' cubed counts."""
    return cubes / (size + 1) ** 2


class CellValue(NamedTuple):
    """A cell's value, and how that changes with a new sensor on each of some links."""

    value: float
    links: Ints
    changes: Floats


class NewCells(NamedTuple):
    """The cells that a further sensor would make after a move. See `FirstReads` for the terms."""

    tallies: Ints  # those that change
    unread: Floats  # per tally of `tallies`
    sizes: Floats
    cubes: Floats


class Move(NamedTuple):
    """All that changes when one sensor is added or removed.

    `value` and `gain` are the values after the move minus those before it.
    """

    value: float
    gain: Floats | float
    ends: Ints  # those that get another first read
    first: Ints  # per end of `ends`
    cells: dict[int, CellValue]  # those that change and still have an end
    new_cells: NewCells | None = None  # None if the gains were not asked for


class FirstReads:
    """The cells of a layout, their `value`, and the `gain` of a sensor on each link.

    An *entry* is a place in `instance.end_links.values`. A *tally* is a link and a zone. Cell
    2 * a holds the origins that are first read on link a, and cell 2 * a + 1 the destinations.

    Invariants: `_first[e]` is the entry of end e's first read, or the one after its last entry.
    `_unread[t]` counts the ends of tally t's zone that pass its link before their first read.
    `_sizes` and `_cubes` are the sums of those counts and of their cubes, for each cell that a
    new sensor would make. `_cells` has every cell with an end in it.
    """

    def __init__(self, instance: Instance, chosen: Mask) -> None:
        self._links = instance.end_links
        self._zone = instance.end_zone
        self._count = instance.end_count
        self._scale = instance.end_value
        self._n_links = instance.n_links
        index = instance.end_index
        self._index = index
        self._identity = sparse.identity(self._n_links, format="csr")
        self._chosen = chosen.copy()
        ends = np.arange(len(self._zone))
        starts = self._links.bounds[:-1]
        self._first = self._next_reads(ends, starts)
        self._cell = self._cells_of(ends, self._first)
        passed = index.tally[spans(starts, self._first - starts)]
        copies = self._count.repeat(self._first - starts)
        self._unread = sum_by(passed, copies, len(index.new_cell)).astype(float)
        self._sizes = sum_by(index.new_cell, self._unread, 2 * self._n_links)
        self._cubes = sum_by(index.new_cell, _cubed(self._unread), 2 * self._n_links)
        read = ends[self._cell != UNREAD]
        self._cells = self._valued(read, self._first[read], self._cell[read], True)
        value, changes = self._totals(list(self._cells.values()))
        self.value = self._scale * value
        self.gain = self._scale * (changes + self._new_cells(self._sizes, self._cubes))

    def _next_reads(self, ends: Ints, starts: Ints) -> Ints:
        """Return each end's first entry from `starts` on that has a sensor, or its last plus 1."""
        stops = self._links.bounds[ends + 1]
        entries = spans(starts, stops - starts)
        reads = entries[self._chosen[self._links.values[entries]]]
        following = np.append(reads, len(self._links.values))[reads.searchsorted(starts)]
        return np.minimum(following, stops)

    def _cells_of(self, ends: Ints, first: Ints) -> Ints:
        cell = np.full(len(ends), UNREAD, np.intp)
        read = first < self._links.bounds[ends + 1]
        cell[read] = 2 * self._links.values[first[read]] + (self._zone[ends[read]] & 1)
        return cell

    def _new_cells(self, sizes: Floats, cubes: Floats) -> Floats:
        """Return for each link the value of the two cells that a new sensor would make."""
        worth = _worth(cubes, sizes)
        return worth[::2] + worth[1::2]

    def _totals(self, cells: list[CellValue]) -> tuple[float, Array]:
        """Add up the values of some cells, and their changes on each link."""
        if not cells:
            return 0.0, np.zeros(self._n_links)
        values, links, changes = zip(*cells)
        by_link = sum_by(np.concatenate(links), np.concatenate(changes), self._n_links)
        return sum(values), by_link

    def _valued(self, ends: Ints, first: Ints, cell: Ints, with_gain: bool) -> dict[int, CellValue]:
        """Return the cells that these ends make up. The ends must be sorted by zone."""
        if not len(ends):
            return {}
        order = cell.astype(np.min_scalar_type(2 * self._n_links)).argsort(kind="stable")
        ends, first, cell = ends[order], first[order], cell[order]
        parts = run_bounds(pack_keys(cell, self._zone[ends]))  # a part is one zone of one cell
        bounds = run_bounds(cell[parts[:-1]])
        count = np.add.reduceat(self._count[ends], parts[:-1])
        size, cubes = (np.add.reduceat(terms, bounds[:-1]) for terms in (count, _cubed(count)))
        names = cell[parts[bounds[:-1]]].tolist()
        values = _worth(cubes, size)
        if not with_gain:
            return {
                name: CellValue(value, ends[:0], values[:0])
                for name, value in zip(names, values.tolist())
            }
        starts = self._links.bounds[ends]
        passed = self._links.values[spans(starts, first - starts)]
        copies = self._count[ends].repeat(first - starts)
        # The ends that each part would lose to a sensor on each link.
        lost = sums_by_link(passed, offsets(first - starts)[parts], copies, self._identity)
        # Complex numbers let one sum add up both those ends and the fall of the cubes.
        before = count.repeat(lost.cells)
        terms = lost.sums + 1j * (_cubed(before) - _cubed(before - lost.sums))
        sums, links, lengths = sums_by_link(
            lost.links, offsets(lost.cells)[bounds], terms, self._identity
        )
        changes = _worth(cubes.repeat(lengths) - sums.imag, size.repeat(lengths) - sums.real)
        changes -= values.repeat(lengths)
        cuts = offsets(lengths).tolist()
        return {
            name: CellValue(value, links[start:stop].copy(), changes[start:stop].copy())
            for name, value, start, stop in zip(names, values.tolist(), cuts, cuts[1:])
        }

    def move(self, link: int, with_gain: bool = True) -> Move:
        """Work out the move that adds or removes the link's sensor, without making it.

        If not `with_gain`, only its value is right, and it cannot be made.
        """
        index = self._index
        removes = bool(self._chosen[link])
        entries, ends = index.entries[link], index.ends[link]
        moves = entries <= self._first[ends]
        entries, ends = entries[moves], ends[moves]
        first = self._next_reads(ends, entries + 1) if removes else entries
        cell = self._cells_of(ends, first)

        # The cells that ends leave or join are worked out again, with the members after the move.
        touched = np.zeros(2 * self._n_links + 1, bool)
        touched[cell] = touched[self._cell[ends]] = True
        touched[UNREAD] = False
        names = touched.nonzero()[0].tolist()
        is_member = touched.take(self._cell)
        is_member[ends] = cell != UNREAD
        members = is_member.nonzero()[0]
        their_first = self._first[members]
        their_cell = self._cell[members]
        read = cell != UNREAD
        places = members.searchsorted(ends[read])
        their_first[places], their_cell[places] = first[read], cell[read]
        cells = self._valued(members, their_first, their_cell, with_gain)
        old = [self._cells[name] for name in names if name in self._cells]
        new_value, changes = self._totals(list(cells.values()))
        old_value, old_changes = self._totals(old)
        value = self._scale * (new_value - old_value)
        if not with_gain:
            return Move(value, 0.0, ends, first, cells)

        # Between the link and their other first read, the moved ends now pass unread, or no longer.
        far = first if removes else self._first[ends]
        tallies, which = np.unique(index.tally[spans(entries, far - entries)], return_inverse=True)
        count = sum_by(which, self._count[ends].repeat(far - entries), len(tallies))
        before = self._unread[tallies]
        unread = before + (count if removes else -count)
        new_cell = index.new_cell[tallies]
        sizes = self._sizes + sum_by(new_cell, unread - before, len(self._sizes))
        cubes = self._cubes + sum_by(new_cell, _cubed(unread) - _cubed(before), len(self._sizes))
        gain = (
            changes
            - old_changes
            + self._new_cells(sizes, cubes)
            - self._new_cells(self._sizes, self._cubes)
        )
        new_cells = NewCells(tallies, unread, sizes, cubes)
        return Move(value, self._scale * gain, ends, first, cells, new_cells)

    def flip(self, link: int, move: Move) -> None:
        """Make the move that was worked out for this link in the present layout."""
        for name in np.unique(self._cell[move.ends]).tolist():
            self._cells.pop(name, None)
        self._cells.update(move.cells)
        self._chosen[link] ^= True
        self._first[move.ends] = move.first
        self._cell[move.ends] = self._cells_of(move.ends, move.first)
        new_cells = present(move.new_cells)
        self._unread[new_cells.tallies] = new_cells.unread
        self._sizes = new_cells.sizes
        self._cubes = new_cells.cubes
        self.value += move.value
        self.gain = self.gain + move.gain

    def copy(self) -> FirstReads:
        """Return a copy that later moves leave as it is."""
        other = copy(self)
        other._chosen = self._chosen.copy()
        other._first = self._first.copy()
        other._cell = self._cell.copy()
        other._unread = self._unread.copy()
        other._cells = self._cells.copy()
        return other
