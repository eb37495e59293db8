"""Write the parts of a GeoPackage that need no GIS library.

A GeoPackage is an SQLite database. Once a front end has created it, these functions add tables
without geometry, fill an empty layer, and store QGIS styles.
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...common.arrays import Floats, Ints, offsets
from ...common.progress import Progress
from ...formats.sql import insert, quoted
from ...geometry.shape import AREA, POINT
from ..output import Output
from .spatial_index import enclosing, fill_index

POINT_HEAD, LINE_HEAD = 5, 9  # bytes of WKB before the coordinates
# The header of a GeoPackage geometry: "GP", the version, flags, the CRS's id and the envelope.
BLOB_HEAD = struct.Struct("<2sBBi4d")
WITH_ENVELOPE = 0b11  # the flags for little-endian numbers and an envelope in x and y
FEW_ROWS = 200  # a GIS library writes so many rows quickly enough
SQL_TYPES = {str: "TEXT", int: "INTEGER", float: "REAL"}
STYLE_FIELDS = {
    **dict.fromkeys(
        ("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"), "TEXT"
    ),
    **dict.fromkeys(("styleName", "styleQML", "styleSLD", "description", "owner", "ui"), "TEXT"),
    "useAsDefault": "BOOLEAN",
    "update_time": "DATETIME",
}


def _append(
    database: sqlite3.Connection,
    name: str,
    key: str,
    fields: dict[str, str],
    rows: Iterable[Sequence[Any]],
) -> None:
    """Append rows to a table without geometry, creating and registering it if it is new."""
    columns = ", ".join(f"{quoted(field)} {kind}" for field, kind in fields.items())
    database.execute(
        f"CREATE TABLE IF NOT EXISTS {quoted(name)} "
        f"({key} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {columns})"
    )
    database.execute(
        "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier) VALUES (?, "
        "'attributes', ?)",
        (name, name),
    )
    insert(database, name, list(fields), rows)


def save_table(path: Path, output: Output, progress: Progress) -> None:
    """Write a table without geometry, replacing any table of the same name."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"DROP TABLE IF EXISTS {quoted(output.name)}")
        fields = {name: SQL_TYPES[kind] for name, kind in output.fields.items()}
        _append(database, output.name, "fid", fields, progress.through(output.rows(), len(output)))


def worth_filling(output: Output, path: Path) -> bool:
    """Tell whether to write a table with `fill_layer`.

    That needs SQLite's R*Tree module, which some builds lack.
    """
    if path.suffix.lower() != ".gpkg" or output.kind in (None, AREA) or len(output) <= FEW_ROWS:
        return False
    with closing(sqlite3.connect(":memory:")) as database:
        return ("ENABLE_RTREE",) in database.execute("PRAGMA compile_options").fetchall()


def _envelopes(shapes: list[bytes], kind: str | None) -> Floats:
    """Return the least and greatest x, and then y, of each point or line."""
    head = POINT_HEAD if kind == POINT else LINE_HEAD
    x, y = np.frombuffer(b"".join([shape[head:] for shape in shapes]), "<f8").reshape(-1, 2).T
    starts = offsets(np.fromiter(map(len, shapes), np.int64, len(shapes)) // 16)[:-1]
    return enclosing((x, x, y, y), starts)


def _rows_with_geometry(part: Output, crs: int) -> tuple[Iterable[Sequence[Any]], Ints, Floats]:
    """Return a table's rows as they are stored, which of them are drawn, and their envelopes."""
    shapes: list[Any] = list(part.geometries() if part.geometries else ())
    drawn = [row for row, shape in enumerate(shapes) if shape]
    boxes = _envelopes([shapes[row] for row in drawn], part.kind)
    blob_head = partial(BLOB_HEAD.pack, b"GP", 0, WITH_ENVELOPE, crs)
    for row, head in zip(drawn, map(blob_head, *boxes.T.tolist())):
        shapes[row] = head + shapes[row]
    return zip(*part.columns.values(), shapes), np.array(drawn, np.int64), boxes


def fill_layer(path: Path, layer: str, parts: Iterable[Output]) -> None:
    """Write rows into an empty layer that GDAL has just made. It is several times quicker."""
    with closing(sqlite3.connect(path, check_same_thread=False)) as database, database:
        column, crs = database.execute(
            "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?", (layer,)
        ).fetchone()
        # Two triggers index and count each new row. The first calls functions that only GIS
        # libraries have. So they are dropped while the rows go in, and their work is done here.
        index = f"rtree_{layer}_{column}"
        counter = f"trigger_insert_feature_count_{layer}"
        query = "SELECT name, sql FROM sqlite_master WHERE name IN (?, ?)"
        triggers = dict(database.execute(query, (f"{index}_insert", counter)))
        for name in triggers:
            database.execute(f"DROP TRIGGER {quoted(name)}")
        count = 0
        ids = []
        boxes = []
        with ThreadPoolExecutor(1) as writer:  # it stores one part while the next one is drawn
            storing: Future[None] = writer.submit(lambda: None)
            for part in parts:
                rows, drawn, envelopes = _rows_with_geometry(part, crs)
                storing.result()
                storing = writer.submit(insert, database, layer, [*part.fields, column], rows)
                ids.append(count + 1 + drawn)  # SQLite numbers the rows of a new table from 1
                boxes.append(envelopes)
                count += len(part)
            storing.result()
        if any(map(len, ids)):
            all_boxes = np.concatenate(boxes)
            fill_index(database, index, np.concatenate(ids), all_boxes)
            database.execute(
                "UPDATE gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ? "
                "WHERE table_name = ?",
                (*enclosing(all_boxes.T, np.zeros(1, np.intp))[0].tolist(), layer),
            )
        if counter in triggers:
            database.execute(
                "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?",
                (count, layer),
            )
        for trigger in triggers.values():
            database.execute(trigger)


def save_style(path: Path, layer: str, style: str) -> None:
    """Make a QML text the layer's default style. The user's other styles stay."""
    with closing(sqlite3.connect(path)) as database, database:
        _append(database, "layer_styles", "id", STYLE_FIELDS, [])
        database.execute(
            "DELETE FROM layer_styles WHERE f_table_name = ? AND styleName = 'PathSight'", (layer,)
        )
        database.execute(
            "UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", (layer,)
        )
        query = (
            "SELECT column_name, strftime('%Y-%m-%dT%H:%M:%fZ') "
            "FROM gpkg_geometry_columns WHERE table_name = ?"
        )
        column, now = database.execute(query, (layer,)).fetchone()
        row = ("", "", layer, column, "PathSight", style, "", "", "", None, 1, now)
        _append(database, "layer_styles", "id", STYLE_FIELDS, [row])


def copy_database(source: Path, target: Path) -> None:
    """Copy a GeoPackage, including changes that are still in another program's write-ahead log."""
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.execute("SELECT count(*) FROM gpkg_contents")
        old.backup(new)
