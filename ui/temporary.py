"""Save PathSight's temporary layers and folders beside the project file.

QGIS does not store the features of temporary layers, so a plan's results would be lost when the
project is closed. `runs.py` offers to save them whenever the project is saved.
"""

from __future__ import annotations

import shutil
from collections.abc import Collection, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsFeatureRequest,
    QgsProject,
    QgsVectorLayerFeatureSource,
)

from ..core.common.errors import WriteError
from ..core.common.language import tr
from ..core.common.progress import Progress
from ..core.results.writing.record import moved_record
from ..core.results.writing.staging import Staging
from ..plugin.layers.open_layers import file_of, is_temporary
from ..plugin.layers.run_layers import COPY_PROPERTY, TABLE_PROPERTY
from ..plugin.layers.writers import layer_writer
from .stored import RunRecord, run_number


class LayerCopy(NamedTuple):
    """A snapshot of a layer that a background thread may read."""

    layer_id: str
    table: str
    source: Any
    fields: Any
    kind: Any
    crs: Any


Folders = Mapping[Path, RunRecord]  # temporary ones, each with the run whose results it holds


def temporary_folders(records: Sequence[RunRecord]) -> Folders:
    files = (
        (Path(own.partition("|")[0]), record) for record in records for own in record.files.values()
    )
    return {file.parent: record for file, record in files if is_temporary(file) and file.exists()}


def temporary_layers(inputs: Collection[str], folders: Folders) -> list[Any]:
    """Return the temporary results outside the `folders`, and the temporary ones of some ids."""
    return [
        layer
        for layer in QgsProject.instance().mapLayers().values()
        if (layer.customProperty(TABLE_PROPERTY) or layer.id() in inputs)
        and not layer.customProperty(COPY_PROPERTY)
        if layer.providerType() == "memory" or is_temporary(file_of(layer) or Path())
        if (file_of(layer) or Path()).parent not in folders
        if layer.featureCount() and not layer.isEditable()
    ]


def unused_file(project: Path) -> Path:
    """Return a name for the GeoPackage that no file beside the project has yet."""
    names = (f"{project.stem}_results{'' if n == 1 else n}.gpkg" for n in count(1))
    return next(
        file
        for file in map(project.with_name, names)
        if not (file.exists() or file.with_suffix("").exists())
    )


def snapshots(layers: list[Any]) -> list[LayerCopy]:
    return [
        LayerCopy(
            layer_id=layer.id(),
            table=f"{layer.customProperty(TABLE_PROPERTY) or 'input'}_{number}",
            source=QgsVectorLayerFeatureSource(layer),
            fields=layer.fields(),
            kind=layer.wkbType(),
            crs=layer.crs(),
        )
        for number, layer in enumerate(layers, 1)
    ]


def _new_place(record: RunRecord, path: Path) -> Path:
    return path.with_suffix("") / f"run-{run_number(record.title)}"


def write_results(
    layers: list[LayerCopy], folders: Folders, path: Path, progress: Progress
) -> None:
    """Write the layers to the GeoPackage `path`, and copy the folders into one of the same name."""
    for folder, record in folders.items():
        try:
            shutil.copytree(folder, _new_place(record, path), dirs_exist_ok=True)
            moved_record(folder, _new_place(record, path))
        except OSError as error:
            raise WriteError(tr("The results cannot be saved: {}", error)) from None
    if layers:
        _write_layers(layers, path, progress)


def _write_layers(layers: list[LayerCopy], path: Path, progress: Progress) -> None:
    with Staging() as staging:
        staged = staging.path_for(path)
        for done, layer in enumerate(layers):
            progress.advance(done / len(layers))
            key = ["FID=row_key"]  # the default, `fid`, could be mistaken for the link id
            writer = layer_writer(staged, layer.table, layer.fields, layer.kind, layer.crs, key)
            try:
                for feature in layer.source.getFeatures(QgsFeatureRequest()):
                    progress.check()
                    if not writer.addFeature(feature):
                        raise OSError(writer.errorMessage())
            finally:
                del writer  # closes the file


def _switch(layer: Any, source: str) -> None:
    """Make a layer read from another file. It keeps its id, name, style and CRS."""
    style = layer.styleManager().style(layer.styleManager().currentStyle())
    crs = layer.crs()
    layer.setDataSource(source, layer.name(), "ogr")
    style.writeToLayer(layer)
    layer.setCrs(crs)


def switch_sources(layers: list[LayerCopy], folders: Folders, path: Path) -> None:
    project = QgsProject.instance()
    for saved in layers:
        if (layer := project.mapLayer(saved.layer_id)) is not None:
            _switch(layer, f"{path}|layername={saved.table}")
    for folder, record in folders.items():
        place = _new_place(record, path)
        record.files = {name: str(place / Path(own).name) for name, own in record.files.items()}
        for layer in project.mapLayers().values():
            if (file := file_of(layer)) and file.parent == folder:
                _switch(layer, str(place / Path(layer.source()).name))
