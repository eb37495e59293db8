"""The explicit set-cover matrix of the paper's Figure 1, where it fits, and samples elsewhere."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Ragged, rows_of, spans
from .instance import Instance
from .lazy_rows import Rows, differing_links, undominated
from .signatures import Signatures

MAX_ROWS = 400_000  # a row per path and per pair of paths: up to 893 paths
MAX_ENTRIES = 20_000_000


def row_count(n_paths: int) -> int:
    return n_paths * (n_paths + 1) // 2


def row_room(instance: Instance) -> int:
    """Return how many rows may be held at once."""
    entries_per_row = 2 * instance.incidence.nnz / len(instance.paths)
    return int(min(MAX_ROWS, MAX_ENTRIES / max(entries_per_row, 1)))


def fits(instance: Instance) -> bool:
    return row_count(len(instance.paths) - 1) <= row_room(instance)


def all_pairs(instance: Instance) -> Array:
    """Return every pair to tell apart. A pair with the empty path is the other path's own row."""
    return _distinct(instance, np.column_stack(np.triu_indices(len(instance.paths), 1)))


def _distinct(instance: Instance, pairs: Array) -> Array:
    return pairs[instance.label[pairs[:, 0]] != instance.label[pairs[:, 1]]]


def reduced_rows(instance: Instance) -> Rows:
    """Return the whole matrix after Beasley's row reduction."""
    rows = differing_links(instance, all_pairs(instance))
    return undominated(dict.fromkeys(filter(None, rows.tuples()), 1))


def uncovered_sample(
    signatures: Signatures, most: int, rng: np.random.Generator
) -> tuple[Ragged, bool]:
    """Return the rows that a layout leaves uncovered, or `most` drawn evenly; and if it is all."""
    members, bounds = signatures.groups()
    place = np.arange(len(members))
    later = bounds[1:].repeat(np.diff(bounds)) - place - 1  # group mates after each member
    whole = bool(later.sum() <= most)
    if whole:
        first, second = place.repeat(later), spans(place + 1, later)
    else:
        first = rng.choice(place, most, p=later / later.sum())
        second = first + 1 + rng.integers(later[first])
    pairs = np.column_stack((members[first], members[second]))
    return differing_links(signatures.instance, _distinct(signatures.instance, pairs)), whole


class RowCover:
    """A layout over explicit rows. Invariant: `gain[a]` is the weight of a's uncovered rows."""

    def __init__(
        self, rows: Ragged, chosen: Array, weight: Array | None = None, demand: Array = 1
    ) -> None:
        self.rows, self.chosen = rows, chosen.copy()
        self._weight = np.ones(len(rows)) if weight is None else weight
        self._over = rows_of(rows.matrix(len(chosen), np.int8).tocsc())
        self.slack = rows.sums(chosen[rows.values]) - demand
        self.gain = self._spread(np.flatnonzero(self.slack < 0))

    def _spread(self, rows: Array) -> Array:
        links = self.rows.take(rows)
        terms = self._weight[rows].repeat(links.lengths)
        return np.bincount(links.values, terms, len(self.chosen)).astype(float, copy=False)

    def flip(self, link: int) -> None:
        rows, sign = self._over[link], -1 if self.chosen[link] else 1
        before = self.slack[rows]
        self.slack[rows] = before + sign
        self.gain -= sign * self._spread(rows[before == min(-sign, 0)])
        self.chosen[link] ^= True

    def spare(self, link: int) -> bool:
        """Tell whether every row stays covered without this sensor."""
        return bool((self.slack[self._over[link]] > 0).all())

    def idle(self) -> Array:
        """Mark every sensor that is spare."""
        idle = self.chosen.copy()
        idle[self.rows.take(np.flatnonzero(self.slack <= 0)).values] = False
        return idle
