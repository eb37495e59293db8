"""Tell in which period the vehicles of each route pass each of its arcs.

A trip belongs to the period of its departure, but it reaches each link of its route some time after
that. Up to its last sensor, this lag comes from the mean times of the route's trips, divided along
the route by the cost of the arcs. Further on, the trips keep the pace of all traffic.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    high_part,
    low_part,
    pack_keys,
    ratio,
    sum_by,
)
from ...common.progress import Progress
from ..periods import Periods
from ..trips.model import Trips
from .constants import LAG_STEPS
from .route_flows import RouteFlows
from .route_parts import first_and_last


def lags_of(
    routes: RouteFlows, trips: Trips, departures: Floats, watched: Mask, cost: Floats, pace: float
) -> Floats:
    """Return for each pass the seconds since the departure of its trips.

    `cost` is per arc, and `pace` is the seconds for one unit of it.
    """
    cost = np.where(np.isfinite(cost), cost, 0)
    is_read = np.asarray(routes.read.sum(axis=1)).ravel() > 0
    lead = routes.mean_of(trips.begins - departures)
    duration = np.maximum(routes.mean_of(trips.time[trips.sites.bounds[1:] - 1] - trips.begins), 0)
    lags = [np.zeros(0)]
    for first_route, arcs in routes.arcs.parts():  # in parts, to save memory
        owner = arcs.owners
        route = first_route + owner
        costs = cost[arcs.values]
        running = np.append(0, costs.cumsum())
        middle = running[1:] - costs / 2 - running[arcs.bounds[owner]]
        seen, first, last = first_and_last(arcs, watched)
        start, end = np.zeros((2, len(arcs)))
        start[seen] = middle[first] * is_read[first_route + seen]
        end[seen] = middle[last] * is_read[first_route + seen]
        before = np.minimum(ratio(middle, start[owner]), 1)
        between = np.clip(ratio(middle - start[owner], (end - start)[owner]), 0, 1)
        beyond = np.maximum(middle - end[owner], 0)
        lags.append(lead[route] * before + duration[route] * between + pace * beyond)
    return np.concatenate(lags)


class PassingTimes:
    """The periods of the passes. `numbers` holds those with a read or a departure, in order.

    A pass that would fall into any other period counts in the last of these before it.
    """

    def __init__(
        self, routes: RouteFlows, trips: Trips, periods: Periods, watched: Mask, cost: Floats
    ) -> None:
        self._routes = routes
        self._periods = periods
        self._begins = periods.departures(trips)
        self.numbers = np.union1d(periods.of(trips.time), periods.of(self._begins))
        self.of_trip = self.numbers.searchsorted(periods.of(self._begins))
        self._step = (periods.length or np.inf) / LAG_STEPS
        pace = periods.approach.pace if periods.approach else 0.0
        lags = lags_of(routes, trips, self._begins, watched, cost, pace)
        self._lag = (lags / self._step).round().astype(np.int32)

    def _arrivals(self, period: int, lags: Ints) -> Floats:
        """Return for each lag the share of a period's trips that pass in it, in the next, etc."""
        begins = np.sort(self._begins[self.of_trip == period])
        later = self._periods.starts(self.numbers[period + 1 :])
        later = later[later <= begins[-1] + lags.max(initial=0) * self._step]
        before = begins.searchsorted(later[None, :] - lags[:, None] * self._step) / len(begins)
        return np.diff(before, axis=1, prepend=0.0, append=1.0)

    def totals(
        self,
        passes: Ints,
        items: tuple[Ints, int],
        trips: Mask,
        only: int | None,
        progress: Progress,
    ) -> dict[int, Floats]:
        """Add up the flows of some `passes` by item and by period, for the marked `trips`.

        `items` holds each pass's item, and the number of items. A period is a place in `numbers`.
        Those without traffic are left out, and so are all but the period `only`, if that is given.
        """
        routes = self._routes
        item, size = items
        cells, cell = np.unique(pack_keys(item, self._lag[passes]), return_inverse=True)
        owner = routes.arcs.bounds.searchsorted(passes, "right") - 1
        shape = len(cells), len(routes.arcs)
        in_cell = sparse.coo_matrix((np.ones(len(passes)), (cell, owner)), shape).tocsr()
        lags, lag = np.unique(low_part(cells), return_inverse=True)
        found = dict[int, Array]()
        periods = np.unique(self.of_trip[trips]).tolist()
        for period in progress.through(periods, len(periods), 1):
            if only is not None and period > only:
                break
            arrivals = self._arrivals(period, lags)
            reached = [at for at in range(arrivals.shape[1]) if only in (None, period + at)]
            if reached:
                flow = in_cell @ routes.flow_of(np.flatnonzero(trips & (self.of_trip == period)))
                for at in reached:
                    total = sum_by(high_part(cells), flow * arrivals[lag, at], size)
                    found[period + at] = found.get(period + at, 0.0) + total
        return found
