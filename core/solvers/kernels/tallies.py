"""For each group of paths and each link, add up a term over the group's paths that pass the link.

This is the inner loop of the objectives. Groups are passed as one array of paths, `members`, and
the offsets `bounds` at which the groups start and end. The sums are a sparse product with the
incidence matrix, which has a row for each path and a column for each link.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import Array, Ints, spans, sum_by

# `quick_tally` avoids scipy if the paths pass about this many links in all, at most, and if the
# groups times the links are at most this many cells.
FEW_ENTRIES, FEW_CELLS = 10_000, 30_000


class Tally(NamedTuple):
    """A sum for each group and each link that carries some of its paths, group by group."""

    sums: Array
    links: Ints
    cells: Ints  # per group: how many sums it has


def group_matrix(members: Ints, bounds: Ints, terms: Array, width: int) -> Any:
    """Return a sparse matrix with a row for each group, which holds its members' terms.

    It is filled directly, to skip scipy's checks.
    """
    matrix = sparse.csr_matrix((len(bounds) - 1, width), dtype=terms.dtype)
    matrix.data = terms
    matrix.indices = members.astype(np.int32)
    matrix.indptr = bounds.astype(np.int32)
    return matrix


def tally(incidence: Any, members: Ints, bounds: Ints, terms: Array) -> Tally:
    """Return the sums of `terms`, which has one value for each member.

    A sum of 0 is left out. So two calls list the same cells if their terms cannot add up to 0.
    """
    product = group_matrix(members, bounds, terms, incidence.shape[0]) @ incidence
    return Tally(product.data, product.indices, product.indptr[1:] - product.indptr[:-1])


def quick_tally(incidence: Any, members: Ints, bounds: Ints, terms: Ints) -> Tally:
    """Do as `tally` does for signed integers, but avoid scipy's fixed cost on small inputs."""
    groups = len(bounds) - 1
    paths, width = incidence.shape
    if len(members) * len(incidence.indices) > FEW_ENTRIES * paths or groups * width > FEW_CELLS:
        return tally(incidence, members, bounds, terms)
    starts = incidence.indptr[members]
    lengths = incidence.indptr[members + 1] - starts
    first_cell = np.arange(0, groups * width, width).repeat(bounds[1:] - bounds[:-1])
    cells = first_cell.repeat(lengths) + incidence.indices.take(spans(starts, lengths))
    sums = sum_by(cells, terms.repeat(lengths), groups * width)
    used = (sums != 0).nonzero()[0]
    group = used // width
    return Tally(
        sums[used].astype(np.int64), used - group * width, np.bincount(group, minlength=groups)
    )
