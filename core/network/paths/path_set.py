"""`PathSet`: the distinct paths of a study, with their arcs, OD pairs and flows.

Several input rows can describe the same path. The set remembers which path each row became, so that
results can be written for every input row.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints, Ragged, pack_keys, sum_by


@dataclass(frozen=True)
class PathSet:
    """Distinct paths, numbered in the order of their first input rows. Flows can be absent."""

    source: str  # the name of the input, for messages
    row_ids: list[str]  # per input row: its path id
    row_flow: Floats | None  # per input row
    path_of_row: Ints  # per input row: the path that it became
    arcs: Ragged  # per path: its arcs, in the order of travel
    first_row: Ints  # per path: its first input row
    od: Ints  # per path: its OD pair, as an index into `pairs`
    flow: Floats | None  # per path: the sum of the flows of its rows
    pairs: list[tuple[str, str]]  # per OD pair: origin and destination

    def __len__(self) -> int:
        return len(self.arcs)

    def name(self, path: int) -> str:
        """Return the id of a path, which is that of its first input row."""
        return self.row_ids[self.first_row[path]]


def merge_rows(
    source: str,
    ids: list[str],
    origins: list[str],
    dests: list[str],
    flow: Floats | None,
    arcs: Ragged,
) -> PathSet:
    """Build a `PathSet`. Rows with the same arcs and OD pair become one path, and flows add up."""
    pairs: dict[tuple[str, str], int] = {}
    od = np.array([pairs.setdefault(pair, len(pairs)) for pair in zip(origins, dests)])
    first_equal = _first_equal_rows(od, arcs)
    is_first = first_equal == np.arange(len(od))
    first = np.flatnonzero(is_first)
    path_of_row = (is_first.cumsum() - 1)[first_equal]
    distinct = arcs if len(first) == len(arcs) else arcs.take(first)
    total = None if flow is None else sum_by(path_of_row, flow)
    return PathSet(
        source=source,
        row_ids=ids,
        row_flow=flow,
        path_of_row=path_of_row,
        arcs=distinct,
        first_row=first,
        od=od[first],
        flow=total,
        pairs=list(pairs),
    )


def _first_equal_rows(od: Ints, arcs: Ragged) -> Ints:
    """Return for each row the first row with the same OD pair and arcs."""
    # Only the rows that share their pair and the sum of their arcs need to be compared in full.
    sums = np.concatenate([part.sums(part.values) for _, part in arcs.parts()])
    keys = pack_keys(od, sums % 2**31)
    _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    alike = np.flatnonzero(sizes[group] > 1)
    first_equal = np.arange(len(od))
    first_with: dict[tuple[int, bytes], int] = {}
    rows = zip(alike.tolist(), zip(od[alike].tolist(), arcs.take(alike).fingerprints()))
    first_equal[alike] = [first_with.setdefault(key, row) for row, key in rows]
    return first_equal
