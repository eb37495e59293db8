"""Widen the standard errors of the flows whose trips hang on how a pause was judged.

A vehicle that pauses and then goes on made one trip or two. Its links are the same either way,
but its origin and destination are not. The pauses at one place tend to be misjudged together.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Array, adjacency, ratio
from ..flows.estimate import Estimate
from ..moves.expected import ExpectedRoutes
from .constants import MISJUDGED


def with_doubtful_ends(
    flows: Estimate, expected: ExpectedRoutes, ends: Array, od: Array
) -> Estimate:
    """`ends` has the first and the last sensors of such trips, and `od` each path's OD pair."""
    if not ends.size:
        return flows
    origins, destinations = expected.end_zones
    between = (origins.T @ adjacency(ends[0], ends[1], len(expected)) @ destinations).toarray()
    known = (flows.zones < len(between)).all(axis=1)
    trips = np.where(known, between[tuple((flows.zones * known[:, None]).T)], 0)
    error = np.sqrt(MISJUDGED * trips + (MISJUDGED * trips) ** 2)  # by chance, and all together
    share = ratio(np.nan_to_num(flows.paths.estimate), np.nan_to_num(flows.by_pair.estimate)[od])
    return replace(
        flows,
        by_pair=flows.by_pair._replace(error=np.hypot(flows.by_pair.error, error)),
        paths=flows.paths._replace(error=np.hypot(flows.paths.error, share * error[od])),
    )
