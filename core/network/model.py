"""The road network. Link `n` has the arcs `2n` (from a to b) and `2n + 1` (from b to a)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import count, takewhile

import numpy as np

from ..common.arrays import Array
from ..geometry.lines import Lines, turned_round
from ..geometry.space import Space
from ..tables.ids import Ids
from ..tables.table import Table

DIRECTIONS = ("ab", "ba")
PIECE = "#"  # the pieces of a line that is cut at its junctions are 12#1, 12#2, ...


@dataclass
class Nodes:
    ids: Ids
    xy: Array  # NaN where unknown
    centroid: Array
    zones: dict[str, list[int]]


@dataclass
class Network:
    """Links are sorted by id, so ties between them go to the lowest id."""

    table: Table
    ids: Ids
    row: Array  # per arc: its row of the table
    open: Array  # per arc: traffic may use it
    ends: Array | None  # per link: its nodes a and b
    nodes: Nodes
    parts: list[list[Array]]  # per link: its geometry from a to b, if it has one
    connector: Array  # per link
    space: Space
    directions_assumed: bool  # nothing in the data says that links are one-way
    own_ids: bool  # the ids are the table's own, not made up here
    derived: bool  # the nodes come from the geometry

    @property
    def n_arcs(self) -> int:
        return 2 * len(self.ids)

    @cached_property
    def has_geometry(self) -> bool:
        return any(self.parts)

    @cached_property
    def tail(self) -> Array:
        """Per arc. Without nodes all arcs start and end at node 0, so every path connects."""
        return np.zeros(self.n_arcs, np.int32) if self.ends is None else self.ends.ravel()

    @cached_property
    def head(self) -> Array:
        return self.tail[np.arange(self.n_arcs) ^ 1]

    @cached_property
    def lines(self) -> tuple[Lines, Array]:
        """All parts of all links, and the link of each."""
        link = np.repeat(np.arange(len(self.parts)), [len(parts) for parts in self.parts])
        return Lines([part for parts in self.parts for part in parts], self.space), link

    def lengths(self) -> Array:
        """Per link, in metres on the ground where the CRS is known; NaN without geometry."""
        lines, link = self.lines
        total = np.bincount(link, lines.lengths(), len(self.ids))
        return np.where([bool(parts) for parts in self.parts], total, np.nan)

    def arc_parts(self, arc: int) -> list[Array]:
        parts = self.parts[arc >> 1]
        return turned_round(parts) if arc & 1 else parts

    def arcs_of(self, link: int) -> list[int]:
        return [arc for arc in (2 * link, 2 * link + 1) if self.open[arc]]

    def pieces_of(self, name: str) -> list[int]:
        """Return the links that a plain line was cut into."""
        links, names = self.ids.exact, (f"{name}{PIECE}{number}" for number in count(1))
        return [links[piece] for piece in takewhile(links.__contains__, names) if self.derived]

    def token(self, arc: int) -> str:
        """Spell an arc for a link sequence: the id, with a minus for the way from b to a."""
        name = self.ids.texts[arc >> 1]
        if not arc & 1:
            return name
        return f"{name}:ba" if f"-{name}" in self.ids.exact else f"-{name}"
