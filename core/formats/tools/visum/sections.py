"""Read Visum's network, attribute and demand files (`.net`, `.att` and `.dmd`).

Such a file holds tables that each start with a line `$NAME:COLUMN;COLUMN`. This module splits the
file into its tables and chooses the one for an input. It translates German table and column names
to English, so `network.py` and `demand.py` need only the English names.
"""

from __future__ import annotations

import csv
import re
from dataclasses import replace
from pathlib import Path

from ....common.errors import InputError
from ....common.language import tr
from ....common.limits import require_within
from ....tables.columns import Reading, matching
from ....tables.table import Table
from ....tables.understood import FORM
from ...streams import lines
from . import demand, network

# The start of a Visum file: any comment lines, and then `$VISION` or the first table.
HEAD = re.compile(r"(?:\*.*[\r\n]+|\s)*\$(VISION|[A-Z]+:)")
NAME_PAIRS = (
    "STRECKE=LINK STRECKEN=LINK KNOTEN=NODE BEZIRK=ZONE ANBINDUNG=CONNECTOR ABBIEGER=TURN "
    "ABBIEGEBEZIEHUNG=TURN STRECKENPOLY=LINKPOLY VSYS=TSYS NETZ=NETWORK OBERABBIEGER=MAINTURN "
    "NR=NO STRNR=LINKNO KNOTNR=NODENO BEZNR=ZONENO VONKNOTNR=FROMNODENO UEBERKNOTNR=VIANODENO "
    "NACHKNOTNR=TONODENO VSYSSET=TSYSSET RICHTUNG=DIRECTION LAENGE=LENGTH V0IV=V0PRT T0IV=T0PRT "
    "XKOORD=XCOORD YKOORD=YCOORD TYP=TYPE PROJEKTIONSDEFINITION=PROJECTIONDEFINITION "
    "QBEZNR=ORIGZONENO ZBEZNR=DESTZONENO WEGIND=PATHINDEX WEGINDEX=PATHINDEX VONBEZNR=FROMZONENO "
    "NACHBEZNR=TOZONENO MATRIXNR=MATRIXNO VONNR=FROMNO NACHNR=TONO WERT=VALUE MATWERT=MATVALUE "
    "MATRIXTYP=MATRIXTYPE NSEGCODE=DSEGCODE T0_VSYS=T0_TSYS "
    "PUNKT=POINT KANTE=EDGE ZWISCHENPUNKT=EDGEITEM TEILFLAECHENELEMENT=FACEITEM "
    "FLAECHENELEMENT=SURFACEITEM VONPUNKTID=FROMPOINTID NACHPUNKTID=TOPOINTID KANTEID=EDGEID "
    "TFLAECHEID=FACEID FLAECHEID=SURFACEID ENKLAVE=ENCLAVE "
    "DEFKOORD=PROJECTIONDEFINITION ZAEHLSTELLE=COUNTLOCATION ZAEHLSTELLEN=COUNTLOCATION "
)
GERMAN_TO_ENGLISH = dict(pair.split("=") for pair in NAME_PAIRS.split())
# The columns that together identify a path in a path list.
PATH_KEYS = "origzoneno destzoneno pathindex"
DECIMAL_POINT = re.compile(r"\d\.\d")


def _english(name: str) -> str:
    """Return a name in English and upper case. A part in brackets stays as it is.

    German names have a hyphen where English ones have an underscore, as in `T0-VSYS(P)`.
    """
    stem, bracket, rest = name.strip().partition("(")
    stem = stem.upper()
    return GERMAN_TO_ENGLISH.get(stem.replace("-", "_").replace("Ä", "AE"), stem) + bracket + rest


def _note_form(table: Table, name: str, header: list[str]) -> None:
    table.understood.note(FORM, tr("It is the table ${} of a Visum file.", name))
    if any(_english(column).upper() != column.strip().upper() for column in header):
        table.understood.note(
            FORM, tr("The German names that PathSight knows are shown in English.")
        )


def _tables(path: Path, reading: Reading) -> dict[str, Table]:
    """Return the file's tables that have rows, by their English names."""
    tables: dict[str, Table] = {}
    columns: list[list[str]] = []
    rows: list[int] = []
    separator = ";"
    for number, line in enumerate(lines(path, reading), 1):
        if line.startswith("$"):
            name, _, header = line[1:].strip().partition(":")
            separator = next((mark for mark in "\t;," if mark in header), ";")
            names = [_english(column) for column in header.split(separator) if column.strip()]
            columns = [[] for _ in names]
            rows = []
            if names:
                table = tables[_english(name)] = Table(path.name, dict(zip(names, columns)))
                table.rows = rows
                table.separator = separator
                _note_form(table, name, header.split(separator))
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
            if table.separator and DECIMAL_POINT.search(line):
                # Visum writes no thousands separators, so the semicolons say nothing about 1.200.
                table.separator = ""
            require_within(path.name, "rows", len(rows))
    return {name: table for name, table in tables.items() if len(table)}


def read_visum(path: Path, role: str, reading: Reading) -> Table:
    """Return the table for a role. Raise InputError if the file has none."""
    tables = _tables(path, reading)
    result = tables.get("LINK")
    wanted = "$LINK"
    if role == "links":
        result = result and network.links_of(tables, reading)
    elif role == "nodes":
        result = tables.get("NODE")
        wanted = "$NODE"
    elif role == "zones":
        result = network.zones_of(tables)
        wanted = "$ZONE"
    elif role == "od":
        result = demand.demand_of(tables, reading)
        wanted = "$ODPAIR"
    elif role == "paths":
        lists = (table for table in tables.values() if _is_path_list(table))
        result = next(lists, None) or tables.get("PRTPATHLINK")
        wanted = "$PRTPATHLINK"
        result = result and _without_headings(result)
    elif "COUNTLOCATION" in tables:
        result = _with_sensor_ids(tables["COUNTLOCATION"])
    else:
        wanted = tr("{} or {}", "$COUNTLOCATION", "$LINK")
        if result and "LINKNO" not in result.columns and "NO" in result.columns:
            result.columns["LINKNO"] = result.columns.pop("NO")
    if not result:
        text = tr("{}: this Visum file has no {} table for the {}.", path.name, wanted, role)
        raise InputError(text)
    return result


def _with_sensor_ids(locations: Table) -> Table:
    """Give count locations a column `sensor_id`: their codes if each has its own, or else `NO`."""
    for name in ("CODE", "NO"):
        ids = locations.texts(name) if name in locations.columns else [""]
        if "" not in ids and len(set(ids)) == len(ids):
            locations.columns["sensor_id"] = locations.columns.pop(name)
            locations.understood.note(FORM, tr("The column {} is shown as sensor_id.", name))
            break
    return locations


def _is_path_list(table: Table) -> bool:
    return "ORIGZONENO" in table.columns and bool({"LINKNO", "FROMNODENO"} & set(table.columns))


def _without_headings(table: Table) -> Table:
    """Return a path list with one row for each link, and with a `path_id` column.

    Visum starts each path with a heading row that holds its zones and its volume. These values are
    copied into the rows of the path's links. A heading with no link is dropped, unless it is the
    path's only row.
    """
    keys = matching(table.columns, PATH_KEYS)
    per_link = matching(table.columns, "linkno fromnodeno")
    volumes = [name for name in table.columns if "VOL" in name.upper() or "BEL" in name.upper()]
    if not keys or not per_link:
        return table
    headings, links = table.texts(keys[0]), table.texts(per_link[0])
    columns = dict(table.columns, path_id=[""] * len(table))
    if volumes:
        columns["flow"] = list(columns[volumes[0]])
    kept = []
    heading = 0
    previous = None
    count = 0
    for index in range(len(table)):
        key = [table.columns[name][index] for name in keys]
        if headings[index] and (key != previous or not links[index]):
            heading = index
            previous = key
            count = count + 1
        for name in [*keys, *["flow"][: len(volumes)]]:
            columns[name][index] = columns[name][heading]
        columns["path_id"][index] = count
        has_link_rows = index + 1 < len(table) and (links[index + 1] or not headings[index + 1])
        if links[index] or (index == heading and not has_link_rows):
            kept.append(index)
    text = tr("The columns path_id and flow come from the heading row of each path.")
    table.understood.note(FORM, text)
    for name in volumes[:1]:
        table.understood.column(name, tr("flow"))
    return replace(table, columns=columns).take(kept)
