"""Rows of the set cover, found only when a layout violates them.

A row is the sorted links in which two paths differ. Its demand is how many of them need a sensor.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...common.arrays import Array, Ragged, low_part, pack_keys, rows_of, run_bounds
from .conflicts import collisions, near_pairs
from .instance import Instance
from .read_order import ordered_row
from .signatures import Signatures

Row = tuple[int, ...]
Rows = dict[Row, int]  # row -> demand
SLICES = 8


class RowFinder:
    """Checks layouts against the whole problem."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.signatures = Signatures(instance, instance.free)
        self._whole = instance.set_hashes(np.ones(instance.n_links, bool))

    def violated(self, chosen: Array, most: int, rng: np.random.Generator | None = None) -> Rows:
        """Return up to `most` rows that `chosen` violates, shortest first; none if it is valid."""
        self.signatures.move_to(chosen)
        pairs = collisions(self.signatures, rng)
        rows = self.rows_between(pairs, chosen, most)
        if self.instance.redundancy > 1 and len(pairs) < most:  # large groups have too many pairs
            for distance in range(self.instance.redundancy):
                if len(rows) < most:
                    pairs = near_pairs(self.instance, chosen, distance)
                    rows.update(self.rows_between(pairs, chosen, most - len(rows)))
        return rows

    def around(self, chosen: Array, sensors: Array, most: int) -> Rows:
        """Return rows that hold a valid plan's `sensors` in place, by leaving some out in turn."""
        rows: Rows = {}
        for start in range(min(SLICES, len(sensors))):
            thinned = chosen.copy()
            thinned[sensors[start::SLICES]] = False
            rows.update(self.violated(thinned, most))
        return rows

    def rows_between(self, pairs: Array, chosen: Array, most: int) -> Rows:
        """Return the rows of these pairs of paths that `chosen` violates."""
        instance = self.instance
        if not len(pairs):
            return {}
        if not instance.ordered:  # one detour recurs in many pairs
            gap = self._whole[pairs[:, 0]] - self._whole[pairs[:, 1]]
            pairs = pairs[np.unique(np.minimum(gap, -gap), return_index=True)[1]]
        links = differing_links(instance, pairs)
        order = links.lengths.argsort(kind="stable")
        if instance.ordered:
            return self._ordered_rows(pairs[order], chosen, most)
        demand = np.minimum(links.lengths, instance.redundancy)
        order = order[(links.sums(chosen[links.values]) < demand)[order]][:most]
        return dict(zip(links.take(order).tuples(), demand[order].tolist()))

    def _ordered_rows(self, pairs: Array, chosen: Array, most: int) -> Rows:
        paths, rows = self.instance.paths, {}
        for first, second in pairs.tolist():
            found = ordered_row(
                paths[first].tolist(), paths[second].tolist(), chosen, self.instance.redundancy
            )
            if found:
                rows[tuple(sorted(found[0]))] = found[1]
                if len(rows) == most:
                    break
        return rows


def pack(rows: Rows) -> list[Any]:
    """Turn rows into arrays for a message."""
    return [Ragged.of(list(rows)), np.array(list(rows.values()), np.int64)]


def unpack(packed: list[Any]) -> Rows:
    return dict(zip(packed[0].tuples(), packed[1].tolist()))


def differing_links(instance: Instance, pairs: Array) -> Ragged:
    """Return for each pair of paths the sorted links that only one of the two passes."""
    both = rows_of(instance.incidence).take(pairs.ravel())
    keys = pack_keys(both.owners >> 1, both.values)
    keys.sort(kind="stable")  # a merge of sorted runs
    bounds = run_bounds(keys)
    keys = keys[bounds[:-1][bounds[1:] - bounds[:-1] == 1]]
    starts = np.searchsorted(keys, pack_keys(np.arange(len(pairs) + 1), 0))
    return Ragged(starts, low_part(keys).astype(np.int32))


def undominated(rows: Rows) -> Rows:
    """Beasley's reduction: drop each row that contains a row with at least its demand."""
    kept: Rows = {}
    # Each kept row is filed under two of its links, so a row only meets those that it could hold.
    filed: dict[int, dict[int, list[tuple[Row, int]]]] = {}
    for row in sorted(rows, key=len):
        links, demand = set(row), rows[row]
        if not any(
            asked >= demand and links.issuperset(short)
            for first in row
            if first in filed
            for last in links.intersection(filed[first])
            for short, asked in filed[first][last]
        ):
            kept[row] = demand
            filed.setdefault(row[0], {}).setdefault(row[-1], []).append((row, demand))
    return kept
