"""Complete the prior OD matrix with the trips that have no listed path.

These are the intrazonal trips, and a little room for the zones to which the prior gives no trips at
all. Such a zone may really be empty, or the prior may be older than the zone.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints, Mask, sum_by
from ....network.zones.catchments import Catchments
from ....study.study import Study
from ....tables.ids import Ids
from .constants import EMPTY_ZONE_SHARE


class CellTrips(NamedTuple):
    """Some cells of the flattened OD matrix, and their trips."""

    cells: Ints
    trips: Floats

    def where(self, chosen: Mask) -> CellTrips:
        return CellTrips(self.cells[chosen], self.trips[chosen])


def intrazonal_demand(study: Study) -> list[tuple[str, str, float]]:
    """Return the OD pairs that got no path because they start and end at one place."""
    return [pair[:3] for pair in study.unrouted or [] if pair.reason == "intrazonal"]


def intrazonal_trips(study: Study, zones: Catchments) -> CellTrips:
    """Return the cells and the trips of `intrazonal_demand`."""
    names = Ids(zones.names)
    cells = []
    trips = []
    for origin, dest, demand in intrazonal_demand(study):
        row, column = names.find(origin), names.find(dest)
        if row is not None and column is not None and demand > 0:
            cells.append(row * len(names) + column)
            trips.append(demand)
    distinct, cell = np.unique(np.array(cells, np.int64), return_inverse=True)
    return CellTrips(distinct, 1.0 * sum_by(cell, trips))


class Margins(NamedTuple):
    """The share of all trips that each zone sends, and the share that it receives.

    An `empty` zone has no trips at all in the prior. A total of zero is replaced by the share
    `room` of the median zone's.
    """

    sent: Floats
    received: Floats
    empty: Mask
    room: float

    @classmethod
    def of(cls, sent: Floats, received: Floats) -> Margins:
        if not sent.any():
            sent = sent + 1
            received = received + 1
        empty = sent + received <= 0
        # However many zones are empty, together they must stay a small part of the traffic.
        room = EMPTY_ZONE_SHARE * min(float((~empty).sum() / max(empty.sum(), 1)), 1)

        def shares(trips: Floats) -> Floats:
            filled = np.where(trips > 0, trips, room * np.median(trips[trips > 0]))
            return filled / filled.sum()

        return cls(sent=shares(sent), received=shares(received), empty=empty, room=room)

    def product(self, cells: Ints) -> Floats:
        """Return the share of all trips that the product of the totals gives to some cells."""
        origin, dest = np.divmod(cells, len(self.empty))
        return self.sent[origin] * self.received[dest]

    def in_empty_zones(self) -> Mask:
        """Mark the cells of the square OD matrix that start or end in an empty zone."""
        return self.empty[:, None] | self.empty

    def draw_empty_cells(self, trips: int, rng: np.random.Generator) -> Ints:
        """Return the distinct cells of some trips from the empty zones, and of as many to them."""
        zones = np.int64(len(self.empty))
        empty = np.flatnonzero(self.empty)
        if not len(empty):
            return np.zeros(0, np.int64)
        leaving = rng.choice(empty, trips) * zones + rng.choice(zones, trips, p=self.received)
        arriving = rng.choice(zones, trips, p=self.sent) * zones + rng.choice(empty, trips)
        return np.union1d(leaving, arriving).astype(np.int64)


def margins_of(study: Study, zones: Catchments, intrazonal: CellTrips) -> Margins:
    """Return the totals of the prior. Where the paths have no flows, each counts as one trip."""
    size = len(zones.names)
    flow = study.paths.flow if study.problem.has_flow else np.ones(len(study.paths))
    totals = [sum_by(end, flow, size) for end in (zones.origin, zones.dest)]
    if study.sample and not study.is_cut:  # a small zone may have no pair in the sample
        whole = whole_matrix_cells(study, zones)
        totals = [sum_by(end, whole.trips, size) for end in np.divmod(whole.cells, size)]
    for total, end in zip(totals, np.divmod(intrazonal.cells, size)):
        total += sum_by(end, intrazonal.trips, size)
    return Margins.of(*totals)


def whole_matrix_cells(study: Study, zones: Catchments) -> CellTrips:
    """Return all trips between zones, for a study in which only a sample of the pairs has paths."""
    if study.sample is None:
        return CellTrips(np.zeros(0, np.int64), np.zeros(0))
    cells = study.sample.cells
    names = Ids(zones.names)
    places = (names.find(zone) for zone in cells.zones)
    number = np.array([-1 if place is None else place for place in places], np.int32)
    origin, dest = number[cells.origin], number[cells.dest]
    kept = (origin >= 0) & (dest >= 0) & (origin != dest)
    return CellTrips(origin[kept] * np.int32(len(names)) + dest[kept], cells.trips[kept])
