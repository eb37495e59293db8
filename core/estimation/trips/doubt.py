"""Widen the standard errors of the flows that hang on how a pause was judged, or on a guessed rate.

A vehicle that pauses and then goes on made one trip or two. Its links are the same either way,
but its origin and destination are not. The pauses at one place tend to be misjudged together.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, adjacency, ratio
from ..flows.estimate import Estimate, FlowColumns
from ..moves.expected import ExpectedRoutes

# The root mean square of the share of missed reads, if that may be anything up to a fifth.
UNKNOWN_MISSES = 0.2 / 3**0.5


class DoubtfulTrips(NamedTuple):
    """The first and last sensors of some trips, and the chance that each is counted wrongly."""

    first: Ints
    last: Ints
    chance: Floats


def with_doubtful_ends(
    flows: Estimate, expected: ExpectedRoutes, doubtful: DoubtfulTrips, od: Ints
) -> Estimate:
    """Return the flows with wider errors. `od` is the OD pair of each path."""
    if not doubtful.chance.any():
        return flows
    origins, destinations = expected.end_zones
    by_sensors = adjacency(doubtful.first, doubtful.last, len(expected), doubtful.chance)
    between = (origins.T @ by_sensors @ destinations).toarray()
    known = (flows.zones < len(between)).all(axis=1).ravel()
    misjudged = np.where(known, between[tuple((flows.zones * known[:, None]).T)], 0)
    error = np.sqrt(misjudged + misjudged**2).round(3)  # by chance, and all together
    share = ratio(np.nan_to_num(flows.paths.estimate), np.nan_to_num(flows.by_pair.estimate)[od])
    return replace(
        flows,
        by_pair=flows.by_pair._replace(error=np.hypot(flows.by_pair.error, error)),
        paths=flows.paths._replace(error=np.hypot(flows.paths.error, share * error[od])),
    )


def with_unknown_rate(flows: Estimate) -> Estimate:
    """Return the flows with the error of a detection rate that was only assumed to be 1.

    A link's volume needs one read of a vehicle, and a path or an OD pair needs one at each end.
    """

    def widened(totals: FlowColumns, reads_needed: int) -> FlowColumns:
        missed = reads_needed * UNKNOWN_MISSES * totals.estimate
        return totals._replace(error=np.hypot(totals.error, missed).round(6))

    return replace(
        flows,
        paths=widened(flows.paths, 2),
        by_pair=widened(flows.by_pair, 2),
        arcs=widened(flows.arcs, 1),
    )
