"""Find when a sensor read nothing although traffic went on.

Time is measured in the reads of the other sensors, so that nights and quiet hours are short.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, offsets
from .skips import Witnesses
from .trips import Trips

LEAST_SECONDS = 1200
LEAST_LOST = 25  # reads that the sensor should have made, if certain passes confirm it
LEAST_UNCONFIRMED = 60
LEAST_WITNESSES = 5


class Outage(NamedTuple):
    sensor: int
    start: float
    end: float
    share: float  # of the survey's traffic


def _silences(ranks: Array, total: int) -> tuple[Array, Array]:
    """Return the others' reads around a sensor's, and how many it should make in each such gap."""
    gaps = np.diff(ranks, prepend=-1, append=total) - 1
    usual = (np.median(gaps) + 1) / np.log(2)
    for _ in range(3):
        usual = max(gaps[gaps < LEAST_LOST * usual].mean(), 1 / len(ranks))
    return gaps, gaps / usual


def find_outages(sensor: Array, trips: Trips, sensors: int, witnesses: Witnesses) -> list[Outage]:
    """A road that is closed is silent too, but then no vehicle is known to have passed.

    So are the roads where trips start, once a survey takes no new ones. With no such vehicle, a
    silence therefore counts only where it is a long trip away from the survey's ends.
    """
    time = trips.time
    if not len(time):
        return []
    by_time = time.argsort(kind="stable")
    clock, ranks = time[by_time], sensor[by_time].argsort(kind="stable")
    bounds, outages = offsets(np.bincount(sensor, minlength=sensors)), []
    long_trip = np.quantile(time[trips.sites.bounds[1:] - 1] - trips.begins, 0.999)
    middle = clock.searchsorted([clock[0] + long_trip, clock[-1] - long_trip])
    seen_passes = np.bincount(witnesses.sensor, witnesses.read, sensors)
    missed, missed_at = witnesses.sensor[~witnesses.read], time[witnesses.beside[~witnesses.read]]
    for at in np.flatnonzero(np.diff(bounds)).tolist():
        own = ranks[bounds[at] : bounds[at + 1]]
        gaps, lost = _silences(own, len(clock))
        inner = np.diff(np.clip(np.concatenate(([0], own, [len(clock)])), *middle))
        edges = np.concatenate((clock[:1], clock[own], clock[-1:]))
        for gap in np.flatnonzero(
            (lost >= LEAST_LOST) & (np.diff(edges) >= LEAST_SECONDS)
        ).tolist():
            start, end = edges[gap : gap + 2].tolist()
            due = lost[gap] * seen_passes[at] / len(own)
            shown = ((missed == at) & (missed_at >= start) & (missed_at <= end)).sum()
            confirmed = shown >= max(LEAST_WITNESSES, due / 4)
            long = lost[gap] * inner[gap] >= LEAST_UNCONFIRMED * gaps[gap]
            if confirmed or (long and due < 2 * LEAST_WITNESSES):
                outages.append(Outage(at, start, end, float(gaps[gap] / gaps.sum())))
    return outages
