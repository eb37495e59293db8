"""Write a job's result into a folder: its tables, `summary.json`, `run.json` and any report.

Tables are written as a GeoPackage, as shapefiles or as CSV. All files are first written to a
temporary place and then moved, so a run that fails leaves no partly written file. The files in
`inputs` are never replaced, except that `pathsight.gpkg` is updated and keeps its other layers.
"""

from __future__ import annotations

import sqlite3
import warnings
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..core.common.errors import Cancelled, WriteError, within_memory
from ..core.common.language import tr
from ..core.common.progress import Progress, Unstoppable, some
from ..core.formats.results import GEOPACKAGE
from ..core.formats.run_file import RECORD
from ..core.model.problem import require_choice
from ..core.outputs.registry import TABLES
from ..core.results.job_result import JobResult
from ..core.results.output import Output
from ..core.results.writing import geopackage
from ..core.results.writing.plain_files import (
    fit_shapefile,
    in_parts,
    save_csv,
    save_style,
    save_summary,
    with_stages,
)
from ..core.results.writing.record import write_record
from ..core.results.writing.staging import Staging
from ..core.results.writing.targets import require_replaceable
from .frames import output_frame

FORMATS = ("gpkg", "shp", "csv")
GEOMETRY_TYPES = {"point": "Point", "line": "LineString", "area": "MultiPolygon"}
SHAPEFILE_TYPES = {int: "int:18", float: "float:24.9"}


def _require_not_an_input(target: Path, inputs: Collection[Path]) -> None:
    """Raise WriteError if an output file would replace an input file."""
    if target.name != GEOPACKAGE and target.resolve() in inputs:
        raise WriteError(
            tr("{}: the output would replace an input. Choose another folder.", target)
        )


def check_folder(
    folder: Path, form: str | None, tables: list[str], inputs: Collection[Path], has_geometry: bool
) -> None:
    """Raise an error if the files for these tables could not be written into a folder.

    It is called before the work starts. `has_geometry` says whether the outputs will have geometry.
    """
    names = {"summary.json", "report.html", RECORD}
    for table in tables:
        if form == "csv" or TABLES[table].csv_only or not has_geometry:
            names.add(f"{table}.csv")
        elif form == "shp":
            names.add(f"{table}.{'shp' if TABLES[table].drawing else 'csv'}")
        else:
            names.add(GEOPACKAGE)
    for name in sorted(names):
        _require_not_an_input(folder / name, inputs)
        require_replaceable(folder / name)


def write_result(
    result: JobResult,
    folder: Path,
    form: str | None,
    progress: Progress,
    inputs: Collection[Path] = (),
) -> list[Path]:
    """Write a result in the format `form`, and return the files.

    If the user cancels during the writing, the result is written without its long tables. If the
    user cancelled earlier, during the job, the result is written in full.
    """
    require_choice("format", form or "gpkg", FORMATS)
    if not progress.cancelled():
        with suppress(Cancelled):
            return _write(result, folder, form, progress, inputs)
        names = {output.name for output in result.outputs}
        result = replace(result.brief(), summary={**result.summary, "cancelled": True})
        omitted = names - {output.name for output in result.outputs}
        if omitted:
            text = tr(
                "Cancelled before writing {}. If the folder has tables with these names, they are "
                "from an earlier run.",
                some(sorted(omitted)),
            )
            progress.warn(text)
    return _write(result, folder, form, Unstoppable(progress), inputs)


def _write(
    result: JobResult, folder: Path, form: str | None, progress: Progress, inputs: Collection[Path]
) -> list[Path]:
    """Write all files. A table with no geometry goes into the GeoPackage if any, else to CSV."""
    asked = form
    if not any(output.kind for output in result.outputs):
        if form not in (None, "csv"):
            progress.info(tr("There is no geometry, so the outputs are CSV tables"))
        form = "csv"
    written: dict[Path, Path] = {}
    with within_memory(), Staging() as staging:

        def staged(name: str) -> Path:
            target = folder / name
            _require_not_an_input(target, inputs)
            if target not in written:
                written[target] = staging.path_for(target)
                if name == GEOPACKAGE and target.exists():
                    _keep_layers(target, written[target])
            return written[target]

        tables = {}
        layers_first = sorted(result.outputs, key=lambda output: not output.kind)
        for output, stage in with_stages(layers_first, progress):
            address = f"{GEOPACKAGE}|layername={output.name}"
            if form == "csv" or output.spec.csv_only or (form == "shp" and not output.kind):
                address = f"{output.name}.csv"
                save_csv(output, staged(address), stage)
            elif form == "shp":
                address = f"{output.name}.shp"
                path = staged(address)
                _save_layer(fit_shapefile(output, path, progress), path, stage)
            elif output.kind:
                _save_layer(output, staged(GEOPACKAGE), stage)
            else:
                geopackage.save_table(staged(GEOPACKAGE), output, stage)
            tables[output.name] = str(folder / address)
        for name, write in result.files.items():
            write(staged(name))
        save_summary(result, staged(result.summary_file))
        if result.report:
            staged("report.html").write_text(result.report, encoding="utf-8")
        if result.origin:
            write_record(result.origin, folder, asked, tables, staging, progress)
            written[folder / RECORD] = folder / RECORD
    progress.advance(1.0)
    return list(written)


def _keep_layers(target: Path, staged: Path) -> None:
    """Copy an existing GeoPackage to its temporary place, so that its other layers are kept."""
    try:
        geopackage.copy_database(target, staged)
    except sqlite3.Error as error:
        raise WriteError(
            tr("{}: the existing file cannot be updated: {}.", target, error)
        ) from None


def _save_layer(output: Output, path: Path, progress: Progress) -> None:
    """Write a table with geometry, and its style, as a shapefile or a GeoPackage layer."""
    import geopandas

    shapefile = path.suffix == ".shp"
    settings: dict[str, object] = {"driver": "GPKG", "layer": output.name}
    if shapefile:
        settings = {"driver": "ESRI Shapefile", "encoding": "utf-8"}
    kind = GEOMETRY_TYPES[output.kind or ""]
    if hasattr(geopandas, "list_layers"):  # From version 1, geopandas writes through pyogrio.
        settings["geometry_type"] = kind
    else:
        types = {
            name: SHAPEFILE_TYPES.get(field_type) or f"str:{output.width(name) if shapefile else 0}"
            for name, field_type in output.fields.items()
        }
        settings["schema"] = {"geometry": kind, "properties": types}
    parts = in_parts(output, progress)
    with_sqlite = geopackage.worth_filling(output, path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A missing CRS or an empty layer is no fault here.
            first = output.emptied() if with_sqlite else next(parts)
            output_frame(first).to_file(path, index=False, **settings)
            if with_sqlite:
                geopackage.fill_layer(path, output.name, parts)
            for part in parts:
                output_frame(part).to_file(path, index=False, mode="a", **settings)
    except (RuntimeError, ValueError, sqlite3.Error) as error:
        raise OSError(f"{path.name}: {error}") from error
    save_style(output, path, output.name)
