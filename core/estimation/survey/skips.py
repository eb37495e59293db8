"""Where a missed read shows: between two reads that no expected route has next to each other.

Three reads in a row are a triple, and a trip's start and end count as reads here. If the routes
have a, b, c and hardly ever a, c, then the trips with a, c missed b, and the others did not.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged, high_part, low_part, pack_keys

RARE = 0.03  # of a triple's traffic: more than this may not pass its ends by any other way


class Witnesses(NamedTuple):
    """Passes that are certain."""

    sensor: Array
    read: Array
    beside: Array  # that read, or the one next to it, as a place among all reads


def _padded(sequences: Ragged, edge: int) -> tuple[Array, Array]:
    """Return the sequences in one array, with `edge` around each, and each value's sequence."""
    values = np.insert(sequences.values, sequences.bounds, edge)
    owners = np.arange(len(sequences)).repeat(sequences.lengths + 1)
    return values, np.append(owners, owners[-1:])


def _place(known: Array, keys: Array) -> tuple[Array, Array]:
    at = np.minimum(known.searchsorted(keys), len(known) - 1)
    return at, known[at] == keys


class SkipFinder:
    def __init__(self, signatures: Ragged, share: Array, sensors: int) -> None:
        self._edge = edge = sensors
        values, owners = _padded(signatures, edge)
        before, middle, after = values[:-2], values[1:-1], values[2:]
        inner = np.flatnonzero((middle != edge) & ((before != edge) | (after != edge)))
        # The last key stands for any other pair.
        keys = np.append(pack_keys(before[inner], after[inner]), pack_keys(edge + 1, 0))
        self._ends, which = np.unique(keys, return_inverse=True)
        triples, which = np.unique(pack_keys(which[:-1], middle[inner]), return_inverse=True)
        weight = np.bincount(which, share[owners[1:-1][inner]], len(triples))
        at, found = _place(self._ends, pack_keys(values[:-1], values[1:]))
        other = np.bincount(at[found], share[owners[:-1][found]], len(self._ends))
        end = high_part(triples)
        other = other + np.bincount(end, weight, len(other))
        sure = other[end] - weight <= RARE * weight
        self._middle = np.full(len(self._ends), -1)
        self._middle[end[sure]] = low_part(triples[sure])

    def witnesses(self, trips: Ragged) -> Witnesses:
        values, owners = _padded(trips, self._edge)
        at, found = _place(self._ends, pack_keys(values[:-2], values[2:]))
        read = np.flatnonzero(found & (self._middle[at] == values[1:-1])) + 1
        at, found = _place(self._ends, pack_keys(values[:-1], values[1:]))
        missed = np.flatnonzero(found & (self._middle[at] >= 0))
        sensor, places = np.append(values[read], self._middle[at[missed]]), np.append(read, missed)
        beside = places - owners[places] - (values[places] != self._edge)
        return Witnesses(sensor, np.arange(len(sensor)) < len(read), beside)
