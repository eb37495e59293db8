"""Find the signatures that could have produced each observed sequence of reads.

A path's signature is the sequence of the sensors that it passes. Sensors miss vehicles, so an
observed sequence may be any subsequence of it. This module counts those embeddings for all pairs at
once, by following a prefix tree of the signatures through one of the observed sequences.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    cell_matrix,
    high_part,
    low_part,
    pack_keys,
    spans,
    sum_by,
)
from ...common.cores import core_count, in_threads
from ...common.progress import Progress

CHUNK = 2000  # signatures that are followed through the tree at once


class _Level(NamedTuple):
    """The nodes of a prefix tree at one depth, and the sequences that are at least that long."""

    parent: Ints  # per node: its place in the level before
    site: Ints  # per node
    sequences: Ints
    node: Ints  # per sequence
    ends: Mask  # per sequence: whether it ends here


def _levels(sequences: Ragged) -> Iterator[_Level]:
    """Yield the prefix tree of some sequences, one depth after another."""
    lengths = sequences.lengths
    depth = 0
    alive = np.flatnonzero(lengths)
    node = np.zeros(len(alive), np.int64)
    while len(alive):
        keys = pack_keys(node, sequences.values[sequences.bounds[alive] + depth])
        keys, node = np.unique(keys, return_inverse=True)
        depth += 1
        ends = lengths[alive] == depth
        yield _Level(
            parent=high_part(keys), site=low_part(keys), sequences=alive, node=node, ends=ends
        )
        alive, node = alive[~ends], node[~ends]


def _prefix_tree(observed: Ragged, sites: int) -> tuple[Any, Ints]:
    """Return each node's child for each site, and the sequence that ends at it, or -1.

    The root has the number 0, which also stands for no child.
    """
    none = np.zeros(0, np.int64)
    parents = [none]
    labels = [none]
    endings = [np.full(1, -1)]
    first = 0
    for level in _levels(observed):
        parents.append(first + level.parent)
        labels.append(level.site)
        first += len(endings[-1])
        endings.append(np.full(len(level.site), -1))
        endings[-1][level.node[level.ends]] = level.sequences[level.ends]
    parent, site, ending = map(np.concatenate, (parents, labels, endings))
    children = np.arange(1, len(ending), dtype=np.int32)
    return cell_matrix(children, (parent, site), (len(ending), sites)), ending


def _chunk_embeddings(
    child: Any, ending: Ints, signatures: Ragged, price: Ints, allowance: Ints
) -> tuple[Ints, Ints, Floats]:
    """Return the signatures, the observed sequences and the ways, of the pairs that have any.

    Each prefix of the signatures has some states. A state is a `node` of the observed tree that is
    left of the prefix after dropping reads, the price that was `paid` for those, and its `ways`.
    """
    node = np.zeros(1, np.int32)
    paid = np.zeros(1, np.int32)
    ways = np.ones(1)
    bounds = np.arange(2)
    found = [(node[:0], node[:0], ways[:0])]
    # Two ways can lead to one state only where a signature passes a site twice.
    has_loops = signatures.matrix(len(price)).nnz < len(signatures.values)
    for level in _levels(signatures):
        most = np.zeros(len(level.site), np.int32)
        np.maximum.at(most, level.node, allowance[level.sequences])
        count = np.diff(bounds)[level.parent]
        if not count.any():
            break
        state = spans(bounds[level.parent], count)
        prefix = np.arange(len(count)).repeat(count)
        node = node[state]
        paid = paid[state]
        site = level.site.astype(np.int32).repeat(count)
        # Each state goes on in two: the read is kept, or it is dropped.
        node = np.column_stack((np.asarray(child[node, site]).ravel(), node))
        paid = np.column_stack((paid, paid + price[site]))
        possible = paid <= most.repeat(count)[:, None]
        possible[:, 0] &= node[:, 0] > 0
        kept = np.flatnonzero(possible)
        node, paid = node.ravel()[kept], paid.ravel()[kept]
        prefix = prefix[kept >> 1]
        ways = ways[state[kept >> 1]]
        if has_loops:
            _, one, same = np.unique(pack_keys(prefix, node), True, True)
            prefix = prefix[one]
            node = node[one]
            paid = paid[one]
            ways = sum_by(same, ways)
        bounds = prefix.searchsorted(np.arange(len(count) + 1))

        whole = level.node[level.ends]
        count = bounds[whole + 1] - bounds[whole]
        state = spans(bounds[whole], count)
        signature = level.sequences[level.ends].repeat(count)
        sequence = ending[node[state]]
        fits = (sequence >= 0) & (paid[state] <= allowance[signature])
        found.append((signature[fits], sequence[fits], ways[state[fits]]))
    rows, columns, ways = map(np.concatenate, zip(*found))
    return rows, columns, ways


def embeddings(
    observed: Ragged,
    signatures: Ragged,
    price: Array,
    allowance: Ints | int,
    progress: Progress,
    workers: int = 1,
) -> Any:
    """Count the ways to get each distinct observed sequence by dropping reads from each signature.

    Dropping a read has its site's whole `price`, and each signature has an `allowance` for that.
    """
    if not len(observed):
        return sparse.csr_matrix((0, len(signatures)))
    tree = _prefix_tree(observed, len(price))
    blocks = [sparse.csr_matrix((0, len(observed)))]
    price = price.astype(np.int32)
    allowance = np.broadcast_to(allowance, len(signatures))

    def block(first: int) -> Any:
        some = np.arange(first, min(first + CHUNK, len(signatures)))
        *cells, ways = _chunk_embeddings(*tree, signatures.take(some), price, allowance[some])
        return cell_matrix(ways, cells, (len(some), len(observed)))

    firsts = range(0, len(signatures), CHUNK)
    at_once = 4 * core_count(workers)
    for at in progress.through(range(0, len(firsts), at_once), len(firsts) // at_once + 1, 1):
        blocks += in_threads(block, firsts[at : at + at_once], workers)
    return sparse.vstack(blocks, "csr").T.tocsr()
