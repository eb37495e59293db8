"""The road network: links, nodes, and the places where zones connect to them.

A link joins its node a to its node b. An arc is one direction of a link: link `n` has the arcs `2n`
(from a to b) and `2n + 1` (from b to a). So `arc >> 1` is the link of an arc, and `arc ^ 1` is the
opposite arc. Both arcs are numbered even if the link is one-way. `links/link_table.py` builds a
`Network` from a table.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, pack_keys, spans, sum_by
from ..geometry.lines import Lines, reversed_parts
from ..geometry.space import Space
from ..tables.ids import Ids
from ..tables.table import Table

DIRECTIONS = ("ab", "ba")
PIECE = "#"  # the pieces of a line that is cut at its junctions are 12#1, 12#2, ...


class ZoneConnectors(NamedTuple):
    """The places where the trips of one zone enter and leave the network.

    `starts` and `stops` map each node at which trips start or end to the travel time of its
    connector. A zone can also be connected by arcs: its trips then begin with an arc in `first` and
    end with an arc in `last`.
    """

    starts: dict[int, float]
    stops: dict[int, float]
    first: list[int]
    last: list[int]

    @classmethod
    def at(cls, nodes: list[int]) -> ZoneConnectors:
        """Return connectors on which trips start and end at these nodes, with no travel time."""
        return cls(
            starts=dict.fromkeys(nodes, 0.0), stops=dict.fromkeys(nodes, 0.0), first=[], last=[]
        )

    def scaled(self, factor: float) -> ZoneConnectors:
        """Return the same connectors with all travel times multiplied by a factor."""
        return self._replace(
            starts={node: factor * time for node, time in self.starts.items()},
            stops={node: factor * time for node, time in self.stops.items()},
        )

    def nodes(self, network: Network) -> list[int]:
        """Return every node at which the zone's trips start or end, each once."""
        ends = (*network.tail[self.first].tolist(), *network.head[self.last].tolist())
        return list(dict.fromkeys((*self.starts, *self.stops, *ends)))


@dataclass
class Nodes:
    """The nodes of a network, and the zones that the network's own files declare."""

    ids: Ids
    xy: Floats  # per node: its coordinates, or NaN if they are unknown
    centroid: Mask  # per node: whether it is marked as a zone centroid
    zones: dict[str, list[int]]  # per zone id: its nodes
    # Per zone id: its connectors. Zones for which the network gives no connectors are absent.
    zone_connectors: dict[str, ZoneConnectors] = field(default_factory=dict)


@dataclass
class Network:
    """A road network. Links are sorted by id, so a tie between links goes to the lowest id."""

    table: Table  # the link table that the network was read from
    ids: Ids
    row: Ints  # per arc: its row of the table
    ways: Mask  # per arc: whether the link runs in this direction
    access_level: Ints  # per link: what may use it, as CARS, MOTOR or NO_MOTOR of `tables/modes.py`
    open: Mask  # per arc: whether cars may use it, or a listed path uses it
    ends: Ints | None  # per link: its nodes a and b; None if the network has no nodes
    nodes: Nodes
    parts: list[list[Floats]]  # per link: its geometry from a to b, if it has one
    connector: Mask  # per link: whether it is a centroid connector
    space: Space
    directions_assumed: bool  # neither the data nor an option says which links are one-way
    ids_from_table: bool  # the link ids come from a column, and were not generated
    nodes_from_geometry: (
        bool  # the nodes were found from the geometry, since there are no node columns
    )
    used_columns: set[str]  # the columns of `table` that gave the link ids and the nodes
    # The banned turns: sorted `pack_keys` of the arc before the turn and the arc after it.
    bans: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    # The banned sequences of three or more arcs, such as a U-turn across a divided road.
    long_bans: list[tuple[int, ...]] = field(default_factory=list)
    drive_on_left: bool = False

    @property
    def n_arcs(self) -> int:
        return 2 * len(self.ids)

    @cached_property
    def has_geometry(self) -> bool:
        return any(self.parts)

    @cached_property
    def tail(self) -> Ints:
        """The node at which each arc starts.

        In a network without nodes, all arcs start and end at node 0, so every path is connected.
        """
        return np.zeros(self.n_arcs, np.int32) if self.ends is None else self.ends.ravel()

    @cached_property
    def head(self) -> Ints:
        """The node at which each arc ends."""
        return self.tail[np.arange(self.n_arcs) ^ 1]

    @property
    def roads(self) -> Ints:
        """The links that have an open arc."""
        return np.flatnonzero(self.open.reshape(-1, 2).any(axis=1))

    @property
    def on_road(self) -> Mask:
        """For each node, whether an open arc starts or ends there."""
        ends = np.append(self.tail[self.open], self.head[self.open])
        return np.bincount(ends, minlength=len(self.nodes.ids)) > 0

    @cached_property
    def lines(self) -> tuple[Lines, Ints]:
        """The parts of all links as one `Lines`, and the link that each part belongs to."""
        link = np.repeat(np.arange(len(self.parts)), [len(parts) for parts in self.parts])
        return Lines([part for parts in self.parts for part in parts], self.space), link

    def lengths(self) -> Floats:
        """Return each link's length: in metres if the CRS is known, and NaN without geometry."""
        lines, link = self.lines
        total = sum_by(link, lines.lengths(), len(self.ids))
        return np.where([bool(parts) for parts in self.parts], total, np.nan)

    def arc_parts(self, arc: int) -> list[Floats]:
        """Return the geometry of an arc, drawn in its direction of travel."""
        parts = self.parts[arc >> 1]
        return reversed_parts(parts) if arc & 1 else parts

    def arcs_of(self, link: int) -> list[int]:
        """Return the open arcs of a link or, if it is closed, the arcs in which it runs."""
        arcs = (2 * link, 2 * link + 1)
        return [arc for arc in arcs if self.open[arc]] or [arc for arc in arcs if self.ways[arc]]

    def allowed_turns(self, before: Ints, arcs: Ints) -> tuple[Ints, Ints]:
        """Return the allowed turns onto `arcs`: a position in `before`, and the next arc."""
        arcs = arcs[self.tail[arcs].argsort(kind="stable")]
        low, high = (
            self.tail[arcs].searchsorted(self.head[before], side) for side in ("left", "right")
        )
        position = np.arange(len(before)).repeat(high - low)
        onward = arcs[spans(low, high - low)]
        allowed = ~np.isin(pack_keys(before[position], onward), self.bans)
        return position[allowed], onward[allowed]

    def pieces_of(self, name: str) -> list[int]:
        """Return the links into which the line with this id was cut at its junctions, if any."""
        links = self.ids.exact
        names = (f"{name}{PIECE}{number}" for number in count(1))
        return [
            links[piece]
            for piece in takewhile(links.__contains__, names)
            if self.nodes_from_geometry
        ]

    def token(self, arc: int) -> str:
        """Return an arc as it is written in a link sequence: `12` for a to b, `-12` for b to a.

        If another link has the id `-12`, the direction from b to a is written `12:ba`.
        """
        name = self.ids.texts[arc >> 1]
        if not arc & 1:
            return name
        return f"{name}:ba" if f"-{name}" in self.ids.exact else f"-{name}"
