"""Tell how much the trips of each route still need watching, after a day of moved cameras."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints, Ragged, high_part, low_part, pack_keys, ratio, sum_by
from .constants import LEAST_NEED, NEED_POWER


def remaining_need(reads: Ragged, label: Ints, trips: Floats, by_ends: bool) -> Floats:
    """Return the factor on each route's weight for the next day, given its `reads` on this one.

    With `by_ends`, trips are told apart only by their first and last read. Of the F_gl trips of
    label l in a group with F_g trips, the share F_gl / (F_g + 1) is resolved.
    """
    seen = np.flatnonzero(reads.lengths)
    reads = reads.take(seen)
    if by_ends:
        ends = pack_keys(reads.values[reads.bounds[:-1]], reads.values[reads.bounds[1:] - 1])
        group = np.unique(ends, return_inverse=True)[1]
    else:
        group = reads.distinct()[1]
    cells, cell = np.unique(pack_keys(group, label[seen]), return_inverse=True)
    flow = sum_by(cell, trips[seen], len(cells))
    share = flow / (sum_by(group, trips[seen])[high_part(cells)] + 1)
    total = sum_by(label, trips)
    resolved = ratio(sum_by(low_part(cells), flow * share, len(total)), total)
    return np.maximum((1 - resolved[label]) ** NEED_POWER, LEAST_NEED)
