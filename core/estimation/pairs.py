"""Number the distinct pairs among very many, such as the turns of all paths."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..common.arrays import Array, rows_of


def distinct_pairs(first: Array, second: Array) -> tuple[tuple[Array, Array], Array]:
    """Return the distinct pairs of some small numbers, sorted, and which of them each pair is.

    A sparse matrix sorts each row on its own, which is several times as fast as sorting all pairs.
    """
    if not len(first):
        none = np.zeros(0, np.int64)
        return (none, none), none
    first, second = first.astype(np.int32), second.astype(np.int32)
    table = sparse.coo_matrix((np.ones(len(first), bool), (first, second))).tocsr()
    table.data = np.arange(table.nnz, dtype=np.int64)
    distinct = rows_of(table).owners.astype(np.int64), table.indices.astype(np.int64)
    return distinct, np.asarray(table[first, second]).ravel()
