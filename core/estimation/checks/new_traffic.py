"""Find the traffic that the reads show and the prior lacks: whole zones, and single OD pairs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..alarms import deviations_needed
from ..flows.estimate import Estimate

LEAST_TRIPS = 10  # a smaller flow is not worth a planner's look


class NewFlow(NamedTuple):
    """The trips from and to one zone, or those of an OD pair."""

    zones: tuple[str, ...]
    trips: float


class NewTraffic(NamedTuple):
    """The zones with no demand that have trips, and such OD pairs between other zones."""

    zones: list[NewFlow]
    pairs: list[NewFlow]


NOTHING_NEW = NewTraffic([], [])


def new_traffic(flows: Estimate) -> NewTraffic:
    """Return the flows that lie clearly above a prior of zero, the largest first."""
    if flows.prior is None:
        return NOTHING_NEW
    names, ends = flows.ends
    trips = flows.by_pair.estimate
    error = flows.by_pair.error
    zones = []
    lacking = flows.prior == 0
    for zone in flows.new_zones:
        own = (ends == names.exact.get(zone, -1)).any(axis=1)
        lacking &= ~own
        if trips[own].sum() >= LEAST_TRIPS:
            zones.append(NewFlow((zone,), float(trips[own].sum())))
    needed = np.maximum(deviations_needed(lacking.sum()) * error, LEAST_TRIPS)
    clear = np.flatnonzero(lacking & (trips >= needed)).tolist()
    pairs = [NewFlow(flows.pairs[at], float(trips[at])) for at in clear]
    return NewTraffic(*(sorted(own, key=lambda flow: -flow.trips) for own in (zones, pairs)))
