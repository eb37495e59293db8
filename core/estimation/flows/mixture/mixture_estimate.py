"""Estimate the flows from some trips, counting those on unlisted routes and those never read.

This runs the fit, and gathers its results as an `Estimate`.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ....common.arrays import Array, Ragged
from ....common.background import Background
from ....common.cores import core_count
from ....common.language import tr
from ....common.progress import Progress, Stage, stages
from ....network.model import Network
from ....study.study import Study
from ...answers.route_flows import RouteFlows
from ...moves.expected import ExpectedRoutes
from ...periods import Periods
from ...sensors.health import SensorHealth
from ...settings import SurveySettings
from ...trips.model import Trips
from ..estimate import Estimate, UnlistedRoute, UnmatchedSequence, net_starts
from ..walks.likeliest import likeliest_walks
from .constants import BRIEF_ROUNDS, MOST_FOUND_ROUTES, MOST_ZONES_FOR_EARLY_ROUTES
from .drawn_routes import route_flows_of
from .fit import MixtureFit
from .period_flows import flows_by_period
from .route_prior import RoutePrior
from .standard_errors import arc_totals, flows_alone, pair_totals, path_totals
from .unlisted_pairs import unlisted_pairs


def _unlisted_routes(fit: MixtureFit, progress: Progress) -> list[UnlistedRoute]:
    """Return the likeliest routes of the commonest walks, largest flow first.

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
    names = route_prior.zones.names
    found = [
        UnlistedRoute(names[origin], names[dest], round(flow, 3), arcs)
        for (origin, dest, arcs), flow in flows.items()
    ]
    new = route_prior.unlisted(Ragged.of([route.arcs for route in found])).tolist()
    return sorted((found[at] for at in new), key=lambda route: -route.flow)


def _start_routes(
    fit: MixtureFit, cells: Array, od: Array, progress: Progress, brief: bool
) -> Background[tuple[list[UnlistedRoute], RouteFlows]]:
    """Return the step that finds the commonest unlisted routes, and draws the route flows.

    It runs beside the standard errors, unless the two together would need too much memory.
    """

    def routes(progress: Progress) -> tuple[list[UnlistedRoute], RouteFlows]:
        finding, drawing = stages(progress, (1, 3))
        return _unlisted_routes(fit, finding), route_flows_of(fit, cells, od, drawing)

    has_room = fit.route_prior.roads.zones <= MOST_ZONES_FOR_EARLY_ROUTES
    return Background(routes, progress, not brief and has_room and core_count(fit.workers) > 1)


def _net_starts(fit: MixtureFit, network: Network) -> Array:
    """Return for each node the trips that start there, less those that end there."""
    starts, roads = (
        net_starts(network, fit.route_prior.listed.routes, fit.path_trips),
        fit.route_prior.roads,
    )
    if fit.has_walks:
        starts += np.bincount(
            network.tail[roads.arcs[roads.starts[0]]], fit.walked.starts, len(starts)
        )
        starts -= np.bincount(
            network.head[roads.arcs[roads.stops[0]]], fit.walked.stops, len(starts)
        )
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
        text = tr("{:,} times, a vehicle left the area and came back, so a new trip starts.", cuts)
        progress.info(text)
    elif cuts:
        text = tr(
            "{:,} times, no road leads from one read of a vehicle to its next, so a new trip "
            "starts there. If that is often, check the links' directions, the sensors' clocks "
            "and the option 'Trip gap in seconds' (--trip-gap).",
            cuts,
        )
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

    A `brief` estimate is rougher, and finds no routes. One not `with_errors` is quicker still.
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
    zones, others = route_prior.zones, unlisted_pairs(fit.by_pair, fit.listed_cells, progress)
    listed = route_prior.pair[np.unique(study.paths.od, return_index=True)[1]]
    cells = np.append(listed, others.cells)
    with _start_routes(fit, cells, study.paths.od, progress, brief) as finding:
        if with_errors:
            paths, by_pair = path_totals(fit), pair_totals(fit, cells)
            progress.reach(0.76)
            arcs = arc_totals(fit, progress)
        else:
            paths, by_pair, arcs = flows_alone(fit, cells)
        progress.reach(0.77)
        found, routes = ([], None) if brief else finding.result(Stage(progress, 0.8, 0.9))
    names = np.array(zones.names, object)
    ends = zip(*(names[zone].tolist() for zone in np.divmod(others.cells, len(names))))
    read = sum(part.shares.count.sum() for part in fit.parts)
    total = float(fit.by_pair.sum())
    unlisted = max(1 - float(paths.estimate.sum()) / total, 0.0) if fit.has_walks and total else 0.0
    progress.info(tr("{:.1%} of the traffic took routes that are not listed", unlisted))
    if read < total / 2:
        text = tr(
            "The sensors read only {:.0%} of the estimated traffic, so the other flows and the "
            "total depend on the prior.",
            read / total,
        )
        progress.warn(text)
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
        zones=np.column_stack(np.divmod(cells, len(zones.names))),
        starts=_net_starts(fit, study.network),
        places={
            name: study.network.nodes.xy[nodes].mean(axis=0)
            for name, nodes in zip(zones.names, zones.starts)
        },
        found=found,
        unlisted_share=unlisted,
        misreads=float(sum(part.shares.misread_plates.sum() for part in fit.parts)),
        lost_trips=fit.lost_trips,
        prior=route_prior.trips_between(*np.divmod(cells, len(names))),
        routes=routes,
    )
