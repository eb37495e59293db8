"""Write the core's output tables as styled files or memory layers.

A file's suffix decides its format. The core writes CSV files and the rows of long GeoPackage
layers, and QGIS writes all else.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsMemoryProviderUtils, QgsVectorFileWriter
from qgis.PyQt.QtXml import QDomDocument

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.common.progress import Progress
from ...core.formats.results import GEOPACKAGE
from ...core.outputs.files import REPORT, SUMMARY
from ...core.results.job_result import JobResult
from ...core.results.output import Output
from ...core.results.styles.lookup import style_text
from ...core.results.writing import geopackage
from ...core.results.writing.plain_files import (
    fit_shapefile,
    in_parts,
    save_csv,
    save_style,
    save_summary,
    with_stages,
)
from ...core.results.writing.staging import Staging
from .crs import crs_of
from .features import GEOMETRY_TYPES, output_features, output_fields
from .open_layers import LayerStaging

FIXED_WIDTH = (".shp", ".dbf", ".tab", ".mif")


def fill(sink: Any, output: Output, fields: Any, progress: Progress) -> None:
    """Add an output's rows to a feature sink, a file writer or a data provider."""
    for row, feature in enumerate(
        progress.through(output_features(output, fields), len(output)), 1
    ):
        if not sink.addFeature(feature):
            raise OSError(tr("{}, row {}: {}", output.name, row, sink.lastError()))


def driver_for(path: Path) -> str:
    driver = QgsVectorFileWriter.driverForExtension(path.suffix.lower().replace(".dbf", ".shp"))
    if not driver:
        raise InputError(
            tr(
                "{}: QGIS cannot write this kind of file. Use a name that ends in .gpkg, .shp or "
                ".csv.",
                path,
            )
        )
    return str(driver)


def layer_writer(
    path: Path, layer: str, fields: Any, kind: Any, crs: Any, layer_options: Iterable[str] = ()
) -> Any:
    """Return a writer for a new file, or for a layer in an existing one. Delete it to close it."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver_for(path)
    options.fileEncoding = "UTF-8"
    options.layerName = layer
    options.layerOptions = list(layer_options)
    if path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    return QgsVectorFileWriter.create(
        str(path), fields, kind, crs, QgsCoordinateTransformContext(), options
    )


def write_file(output: Output, path: Path, layer: str, progress: Progress) -> None:
    """Write an output and its style to a new file, or as a layer of an existing GeoPackage."""
    if path.suffix.lower() == ".csv":
        save_csv(output, path, progress)
        return
    fixed_width = path.suffix.lower() in FIXED_WIDTH
    output = fit_shapefile(output, path, progress) if fixed_width else output
    path = path.with_suffix(".shp") if path.suffix.lower() == ".dbf" else path
    fields = output_fields(output, fixed_width)
    kind = GEOMETRY_TYPES[output.kind]
    with_sqlite = geopackage.worth_filling(output, path)
    writer = layer_writer(path, layer, fields, kind, crs_of(output.crs))
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise OSError(writer.errorMessage())
        if not with_sqlite:
            fill(writer, output, fields, progress)
    finally:
        del writer  # closes the file
    try:
        if with_sqlite:
            geopackage.fill_layer(path, layer, in_parts(output, progress))
    except sqlite3.Error as error:
        raise OSError(f"{path.name}: {error}") from error
    save_style(output, path, layer)


def file_in(folder: Path, output: Output) -> Path:
    """Return an output's file in a folder: a shapefile, or a CSV file if it has no geometry."""
    return folder / f"{output.name}.{'shp' if output.kind else 'csv'}"


def write_shapefiles(
    outputs: Iterable[Output], folder: Path, staging: Staging, progress: Progress
) -> None:
    for output, stage in with_stages(outputs, progress):
        path = staging.path_for(file_in(folder, output))
        write_file(output, path, output.name, stage)


def write_results(
    result: JobResult, folder: Path, form: str | None, staging: Staging, progress: Progress
) -> dict[str, str]:
    """Stage a results folder without its record, as the command line would. Return its tables."""
    package = None
    tables = {}
    form = form if any(output.kind for output in result.outputs) else "csv"
    for output, stage in with_stages(
        sorted(result.outputs, key=lambda own: not own.kind), progress
    ):
        if form in ("csv", "shp") or output.spec.csv_only:
            file = file_in(folder, output) if form == "shp" else folder / f"{output.name}.csv"
            write_file(output, staging.path_for(file), output.name, stage)
            tables[output.name] = str(file)
            continue
        try:
            if package is None:
                package = staging.path_for(folder / GEOPACKAGE)
                if (folder / GEOPACKAGE).exists():  # It keeps its other layers.
                    geopackage.copy_database(folder / GEOPACKAGE, package)
            if output.kind:
                write_file(output, package, output.name, stage)
            else:
                geopackage.save_table(package, output, stage)
        except sqlite3.Error as error:
            raise OSError(f"{GEOPACKAGE}: {error}") from error
        tables[output.name] = f"{folder / GEOPACKAGE}|layername={output.name}"
    for name, write in result.files.items():
        write(staging.path_for(folder / name))
    save_summary(result, staging.path_for(folder / SUMMARY.name))
    if result.report:
        staging.path_for(folder / REPORT.name).write_text(result.report, encoding="utf-8")
    return tables


def write_folder(result: JobResult, folder: Path, progress: Progress) -> None:
    """Write all of a result as shapefiles, with its report."""
    with LayerStaging() as staging:
        write_shapefiles(result.outputs, folder, staging, progress)
        if result.report:
            staging.path_for(folder / "report.html").write_text(result.report, encoding="utf-8")


def apply_style(layer: Any, output: Output) -> None:
    if output.kind and not output.crs:  # QGIS 3.22 takes a temporary layer with none for WGS 84
        layer.setCrs(crs_of(None))
    if style := style_text(output):
        document = QDomDocument()
        document.setContent(style)
        layer.importNamedStyle(document)


def memory_layer(output: Output, name: str) -> Any:
    fields = output_fields(output)
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        name, fields, GEOMETRY_TYPES[output.kind], crs_of(output.crs)
    )
    fill(layer.dataProvider(), output, fields, Progress())
    layer.updateExtents()
    apply_style(layer, output)
    return layer
