"""The zones and the roads of a study, from which routes beyond the listed paths are drawn."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ....common.arrays import Floats, Ints, Mask, Ragged
from ....common.errors import InputError, present
from ....common.language import tr
from ....common.progress import Progress
from ....network.zones.catchments import Catchments, catchments
from ....network.zones.zone_nodes import centroid_zones, declared_zones
from ....routing.costs import routing_costs
from ....routing.graph import Graph, blocked_nodes
from ....routing.sampling import Sample, ZoneRoads
from ....study.study import Study
from ....tables.columns import Reading
from ....tables.ids import distinct_ids
from ....tables.understood import Understood
from .constants import (
    LEAST_PRIOR,
    MOST_ZONES,
)
from .demand import (
    intrazonal_demand,
)


@dataclass(frozen=True)
class RouteBasis:
    """The listed paths with their zones, and the roads on which further routes are drawn.

    It is the part of the route prior that is quick to build.
    """

    zones: Catchments
    listed: Sample
    prior: Floats  # per listed path; it adds up to 1
    generated: bool  # no route is known but from the roads themselves
    graph: Graph
    cost: Floats  # per arc
    blocked: Mask  # per node: no trip passes through it

    @property
    def zone_roads(self) -> ZoneRoads:
        return ZoneRoads.of(self.graph, self.zones.starts, self.zones.stops)

    @property
    def samples_streets(self) -> bool:
        """Tell whether the routes are known only from the streets: no paths, and no centroids."""
        return self.generated and not self.blocked.any()

    def unlisted(self, routes: Ragged) -> Ints:
        """Return the places of the routes that have links and are no listed path."""
        listed = {b"", *self.listed.routes.fingerprints()}
        keys = Ragged(routes.bounds, routes.values.astype(self.listed.routes.values.dtype))
        return np.flatnonzero([key not in listed for key in keys.fingerprints()])

    @property
    def pair(self) -> Ints:
        """Each listed path's cell of the flattened OD matrix."""
        return self.listed.origin * len(self.zones.names) + self.listed.dest


def prior_of(study: Study) -> Floats:
    """Return each listed path's share of the trips. Without flows, all are alike."""
    flow: Floats = (
        present(study.paths.flow) if study.problem.has_flow else np.ones(len(study.paths))
    )
    flow = np.where(flow > 0, flow, LEAST_PRIOR * flow.mean())
    return flow / flow.sum()


def arc_costs(study: Study) -> Floats:
    quietly = replace(study.request.reading, progress=Progress())
    return routing_costs(study.network, study.request.options.by_length, quietly).of_arc


def _attached_zones(study: Study, reading: Reading) -> dict[str, list[int]]:
    """Return the nodes of the zones that may have no path: points, connectors or centroids."""
    network = study.network
    layer = study.request.tables.get("zones")
    declared = {} if layer is not None or network.nodes.zones else centroid_zones(network)
    if layer is not None:
        # The layer was read before if it was needed, so its faults and notes are not told again.
        with suppress(InputError):
            unrecorded = replace(layer, understood=Understood())
            declared = declared_zones(unrecorded, network, study.request.options, reading)
    found = {name: ends.nodes(network) for name, ends in declared.items()}
    listed = distinct_ids([zone for pair in study.paths.pairs for zone in pair])
    if 2 * sum(listed.find(name) is not None for name in found) < len(listed):
        found = {}  # the paths' ends are named after something else
    for *ends, _ in intrazonal_demand(study):
        for name in ends:
            if (node := network.nodes.ids.find(name)) is not None:
                found.setdefault(name, [node])
    return found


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
    attached = _attached_zones(study, quietly)
    zones = catchments(network, paths, request.tables.get("zones"), quietly, attached)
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
    listed = Sample(paths.arcs, zones.origin, zones.dest)
    cost = arc_costs(study)
    # The link times of a model with centroids already hold the delay at its junctions.
    graph = Graph(network, cost, [], blocked, costs_turns=not blocked.any())
    generated = study.unrouted is not None
    return RouteBasis(zones, listed, prior_of(study), generated, graph, cost, blocked)
