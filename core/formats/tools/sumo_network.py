"""SUMO's networks (`.net.xml`), zones (`<taz>`) and OD matrices (`<tazRelation>`)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress
from ...geometry.shape import LINE, Shape
from ...tables.modes import CARS, MOTOR, NO_MOTOR
from ...tables.table import Table
from ..markup import Element, attribute, file_elements
from .matrices import OD_COLUMNS

NOT_ROADS = ("internal", "crossing", "walkingarea")
CLASSES = {
    "passenger": CARS,
    **dict.fromkeys(("private", "hov", "taxi", "bus", "coach", "delivery", "truck"), MOTOR),
    **dict.fromkeys(("trailer", "motorcycle", "moped", "evehicle", "emergency"), MOTOR),
    **dict.fromkeys(("authority", "army", "vip", "custom1", "custom2"), MOTOR),
    **dict.fromkeys(("pedestrian", "bicycle", "scooter", "wheelchair", "tram", "rail"), NO_MOTOR),
    **dict.fromkeys(("rail_urban", "rail_electric", "rail_fast", "subway", "cable_car"), NO_MOTOR),
    **dict.fromkeys(("ship", "aircraft", "drone", "container"), NO_MOTOR),
}
EVERY = frozenset(CLASSES)


@contextmanager
def numbers_in(path: Path, element: Element) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, IndexError, ArithmeticError):
        cause = tr("<{}> has an attribute that is not a valid number.", element.tag)
        raise InputError(tr("{}, row {}: {}", path.name, element.line, cause)) from None


def _points(text: str) -> Array:
    return np.array([point.split(",")[:2] for point in text.split()], float).reshape(-1, 2)


def _allowed(given: dict[str, str]) -> frozenset[str]:
    def listed(name: str) -> frozenset[str]:
        return EVERY if given.get(name) == "all" else frozenset(given.get(name, "").split())

    return listed("allow") or EVERY - listed("disallow")


def _spelled(classes: frozenset[str]) -> str:
    return "all" if classes >= EVERY else " ".join(sorted(classes)) or "none"


class _Net:
    """Lanes end before their edge does, and edges stand before the connections."""

    def __init__(self, source: str) -> None:
        self.source, self.crs, self._offset = source, None, np.zeros(2)
        self.edges: list[list[Any]] = []
        self.shapes: list[Shape | None] = []
        self.rows: list[int] = []
        self.nodes: list[list[Any]] = []
        self.turns: list[tuple[str, str, str]] = []
        self._lanes: list[tuple[frozenset[str], float | None]] = []
        self._lanes_of: dict[str, dict[str, frozenset[str]]] = {}

    def location(self, element: Element) -> None:
        given: dict[str, Any] = element.attributes
        if given.get("projParameter", "!") not in "!-.":
            self.crs, self._offset = (
                given["projParameter"],
                _points(given.get("netOffset", "0,0"))[0],
            )

    def lane(self, element: Element) -> None:
        length, speed = (float(element.attributes.get(name, 0)) for name in ("length", "speed"))
        self._lanes.append((_allowed(element.attributes), length / speed if speed > 0 else None))

    def junction(self, element: Element) -> None:
        given = element.attributes
        if given.get("type") != "internal":
            place = _points(f"{given.get('x')},{given.get('y')}")[0] - self._offset
            self.nodes.append([given.get("id"), *place.tolist()])

    def edge(self, element: Element) -> None:
        given, lanes, self._lanes = element.attributes, self._lanes or [(EVERY, None)], []
        if given.get("function") in NOT_ROADS:
            return
        ends = [attribute(element, name, self.source) for name in ("id", "from", "to")]
        self._lanes_of[ends[0]] = {str(index): lane[0] for index, lane in enumerate(lanes)}
        time = min((time for _, time in lanes if time is not None), default=None)
        modes = _spelled(frozenset().union(*(classes for classes, _ in lanes)))
        kind = given.get("function") == "connector", given.get("name"), given.get("type")
        self.edges.append([*ends, 1, time, modes, len(lanes), *kind])
        line = _points(given.get("shape", "")) - self._offset
        self.shapes.append(Shape(LINE, [line]) if len(line) > 1 else None)
        self.rows.append(element.line)

    def connection(self, element: Element) -> None:
        given = element.attributes
        if all(given.get(end) in self._lanes_of for end in ("from", "to")):
            one, two = (
                self._lanes_of[given[end]].get(given.get(f"{end}Lane", ""), EVERY)
                for end in ("from", "to")
            )
            self.turns.append((given["from"], given["to"], _spelled(one & two & _allowed(given))))


def read_network(path: Path, progress: Progress) -> Table:
    net = _Net(path.name)
    tags = {"location", "lane", "junction", "edge", "connection", "taz"}
    has_zones = False
    for element in file_elements(path, tags, progress):
        with numbers_in(path, element):
            if element.tag == "taz":
                has_zones = True
            else:
                getattr(net, element.tag)(element)
    names = "link_id from_node to_node direction time modes lanes connector name class".split()
    links = Table.of(path.name, names, net.edges, rows=net.rows, shapes=net.shapes, crs=net.crs)
    links.nodes = [Table.of(path.name, ("node_id", "x", "y"), net.nodes, crs=net.crs)]
    links.modes = dict(CLASSES)
    if net.turns:  # an edge with no connection is a dead end
        ends = [(edge[0], "", "none") for edge in net.edges]
        links.turns = Table.of(path.name, ("from_link", "to_link", "modes"), net.turns + ends)
    if has_zones:
        links.connectors = read_zones(path, progress)
    return links


def read_zones(path: Path, progress: Progress) -> Table:
    records, rows = [], []
    for element in file_elements(path, {"taz", "tazSource", "tazSink"}, progress):
        name = attribute(element, "id", path.name)
        if element.tag == "taz":  # an empty link keeps a zone that has none known
            own = [(name, edge, True, True) for edge in element.attributes.get("edges", "").split()]
            own = own or [(name, "", False, False)]
        else:
            with numbers_in(path, element):
                used = float(element.attributes.get("weight", 1)) > 0
            zone, source = (element.within("taz") or {}).get("id", ""), element.tag == "tazSource"
            own = [(zone, name, used and source, used and not source)]
        records += own
        rows += [element.line] * len(own)
    if not records:
        raise InputError(tr("{}: this SUMO file has no <taz> zones.", path.name))
    return Table.of(path.name, ("zone_id", "link_id", "starts", "stops"), records, rows=rows)


def read_demand(path: Path, progress: Progress) -> Table:
    """All intervals add up. The id of an interval is its type of vehicle."""
    records, rows = [], []
    for element in file_elements(path, {"tazRelation"}, progress):
        cells = [attribute(element, name, path.name) for name in ("from", "to", "count")]
        with numbers_in(path, element):
            mode = (element.within("interval") or {}).get("id")
            records.append([*cells[:2], float(cells[2]), mode])
        rows.append(element.line)
    if not records:
        raise InputError(tr("{}: this SUMO file has no <tazRelation> demand.", path.name))
    return Table.of(path.name, (*OD_COLUMNS, "mode"), records, rows=rows)
