"""Build the links and the zones from the tables that `sections.py` has read from a Visum network.

The table of links gets its lines, its projection, its nodes, the transport systems (Visum's modes),
the turns and the zone connectors, as far as the file has them.
"""

from __future__ import annotations

import numpy as np

from ....common.arrays import Array, Floats
from ....common.language import tr
from ....geometry.shape import LINE, Shape
from ....tables.columns import Reading
from ....tables.modes import MOTOR, NO_MOTOR, level_of
from ....tables.numbers import numbers
from ....tables.table import Table
from ....tables.understood import FORM, TURNS
from .surfaces import zone_areas

ENDS = ("FROMNODENO", "TONODENO")
XY = ("XCOORD", "YCOORD")
# The type of private transport systems, in English and German. It includes bicycles.
PRIVATE = ("prt", "iv")


def _table_with(tables: dict[str, Table], name: str, *columns: str) -> Table | None:
    """Return the named table if it exists and has all these columns."""
    table = tables.get(name)
    return table if table and set(columns) <= set(table.columns) else None


def _projection(tables: dict[str, Table]) -> str | None:
    network = _table_with(tables, "NETWORK", "PROJECTIONDEFINITION")
    text = network.texts("PROJECTIONDEFINITION")[0] if network else ""
    return text if "[" in text else None


def _units(tables: dict[str, Table]) -> dict[str, str]:
    """Return the units of the lengths and speeds that are written without one."""
    version = _table_with(tables, "VERSION", "UNIT")
    if version and version.texts("UNIT")[0].upper() == "MI":
        return {"length": "mi", "speed": "mph"}
    return {"length": "km", "speed": "km/h"}


def _modes(tables: dict[str, Table]) -> dict[str, int | None]:
    """Return the access level (see `tables/modes.py`) of each transport system, by its code."""
    systems = _table_with(tables, "TSYS", "CODE", "TYPE")
    modes = {}
    if not systems:
        return {}
    names = systems.texts("NAME" if "NAME" in systems.columns else "CODE")
    for code, name, kind in zip(systems.texts("CODE"), names, systems.texts("TYPE")):
        level = level_of(f"{code} {name}")
        if kind.casefold() not in PRIVATE:
            level = NO_MOTOR if level == NO_MOTOR or level_of(kind) == NO_MOTOR else MOTOR
        modes[code] = level
    return modes


def _points(table: Table) -> Floats:
    for name in XY:  # Visum writes no thousands separator, so a comma is a decimal mark.
        table.columns[name] = [text.replace(",", ".") for text in table.texts(name)]
    return np.column_stack([numbers(table, name, "point", np.nan, True) for name in XY])


def _shapes(links: Table, nodes: Table, vertices: Table | None) -> list[Shape | None]:
    """Return each link's line, or None if a point is unknown.

    Visum lists the shape points of a link for one direction only, under the link's two nodes. They
    are reversed for the other direction.
    """
    node_xy = dict(zip(nodes.texts("NO"), _points(nodes)))
    inner_points: dict[tuple[str, ...], list[Array]] = {}
    if vertices:
        ends = list(zip(*map(vertices.texts, ENDS)))
        points = _points(vertices)
        for row in numbers(vertices, "INDEX").argsort(kind="stable").tolist():
            inner_points.setdefault(ends[row], []).append(points[row])
    shapes = []
    unknown_xy = np.full(2, np.nan)
    for tail, head in zip(*map(links.texts, ENDS)):
        inner = inner_points.get((tail, head)) or inner_points.get((head, tail), [])[::-1]
        line = np.array([node_xy.get(tail, unknown_xy), *inner, node_xy.get(head, unknown_xy)])
        shapes.append(Shape(LINE, [line]) if np.isfinite(line).all() else None)
    return shapes


def _connectors(tables: dict[str, Table]) -> Table | None:
    """Return the connectors: each one's zone and node, and whether trips start or end there.

    The direction is O for origin and D for destination, or Q and Z in German.
    """
    table = _table_with(tables, "CONNECTOR", "ZONENO", "NODENO")
    if not table:
        return None
    directions = table.texts("DIRECTION") if "DIRECTION" in table.columns else ["OD"] * len(table)
    columns = {
        "zone_id": table.columns["ZONENO"],
        "node_id": table.columns["NODENO"],
        "starts": [bool(set(direction.upper()) & set("OQ")) for direction in directions],
        "stops": [bool(set(direction.upper()) & set("DZ")) for direction in directions],
    }
    for name, cells in table.columns.items():
        if name == "TSYSSET":
            columns["modes"] = cells
        elif name.startswith("T0_TSYS("):
            columns[f"time:{name[8:-1].upper()}"] = cells
    return Table(table.source, columns, table.rows, separator=table.separator)


def zones_of(tables: dict[str, Table]) -> Table | None:
    """Return the zones with their connectors, or the plain table of zones if there are none."""
    zones = _connectors(tables) or tables.get("ZONE")
    if zones:
        zones.understood.note(FORM, tr("These are the zones of a Visum network."))
        zones.crs, zones.modes = _projection(tables), _modes(tables)
    return zones


def links_of(tables: dict[str, Table], reading: Reading) -> Table:
    """Return the table of links, with the other parts of the network attached."""
    links = tables["LINK"]
    links.crs = _projection(tables)
    links.modes = _modes(tables)
    links.connectors = _connectors(tables)
    links.units = _units(tables)
    if nodes := tables.get("NODE"):
        nodes.crs = links.crs
        links.nodes = [nodes]
        if _table_with(tables, "NODE", "NO", *XY) and _table_with(tables, "LINK", *ENDS):
            links.shapes = _shapes(
                links, nodes, _table_with(tables, "LINKPOLY", *ENDS, *XY, "INDEX")
            )
    if zones := _table_with(tables, "ZONE", "NO"):
        links.zone_ids = zones.texts("NO")
    try:
        links.zone_areas = zone_areas(tables)
    except (KeyError, ValueError):
        reading.progress.note(
            tr("{}: the zones' polygons are damaged, and are not read.", links.source)
        )
    if "ZONE" in tables and not links.connectors:
        links.connectors = zones_of(tables)
    turn_columns = {"FROMNODENO": "from_node", "VIANODENO": "via_node", "TONODENO": "to_node"}
    turn_columns["TSYSSET"] = "modes"
    if turns := _table_with(tables, "TURN", *turn_columns):
        columns = {new: turns.columns[old] for old, new in turn_columns.items()}
        links.turns = Table(turns.source, columns, turns.rows)
    if "MAINTURN" in tables:
        text = tr("Bans on main turns are not read. Only the bans on ordinary turns are applied.")
        links.understood.note(TURNS, text)
        reading.progress.note(f"{links.source}: {text}")
    return links
