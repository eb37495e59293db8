"""Find the nodes at which each zone's trips start and end."""

from __future__ import annotations

import numpy as np

from ..common.language import tr
from ..common.progress import some
from ..geometry.shape import AREA, centre, contains
from ..tables.columns import Reading
from ..tables.ids import Ids, id_texts, require_distinct
from ..tables.table import Table
from .access import Modes
from .cohesion import well_connected
from .demand import Demand
from .gates import lists_gates, read_gates
from .model import Gates, Network
from .settings import LinkSettings
from .shapes import places

FAR = 2000.0  # metres from a zone to its node, beyond which the user should check


def zone_gates(
    demand: Demand, zones: Table | None, network: Network, settings: LinkSettings, reading: Reading
) -> tuple[dict[str, Gates], bool]:
    """Look zones up in the zone layer, or else in the network's own zones, or else as node ids.

    Also tell whether it came to the last.
    """
    nodes = network.nodes
    wanted = {
        zone: row for pair, row in zip(demand.pairs[::-1], demand.rows[::-1]) for zone in pair
    }
    declared = {
        zone: Gates.at([node for node in own if nodes.centroid[node]] or own)
        for zone, own in nodes.zones.items()
    } | nodes.gates
    if zones is not None and lists_gates(zones):
        declared = read_gates(zones, network, Modes(network.table, settings), reading)
    elif zones is not None:
        declared = {zone: Gates.at(own) for zone, own in _snapped(zones, network, reading).items()}
    ids = Ids(list(declared))
    unknown = [zone for zone in wanted if ids.find(zone) is None]
    if not unknown:
        return {zone: declared[ids.texts[ids.find(zone) or 0]] for zone in wanted}, False
    # Where the zones have connectors, a node of the same number is something else.
    strict = zones is not None or (bool(nodes.gates) and len(unknown) < len(wanted))
    found = {zone: node for zone in wanted if (node := nodes.ids.find(zone)) is not None}
    if not strict and len(found) == len(wanted):
        if (
            any(declared[z].nodes(network) != [found[z]] for z in found if z in declared)
            or nodes.gates
        ):
            text = tr(
                "{}: {!r} is not one of the network's zones, so all its zones are taken for node "
                "ids.",
                demand.table.source,
                unknown[0],
            )
            reading.progress.warn(text)
        return {zone: Gates.at([node]) for zone, node in found.items()}, True
    if not strict:
        unknown = min(unknown, [zone for zone in wanted if zone not in found], key=len)
    zone = min(unknown, key=wanted.__getitem__)
    cause = tr(
        "unknown zone {!r}: it is neither a node id nor a node's zone id. Give a zone layer.", zone
    )
    if strict:
        cause = tr("unknown zone {!r}: it is not in {}.", zone, (zones or network.table).source)
    raise demand.table.error(wanted[zone], cause)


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
    metric, usable = network.space.metric(xy), well_connected(network)[located] | centroid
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
