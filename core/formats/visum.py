"""Visum attribute and network files: tables that start with `$NAME:COLUMN;COLUMN`."""

from __future__ import annotations

import csv
from pathlib import Path

from ..common.errors import InputError
from ..common.language import tr
from ..tables.columns import Reading, matching
from ..tables.table import Table
from .grid import NumberedRow, build_table
from .streams import lines

TABLES = {
    "links": ("LINK", "STRECKE"),
    "nodes": ("NODE", "KNOTEN"),
    "paths": ("PRTPATHLINK", "IVWEGSTRECKE"),
}
PATH_KEYS = "origzoneno qbeznr destzoneno zbeznr pathindex wegindex"


def _tables(path: Path, reading: Reading) -> dict[str, Table]:
    found: dict[str, list[NumberedRow]] = {}
    rows: list[NumberedRow] = []
    separator = ";"
    for number, line in enumerate(lines(path, reading), 1):
        if line.startswith("$"):
            name, _, line = line[1:].partition(":")
            separator = "\t" if "\t" in line else ";"
            rows = found.setdefault(name.strip().upper(), [])
        if line.strip() and not line.startswith("*"):
            rows.append((number, next(csv.reader([line], delimiter=separator))))
    return {
        role: build_table(path.name, found[name], "no nr " + PATH_KEYS)
        for role, names in TABLES.items()
        for name in names
        if found.get(name)
    }


def read_visum(path: Path, role: str, reading: Reading) -> Table:
    tables = _tables(path, reading)
    if role not in tables:
        wanted = TABLES.get(role, TABLES["paths"])[0]
        raise InputError(
            tr("{}: this Visum file has no ${} table for the {}.", path.name, wanted, role)
        )
    table = tables[role]
    if role == "links" and "nodes" in tables:
        table.nodes = [tables["nodes"]]
    return _without_headings(table) if role == "paths" else table


def _without_headings(table: Table) -> Table:
    """Copy each path's heading row into the rows of its links."""
    keys = matching(table.columns, PATH_KEYS)
    per_link = matching(table.columns, "linkno strnr fromnodeno vonknotnr")
    volumes = [name for name in table.columns if "VOL" in name.upper() or "BEL" in name.upper()]
    if not keys or not per_link:
        return table
    headings, links = table.texts(keys[0]), table.texts(per_link[0])
    columns = dict(table.columns, path_id=[""] * len(table))
    if volumes:
        columns["flow"] = list(columns[volumes[0]])
    kept, heading, previous, count = [], 0, None, 0
    for index in range(len(table)):
        key = [table.columns[name][index] for name in keys]
        if headings[index] and (key != previous or not links[index]):
            heading, previous, count = index, key, count + 1
        for name in [*keys, *["flow"][: len(volumes)]]:
            columns[name][index] = columns[name][heading]
        columns["path_id"][index] = count
        followed = index + 1 < len(table) and (links[index + 1] or not headings[index + 1])
        if links[index] or (index == heading and not followed):  # a path with no links is an error
            kept.append(index)
    return Table(table.source, columns, table.rows).take(kept)
