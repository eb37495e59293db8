"""Expand the matched trips to all vehicles, from counts or from stated detection rates.

A sensor that misses a vehicle makes its trip seem to start later or to end sooner. With r the
detection rates, a trip's read at a sensor gives the weight 1 / r, and the weight 1 - 1 / r has the
mean 0 for a sensor that was passed. So the product of 1 / r at two reads, and of 1 - 1 / r at all
reads before and after them, has the mean 1 if those two are the trip's true ends, and else 0. This
is Horvitz-Thompson weighting. Between the entry and the exit of a cordon, it is the usual division
by the two rates.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ragged, pack_keys, ratio, spans
from .tallies import TallyCells


def expanded(trips: Ragged, rate: Floats) -> TallyCells:
    """Return the vehicles by the first and the last sensor that they passed, read or not."""
    chains, which = trips.distinct()
    sensor, owner, lengths = chains.values, chains.owners, chains.lengths
    place = np.arange(len(sensor)) - chains.bounds[owner]
    outside = 1 - 1 / rate[sensor]
    before, after = np.ones((2, len(sensor)))  # the products over the reads on either side
    for step in range(1, int(lengths.max(initial=0))):
        longer = np.flatnonzero(lengths > step)
        start = chains.bounds[longer] + step
        end = chains.bounds[longer + 1] - 1 - step
        before[start] = before[start - 1] * outside[start - 1]
        after[end] = after[end + 1] * outside[end + 1]
    firsts = np.flatnonzero(np.abs(before) > 1e-9)
    later = (lengths[owner] - place)[firsts]
    first = firsts.repeat(later)
    last = spans(firsts, later)
    weight = before[first] * after[last] / rate[sensor[first]]
    weight *= np.where(first == last, 1, 1 / rate[sensor[last]]) * np.bincount(which)[owner[first]]
    keys, flow = TallyCells.summed(pack_keys(sensor[first], sensor[last]), weight)
    # By chance some cells fall below 0. They are taken as 0, and the others keep the total.
    kept = np.maximum(flow, 0)
    return TallyCells(keys, kept * ratio(max(flow.sum(), len(trips)), kept.sum()))
