"""Make zones round the cameras, for an estimate that has no zones, paths or OD table.

Cameras show where a trip was first and last seen, and nothing finer. So each camera gets a zone
before it and a zone after it, and every other node belongs to the nearest of these by road. Zones
that lie close together with no camera between them cannot be told apart, and are merged.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Ints, adjacency
from ...common.language import tr
from ...geometry.shape import POINT, Shape
from ...tables.table import Table
from ..model import Network

NEARBY = 500.0  # metres: a short walk, and about the size of a zone in a town's model
MOST_ZONES = 60  # more would make the matrix too fine to read, and its paths slow to find
ACROSS_CAMERA = 3.0  # where zones must be merged, a camera between them counts as so much further


class CameraZones(NamedTuple):
    """The zones as a table of points, and by each zone's id its nodes."""

    table: Table
    at_cameras: dict[str, list[int]]  # the ends of the cameras' links
    nodes: dict[str, list[int]]  # all nodes


def _groups(network: Network, arcs: Ints, ends: Ints, cell: Ints) -> Ints:
    """Group the `ends` of the watched arcs by complete linkage. `cell` is per node."""
    from scipy.cluster.hierarchy import fcluster, linkage  # slow to import
    from scipy.spatial.distance import pdist, squareform

    xy = network.nodes.xy[ends]
    located = np.isfinite(xy).all()
    metres = squareform(pdist(network.space.metric(xy) if located else np.zeros_like(xy)))
    apart = cell[ends][:, None] != cell[ends]
    tail, head = (ends.searchsorted(node[arcs]) for node in (network.tail, network.head))
    apart[tail, head] = apart[head, tail] = True
    # Without a CRS the unit is unknown, so the cameras' own links give the scale.
    nearby = NEARBY if network.space.crs else float(np.median(metres[tail, head])) or 1.0
    distance = np.where(apart, ACROSS_CAMERA * (metres + nearby), metres)
    tree = linkage(squareform(distance, checks=False), "complete")
    limit = max(nearby, tree[-MOST_ZONES, 2] if len(tree) >= MOST_ZONES else 0)
    group = fcluster(tree, limit, "distance")
    first, which = np.unique(group, return_index=True, return_inverse=True)[1:]
    return first.argsort().argsort()[which]


def camera_zones(network: Network, arcs: Ints, names: list[str]) -> CameraZones:
    """Return the zones for cameras on some `arcs`. `names` holds each link's street name."""
    from scipy.sparse.csgraph import connected_components, dijkstra  # slow to import

    ends = np.union1d(network.tail[arcs], network.head[arcs])
    size = len(network.nodes.ids)
    if len(ends) < 2:
        raise network.table.error(None, tr("zones cannot be made: no sensor is between two nodes."))
    links = np.setdiff1d(network.roads, arcs >> 1)
    length = np.nan_to_num(network.lengths()[links]) + 1e-9 if network.has_geometry else 1.0
    roads = adjacency(network.tail[2 * links], network.head[2 * links], size, length)
    group = _groups(network, arcs, ends, connected_components(roads, False)[1])
    nearest = dijkstra(roads, False, ends, True, min_only=True)[2]
    zone = np.where(nearest >= 0, group[ends.searchsorted(np.maximum(nearest, 0))], -1)
    street = {
        int(node[arc]): names[arc >> 1]
        for arc in arcs.tolist()
        for node in (network.tail, network.head)
        if names[arc >> 1]
    }
    records = []
    at_cameras = {}
    nodes = {}
    shapes: list[Shape | None] = []
    for number in range(int(group.max()) + 1):
        name = f"Z{number + 1}"
        members = ends[group == number]
        at_cameras[name] = members.tolist()
        nodes[name] = np.flatnonzero(zone == number).tolist()
        xy = network.nodes.xy[members]
        centre = int(members[np.nan_to_num(np.hypot(*(xy - xy.mean(axis=0)).T)).argmin()])
        records.append((name, "camera", street.get(centre), 1.0, network.nodes.ids.texts[centre]))
        shapes.append(Shape(POINT, [network.nodes.xy[[centre]]]))
    columns = ("zone_id", "kind", "street", "weight", "node_id")
    table = Table.of(tr("The zones made"), columns, records, shapes=shapes, crs=network.space.crs)
    return CameraZones(table, at_cameras, nodes)
