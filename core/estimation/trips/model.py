"""Trips as sequences of reads, and the removal of double reads that comes before them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask, Ragged, pack_keys, run_bounds
from ..logs.clock import Clock
from ..logs.reads import Reads

ECHO_SECONDS = 5.0  # within this, a second read is a double even with another sensor's between


class Trips(NamedTuple):
    """The reads of some trips, each trip in the order in which it was driven.

    Per read: its `time`, and whether it is `lone`: the only read of its plate. Once the trips are
    built, all reads of a trip have the same `read_class`, which is a place in `Classes.names`.
    They also have the same `part` of the survey, which says what sensors were working. A read is
    `undriven` if the move to it was no plain drive: the vehicle rested, or was impossibly fast.
    """

    sites: Ragged
    time: Floats
    lone: Mask
    read_class: Ints
    part: Ints
    undriven: Mask

    @property
    def vehicle_class(self) -> Ints:
        """The class of each trip. It is 0 in a log with no classes."""
        return self.read_class[self.sites.bounds[:-1]]

    @property
    def tied(self) -> Mask:
        """Mark the reads that have the time of the one before, so that their order is not known."""
        tied = np.diff(self.time, prepend=np.nan) == 0
        tied[self.sites.bounds[:-1]] = False
        return tied

    @property
    def begins(self) -> Floats:
        return self.time[self.sites.bounds[:-1]]

    @property
    def steps(self) -> Ints:
        """The reads that another read of their trip follows."""
        return self.sites.steps

    def _with_reads(self, sites: Ragged, reads: Ints | Mask) -> Trips:
        return Trips(
            sites,
            time=self.time[reads],
            lone=self.lone[reads],
            read_class=self.read_class[reads],
            part=self.part[reads],
            undriven=self.undriven[reads],
        )

    def take(self, trips: Ints) -> Trips:
        reads = Ragged(self.sites.bounds, np.arange(len(self.time))).take(trips)
        sites = Ragged(reads.bounds, self.sites.values[reads.values])
        return self._with_reads(sites, reads.values)

    def chosen(self, kept: Mask, clock: Clock) -> Trips:
        """Keep some trips, and move each to the local clock of its day."""
        trips = self if kept.all() else self.take(np.flatnonzero(kept))
        if not clock.changes:
            return trips
        return trips._replace(
            time=trips.time + clock.ahead(trips.begins).repeat(trips.sites.lengths)
        )

    def where(self, keep: Mask) -> Trips:
        """Keep some reads, and the trips that still have one."""
        sites = self.sites.where(keep)
        sites = Ragged(np.unique(sites.bounds), sites.values)
        return self._with_reads(sites, keep)

    def cut(self, reads: Ints) -> Trips:
        """Start a new trip at each of these reads."""
        return self._replace(sites=Ragged(np.union1d(self.sites.bounds, reads), self.sites.values))

    def with_one_class(self, unknown: int) -> Trips:
        """Give each trip the commonest class of its reads, and `unknown` only if it has no other.

        Of equally common classes, the one that was read first counts.
        """
        owner = self.sites.owners
        _, first, votes = np.unique(
            pack_keys(owner, self.read_class), return_index=True, return_counts=True
        )
        votes[self.read_class[first] == unknown] = 0
        first = first[np.lexsort((first, -votes, owner[first]))]
        winner = first[run_bounds(owner[first])[:-1]]
        return self._replace(read_class=self.read_class[winner][owner])


def _time_order(time: Floats) -> tuple[Ints, Ints]:
    """Return the order of some times, and the rank of each. Equal times have the same rank.

    A rank and a second number fit into one key, which is quicker to sort than two columns.
    """
    order = time.argsort(kind="stable")
    rank = np.zeros(len(time), np.int32)
    rank[order[1:]] = (np.diff(time[order]) != 0).cumsum()
    return order, rank


def _without_doubles(reads: Reads, order: Ints, window: float) -> Ints:
    """Drop from `order` each read that repeats the one before it within the window."""
    first = np.ones(len(order), bool)
    first[1:] = np.diff(reads.time[order]) > window
    first[1:] |= (np.diff(reads.vehicle[order]) != 0) | (np.diff(reads.site[order]) != 0)
    return order[first]


def by_vehicle(reads: Reads, merge_seconds: float) -> tuple[Trips, Ints]:
    """Make one trip of all reads of each vehicle, less double reads. Also return each's vehicle."""
    kept, rank = _time_order(reads.time)
    kept = kept[pack_keys(reads.vehicle, reads.site)[kept].argsort(kind="stable")]
    kept = _without_doubles(reads, kept, min(merge_seconds, ECHO_SECONDS))
    kept = kept[pack_keys(reads.vehicle, rank)[kept].argsort(kind="stable")]
    kept = _without_doubles(reads, kept, merge_seconds)
    vehicle = reads.vehicle[kept]
    sites = Ragged(run_bounds(vehicle), reads.site[kept])
    lone = (sites.lengths == 1).repeat(sites.lengths)
    given = reads.vehicle_class
    read_class = np.zeros(len(kept), np.int16) if given is None else given[kept]
    part = np.zeros(len(kept), np.int8)
    undriven = np.zeros(len(kept), bool)
    return Trips(sites, reads.time[kept], lone, read_class, part, undriven), vehicle[
        sites.bounds[:-1]
    ]
