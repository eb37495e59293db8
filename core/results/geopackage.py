"""The parts of a GeoPackage that need no GIS library: plain tables, and QGIS styles."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from .output import Output

SQL_TYPES = {str: "TEXT", int: "INTEGER", float: "REAL"}
STYLE_FIELDS = {
    **dict.fromkeys(
        ("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"), "TEXT"
    ),
    **dict.fromkeys(("styleName", "styleQML", "styleSLD", "description", "owner", "ui"), "TEXT"),
    "useAsDefault": "BOOLEAN",
    "update_time": "DATETIME",
}


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _append(
    database: sqlite3.Connection,
    name: str,
    key: str,
    fields: dict[str, str],
    rows: Iterable[Sequence[Any]],
) -> None:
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
    insert = "INSERT INTO {} ({}) VALUES ({})"
    names, marks = ", ".join(map(quoted, fields)), ", ".join("?" * len(fields))
    database.executemany(insert.format(quoted(name), names, marks), rows)


def save_table(path: Path, output: Output) -> None:
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"DROP TABLE IF EXISTS {quoted(output.name)}")
        fields = {name: SQL_TYPES[kind] for name, kind in output.fields.items()}
        _append(database, output.name, "fid", fields, output.rows())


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
    """Copy it with whatever a program that has it open has not yet folded into the file."""
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.execute("SELECT count(*) FROM gpkg_contents")
        old.backup(new)
