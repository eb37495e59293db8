"""Attach zones to the network: find the nodes at which each zone's trips start and end.

`declared_zones` takes the zones from a zone layer, whose points and polygons are snapped to nodes,
or from the network's own files. `connectors_for_demand` then looks up the zone ids of an OD table.
Both give a `ZoneConnectors` for each zone id.
"""

from __future__ import annotations

import numpy as np

from ...common.language import tr
from ...common.progress import some
from ...geometry.shape import AREA, centre, contains
from ...tables.columns import Reading
from ...tables.ids import Ids, id_texts, normalise_id, require_distinct
from ...tables.table import Table
from ...tables.understood import PLACES
from ..links.access import Modes
from ..links.connectivity import dead_ends, well_connected
from ..model import Network, ZoneConnectors
from ..row_geometry import shapes_in_crs
from ..settings import LinkSettings
from .od_table import Demand, OdCells
from .synthetic_zones import GATEWAY
from .zone_connectors import is_connector_table, read_connectors

WARNING_DISTANCE = 2000.0  # metres: a zone that is further from its node gets a warning
GATEWAY_RADIUS = 60.0  # metres: the greatest distance between the two carriageways of a gateway


def declared_zones(
    zones: Table | None,
    network: Network,
    settings: LinkSettings,
    reading: Reading,
    demand: OdCells | None = None,
) -> dict[str, ZoneConnectors]:
    """Return the connectors of the zones in the zone layer, or else of the network's zones.

    The `demand`, if given, shows which column of the zone layer holds the ids.
    """
    nodes = network.nodes
    if zones is None:
        zone_nodes = {
            name: [node for node in members if nodes.centroid[node]] or members
            for name, members in nodes.zones.items()
        }
        return {
            zone: ZoneConnectors.at(members) for zone, members in zone_nodes.items()
        } | nodes.zone_connectors
    if is_connector_table(zones):
        return read_connectors(zones, network, Modes(network.table, settings, reading), reading)
    return _snapped(zones, _id_column(zones, demand, reading), network, reading)


def centroid_zones(network: Network) -> dict[str, ZoneConnectors]:
    """Return a zone for each marked centroid, and for each node that has only connectors.

    Each zone takes the id of its node.
    """
    on_street = np.zeros(len(network.nodes.ids), bool)
    on_street[network.tail[~network.connector.repeat(2)]] = True
    nodes = np.flatnonzero((network.nodes.centroid | ~on_street) & network.on_road).tolist()
    return {network.nodes.ids.texts[node]: ZoneConnectors.at([node]) for node in nodes}


def _id_column(zones: Table, demand: OdCells | None, reading: Reading) -> str:
    """Return the zone layer's column of ids.

    It is the one with a usual name, unless that has none of the demand's zones, or there is none.
    Then the column with the most of them is taken, such as the census code MSOA21CD.
    """
    zones.require_rows()
    if demand is None or "zone_field" in reading.named:
        return reading.require(zones, "zone_field")
    wanted = set(map(normalise_id, demand.zone_rows()))

    def shared(name: str) -> int:
        ids = set(map(normalise_id, zones.texts(name)))
        return len(ids & wanted) if len(ids) == len(zones) else 0

    if not any(map(shared, reading.candidates(zones, "zone_field")[:1])):
        # Row numbers and the like can match small numbers by chance, so half of the ids must match.
        best = max(zones.columns, key=shared, default=None)
        if best and 2 * shared(best) >= min(len(zones), len(wanted)):
            return reading.use(zones, "zone_field", best)
    return reading.require(zones, "zone_field")


def connectors_for_demand(
    demand: Demand | OdCells,
    declared: dict[str, ZoneConnectors],
    zones: Table | None,
    network: Network,
    reading: Reading,
) -> tuple[dict[str, ZoneConnectors], bool]:
    """Return the connectors of each zone of the demand, and whether its zone ids are node ids.

    The ids are looked up among the `declared` zones. If some are unknown and there is no zone
    layer, all ids are tried as node ids. If that fails too, an error names an unknown zone.
    Where ids are not tried as nodes, unknown zones are left out of the result, provided that some
    OD pair has two known zones.
    """
    nodes = network.nodes
    first_row = demand.zone_rows()
    if demand.table.connectors:
        own = read_connectors(demand.table.connectors, network, None, reading)
        declared = declared | {zone: ends for zone, ends in own.items() if any(ends)}
    # PathSight 1.1 wrote the spaces in zone ids as underscores in its Visum matrices.
    spellings = {"_".join(zone.split()): ends for zone, ends in declared.items()} | declared
    ids = Ids(list(spellings))
    known = {
        zone: spellings[ids.texts[number]]
        for zone in first_row
        if (number := ids.find(zone)) is not None
    }
    unknown = [zone for zone in first_row if zone not in known]
    if not unknown:
        return known, False
    # Ids are not tried as nodes if there is a zone layer, or if the network has zone connectors and
    # knows some of the zones. A node with the same number is then unrelated to the zone.
    strict = zones is not None or (bool(nodes.zone_connectors) and len(unknown) < len(first_row))
    if strict and demand.among(known).any():
        return known, False
    node_of = {zone: node for zone in first_row if (node := nodes.ids.find(zone)) is not None}
    if not strict and len(node_of) == len(first_row):
        if (
            any(
                declared[name].nodes(network) != [node_of[name]]
                for name in node_of
                if name in declared
            )
            or nodes.zone_connectors
        ):
            text = tr(
                "{}: {!r} is not one of the network's zones, so all zone ids in this table are "
                "read as node ids.",
                demand.table.source,
                unknown[0],
            )
            reading.progress.warn(text)
        demand.table.understood.note(PLACES, tr("Its zone ids are read as node ids."))
        return {zone: ZoneConnectors.at([node]) for zone, node in node_of.items()}, True
    if not strict:
        unknown = min(unknown, [zone for zone in first_row if zone not in node_of], key=len)
    zone = min(unknown, key=first_row.__getitem__)
    cause = tr(
        "unknown zone {!r}: it is neither a node id nor a node's zone id. Give a zone layer.", zone
    )
    if strict:
        cause = tr("unknown zone {!r}: it is not in {}.", zone, (zones or network.table).source)
    raise demand.table.error(first_row[zone], cause)


def _snapped(
    table: Table, id_column: str, network: Network, reading: Reading
) -> dict[str, ZoneConnectors]:
    """Return the connectors of each zone of a layer of points or polygons.

    A polygon takes the centroid nodes inside it. Otherwise a zone takes the well-connected node
    nearest to its centre, and a polygon prefers the nodes inside it. A gateway (see
    `synthetic_zones.py`) takes the nearest dead ends for entering and for leaving, because its two
    directions can be separate links.
    """
    names = id_texts(table, id_column, tr("zone id"))
    require_distinct(table, names, tr("zone id"))
    table.zone_ids = names
    shapes = shapes_in_crs(table, network.space, reading)
    nodes = network.nodes
    located = np.flatnonzero(np.isfinite(nodes.xy[:, 0]))
    if shapes is None or not len(located):
        raise table.error(
            None,
            tr(
                "the zones cannot be snapped to the network unless both the zones and the links "
                "have geometry."
            ),
        )
    xy, centroid = nodes.xy[located], nodes.centroid[located]
    metric = network.space.metric(xy)
    usable = well_connected(network)[located] | centroid
    usable |= not usable.any()
    connectors = {}
    far = []
    kinds = table.texts("kind") if "kind" in table.columns else [""] * len(table)
    if GATEWAY in kinds:
        table.understood.column("kind", tr("kind of zone, which marks gateways"))
    entries_exits = [mask[located] for mask in dead_ends(network)] if GATEWAY in kinds else []
    for index, (name, shape) in enumerate(zip(names, shapes)):
        reading.progress.check()
        if shape is None:
            raise table.error(index, tr("the zone has no geometry."))
        inside = usable & contains(shape, xy) if shape.kind == AREA else np.zeros(len(xy), bool)
        if (inside & centroid).any():
            connectors[name] = ZoneConnectors.at(located[inside & centroid].tolist())
            continue
        distance = np.linalg.norm(metric - network.space.metric(centre(shape)[None]), axis=1)
        if (
            kinds[index] == GATEWAY
            and (near := (entries_exits[0] | entries_exits[1]) & (distance <= GATEWAY_RADIUS)).any()
        ):
            ends = [np.flatnonzero(mask & near) for mask in entries_exits]
            starts, stops = (
                {
                    int(located[nearest_end]): 0.0
                    for nearest_end in candidates[distance[candidates].argsort()[:1]]
                }
                for candidates in ends
            )
            connectors[name] = ZoneConnectors(starts=starts, stops=stops, first=[], last=[])
            continue
        nearest = np.where(inside if inside.any() else usable, distance, np.inf).argmin()
        connectors[name] = ZoneConnectors.at([int(located[nearest])])
        if distance[nearest] > WARNING_DISTANCE and not inside.any():
            far.append(name)
    text = tr(
        "Each zone is attached to the centroid nodes inside it, or else to the well-connected node "
        "that is nearest to its centre."
    )
    table.understood.note(PLACES, text)
    if far:
        text = tr(
            "{}: these zones are over {:,.0f} m from the network: {}. Check their CRS.",
            table.source,
            WARNING_DISTANCE,
            some(far),
        )
        reading.progress.warn(text)
    return connectors
