"""Find the rows that a layout violates, where only the sensors inside one district can change.

Most paths are told apart by the sensors outside the district, whatever happens inside. A check
therefore needs only the other paths, which makes it many times as quick in a city.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...common.arrays import Ints, Mask, Ragged, Words, offsets, run_bounds, spans
from .conflicts import neighbours_in_groups
from .lazy_rows import RowFinder, Rows
from .signatures import repeated


def _in_distinct_groups(outer: Words, inner: Words) -> Ints:
    """Return the places of the paths in one group of each kind, without groups of one path.

    A group shares its `outer` hash. Groups are of one kind if their paths differ by the same links
    inside the district, which the `inner` hashes show. Such groups give the same rows there.
    """
    if not len(outer):
        return np.zeros(0, np.intp)
    order = outer.argsort(kind="stable")
    bounds = run_bounds(outer[order])
    starts, sizes = bounds[:-1], np.diff(bounds)
    inner = inner[order]
    # The differences from the group's mean, times its size so that they stay whole numbers.
    gaps = inner * sizes.astype(np.uint64).repeat(sizes) - np.add.reduceat(inner, starts).repeat(
        sizes
    )
    kind = np.add.reduceat((gaps ^ (gaps >> np.uint64(29))) * (gaps | np.uint64(1)), starts)
    groups = np.flatnonzero(sizes > 1)
    groups = groups[np.unique(kind[groups], return_index=True)[1]]
    return np.sort(order[spans(starts[groups], sizes[groups])])


class DistrictRowFinder:
    """Does as `RowFinder.violated` does, for layouts that equal `plan` except `inside`."""

    def __init__(self, finder: RowFinder, plan: Mask, inside: Mask) -> None:
        self._finder = finder
        instance = finder.instance
        self._needs_all_paths = instance.ordered or instance.redundancy > 1
        if self._needs_all_paths:
            return
        finder.signatures.move_to(plan & ~inside)
        paths = finder.signatures.colliding_paths()
        self._links = np.flatnonzero(inside)
        over = [instance.paths_over[link] for link in self._links.tolist()]
        place = np.full(len(instance.paths), -1, np.int32)
        place[paths] = np.arange(len(paths))
        passing = Ragged(offsets(np.array(list(map(len, over)))), place.take(np.concatenate(over)))
        passing = passing.where(passing.values >= 0)
        columns = np.ones(len(passing.values), np.uint64), passing.values, passing.bounds
        passes = sparse.csc_matrix(columns, (len(paths), len(over)))
        outer = finder.signatures.hashes[paths]
        kept = np.arange(len(paths))
        if instance.plain_labels:
            kept = _in_distinct_groups(outer, passes @ instance.words[self._links])
        self._paths = paths[kept]
        self._outer_hashes = outer[kept]
        self._passes = passes[kept].tocsr()

    def violated(self, chosen: Mask, most: int) -> Rows:
        finder = self._finder
        if self._needs_all_paths:
            return finder.violated(chosen, most)
        instance = finder.instance
        hashes = self._outer_hashes + self._passes @ (
            instance.words[self._links] * chosen[self._links]
        )
        some = repeated(hashes)
        pairs = neighbours_in_groups(self._paths[some], hashes[some], instance.label)
        return finder.rows_between(pairs, chosen, most)
