"""Read and write zone connectors: the nodes or links at which a zone's trips start and end.

They come from Visum's connectors or SUMO's zone edges, as a connector table. That has the columns
`zone_id`, `starts`, `stops`, and in each row a `node_id` or a `link_id`. It may also have `modes`,
and a travel time for each mode (`time:CODE`). An imported link table keeps the same facts in its
columns `zones_a` and `zones_b`. Such a connector is not a link, so it is on no path and takes no
sensor.
"""

from __future__ import annotations

import math
import re

import numpy as np

from ...common.arrays import Floats
from ...common.language import later, tr
from ...tables.columns import Reading
from ...tables.ids import id_texts
from ...tables.numbers import flags
from ...tables.table import Table
from ...tables.understood import LEFT_OUT
from ...tables.units import measures
from ..links.access import Modes
from ..links.import_columns import ZONES
from ..model import Network, ZoneConnectors

MEANINGS = {
    "zone_id": later("zone id"),
    "node_id": later("node of the zone"),
    "link_id": later("link of the zone"),
    "starts": later("trips start here"),
    "stops": later("trips end here"),
    "modes": later("allowed modes"),
}
ENTRY = re.compile(r"\s*(.+?)(?:=(\d[\d.e+-]*|-)/(\d[\d.e+-]*|-))?\s*")


def is_connector_table(table: Table) -> bool:
    return "zone_id" in table.columns and "starts" in table.columns


def _times(table: Table, modes: Modes | None, reading: Reading) -> Floats:
    """Return each connector's shortest travel time among the car modes, or 0 if it has none."""
    names = [f"time:{code.upper()}" for code in (modes.cars if modes else [])]
    times = [
        measures(
            table, table.understood.column(name, tr("time for cars in seconds")), reading.decimal
        )
        for name in names
        if name in table.columns
    ]
    return np.nan_to_num(np.fmin.reduce(times)) if times else np.zeros(len(table))


def read_connectors(
    table: Table, network: Network, modes: Modes | None, reading: Reading
) -> dict[str, ZoneConnectors]:
    """Return the connectors of each zone of a connector table that cars may use."""
    for name in MEANINGS:
        if name in table.columns:
            table.understood.column(name, tr(MEANINGS[name]))
    usable = (
        modes.passable(table) if modes and "modes" in table.columns else np.ones(len(table), bool)
    )
    ways = zip(*((flags(table, name) & usable).tolist() for name in ("starts", "stops")))
    links, nodes = (
        id_texts(table, name) if name in table.columns else [""] * len(table)
        for name in ("link_id", "node_id")
    )
    rows = zip(id_texts(table, "zone_id"), links, nodes, ways, _times(table, modes, reading))
    by_zone: dict[str, ZoneConnectors] = {}
    left_out = int((~usable).sum())
    for index, (zone, link_id, node_id, (starts, stops), time) in enumerate(rows):
        connectors = by_zone.setdefault(
            zone, ZoneConnectors(starts={}, stops={}, first=[], last=[])
        )
        if link_id:
            if (link := network.ids.find(link_id)) is None:
                raise table.error(index, tr("unknown link id {}.", table.quote(link_id)))
            connectors.first.extend(network.arcs_of(link) if starts else [])
            connectors.last.extend(network.arcs_of(link) if stops else [])
        elif (node := network.nodes.ids.find(node_id)) is not None:
            connectors.starts.update({node: float(time)} if starts else {})
            connectors.stops.update({node: float(time)} if stops else {})
        else:
            left_out += bool(node_id and usable[index])
    if left_out:
        text = tr(
            "Connectors that are closed to cars, or whose node is on no link: {:,}.", left_out
        )
        table.understood.note(LEFT_OUT, text)
    return by_zone


def connectors_in_columns(network: Network) -> dict[str, ZoneConnectors]:
    """Return the connectors of each zone, from the link columns `zones_a` and `zones_b`.

    A cell lists the zones at one end of the link, as in `12=27/30;13=5/-;14`. Trips of zone 12 take
    the time 27 to start there and 30 to end there. Trips of zone 13 only start there. Zone 14 has
    both times 0.
    """
    table = network.table
    by_zone = dict[str, ZoneConnectors]()
    for side, name in enumerate(ZONES):
        if name in table.columns and network.ends is not None:
            cells = table.texts(table.understood.column(name, tr("zones at this end")))
            for node, row in zip(network.ends[:, side].tolist(), network.row[::2].tolist()):
                for entry in filter(None, map(ENTRY.fullmatch, cells[row].split(";"))):
                    connectors = by_zone.setdefault(
                        entry[1], ZoneConnectors(starts={}, stops={}, first=[], last=[])
                    )
                    for nodes, time in zip(
                        (connectors.starts, connectors.stops), entry.groups("0")[1:]
                    ):
                        try:
                            nodes.update({} if time == "-" else {node: float(time)})
                        except ValueError:
                            cause = tr("{!r} in the column {!r} is not a number.", time, name)
                            raise table.error(row, cause) from None
    return by_zone


def connector_cells(network: Network) -> list[str]:
    """Return for each node the cell that lists its zones, as `connectors_in_columns` reads it.

    A zone that is connected by links is written at the start or end nodes of those links.
    """
    nodes = network.nodes
    cells: list[list[str]] = [[] for _ in nodes.ids.texts]
    untimed = {zone: ZoneConnectors.at(members) for zone, members in nodes.zones.items()}
    for zone, connectors in {**untimed, **nodes.zone_connectors}.items():
        starts = {
            **dict.fromkeys(network.tail[connectors.first].tolist(), 0.0),
            **connectors.starts,
        }
        stops = {**dict.fromkeys(network.head[connectors.last].tolist(), 0.0), **connectors.stops}
        centroids = (
            [node for node in starts if nodes.centroid[node]]
            if zone not in nodes.zone_connectors
            else []
        )
        for node in centroids or {**starts, **stops}:
            times = "/".join(f"{side.get(node, math.nan):g}" for side in (starts, stops))
            cells[node].append(zone if times == "0/0" else f"{zone}={times.replace('nan', '-')}")
    return [";".join(entries) for entries in cells]
