"""The route prior: the routes that drivers are expected to take, before any read.

It holds the listed paths with their prior shares, and a random sample of other plausible routes
between the same zones. The estimate starts from it, and the forecast draws its simulated traffic
from it.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ....common.arrays import (
    Array,
    Floats,
    Ints,
    pack_keys,
    places_in,
    sum_by,
)
from ....common.errors import present
from ....common.progress import Progress, Stage
from ....routing.sampling import MOST_TREES, Sample
from ....study.made_up import made_up_demand
from ....study.study import Study
from ...moves.expected import ExpectedRoutes, RoadGraph
from ..walks.roads import TransitionCounts, WalkGraph
from .constants import (
    MOST_ROUTES_PER_LINK,
    MOST_TREES_FOR_CHAIN,
    SAMPLED_ROUTES,
    SAMPLED_ROUTES_FOR_AREAS,
)
from .demand import (
    CellTrips,
    Margins,
    intrazonal_trips,
    margins_of,
    whole_matrix_cells,
)
from .route_basis import RouteBasis, arc_costs, prior_of, route_basis_of
from .sampled_routes import ExpectedSample, draw_routes, with_listed_paths


class Candidates(NamedTuple):
    """What the fit needs of the listed paths and the sampled routes, which it knows one by one."""

    cell: Ints  # of the flattened OD matrix
    cheapest: Floats  # per listed path: 1 if none of its OD pair costs less, or else 0
    end_nodes: tuple[Ints, ...]  # numbers for the first and the last node, each with its zone
    passes: Any  # how often each route passes each arc


@dataclass(frozen=True)
class RoutePrior(RouteBasis):
    """The listed paths, the sampled routes, and the moves of the Markov chain that they give."""

    roads: WalkGraph
    routes: Sample  # the listed paths, and then a sample of other plausible routes
    share: Floats  # per route; it adds up to 1
    sampled_unlisted: float  # the share of the sampled trips that took no listed path
    candidates: Candidates
    expected: TransitionCounts  # of one trip
    margins: Margins
    # The intrazonal trips, in the unit of the paths' flows: those that have sampled routes, and
    # those that never reach the network's roads.
    intrazonal: CellTrips
    off_network: CellTrips
    listed_trips: float | None  # the total of the paths' flows, unless those are no trips
    # If only a sample of the OD pairs has paths: the trips of every cell of the flattened matrix.
    matrix: Array | None = None

    @cached_property
    def passes(self) -> Any:
        """How often each listed path passes each arc."""
        passes = self.candidates.passes
        paths = len(self.prior)
        entries = passes.indptr[paths]  # a slice of the matrix would be a copy
        parts = passes.data[:entries], passes.indices[:entries], passes.indptr[: paths + 1]
        return sparse.csr_matrix(parts, (paths, passes.shape[1]))

    @property
    def trips_on_roads(self) -> float | None:
        """The prior's total, without the trips that use no link."""
        return self.listed_trips and self.listed_trips + float(self.intrazonal.trips.sum())

    def trips_between(self, ends: Ints, flow: Floats | None) -> Floats | None:
        """Return the prior trips between some pairs of zones, if the paths have a `flow`."""
        if flow is None:
            return None
        size = self.roads.zones**2
        cells = ends[:, 0] * np.int64(self.roads.zones) + ends[:, 1]
        matrix = sum_by(self.pair, flow, size) if self.matrix is None else self.matrix
        trips = matrix[cells].astype(float).round(9 if self.matrix is None else 4)
        for own in (self.intrazonal, self.off_network):
            trips += np.append(own.trips, 0)[places_in(own.cells, cells)]
        return trips


def expected_routes_of(study: Study, route_prior: RoutePrior | None, sites: Ints) -> ExpectedRoutes:
    """Return the routes that the sensors on some `sites` should see.

    With no `route_prior`, only the listed paths are expected.
    """
    network, paths = study.network, study.paths
    if route_prior:
        roads = RoadGraph(network, route_prior.cost, route_prior.blocked)
        routes, margins = route_prior.routes, route_prior.margins
        expected = ExpectedRoutes(study.site_of, sites, routes, route_prior.share, roads)
        if margins.empty.any():
            is_empty = margins.empty[routes.origin] | margins.empty[routes.dest]
            expected.if_filled = np.where(is_empty, 1 / margins.room, 1)
        return expected
    zones = np.unique(paths.pairs, return_inverse=True)[1].reshape(-1, 2)[paths.od]
    roads = RoadGraph(network, arc_costs(study), network.nodes.centroid)
    return ExpectedRoutes(
        study.site_of, sites, Sample(paths.arcs, *zones.T), prior_of(study), roads
    )


def route_prior_of(study: Study, progress: Progress) -> RoutePrior | None:
    """Build the route prior of a study, or return None if it has no `RouteBasis`."""
    basis = route_basis_of(study, progress)
    return route_prior_on(basis, study, progress) if basis else None


def with_whole_matrix(route_prior: RoutePrior, study: Study) -> RoutePrior:
    """Add the whole OD matrix, if only a sample of its pairs has paths.

    The sample is right for the routes, but not for single pairs: it gives a few small pairs the
    trips of all the others.
    """
    if study.sample is None:
        return route_prior
    matrix = np.zeros(route_prior.roads.zones**2, np.float32)
    cells, trips = whole_matrix_cells(study, route_prior.zones)
    matrix[cells] = trips
    return replace(route_prior, matrix=matrix)


def _sampled(
    basis: RouteBasis,
    study: Study,
    intrazonal: CellTrips,
    margins: Margins,
    progress: Progress,
) -> ExpectedSample:
    """Draw routes for the listed OD pairs, for some `intrazonal` ones and for the empty zones."""
    zones = basis.zones
    rng = np.random.default_rng(0)
    size = len(zones.names)
    links = int(study.network.open.sum())
    count = SAMPLED_ROUTES_FOR_AREAS if basis.generated and zones.is_area.any() else SAMPLED_ROUTES
    count = min(max(count, 2 * links), MOST_ROUTES_PER_LINK * links)

    room = np.setdiff1d(margins.draw_empty_cells(count // 10 + 1, rng), basis.pair)
    room = room[(room // size != room % size) | zones.is_area[room % size]]
    cells, cell = np.unique(
        np.concatenate((basis.pair, intrazonal.cells, room)), return_inverse=True
    )
    within = intrazonal.trips / (np.sum(present(study.paths.flow)) if len(intrazonal.cells) else 1)
    demand = CellTrips(
        cells, sum_by(cell, np.concatenate((basis.prior, within, margins.product(room))))
    )
    # An empty zone needs as many routes as any other, but all together at most a third of them.
    weight = np.sqrt(demand.trips)  # a small pair needs more routes for each of its trips
    in_room = cell[len(cell) - len(room) :]
    if len(room):
        others = weight.sum() - weight[in_room].sum()
        weight[in_room] *= min(margins.room**-0.5, others / 2 / weight[in_room].sum())
    workers = study.request.options.workers
    only_starts_chain = not basis.generated and not basis.blocked.any()
    trees = MOST_TREES_FOR_CHAIN if only_starts_chain else MOST_TREES
    drawn = draw_routes(basis.zone_roads, cells, weight, count, trees, rng, workers, progress)
    return with_listed_paths(basis.listed, basis.prior, drawn, demand, size, basis.generated)


def _candidates(basis: RouteBasis, study: Study, routes: Sample) -> Candidates:
    paths, network = study.paths, study.network
    length = sum_by(paths.arcs.owners, basis.cost[paths.arcs.values])
    least = np.full(len(paths.pairs), np.inf)
    np.minimum.at(least, paths.od, length)
    arcs, origin, dest = routes
    first = pack_keys(origin, network.tail[arcs.values[arcs.bounds[:-1]]])
    last = pack_keys(dest, network.head[arcs.values[arcs.bounds[1:] - 1]])
    return Candidates(
        cell=origin * len(basis.zones.names) + dest,
        cheapest=(length <= least[paths.od] * (1 + 1e-9)).astype(float),
        end_nodes=tuple(np.unique(keys, return_inverse=True)[1] for keys in (first, last)),
        passes=arcs.matrix(network.n_arcs, float, repeats=True),
    )


def route_prior_on(basis: RouteBasis, study: Study, progress: Progress) -> RoutePrior:
    """Complete the route prior of a study from its basis."""
    zones = basis.zones
    progress.reach(0.05)
    roads = WalkGraph(study.network, zones, basis.blocked, study.paths.arcs)
    progress.reach(0.15)
    has_trips = study.problem.has_flow and not made_up_demand(study.request)
    intrazonal = intrazonal_trips(study, zones)
    intrazonal = intrazonal.where(np.full(len(intrazonal.cells), has_trips))
    margins = margins_of(study, zones, intrazonal)
    in_area = zones.is_area[intrazonal.cells % len(zones.names)]
    sample = _sampled(basis, study, intrazonal.where(in_area), margins, Stage(progress, 0.2, 0.9))
    candidates = _candidates(basis, study, sample.routes)
    has_route = np.isin(intrazonal.cells, candidates.cell)
    return RoutePrior(
        **{field.name: getattr(basis, field.name) for field in fields(RouteBasis)},
        roads=roads,
        routes=sample.routes,
        share=sample.share,
        sampled_unlisted=sample.unlisted,
        candidates=candidates,
        expected=roads.smoothed(roads.count(sample.routes, sample.share)),
        margins=margins,
        intrazonal=intrazonal.where(has_route),
        off_network=intrazonal.where(~has_route),
        listed_trips=float(np.sum(present(study.paths.flow))) if has_trips else None,
    )
