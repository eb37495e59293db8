"""Read paths with their flows, or the demand, from a SUMO route file (`.rou.xml`).

A named route that nothing uses becomes a path with no flow. Trips that have no route yet are demand
between two edges, junctions or zones.
"""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from ...common.language import tr
from ...common.progress import some
from ...tables.columns import Reading
from ...tables.table import Table
from ...tables.understood import FORM
from .matrices import od_table
from .sumo_demand import EDGE, JUNCTION, ZONE, SumoDemand, read_demand


def _report_vehicles(table: Table, routes: SumoDemand, reading: Reading) -> None:
    """Say which vehicles are left out, and which types were judged by their names."""
    if routes.undefined_types:
        text = tr(
            "These vehicle types are not defined in this file, so their names decide whether they "
            "are motor vehicles: {}.",
            some(sorted(routes.undefined_types)),
        )
        table.understood.note(FORM, text)
    if routes.non_motor_trips:
        text = tr(
            "{:,.0f} walkers, bicycles, trains or ships are not motor vehicles on the road, so "
            "they are left out.",
            routes.non_motor_trips,
        )
        reading.leave_out(table, text)


def _demand_table(source: str, routes: SumoDemand, reading: Reading) -> Table:
    """Return the OD table. Its connectors make a zone of each edge and junction that it names."""
    places = dict.fromkeys(place for pair in routes.trips for place in pair)
    uses = Counter(name for _, name in places)
    zone = {
        (kind, name): f"{name} ({kind.lower() or 'edge'})"
        if uses[name] > 1 and kind != ZONE
        else name
        for kind, name in places
    }
    records = [(zone[o], zone[d], vehicles) for (o, d), (vehicles, _) in routes.trips.items()]
    table = od_table(source, records, [int(line) for _, line in routes.trips.values()])
    first_line = {
        place: int(line) for pair, (_, line) in reversed(routes.trips.items()) for place in pair
    }
    connectors = [
        (zone[kind, name], name * (kind == EDGE), name * (kind == JUNCTION), True, True)
        for kind, name in places
    ]
    names = ("zone_id", "link_id", "node_id", "starts", "stops")
    table.connectors = Table.of(source, names, connectors, rows=[first_line[p] for p in places])
    text = tr(
        "SUMO's trips are read as demand between the edges, junctions or zones at which they start "
        "and end. PathSight finds their paths."
    )
    table.understood.note(FORM, text)
    _report_vehicles(table, routes, reading)
    if routes.unplaced:
        text = tr(
            "Trips that name no edge, junction or zone for both ends are left out: {}.",
            some(routes.unplaced),
        )
        reading.leave_out(table, text)
    if routes.with_via:
        text = tr(
            "{}: the paths do not follow the attribute 'via' of these trips: {}. To keep it, route "
            "them with duarouter.",
            source,
            some(routes.with_via),
        )
        reading.progress.warn(text)
    return table


def read_trips(path: Path, reading: Reading) -> Table:
    """Return all vehicles as an OD table. Of a route, only the first and last edge count."""
    return _demand_table(path.name, read_demand(path, reading.progress), reading)


def read_routes(path: Path, reading: Reading) -> Table:
    """Return the table of paths or, if the file has trips but no route, an OD table."""
    routes = read_demand(path, reading.progress)
    if routes.trips and not (routes.used_routes or routes.named):
        return _demand_table(path.name, routes, reading)
    for choices in routes.named.values():  # An unused route is a path with no flow.
        for edges, _, line in choices:
            if " ".join(edges.split()) not in routes.used_routes:
                routes.counter.add(edges, 0.0, line)
    table = routes.counter.table()
    table.understood.note(FORM, tr("SUMO's vehicles and flows are counted by route."))
    _report_vehicles(table, routes, reading)
    if routes.unrouted:
        text = tr(
            "{:,} [trip or flow has no route and is|trips or flows have no route and are] left "
            "out ({}). Route them with duarouter, or give this file as the OD table.",
            len(routes.unrouted),
            some(routes.unrouted),
        )
        reading.leave_out(table, text)
    return table
