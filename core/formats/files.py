"""Recognise the format of an input file, and read the file as a `Table`.

`read_file` is the entry point. It takes an address (a file name, perhaps followed by `|layer`) and
a role (the input that the file is given for, such as `links`, `od` or `reads`). GIS formats are
recognised by their suffix and passed to a reader that the caller supplies. Other formats are
recognised by their first bytes and read by the modules of this folder.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Callable, Optional

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import limit
from ..common.progress import some
from ..tables.columns import Reading, normalise_name, vocabulary
from ..tables.table import Table
from ..tables.totals import without_totals
from . import counting, unread
from .arrow_files import read_arrow
from .delimited import delimited_rows, read_delimited
from .grid import build_table
from .json_records import is_json_table, read_json
from .plain_text import read_text
from .results import RESULT_ROLES, result_addresses
from .sheets import build_od
from .streams import check_size, first_bytes, is_guessed, opening
from .tools import (
    aequilibrae,
    emme,
    gmns,
    graphml,
    matsim,
    omx,
    osm_restrictions,
    sumo_network,
    sumo_routes,
    tntp,
)
from .tools.visum import matrix as visum_matrix
from .tools.visum import sections as visum
from .xlsx_sheets import read_xlsx

# The reader of GIS formats that the plugin or the command line supplies. It takes a file and a
# layer name (or None), and returns a table.
VectorReader = Callable[[Path, Optional[str]], Table]
VECTOR_SUFFIXES = {".gpkg", ".shp", ".dbf", ".geojson", ".json", ".fgb", ".gml", ".kml", ".tab"}
VECTOR_SUFFIXES |= {".mif", ".gdb", ".zip", ".ods", ".xls", ".osm", ".pbf", ".geojsonl"}
# Formats that only some builds of GDAL can read.
OPTIONAL_GDAL_SUFFIXES = {".parquet", ".geoparquet", ".feather", ".arrow"}
VECTOR_SUFFIXES |= OPTIONAL_GDAL_SUFFIXES
# The setting that lets GDAL download the schema of a GML file, under its old and its new name.
GDAL_DOWNLOAD_SETTINGS = ("GML_DOWNLOAD_WFS_SCHEMA", "GML_DOWNLOAD_SCHEMA")
OSM_ORDER_SETTING = "OSM_USE_CUSTOM_INDEXING"  # It needs rising ids, which Overpass may not write.
# The inputs that list sensor sites. They all have the columns of a sensors table.
LAYOUT_ROLES = ("sensors", "existing", "forbid")
# The files that are read as logs when a folder is given for the reads.
LOG_SUFFIXES = {".csv", ".tsv", ".txt", ".psv", ".dat", ".log", ".gz", ".zst", ".xlsx", ".json"}
LOG_SUFFIXES |= {".jsonl", ".ndjson", *OPTIONAL_GDAL_SUFFIXES}
# The end of the name of a CSV file that PathSight writes beside a shapefile. It holds the columns
# whose text is too long for the shapefile.
FULL_TEXT = "_full.csv"
ROOT_TAG = re.compile(r"<([A-Za-z][\w.:-]*)")
SUMO_DEMAND_ROOTS = ("routes", "additional", "trips", "flows")
# The reader for each pair of XML root element and role.
XML_READERS = {
    ("net", "links"): sumo_network.read_network,
    **{(root, "paths"): sumo_routes.read_routes for root in SUMO_DEMAND_ROOTS},
    **{(root, "od"): sumo_routes.read_trips for root in SUMO_DEMAND_ROOTS},
    **{(root, "zones"): sumo_network.read_zones for root in ("additional", "tazs", "net")},
    ("data", "od"): sumo_network.read_demand,
    ("graphml", "links"): graphml.read_network,
    ("network", "links"): matsim.read_network,
    ("population", "paths"): matsim.read_plans,
    ("plans", "paths"): matsim.read_plans,
    ("counts", "counts"): matsim.read_counts,
}
# Other usual names of the layer for a role.
LAYER_NAMES = {"links": ("edges", "link", "roads", "lines"), "nodes": ("node",), "zones": ("zone",)}


def split_address(address: str) -> tuple[Path, str | None]:
    """Return the file and the layer (or None) of `file|layer` or `file|layername=layer`."""
    file, _, layer = (address, "", "") if Path(address).exists() else address.partition("|")
    return Path(file).expanduser(), re.sub(r"^layername=", "", layer) or None


def table_kind(role: str) -> str:
    """Return the kind of table that an input is, as `tables.columns.COLUMNS` names it."""
    return "sensors" if role in LAYOUT_ROLES else role


def read_file(address: str, role: str, reading: Reading, read_vector: VectorReader) -> Table:
    """Read the file of one input, such as `links`. For the reads, it may be a folder of logs."""
    path, layer = split_address(address)
    if not path.exists():
        raise InputError(tr("{}: there is no such file.", address))
    suffix = path.suffix.lower()
    if path.is_dir() and role == "reads":
        return _read_folder(path, reading, read_vector)
    if role in RESULT_ROLES and (path.is_dir() or (suffix == ".gpkg" and not layer)):
        addresses = result_addresses(path)
        return combine_tables([read_file(one, role, reading, read_vector) for one in addresses])
    if path.is_dir() and suffix != ".gdb":
        raise InputError(tr("{}: this is a folder. Name the file with the {}.", address, role))
    if suffix in (".nwp", ".zip") and (package := emme.package_files(path)):
        if role not in ("links", "nodes"):
            cause = tr("{}: an Emme network package can only be the links or the nodes.", path.name)
            raise InputError(cause)
        return _table_for_role(emme.read_package(path, package), role)
    table = read_arrow(path) if suffix in OPTIONAL_GDAL_SUFFIXES else None
    if suffix not in VECTOR_SUFFIXES or (suffix == ".json" and is_json_table(opening(path))):
        table = _read_by_content(path, layer, role, reading)
    if table is None:
        try:
            with _gdal_settings(suffix):
                table = read_vector(path, layer)
        except InputError as error:
            if suffix not in OPTIONAL_GDAL_SUFFIXES:
                raise
            raise unread.binary_refusal(path, role, first_bytes(path), "") or error from None
        table.cuts_text = suffix in (".shp", ".dbf")
    return completed(table, path, role, reading)


def completed(table: Table, path: Path, role: str, reading: Reading) -> Table:
    """Return the table of a file together with what GDAL does not read of it or beside it."""
    if role == "links":
        osm_restrictions.add_restrictions(table, path, reading)
    return with_full_text(table, path, reading) if table.cuts_text and role == "paths" else table


@contextmanager
def _gdal_settings(suffix: str) -> Iterator[None]:
    """Keep GDAL from fetching a schema, and from relying on an order of OpenStreetMap's nodes.

    A setting that the user has made stays.
    """
    unwanted = [*GDAL_DOWNLOAD_SETTINGS, *([OSM_ORDER_SETTING] if suffix == ".osm" else [])]
    names = [name for name in unwanted if name not in os.environ]
    os.environ.update(dict.fromkeys(names, "NO"))
    try:
        yield
    finally:
        for name in names:
            os.environ.pop(name, None)


def _read_folder(folder: Path, reading: Reading, read_vector: VectorReader) -> Table:
    """Read the logs in a folder.

    Each is named with its subfolder, which may be a camera or a day.
    """
    logs = []
    for file in _logs_in(folder, reading):
        log = read_file(str(file), "reads", reading, read_vector)
        for table in (log, *log.more):
            table.source = "/".join((*file.relative_to(folder).parts[:-1], table.source))
        logs.append(log)
    return combine_tables(logs)


def _logs_in(folder: Path, reading: Reading) -> list[Path]:
    """Return the logs in a folder and its subfolders, and warn of other files."""
    files = sorted(
        f for f in folder.rglob("*") if f.is_file() and not f.name.startswith((".", "~$"))
    )
    logs = [file for file in files if file.suffix.lower() in LOG_SUFFIXES]
    if not logs:
        raise InputError(tr("{}: this folder has no text file or workbook with reads.", folder))
    if others := [f.name for f in files if f.suffix.lower() not in (*LOG_SUFFIXES, ".csvt")]:
        reading.progress.warn(
            tr(
                "{}: these files are not text tables or workbooks, so they are left out: {}.",
                folder,
                some(others),
            )
        )
    return logs


def combine_tables(tables: list[Table]) -> Table:
    """Combine the tables of one input: return the first, with the others in its `more` list."""
    first, *others = (part for table in tables for part in (replace(table, more=[]), *table.more))
    return replace(first, more=others)


def with_full_text(table: Table, path: Path, reading: Reading) -> Table:
    """Complete the table of a path shapefile with the long columns from its `_full.csv` file."""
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
    """Return a file's only layer, or else the layer whose name fits the role."""
    layers = [name for name in dict.fromkeys(layers) if name != "layer_styles"]
    named = [name for name in layers if name.casefold() in (role, table_kind(role))]
    alike = [name for name in layers if name.casefold() in LAYER_NAMES.get(role, ())]
    named = named or (alike if len(alike) == 1 else [])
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


def _read_by_content(path: Path, layer: str | None, role: str, reading: Reading) -> Table | None:
    """Read a file that is not in a GIS format. Return None for a database that GDAL must read."""
    user_columns = " ".join(map(normalise_name, reading.named.values()))
    usual = f"{vocabulary(table_kind(role))} {user_columns}"
    start = opening(path).lstrip()
    if start.startswith("SQLite format 3"):
        return None if layer else aequilibrae.read_project(path, role)
    if start.startswith("PK\x03\x04"):
        sheets = read_xlsx(path, layer, usual, role, reading.progress)
        if role == "od":
            return sheets[0]
        return combine_tables([without_totals(sheet, reading.progress) for sheet in sheets])
    head = first_bytes(path)
    reading = replace(reading, matrix=layer or reading.matrix)
    if head.startswith(omx.SIGNATURE) and role == "od":
        return omx.read_matrix(path, reading)
    if refusal := unread.binary_refusal(path, role, head, start):
        raise refusal
    is_tntp = bool(re.search(r"^<(NUMBER OF|END OF METADATA)", start, re.M | re.I))
    is_xml = start.startswith("<") and not is_tntp
    is_json = is_json_table(start)
    line_ends = check_size(path, reading, count_rows=not (is_xml or is_json))
    if is_json:
        return read_json(path, reading)
    if is_xml:
        return _read_xml(path, start, role, reading)
    if is_tntp or ".tntp" in path.name.lower():
        return _read_tntp(path, role, reading)
    if visum.HEAD.match(start):
        return visum.read_visum(path, role, reading)
    if matrix_head := visum_matrix.HEAD.match(start):
        if role != "od":
            raise InputError(
                tr(
                    "{}: this is a Visum matrix, and holds no {}. It can only be given as the OD "
                    "table.",
                    path.name,
                    role,
                )
            )
        return visum_matrix.read_matrix(
            path, matrix_head[1].upper(), matrix_head[2].upper(), reading
        )
    if emme.HEAD.match(start):
        return _read_emme(path, role, reading)
    if role == "od":
        counting.count_cells(path, line_ends, usual, reading)
        build = partial(build_od, path.name, usual=usual, progress=reading.progress)
        return read_text(path, usual, reading, build, True)
    if role in counting.COUNTED:
        # With these names, the header is also found if the links and the paths are swapped.
        usual += " pathid links origin fromnode tonode"
        if line_ends > limit(role):
            counting.count_rows(path.name, role, delimited_rows(path, usual, reading)[0], usual)
    is_log = role == "reads"
    build = partial(build_table, path.name, usual=usual, repeats=is_log)
    table = without_totals(read_text(path, usual, reading, build, is_log), reading.progress)
    table.encoding_guessed = is_log and is_guessed(path, reading)
    if role == "links":
        gmns.add_siblings(table, path, lambda file, names: _read_sibling(file, names, reading))
    projection = path.with_suffix(".prj")
    if projection.is_file():
        table.crs = opening(projection).strip() or None
    return table


def _read_sibling(path: Path, usual: str, reading: Reading) -> Table:
    """Read an additional CSV file that lies beside an input."""
    reading.progress.info(tr("Also reading {}", path.name))
    check_size(path, reading, count_rows=True)
    return read_delimited(path, usual, reading)


def _read_xml(path: Path, start: str, role: str, reading: Reading) -> Table:
    """Read an XML file with the reader for its root element. `start` is its first text."""
    root = ROOT_TAG.search(re.sub(r"<!--.*?(-->|$)", "", start, flags=re.S))
    tag = root[1] if root else ""
    reader = XML_READERS.get((tag, "links" if role == "nodes" else role))
    if tag in unread.XML_ROOTS:
        raise unread.refusal(path, role, *unread.XML_ROOTS[tag])
    if reader is None:
        holds = " or ".join(held_role for name, held_role in XML_READERS if name == tag)
        if holds:
            raise InputError(
                tr(
                    "{}: this file holds {}, not {}. Check that no two inputs are swapped.",
                    path.name,
                    holds,
                    role,
                )
            )
        raise unread.refusal(path, role, tr("XML of the kind <{}>", tag), unread.AS_LAYER)
    return _table_for_role(reader(path, reading), role)


def _table_for_role(table: Table, role: str) -> Table:
    """Return a network's table of nodes if the role is `nodes`, and otherwise the table itself."""
    if role == "nodes" and not table.nodes:
        raise table.error(None, tr("it has no nodes."))
    return table.nodes[0] if role == "nodes" else table


def _read_emme(path: Path, role: str, reading: Reading) -> Table:
    if role not in ("links", "nodes", "od"):
        raise InputError(
            tr(
                "{}: an Emme file holds no {}. It can be given as the links, the nodes or the OD "
                "table.",
                path.name,
                role,
            )
        )
    return _table_for_role(
        (emme.read_matrix if role == "od" else emme.read_network)(path, reading), role
    )


def _read_tntp(path: Path, role: str, reading: Reading) -> Table:
    """Read a TNTP file. A `_net` file gets its nodes from the `_node` file beside it, if any."""
    readers = {"links": tntp.read_network, "od": tntp.read_trips, "nodes": tntp.read_nodes}
    if role not in readers:
        raise InputError(
            tr(
                "{}: a TNTP file holds no {}. It can be given as the links, the nodes or the OD "
                "table.",
                path.name,
                role,
            )
        )
    table = readers[role](path, reading)
    nodes = path.with_name(path.name.replace("_net.", "_node."))
    if role == "links" and nodes != path and nodes.is_file():
        reading.progress.info(tr("Also reading {}", nodes.name))
        check_size(nodes, reading, count_rows=True)
        table.nodes.append(tntp.read_nodes(nodes, reading))
    return table
