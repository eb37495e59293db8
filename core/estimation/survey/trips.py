"""Sort each vehicle's reads, merge double reads and cut them into trips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged
from ..logs.reads import Reads

ECHO_SECONDS = 5.0  # within this, a second read is a double even with another sensor's between


class Trips(NamedTuple):
    """Per read: its `time`, and whether it is `lone`: the only read of its plate."""

    sites: Ragged
    time: Array
    lone: Array

    @property
    def tied(self) -> Array:
        """Mark the reads that have the time of the one before, so that their order is not known."""
        tied = np.diff(self.time, prepend=np.nan) == 0
        tied[self.sites.bounds[:-1]] = False
        return tied

    @property
    def begins(self) -> Array:
        return self.time[self.sites.bounds[:-1]]

    @property
    def steps(self) -> Array:
        """The reads that another read of their trip follows."""
        return np.flatnonzero(np.diff(self.sites.owners) == 0)

    def take(self, trips: Array) -> Trips:
        reads = Ragged(self.sites.bounds, np.arange(len(self.time))).take(trips)
        sites = Ragged(reads.bounds, self.sites.values[reads.values])
        return Trips(sites, self.time[reads.values], self.lone[reads.values])

    def cut(self, reads: Array) -> Trips:
        """Start a new trip at each of these reads."""
        return self._replace(sites=Ragged(np.union1d(self.sites.bounds, reads), self.sites.values))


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

    time, vehicle, starts = reads.time[kept], reads.vehicle[kept], np.ones(len(kept) + 1, bool)
    starts[1:-1] = (np.diff(vehicle) != 0) | (np.diff(time) > gap)
    sites = Ragged(np.flatnonzero(starts), reads.site[kept])
    return Trips(sites, time, np.bincount(vehicle)[vehicle] == 1)
