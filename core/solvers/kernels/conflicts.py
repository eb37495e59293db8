"""Find pairs of paths that a layout does not tell apart, without listing all pairs.

`collisions` finds paths with the same signature. `near_pairs` finds paths whose signatures differ
in only a few sensors, which matters when sensors may fail. Both compare hashes, and return an array
with two path numbers in each row.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Array, Ints, Mask, Ragged, rows_of, spans
from .instance import Instance
from .signatures import Signatures

CHUNK = 4000  # paths whose reduced signatures are in memory at once


def collisions(signatures: Signatures, rng: np.random.Generator | None = None) -> Ints:
    """Return pairs of paths that have the same signature and different labels.

    Each path is paired only with the next one in its group. Paths that are neighbours in the input
    are often alike, which gives short rows. With `rng`, their order is shuffled instead.
    """
    paths = signatures.colliding_paths()
    if rng is not None:
        rng.shuffle(paths)
    return neighbours_in_groups(paths, signatures.hashes[paths], signatures.instance.label)


def neighbours_in_groups(paths: Ints, hashes: Array, labels: Ints) -> Ints:
    """Pair each of some paths with the next one that has its hash, if their labels differ."""
    order = hashes.argsort(kind="stable")
    paths, hashes = paths[order], hashes[order]
    label = labels[paths]
    places = np.flatnonzero((hashes[1:] == hashes[:-1]) & (label[1:] != label[:-1]))
    return np.column_stack((paths[places], paths[places + 1]))


def near_pairs(instance: Instance, chosen: Mask, distance: int) -> Ints:
    """Return the pairs with different labels whose sensor sets differ in `distance` links.

    Such sets become equal when i sensors are left out of one and `distance - i` out of the
    other. Some closer pairs may be among the result.
    """
    links = rows_of(instance.incidence)
    sensors = links.where(chosen[links.values])
    batches = [np.zeros((0, 2), np.int64)]
    for left_out in range(distance // 2 + 1):
        owner, key = map(np.concatenate, zip(*_reduced_hashes(instance, sensors, left_out)))
        order = key.argsort()
        owner, key = owner[order], key[order]
        # A table of the keys' top bits rules out most hashes before the slower binary search.
        bits = min(len(key).bit_length() + 4, 28)
        shift = np.uint64(64 - bits)
        present = np.zeros(2**bits, bool)
        present[(key >> shift).view(np.int64)] = True
        for other, wanted in _reduced_hashes(instance, sensors, distance - left_out):
            likely = present[(wanted >> shift).view(np.int64)]
            other, wanted = other[likely], wanted[likely]
            start = np.searchsorted(key, wanted)
            count = np.searchsorted(key, wanted, "right") - start
            pairs = np.column_stack((owner[spans(start, count)], other.repeat(count)))
            batches.append(pairs[instance.label[pairs[:, 0]] != instance.label[pairs[:, 1]]])
    return np.concatenate(batches)


def _reduced_hashes(
    instance: Instance, sensors: Ragged, left_out: int
) -> Iterator[tuple[Ints, Array]]:
    """Yield paths and the hashes of their sensor sets, with any `left_out` sensors removed."""
    words = instance.words[sensors.values]
    full_hashes = sensors.sums(words)
    for start in range(0, len(sensors), CHUNK):
        owner = np.arange(start, min(start + CHUNK, len(sensors)))
        key = full_hashes[owner]
        cursor = sensors.bounds[owner]
        for _ in range(left_out):
            count = sensors.bounds[owner + 1] - cursor
            dropped = spans(cursor, count)
            owner = owner.repeat(count)
            key = key.repeat(count) - words[dropped]
            cursor = dropped + 1
        yield owner, key
