"""Make zones for a network that has none.

There are two kinds. A gateway is a dead end near the outline of the network, where a main road
leaves the area. Inner zones are spread over the rest of the network by k-means clustering of its
nodes. The result is a table of points, which is then used like a zone layer.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, sum_by
from ...common.language import tr
from ...geometry.shape import POINT, Shape
from ...tables.table import Table
from ..links.connectivity import dead_ends, well_connected
from ..model import Network
from ..vendors import osm

GATEWAY = "gateway"
INNER = "inner"
ZONE_COLUMNS = ("zone_id", "kind", "street", "weight")
MOST_GATEWAYS = 24
# A gateway lies within this fraction of the area's diagonal from its outline (the convex hull), and
# more than half that distance from any other gateway.
OUTLINE_MARGIN = 0.06
# Roads are ranked by the usual speed of their OpenStreetMap class, in km/h.
MAIN_ROAD_SPEED = 28  # main roads have at least this speed
DRIVEWAY_SPEED = 20  # driveways and service roads have at most this speed
K_MEANS_ROUNDS = 30


def _node_speeds(network: Network) -> Floats:
    """Return for each node the speed of its fastest road class, as a rank of its importance.

    Residential and unclassified streets rank just above driveways. In a network without classes,
    all roads count as main roads.
    """
    kinds, arcs = osm.classes(network.table), np.flatnonzero(network.open)
    if kinds is None:
        return np.full(len(network.nodes.ids), 2.0 * MAIN_ROAD_SPEED)
    speed = 3.6 * osm.speeds(kinds, [""] * len(kinds))
    best = np.zeros(len(network.nodes.ids))
    minor = np.array([kind in ("residential", "unclassified", "road", "unknown") for kind in kinds])
    for ends in (network.tail, network.head):
        np.maximum.at(
            best, ends[arcs], np.where(minor, DRIVEWAY_SPEED + 1, speed)[network.row[arcs]]
        )
    return best


def _onto_plane(points: Floats) -> Floats:
    """Project three-dimensional points onto the plane of their two principal axes."""
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, 1:]


def _gateways(xy: Floats, inside: Ints, candidates: Ints, speed: Floats) -> list[int]:
    """Choose gateways among the dead ends in `candidates`: fastest roads first, then outermost.

    Minor streets are also accepted if fewer than two main roads end near the outline.
    """
    from scipy.spatial import ConvexHull  # slow to import

    outline = xy[np.union1d(inside, candidates)]
    reach = OUTLINE_MARGIN * np.linalg.norm(np.ptp(outline, axis=0))
    depth = np.zeros(len(candidates))
    if len(outline) > 2:
        sides = ConvexHull(outline, qhull_options="QJ").equations
        depth = -(xy[candidates] @ sides[:, :2].T + sides[:, 2]).max(axis=1, initial=-np.inf)
    order = np.lexsort((depth, -speed[candidates]))
    candidates = candidates[order][depth[order] <= reach]
    main = candidates[speed[candidates] >= MAIN_ROAD_SPEED - 1e-9]
    chosen: list[int] = []
    for node in (
        main if len(main) > 1 else candidates[speed[candidates] > DRIVEWAY_SPEED]
    ).tolist():
        if all(np.linalg.norm(xy[node] - xy[other]) > reach / 2 for other in chosen):
            chosen.append(node)
    return chosen[:MOST_GATEWAYS]


def _spread(xy: Floats, count: int) -> list[int]:
    """Return the points nearest to `count` k-means centres, with a farthest-point start."""
    from scipy.spatial import cKDTree  # slow to import

    centres = []
    gap = np.linalg.norm(xy - xy.mean(axis=0), axis=1)
    for _ in range(count):
        centres.append(xy[gap.argmax()])
        away = np.linalg.norm(xy - centres[-1], axis=1)
        gap = np.minimum(gap, away) if len(centres) > 1 else away
    means = np.array(centres)
    for _ in range(K_MEANS_ROUNDS):
        cluster = cKDTree(means).query(xy)[1]
        size = np.bincount(cluster, minlength=count)[:, None]
        sums = np.column_stack([sum_by(cluster, axis, count) for axis in xy.T])
        means = np.where(size > 0, sums / np.maximum(size, 1), means)
    return list(dict.fromkeys(cKDTree(xy).query(means)[1].tolist()))


def make_zones(network: Network, inner: int, names: list[str]) -> Table:
    """Return a point table of gateways (G1, G2, ...) and up to `inner` inner zones (Z1, ...).

    `names` holds the street name of each link, and is used to describe the zones.
    """
    nodes = network.nodes
    located = np.isfinite(nodes.xy[:, 0])
    inside = np.flatnonzero(well_connected(network) & located)
    if len(inside) < 2:
        raise network.table.error(
            None, tr("zones cannot be made, because the network has no geometry or no roads.")
        )
    xy = np.zeros((len(located), 2))
    speed = _node_speeds(network)
    xy[located] = _onto_plane(network.space.metric(nodes.xy[located]))
    candidates = np.flatnonzero(np.logical_or(*dead_ends(network)) & located)
    gateways = _gateways(xy, inside, candidates, speed)
    middle = nodes.xy[inside].mean(axis=0)
    gateways.sort(key=lambda node: np.arctan2(*(nodes.xy[node] - middle)) % (2 * np.pi))
    inside = np.setdiff1d(inside, gateways)
    streets = inside[speed[inside] > DRIVEWAY_SPEED]
    inside = streets if len(streets) >= inner else inside
    count = min(inner, len(inside))
    centres = sorted(inside[_spread(xy[inside], count)].tolist()) if count else []
    street: dict[int, str] = {}
    for arc in np.flatnonzero(network.open).tolist():
        for node in (network.tail[arc], network.head[arc]) if names[arc >> 1] else ():
            street.setdefault(int(node), names[arc >> 1])
    records = [
        (f"{letter}{number}", kind, street.get(node), 1.0)
        for letter, kind, zone_nodes in (("G", GATEWAY, gateways), ("Z", INNER, centres))
        for number, node in enumerate(zone_nodes, 1)
    ]
    shapes: list[Shape | None] = [Shape(POINT, [nodes.xy[[node]]]) for node in gateways + centres]
    return Table.of(
        tr("The zones made"), ZONE_COLUMNS, records, shapes=shapes, crs=network.space.crs
    )
