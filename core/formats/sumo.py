"""SUMO networks (`.net.xml`) and routes (`.rou.xml`)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Progress, some
from ..geometry.shape import LINE, Shape
from ..tables.table import Table
from .markup import Element, attribute, elements
from .routes import RouteCounter
from .streams import opened

NOT_ROADS = ("internal", "crossing", "walkingarea")
DAY = 86400.0
Choice = tuple[str, float, int]  # edges, weight, line


def _elements(path: Path, tags: set[str], progress: Progress) -> Iterator[Element]:
    with opened(path) as stream:
        yield from elements(stream, path.name, tags, progress)


def _not_a_number(path: Path, element: Element) -> InputError:
    cause = tr("<{}> has an attribute that is not a valid number.", element.tag)
    return InputError(tr("{}, row {}: {}", path.name, element.line, cause))


def _points(text: str) -> Array:
    return np.array([point.split(",")[:2] for point in text.split()], float).reshape(-1, 2)


def read_network(path: Path, progress: Progress) -> Table:
    records: list[list[Any]] = []
    shapes: list[Shape | None] = []
    rows, nodes, crs, offset, time = [], [], None, np.zeros(2), None
    for element in _elements(path, {"location", "edge", "lane", "junction"}, progress):
        given = element.attributes
        try:
            if element.tag == "location" and given.get("projParameter", "!") not in "!-.":
                crs, offset = given["projParameter"], _points(given.get("netOffset", "0,0"))[0]
            elif element.tag == "lane" and float(given.get("speed", 0)) > 0:
                lane = float(given.get("length", 0)) / float(given["speed"])
                time = lane if time is None else min(time, lane)
            elif element.tag == "junction" and given.get("type") != "internal":
                place = _points(f"{given.get('x')},{given.get('y')}")[0] - offset
                nodes.append([given.get("id"), *place.tolist()])
            elif element.tag == "edge":
                if given.get("function") not in NOT_ROADS:
                    ends = [attribute(element, name, path.name) for name in ("id", "from", "to")]
                    records.append([*ends, time, given.get("function") == "connector"])
                    line = _points(given.get("shape", "")) - offset
                    shapes.append(Shape(LINE, [line]) if len(line) > 1 else None)
                    rows.append(element.line)
                time = None
        except InputError:
            raise
        except (ValueError, IndexError):
            raise _not_a_number(path, element) from None
    names = ("link_id", "from_node", "to_node", "time", "connector")
    junctions = Table.of(path.name, ("node_id", "x", "y"), nodes, crs=crs)
    return Table.of(path.name, names, records, rows=rows, shapes=shapes, crs=crs, nodes=[junctions])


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
        self._inner: list[Choice] = []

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

    def demand(self, element: Element) -> None:
        given, choices, self._inner = element.attributes, self._inner, []
        if "route" in given:
            choices = self._lookup(given["route"], element)
        if not choices:
            self.unrouted.append(given.get("id", "?"))
        vehicles = _vehicles(element) if element.tag == "flow" else 1.0
        total = sum(weight for _, weight, _ in choices)
        for edges, weight, line in choices:
            share = weight / total if total else 1 / len(choices)
            zones = given.get("fromTaz", ""), given.get("toTaz", "")
            self.counter.add(edges, vehicles * share, line, *zones)


def read_routes(path: Path, progress: Progress) -> Table:
    routes = _Routes(path)
    handlers = {"route": routes.route, "routeDistribution": routes.distribution}
    for element in _elements(path, {*handlers, "vehicle", "flow", "trip"}, progress):
        try:
            handlers.get(element.tag, routes.demand)(element)
        except InputError:
            raise
        except (ValueError, IndexError, ArithmeticError):
            raise _not_a_number(path, element) from None
    if routes.unrouted:
        text = tr(
            "{}: {:,} trips or flows have no route and are left out ({}). Route them with "
            "duarouter.",
            path.name,
            len(routes.unrouted),
            some(routes.unrouted),
        )
        progress.warn(text)
    used = {" ".join(links.split()) for links in routes.counter.table().columns["links"]}
    for choices in routes.named.values():  # a route that nobody takes is still a path
        for edges, _, line in choices:
            if " ".join(edges.split()) not in used:
                routes.counter.add(edges, 0.0, line)
    return routes.counter.table()
