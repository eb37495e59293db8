"""Find the tables that an earlier run has written, for the job `change`."""

from __future__ import annotations

import sqlite3
from pathlib import Path

from ..common.errors import InputError
from ..common.language import tr
from .run_file import latest_step
from .sqlite import read_only

RESULT_ROLES = ("before", "after")  # the inputs that are all the results of one run
TABLES = (
    "od_flows",
    "site_matrix",
    "link_flows",
    "sensor_health",
    "survey_times",
    "matrices",
    "sector_matrices",
    "period_links",
    "corridor_times",
)
GEOPACKAGE = "pathsight.gpkg"


def layers_of(path: Path) -> list[str]:
    """Return the names of a GeoPackage's layers. A file that is none has no layers."""
    try:
        with read_only(path) as database:
            return [row[0] for row in database.execute("SELECT table_name FROM gpkg_contents")]
    except sqlite3.Error:
        return []


def result_addresses(path: Path) -> list[str]:
    """Return the address of each table of flows in a folder or a GeoPackage.

    A folder may hold the results of several runs. Its record says which tables the last survey
    wrote. Release 1.3 wrote none, and then the newest tables count.
    """
    folder = path if path.is_dir() else path.parent
    if step := latest_step(folder, ("estimate", "match", "simulate")):
        listed = [str(folder / own) for name, own in step["tables"].items() if name in TABLES]
        if path.is_dir() or any(own.startswith(f"{path}|") for own in listed):
            return listed
    package = path / GEOPACKAGE if path.is_dir() else path
    layers = layers_of(package) if package.is_file() else []
    found = {name: [(package, f"|layername={name}")] if name in layers else [] for name in TABLES}
    for name in TABLES if path.is_dir() else ():
        files = (path / f"{name}{suffix}" for suffix in (".shp", ".csv"))
        found[name] += [(file, "") for file in files if file.is_file()]
    newest = [
        max(places, key=lambda place: place[0].stat().st_mtime)
        for places in found.values()
        if places
    ]
    if not newest:
        text = tr(
            "{}: it holds no results of an estimate or of matched reads. These have a table "
            "od_flows or site_matrix.",
            path,
        )
        raise InputError(text)
    return [f"{file}{layer}" for file, layer in newest]
