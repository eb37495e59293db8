"""Find the signatures that could have produced each observed sequence, given missed reads."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..common.arrays import Array, Ragged, high_part, low_part, pack_keys, spans
from ..common.progress import Progress

CHUNK = 500  # signatures that are followed through the tree at once


def _prefix_tree(observed: Ragged) -> list[tuple[Array, Array]]:
    """Per depth: the sorted keys of parent and site, and the sequence that ends at each."""
    levels: list[tuple[Array, Array]] = []
    alive, node, lengths = (
        np.arange(len(observed)),
        np.zeros(len(observed), np.int64),
        observed.lengths,
    )
    while len(alive):
        keys = pack_keys(node, observed.values[observed.bounds[alive] + len(levels)])
        keys, node = np.unique(keys, return_inverse=True)
        ending, done = np.full(len(keys), -1), lengths[alive] == len(levels) + 1
        ending[node[done]] = alive[done]
        levels.append((keys, ending))
        alive, node = alive[~done], node[~done]
    return levels


def embeddings(observed: Ragged, signatures: Ragged, certain: Array, progress: Progress) -> Any:
    """Count the ways to get each distinct observed sequence by dropping reads from each signature.

    Reads at the sites marked `certain` are never dropped. A state is a node of the prefix tree
    and the place in a signature up to which it matches, with the number of ways to get there.
    """
    levels, found = _prefix_tree(observed), [np.zeros((3, 0))]
    sure = np.append(np.flatnonzero(certain[signatures.values]), len(signatures.values))
    next_sure = sure[np.searchsorted(sure, np.arange(len(signatures.values) + 1))]
    owners, ends = signatures.owners, signatures.bounds[1:]
    for first in range(0, len(signatures), CHUNK):
        progress.check()
        progress.advance(first / len(signatures))
        owner = np.arange(first, min(first + CHUNK, len(signatures)))
        node, place, ways = (
            np.zeros(len(owner), np.int64),
            signatures.bounds[owner],
            np.ones(len(owner)),
        )
        for keys, ending in levels:
            count = np.minimum(next_sure[place] + 1, ends[owner]) - place
            step = spans(place, count)
            wanted = pack_keys(node.repeat(count), signatures.values[step])
            node = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            hit = keys[node] == wanted
            states, same = np.unique(pack_keys(node[hit], step[hit]), return_inverse=True)
            ways = np.bincount(same, ways.repeat(count)[hit], len(states))
            node, place = high_part(states), low_part(states) + 1
            owner = owners[place - 1]
            whole = (ending[node] >= 0) & (next_sure[place] >= ends[owner])
            found.append(np.array([ending[node[whole]], owner[whole], ways[whole]]))
            if not len(node):
                break
    rows, columns, ways = np.concatenate(found, axis=1)
    shape = len(observed), len(signatures)
    return sparse.csr_matrix((ways, (rows.astype(np.int32), columns.astype(np.int32))), shape)
