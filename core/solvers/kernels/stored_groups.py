"""Keep the sums of every group between moves, for the objective `error`.

A group is the paths that share a signature. Under this objective the groups stay large, and a
sensor takes only a few paths out of each one that it divides. So the sums of all groups are stored,
and a move corrects them by the paths over its link and the other paths with their labels. The
members of a group are never listed. `partition.py` uses this in place of `large_groups.py`.
"""

from __future__ import annotations

from copy import copy
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Words,
    membership,
    offsets,
    rows_of,
    run_bounds,
    spans,
    sum_by,
)
from .additive import Objective, Sums
from .instance import TINY
from .signatures import Signatures

ABSENT = 0  # the row of the store that describes a group with no paths
SPARE_CELLS = 200_000  # so that a small store need not be rebuilt every few moves


class Groups(NamedTuple):
    """Some groups, each with the hash of its signature, its number of paths and its sums."""

    hashes: Words
    size: Ints
    sums: Sums


class Change(NamedTuple):
    """The value and the gains after a move minus those before it, and the groups that it leaves."""

    value: float
    gain: Floats | float
    groups: Groups | None
    renamed: tuple[Words, Words]  # the old and new hashes of the groups that only change those


class _Movers(NamedTuple):
    """The paths that a flip takes out of a group or into one."""

    paths: Ints
    hash_before: Words
    hash_after: Words
    renamed: tuple[Words, Words]  # as in `Change`


class _Touched(NamedTuple):
    """The groups that a flip changes. `paths` are the movers, and the others of their labels."""

    hashes: Words  # per group
    paths: Ints
    group_before: Ints  # per path, as a place in `hashes`
    group_after: Ints


def _written(column: Array, start: int, values: Array) -> Array:
    """Write `values` from `start` on, into the column or, if that is too short, a longer one."""
    stop = start + len(values)
    if stop > len(column):
        longer = np.empty(2 * (stop + SPARE_CELLS), column.dtype)
        longer[:start] = column[:start]
        column = longer
    column[start:stop] = values
    return column


class _Store:
    """The sums of groups, with a row for each. Rows are only ever added, so copies can share it."""

    def __init__(self, like: Sums) -> None:
        self.rows = ABSENT + 1
        self.cells = 0
        # The first three columns are the first cell, the number of cells and the size.
        self._by_row: list[Array] = [np.zeros(1, np.int64) for _ in range(3)]
        self._by_row += [np.zeros(1, total.dtype) for total in like.totals]
        self._by_cell = [column[:0] for column in (like.links, *like.on_link)]

    def add(self, size: Ints, sums: Sums) -> range:
        """Store some groups, and return their rows."""
        by_row = self.cells + offsets(sums.cells)[:-1], sums.cells, size, *sums.totals
        by_cell = sums.links, *sums.on_link
        self._by_row = list(map(_written, self._by_row, repeat(self.rows), by_row))
        self._by_cell = list(map(_written, self._by_cell, repeat(self.cells), by_cell))
        self.rows += len(size)
        self.cells += len(sums.links)
        return range(self.rows - len(size), self.rows)

    def has_room(self, cells: int) -> bool:
        return self.cells + cells <= len(self._by_cell[0])

    def sizes(self, rows: Ints) -> Ints:
        return self._by_row[2][rows]

    def totals(self, rows: Ints) -> list[Floats]:
        return [column[rows] for column in self._by_row[3:]]

    def take(self, rows: Ints) -> tuple[Ints, Sums]:
        """Return the sizes and the sums of the groups in some rows."""
        first, cells, size = (column[rows] for column in self._by_row[:3])
        places = spans(first, cells)
        links, *on_link = (column.take(places) for column in self._by_cell)
        return size, Sums(on_link, links, cells, self.totals(rows))


def _added_up(group: Ints, values: Floats, groups: int) -> Floats:
    return sum_by(group, values, groups).astype(float, copy=False)


class StoredGroups:
    """The groups of one layout. `first_value` and `first_gain` are those before any move.

    Invariant: row `_row[h]` of `_store` describes the paths whose signature has the hash h now.
    The objective's first sum on a link must be a flow, of at least `TINY` for each path.
    """

    def __init__(self, signatures: Signatures, objective: Objective) -> None:
        self._signatures = signatures
        self._objective = objective
        self._n_links = signatures.instance.n_links
        label = signatures.instance.label
        self._paths_of_label = rows_of(membership(label, int(label.max()) + 1).tocsc())
        members, bounds = signatures.groups()
        sums = objective.sums(members, bounds)
        self._start(Groups(signatures.hashes[members[bounds[:-1]]], np.diff(bounds), sums))
        self.first_value = objective.value_of_totals(sums.totals)
        self.first_gain = self._gains(sums)

    def _start(self, groups: Groups) -> None:
        """Begin a new store, which holds these groups only."""
        self._store = _Store(groups.sums)
        self._row = dict(zip(groups.hashes.tolist(), self._store.add(groups.size, groups.sums)))

    def _gains(self, sums: Sums) -> Floats:
        totals = [total.repeat(sums.cells) for total in sums.totals]
        terms = self._objective.added(sums.on_link, totals)
        return _added_up(sums.links, terms, self._n_links)

    def _rows(self, hashes: Words) -> Ints:
        rows = map(self._row.get, hashes.tolist(), repeat(ABSENT))
        return np.fromiter(rows, np.intp, len(hashes))

    def _movers(self, link: int) -> _Movers:
        signatures = self._signatures
        paths, before, after = signatures.sides(link)
        if signatures.chosen[link]:
            before, after = after, before
        if signatures.instance.ordered:  # the paths of one group may then get different hashes
            return _Movers(paths, before, after, renamed=(before[:0], after[:0]))
        old, example, group, count = np.unique(
            before, return_index=True, return_inverse=True, return_counts=True
        )
        # A group stays as it is if all its paths get a new hash that no other path has.
        stays = count == self._store.sizes(self._rows(old))
        stays[stays] = self._rows(after[example[stays]]) == ABSENT
        moves = ~stays[group]
        renamed = old[stays], after[example[stays]]
        return _Movers(paths[moves], before[moves], after[moves], renamed)

    def _touched(self, movers: _Movers) -> _Touched:
        signatures = self._signatures
        both_hashes = np.append(movers.hash_before, movers.hash_after)
        hashes, group = np.unique(both_hashes, return_inverse=True)
        labels = np.unique(signatures.instance.label[movers.paths])
        of_labels = self._paths_of_label.take(labels).values
        is_mover = movers.paths.take(movers.paths.searchsorted(of_labels), mode="clip") == of_labels
        others = of_labels[~is_mover]
        their_group = hashes.searchsorted(signatures.hashes[others])
        inside = hashes.take(their_group, mode="clip") == signatures.hashes[others]
        return _Touched(
            hashes=hashes,
            paths=np.append(movers.paths, others[inside]),
            group_before=np.append(group[: len(movers.paths)], their_group[inside]),
            group_after=np.append(group[len(movers.paths) :], their_group[inside]),
        )

    def change(self, link: int, with_gain: bool = True) -> Change:
        """Work out the move that adds or removes the link's sensor, without making it.

        If not `with_gain`, only its value is right, and it cannot be made.
        """
        objective = self._objective
        movers = self._movers(link)
        renamed = movers.renamed
        if not len(movers.paths):
            return Change(value=0.0, gain=np.zeros(self._n_links), groups=None, renamed=renamed)
        hashes, paths, group_before, group_after = self._touched(movers)
        count = len(hashes)
        rows = self._rows(hashes)
        # Each group loses its touched paths as they are, and gets them as they will be.
        key = np.append(2 * group_before, 2 * group_after + 1)
        order = key.argsort(kind="stable")
        members = np.append(paths, paths)[order]
        bounds = run_bounds(key[order])
        group, joins = np.divmod(key[order[bounds[:-1]]], 2)
        sign = 2.0 * joins - 1
        parts = objective.loose_sums(members, bounds) if with_gain else None
        old_totals = self._store.totals(rows)
        totals = [
            total + _added_up(group, sign * part, count)
            for total, part in zip(
                old_totals, parts.totals if parts else objective.totals(members, bounds)
            )
        ]
        value = objective.value_of_totals(totals) - objective.value_of_totals(old_totals)
        if not parts:
            return Change(value=value, gain=0.0, groups=None, renamed=renamed)
        old_size, old = self._store.take(rows)
        joined = np.bincount(group_after, minlength=count)
        size = old_size + joined - np.bincount(group_before, minlength=count)
        sums = self._merged(old, parts, group, sign, totals)
        return Change(
            value=value,
            gain=self._gains(sums) - self._gains(old),
            groups=Groups(hashes, size, sums),
            renamed=renamed,
        )

    def _merged(
        self, old: Sums, parts: Sums, group: Ints, sign: Floats, totals: list[Array]
    ) -> Sums:
        """Add each part's cells, with its `sign`, to those of its `group`, and drop empty cells."""
        count = len(old.cells)
        cell_sign = sign.repeat(parts.cells)
        # numpy sorts keys of up to 16 bits in linear time.
        links = np.append(old.links, parts.links).astype(np.min_scalar_type(self._n_links))
        groups = np.append(np.arange(count), group).astype(np.min_scalar_type(count))
        owner = groups.repeat(np.append(old.cells, parts.cells))
        order = np.lexsort((links, owner))
        links, owner = links.take(order), owner.take(order)
        is_first = np.ones(len(order), bool)
        is_first[1:] = (links[1:] != links[:-1]) | (owner[1:] != owner[:-1])
        starts = is_first.nonzero()[0]
        on_link = [
            np.add.reduceat(np.append(stored, cell_sign * part).take(order), starts)
            for stored, part in zip(old.on_link, parts.on_link)
        ]
        used = (on_link[0] > TINY / 2).nonzero()[0]
        starts = starts.take(used)
        cells = np.bincount(owner.take(starts), minlength=count)
        return Sums(
            on_link=[sums.take(used) for sums in on_link],
            links=links.take(starts).astype(np.int32),
            cells=cells,
            totals=totals,
        )

    def apply(self, change: Change) -> None:
        """Store the groups that a move leaves, just before the signatures change."""
        old, new = (hashes.tolist() for hashes in change.renamed)
        self._row.update(zip(new, list(map(self._row.pop, old))))
        if change.groups is None:
            return
        hashes, size, sums = change.groups
        if not self._store.has_room(len(sums.links)):  # drop the rows that are out of date
            rows = np.fromiter(self._row.values(), np.intp, len(self._row))
            self._start(Groups(np.fromiter(self._row, np.uint64), *self._store.take(rows)))
        self._row.update(zip(hashes.tolist(), self._store.add(size, sums)))
        for empty in hashes[size == 0].tolist():
            del self._row[empty]

    def copy(self) -> StoredGroups:
        """Return a copy that later moves leave as it is."""
        other = copy(self)
        other._row = self._row.copy()
        return other
