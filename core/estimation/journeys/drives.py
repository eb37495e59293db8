"""Pick the vehicles that drove from one sensor to another, on one route and with no stop.

The model of a move says which vehicles rested. Their times are also set against those of the
vehicles just before and after them, so that a jam is not taken for a rest, nor many rests for a
slow road.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import Floats, Ints, Mask, Ragged, offsets, spans
from ..moves.constants import SHORTEST_STOP
from ..trips.model import Trips

NEIGHBOURS = 9  # the vehicles whose times show the usual one at a moment
SAME_TRAFFIC = 900.0  # seconds; vehicles that are further apart are not compared
# The vehicles that a sensor did not read took another road if their median time differs from that
# of the others by this share, and by so many standard errors. These are assumptions.
OTHER_ROAD, OTHER_ROAD_ERRORS = 0.05, 3.0
# One such vehicle made a detour if it was slower than this share of the vehicles that were read.
SLOWEST = 0.99


class Passages(NamedTuple):
    """The trips past two sensors, in the order of time: their reads at the first and the last."""

    first: Ints
    last: Ints
    between: Ragged  # the sensors that read it on the way

    def where(self, keep: Mask) -> Passages:
        return Passages(self.first[keep], self.last[keep], self.between.take(np.flatnonzero(keep)))

    def read_at(self, sensors: Sequence[int]) -> Ints:
        """Return for each passage how many of its reads between are at some sensors."""
        return self.between.sums(np.isin(self.between.values, sensors))


class Drives(NamedTuple):
    """The vehicles that drove a way, in the order of time, and those that were left out."""

    start: Floats
    seconds: Floats
    vehicle_class: Ints
    first: Ints  # the read at the first sensor
    last: Ints
    stopped: int
    off_route: int


def _usual(start: Floats, seconds: Floats, at: Floats) -> Floats:
    """Return the median time of the vehicles that started nearest to some moments."""
    from scipy.ndimage import median_filter  # slow to import

    size = min(NEIGHBOURS, len(seconds))
    return np.interp(at, start, median_filter(seconds, size, mode="mirror"))


def _without_stop(seconds: Floats) -> Floats:
    """Return for each vehicle a time that quick ones needed both just before it and just after it.

    A jam raises that time, and the stops of other vehicles do not, even if there are many.
    """
    padded = np.pad(seconds, NEIGHBOURS, "reflect")
    quick = np.partition(sliding_window_view(padded, NEIGHBOURS), 1)[:, 1]
    return np.maximum(quick[: len(seconds)], quick[NEIGHBOURS + 1 :])


class TripIndex:
    """The reads of each sensor in some trips, whose sites are the numbers of their sensors."""

    def __init__(self, trips: Trips, sensors: int) -> None:
        self.trips = trips
        self.sensor = trips.sites.values
        bounds = offsets(np.bincount(self.sensor, minlength=sensors))
        self.reads = Ragged(bounds, self.sensor.argsort(kind="stable"))
        self.trip_of = trips.sites.owners
        self._undriven = trips.undriven.cumsum(dtype=np.int32)

    def passages(self, first_sensor: int, last_sensor: int) -> Passages:
        firsts, lasts = self.reads[first_sensor], self.reads[last_sensor]
        place = lasts.searchsorted(firsts)
        first, last = firsts[place < len(lasts)], lasts[place[place < len(lasts)]]
        # Of several reads at the first sensor before one at the last, the latest counts.
        kept = (self.trip_of[first] == self.trip_of[last]) & (np.diff(last, append=-1) != 0)
        order = np.flatnonzero(kept)[self.trips.time[first[kept]].argsort(kind="stable")]
        first, last = first[order], last[order]
        lengths = last - first - 1
        return Passages(
            first, last, Ragged(offsets(lengths), self.sensor[spans(first + 1, lengths)])
        )

    def _times(self, passages: Passages) -> tuple[Floats, Floats]:
        start = self.trips.time[passages.first]
        return start, self.trips.time[passages.last] - start

    def _went_round(self, passages: Passages, sensor: int) -> Mask:
        """Mark the vehicles that a sensor did not read, if their times show another road."""
        start, seconds = self._times(passages)
        was_read = passages.read_at([sensor]) > 0
        known = start[was_read]
        if len(self.reads[sensor]) and not len(known):  # It works, but is not on their road.
            return ~was_read
        others = known.searchsorted(start + SAME_TRAFFIC) - known.searchsorted(start - SAME_TRAFFIC)
        unread = ~was_read & (others > 1)
        if unread.sum() < 2:
            return np.zeros(len(start), bool)
        slower = np.log((seconds + 1) / (_usual(known, seconds[was_read], start) + 1))
        gap = np.median(slower[unread])
        spread = np.median(np.abs(slower[unread] - gap)) + np.median(np.abs(slower[was_read]))
        error = spread * np.sqrt(1 / unread.sum() + 1 / len(known))
        is_detour = slower > max(np.quantile(slower[was_read], SLOWEST), OTHER_ROAD)
        return unread & (is_detour | (abs(gap) > max(OTHER_ROAD, OTHER_ROAD_ERRORS * error)))

    def _stopped(self, passages: Passages, way: Sequence[int]) -> Mask:
        seconds = self._times(passages)[1]
        if not len(seconds):
            return np.zeros(0, bool)
        usual = _without_stop(seconds)
        doubted = self._undriven[passages.last] > self._undriven[passages.first]
        # Where many vehicles stop, the model takes that for a road with very uneven times.
        for ends in zip(way, way[1:]):
            section = self.passages(*ends)
            took = self._times(section)[1]
            quick = _without_stop(took) if len(took) else took
            is_long = took > quick + np.maximum(quick, 2 * SHORTEST_STOP)
            doubted |= np.isin(self.trip_of[passages.first], self.trip_of[section.first[is_long]])
        doubted |= seconds > 2 * usual
        # One lane may have a queue while the next one moves. Its vehicles are then delayed alike.
        around = sliding_window_view(np.pad(seconds, NEIGHBOURS), 2 * NEIGHBOURS + 1)
        is_queued = (np.abs(around - seconds[:, None]) < SHORTEST_STOP / 2).sum(axis=1) > 2
        is_late = seconds > usual + SHORTEST_STOP * (1 + is_queued)
        return doubted & (is_late | (seconds < usual / 2))

    def drives(self, way: Sequence[int]) -> Drives:
        """Return the drives past some sensors, of which those between may have missed them."""
        passages = self.passages(way[0], way[-1])
        every = len(passages.first)
        passages = passages.where(passages.read_at(way[1:-1]) == passages.between.lengths)
        for sensor in way[1:-1]:
            passages = passages.where(~self._went_round(passages, sensor))
        on_route = len(passages.first)
        passages = passages.where(~self._stopped(passages, way))
        start, seconds = self._times(passages)
        return Drives(
            start=start,
            seconds=seconds,
            vehicle_class=self.trips.read_class[passages.first],
            first=passages.first,
            last=passages.last,
            stopped=on_route - len(start),
            off_route=every - on_route,
        )
