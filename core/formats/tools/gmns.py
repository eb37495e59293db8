"""Complete a GMNS or DTALite `link.csv` from the other files in its folder.

GMNS is the General Modeling Network Specification. The links are read as an ordinary CSV file.
`add_siblings` then adds what the folder has of these: the CRS and the units (`config.csv`), nodes
(`node.csv`), turns (`movement.csv`), groups of modes (`use_group.csv`) and lines (`geometry.csv`).
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Callable

from ...common.language import tr
from ...tables.columns import first_filled
from ...tables.modes import level_of, split_modes
from ...tables.table import Table
from ...tables.units import unit_named


def sibling(path: Path, stem: str) -> Path | None:
    """Return the plain or compressed file `stem.csv` in the same folder, in any letter case."""
    names = (f"{stem}.csv", f"{stem}.csv.gz", f"{stem}.csv.zst")
    return next(
        (file for file in sorted(path.parent.iterdir()) if file.name.lower() in names), None
    )


def _movements(table: Table) -> Table:
    """Convert GMNS movements to a table of allowed turns from link to link."""
    usual = {"from_link": "iblinkid", "to_link": "oblinkid", "via_node": "nodeid"}
    names = {new: first_filled(table, old) for new, old in usual.items()}
    columns = {new: table.texts(old) if old else [""] * len(table) for new, old in names.items()}
    if uses := first_filled(table, "alloweduses"):
        columns["modes"] = [text or "all" for text in table.texts(uses)]
    return Table(table.source, columns, table.rows)


def _groups(table: Table) -> dict[str, int | None]:
    """Return the access level (see `tables/modes.py`) of each group of uses.

    A group has the lowest level among its members and its name. A group may contain other groups,
    so the levels are updated once for each possible depth of nesting.
    """
    names = [first_filled(table, usual) for usual in ("usegroup", "uses")]
    members = dict(zip(*(table.texts(name) for name in names if name))) if all(names) else {}
    levels = {group: level_of(group) for group in members}
    for _ in members:
        for group, uses in members.items():
            member_levels = [
                level_of(group),
                *(levels.get(use, level_of(use)) for use in split_modes(uses)),
            ]
            levels[group] = min(
                (level for level in member_levels if level is not None), default=None
            )
    return levels


def add_siblings(table: Table, path: Path, read: Callable[[Path, str], Table]) -> None:
    """Add the other files' content to `table`, if `path` is a `link.csv`.

    `read` reads one file, given the column names that are expected in it.
    """
    if not re.fullmatch(r"link\.csv(\.gz|\.zst)?", path.name, re.I):
        return
    if file := sibling(path, "config"):
        config = read(file, "crs datasetname")
        if name := first_filled(config, "crs"):
            code = config.texts(name)[0]
            table.crs = f"EPSG:{code}" if code.isdigit() else code
        for quantity, usual in (("length", "longlength"), ("speed", "speed")):
            name = first_filled(config, usual)
            if name and (unit := unit_named(config.texts(name)[0], quantity)):
                table.units[quantity] = unit
    if file := sibling(path, "node"):
        table.nodes = [read(file, "nodeid xcoord ycoord zoneid")]
    if file := sibling(path, "movement"):
        table.turns = _movements(read(file, "mvmtid nodeid iblinkid oblinkid"))
    if file := sibling(path, "use_group"):
        table.modes = _groups(read(file, "usegroup uses"))
    key = first_filled(table, "geometryid")
    file = sibling(path, "geometry")
    if key and file and not first_filled(table, "geometry"):
        shapes = read(file, "geometryid geometry")
        id_column, wkt_column = first_filled(shapes, "geometryid"), first_filled(shapes, "geometry")
        if id_column and wkt_column:
            by_id = dict(zip(shapes.texts(id_column), shapes.texts(wkt_column)))
            table.understood.column(key, tr("id of the line in {}", file.name))
            table.columns["geometry"] = [by_id.get(name, "") for name in table.texts(key)]
