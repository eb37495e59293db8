"""Read SUMO's networks (`.net.xml`), zones (`<taz>`) and OD matrices (`<tazRelation>`).

Each edge that is a road becomes a one-way link, and the connections between lanes become the
allowed turns. If the network has a projection, its offset is removed from the coordinates, so that
they are in that projection.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.language import tr
from ...geometry.shape import LINE, Shape
from ...tables.columns import Reading
from ...tables.modes import CARS, MOTOR, NO_MOTOR
from ...tables.table import Table
from ...tables.understood import FORM, UNITS
from ..markup import Element, attribute, file_elements
from .matrices import OD_COLUMNS

# The values of an edge's `function` that mark it as a part of a junction.
NOT_ROADS = ("internal", "crossing", "walkingarea")
# The access level (see `tables/modes.py`) of each SUMO vehicle class.
CLASSES = {
    "passenger": CARS,
    **dict.fromkeys(("private", "hov", "taxi", "bus", "coach", "delivery", "truck"), MOTOR),
    **dict.fromkeys(("trailer", "motorcycle", "moped", "evehicle", "emergency"), MOTOR),
    **dict.fromkeys(("authority", "army", "vip", "custom1", "custom2"), MOTOR),
    **dict.fromkeys(("pedestrian", "bicycle", "scooter", "wheelchair", "tram", "rail"), NO_MOTOR),
    **dict.fromkeys(("rail_urban", "rail_electric", "rail_fast", "subway", "cable_car"), NO_MOTOR),
    **dict.fromkeys(("ship", "aircraft", "drone", "container"), NO_MOTOR),
}
ALL_CLASSES = frozenset(CLASSES)


@contextmanager
def numbers_in(path: Path, element: Element) -> Iterator[None]:
    """Turn a failure to read a number of this element into an InputError that names its line."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, IndexError, ArithmeticError):
        cause = tr("<{}> has an attribute that is not a valid number.", element.tag)
        raise InputError(tr("{}, row {}: {}", path.name, element.line, cause)) from None


def _points(text: str) -> Floats:
    return np.array([point.split(",")[:2] for point in text.split()], float).reshape(-1, 2)


def _allowed(attributes: dict[str, str]) -> frozenset[str]:
    """Return the vehicle classes that the attributes `allow` and `disallow` permit."""

    def listed(name: str) -> frozenset[str]:
        return (
            ALL_CLASSES
            if attributes.get(name) == "all"
            else frozenset(attributes.get(name, "").split())
        )

    return listed("allow") or ALL_CLASSES - listed("disallow")


def _modes_text(classes: frozenset[str]) -> str:
    """Return some vehicle classes as the text of a `modes` cell."""
    return "all" if classes >= ALL_CLASSES else " ".join(sorted(classes)) or "none"


class _Net:
    """Collects a network while its file is read. Each method handles the element of its name.

    It relies on the order of the elements: an edge's lanes arrive before the edge, and all edges
    arrive before the connections.
    """

    def __init__(self, source: str) -> None:
        self.source = source
        self.crs = None
        self._offset = np.zeros(2)
        self.edges: list[list[Any]] = []
        self.shapes: list[Shape | None] = []
        self.rows: list[int] = []
        self.nodes: list[list[Any]] = []
        self.turns: list[tuple[str, str, str]] = []
        self._lanes: list[tuple[frozenset[str], float | None]] = []
        self._speed = 0.0  # of the fastest of those lanes, in m/s
        self._lanes_of: dict[str, dict[str, frozenset[str]]] = {}

    def location(self, element: Element) -> None:
        attributes: dict[str, Any] = element.attributes
        if attributes.get("projParameter", "!") not in "!-.":
            self.crs = attributes["projParameter"]
            self._offset = _points(attributes.get("netOffset", "0,0"))[0]

    def lane(self, element: Element) -> None:
        length, speed = (float(element.attributes.get(name, 0)) for name in ("length", "speed"))
        self._lanes.append((_allowed(element.attributes), length / speed if speed > 0 else None))
        self._speed = max(self._speed, speed)

    def junction(self, element: Element) -> None:
        attributes = element.attributes
        if attributes.get("type") != "internal":
            xy = _points(f"{attributes.get('x')},{attributes.get('y')}")[0] - self._offset
            self.nodes.append([attributes.get("id"), *xy.tolist()])

    def edge(self, element: Element) -> None:
        attributes = element.attributes
        lanes = self._lanes or [(ALL_CLASSES, None)]
        self._lanes = []
        limit, self._speed = round(3.6 * self._speed) or None, 0.0
        if attributes.get("function") in NOT_ROADS:
            return
        ends = [attribute(element, name, self.source) for name in ("id", "from", "to")]
        self._lanes_of[ends[0]] = {str(index): lane[0] for index, lane in enumerate(lanes)}
        time = min((time for _, time in lanes if time is not None), default=None)
        modes = _modes_text(frozenset().union(*(classes for classes, _ in lanes)))
        kind = (
            attributes.get("function") == "connector",
            attributes.get("name"),
            attributes.get("type"),
        )
        self.edges.append([*ends, 1, time, modes, len(lanes), *kind, limit])
        line = _points(attributes.get("shape", "")) - self._offset
        self.shapes.append(Shape(LINE, [line]) if len(line) > 1 else None)
        self.rows.append(element.line)

    def connection(self, element: Element) -> None:
        attributes = element.attributes
        if all(attributes.get(end) in self._lanes_of for end in ("from", "to")):
            from_classes, to_classes = (
                self._lanes_of[attributes[end]].get(attributes.get(f"{end}Lane", ""), ALL_CLASSES)
                for end in ("from", "to")
            )
            self.turns.append(
                (
                    attributes["from"],
                    attributes["to"],
                    _modes_text(from_classes & to_classes & _allowed(attributes)),
                )
            )


def read_network(path: Path, reading: Reading) -> Table:
    """Return the links, with the nodes, the turns and any zones attached."""
    net = _Net(path.name)
    tags = {"location", "lane", "junction", "edge", "connection", "taz"}
    has_zones = False
    for element in file_elements(path, tags, reading.progress):
        with numbers_in(path, element):
            if element.tag == "taz":
                has_zones = True
            else:
                getattr(net, element.tag)(element)
    names = "link_id from_node to_node direction time modes lanes connector name class".split()
    names.append("maxspeed_kmh")
    links = Table.of(path.name, names, net.edges, rows=net.rows, shapes=net.shapes, crs=net.crs)
    links.nodes = [Table.of(path.name, ("node_id", "x", "y"), net.nodes, crs=net.crs)]
    links.modes = dict(CLASSES)
    text = tr("It is a SUMO network. Each edge outside the junctions is a one-way link.")
    links.understood.note(FORM, text)
    text = tr("The time is in seconds: the length over the speed of the fastest lane.")
    links.understood.note(UNITS, text)
    if net.turns:
        # Every edge is named in the table of turns, so that one with no connection is a dead end.
        ends = [(edge[0], "", "none") for edge in net.edges]
        links.turns = Table.of(path.name, ("from_link", "to_link", "modes"), net.turns + ends)
    if has_zones:
        links.connectors = read_zones(path, reading)
    return links


def read_zones(path: Path, reading: Reading) -> Table:
    """Return a row for each zone and link, which says whether trips may start or end there."""
    records = []
    rows = []
    for element in file_elements(path, {"taz", "tazSource", "tazSink"}, reading.progress):
        name = attribute(element, "id", path.name)
        if element.tag == "taz":
            # A zone that lists no edges gets a row with an empty link, so that it is not lost.
            zone_links = [
                (name, edge, True, True) for edge in element.attributes.get("edges", "").split()
            ]
            zone_links = zone_links or [(name, "", False, False)]
        else:
            with numbers_in(path, element):
                used = float(element.attributes.get("weight", 1)) > 0
            zone = (element.within("taz") or {}).get("id", "")
            is_source = element.tag == "tazSource"
            zone_links = [(zone, name, used and is_source, used and not is_source)]
        records += zone_links
        rows += [element.line] * len(zone_links)
    if not records:
        raise InputError(tr("{}: this SUMO file has no <taz> zones.", path.name))
    return Table.of(path.name, ("zone_id", "link_id", "starts", "stops"), records, rows=rows)


def read_demand(path: Path, reading: Reading) -> Table:
    """Return the OD rows of all intervals together. An interval's id is taken as the mode."""
    records = []
    rows = []
    for element in file_elements(path, {"tazRelation"}, reading.progress):
        cells = [attribute(element, name, path.name) for name in ("from", "to", "count")]
        with numbers_in(path, element):
            mode = (element.within("interval") or {}).get("id")
            records.append([*cells[:2], float(cells[2]), mode])
        rows.append(element.line)
    if not records:
        raise InputError(tr("{}: this SUMO file has no <tazRelation> demand.", path.name))
    table = Table.of(path.name, (*OD_COLUMNS, "mode"), records, rows=rows)
    table.understood.note(FORM, tr("SUMO's tazRelations of all intervals are added up."))
    return table
