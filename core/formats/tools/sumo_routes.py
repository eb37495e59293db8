"""SUMO's routes (`.rou.xml`): vehicles and flows, counted by route."""

from __future__ import annotations

import math
from pathlib import Path

from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.modes import NO_MOTOR, is_vehicle
from ...tables.table import Table
from ..markup import Element, attribute, file_elements
from .routes import RouteCounter
from .sumo_network import CLASSES, numbers_in

DAY = 86400.0
BUILT_IN = ("DEFAULT_BIKETYPE", "DEFAULT_PEDTYPE", "DEFAULT_RAILTYPE", "DEFAULT_CONTAINERTYPE")
Choice = tuple[str, float, int]  # edges, weight, line


def _seconds(text: str) -> float:
    """Read seconds, or [days:]hours:minutes:seconds."""
    return sum(float(part) * unit for part, unit in zip(text.split(":")[::-1], (1, 60, 3600, DAY)))


def _vehicles(flow: Element) -> float:
    """Return the number of vehicles in a flow; for a random one, the expected number."""
    given = {**(flow.within("interval") or {}), **flow.attributes}
    if "number" in given:
        return float(given["number"])
    begin = _seconds(given["begin"]) if given.get("begin", "")[:1].isdigit() else 0.0
    span = _seconds(given["end"]) - begin if "end" in given else DAY
    period = given.get("period", "")
    if period.startswith("exp("):
        return span * float(period[4:-1])
    if "probability" in given:
        return span * float(given["probability"])
    hourly = given.get("vehsPerHour", given.get("perHour", "0"))
    return math.ceil((span / _seconds(period) if period else span * float(hourly) / 3600) - 1e-9)


class _Routes:
    """Routes are defined before they are used, inside a vehicle or on their own with an id."""

    def __init__(self, path: Path) -> None:
        self._source, self.counter = path.name, RouteCounter(path.name)
        self.named: dict[str, list[Choice]] = {}
        self.unrouted: list[str] = []
        self.taken: set[str] = set()
        self.no_vehicles = 0.0
        self._inner: list[Choice] = []
        self._motor = dict.fromkeys(BUILT_IN, 0.0)  # by type: its share of motor vehicles
        self._members: list[tuple[float, float]] = []

    def _share(self, kind: str) -> float:
        """A type that another file defines goes by its name."""
        return self._motor.get(kind, float(is_vehicle(kind)))

    def vehicle_type(self, element: Element) -> None:
        given = element.attributes
        share = float(CLASSES.get(given.get("vClass", "")) != NO_MOTOR)
        self._motor[given.get("id", "")] = share
        if element.parent == "vTypeDistribution":
            self._members.append((share, float(given.get("probability", 1))))

    def type_mix(self, element: Element) -> None:
        given, members, self._members = element.attributes, self._members, []
        weights = [*map(float, given.get("probabilities", "").split())]
        names = given.get("vTypes", "").split()
        members += zip(map(self._share, names), weights or [1.0] * len(names))
        if total := sum(weight for _, weight in members):
            self._motor[given.get("id", "")] = sum(a * b for a, b in members) / total

    def _lookup(self, name: str, element: Element) -> list[Choice]:
        if name not in self.named:
            cause = tr("the route {!r} is not defined above.", name)
            raise InputError(tr("{}, row {}: {}", self._source, element.line, cause))
        return self.named[name]

    def route(self, element: Element) -> None:
        given = element.attributes
        if "refId" in given:
            edges = self._lookup(given["refId"], element)[0][0]
        else:
            edges = attribute(element, "edges", self._source)
            edges = " ".join([edges] * (1 + min(int(given.get("repeat", 0)), 1000)))
        replaced = "replacedAtTime" in given or "replacedOnEdge" in given
        choice = edges, 0.0 if replaced else float(given.get("probability", 1)), element.line
        if "id" in given:
            self.named[given["id"]] = [(edges, 1.0, element.line)]
        if element.parent in ("vehicle", "flow", "routeDistribution") and not replaced:
            self._inner.append(choice)

    def distribution(self, element: Element) -> None:
        given = element.attributes
        weights = given.get("probabilities", "").split()
        for place, name in enumerate(given.get("routes", "").split()):
            edges, _, line = self._lookup(name, element)[0]
            self._inner.append((edges, float(weights[place]) if weights else 1.0, line))
        if element.parent not in ("vehicle", "flow"):
            self.named[given.get("id", "")], self._inner = self._inner, []

    def walk(self, element: Element) -> None:
        self.no_vehicles += 1
        for edges, _, _ in self.named.get(element.attributes.get("route", ""), []):
            self.taken.add(" ".join(edges.split()))

    def demand(self, element: Element) -> None:
        given, choices, self._inner = element.attributes, self._inner, []
        if "route" in given:
            choices = self._lookup(given["route"], element)
        if not choices:
            self.unrouted.append(given.get("id", "?"))
        vehicles = _vehicles(element) if element.tag == "flow" else 1.0
        motor = self._share(given.get("type", ""))
        self.no_vehicles += vehicles * (1 - motor)
        self.taken.update(" ".join(edges.split()) for edges, _, _ in choices)
        total = sum(weight for _, weight, _ in choices)
        for edges, weight, line in choices if motor else []:
            share = weight / total if total else 1 / len(choices)
            zones = given.get("fromTaz", ""), given.get("toTaz", "")
            self.counter.add(edges, vehicles * motor * share, line, *zones)


def read_routes(path: Path, progress: Progress) -> Table:
    routes = _Routes(path)
    handlers = {"route": routes.route, "routeDistribution": routes.distribution}
    handlers |= {"vType": routes.vehicle_type, "vTypeDistribution": routes.type_mix}
    handlers |= {"walk": routes.walk}
    for element in file_elements(path, {*handlers, "vehicle", "flow", "trip"}, progress):
        with numbers_in(path, element):
            handlers.get(element.tag, routes.demand)(element)
    if routes.no_vehicles:
        text = tr(
            "{}: {:,.10g} walkers, bicycles, trains or ships are no motor vehicles, and are left "
            "out.",
            path.name,
            routes.no_vehicles,
        )
        progress.warn(text)
    if routes.unrouted:
        text = tr(
            "{}: {:,} trips or flows have no route and are left out ({}). Route them with "
            "duarouter.",
            path.name,
            len(routes.unrouted),
            some(routes.unrouted),
        )
        progress.warn(text)
    for choices in routes.named.values():  # a route that nobody takes is still a path
        for edges, _, line in choices:
            if " ".join(edges.split()) not in routes.taken:
                routes.counter.add(edges, 0.0, line)
    return routes.counter.table()
