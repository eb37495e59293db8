"""Visum's network, attribute and demand files: tables that start with `$NAME:COLUMN;COLUMN`.

German names are turned into the English ones here, so that the other readers know only those.
"""

from __future__ import annotations

import csv
import re
from pathlib import Path

from ...common.errors import InputError
from ...common.language import tr
from ...common.limits import require_within
from ...tables.columns import Reading, matching
from ...tables.table import Table
from ..streams import lines
from . import visum_demand, visum_network

HEAD = re.compile(r"(?:\*.*[\r\n]+|\s)*\$(VISION|[A-Z]+:)")
NAMES = (
    "STRECKE=LINK STRECKEN=LINK KNOTEN=NODE BEZIRK=ZONE ANBINDUNG=CONNECTOR ABBIEGER=TURN "
    "ABBIEGEBEZIEHUNG=TURN STRECKENPOLY=LINKPOLY VSYS=TSYS NETZ=NETWORK OBERABBIEGER=MAINTURN "
    "NR=NO STRNR=LINKNO KNOTNR=NODENO BEZNR=ZONENO VONKNOTNR=FROMNODENO UEBERKNOTNR=VIANODENO "
    "NACHKNOTNR=TONODENO VSYSSET=TSYSSET RICHTUNG=DIRECTION LAENGE=LENGTH V0IV=V0PRT T0IV=T0PRT "
    "XKOORD=XCOORD YKOORD=YCOORD TYP=TYPE PROJEKTIONSDEFINITION=PROJECTIONDEFINITION "
    "QBEZNR=ORIGZONENO ZBEZNR=DESTZONENO WEGIND=PATHINDEX WEGINDEX=PATHINDEX VONBEZNR=FROMZONENO "
    "NACHBEZNR=TOZONENO MATRIXNR=MATRIXNO VONNR=FROMNO NACHNR=TONO WERT=VALUE MATWERT=MATVALUE "
    "MATRIXTYP=MATRIXTYPE NSEGCODE=DSEGCODE T0_VSYS=T0_TSYS "
)
GERMAN = dict(pair.split("=") for pair in NAMES.split())
PATH_KEYS = "origzoneno destzoneno pathindex"


def _english(name: str) -> str:
    stem, bracket, rest = name.strip().partition("(")
    return GERMAN.get(stem.upper(), stem.upper()) + bracket + rest


def _tables(path: Path, reading: Reading) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    columns: list[list[str]] = []
    rows: list[int] = []
    separator = ";"
    for number, line in enumerate(lines(path, reading), 1):
        if line.startswith("$"):
            name, _, header = line[1:].strip().partition(":")
            separator = next((mark for mark in "\t;," if mark in header), ";")
            names = [_english(column) for column in header.split(separator) if column.strip()]
            columns, rows = [[] for _ in names], []
            if names:
                table = tables[_english(name)] = Table(path.name, dict(zip(names, columns)))
                table.rows, table.separator = rows, separator
        elif columns and line.strip() and not line.startswith("*"):
            try:
                cells = next(csv.reader([line], delimiter=separator))
            except csv.Error:
                raise InputError(tr("{}, row {}: a cell is too long.", path.name, number)) from None
            if any(map(str.strip, cells[len(columns) :])):
                cause = tr("it has {} cells and the header has {}.", len(cells), len(columns))
                raise InputError(tr("{}, row {}: {}", path.name, number, cause))
            for column, cell in zip(columns, cells + [""] * len(columns)):
                column.append(cell)
            rows.append(number)
            require_within(path.name, "rows", len(rows))
    return {name: table for name, table in tables.items() if len(table)}


def read_visum(path: Path, role: str, reading: Reading) -> Table:
    tables = _tables(path, reading)
    found, wanted = tables.get("LINK"), "$LINK"
    if role == "links":
        found = found and visum_network.links_of(tables, reading)
    elif role == "nodes":
        found, wanted = tables.get("NODE"), "$NODE"
    elif role == "zones":
        found, wanted = visum_network.zones_of(tables), "$ZONE"
    elif role == "od":
        found, wanted = visum_demand.demand_of(tables, reading), "$ODPAIR"
    elif role == "paths":
        lists = (table for table in tables.values() if _is_path_list(table))
        found, wanted = next(lists, None) or tables.get("PRTPATHLINK"), "$PRTPATHLINK"
        found = found and _without_headings(found)
    else:
        found = found or tables.get("COUNTLOCATION")
        if found and "LINKNO" not in found.columns and "NO" in found.columns:
            found.columns["LINKNO"] = found.columns.pop("NO")
    if not found:
        text = tr("{}: this Visum file has no {} table for the {}.", path.name, wanted, role)
        raise InputError(text)
    return found


def _is_path_list(table: Table) -> bool:
    return "ORIGZONENO" in table.columns and bool({"LINKNO", "FROMNODENO"} & set(table.columns))


def _without_headings(table: Table) -> Table:
    """Copy each path's heading row into the rows of its links."""
    keys = matching(table.columns, PATH_KEYS)
    per_link = matching(table.columns, "linkno fromnodeno")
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
        if links[index] or (index == heading and not followed):  # a path may have no links
            kept.append(index)
    return Table(table.source, columns, table.rows, separator=table.separator).take(kept)
