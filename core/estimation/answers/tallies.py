"""Count trips as they were matched: by their first and last sensors, and by their whole chains.

The sites of the trips are the numbers of their sensors. No time is given for a group of fewer than
`least` trips, since it could be that of one vehicle.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    high_part,
    low_part,
    pack_keys,
    quantiles,
    run_bounds,
    sum_by,
)
from ..periods import Periods
from ..trips.model import Trips


class TallyCells(NamedTuple):
    """Some cells of a matrix between sensors, in the order of their keys."""

    keys: Ints  # `pack_keys` of the first and the last sensor
    flow: Array

    @classmethod
    def summed(cls, keys: Ints, flow: Floats) -> TallyCells:
        keys, which = np.unique(keys, return_inverse=True)
        return cls(keys, sum_by(which, flow, len(keys)))


def end_keys(sensors: Ragged) -> Ints:
    """Return the key of each sequence's first and last sensor. None may be empty."""
    return pack_keys(sensors.values[sensors.bounds[:-1]], sensors.values[sensors.bounds[1:] - 1])


def _median_seconds(trips: Trips, group: Ints, size: Ints, least: int) -> Floats:
    """Return each group's median time from first read to last, over trips with several reads."""
    timed = trips.sites.lengths > 1
    took = trips.time[trips.sites.bounds[1:] - 1] - trips.begins
    median = quantiles(group[timed], took[timed], len(size), [0.5])[0]
    return np.where(np.bincount(group[timed], minlength=len(size)) >= least, median, np.nan)


def site_matrix(trips: Trips, least: int) -> tuple[TallyCells, Floats]:
    """Return the trips by first and last sensor, and their median seconds."""
    keys, cell, size = np.unique(end_keys(trips.sites), return_inverse=True, return_counts=True)
    return TallyCells(keys, size), _median_seconds(trips, cell, size, least)


def trip_chains(trips: Trips, least: int) -> tuple[Ragged, Ints, Floats]:
    """Return the chains of `least` trips or more, commonest first, their trips and their times."""
    chains, which = trips.sites.distinct()
    size = np.bincount(which, minlength=len(chains))
    shown = np.flatnonzero(size >= least)
    # Ties go by the sensors, since the order of appearance would follow the vehicles' ids.
    ranked = sorted(zip((-size[shown]).tolist(), chains.take(shown).tuples(), shown.tolist()))
    shown = np.array([at for *_, at in ranked], np.int64)
    return chains.take(shown), size[shown], _median_seconds(trips, which, size, least)[shown]


def matched(trips: Trips) -> Mask:
    """Mark the reads whose trip has another read."""
    return (trips.sites.lengths > 1).repeat(trips.sites.lengths)


def by_period_and_class(
    time: Floats, classes: Ints, periods: Periods
) -> Iterator[tuple[float, int, Ints]]:
    """Yield the start and the class of each group of some trips or reads, and its members."""
    keys = pack_keys(periods.of(time), classes)
    order = keys.argsort(kind="stable")
    bounds = run_bounds(keys[order]).tolist()
    for start, end in zip(bounds, bounds[1:]):
        key = keys[order[start]]
        yield float(periods.start(high_part(key))), int(low_part(key)), order[start:end]


def passed_ends(passed: Ragged, flow: Floats) -> TallyCells:
    """Add up the flows of some routes by the first and the last sensor that they have `passed`."""
    seen = np.flatnonzero(passed.lengths)
    return TallyCells.summed(end_keys(passed.take(seen)), flow[seen])
