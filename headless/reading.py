"""Load one input of the Python API or the command line as a `Table` of the core.

The input may be a file name, a data frame or, for the links, a networkx graph. The reads and the
sensors may also be a list. Files go to `core/formats/files.py`, which passes GIS formats back to
this module to be read with geopandas.
"""

from __future__ import annotations

import os
import sqlite3
from functools import partial
from pathlib import Path
from typing import Any

from ..core.common.errors import InputError
from ..core.common.language import tr
from ..core.common.limits import limit
from ..core.formats.counting import COUNTED, require_count
from ..core.formats.files import choose_layer, combine_tables, read_file
from ..core.formats.results import RESULT_ROLES
from ..core.formats.sql import quoted
from ..core.formats.sqlite import read_only
from ..core.tables.columns import Reading
from ..core.tables.table import Table
from .frames import frame_table, graph_table, shape_frame

MIN_BYTES_PER_ROW = 20  # A link or a path is assumed to take at least this much of a GIS file.


def load(value: Any, role: str, reading: Reading) -> Table:
    """Return the table of one input. `role` is the input's name, such as `links`."""
    if role in ("reads", "sensors", *RESULT_ROLES) and isinstance(value, (list, tuple)) and value:
        return combine_tables([load(part, role, reading) for part in value])
    if isinstance(value, (str, os.PathLike)):
        return read_file(os.fspath(value), role, reading, partial(_read_vector, role))
    if hasattr(value, "edges") and hasattr(value, "is_directed") and role == "links":
        return graph_table(value, role)
    value = shape_frame(value, None)
    if hasattr(value, "dtypes") and hasattr(value, "columns"):
        return frame_table(value, role)
    raise InputError(
        tr("{}: expected a file name or a data frame, not {}.", role, type(value).__name__)
    )


def _layers(path: Path) -> list[str]:
    """Return a file's layer names. Before version 1, geopandas needs fiona for this."""
    import geopandas

    if hasattr(geopandas, "list_layers"):
        return list(geopandas.list_layers(path)["name"])
    import fiona

    # fiona's GDAL can read OpenStreetMap files, but fiona does not enable that driver.
    fiona.supported_drivers.setdefault("OSM", "r")
    return list(fiona.listlayers(path))


def _read_vector(role: str, path: Path, layer: str | None) -> Table:
    """Read one layer of a GIS file with geopandas."""
    import geopandas

    try:
        layers = _layers(path)
        chosen = layer or choose_layer(path, layers, role)
        # If the file is large enough to be over the limit, first look for a row beyond the limit.
        if role in COUNTED and path.stat().st_size > MIN_BYTES_PER_ROW * limit(role):
            beyond = geopandas.read_file(
                path, layer=chosen, rows=slice(limit(role), limit(role) + 1)
            )
            require_count(path.name, role, list(beyond.columns), limit(role) + len(beyond))
        frame = geopandas.read_file(path, layer=chosen)
        is_geopackage = path.suffix.lower() == ".gpkg"
        table = frame_table(frame, f"{path.name}|{chosen}" if is_geopackage else path.name)
        if is_geopackage:
            table.columns.update(_primary_key(path, chosen))
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, sqlite3.Error) as error:
        raise InputError(tr("{}: the file cannot be read: {}.", path.name, error)) from None
    return table


def _primary_key(path: Path, layer: str) -> dict[str, list[Any]]:
    """Return a GeoPackage layer's primary key as a column.

    geopandas leaves the key out. But QGIS shows it as a field, and it may be the link id.
    """
    with read_only(path) as database:
        keys = database.execute(
            "SELECT name FROM pragma_table_info(?) WHERE pk", (layer,)
        ).fetchall()
        query = "SELECT {0} FROM {1} ORDER BY {0}"
        return {
            key: [row[0] for row in database.execute(query.format(quoted(key), quoted(layer)))]
            for (key,) in keys
        }
