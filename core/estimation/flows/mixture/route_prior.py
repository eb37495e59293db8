"""The route prior: the routes that drivers are expected to take, before any read.

It holds the listed paths with their prior shares, and a random sample of other plausible routes
between the same zones. The estimate starts from it, and the forecast draws its simulated traffic
from it.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....common.arrays import Array, Ragged, joined
from ....common.language import tr
from ....common.progress import Progress, Stage
from ....network.zones.catchments import Catchments, catchments
from ....routing.costs import routing_costs
from ....routing.graph import Graph, blocked_nodes
from ....routing.parallel_sampling import is_worth_processes, sample_in_pieces
from ....routing.sampling import MOST_TREES, PERCEPTION_SIGMA, Sample, ZoneRoads, sample_routes
from ....study.study import Study
from ....tables.ids import Ids
from ...moves.expected import ExpectedRoutes, RoadGraph
from ..walks.roads import TransitionCounts, WalkGraph
from .constants import (
    LEAST_PRIOR,
    MOST_ROUTES_PER_LINK,
    MOST_ZONES,
    SAMPLED_ROUTES,
    SAMPLED_SHARE,
    SAMPLED_SHARE_IF_GENERATED,
)


@dataclass(frozen=True)
class RouteBasis:
    """The listed paths with their zones, and the roads on which further routes are drawn.

    It is the part of the route prior that is quick to build.
    """

    zones: Catchments
    listed: Sample
    prior: Array  # per listed path; it adds up to 1
    generated: bool  # no route is known but from the roads themselves
    graph: Graph
    cost: Array  # per arc
    blocked: Array  # per node: no trip passes through it

    @property
    def zone_roads(self) -> ZoneRoads:
        return ZoneRoads.of(self.graph, self.zones.starts, self.zones.stops)

    def sample(
        self, like: Array, rng: np.random.Generator, workers: int, progress: Progress
    ) -> Sample:
        """Return a plausible route between the zones of each of some listed paths."""
        roads, ends = self.zone_roads, (self.zones.origin[like], self.zones.dest[like])
        if not is_worth_processes(roads, MOST_TREES):
            return Sample(sample_routes(roads, *ends, rng, progress), *ends)
        routes = sample_in_pieces(roads, ends, rng, PERCEPTION_SIGMA, MOST_TREES, workers, progress)
        return Sample(routes, *ends)

    def unlisted(self, routes: Ragged) -> Array:
        """Return the places of the routes that have links and are no listed path."""
        listed = {b"", *self.listed.routes.fingerprints()}
        keys = Ragged(routes.bounds, routes.values.astype(self.listed.routes.values.dtype))
        return np.flatnonzero([key not in listed for key in keys.fingerprints()])

    @property
    def pair(self) -> Array:
        """Each listed path's cell of the flattened OD matrix."""
        return self.listed.origin * len(self.zones.names) + self.listed.dest


@dataclass(frozen=True)
class RoutePrior(RouteBasis):
    """The listed paths, the sampled routes, and the moves of the Markov chain that they give."""

    roads: WalkGraph
    cheapest: Array  # per listed path: 1 if none of its OD pair costs less, or else 0
    routes: Sample  # the listed paths, and then a sample of plausible routes
    share: Array  # per route; it adds up to 1
    expected: TransitionCounts  # of one trip
    # If only a sample of the OD pairs has paths: the trips of every cell of the flattened matrix.
    matrix: Array | None = None

    @cached_property
    def passes(self) -> Any:
        """How often each listed path passes each arc."""
        return self.listed.routes.matrix(len(self.cost), float, repeats=True)

    def trips_between(self, origin: Array, dest: Array) -> Array | None:
        """Return the trips of some OD pairs in `matrix`, or None if there is no such matrix."""
        if self.matrix is None:
            return None
        return self.matrix[origin * self.roads.zones + dest].astype(float).round(4)


def prior_of(study: Study) -> Array:
    """Return each listed path's share of the trips. Without flows, all are alike."""
    flow: Array = study.paths.flow if study.problem.has_flow else np.ones(len(study.paths))
    flow = np.where(flow > 0, flow, LEAST_PRIOR * flow.mean())
    return flow / flow.sum()


def expected_routes_of(
    study: Study, route_prior: RoutePrior | None, sites: Array
) -> ExpectedRoutes:
    """Return the routes that the sensors on some `sites` should see.

    With no `route_prior`, only the listed paths are expected.
    """
    network, paths = study.network, study.paths
    if route_prior:
        roads = RoadGraph(network, route_prior.cost, route_prior.blocked)
        return ExpectedRoutes(study.site_of, sites, route_prior.routes, route_prior.share, roads)
    zones = np.unique(paths.pairs, return_inverse=True)[1].reshape(-1, 2)[paths.od]
    roads = RoadGraph(network, _arc_costs(study), network.nodes.centroid)
    return ExpectedRoutes(
        study.site_of, sites, Sample(paths.arcs, *zones.T), prior_of(study), roads
    )


def _arc_costs(study: Study) -> Array:
    quietly = replace(study.request.reading, progress=Progress())
    return routing_costs(study.network, study.request.options.by_length, quietly).of_arc


def route_basis_of(study: Study, progress: Progress) -> RouteBasis | None:
    """Find the zones and the roads of a study.

    Return None, with a warning, if routes other than the listed ones cannot be worked out.
    """
    request, network, paths = study.request, study.network, study.paths
    if network.ends is None:
        progress.warn(
            tr(
                "The links have neither nodes nor geometry, so only trips on the listed paths are "
                "counted."
            )
        )
        return None
    quietly = replace(request.reading, progress=Progress())
    zones = catchments(network, paths, request.tables.get("zones"), quietly)
    if len(zones.names) > MOST_ZONES:
        text = tr(
            "With over {:,} zones, only trips on the listed paths are counted. Give the paths "
            "larger zones.",
            MOST_ZONES,
        )
        progress.warn(text)
        return None
    at_zones = np.append(zones.starts.values, zones.stops.values)
    blocked = blocked_nodes(network, at_zones, request.options.through_zones)
    listed, cost = Sample(paths.arcs, zones.origin, zones.dest), _arc_costs(study)
    generated, graph = study.unrouted is not None, Graph(network, cost, [], blocked)
    return RouteBasis(zones, listed, prior_of(study), generated, graph, cost, blocked)


def route_prior_of(study: Study, progress: Progress) -> RoutePrior | None:
    """Build the route prior of a study, or return None if it has no `RouteBasis`."""
    basis = route_basis_of(study, progress)
    return route_prior_on(basis, study, progress) if basis else None


def with_whole_matrix(route_prior: RoutePrior, study: Study) -> RoutePrior:
    """Add the whole OD matrix, if only a sample of its pairs has paths.

    The sample is right for the routes, but not for single pairs: it gives a few small pairs the
    trips of all the others. As without a sample, trips within a zone are left out.
    """
    if study.sample is None:
        return route_prior
    cells, names = study.sample.cells, Ids(route_prior.zones.names)
    places = (names.find(zone) for zone in cells.zones)
    number = np.array([-1 if place is None else place for place in places], np.int32)
    origin, dest = number[cells.origin], number[cells.dest]
    kept = (origin >= 0) & (dest >= 0) & (origin != dest)
    matrix = np.zeros((len(names),) * 2, np.float32)
    matrix[origin[kept], dest[kept]] = cells.trips[kept]
    return replace(route_prior, matrix=matrix.ravel())


def route_prior_on(basis: RouteBasis, study: Study, progress: Progress) -> RoutePrior:
    """Complete the route prior of a study from its basis."""
    paths, zones, prior, cost = study.paths, basis.zones, basis.prior, basis.cost
    progress.reach(0.05)
    roads = WalkGraph(study.network, zones, basis.blocked, paths.arcs)
    progress.reach(0.15)

    rng = np.random.default_rng(0)
    length, least = (
        np.bincount(paths.arcs.owners, cost[paths.arcs.values]),
        np.full(len(paths.pairs), np.inf),
    )
    np.minimum.at(least, paths.od, length)
    cheapest = 1.0 * (length <= least[paths.od] * (1 + 1e-9))
    like = rng.choice(
        len(prior),
        min(max(SAMPLED_ROUTES, 2 * roads.size), MOST_ROUTES_PER_LINK * roads.size),
        p=prior,
    )
    sample = basis.sample(like, rng, study.request.options.workers, Stage(progress, 0.2, 0.9))
    kept = np.flatnonzero(sample.routes.lengths)
    routes = Sample(
        joined([paths.arcs, sample.routes.take(kept)]),
        np.append(zones.origin, sample.origin[kept]),
        np.append(zones.dest, sample.dest[kept]),
    )
    part = SAMPLED_SHARE_IF_GENERATED if basis.generated else SAMPLED_SHARE
    share = np.append(prior * (1 - part), np.full(len(kept), part / max(len(kept), 1)))
    share /= share.sum()
    expected = roads.smoothed(roads.count(routes, share))
    known = {field.name: getattr(basis, field.name) for field in fields(RouteBasis)}
    return RoutePrior(
        **known, roads=roads, cheapest=cheapest, routes=routes, share=share, expected=expected
    )
