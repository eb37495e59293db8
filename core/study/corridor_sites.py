"""Find the sites that a plan needs for the journey times of its corridors.

A row names links or existing sensors, or is a line. Where that leaves the direction open, the
corridor takes the directions in which its route is shortest.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Mask, adjacency
from ..common.language import tr
from ..common.progress import Progress
from ..geometry.shape import LINE
from ..network.model import Network
from ..network.row_geometry import shapes_in_crs
from ..network.sites.facing import Facing
from ..network.sites.poles import opposite_arcs
from ..network.sites.sections import CLEARANCE
from ..network.sites.snapping import Snapper
from ..routing.costs import routing_costs
from ..tables.corridor_rows import CorridorRow, corridor_rows
from ..tables.ids import distinct_ids
from .request import Request
from .sensor_ids import given_ids
from .sites import Layouts


class CorridorSites(NamedTuple):
    """The arcs on which a corridor needs sensors, in the order of travel. A line gives points."""

    name: str
    arcs: list[int]
    points: list[Floats | None]


class _Stop(NamedTuple):
    """One place of a corridor, with the arcs that may be meant."""

    arcs: list[int]
    point: Floats | None = None


class _CorridorReader:
    def __init__(self, request: Request, network: Network, layouts: Layouts) -> None:
        self._request = request
        self._network = network
        self._table = request.tables["corridors"]
        self._arcs_of_sensor: dict[str, list[int]] = {}
        if existing := layouts.get("existing"):
            for name, arcs in zip(given_ids(existing.table, request.reading), existing.arcs):
                if name and arcs:
                    self._arcs_of_sensor.setdefault(name, []).extend(arcs)
        self._sensors = distinct_ids(list(self._arcs_of_sensor))

    def _arcs_named(self, name: str) -> list[int]:
        """Return the arcs of the existing sensor or the link with an id. `-12` is against 12."""
        network = self._network
        if (sensor := self._sensors.find(name)) is not None:
            return self._arcs_of_sensor[self._sensors.texts[sensor]]
        if (link := network.ids.find(name)) is not None:
            return network.arcs_of(link)
        link = network.ids.find(name[1:]) if name.startswith("-") else None
        return [] if link is None else [arc for arc in network.arcs_of(link) if arc & 1]

    def named_stops(self, row: int, named: CorridorRow) -> list[_Stop]:
        if not (named.first and named.last):
            raise self._table.error(
                row, tr("a corridor needs its from_id and its to_id, or a line.")
            )
        names = named.stops(self._arcs_named)
        for name in (name for name in names if not self._arcs_named(name)):
            cause = tr(
                "{} is no link that runs this way, and no existing sensor. New sensors have no ids "
                "yet, so name their links.",
                self._table.quote(name),
            )
            raise self._table.error(row, cause)
        return [_Stop(self._arcs_named(name)) for name in names]

    def ends_of_line(self, row: int, line: Floats) -> list[_Stop]:
        """Return a stop just inside each end, since a line often ends at a junction."""
        network = self._network
        reach = self._request.options.snap_distance
        snapper = Snapper(network, network.drive_on_left)
        along = np.append(
            0, np.linalg.norm(np.diff(network.space.metric(line), axis=0), axis=1).cumsum()
        )
        inset = min(CLEARANCE, along[-1] / 4)
        stops = []
        for metres in (inset, along[-1] - inset):
            point, ahead = (
                np.array([np.interp(at, along, axis) for axis in line.T])
                for at in (metres, metres + inset / 2)
            )
            # A line of two points does not follow the road, so it shows no heading.
            facing = (
                Facing(angle=math.degrees(math.atan2(*(ahead - point))))
                if len(line) > 2
                else Facing()
            )
            chosen = snapper.snap(point, snapper.near(point[None], reach)[0], facing).chosen
            if not chosen:
                raise self._table.error(
                    row, tr("an end of the line is over {:g} m from any link.", reach)
                )
            arc = chosen[0].arc
            arcs = [arc] if len(line) > 2 else [arc, int(opposite_arcs(network)[arc])]
            stops.append(_Stop(arcs, chosen[0].foot))
        return stops


def shortest_choice(request: Request, network: Network, stops: list[list[int]]) -> list[int] | None:
    """Return one arc of each stop, so that the route along them is shortest; None if none leads."""
    from scipy.sparse.csgraph import dijkstra  # slow to import

    if network.ends is None:
        return [arcs[0] for arcs in stops]
    quietly = replace(request.reading, progress=Progress())
    cost = routing_costs(network, request.options.by_length, quietly).of_arc[network.open]
    roads = adjacency(
        network.tail[network.open], network.head[network.open], len(network.nodes.ids), cost + 1e-9
    )
    routes = [(0.0, [arc]) for arc in stops[0]]
    for stop in stops[1:]:
        away = dijkstra(roads, True, [network.head[arcs[-1]] for _, arcs in routes])
        routes = [
            min(
                (total + to_node[network.tail[arc]], [*arcs, arc])
                for (total, arcs), to_node in zip(routes, away)
            )
            for arc in stop
        ]
    total, arcs = min(routes)
    return None if math.isinf(total) else arcs


def read_corridor_sites(
    request: Request, network: Network, layouts: Layouts, allowed: Mask
) -> list[CorridorSites]:
    """Read the input `corridors` of a plan. `allowed` marks the arcs that may have a sensor."""
    table = request.tables["corridors"]
    reader = _CorridorReader(request, network, layouts)
    rows = corridor_rows(table)
    has_lines = network.has_geometry and any(named.is_line for named in rows)
    shapes = shapes_in_crs(table, network.space, request.reading) if has_lines else None
    found = {}
    for row, named in enumerate(rows):
        shape = shapes[row] if shapes and named.is_line else None
        if shape and shape.kind == LINE:
            stops = reader.ends_of_line(row, np.vstack(shape.parts))
        else:
            stops = reader.named_stops(row, named)
        if len({frozenset(stop.arcs) for stop in stops}) < len(stops):
            raise table.error(row, tr("a corridor needs a different link for each of its sensors."))
        arcs = shortest_choice(request, network, [stop.arcs for stop in stops])
        if arcs is None:
            raise table.error(row, tr("no road leads along the corridor. Check its direction."))
        for arc in (arc for arc in arcs if not allowed[arc]):
            cause = tr(
                "the corridor needs a sensor on link {}, where none is allowed.", network.token(arc)
            )
            raise table.error(row, cause)
        found[named.name, tuple(arcs)] = CorridorSites(
            named.name, arcs, [stop.point for stop in stops]
        )
    return list(found.values())
