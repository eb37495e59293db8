"""Find the catchment of each zone: the nodes at which its trips may start and end.

Flow estimation needs this for trips on unlisted routes. A zone's nodes are the end nodes of its
listed paths, together with the nodes that the network or a zone polygon assigns to it. Every node
also gets its nearest zone, measured in number of links.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Ints, Mask, Ragged, adjacency
from ...common.language import tr
from ...geometry.shape import AREA, contains
from ...tables.columns import Reading
from ...tables.ids import distinct_ids, id_texts
from ...tables.table import Table
from ..model import Network
from ..paths.path_set import PathSet
from ..row_geometry import shapes_in_crs
from .zone_connectors import is_connector_table


class Catchments(NamedTuple):
    """The zones of a study and their nodes. A zone is an index into `names`."""

    names: list[str]
    origin: Ints  # per path: its origin zone
    dest: Ints  # per path: its destination zone
    starts: Ragged  # per zone: the nodes at which its trips may start
    stops: Ragged  # per zone: the nodes at which its trips may end
    nearest: Ints  # per node: the nearest zone, or -1 if it is connected to none
    is_area: Mask  # per zone: it is a set of street nodes, and has no centroid or connectors


def _declared(network: Network, zones: Table | None, reading: Reading) -> dict[str, list[int]]:
    """Return the nodes inside each zone's polygon, or else those that the network gives it.

    If some of a zone's nodes are centroids, only those are returned.
    """
    zone_nodes = dict(network.nodes.zones)
    if zones is not None and len(zones) and network.has_geometry and not is_connector_table(zones):
        on_road = network.on_road
        names = id_texts(zones, reading.require(zones, "zone_field"), tr("zone id"))
        for name, shape in zip(names, shapes_in_crs(zones, network.space, reading) or []):
            if shape and shape.kind == AREA:
                zone_nodes[name] = np.flatnonzero(
                    contains(shape, network.nodes.xy) & on_road
                ).tolist()
    centroid = network.nodes.centroid
    return {
        name: [node for node in nodes if centroid[node]] or nodes
        for name, nodes in zone_nodes.items()
        if nodes
    }


def _nearest_zones(network: Network, zone_nodes: list[Ragged]) -> Ints:
    """Return for each node the zone that is the fewest links away, ignoring directions."""
    from scipy.sparse.csgraph import dijkstra  # slow to import

    zone = np.full(len(network.nodes.ids), -1)
    for nodes in zone_nodes:
        zone[nodes.values] = nodes.owners
    ends = network.tail[::2], network.head[::2]
    roads = adjacency(ends[0], ends[1], len(zone))
    source = dijkstra(roads, False, np.flatnonzero(zone >= 0), True, True, min_only=True)[2]
    return np.where(source >= 0, zone[np.maximum(source, 0)], -1)


def catchments(
    network: Network,
    paths: PathSet,
    zones: Table | None,
    reading: Reading,
    attached: dict[str, list[int]] | None = None,
) -> Catchments:
    """Return the catchments of the zones that the paths name.

    Zones of the network or the zone layer that no path names are included too. But if fewer than
    half of the paths' zones are found there, those declared zones are not used at all. `attached`
    gives the nodes of further zones, which are included if they are in neither.
    """
    listed = distinct_ids([zone for pair in paths.pairs for zone in pair])
    declared = _declared(network, zones, reading)
    matched = {name: listed.find(name) for name in declared}
    if 2 * sum(number is not None for number in matched.values()) < len(listed):
        declared = {}  # the paths' ends are named after something else, such as nodes
    names = list(listed.texts)
    members = {}
    for name, nodes in declared.items():
        if (number := matched[name]) is None:
            number = len(names)
            names.append(name)
        members[number] = nodes
    areas = [
        number
        for number, nodes in members.items()
        if len(nodes) > 1
        and not network.nodes.centroid[nodes].any()
        and names[number] not in network.nodes.zone_connectors
    ]
    known = distinct_ids(names)
    for name, nodes in (attached or {}).items():
        if nodes and known.find(name) is None:
            members[len(names)] = nodes
            names.append(name)
    pairs = np.array([[listed.exact[zone] for zone in pair] for pair in paths.pairs], np.int64)
    origin, dest = pairs[paths.od].T
    first, last = (
        paths.arcs.values[entry] for entry in (paths.arcs.bounds[:-1], paths.arcs.bounds[1:] - 1)
    )
    sides = []
    for zone, end_of_arc, arc in ((origin, network.tail, first), (dest, network.head, last)):
        # At a gateway, trips can start only at the node that a road leaves, and end at the other.
        usable = set(end_of_arc[network.open].tolist())
        zone_nodes = [usable.intersection(members.get(at, ())) for at in range(len(names))]
        for number, end in set(zip(zone.tolist(), end_of_arc[arc].tolist())):
            zone_nodes[number].add(end)
        sides.append(zone_nodes)
    # A zone with no start nodes uses its end nodes for both, and the other way round.
    starts, stops = (
        Ragged.of([sorted(own[at] or other[at] or members[at]) for at in range(len(names))])
        for own, other in (sides, sides[::-1])
    )
    nearest = _nearest_zones(network, [stops, starts])
    is_area = np.zeros(len(names), bool)
    is_area[areas] = True
    return Catchments(names, origin, dest, starts, stops, nearest, is_area)
