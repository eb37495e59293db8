"""Collect the vehicles of a SUMO route file (`.rou.xml`) by route, for `sumo_routes.py`.

Each `<vehicle>` and `<flow>` adds its motor vehicles to its route. If it has a distribution of
routes, the vehicles are divided among them by their probabilities.
"""

from __future__ import annotations

import math
from pathlib import Path

from ...common.errors import InputError
from ...common.language import tr
from ...common.limits import require_within
from ...common.progress import Progress
from ...tables.modes import NO_MOTOR, level_of
from ..markup import Element, attribute, file_elements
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
    hourly = attributes.get(
        "vehsPerHour", attributes.get("perHour", attributes.get("personsPerHour", "0"))
    )
    return math.ceil((span / _seconds(period) if period else span * float(hourly) / 3600) - 1e-9)


def _place(attributes: dict[str, str], end: str) -> Place | None:
    """Return the place that a trip names for the end `from` or `to`. An edge comes first."""
    kinds = (kind for kind in (EDGE, JUNCTION, ZONE) if attributes.get(end + kind))
    return next(((kind, attributes[end + kind]) for kind in kinds), None)


def _driven_part(edges: str, attributes: dict[str, str]) -> str:
    """Return a route from `departEdge` to `arrivalEdge`, which are places in it."""
    first, last = (attributes.get(name, "") for name in ("departEdge", "arrivalEdge"))
    if not (first or last):
        return edges
    part = slice(int(first) if first.isdigit() else 0, int(last) + 1 if last.isdigit() else None)
    return " ".join(edges.split()[part]) or edges


class SumoDemand:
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
        self._probabilities: dict[str, float] = {}  # by vehicle type
        self._scales: dict[str, float] = {}  # by vehicle type: the factor on its demand
        self._last_stop: dict[str, str] = {}  # where a person's last stage ended
        self._child_types: list[str] = []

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
        name = attributes.get("id", "")
        self._motor_shares[name] = share
        self._probabilities[name] = float(attributes.get("probability", 1))
        self._scales[name] = float(attributes.get("scale", 1))
        if element.parent == "vTypeDistribution":
            self._child_types.append(name)

    def type_distribution(self, element: Element) -> None:
        """Record the share of motor vehicles in a `<vTypeDistribution>`."""
        attributes = element.attributes
        names = attributes.get("vTypes", "").split()
        stated = dict(zip(names, map(float, attributes.get("probabilities", "").split())))
        weights = {
            name: stated.get(name, self._probabilities.get(name, 1.0))
            for name in (*self._child_types, *names)
        }
        self._child_types = []
        scaled = {name: weight * self._scales.get(name, 1) for name, weight in weights.items()}
        if total := sum(scaled.values()):
            motor = sum(self._motor_share_of(name) * weight for name, weight in scaled.items())
            self._motor_shares[attributes.get("id", "")] = motor / total
            self._scales[attributes.get("id", "")] = total / sum(weights.values())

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
        vehicles *= self._scales.get(attributes.get("type", ""), 1)
        motor_share = self._motor_share_of(attributes.get("type", ""))
        self.non_motor_trips += vehicles * (1 - motor_share)
        if not choices and motor_share:
            self._add_unrouted(element, vehicles * motor_share)
        self.used_routes.update(" ".join(edges.split()) for edges, _, _ in choices)
        total = sum(weight for _, weight, _ in choices)
        for whole, weight, line in choices if motor_share else []:
            edges = _driven_part(whole, attributes)
            share = weight / total if total else 1 / len(choices)
            zones = attributes.get("fromTaz", ""), attributes.get("toTaz", "")
            self.counter.add(edges, vehicles * motor_share * share, line, *zones)
            if ends := edges.split():
                pair = (EDGE, ends[0]), (EDGE, ends[-1])
                self.trips.setdefault(pair, [0.0, line])[0] += vehicles * motor_share * share

    def person_trip(self, element: Element) -> None:
        """Add the cars of a `<personTrip>`. A person who may take a car is taken to drive."""
        flow = element.within("personFlow")
        person = flow or element.within("person") or {}
        own = element.attributes
        stop = self._last_stop if self._last_stop.get("id") == person.get("id") else {}
        start = {} if _place(own, "from") else stop
        attributes = {**person, **start, **own}
        self._last_stop = {"from" + key[2:]: own[key] for key in own if key.startswith("to")}
        self._last_stop["id"] = person.get("id", "")
        persons = _vehicles(element._replace(attributes=person)) if flow else 1.0
        shares = map(self._motor_share_of, own.get("vTypes", "").split())
        if {"car", "taxi"} & set(own.get("modes", "").split()) or any(shares):
            self._add_unrouted(element._replace(attributes=attributes), persons)
        else:
            self.non_motor_trips += persons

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


def _read_into(routes: SumoDemand, paths: list[Path], progress: Progress) -> None:
    """Read the last of `paths`, and the files that it includes. The others included it."""
    path = paths[-1]
    handlers = {"route": routes.route, "routeDistribution": routes.distribution}
    handlers |= {"vType": routes.vehicle_type, "vTypeDistribution": routes.type_distribution}
    handlers |= {"walk": routes.walk, "personTrip": routes.person_trip}
    for element in file_elements(path, {*handlers, "vehicle", "flow", "trip", "include"}, progress):
        if element.tag != "include":
            with numbers_in(path, element):
                handlers.get(element.tag, routes.demand)(element)
            continue
        name = attribute(element, "href", path.name)
        # A name with two slashes at its start would make Windows contact another computer.
        other = path.parent / name
        if (
            name.replace("\\", "/").startswith("//")
            or not other.is_file()
            or any(map(other.samefile, paths))
        ):
            cause = tr("the included file {!r} is missing, or includes this one.", name)
            raise InputError(tr("{}, row {}: {}", path.name, element.line, cause))
        progress.info(tr("Also reading {}", other.name))
        _read_into(routes, [*paths, other], progress)


def read_demand(path: Path, progress: Progress) -> SumoDemand:
    routes = SumoDemand(path)
    _read_into(routes, [path], progress)
    return routes
