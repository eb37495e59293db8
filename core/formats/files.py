"""Tell a file's format from its content, and read it as a table."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Callable, Optional

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import limit
from ..common.progress import some
from ..tables.columns import Reading, squash, vocabulary
from ..tables.table import Table
from . import aequilibrae, counting, gmns, matsim, sumo, tntp
from .delimited import delimited_rows, read_delimited
from .grid import without_totals
from .streams import check_size, is_guessed, opening
from .visum import read_visum
from .xlsx import read_xlsx

# A front end's reader of GIS formats: (file, layer name or None) -> table.
VectorReader = Callable[[Path, Optional[str]], Table]
VECTOR_SUFFIXES = {".gpkg", ".shp", ".dbf", ".geojson", ".json", ".fgb", ".gml", ".kml", ".tab"}
VECTOR_SUFFIXES |= {".mif", ".gdb", ".zip", ".ods", ".xls", ".osm", ".pbf", ".geojsonl"}
LAYOUT_ROLES = ("sensors", "existing", "forbid")
LOG_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".dat", ".log", ".gz", ".xlsx")
FULL_TEXT = "_full.csv"  # beside a shapefile that could not hold a column
ROOT_TAG = re.compile(r"<([A-Za-z][\w.:-]*)")
XML_READERS = {
    ("net", "links"): sumo.read_network,
    ("routes", "paths"): sumo.read_routes,
    ("additional", "paths"): sumo.read_routes,
    ("network", "links"): matsim.read_network,
    ("population", "paths"): matsim.read_plans,
    ("plans", "paths"): matsim.read_plans,
}


def split_address(address: str) -> tuple[Path, str | None]:
    """Split `file|layer` or `file|layername=layer`."""
    file, _, layer = (address, "", "") if Path(address).exists() else address.partition("|")
    return Path(file).expanduser(), re.sub(r"^layername=", "", layer) or None


def table_kind(role: str) -> str:
    return "sensors" if role in LAYOUT_ROLES else role


def read_file(address: str, role: str, reading: Reading, read_vector: VectorReader) -> Table:
    """Read the file of one input, such as `links`."""
    path, layer = split_address(address)
    if not path.exists():
        raise InputError(tr("{}: there is no such file.", address))
    suffix = path.suffix.lower()
    if path.is_dir() and role == "reads":
        return together(
            [read_file(str(file), role, reading, read_vector) for file in _logs_in(path, reading)]
        )
    if path.is_dir() and suffix != ".gdb":
        raise InputError(tr("{}: this is a folder. Name the file with the {}.", address, role))
    table = None if suffix in VECTOR_SUFFIXES else _read_own(path, layer, role, reading)
    if table is None:
        table = read_vector(path, layer)
        table.cuts_text = suffix in (".shp", ".dbf")
    return with_full_text(table, path, reading) if table.cuts_text and role == "paths" else table


def _logs_in(folder: Path, reading: Reading) -> list[Path]:
    files = sorted(
        f for f in folder.rglob("*") if f.is_file() and not f.name.startswith((".", "~$"))
    )
    logs = [file for file in files if file.suffix.lower() in LOG_SUFFIXES]
    if not logs:
        raise InputError(tr("{}: this folder has no text file or workbook with reads.", folder))
    if others := [f.name for f in files if f.suffix.lower() not in (*LOG_SUFFIXES, ".csvt")]:
        reading.progress.warn(
            tr("{}: these files are no tables, and are left out: {}.", folder, some(others))
        )
    return logs


def together(tables: list[Table]) -> Table:
    """Return the first table of an input, with the others as its `more`."""
    first, *others = (part for table in tables for part in (replace(table, more=[]), *table.more))
    return replace(first, more=others)


def with_full_text(table: Table, path: Path, reading: Reading) -> Table:
    """Give a path shapefile of ours the columns that went into the CSV beside it."""
    file = path.with_name(path.stem + FULL_TEXT)
    if not file.is_file() or "path_id" not in table.columns:
        return table
    full = _read_sibling(file, vocabulary("paths"), replace(reading, encoding=None))
    keys = [
        name
        for name in ("path_id", "origin", "dest")
        if name in table.columns and name in full.columns
    ]
    rows = {key: row for row, key in enumerate(zip(*map(full.texts, keys)))}
    wanted = [rows.get(key) for key in zip(*map(table.texts, keys))]
    for name, cells in full.columns.items():
        table.columns.setdefault(name, [None if row is None else cells[row] for row in wanted])
    table.cuts_text = False
    return table


def choose_layer(path: Path, layers: list[str], role: str) -> str:
    """Take a file's only layer, or the one named like the input."""
    layers = [name for name in dict.fromkeys(layers) if name != "layer_styles"]
    named = [name for name in layers if name.casefold() in (role, table_kind(role))]
    if not layers:
        raise InputError(tr("{}: the file cannot be read: it has no layer.", path.name))
    if len(layers) > 1 and not named:
        text = tr(
            "{0}: name the layer with the {1} as '{0}|layername=NAME'. It has: {2}.",
            path.name,
            role,
            some(layers),
        )
        raise InputError(text)
    return (named or layers)[0]


def _read_own(path: Path, layer: str | None, role: str, reading: Reading) -> Table | None:
    named = " ".join(map(squash, reading.named.values()))
    usual = f"{vocabulary(table_kind(role))} {named}"
    start = opening(path).lstrip()
    if start.startswith("SQLite format 3"):
        return None if layer else aequilibrae.read_project(path, role)
    if start.startswith("PK\x03\x04"):
        return without_totals(
            read_xlsx(path, layer, usual, role, reading.progress), reading.progress
        )
    is_tntp = bool(re.search(r"^<(NUMBER OF|END OF METADATA)", start, re.M | re.I))
    is_xml = start.startswith("<") and not is_tntp
    line_ends = check_size(path, reading, count_rows=not is_xml)
    if is_xml:
        return _read_xml(path, start, role, reading)
    if is_tntp or ".tntp" in path.name.lower():
        return _read_tntp(path, role, reading)
    if re.match(r"\$(VISION|[A-Z]+:)", start):
        return read_visum(path, role, reading)
    if role in counting.COUNTED:
        usual += " pathid links origin fromnode tonode"  # so that a swapped file shows its header
        if line_ends > limit(role):
            counting.count_rows(path.name, role, delimited_rows(path, usual, reading)[0], usual)
    table = without_totals(read_delimited(path, usual, reading, role == "reads"), reading.progress)
    table.guessed = role == "reads" and is_guessed(path, reading)
    if role == "links":
        gmns.add_siblings(table, path, lambda file, names: _read_sibling(file, names, reading))
    projection = path.with_suffix(".prj")
    if projection.is_file():
        table.crs = opening(projection).strip() or None
    return table


def _read_sibling(path: Path, usual: str, reading: Reading) -> Table:
    reading.progress.info(tr("Also reading {}", path.name))
    check_size(path, reading, count_rows=True)
    return read_delimited(path, usual, reading)


def _read_xml(path: Path, start: str, role: str, reading: Reading) -> Table:
    root = ROOT_TAG.search(re.sub(r"<!--.*?(-->|$)", "", start, flags=re.S))
    reader = XML_READERS.get((root[1] if root else "", "links" if role == "nodes" else role))
    if reader is None:
        raise InputError(tr("{}: this is not a SUMO or MATSim file with {}.", path.name, role))
    table = reader(path, reading.progress)
    return table.nodes[0] if role == "nodes" else table


def _read_tntp(path: Path, role: str, reading: Reading) -> Table:
    readers = {"links": tntp.read_network, "od": tntp.read_trips, "nodes": tntp.read_nodes}
    if role not in readers:
        raise InputError(tr("{}: a TNTP file holds no {}.", path.name, role))
    table = readers[role](path, reading)
    nodes = path.with_name(path.name.replace("_net.", "_node."))
    if role == "links" and nodes != path and nodes.is_file():
        reading.progress.info(tr("Also reading {}", nodes.name))
        check_size(nodes, reading, count_rows=True)
        table.nodes.append(tntp.read_nodes(nodes, reading))
    return table
