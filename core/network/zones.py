"""Find the nodes at which each zone's trips start and end."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..common.arrays import Array
from ..common.language import tr
from ..common.progress import some
from ..geometry.shape import AREA, centre, contains
from ..tables.columns import Reading
from ..tables.ids import Ids, id_texts, require_distinct
from ..tables.table import Table
from .demand import Demand
from .model import Network
from .shapes import places

FAR = 2000.0  # metres from a zone to its node, beyond which the user should check


def zone_nodes(
    demand: Demand, zones: Table | None, network: Network, reading: Reading
) -> dict[str, list[int]]:
    """Look zones up in the zone layer, or else in the nodes' zone ids, or else as node ids."""
    nodes = network.nodes
    wanted = {
        zone: row for pair, row in zip(demand.pairs[::-1], demand.rows[::-1]) for zone in pair
    }
    lookups = [nodes.zones, {name: [node] for name, node in nodes.ids.exact.items()}]
    if zones is not None:
        lookups = [_snapped(zones, network, reading)]
    failures = []
    for known in lookups:
        ids, members = Ids(list(known)), list(known.values())
        found = {zone: ids.find(zone) for zone in wanted}
        unknown = [zone for zone, at in found.items() if at is None]
        if not unknown:
            own = {zone: members[at] for zone, at in found.items() if at is not None}
            return {zone: [n for n in own[zone] if nodes.centroid[n]] or own[zone] for zone in own}
        failures.append(unknown)
    fewest = min(failures, key=len)
    zone = min(fewest, key=wanted.__getitem__)
    cause = tr(
        "unknown zone {!r}: it is neither a node id nor a node's zone id. Give a zone layer.", zone
    )
    if zones is not None:
        cause = tr("unknown zone {!r}: it is not in {}.", zone, zones.source)
    raise demand.table.error(wanted[zone], cause)


def _well_connected(network: Network) -> Array:
    """Mark the nodes of the largest part in which every node can reach every other."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    ends = network.tail[network.open], network.head[network.open]
    graph = sparse.coo_matrix((np.ones(len(ends[0])), ends), (len(network.nodes.ids),) * 2)
    part = connected_components(graph, connection="strong")[1]
    size = np.bincount(part)
    return part == size.argmax() if 2 * size.max() > len(part) else np.ones(len(part), bool)


def _snapped(table: Table, network: Network, reading: Reading) -> dict[str, list[int]]:
    """An area takes the centroids in it, or else its best node nearest to its centre."""
    table.require_rows()
    names = id_texts(table, reading.require(table, "zone_field"), tr("zone id"))
    require_distinct(table, names, tr("zone id"))
    shapes, nodes = places(table, network.space, reading), network.nodes
    located = np.flatnonzero(np.isfinite(nodes.xy[:, 0]))
    if shapes is None or not len(located):
        raise table.error(None, tr("zones and links both need geometry for snapping."))
    xy, centroid = nodes.xy[located], nodes.centroid[located]
    metric, usable = network.space.metric(xy), _well_connected(network)[located] | centroid
    usable |= not usable.any()
    found, far = {}, []
    for index, (name, shape) in enumerate(zip(names, shapes)):
        reading.progress.check()
        if shape is None:
            raise table.error(index, tr("the zone has no geometry."))
        inside = usable & contains(shape, xy) if shape.kind == AREA else np.zeros(len(xy), bool)
        if (inside & centroid).any():
            found[name] = located[inside & centroid].tolist()
            continue
        distance = np.linalg.norm(metric - network.space.metric(centre(shape)[None]), axis=1)
        nearest = np.where(inside if inside.any() else usable, distance, np.inf).argmin()
        found[name] = [int(located[nearest])]
        if distance[nearest] > FAR and not inside.any():
            far.append(name)
    if far:
        text = tr(
            "{}: these zones are over {:,.0f} m from the network; check the CRS: {}.",
            table.source,
            FAR,
            some(far),
        )
        reading.progress.warn(text)
    return found
