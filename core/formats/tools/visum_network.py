"""A Visum network: links with their shapes, projection, transport systems, turns and connectors."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array
from ...common.language import tr
from ...geometry.shape import LINE, Shape
from ...tables.columns import Reading
from ...tables.modes import MOTOR, NO_MOTOR, level_of
from ...tables.numbers import numbers
from ...tables.table import Table

ENDS, XY = ("FROMNODENO", "TONODENO"), ("XCOORD", "YCOORD")
PRIVATE = ("prt", "iv")  # the type of the systems that are routed freely; bicycles are among them


def _having(tables: dict[str, Table], name: str, *columns: str) -> Table | None:
    table = tables.get(name)
    return table if table and set(columns) <= set(table.columns) else None


def _projection(tables: dict[str, Table]) -> str | None:
    network = _having(tables, "NETWORK", "PROJECTIONDEFINITION")
    text = network.texts("PROJECTIONDEFINITION")[0] if network else ""
    return text if "[" in text else None


def _modes(tables: dict[str, Table]) -> dict[str, int | None]:
    systems, modes = _having(tables, "TSYS", "CODE", "TYPE"), {}
    if not systems:
        return {}
    names = systems.texts("NAME" if "NAME" in systems.columns else "CODE")
    for code, name, kind in zip(systems.texts("CODE"), names, systems.texts("TYPE")):
        level = level_of(f"{code} {name}")
        if kind.casefold() not in PRIVATE:
            level = NO_MOTOR if level == NO_MOTOR or level_of(kind) == NO_MOTOR else MOTOR
        modes[code] = level
    return modes


def _points(table: Table) -> Array:
    for name in XY:  # Visum groups no thousands, so either mark is the decimal one
        table.columns[name] = [text.replace(",", ".") for text in table.texts(name)]
    return np.column_stack([numbers(table, name, "point", np.nan, True) for name in XY])


def _shapes(links: Table, nodes: Table, bends: Table | None) -> list[Shape | None]:
    """Shape points are listed for one direction, by the link's nodes."""
    place = dict(zip(nodes.texts("NO"), _points(nodes)))
    between: dict[tuple[str, ...], list[Array]] = {}
    if bends:
        ends, points = list(zip(*map(bends.texts, ENDS))), _points(bends)
        for at in numbers(bends, "INDEX").argsort(kind="stable").tolist():
            between.setdefault(ends[at], []).append(points[at])
    shapes, nowhere = [], np.full(2, np.nan)
    for a, b in zip(*map(links.texts, ENDS)):
        inner = between.get((a, b)) or between.get((b, a), [])[::-1]
        line = np.array([place.get(a, nowhere), *inner, place.get(b, nowhere)])
        shapes.append(Shape(LINE, [line]) if np.isfinite(line).all() else None)
    return shapes


def _connectors(tables: dict[str, Table]) -> Table | None:
    table = _having(tables, "CONNECTOR", "ZONENO", "NODENO")
    if not table:
        return None
    given = table.texts("DIRECTION") if "DIRECTION" in table.columns else ["OD"] * len(table)
    columns = {
        "zone_id": table.columns["ZONENO"],
        "node_id": table.columns["NODENO"],
        "starts": [bool(set(way.upper()) & set("OQ")) for way in given],
        "stops": [bool(set(way.upper()) & set("DZ")) for way in given],
    }
    for name, cells in table.columns.items():
        if name == "TSYSSET":
            columns["modes"] = cells
        elif name.startswith("T0_TSYS("):
            columns[f"time:{name[8:-1]}"] = cells
    return Table(table.source, columns, table.rows, separator=table.separator)


def zones_of(tables: dict[str, Table]) -> Table | None:
    zones = _connectors(tables) or tables.get("ZONE")
    if zones:
        zones.crs, zones.modes = _projection(tables), _modes(tables)
    return zones


def links_of(tables: dict[str, Table], reading: Reading) -> Table:
    links = tables["LINK"]
    links.crs, links.modes, links.connectors = (
        _projection(tables),
        _modes(tables),
        _connectors(tables),
    )
    if nodes := tables.get("NODE"):
        nodes.crs, links.nodes = links.crs, [nodes]
        if _having(tables, "NODE", "NO", *XY) and _having(tables, "LINK", *ENDS):
            links.shapes = _shapes(links, nodes, _having(tables, "LINKPOLY", *ENDS, *XY, "INDEX"))
    if "ZONE" in tables and not links.connectors:
        links.connectors = zones_of(tables)
    turn = {"FROMNODENO": "from_node", "VIANODENO": "via_node", "TONODENO": "to_node"}
    turn["TSYSSET"] = "modes"
    if turns := _having(tables, "TURN", *turn):
        columns = {new: turns.columns[old] for old, new in turn.items()}
        links.turns = Table(turns.source, columns, turns.rows)
    if "MAINTURN" in tables:
        text = tr("{}: bans on main turns are not read, only those on turns.", links.source)
        reading.progress.warn(text)
    return links
