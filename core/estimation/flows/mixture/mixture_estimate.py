"""Estimate the flows from some trips, counting those on unlisted routes and those never read.

This runs the fit, and gathers its results as an `Estimate`.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints, Ragged, places_in, sum_by, take_rows
from ....common.background import Background
from ....common.cores import core_count
from ....common.language import tr
from ....common.progress import Progress, Stage, stages
from ....network.model import Network
from ....study.study import Study
from ...answers.route_errors import RouteErrors
from ...answers.route_flows import RouteFlows
from ...moves.expected import ExpectedRoutes
from ...periods import Periods
from ...sensors.health import SensorHealth
from ...settings import SurveySettings
from ...trips.model import Trips
from ..estimate import PRIOR, Estimate, FlowColumns, UnlistedRoute, UnmatchedSequence, net_starts
from ..prior.route_prior import RoutePrior
from ..walks.likeliest import likeliest_walks
from .constants import BRIEF_ROUNDS, MOST_FOUND_ROUTES, MOST_ZONES_FOR_EARLY_ROUTES, TOTAL_ERROR
from .drawn_routes import off_network_trips, route_flows_of
from .fit import MixtureFit
from .period_flows import flows_by_period
from .standard_errors import arc_totals, flows_alone, pair_totals, path_totals, route_errors_of
from .unlisted_pairs import unlisted_pairs


def _unlisted_routes(fit: MixtureFit, progress: Progress) -> list[UnlistedRoute]:
    """Return the likeliest routes of the commonest walks and sampled candidates, largest first.

    Sequences that differ by a missed read often have one route; its flow is their sum.
    """
    route_prior = fit.route_prior
    flows: dict[tuple[int, int, tuple[int, ...]], float] = defaultdict(float)
    for part, stage in zip(fit.parts, stages(progress, [1] * len(fit.parts))):
        shares = part.shares
        common = np.argsort(-shares.walks, kind="stable")[: MOST_FOUND_ROUTES // len(fit.parts)]
        common = common[shares.walks[common] >= 0.5]
        trips = []
        for reads in part.sequences.stations.take(common).tuples():
            origin, dest = shares.likeliest_zones(reads[0], reads[-1])
            trips.append((origin, reads, dest))
        walks = likeliest_walks(part.chain, fit.stations.of_arc, trips, stage) if trips else []
        for (origin, _, dest), walk, flow in zip(trips, walks, shares.walks[common].tolist()):
            if walk:
                flows[origin, dest, tuple(route_prior.roads.arcs[walk].tolist())] += flow
    sampled = route_prior.routes
    read = fit.path_trips - fit.unread_trips.paths
    read[: len(route_prior.prior)] = 0
    common = np.argsort(-read, kind="stable")[:MOST_FOUND_ROUTES]
    for at in common[read[common] >= 0.5].tolist():
        arcs = tuple(sampled.routes[at].tolist())
        flows[int(sampled.origin[at]), int(sampled.dest[at]), arcs] += float(read[at])
    names = route_prior.zones.names
    found = [
        UnlistedRoute(origin=names[origin], dest=names[dest], flow=round(flow, 3), arcs=arcs)
        for (origin, dest, arcs), flow in flows.items()
    ]
    new = route_prior.unlisted(Ragged.of([route.arcs for route in found])).tolist()
    return sorted((found[at] for at in new), key=lambda route: -route.flow)


class _RouteResults(NamedTuple):
    """The route flows of a fit, and all that follows from them."""

    flows: RouteFlows
    errors: RouteErrors
    arcs: FlowColumns
    found: list[UnlistedRoute]


def _start_routes(
    fit: MixtureFit, cells: Ints, od: Ints, progress: Progress, brief: bool
) -> Background[_RouteResults]:
    """Return the step that draws the route flows, and finds the commonest unlisted routes.

    It runs beside the errors of the paths and OD pairs, unless both would need too much memory.
    """

    def routes(progress: Progress) -> _RouteResults:
        finding, drawing, _ = stages(progress, (1, 3, 1))
        found = [] if brief else _unlisted_routes(fit, finding)
        flows = route_flows_of(fit, cells, od, drawing)
        errors = route_errors_of(fit, flows)
        return _RouteResults(flows, errors, arc_totals(fit, flows, errors), found)

    has_room = fit.route_prior.roads.zones <= MOST_ZONES_FOR_EARLY_ROUTES
    return Background(routes, progress, not brief and has_room and core_count(fit.workers) > 1)


def _with_trips_off_the_network(fit: MixtureFit, cells: Ints, flows: FlowColumns) -> FlowColumns:
    """Add the intrazonal trips that use no link. No sensor sees them, so they keep their prior."""
    trips = np.append(off_network_trips(fit), 0)[
        places_in(fit.route_prior.off_network.cells, cells)
    ]
    variance = trips + trips**2 * (1 / fit.demand.pair_shape + fit.level.variance)
    return FlowColumns(
        (flows.estimate + trips).round(6),
        np.sqrt(flows.error**2 + variance).round(6),
        np.where(trips > 0, PRIOR, flows.basis),
    )


def _net_starts(fit: MixtureFit, network: Network) -> Floats:
    """Return for each node the trips that start there, less those that end there."""
    starts = net_starts(network, fit.route_prior.routes.routes, fit.path_trips)
    roads = fit.route_prior.roads
    if fit.has_walks:
        starts += sum_by(network.tail[roads.arcs[roads.starts[0]]], fit.walked.starts, len(starts))
        starts -= sum_by(network.head[roads.arcs[roads.stops[0]]], fit.walked.stops, len(starts))
    return starts


def _unmatched_sequences(fit: MixtureFit, expected: ExpectedRoutes) -> list[UnmatchedSequence]:
    """Return the sequences that fit no listed path, less the misread plates, commonest first."""
    trips: dict[tuple[int, ...], float] = defaultdict(float)
    for part in fit.parts:
        unmatched = np.flatnonzero(fit.unmatched[part.sequences.rows])
        for reads, count in zip(
            part.sequences.reads.take(unmatched).tuples(), part.shares.count[unmatched]
        ):
            trips[reads] += float(count)
    found = [
        UnmatchedSequence(tuple(expected.sites[list(reads)].tolist()), round(count))
        for reads, count in trips.items()
        if round(count)
    ]
    return sorted(found, key=lambda sequence: -sequence.trips)


def _tell_cuts(cuts: int, study: Study, progress: Progress) -> None:
    if cuts and study.is_cut:
        text = tr(
            "{:,} [time|times], a vehicle left the area and came back, so a new trip starts.", cuts
        )
        progress.info(text)
    elif cuts:
        text = tr(
            "{:,} [time|times], no road leads from one read of a vehicle to its next, so a new "
            "trip starts there. If that is often, check the links' directions, the sensors' "
            "clocks and the option 'Trip gap in seconds' (--trip-gap).",
            cuts,
        )
        progress.warn(text)


def _tell_few_reads(fit: MixtureFit, share: float, progress: Progress) -> None:
    """Warn that most trips were not read, and say where the total comes from."""
    level = fit.level
    prior = fit.route_prior.trips_on_roads
    text = tr(
        "The sensors read only {:.0%} of the estimated traffic, so the other flows and the total "
        "depend on the prior.",
        share,
    )
    if prior and abs(level.by_reads / prior - 1) > 2 * TOTAL_ERROR:
        if level.trips == level.by_reads:
            cause = tr(
                "The reads do not fit the prior's {:,.0f} trips. So it is taken to be for another "
                "period, and is scaled to the reads. With few sensors, that scale is uncertain.",
                prior,
            )
        else:
            cause = tr(
                "The prior has {:,.0f} trips, and the reads alone point to about {:,.0f}. The "
                "prior is taken to be for the survey's period. If it is not, scale it to that one.",
                prior,
                level.by_reads,
            )
        text = f"{text} {cause}"
    progress.warn(text)


def estimate_all(
    study: Study,
    route_prior: RoutePrior,
    expected: ExpectedRoutes,
    health: SensorHealth,
    trips: Trips,
    periods: Periods,
    progress: Progress,
    brief: bool = False,
    with_errors: bool = True,
) -> Estimate:
    """Estimate all flows.

    A `brief` estimate is rougher, and lists no unlisted routes. One not `with_errors` is quicker
    still, and has no route flows.
    """
    ignore_order = study.request.settings(SurveySettings).ignore_order
    fit = MixtureFit(
        route_prior,
        expected,
        health,
        trips,
        ignore_order,
        Stage(progress, 0, 0.75),
        BRIEF_ROUNDS if brief else None,
        study.request.options.workers,
    )
    _tell_cuts(fit.evidence.cuts, study, progress)
    zones, off_network = route_prior.zones, route_prior.off_network
    listed = route_prior.pair[np.unique(study.paths.od, return_index=True)[1]]
    intrazonal = np.setdiff1d(np.append(route_prior.intrazonal.cells, off_network.cells), listed)
    others = unlisted_pairs(fit.by_pair, np.append(listed, intrazonal), progress)
    cells = np.concatenate((listed, intrazonal, others.cells))
    routes = None
    if with_errors:
        with _start_routes(fit, cells, study.paths.od, progress, brief) as finding:
            paths = path_totals(fit)
            by_pair = pair_totals(fit, cells)
            progress.reach(0.77)
            routes = finding.result(Stage(progress, 0.77, 0.9))
        arcs = routes.arcs
    else:
        paths, by_pair, arcs = flows_alone(fit, cells)
    paths = take_rows(paths, slice(len(study.paths)))
    by_pair = _with_trips_off_the_network(fit, cells, by_pair)
    zone_pairs = np.column_stack(np.divmod(cells, len(zones.names)))
    names = np.array(zones.names, object)
    ends = zip(*(names[zone].tolist() for zone in zone_pairs[len(listed) :].T))
    read = sum(part.shares.count.sum() for part in fit.parts)
    total = float(fit.by_pair.sum())
    unlisted = max(1 - float(paths.estimate.sum()) / total, 0.0) if total else 0.0
    progress.info(tr("{:.1%} of the traffic took routes that are not listed", unlisted))
    if read < total / 2:
        _tell_few_reads(fit, read / total, progress)
    parts = health.parts._replace(share=np.array([part.share for part in fit.parts]))
    return Estimate(
        paths=paths,
        pairs=[*study.paths.pairs, *ends],
        by_pair=others.rounded(by_pair),
        arcs=arcs,
        unmatched_sequences=_unmatched_sequences(fit, expected),
        trips=fit.evidence.trips,
        health=replace(health, parts=parts),
        by_period={
            at: matrix[cells]
            for at, matrix in flows_by_period(fit, periods, Stage(progress, 0.9, 1))
        }
        if periods.length
        else {},
        zones=zone_pairs,
        starts=_net_starts(fit, study.network),
        places={
            name: study.network.nodes.xy[nodes].mean(axis=0)
            for name, nodes in zip(zones.names, zones.starts)
        },
        found=routes.found if routes else [],
        unlisted_share=unlisted,
        misreads=float(sum(part.shares.misread_plates.sum() for part in fit.parts)),
        lost_trips=fit.lost_trips,
        prior=route_prior.trips_between(zone_pairs, study.paths.flow),
        new_zones=tuple(names[fit.empty_zones.zones]) if fit.empty_zones else (),
        routes=routes and routes.flows,
        route_errors=routes and routes.errors,
    )
