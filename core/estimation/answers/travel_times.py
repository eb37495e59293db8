"""Measure the travel times between successive sensors, for the table `travel_times`.

Each pair of sensors gets a median and an 85th percentile for each period.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    high_part,
    low_part,
    pack_keys,
    quantiles,
)
from ..periods import Periods
from ..trips.model import Trips

FREE_FLOW = 0.15  # the quantile of a pair's times over the whole survey that counts as no delay


class Travel(NamedTuple):
    """A cell for each pair of sites and each period, by the time of the first read."""

    first: Ints
    second: Ints
    start: Floats
    trips: Ints
    median: Floats
    slow: Floats  # the 85th percentile
    delay: Floats  # of the median, over the time in free flow


def travel_times(trips: Trips, periods: Periods, least: int) -> Travel:
    """Return the cells that have at least `least` trips."""
    steps = trips.steps
    sites = trips.sites.values
    steps = steps[sites[steps] != sites[steps + 1]]
    took = trips.time[steps + 1] - trips.time[steps]
    pairs, pair = np.unique(pack_keys(sites[steps], sites[steps + 1]), return_inverse=True)
    keys = pack_keys(pair, periods.of(trips.time[steps]))
    cells, cell, count = np.unique(keys, return_inverse=True, return_counts=True)
    kept = count >= least
    median, slow = quantiles(cell, took, len(cells), [0.5, 0.85])[:, kept]
    cell_pair = high_part(cells[kept])
    start = periods.starts(low_part(cells[kept]))
    delay = np.maximum(median - quantiles(pair, took, len(pairs), [FREE_FLOW])[0, cell_pair], 0)
    return Travel(
        first=high_part(pairs[cell_pair]),
        second=low_part(pairs[cell_pair]),
        start=start,
        trips=count[kept],
        median=median,
        slow=slow,
        delay=delay,
    )
