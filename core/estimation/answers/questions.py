"""Answer questions about the traffic as sums over the route flows, with no new fit.

Every answer is a share of the estimate's own link volumes and OD flows, so it never exceeds them.
The same sums over the listed paths with their prior flows give the prior's answer.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    high_part,
    low_part,
    offsets,
    ratio,
    sum_by,
)
from ...common.errors import present
from ...common.progress import Progress
from ...network.model import Network
from ...network.zones.area_arcs import AreaArcs
from ..flows.estimate import Estimate
from ..moves.expected import ExpectedRoutes
from ..periods import Periods
from .passing_times import PassingTimes, lags_of
from .route_errors import error_of_part
from .route_flows import RouteFlows
from .route_parts import OUTSIDE, THROUGH, area_use, first_and_last, turns_of


class Subset(NamedTuple):
    """A period, as a place in `Questions.period_numbers`, and a vehicle class. None means all."""

    period: int | None = None
    vehicle_class: int | None = None


WHOLE = Subset()


class LoadErrors(NamedTuple):
    """The standard errors of the figures of `Loads`."""

    trips: float
    by_pair: Floats
    volume: Floats


class Loads(NamedTuple):
    """Some trips: their number, and their flow on each OD pair and on each arc."""

    trips: float
    by_pair: Array
    volume: Array
    errors: LoadErrors | None = None


class Movements(NamedTuple):
    """Flows from one arc to another, such as turns. `prior` and `error` may be None."""

    before: Ints
    after: Ints
    flow: Floats
    prior: Floats | None
    error: Floats | None = None


class AreaLoads(NamedTuple):
    """The trips that use an area, by the estimate and by the prior."""

    kinds: Floats  # the through, inbound, outbound and internal trips
    prior_kinds: Floats | None
    kind_errors: Floats | None
    through: Loads
    prior_through: Loads | None
    gates: Movements  # the through trips from each entry to each exit


def _one_each(item: Ints, has_one: Mask) -> Ragged:
    """Return for each route its `item`, if it is marked to have one."""
    return Ragged(offsets(1 * has_one), item[has_one].astype(np.int32))


class Questions:
    """The sums for one estimate. `routes` are calibrated to its `flows`.

    `prior` holds the listed paths' prior flows, if they have any. On a link or at a junction, a
    vehicle counts in the period in which it passes. Elsewhere it counts in that of its departure.
    """

    def __init__(
        self,
        network: Network,
        flows: Estimate,
        routes: RouteFlows,
        prior: Floats | None,
        expected: ExpectedRoutes,
        periods: Periods,
    ) -> None:
        self.network = network
        self.flows = flows
        self.routes = routes
        self._periods = periods
        self._cost = expected.cost
        self.watched = expected.of_arc >= 0
        self.prior = None if prior is None else np.pad(prior, (0, len(routes.arcs) - len(prior)))
        self.volume, self.by_pair = map(
            np.nan_to_num, (flows.arcs.estimate, flows.by_pair.estimate)
        )
        # What is left after the calibration: the routes' sums are corrected by these factors.
        self._whole = self.loads(routes.flow)
        self._arc_factor = ratio(self.volume, self._whole.volume)
        self._pair_factor = ratio(self.by_pair, self._whole.by_pair)

    @cached_property
    def _times(self) -> PassingTimes:
        return PassingTimes(self.routes, self.flows.trips, self._periods, self.watched, self._cost)

    @property
    def period_numbers(self) -> list[int]:
        """The periods that have a read, as `Periods` numbers them."""
        return self._times.numbers.tolist() if self._periods.length else []

    @cached_property
    def departures(self) -> Floats:
        """The time at which each trip left, with or without an interval."""
        approach = self._periods.approach
        return approach.departures(self.flows.trips) if approach else self.flows.trips.begins

    def lags(self) -> Floats:
        """Return for each pass of the routes the seconds since the departure of its trips."""
        pace = self._periods.approach.pace if self._periods.approach else 0.0
        return lags_of(
            self.routes, self.flows.trips, self.departures, self.watched, self._cost, pace
        )

    def pair_part(self, route_flow: Floats) -> Floats:
        """Return the part of each OD pair's flow that a part of each route's flow stands for."""
        part = sum_by(self.routes.pair + 1, route_flow, len(self.by_pair) + 1)[1:]
        return self._share_of(self.by_pair, part, self._whole.by_pair)

    def volume_part(self, loads: Floats) -> Floats:
        """Return the part of each arc's volume that a part of the routes' loads stands for."""
        return self._share_of(self.volume, loads, self._whole.volume)

    def turn_part(self, loads: Floats) -> Floats:
        """Return the same for each of the `turn_passes`' turns."""
        turns = self.turn_passes[1]
        return loads * np.minimum(*(self._arc_factor[end(turns)] for end in (high_part, low_part)))

    def group_errors(self, group: Ints, size: int) -> Floats | None:
        """Return the standard errors of some sums of OD pairs. Each pair is in one `group`."""
        pair = self.routes.pair
        wholes = self._wholes(_one_each(group[pair], pair >= 0), size)
        return wholes[1] if wholes else None

    def trips_of(self, subset: Subset) -> Mask:
        """Mark the trips that were read, of one class, and began in one period."""
        chosen = np.ones(len(self.flows.trips.sites), bool)
        if subset.vehicle_class is not None:
            chosen &= self.flows.trips.vehicle_class == subset.vehicle_class
        if subset.period is not None:
            chosen &= self._times.of_trip == subset.period
        return chosen

    def route_flow(self, subset: Subset) -> Floats:
        """Return each route's trips of one class that began in one period."""
        if subset == WHOLE:
            return self.routes.flow
        return self.routes.flow_of(np.flatnonzero(self.trips_of(subset)))

    def loads(self, flow: Floats) -> Loads:
        """Add up a flow on each route, as it is."""
        used = np.flatnonzero(flow)
        arcs = self.routes.arcs.take(used)
        flow = flow[used]
        return Loads(
            float(flow.sum()),
            sum_by(self.routes.pair[used] + 1, flow, len(self.by_pair) + 1)[1:],
            sum_by(arcs.values, flow.repeat(arcs.lengths), len(self.volume)),
        )

    def estimated(self, flow: Floats) -> Loads:
        """Add up a part of each route's flow, as a part of the estimate's own flows."""
        trips, by_pair, volume, _ = self.loads(flow)
        return Loads(trips, by_pair * self._pair_factor, volume * self._arc_factor)

    def _passing(self, passes: Ints, item: Ints, size: int, subset: Subset) -> Floats:
        """Add up the vehicles of some passes by item, in the period in which they pass."""
        if subset.period is None:
            owner = self.routes.arcs.bounds.searchsorted(passes, "right") - 1
            return sum_by(item, self.route_flow(subset)[owner], size)
        trips = self.trips_of(subset._replace(period=None))
        totals = self._times.totals(passes, (item, size), trips, subset.period, Progress())
        return totals.get(subset.period, np.zeros(size))

    def _share_of(self, total: Floats, part: Floats, whole: Floats) -> Floats:
        """Divide some totals as the routes do. One that no route has follows all the traffic."""
        return total * np.where(whole > 0, ratio(part, whole), ratio(part.sum(), whole.sum()))

    def od_flows(self, subset: Subset) -> Floats:
        """Return the flow of each OD pair. Over all classes, it is that of `od_by_period`."""
        total = self.by_pair
        whole = self._whole.by_pair
        if subset.period is not None:
            number = self.period_numbers[subset.period]
            total = self._by_period.get(number, 0 * total)
            whole = self.loads(self.route_flow(Subset(subset.period))).by_pair
        if subset.vehicle_class is None:
            return total
        return self._share_of(total, self.loads(self.route_flow(subset)).by_pair, whole)

    @cached_property
    def _by_period(self) -> dict[int, Array]:
        by_period = self.flows.by_period
        scale = ratio(self.by_pair, sum(by_period.values(), np.zeros(1)))
        return {number: flows * scale for number, flows in by_period.items()}

    def volumes(self, subset: Subset) -> Floats:
        """Return the volume of each arc."""
        arcs = self.routes.arcs.values
        part = self._passing(np.arange(len(arcs)), arcs, len(self.volume), subset)
        return self._share_of(self.volume, part, self._whole.volume)

    def volumes_by_period(self, progress: Progress) -> Iterator[tuple[int, Floats]]:
        """Yield each period that has traffic, with the volume of each arc."""
        arcs = self.routes.arcs.values
        trips = self.trips_of(WHOLE)
        items = arcs, len(self.volume)
        totals = self._times.totals(np.arange(len(arcs)), items, trips, None, progress)
        for period in sorted(totals):
            yield period, self._share_of(self.volume, totals.pop(period), self._whole.volume)

    def _wholes(
        self, items: Ragged, size: int, counted: bool = False
    ) -> tuple[Floats, Floats] | None:
        """Return some sums over the routes with their standard errors, if the estimate has any.

        `items` has the sums to which each route belongs. Set `counted` if sensors count these sums
        directly, so that the choice of route adds no error.
        """
        if not (errors := self.flows.route_errors):
            return None
        sums = errors.unsettled(self.routes, items, size)
        if counted:
            sums = sums._replace(in_groups=np.zeros(size))
        return sums.trips, np.sqrt(errors.variance(sums))

    def _error(
        self, part: Floats, wholes: tuple[Floats, Floats] | None, subset: Subset
    ) -> Floats | None:
        errors = self.flows.route_errors
        if not (errors and wholes):
            return None
        return error_of_part(part, *wholes, errors.tagged_share, subset.period is not None)

    def volume_errors(self, part: Floats, subset: Subset) -> Floats | None:
        """Return the standard errors of the part of each arc's volume that a `subset` has."""
        return self._error(part, (self.volume, self.flows.arcs.error), subset)

    def pair_errors(self, part: Floats, subset: Subset) -> Floats | None:
        """Return the standard errors of the part of each OD pair's flow that a `subset` has."""
        return self._error(part, (self.by_pair, self.flows.by_pair.error), subset)

    @cached_property
    def turn_passes(self) -> tuple[Ints, Ints, Ints]:
        """See `turns_of`."""
        return turns_of(self.network, self.routes.arcs)

    @cached_property
    def _whole_turns(self) -> tuple[Floats, Floats] | None:
        passes, turns, turn = self.turn_passes
        return self._wholes(Ragged(passes.searchsorted(self.routes.arcs.bounds), turn), len(turns))

    def turns(self, subset: Subset) -> Movements:
        """Return every turn that a route makes."""
        passes, turns, turn = self.turn_passes
        before = high_part(turns)
        after = low_part(turns)
        prior = None
        if self.prior is not None and subset == WHOLE:
            prior = sum_by(turn, self.prior[self.routes.arcs.owners[passes]], len(turns))
        flow = self.turn_part(self._passing(passes, turn, len(turns), subset))
        return Movements(before, after, flow, prior, self._error(flow, self._whole_turns, subset))

    def _with_errors(
        self, loads: Loads, chosen: Mask, subset: Subset, counted: bool = False
    ) -> Loads:
        """Add the standard errors to some loads of the `chosen` routes."""
        if not self.flows.route_errors:
            return loads
        routes, pair = self.routes.arcs, self.routes.pair
        arcs = Ragged(offsets(routes.lengths * chosen), routes.take(np.flatnonzero(chosen)).values)
        total = self._wholes(_one_each(0 * pair, chosen), 1, counted)
        of_pairs = self._wholes(_one_each(pair, chosen & (pair >= 0)), len(self.by_pair))
        errors = LoadErrors(
            trips=float(np.sum(present(self._error(np.array([loads.trips]), total, subset)))),
            by_pair=present(self._error(loads.by_pair, of_pairs, subset)),
            volume=present(self._error(loads.volume, self._wholes(arcs, len(self.volume)), subset)),
        )
        return loads._replace(errors=errors)

    def _with_prior(self, flow: Floats, chosen: Mask, subset: Subset) -> tuple[Loads, Loads | None]:
        estimated = self.estimated(flow * chosen)
        if self.prior is None or subset != WHOLE:
            return estimated, None
        return estimated, self.loads(self.prior * chosen)

    def select_link(self, arcs: Ints, subset: Subset) -> tuple[Loads, Loads | None]:
        """Return the trips that use any of some arcs, by the estimate and by the prior."""
        size = len(self.routes.arcs)
        marked = np.bincount(arcs, minlength=len(self.volume)) > 0
        users, first, _ = first_and_last(self.routes.arcs, marked)
        flow = self._passing(first, users, size, subset)
        chosen = np.bincount(users, minlength=size) > 0
        loads, prior = self._with_prior(flow, chosen, subset)
        return self._with_errors(loads, chosen, subset, bool(self.watched[arcs].all())), prior

    def select_pairs(self, pairs: Mask, subset: Subset) -> tuple[Loads, Loads | None]:
        """Return the trips of the marked OD pairs, by the estimate and by the prior."""
        chosen = np.append(pairs, False)[self.routes.pair]
        loads, prior = self._with_prior(self.route_flow(subset), chosen, subset)
        by_pair = self.od_flows(subset) * pairs
        volume = loads.volume * ratio(by_pair.sum(), loads.by_pair.sum())
        loads = Loads(float(by_pair.sum()), by_pair, np.minimum(volume, self.volume))
        loads = self._with_errors(loads, chosen, subset)
        if loads.errors:  # whole OD pairs are selected, so their own standard errors apply
            loads = loads._replace(
                errors=loads.errors._replace(by_pair=present(self.pair_errors(by_pair, subset)))
            )
        return loads, prior

    def watched_share(self, marked: Mask) -> float:
        """Return the share of the trips on the `marked` arcs that pass a sensor on one of them."""
        users, seen = (
            self.routes.flow[first_and_last(self.routes.arcs, arcs)[0]].sum()
            for arcs in (marked, marked & self.watched)
        )
        return float(seen / users) if users > 0 else 1.0

    def area(self, area: AreaArcs, subset: Subset) -> AreaLoads:
        """Return the trips of each kind, the through trips, and their entries and exits."""
        use = area_use(self.routes.arcs, area)
        flow = self.route_flow(subset)
        is_through = use.kind == THROUGH
        through, prior_through = self._with_prior(flow, is_through, subset)
        gates, gate = np.unique(use.gates, return_inverse=True)

        def sums(values: Floats) -> tuple[Floats, Floats]:
            by_kind = sum_by(use.kind, values, OUTSIDE + 1)[:OUTSIDE]
            return by_kind, sum_by(gate, values[use.through], len(gates))

        kinds, matrix = sums(flow)
        prior_kinds, prior_matrix = (
            (None, None) if prior_through is None else sums(present(self.prior))
        )
        whole_kinds = self._wholes(_one_each(use.kind, use.kind != OUTSIDE), OUTSIDE)
        whole_matrix = self._wholes(Ragged(offsets(1 * is_through), gate), len(gates))
        error = self._error(matrix, whole_matrix, subset)
        return AreaLoads(
            kinds=kinds,
            prior_kinds=prior_kinds,
            kind_errors=self._error(kinds, whole_kinds, subset),
            through=self._with_errors(through, is_through, subset),
            prior_through=prior_through,
            gates=Movements(
                before=high_part(gates),
                after=low_part(gates),
                flow=matrix,
                prior=prior_matrix,
                error=error,
            ),
        )
