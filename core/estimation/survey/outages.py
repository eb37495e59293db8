"""Find when a sensor read nothing although traffic went on, and how much of it was lost.

Time is measured in the reads of the other sensors, so that nights and quiet hours are short.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, offsets, ratio
from .expected import Expected
from .skips import Witnesses
from .trips import Trips

LEAST_SECONDS = 1200
LEAST_LOST = 25  # reads that the sensor should have made, if certain passes confirm it
LEAST_UNCONFIRMED = 60
LEAST_WITNESSES = 5
KIN_PASSES = 500  # certain passes that tell the lost traffic as well as other sensors' reads do


class Outage(NamedTuple):
    sensor: int
    start: float
    end: float
    share: float  # of the sensor's traffic


def _silences(ranks: Array, total: int) -> tuple[Array, Array]:
    """Return the others' reads around a sensor's, and how many it should make in each such gap."""
    gaps = np.diff(ranks, prepend=-1, append=total) - 1
    usual = (np.median(gaps) + 1) / np.log(2)
    for _ in range(3):
        usual = max(gaps[gaps < LEAST_LOST * usual].mean(), 1 / len(ranks))
    return gaps, gaps / usual


def _lost_shares(at: int, spans: Array, sensor: Array, trips: Trips, expected: Expected) -> Array:
    """Return the share of a sensor's traffic in each span, from the sensors that share it.

    Their reads follow its peaks, once they are moved by the time that vehicles take between.
    """
    on_route = expected.routes.sums(expected.routes.values == at) > 0
    weight = ratio(expected.traffic(on_route), expected.traffic()) ** 2 + 1e-4
    weight[at] = 0
    trip, passed = trips.sites.owners, np.full(len(trips.sites), np.nan)
    passed[trip[sensor == at]] = trips.time[sensor == at]
    both = np.flatnonzero(~np.isnan(passed)[trip])
    took = np.bincount(sensor[both], passed[trip[both]] - trips.time[both], len(weight))
    time = trips.time + ratio(took, np.bincount(sensor[both], minlength=len(weight)))[sensor]
    each = np.bincount(spans.ravel().searchsorted(time), weight[sensor], spans.size + 1)
    return each[1::2] / each.sum()


def find_outages(
    sensor: Array, trips: Trips, expected: Expected, witnesses: Witnesses
) -> list[Outage]:
    """A road that is closed is silent too, but then no vehicle is known to have passed.

    So are the roads where trips start, once a survey takes no new ones. With no such vehicle, a
    silence therefore counts only where it is a long trip away from the survey's ends.
    """
    time, outages = trips.time, []
    if not len(time):
        return []
    by_time = time.argsort(kind="stable")
    clock, ranks = time[by_time], sensor[by_time].argsort(kind="stable")
    bounds = offsets(np.bincount(sensor, minlength=len(expected)))
    long_trip = np.quantile(time[trips.sites.bounds[1:] - 1] - trips.begins, 0.999)
    within = clock[0] + long_trip, clock[-1] - long_trip
    middle = clock.searchsorted(within)
    for at in np.flatnonzero(np.diff(bounds)).tolist():
        own = ranks[bounds[at] : bounds[at + 1]]
        (gaps, lost), edges = _silences(own, len(clock)), clock[np.concatenate(([0], own, [-1]))]
        long = np.flatnonzero((lost >= LEAST_LOST) & (np.diff(edges) >= LEAST_SECONDS))
        if not len(long):
            continue
        certain = witnesses.sensor == at
        passes, read = time[witnesses.beside[certain]], witnesses.read[certain]
        missed = np.sort(passes[~read])
        shown = missed.searchsorted(edges[long + 1], "right") - missed.searchsorted(edges[long])
        due = lost[long] * read.sum() / len(own)
        inner = np.diff(np.clip(np.concatenate(([0], own, [len(clock)])), *middle))
        likely = (lost * ratio(inner, gaps))[long] >= LEAST_UNCONFIRMED
        likely &= np.diff(np.clip(edges, *within))[long] >= LEAST_SECONDS
        found = shown >= np.maximum(LEAST_WITNESSES, due / 4)
        found |= likely & (due < 2 * LEAST_WITNESSES)
        if found.any():
            spans = np.column_stack((edges[long], edges[long + 1]))[found]
            kin = KIN_PASSES * _lost_shares(at, spans, sensor, trips, expected)
            shares = (shown[found] + kin) / (len(passes) + KIN_PASSES)
            outages += [Outage(at, *row) for row in np.column_stack((spans, shares)).tolist()]
    return outages
