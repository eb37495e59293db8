"""Find the rows of the set cover only when a layout violates them (lazy constraints).

A row is the sorted links that only one of two paths passes. Its demand is how many of these links
need a sensor: 1, or more with redundancy. A layout with fewer sensors there violates the row. A
city has too many pairs of paths to list, so the methods work on some of the rows, and ask a
`RowFinder` for those that their layout still violates.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...common.arrays import (
    Ints,
    Mask,
    Ragged,
    low_part,
    pack_keys,
    rows_of,
    run_bounds,
)
from .conflicts import collisions, near_pairs
from .instance import Instance
from .read_order import ordered_row
from .signatures import Signatures

Row = tuple[int, ...]
Rows = dict[Row, int]  # row -> demand
SLICES = 8  # `RowFinder.around` leaves out one in this many sensors at a time


class RowFinder:
    """Checks layouts against all pairs of paths, and returns rows that they violate."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.signatures = Signatures(instance, instance.free)
        self._hashes_of_all_links = instance.set_hashes(np.ones(instance.n_links, bool))

    def violated(self, chosen: Mask, most: int, rng: np.random.Generator | None = None) -> Rows:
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

    def around(self, chosen: Mask, sensors: Ints, most: int) -> Rows:
        """Return rows that show why a valid plan needs its `sensors`.

        The sensors are left out one slice at a time, and each time up to `most` violated rows are
        collected.
        """
        rows: Rows = {}
        for start in range(min(SLICES, len(sensors))):
            thinned = chosen.copy()
            thinned[sensors[start::SLICES]] = False
            rows.update(self.violated(thinned, most))
        return rows

    def rows_between(self, pairs: Ints, chosen: Mask, most: int) -> Rows:
        """Return the rows of these pairs of paths that `chosen` violates."""
        instance = self.instance
        if not len(pairs):
            return {}
        if not instance.ordered:  # many pairs differ in the same links: keep one of them
            gap = self._hashes_of_all_links[pairs[:, 0]] - self._hashes_of_all_links[pairs[:, 1]]
            pairs = pairs[np.unique(np.minimum(gap, -gap), return_index=True)[1]]
        links = differing_links(instance, pairs)
        order = links.lengths.argsort(kind="stable")
        if instance.ordered:
            return self._ordered_rows(pairs[order], chosen, most)
        demand = np.minimum(links.lengths, instance.redundancy)
        order = order[(links.sums(chosen[links.values]) < demand)[order]][:most]
        return dict(zip(links.take(order).tuples(), demand[order].tolist()))

    def _ordered_rows(self, pairs: Ints, chosen: Mask, most: int) -> Rows:
        """Return up to `most` violated rows of these pairs, when the order of reads counts."""
        paths = self.instance.paths
        rows = {}
        for first, second in pairs.tolist():
            violation = ordered_row(
                paths[first].tolist(), paths[second].tolist(), chosen, self.instance.redundancy
            )
            if violation:
                rows[tuple(sorted(violation[0]))] = violation[1]
                if len(rows) == most:
                    break
        return rows


def pack(rows: Rows) -> list[Any]:
    """Turn rows into arrays for a message."""
    return [Ragged.of(list(rows)), np.array(list(rows.values()), np.int64)]


def unpack(packed: list[Any]) -> Rows:
    """Turn the result of `pack` back into rows."""
    return dict(zip(packed[0].tuples(), packed[1].tolist()))


def differing_links(instance: Instance, pairs: Ints) -> Ragged:
    """Return for each pair of paths the sorted links that only one of the two passes."""
    both = rows_of(instance.incidence).take(pairs.ravel())
    keys = pack_keys(both.owners >> 1, both.values)
    keys.sort(kind="stable")  # a merge of sorted runs
    bounds = run_bounds(keys)
    keys = keys[bounds[:-1][bounds[1:] - bounds[:-1] == 1]]
    starts = np.searchsorted(keys, pack_keys(np.arange(len(pairs) + 1), 0))
    return Ragged(starts, low_part(keys).astype(np.int32))


def undominated(rows: Rows) -> Rows:
    """Drop each row that contains another row with at least its demand (Beasley's reduction)."""
    kept: Rows = {}
    # Kept rows are indexed by their first and last link. A row is then compared only with those
    # whose first and last link it holds.
    by_ends: dict[int, dict[int, list[tuple[Row, int]]]] = {}
    for row in sorted(rows, key=len):
        links = set(row)
        demand = rows[row]
        if not any(
            short_demand >= demand and links.issuperset(short)
            for first in row
            if first in by_ends
            for last in links.intersection(by_ends[first])
            for short, short_demand in by_ends[first][last]
        ):
            kept[row] = demand
            by_ends.setdefault(row[0], {}).setdefault(row[-1], []).append((row, demand))
    return kept
