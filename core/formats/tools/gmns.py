"""What a GMNS or DTALite folder keeps beside `link.csv`: nodes, shapes, turns, uses, the CRS."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Callable

from ...tables.columns import first_filled
from ...tables.modes import level_of, split_modes
from ...tables.table import Table


def sibling(path: Path, stem: str) -> Path | None:
    names = (f"{stem}.csv", f"{stem}.csv.gz")
    return next(
        (file for file in sorted(path.parent.iterdir()) if file.name.lower() in names), None
    )


def _movements(table: Table) -> Table:
    usual = {"from_link": "iblinkid", "to_link": "oblinkid", "via_node": "nodeid"}
    names = {new: first_filled(table, old) for new, old in usual.items()}
    columns = {new: table.texts(old) if old else [""] * len(table) for new, old in names.items()}
    if uses := first_filled(table, "alloweduses"):
        columns["modes"] = [text or "all" for text in table.texts(uses)]
    return Table(table.source, columns, table.rows)


def _groups(table: Table) -> dict[str, int | None]:
    """A group of uses is as open as the most open one in it. Groups may hold groups."""
    names = [first_filled(table, usual) for usual in ("usegroup", "uses")]
    members = dict(zip(*(table.texts(name) for name in names if name))) if all(names) else {}
    levels = {group: level_of(group) for group in members}
    for _ in members:
        for group, uses in members.items():
            own = [level_of(group), *(levels.get(use, level_of(use)) for use in split_modes(uses))]
            levels[group] = min((level for level in own if level is not None), default=None)
    return levels


def add_siblings(table: Table, path: Path, read: Callable[[Path, str], Table]) -> None:
    if not re.fullmatch(r"link\.csv(\.gz)?", path.name, re.I):
        return
    if file := sibling(path, "config"):
        config = read(file, "crs datasetname")
        if name := first_filled(config, "crs"):
            code = config.texts(name)[0]
            table.crs = f"EPSG:{code}" if code.isdigit() else code
    if file := sibling(path, "node"):
        table.nodes = [read(file, "nodeid xcoord ycoord zoneid")]
    if file := sibling(path, "movement"):
        table.turns = _movements(read(file, "mvmtid nodeid iblinkid oblinkid"))
    if file := sibling(path, "use_group"):
        table.modes = _groups(read(file, "usegroup uses"))
    key, file = first_filled(table, "geometryid"), sibling(path, "geometry")
    if key and file and not first_filled(table, "geometry"):
        shapes = read(file, "geometryid geometry")
        own_key, text = first_filled(shapes, "geometryid"), first_filled(shapes, "geometry")
        if own_key and text:
            by_id = dict(zip(shapes.texts(own_key), shapes.texts(text)))
            table.columns["geometry"] = [by_id.get(name, "") for name in table.texts(key)]
