"""Find the link directions of rows that name their link: by its id, its two nodes, or both."""

from __future__ import annotations

import math

from ...common.language import later, tr
from ...tables.columns import COLUMNS, Reading, first_filled
from ...tables.ids import id_texts
from ...tables.table import Table
from ...tables.understood import PLACES
from ..links.direction_codes import BA, BOTH
from ..model import Network
from .compass import arcs_facing
from .facing import Facing, SiteDirections
from .snapping import RUNS_AGAINST

WHICH_PIECE = later(
    "this line is cut at its junctions, so its sensor could be on any piece. Give the sensor as a "
    "point, or name a piece such as 12#1."
)
WHICH_DIRECTION = later("its heading does not show which direction is meant, so both are used")
PARALLEL_LINKS = later("several links join its two nodes, and the first was taken")
NODES_DISAGREE = later("its direction differs from the order of its nodes, which was followed")


class NamedLinks:
    """Reads the columns of one table that name links. `found` is False if it has none."""

    def __init__(self, table: Table, network: Network, reading: Reading, whole_lines: bool) -> None:
        """With `whole_lines`, the id of a line that was cut at junctions means all its pieces."""
        self._table = table
        self._network = network
        self._whole_lines = whole_lines
        column = reading.find(table, "site_field")
        self._ids = id_texts(table, column) if column else [""] * len(table)
        self._nodes = self._node_pairs(bool(column))
        self.found = bool(column) or any(self._nodes)
        if self.found:
            how = tr("Each row names its link.") if column else tr("Each row names its two nodes.")
            table.understood.note(PLACES, how)

    def _node_pairs(self, has_ids: bool) -> list[tuple[str, str] | None]:
        """Return each row's from node and to node, if two columns hold mostly the network's nodes.

        Columns such as `from` and `to` may instead hold times or the names of cross streets.
        """
        table = self._table
        network = self._network
        tail, head = (first_filled(table, COLUMNS[end].usual) for end in ("from_field", "to_field"))
        nothing: list[tuple[str, str] | None] = [None] * len(table)
        if not (tail and head) or network.ends is None or network.nodes_from_geometry:
            return nothing
        pairs = list(zip(id_texts(table, tail), id_texts(table, head)))
        known = sum(None not in map(network.nodes.ids.find, pair) for pair in pairs)
        # Rows that are copied from the road layer stand for whole links, whatever their nodes.
        copied = (
            has_ids
            and set(table.columns) == set(network.table.columns)
            and (len(network.table) == len(network.ids))
        )
        if 2 * known < sum(map(all, pairs)) or copied:
            return nothing
        table.understood.column(tail, tr("from node"))
        table.understood.column(head, tr("to node"))
        return [pair if all(pair) else None for pair in pairs]

    def key(self, index: int) -> object:
        """Return what a row says about its link, which is empty if it names none."""
        return (
            (self._ids[index], self._nodes[index]) if self._ids[index] or self._nodes[index] else ()
        )

    def arcs(self, index: int, directions: SiteDirections) -> tuple[list[int], str]:
        """Return a row's arcs, and the reason for any doubt. With no direction, it gets all."""
        text = self._ids[index]
        ends = self._nodes[index]
        facings = directions.facings
        if not (text or ends):
            raise self._table.error(index, tr("the {} is empty.", tr("link id")))
        if ends and not (text and any(facing.way == BOTH for facing in facings)):
            arcs = self._between(index, text, ends)
            ways = [facing.way for facing in facings if facing.way]
            if BOTH in ways:
                return self._with_opposites(arcs[0]), PARALLEL_LINKS * (len(arcs) > 1)
            disagrees = bool(text and ways) and not any(way[arcs[0] & 1] for way in ways)
            return arcs[:1], PARALLEL_LINKS if len(arcs) > 1 else NODES_DISAGREE * disagrees
        found = [self._of_id(index, text, facing) for facing in facings or (Facing(),)]
        arcs = list(dict.fromkeys(arc for its_arcs, _ in found for arc in its_arcs))
        return arcs, next((doubt for _, doubt in found if doubt), "")

    def _joining(self, tail: int | None, head: int | None) -> list[int]:
        """Return the arcs in which links run from one node to another."""
        network = self._network
        arcs = ((network.tail == tail) & (network.head == head)).nonzero()[0].tolist()
        return [arc for arc in arcs if arc in network.arcs_of(arc >> 1)]

    def _with_opposites(self, arc: int) -> list[int]:
        return [arc, *self._joining(self._network.head[arc], self._network.tail[arc])[:1]]

    def _between(self, index: int, text: str, ends: tuple[str, str]) -> list[int]:
        """Return the arcs from a row's first node to its second, of its link if it names one."""
        network = self._network
        table = self._table
        arcs = self._joining(*map(network.nodes.ids.find, ends))
        if text:
            link = self._link(index, text)
            arcs = [arc for arc in arcs if arc >> 1 == link]
        if not arcs:
            nodes = map(table.quote, ends)
            cause = (
                tr("link {} does not run from node {} to node {}.", table.quote(text), *nodes)
                if text
                else tr("no link runs from node {} to node {}.", *nodes)
            )
            raise table.error(index, cause)
        return arcs

    def _link(self, index: int, text: str) -> int:
        """Return the link with this id, which may have a minus sign for the direction ba."""
        link = self._network.ids.find(text)
        if link is None and text[0] == "-":
            link = self._network.ids.find(text[1:])
        if link is None:
            raise self._table.error(index, tr("unknown link id {}.", self._table.quote(text)))
        return link

    def _of_id(self, index: int, text: str, facing: Facing) -> tuple[list[int], str]:
        network = self._network
        way = None if facing.way == BOTH else facing.way
        is_id = network.ids.find(text) is not None
        if not is_id and (pieces := network.pieces_of(text)):
            if not self._whole_lines:
                raise self._table.error(index, tr(WHICH_PIECE))
            arcs = [arc for piece in pieces for arc in network.arcs_of(piece)]
            return [arc for arc in arcs if not way or way[arc & 1]], ""
        link = self._link(index, text)
        arcs = network.arcs_of(link)
        way = way if is_id else BA
        if way:
            if (arc := 2 * link + (way == BA)) not in arcs and not network.directions_assumed:
                cause = tr("link {} is one-way, in the other direction.", self._table.quote(text))
                raise self._table.error(index, cause)
            return [arc], ""
        if math.isnan(facing.angle):
            return arcs, ""
        radians = math.radians(facing.angle)
        fitting = arcs_facing(network, arcs, (math.sin(radians), math.cos(radians)))
        return fitting or arcs, WHICH_DIRECTION * (len(fitting) > 1) if fitting else RUNS_AGAINST
