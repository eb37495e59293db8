"""Recognise demand that is a sample of real trips, and tell what the sample has missed.

A sample is recognised even if it was scaled up, since its flows are then multiples of the smallest
one. Its items that were seen only once tell how many trips belong to items that it lacks: that is
the Good-Turing estimate.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array, Floats, sum_by
from ..study.study import Study
from .constants import (
    ABSOLUTE_TOLERANCE,
    MIN_MULTIPLES_SHARE,
    MIN_SINGLETON_SHARE,
    MIN_SINGLETONS,
    RELATIVE_TOLERANCE,
)


def _as_sample(flow: Array) -> Floats | None:
    """Return the sampled trips behind each flow, or None if the flows look like no sample."""
    if not (flow > 0).any():
        return None
    trips = flow / flow[flow > 0].min()
    tolerance = np.minimum(RELATIVE_TOLERANCE * trips, ABSOLUTE_TOLERANCE)
    is_multiple = (np.abs(trips - trips.round()) <= tolerance)[flow > 0]
    singletons = (trips < 1 + RELATIVE_TOLERANCE)[flow > 0]
    if is_multiple.mean() < MIN_MULTIPLES_SHARE or not MIN_SINGLETON_SHARE <= singletons.mean() < 1:
        return None
    return trips.round() if singletons.sum() >= MIN_SINGLETONS else None


def trips_by_path(study: Study) -> Floats | None:
    """Return the sampled trips on each path, or None if the paths are no sample of trips."""
    paths = study.paths
    if study.unrouted is not None:
        return None
    flow = np.bincount(paths.path_of_row) if paths.flow is None else paths.flow
    return _as_sample(flow)


def trips_by_pair(study: Study) -> Floats | None:
    """Return the sampled trips of each OD pair, or None if the demand is no sample of trips.

    An OD table in whole vehicles, tens or hundreds may be a rounded model. So a table counts only
    if it was scaled up by a factor that is no whole number.
    """
    paths = study.paths
    by_path = trips_by_path(study)
    if by_path is not None:
        return sum_by(paths.od, by_path)
    if paths.flow is None or study.sample:  # most pairs of a sampled matrix have the same flow
        return None
    flow = sum_by(paths.od, paths.flow)
    unit = flow[flow > 0].min(initial=np.inf)
    is_scaled_up = 1 < unit < np.inf and abs(unit - round(unit)) > RELATIVE_TOLERANCE
    return _as_sample(flow) if is_scaled_up else None


def unseen_share(trips: Floats) -> float:
    """Return the chance that a further trip belongs to none of a sample's items."""
    return float((trips == 1).sum() / trips.sum())
