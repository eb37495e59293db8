"""The questions that the user asks on the map: about a link, a zone, a junction or an area.

Each question has a function that asks the core's `Answers`, and turns their tables into a `Reply`:
temporary layers, and a text for the panel. `limits` holds the period and the vehicle class.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.geometry.wkb import parse_wkb
from ...core.network.model import DIRECTIONS, Network
from ...core.network.zones.area import Area
from ...core.network.zones.area_arcs import area_arcs
from ...core.results.answers import Answers, Selection
from ...core.results.output import Output
from ...core.study.draft import arcs_near
from ...plugin.layers.crs import crs_of
from ...plugin.layers.writers import memory_layer
from ..map_items import Click, move_to_links
from ..text import MOST_ROWS, listing, rows_of, sentence, street
from .layers import area_layer
from .views import through_streets

MOST_ZONES = 6  # listed as the origins of a selection, and again as its destinations
Limits = Mapping[str, Any]


class Question(NamedTuple):
    """`subject` is a link's arcs, a zone's id, a node's id, or polygons in the CRS of the links."""

    kind: str  # a key of `ANSWERERS`
    subject: Any
    way: str = "one"  # a link's directions: one or both; a zone's trips: origin, dest or both
    as_arrows: bool = False  # between places, and not as bands on the roads


class Reply(NamedTuple):
    title: str
    text: str  # HTML
    layers: dict[str, Any]  # by table name
    choices: Sequence[Mapping[str, Question]] = ()  # rows of related questions, by their labels


def _opposite(network: Network, arc: int) -> list[int]:
    """Return the arcs that run the other way: on the same link, or else between the same nodes."""
    if network.open[arc ^ 1] or network.ends is None:
        return [arc ^ 1] * int(network.open[arc ^ 1])
    back = (network.tail == network.head[arc]) & (network.head == network.tail[arc])
    return list(np.flatnonzero(back & network.open).tolist())


def question_at(kind: str, click: Click, answers: Answers) -> Question:
    """Return the question about the link, the zone or the junction that is nearest to a click."""
    network = answers.network
    point = click.on(network)[0]
    if kind == "link" and (arcs := arcs_near(network, click.on(network))):
        return Question(kind, arcs)
    if kind == "junction" and (node := answers.junction_near(*point.tolist())) is not None:
        return Question(kind, node)
    if kind == "zone" and (zones := answers.zone_totals()).geometries:
        shapes = zip(
            zones.columns["zone_id"], (wkb and parse_wkb(wkb) for wkb in zones.geometries())
        )
        if places := {zone: shape.parts[0][0] for zone, shape in shapes if shape}:
            here, *others = network.space.metric(np.array([point, *places.values()]))
            nearest = np.linalg.norm(others - here, axis=1).argmin()
            return Question(kind=kind, subject=list(places)[nearest], way="both", as_arrows=True)
    raise InputError(tr("There is nothing to show here. Click closer to a road."))


def _area_of(polygons: list[Any]) -> Area:
    shapes = (parse_wkb(bytes(polygon.asWkb())) for polygon in polygons)
    return Area([shape for shape in shapes if shape])


def question_in(polygons: list[Any], crs: Any, answers: Answers) -> Question:
    """Return the question about the area of some polygons, which have this CRS."""
    for polygon in polygons:
        polygon.convertToStraightSegment()
        polygon.convertToMultiType()
        move_to_links(polygon, crs, answers.network)
    area = _area_of(polygons)
    if not (area.polygons and area_arcs(answers.network, area).meets.any()):
        raise InputError(tr("No road lies in this area."))
    return Question("area", polygons)


def _ends(pairs: Output, end: str, title: str, zone: str | None) -> str:
    """Return a table of the zones at one `end` of the trips whose other end is `zone`, or any."""
    totals: Counter[str] = Counter()
    other = "dest" if end == "origin" else "origin"
    for here, there, flow in zip(*(pairs.columns[name] for name in (end, other, "estimate"))):
        totals[here] += flow * (zone in (None, there))
    trips = sum(totals.values())
    largest = totals.most_common(MOST_ZONES)
    rows = [(name, flow, f"{flow / trips:.0%}") for name, flow in largest if flow >= 0.5]
    return listing((title, tr("Trips"), tr("Share")), rows, 2)


def _selection(
    question: Question, selection: Selection, title: str, ways: Mapping[str, str], zones: Output
) -> Reply:
    """Return the reply for the trips of a link or of a zone. `ways` labels the values of `way`."""
    drawn = selection.od if question.as_arrows else selection.links
    text = sentence(f"{selection.text} {selection.error_text}".strip())
    zone = question.subject if question.kind == "zone" else None
    if question.way != "origin":
        text += _ends(selection.od, "origin", tr("From zone"), zone)
    if question.way != "dest":
        text += _ends(selection.od, "dest", tr("To zone"), zone)
    forms = {tr("on the roads"): False, tr("between zones"): True}
    return Reply(
        title=title,
        text=text,
        layers={
            drawn.name: memory_layer(drawn, title),
            zones.name: memory_layer(zones, tr("Zones")),
        },
        choices=[
            {label: question._replace(way=way) for way, label in ways.items()},
            {label: question._replace(as_arrows=form) for label, form in forms.items()},
        ],
    )


def _link(question: Question, answers: Answers, limits: Limits) -> Reply:
    network = answers.network
    arcs = list(question.subject)
    back = [other for arc in arcs for other in _opposite(network, arc) if other not in arcs]
    names = ", ".join(
        f"{network.ids.texts[arc >> 1]}:{DIRECTIONS[arc & 1]}"
        for arc in arcs + back * (question.way == "both")
    )
    ways = {"one": tr("this direction"), "both": tr("both directions")} if back else {}
    selection = answers.select_link(names, **limits)
    title = tr("Trips over link {}", names)
    return _selection(question, selection, title, ways, answers.zone_totals(**limits))


def _zone(question: Question, answers: Answers, limits: Limits) -> Reply:
    zone, way = question.subject, question.way
    titles = {
        "origin": tr("Trips from zone {}", zone),
        "dest": tr("Trips to zone {}", zone),
        "both": tr("Trips from and to zone {}", zone),
    }
    ways = {"origin": tr("from the zone"), "dest": tr("to the zone"), "both": tr("both")}
    selection = answers.select_zone(zone, end=way, **limits)
    return _selection(question, selection, titles[way], ways, answers.zone_totals(**limits))


def _movements(layer: Any, order: str, most: int) -> str:
    rows = [
        (street(row, "from_link", "from_name"), street(row, "to_link", "to_name"), row["estimate"])
        for row in rows_of(layer, order, "estimate >= 0.5", most)
    ]
    return listing((tr("From link"), tr("To link"), tr("Vehicles")), rows)


def _junction(question: Question, answers: Answers, limits: Limits) -> Reply:
    turns = answers.turn_flows(question.subject, **limits)
    title = tr("Turns at node {}", question.subject)
    layer = memory_layer(turns, title)
    total = sum(turns.columns["estimate"])
    text = sentence(tr("Vehicles that pass node {}: {:,.0f}.", question.subject, total))
    return Reply(title, text + _movements(layer, "estimate", -1), {turns.name: layer})


def _area(question: Question, answers: Answers, limits: Limits) -> Reply:
    network = answers.network
    polygons = question.subject
    traffic = answers.area(_area_of(polygons), **limits)
    title = tr("Through traffic")
    links, matrix = memory_layer(traffic.links, title), memory_layer(traffic.matrix, title)
    text = sentence(f"{traffic.text} {traffic.error_text}".strip())
    text += (
        _movements(matrix, "estimate", MOST_ROWS) if question.as_arrows else through_streets(links)
    )
    layers = {traffic.matrix.name: matrix} if question.as_arrows else {traffic.links.name: links}
    forms = {tr("on the roads"): False, tr("from entry to exit"): True}
    return Reply(
        title=title,
        text=text,
        layers={**layers, "area": area_layer(polygons, crs_of(network.space.crs))},
        choices=[{label: question._replace(as_arrows=form) for label, form in forms.items()}],
    )


ANSWERERS = {"link": _link, "zone": _zone, "junction": _junction, "area": _area}
