"""Divide a survey's trips into parts, in each of which the same sensors were out of order.

A sensor that is out misses every vehicle for a while, and cameras that are switched off together
miss the same vehicles. One rate for the whole survey describes neither, so each part gets its own.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Ragged, ratio
from .constants import LEAST_PART, MOST_PARTS
from .outages import Silence


def _during(trips: Ragged, time: Array, outages: list[Silence]) -> tuple[Array, Array]:
    """Mark the trips that would have passed one sensor in its outages, and weigh how likely each.

    A trip's time there follows from its read that is usually nearest in time.
    """
    sensor, trip, at = trips.values, trips.owners, outages[0].sensor
    passed = np.full(len(trips), np.nan)
    passed[trip[sensor == at]] = time[sensor == at]
    both, reads = np.flatnonzero(~np.isnan(passed)[trip]), np.bincount(sensor)
    shared = np.bincount(sensor[both], minlength=len(reads))
    lag = ratio(np.bincount(sensor[both], passed[trip[both]] - time[both], len(reads)), shared)
    distance = np.where(shared > 0, np.abs(lag), np.inf)[sensor]
    nearest = np.flatnonzero(distance == np.minimum.reduceat(distance, trips.bounds[:-1])[trip])
    when = np.zeros(len(trips))
    when[trip[nearest]] = time[nearest] + lag[sensor[nearest]]

    edges = np.array([outage[1:3] for outage in outages])
    edges[edges == time.min()], edges[edges == time.max()] = -np.inf, np.inf
    out = (edges.ravel().searchsorted(when) % 2 == 1) & np.isnan(passed)
    kinship = np.where(np.arange(len(reads)) == at, 0, ratio(shared, reads))
    return out, np.maximum.reduceat(kinship[sensor], trips.bounds[:-1]) + 1e-4


def survey_parts(
    trips: Ragged, time: Array, outages: list[Silence], sensors: int
) -> tuple[Array, Array]:
    """Return each trip's part, and for each part the share of its traffic that each sensor worked.

    The commonest sets of sensors out of order are the parts. Other trips join the most similar.
    """
    faulty = sorted({outage.sensor for outage in outages})
    if not faulty:
        return np.zeros(len(trips), np.int64), np.ones((1, sensors))
    found = [
        _during(trips, time, [outage for outage in outages if outage.sensor == at]) for at in faulty
    ]
    out = np.column_stack([marks for marks, _ in found])
    _, first, which, size = np.unique(np.packbits(out, axis=1), True, True, True, 0)
    common = np.argsort(-size, kind="stable")[:MOST_PARTS]
    common = common[size[common] >= min(LEAST_PART * len(trips), size.max())]
    differences = [(out[first] != out[first[pattern]]).sum(axis=1) for pattern in common]
    part, uptime = np.argmin(differences, axis=0)[which.ravel()], np.ones((len(common), sensors))
    for at, (marks, weight) in zip(faulty, found):
        uptime[:, at] = np.bincount(part, weight * ~marks) / np.bincount(part, weight)
    return part, uptime
