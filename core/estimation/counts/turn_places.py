"""Find the movements of a turning count on the network."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.language import tr
from ...common.progress import some
from ...network.links.turn_kinds import leaving_vectors, turn_kinds
from ...network.model import DIRECTIONS, Network
from ...network.row_geometry import shapes_in_crs
from ...network.sites.placements import Place, record
from ...network.sites.sensor_tables import Layout
from ...study.request import Request
from ...tables.columns import first_filled
from ...tables.ids import id_texts
from .turning_tables import MovementColumns, heading_named, turn_named

JUNCTION_NAMES = "nodeid node nodeno junctionid junction intersectionid intersection intid knoten"
LEAST_COSINE = 0.4  # between an approach and its compass direction
NO_EXIT = -1


class Movement(NamedTuple):
    """A counted turn, from one arc into another. `after` is `NO_EXIT` if no single arc fits."""

    before: int
    after: int
    kind: str = ""


class _Junctions:
    """Finds the movement of each row of a table."""

    def __init__(self, found: MovementColumns, network: Network, request: Request) -> None:
        self._table = found.table
        self._network = network
        self._request = request
        self._cells = list(zip(*(id_texts(found.table, name) for name in found.names)))
        self._arcs = np.flatnonzero(network.open)

    def _joining(self, row: int, *ids: str) -> int:
        network = self._network
        tail, head = map(network.nodes.ids.find, ids)
        arcs = self._arcs[(network.tail[self._arcs] == tail) & (network.head[self._arcs] == head)]
        if not len(arcs):
            raise self._table.error(row, tr("no link runs from node {} to node {}.", *ids))
        return int(arcs[0])

    def by_nodes(self) -> list[Movement | None]:
        first_row = {cells: row for row, cells in reversed(list(enumerate(self._cells)))}
        found = {
            cells: Movement(self._joining(row, *cells[:2]), self._joining(row, *cells[1:]))
            for cells, row in first_row.items()
        }
        return [found[cells] for cells in self._cells]

    def by_links(self) -> list[Movement | None]:
        network = self._network
        table = self._table
        ways = (
            first_filled(table, name, tr("direction of travel")) for name in ("fromdir", "todir")
        )
        stated = zip(*(table.texts(name) if name else [""] * len(table) for name in ways))
        found: list[Movement | None] = []
        for row, (ids, directions) in enumerate(zip(self._cells, stated)):
            ends = []
            for text, way in zip(ids, directions):
                if (link := network.ids.find(text)) is None:
                    raise table.error(row, tr("unknown link id {}.", table.quote(text)))
                ends.append([a for a in network.arcs_of(link) if way in ("", DIRECTIONS[a & 1])])
            turns = [(a, b) for a in ends[0] for b in ends[1] if network.head[a] == network.tail[b]]
            if len(turns) != 1:
                cause = tr(
                    "its links do not give exactly one turn. Check the ids, or add the columns "
                    "from_dir and to_dir."
                )
                raise table.error(row, cause)
            found.append(Movement(*turns[0]))
        return found

    @cached_property
    def points(self) -> Floats:
        shapes = shapes_in_crs(self._table, self._network.space, self._request.reading)
        unknown = (np.nan, np.nan)
        return np.array(
            [own.parts[0][0] if own else unknown for own in shapes or [None] * len(self._table)]
        )

    def _node(self, name: str, point: Floats) -> int | None:
        """Return the node of a junction.

        Its point comes before its id, which may be the counter's.
        """
        network = self._network
        named = None if network.nodes_from_geometry else network.nodes.ids.find(name)
        if np.isnan(point).any():
            return named
        places = network.space.metric(np.vstack([np.nan_to_num(network.nodes.xy), point]))
        distance = np.linalg.norm(places[:-1] - places[-1], axis=1)
        near = np.flatnonzero((distance <= self._request.options.snap_distance) & network.on_road)
        if named in near.tolist() or not len(near):
            return named if len(near) else None
        arms = np.bincount(network.tail, minlength=len(distance))
        return int(min(near, key=lambda node: (arms[node] < 3, distance[node])))

    def _approaches(self, node: int, names: list[str], arriving: Floats) -> dict[str, int]:
        """Give each named approach the arc that fits its direction best, and each arc one name."""
        arcs = self._arcs[self._network.head[self._arcs] == node].tolist()
        steps = {name: step for name in names if (step := heading_named(name))}
        fits = [(float(arriving[arc] @ step), step, arc) for step in steps.values() for arc in arcs]
        found: dict[tuple[float, float], int] = {}
        for _, step, arc in sorted((fit for fit in fits if fit[0] > LEAST_COSINE), reverse=True):
            if step not in found and arc not in found.values():
                found[step] = arc
        return {name: found[step] for name, step in steps.items() if step in found}

    def by_approach(self) -> list[Movement | None]:
        network = self._network
        table = self._table
        reading = self._request.reading
        if not network.has_geometry or network.ends is None:
            cause = tr("the links have no geometry, so give the turns as from_link and to_link.")
            raise table.error(None, cause)
        column = reading.named_in(table, "count_site_field")
        column = column or first_filled(table, JUNCTION_NAMES, tr("junction"))
        ids = id_texts(table, column) if column else [""] * len(table)
        rows_at: dict[tuple[str, bytes], list[int]] = {}
        for row, (name, point) in enumerate(zip(ids, self.points)):
            rows_at.setdefault((name, point.tobytes()), []).append(row)
        arriving = -leaving_vectors(network)[0][np.arange(network.n_arcs) ^ 1]
        arriving /= np.maximum(np.linalg.norm(arriving, axis=1, keepdims=True), 1e-30)
        entries: dict[int, int] = {}  # the approach of each row
        for rows in rows_at.values():
            node = self._node(ids[rows[0]], self.points[rows[0]])
            names = list({self._cells[row][0] for row in rows})
            arcs = {} if node is None else self._approaches(node, names, arriving)
            entries |= {
                row: arcs[self._cells[row][0]] for row in rows if self._cells[row][0] in arcs
            }
        exits = self._exits(sorted(set(entries.values())))
        found: list[Movement | None] = [None] * len(table)
        for row, arc in entries.items():
            if kind := turn_named(self._cells[row][1]):
                onward = exits.get((arc, kind), [])
                found[row] = Movement(arc, onward[0] if len(onward) == 1 else NO_EXIT, kind)
        return found

    def _exits(self, entries: list[int]) -> dict[tuple[int, str | None], list[int]]:
        """Return the arcs to which each kind of turn leads from each approach."""
        before = np.array(entries, np.int64)
        at, after = self._network.allowed_turns(before, self._arcs)
        kinds = turn_kinds(self._network, before[at], after)
        exits: dict[tuple[int, str | None], list[int]] = {}
        for arc, kind, onward in zip(before[at].tolist(), kinds, after.tolist()):
            exits.setdefault((arc, kind), []).append(onward)
        return exits


def place_movements(
    found: MovementColumns, network: Network, request: Request
) -> tuple[Layout, list[Movement]]:
    """Return the rows' places and the distinct movements.

    The place of a row is its movement, which is numbered on from the network's last arc.
    """
    table = found.table
    junctions = _Junctions(found, network, request)
    finders = {
        "approach": junctions.by_approach,
        "links": junctions.by_links,
        "nodes": junctions.by_nodes,
    }
    of_row = finders[found.kind]()
    number = {
        own: network.n_arcs + at for at, own in enumerate(dict.fromkeys(filter(None, of_row)))
    }
    if not number:
        cause = tr(
            "none of its junctions is on the network. A turning count needs a column node_id with "
            "the network's nodes, or the coordinates of each junction."
        )
        raise table.error(None, cause)
    first_row = {own.before: row for row, own in reversed(list(enumerate(of_row))) if own}
    places = [
        Place(row, junctions.points[row], "", [arc], []) for arc, row in sorted(first_row.items())
    ]
    record(table, places, network, request.options.snap_distance)
    arcs = [[number[own]] if own else [] for own in of_row]
    return Layout(table, arcs, np.full((len(table), 2), np.nan)), list(number)


def tell_unplaced(
    layout: Layout, movements: list[Movement], values: Floats, network: Network, request: Request
) -> None:
    """Warn of the movements that have vehicles, but no approach or no exit on the network."""
    table = layout.table
    counted = np.flatnonzero(np.nan_to_num(values) > 0).tolist()
    if rows := dict.fromkeys(table.rows[at] for at in counted if not layout.arcs[at]):
        text = tr(
            "These rows have a junction or an approach that the network lacks, and that part is "
            "left out: {}.",
            some(rows),
        )
        request.reading.leave_out(table, text)
    used = {movements[arc - network.n_arcs] for at in counted for arc in layout.arcs[at]}
    if vague := sorted(own for own in used if own.after == NO_EXIT):
        text = tr(
            "{}: no single link fits these turns, so they count only for their approaches: {}.",
            table.source,
            some(f"{network.token(own.before)} {own.kind}" for own in vague),
        )
        request.progress.warn(text)
