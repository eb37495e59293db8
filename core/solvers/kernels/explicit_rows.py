"""The set cover matrix in full where it fits in memory, and samples of its rows elsewhere.

The matrix is that of Figure 1 in Yazdi and Shafahi (see docs/appendix/sources.md). It has a row for
each path, which lists the path's links, and a row for each pair of paths, which lists the links
that only one of the two passes. `RowCover` tracks which rows a layout covers.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Mask,
    Ragged,
    rows_of,
    spans,
    sum_by,
)
from .instance import Instance
from .lazy_rows import Rows, differing_links, undominated
from .signatures import Signatures

MAX_ROWS = 400_000  # a row per path and per pair of paths: up to 893 paths
MAX_ENTRIES = 20_000_000  # links in all rows together


def row_count(n_paths: int) -> int:
    """Return the number of rows in the full matrix: one per path and one per pair of paths."""
    return n_paths * (n_paths + 1) // 2


def row_room(instance: Instance) -> int:
    """Return how many rows may be held at once."""
    entries_per_row = 2 * instance.incidence.nnz / len(instance.paths)
    return int(min(MAX_ROWS, MAX_ENTRIES / max(entries_per_row, 1)))


def fits(instance: Instance) -> bool:
    """Tell whether the full matrix is small enough to build."""
    return row_count(len(instance.paths) - 1) <= row_room(instance)


def all_pairs(instance: Instance) -> Ints:
    """Return every pair to tell apart. A pair with the empty path asks that a path be seen."""
    return _distinct(instance, np.column_stack(np.triu_indices(len(instance.paths), 1)))


def _distinct(instance: Instance, pairs: Ints) -> Ints:
    """Keep the pairs whose labels differ."""
    return pairs[instance.label[pairs[:, 0]] != instance.label[pairs[:, 1]]]


def reduced_rows(instance: Instance) -> Rows:
    """Return the whole matrix after Beasley's row reduction."""
    rows = differing_links(instance, all_pairs(instance))
    return undominated(dict.fromkeys(filter(None, rows.tuples()), 1))


def uncovered_sample(
    signatures: Signatures, most: int, rng: np.random.Generator
) -> tuple[Ragged, bool]:
    """Return the rows that a layout leaves uncovered, and whether these are all of them.

    If there are more than `most`, that many are drawn uniformly at random.
    """
    members, bounds = signatures.groups()
    place = np.arange(len(members))
    later = bounds[1:].repeat(np.diff(bounds)) - place - 1  # per path: those after it in its group
    is_complete = bool(later.sum() <= most)
    if is_complete:
        first = place.repeat(later)
        second = spans(place + 1, later)
    else:
        first = rng.choice(place, most, p=later / later.sum())
        second = first + 1 + rng.integers(later[first])
    pairs = np.column_stack((members[first], members[second]))
    return differing_links(signatures.instance, _distinct(signatures.instance, pairs)), is_complete


class RowCover:
    """A layout on a fixed list of weighted rows, updated as sensors are added and removed.

    Invariants: `slack[r]` is the number of sensors in row r minus its demand, and `gain[a]` is the
    total weight of the uncovered rows that hold link a.
    """

    def __init__(
        self, rows: Ragged, chosen: Mask, weight: Floats | None = None, demand: Ints | int = 1
    ) -> None:
        self.rows = rows
        self.chosen = chosen.copy()
        self._weight = np.ones(len(rows)) if weight is None else weight
        self._rows_over = rows_of(rows.matrix(len(chosen), np.int8).tocsc())
        self.slack = rows.sums(chosen[rows.values]) - demand
        self.gain = self._weight_by_link(np.flatnonzero(self.slack < 0))

    def _weight_by_link(self, rows: Ints) -> Floats:
        """Return for each link the total weight of those of `rows` that hold it."""
        links = self.rows.take(rows)
        terms = self._weight[rows].repeat(links.lengths)
        return sum_by(links.values, terms, len(self.chosen)).astype(float, copy=False)

    def flip(self, link: int) -> None:
        """Add a sensor on the link, or remove the one that is there."""
        rows = self._rows_over[link]
        sign = -1 if self.chosen[link] else 1
        before = self.slack[rows]
        self.slack[rows] = before + sign
        self.gain -= sign * self._weight_by_link(rows[before == min(-sign, 0)])
        self.chosen[link] ^= True

    def is_spare(self, link: int) -> bool:
        """Tell whether every row stays covered without this sensor."""
        return bool((self.slack[self._rows_over[link]] > 0).all())

    def spare_sensors(self) -> Mask:
        """Mark every sensor that could be removed alone and leave its rows covered."""
        spare = self.chosen.copy()
        spare[self.rows.take(np.flatnonzero(self.slack <= 0)).values] = False
        return spare
