"""The site-to-site matrices of a match in each named period and class."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, places_in, ratio, sum_by
from ...common.progress import Progress
from ..answers.tallies import TallyCells, end_keys
from ..trips.model import Trips
from .matrices import MeanDay, MeanFlows


def site_matrices(
    day: MeanDay, trips: Trips, estimate: TallyCells | None, progress: Progress
) -> tuple[Ints, list[MeanFlows]]:
    """Return the keys of the cells, and their flows.

    With an `estimate`, each cell is expanded as it is over the whole survey. The standard error is
    that of counting the trips that were matched (Poisson).
    """
    of_trip = end_keys(trips.sites)
    keys = np.union1d(of_trip, estimate.keys) if estimate else np.unique(of_trip)
    cell = keys.searchsorted(of_trip)
    matched = sum_by(cell, np.ones(len(cell)), len(keys))
    whole = np.append(estimate.flow, 0)[places_in(estimate.keys, keys)] if estimate else matched
    factor = np.where(matched > 0, ratio(whole, matched), 1)

    def sum_of(chosen: Ints, weights: Floats) -> Floats:
        # A cell with no matched trip follows all the traffic.
        unmatched = whole * (matched == 0) * weights.sum() / len(cell)
        return factor * sum_by(cell[chosen], weights, len(keys)) + unmatched

    return keys, day.matrices(
        sum_of, lambda flow, _: np.sqrt(np.maximum(factor, ratio(1.0, factor)) * flow), progress
    )
