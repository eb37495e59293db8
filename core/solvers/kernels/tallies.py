"""Sums over the paths of each group that pass each link."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import Array, spans

FEW_ENTRIES, FEW_CELLS = 10_000, 30_000


class Tally(NamedTuple):
    """A sum for each group and each link that carries some of its paths, group by group."""

    sums: Array
    links: Array
    cells: Array  # per group: how many sums it has


def picker(members: Array, bounds: Array, terms: Array, width: int) -> Any:
    """Return a matrix with a row of terms for each group, without scipy's checks."""
    matrix = sparse.csr_matrix((len(bounds) - 1, width), dtype=terms.dtype)
    matrix.data, matrix.indices = terms, members.astype(np.int32)
    matrix.indptr = bounds.astype(np.int32)
    return matrix


def tally(incidence: Any, members: Array, bounds: Array, terms: Array) -> Tally:
    """Add up one term per member. The pattern is the same for terms that cannot add up to 0."""
    product = picker(members, bounds, terms, incidence.shape[0]) @ incidence
    return Tally(product.data, product.indices, product.indptr[1:] - product.indptr[:-1])


def quick_tally(incidence: Any, members: Array, bounds: Array, terms: Array) -> Tally:
    """The same for signed whole terms; a small one avoids scipy's fixed cost of a product."""
    groups, (paths, width) = len(bounds) - 1, incidence.shape
    if len(members) * len(incidence.indices) > FEW_ENTRIES * paths or groups * width > FEW_CELLS:
        return tally(incidence, members, bounds, terms)
    starts = incidence.indptr[members]
    lengths = incidence.indptr[members + 1] - starts
    first_cell = np.arange(0, groups * width, width).repeat(bounds[1:] - bounds[:-1])
    cells = first_cell.repeat(lengths) + incidence.indices.take(spans(starts, lengths))
    sums = np.bincount(cells, terms.repeat(lengths), groups * width)
    used = (sums != 0).nonzero()[0]
    group = used // width
    return Tally(
        sums[used].astype(np.int64), used - group * width, np.bincount(group, minlength=groups)
    )
