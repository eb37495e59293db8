"""Find the arcs (directions of links) that OpenStreetMap's turn restrictions ban.

The restrictions come from `formats/tools/osm_restrictions.py` and name ways and nodes. A way can be
several links, and a link from osmnx can be several ways. A node is found by its id if the network
has OpenStreetMap's node ids, and otherwise by its position.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...common.language import tr
from ...geometry.space import Space
from ...tables.columns import first_filled
from ...tables.ids import normalise_id
from ...tables.table import Table
from ...tables.understood import TURNS
from ..model import Network
from ..vendors import osm

NODE_TOLERANCE = 2.0  # metres between a restriction's node and the end of a link
MAX_VIA_LINKS = 30  # the longest manoeuvre that is searched for
Arcs = tuple[int, ...]


class _Roads:
    """The open arcs of a network, by their OpenStreetMap way and by the node that they leave."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._head = network.head.tolist()
        name = first_filled(network.table, "osmid osmwayid id", tr("OpenStreetMap's way id"))
        cells = network.table.texts(name) if name else [""] * len(network.table)
        self._of_way: dict[str, list[int]] = {}
        self._leaving: dict[int, list[int]] = {}
        for arc in np.flatnonzero(network.open).tolist():
            self._leaving.setdefault(int(network.tail[arc]), []).append(arc)
            for way in osm.values(cells[network.row[arc]]):
                self._of_way.setdefault(normalise_id(way.removeprefix("way/")), []).append(arc)
        lon_lat = network.space.lon_lat(np.nan_to_num(network.nodes.xy))
        self._earth = Space("EPSG:4326")
        self._xyz = None if lon_lat is None else self._earth.metric(lon_lat)

    def of_ways(self, ways: Sequence[str]) -> list[int]:
        return [arc for way in ways for arc in self._of_way.get(way, [])]

    def onward(self, arc: int) -> list[int]:
        return self._leaving.get(self._head[arc], [])

    def ending_at(self, arcs: list[int], node: str, lon_lat: list[float] | None) -> list[int]:
        """Return those of the arcs that end at an OpenStreetMap node."""
        by_id = [arc for arc in arcs if self._network.nodes.ids.texts[self._head[arc]] == node]
        if by_id or not arcs or lon_lat is None or self._xyz is None:
            return by_id
        offsets = self._xyz[self._network.head[arcs]] - self._earth.metric(np.array([lon_lat]))
        distance = np.linalg.norm(offsets, axis=1)
        nearest = (distance == distance.min()) & (distance <= NODE_TOLERANCE)
        return [arc for arc, is_nearest in zip(arcs, nearest) if is_nearest]

    def along(self, start: Arcs, ways: Sequence[str]) -> Iterator[Arcs]:
        """Yield each continuation of some arcs along all these ways that passes no node twice."""
        via = set(self.of_ways(ways))
        stack = [start]
        while stack:
            arcs = stack.pop()
            if all(set(arcs[1:]).intersection(self._of_way.get(way, [])) for way in ways):
                yield arcs
            passed = {self._head[arc] for arc in arcs}
            onward = (arc for arc in self.onward(arcs[-1]) if self._head[arc] not in passed)
            stack += [(*arcs, arc) for arc in onward if arc in via and len(arcs) <= MAX_VIA_LINKS]


def _deviations(roads: _Roads, manoeuvres: list[Arcs]) -> Iterator[Arcs]:
    """Yield every way to leave the only manoeuvres that are allowed, at any of their nodes."""
    allowed = {arcs[:length] for arcs in manoeuvres for length in range(2, len(arcs) + 1)}
    for start in sorted({arcs[:-1] for arcs in allowed}):
        yield from ((*start, a) for a in roads.onward(start[-1]) if (*start, a) not in allowed)


def banned_sequences(network: Network, restrictions: Table) -> Iterator[Arcs]:
    """Yield the banned sequences of arcs, and note how many restrictions were applied."""
    roads = _Roads(network)
    applied = 0
    for _, only, from_ways, via_ways, node, lon_lat, to_ways in zip(*restrictions.columns.values()):
        firsts, lasts = roads.of_ways(from_ways), roads.of_ways(to_ways)
        if via_ways:
            starts = [arcs for first in firsts for arcs in roads.along((first,), via_ways)]
        else:
            starts = [(first,) for first in roads.ending_at(firsts, node, lon_lat)]
        manoeuvres = [
            (*arcs, last) for arcs in starts for last in roads.onward(arcs[-1]) if last in lasts
        ]
        if from_ways == to_ways and not via_ways:  # A U-turn, and not the way straight on.
            manoeuvres = [
                (first, last)
                for first, last in manoeuvres
                if network.head[last] == network.tail[first]
            ]
        applied += bool(manoeuvres)
        yield from _deviations(roads, manoeuvres) if only else manoeuvres
    text = tr(
        "Of the {:,} restrictions for cars in {}, {:,} describe a manoeuvre on the open links, and "
        "are applied.",
        len(restrictions),
        restrictions.source,
        applied,
    )
    network.table.understood.note(TURNS, text)
