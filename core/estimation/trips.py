"""Sort each vehicle's reads, merge double reads and cut them into trips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Ragged
from .reads import Reads

ECHO_SECONDS = 5.0  # within this, a second read is a double even with another sensor's between


class Trips(NamedTuple):
    """Per read: `tied` if it has the time of the one before; `lone` if its plate has no other."""

    sites: Ragged
    tied: Array
    lone: Array
    double_reads: int
    outside_period: int


def _without_doubles(reads: Reads, order: Array, window: float) -> Array:
    """Drop from `order` each read that repeats the one before it within the window."""
    first = np.ones(len(order), bool)
    first[1:] = np.diff(reads.time[order]) > window
    first[1:] |= (np.diff(reads.vehicle[order]) != 0) | (np.diff(reads.site[order]) != 0)
    return order[first]


def cut_trips(reads: Reads, gap: float, merge_seconds: float) -> Trips:
    window = min(merge_seconds, gap)
    kept = np.lexsort((reads.time, reads.site, reads.vehicle))
    kept = _without_doubles(reads, kept, min(window, ECHO_SECONDS))
    kept = _without_doubles(
        reads, kept[np.lexsort((reads.time[kept], reads.vehicle[kept]))], window
    )

    time = reads.time[kept]
    starts, tied = np.ones(len(kept) + 1, bool), np.zeros(len(kept), bool)
    starts[1:-1] = (np.diff(reads.vehicle[kept]) != 0) | (np.diff(time) > gap)
    tied[1:] = (np.diff(time) == 0) & ~starts[1:-1]
    trips = Ragged(np.flatnonzero(starts), np.arange(len(kept)))
    begins = time[trips.bounds[:-1]]
    inside = trips.take(np.flatnonzero((begins >= reads.period[0]) & (begins < reads.period[1])))
    vehicle = reads.vehicle[kept]
    lone = (np.bincount(vehicle)[vehicle] == 1)[inside.values]
    sites = Ragged(inside.bounds, reads.site[kept[inside.values]])
    return Trips(
        sites, tied[inside.values], lone, len(reads.time) - len(kept), len(trips) - len(inside)
    )
