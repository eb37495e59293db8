"""Read paths with their flows, or the demand, from a SUMO route file (`.rou.xml`).

Each `<vehicle>` and `<flow>` adds its motor vehicles to its route. If it has a distribution of
routes, the vehicles are divided among them by their probabilities. A named route that nothing uses
becomes a path with no flow. Trips that have no route yet are demand between two edges, junctions or
zones.
"""

from __future__ import annotations

import math
from collections import Counter
from pathlib import Path

from ...common.errors import InputError
from ...common.language import tr
from ...common.limits import require_within
from ...common.progress import Progress, some
from ...tables.columns import Reading
from ...tables.modes import NO_MOTOR, level_of
from ...tables.table import Table
from ...tables.understood import FORM
from ..markup import Element, attribute, file_elements
from .matrices import od_table
from .routes import RouteCounter
from .sumo_network import CLASSES, numbers_in

DAY = 86400.0  # In seconds. A flow that states no end lasts this long.
# SUMO's predefined types that are not motor vehicles.
NON_MOTOR_TYPES = (
    "DEFAULT_BIKETYPE",
    "DEFAULT_PEDTYPE",
    "DEFAULT_RAILTYPE",
    "DEFAULT_CONTAINERTYPE",
)
# One route that a vehicle may take: its edges, its weight and its line in the file.
Choice = tuple[str, float, int]
# Where a trip starts or ends: the kind of place, and its id.
Place = tuple[str, str]
EDGE, JUNCTION, ZONE = "", "Junction", "Taz"  # how the attribute's name ends after `from` or `to`


def _seconds(text: str) -> float:
    """Read seconds, or [days:]hours:minutes:seconds."""
    return sum(float(part) * unit for part, unit in zip(text.split(":")[::-1], (1, 60, 3600, DAY)))


def _vehicles(flow: Element) -> float:
    """Return the number of vehicles in a flow; for a random one, the expected number."""
    attributes = {**(flow.within("interval") or {}), **flow.attributes}
    if "number" in attributes:
        return float(attributes["number"])
    begin = _seconds(attributes["begin"]) if attributes.get("begin", "")[:1].isdigit() else 0.0
    span = _seconds(attributes["end"]) - begin if "end" in attributes else DAY
    period = attributes.get("period", "")
    if period.startswith("exp("):
        return span * float(period[4:-1])
    if "probability" in attributes:
        return span * float(attributes["probability"])
    hourly = attributes.get("vehsPerHour", attributes.get("perHour", "0"))
    return math.ceil((span / _seconds(period) if period else span * float(hourly) / 3600) - 1e-9)


def _place(attributes: dict[str, str], end: str) -> Place | None:
    """Return the place that a trip names for the end `from` or `to`. An edge comes first."""
    kinds = (kind for kind in (EDGE, JUNCTION, ZONE) if attributes.get(end + kind))
    return next(((kind, attributes[end + kind]) for kind in kinds), None)


class _Routes:
    """Collects the flow on each route while a route file is read.

    A route is defined either inside a vehicle or flow, or separately with an id. It must be defined
    before it is used. Child elements arrive before their parent, and are kept until it arrives.
    """

    def __init__(self, path: Path) -> None:
        self._source = path.name
        self.counter = RouteCounter(path.name)
        self.named: dict[str, list[Choice]] = {}
        self.unrouted: list[str] = []
        self.used_routes: set[str] = set()
        self.non_motor_trips = 0.0
        self.undefined_types: set[str] = set()
        # The motor vehicles between each two places, with or without a route, and their first line.
        self.trips: dict[tuple[Place, Place], list[float]] = {}
        self.unplaced: list[str] = []  # the trips that have no route and do not name both ends
        self.with_via: list[str] = []
        self._child_routes: list[Choice] = []
        self._motor_shares = dict.fromkeys(NON_MOTOR_TYPES, 0.0)  # by vehicle type
        self._child_types: list[tuple[float, float]] = []

    def _motor_share_of(self, kind: str) -> float:
        """Return a type's share of motor vehicles. An undefined type is judged by its name.

        A type is always a kind of vehicle, so `pt_bus` is a bus and not its passenger.
        """
        if kind and kind not in self._motor_shares and kind != "DEFAULT_VEHTYPE":
            self.undefined_types.add(kind)
        return self._motor_shares.get(kind, float(level_of(kind) != NO_MOTOR))

    def vehicle_type(self, element: Element) -> None:
        attributes = element.attributes
        share = float(CLASSES.get(attributes.get("vClass", "")) != NO_MOTOR)
        self._motor_shares[attributes.get("id", "")] = share
        if element.parent == "vTypeDistribution":
            self._child_types.append((share, float(attributes.get("probability", 1))))

    def type_distribution(self, element: Element) -> None:
        """Record the share of motor vehicles in a `<vTypeDistribution>`."""
        attributes = element.attributes
        members = self._child_types
        self._child_types = []
        weights = [*map(float, attributes.get("probabilities", "").split())]
        names = attributes.get("vTypes", "").split()
        members += zip(map(self._motor_share_of, names), weights or [1.0] * len(names))
        if total := sum(weight for _, weight in members):
            self._motor_shares[attributes.get("id", "")] = (
                sum(share * weight for share, weight in members) / total
            )

    def _lookup(self, name: str, element: Element) -> list[Choice]:
        if name not in self.named:
            cause = tr(
                "the route {!r} is not defined above. A route must be defined in the same "
                "file, before it is used.",
                name,
            )
            raise InputError(tr("{}, row {}: {}", self._source, element.line, cause))
        return self.named[name]

    def route(self, element: Element) -> None:
        """Record a `<route>`. One that was replaced by rerouting gets no vehicles."""
        attributes = element.attributes
        if "refId" in attributes:
            edges = self._lookup(attributes["refId"], element)[0][0]
        else:
            edges = attribute(element, "edges", self._source)
            laps = 1 + max(int(attributes.get("repeat", 0)), 0)
            place = tr("{}, row {}, with its repeats", self._source, element.line)
            require_within(place, "line", laps * (len(edges) + 1))
            edges = " ".join([edges] * laps)
        replaced = "replacedAtTime" in attributes or "replacedOnEdge" in attributes
        choice = edges, 0.0 if replaced else float(attributes.get("probability", 1)), element.line
        if "id" in attributes:
            self.named[attributes["id"]] = [(edges, 1.0, element.line)]
        if element.parent in ("vehicle", "flow", "routeDistribution") and not replaced:
            self._child_routes.append(choice)

    def distribution(self, element: Element) -> None:
        """Record the routes and the weights of a `<routeDistribution>`."""
        attributes = element.attributes
        weights = attributes.get("probabilities", "").split()
        for index, name in enumerate(attributes.get("routes", "").split()):
            edges, _, line = self._lookup(name, element)[0]
            self._child_routes.append((edges, float(weights[index]) if weights else 1.0, line))
        if element.parent not in ("vehicle", "flow"):
            self.named[attributes.get("id", "")] = self._child_routes
            self._child_routes = []

    def walk(self, element: Element) -> None:
        """Count a `<walk>` as left out, and mark its route as used so that it gives no path."""
        self.non_motor_trips += 1
        for edges, _, _ in self.named.get(element.attributes.get("route", ""), []):
            self.used_routes.add(" ".join(edges.split()))

    def demand(self, element: Element) -> None:
        """Add the motor vehicles of a `<vehicle>`, `<flow>` or `<trip>` to its routes."""
        attributes = element.attributes
        choices = self._child_routes
        self._child_routes = []
        if "route" in attributes:
            choices = self._lookup(attributes["route"], element)
        vehicles = _vehicles(element) if element.tag == "flow" else 1.0
        motor_share = self._motor_share_of(attributes.get("type", ""))
        self.non_motor_trips += vehicles * (1 - motor_share)
        if not choices and motor_share:
            self._add_unrouted(element, vehicles * motor_share)
        self.used_routes.update(" ".join(edges.split()) for edges, _, _ in choices)
        total = sum(weight for _, weight, _ in choices)
        for edges, weight, line in choices if motor_share else []:
            share = weight / total if total else 1 / len(choices)
            zones = attributes.get("fromTaz", ""), attributes.get("toTaz", "")
            self.counter.add(edges, vehicles * motor_share * share, line, *zones)
            if ends := edges.split():
                pair = (EDGE, ends[0]), (EDGE, ends[-1])
                self.trips.setdefault(pair, [0.0, line])[0] += vehicles * motor_share * share

    def _add_unrouted(self, element: Element, vehicles: float) -> None:
        attributes = {**(element.within("interval") or {}), **element.attributes}
        name = attributes.get("id", "?")
        self.unrouted.append(name)
        origin, dest = _place(attributes, "from"), _place(attributes, "to")
        if origin and dest:
            self.trips.setdefault((origin, dest), [0.0, element.line])[0] += vehicles
            self.with_via += [name] * any(key.startswith("via") for key in attributes)
        else:
            self.unplaced.append(name)


def _read(path: Path, progress: Progress) -> _Routes:
    routes = _Routes(path)
    handlers = {"route": routes.route, "routeDistribution": routes.distribution}
    handlers |= {"vType": routes.vehicle_type, "vTypeDistribution": routes.type_distribution}
    handlers |= {"walk": routes.walk}
    for element in file_elements(path, {*handlers, "vehicle", "flow", "trip"}, progress):
        with numbers_in(path, element):
            handlers.get(element.tag, routes.demand)(element)
    return routes


def _report_vehicles(table: Table, routes: _Routes, reading: Reading) -> None:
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


def _demand_table(source: str, routes: _Routes, reading: Reading) -> Table:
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
    return _demand_table(path.name, _read(path, reading.progress), reading)


def read_routes(path: Path, reading: Reading) -> Table:
    """Return the table of paths or, if the file has trips but no route, an OD table."""
    routes = _read(path, reading.progress)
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
