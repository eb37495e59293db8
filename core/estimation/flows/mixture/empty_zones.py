"""Let the reads give trips to the zones that have none in the prior.

A zone that could take any trips would also soak up every error of the routes. So it is first tested
whether the trips begin and end at the sensors as that zone's traffic would. A zone that passes
starts at the size that the test found, and gets gamma factors for its row and its column.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ....common.arrays import (
    Floats,
    Ints,
    Ragged,
    cell_matrix,
    gamma_factor,
    membership,
    ratio,
    sum_by,
)
from ...alarms import evidence_needed
from ...moves.expected import ExpectedRoutes
from ..prior.demand import Margins
from .constants import EMPTY_PAIR_SHAPE, EMPTY_ZONE_STEPS, SHAPE
from .level import group_size


def _end_reads(expected: ExpectedRoutes, rate: Floats) -> Any:
    """Return for each route the share of all trips whose first, or last, read is at each sensor."""
    routes = expected.routes
    sensor = expected.routes.values
    running = np.append(0, np.log(1 - rate)[sensor].cumsum())
    before = running[:-1] - running[routes.bounds[routes.owners]]
    after = running[routes.bounds[routes.owners + 1]] - running[1:]
    read = expected.share[routes.owners] * rate[sensor]
    cells = np.tile(routes.owners, 2), np.append(sensor, len(rate) + sensor)
    chances = np.append(read * np.exp(before), read * np.exp(after))
    return cell_matrix(chances, cells, (len(routes), 2 * len(rate)))


def zones_with_traffic(
    margins: Margins, expected: ExpectedRoutes, reads: Ragged, rate: Floats, trips: float
) -> EmptyZones | None:
    """Return the empty zones whose traffic shows in the first and the last `reads` of the trips.

    This is a likelihood ratio test in a quasi-Poisson regression, which has one term for the
    prior's traffic, and one for each empty zone. `trips` is the total of the survey.
    """
    empty = np.flatnonzero(margins.empty)
    if not len(empty):
        return None
    ends = reads.values[reads.bounds[:-1]], len(rate) + reads.values[reads.bounds[1:] - 1]
    counts = np.bincount(np.concatenate(ends), minlength=2 * len(rate))
    term_of = margins.empty * margins.empty.cumsum()
    term = np.where(
        margins.empty[expected.origin], term_of[expected.origin], term_of[expected.dest]
    )
    terms = (membership(term, len(empty) + 1).T @ _end_reads(expected, rate)).tocsr()
    due = np.asarray(terms.sum(axis=1)).ravel()
    size = np.append(trips, np.full(len(empty), trips / margins.room))
    for _ in range(EMPTY_ZONE_STEPS):  # EM, with one read at each sensor for the unexpected trips
        size *= ratio(terms @ (counts / (terms.T @ size + 1)), due)
    fitted = terms.T @ size + 1
    group = group_size(counts, fitted - 1, len(empty) + 1, trips)
    # Without a zone, the prior's traffic is scaled up to keep the total.
    others = terms[0].toarray().ravel() * ratio(1.0, due[0])
    gains = []
    for row, weight in zip(terms[1:], size[1:].tolist()):
        own = weight * row.toarray().ravel()
        without = np.maximum(fitted - own, 1) + others * own.sum()
        gains.append(counts @ np.log(fitted / without) / max(group, 1))
    found = np.array(gains) > evidence_needed(len(empty))
    if not found.any():
        return None
    read_share = float((size * due)[1:][found].sum() / (size @ due))
    # If the prior's traffic is hardly read, its size is taken from the whole survey.
    usual = max(size[0], (1 - read_share) * trips, margins.room * trips)
    return EmptyZones(len(margins.empty), empty[found], size[1:][found] / usual, read_share)


class EmptyZones:
    """The factors of the empty `zones` that have traffic. The other zones have the factor 1.

    `size` is the multiple of its room that each is expected to have, among so many zones in all.
    Together they have the share `read_share` of the trips that were read.
    """

    def __init__(self, count: int, zones: Ints, size: Floats, read_share: float) -> None:
        self.zones = zones
        self.read_share = read_share
        self._size = np.ones(count)
        has_traffic = np.zeros(count, bool)
        self._size[zones] = size
        has_traffic[zones] = True
        self.cells = np.flatnonzero(has_traffic[:, None] | has_traffic).astype(np.int32)
        self._ends = np.divmod(self.cells, np.int32(count))
        self._factors = [self._size.copy() for _ in self._ends]

    def factor(self) -> Floats:
        """Return the product of the two zones' factors for each of the `cells`."""
        return self._factors[0][self._ends[0]] * self._factors[1][self._ends[1]]

    def update(self, observed: Floats, due: Floats) -> Floats:
        """Refit to the trips of the `cells`, and return their factors, with those of their own."""
        for factor, zone in zip(self._factors, self._ends):
            mean = due * self.factor()
            weight = EMPTY_PAIR_SHAPE / (EMPTY_PAIR_SHAPE + mean)  # of a negative binomial count
            trips, exposure = (sum_by(zone, weight * own, len(factor)) for own in (observed, mean))
            fitted = self._size * gamma_factor(SHAPE, trips, exposure * ratio(self._size, factor))
            factor[self.zones] = fitted[self.zones]
        return self.factor() * gamma_factor(EMPTY_PAIR_SHAPE, observed, due * self.factor())
