"""What a GMNS or DTALite folder keeps beside `link.csv`: nodes, shapes and the CRS."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Callable

from ..tables.columns import first_filled
from ..tables.table import Table


def sibling(path: Path, stem: str) -> Path | None:
    names = (f"{stem}.csv", f"{stem}.csv.gz")
    return next(
        (file for file in sorted(path.parent.iterdir()) if file.name.lower() in names), None
    )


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
    key, file = first_filled(table, "geometryid"), sibling(path, "geometry")
    if key and file and not first_filled(table, "geometry"):
        shapes = read(file, "geometryid geometry")
        own_key, text = first_filled(shapes, "geometryid"), first_filled(shapes, "geometry")
        if own_key and text:
            by_id = dict(zip(shapes.texts(own_key), shapes.texts(text)))
            table.columns["geometry"] = [by_id.get(name, "") for name in table.texts(key)]
