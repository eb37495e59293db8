"""Find the pairs of paths that a layout fails to separate, without listing all pairs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Array, Ragged, rows_of, spans
from .instance import Instance
from .signatures import Signatures

CHUNK = 4000  # paths whose thinned signatures are in memory at once


def collisions(signatures: Signatures, rng: np.random.Generator | None = None) -> Array:
    """Return pairs with one signature and different labels: a chain through each such group.

    Paths that are neighbours in the input are often alike, which makes for short rows; `rng`
    shuffles the chain instead.
    """
    paths = signatures.crowded()
    if rng is not None:
        rng.shuffle(paths)
    paths = paths[signatures.hashes[paths].argsort(kind="stable")]
    hashes, label = signatures.hashes[paths], signatures.instance.label[paths]
    at = np.flatnonzero((hashes[1:] == hashes[:-1]) & (label[1:] != label[:-1]))
    return np.column_stack((paths[at], paths[at + 1]))


def near_pairs(instance: Instance, chosen: Array, distance: int) -> Array:
    """Return the pairs with different labels whose sensor sets differ in `distance` links.

    Such sets become equal when i sensors are left out of one and `distance - i` out of the
    other. Some closer pairs may be among the result.
    """
    links = rows_of(instance.incidence)
    sensors = links.where(chosen[links.values])
    found = [np.zeros((0, 2), np.int64)]
    for few in range(distance // 2 + 1):
        owner, key = map(np.concatenate, zip(*_thinned(instance, sensors, few)))
        order = key.argsort()
        owner, key = owner[order], key[order]
        bits = min(len(key).bit_length() + 4, 28)
        shift, present = np.uint64(64 - bits), np.zeros(2**bits, bool)
        present[(key >> shift).view(np.int64)] = True
        for other, wanted in _thinned(instance, sensors, distance - few):
            likely = present[(wanted >> shift).view(np.int64)]
            other, wanted = other[likely], wanted[likely]
            start = np.searchsorted(key, wanted)
            count = np.searchsorted(key, wanted, "right") - start
            pairs = np.column_stack((owner[spans(start, count)], other.repeat(count)))
            found.append(pairs[instance.label[pairs[:, 0]] != instance.label[pairs[:, 1]]])
    return np.concatenate(found)


def _thinned(instance: Instance, sensors: Ragged, left_out: int) -> Iterator[tuple[Array, Array]]:
    """Yield paths and the hashes of their sensor sets less every choice of `left_out` sensors."""
    words = instance.words[sensors.values]
    whole = sensors.sums(words)
    for start in range(0, len(sensors), CHUNK):
        owner = np.arange(start, min(start + CHUNK, len(sensors)))
        key, cursor = whole[owner], sensors.bounds[owner]
        for _ in range(left_out):
            count = sensors.bounds[owner + 1] - cursor
            dropped = spans(cursor, count)
            owner, key, cursor = (
                owner.repeat(count),
                key.repeat(count) - words[dropped],
                dropped + 1,
            )
        yield owner, key
