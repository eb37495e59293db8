"""Save PathSight's temporary layers to a GeoPackage beside the project file.

QGIS does not store the features of temporary layers, so a plan's results would be lost when the
project is closed. `runs.py` offers to save them whenever the project is saved.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayerFeatureSource,
)

from ..core.common.progress import Progress
from ..core.results.writing.staging import Staging
from ..plugin.layers.open_layers import file_of
from ..plugin.layers.run_layers import COPY_PROPERTY, TABLE_PROPERTY
from ..plugin.layers.writers import layer_writer


class LayerCopy(NamedTuple):
    """A snapshot of a layer that a background thread may read."""

    layer_id: str
    table: str
    source: Any
    fields: Any
    kind: Any
    crs: Any


def temporary_layers(inputs: Collection[str]) -> list[Any]:
    """Return the temporary results, and the temporary ones among the layers with these ids."""
    scratch = Path(QgsProcessingUtils.tempFolder())
    return [
        layer
        for layer in QgsProject.instance().mapLayers().values()
        if (layer.customProperty(TABLE_PROPERTY) or layer.id() in inputs)
        and not layer.customProperty(COPY_PROPERTY)
        if layer.providerType() == "memory" or scratch in (file_of(layer) or Path()).parents
        if layer.featureCount() and not layer.isEditable()
    ]


def unused_file(project: Path) -> Path:
    """Return a name for the GeoPackage that no file beside the project has yet."""
    names = (f"{project.stem}_results{'' if n == 1 else n}.gpkg" for n in count(1))
    return next(file for file in map(project.with_name, names) if not file.exists())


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


def write_layers(layers: list[LayerCopy], path: Path, progress: Progress) -> None:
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


def switch_sources(layers: list[LayerCopy], path: Path) -> None:
    """Make the layers read from the GeoPackage. They keep their ids, names and styles."""
    for saved in layers:
        if (layer := QgsProject.instance().mapLayer(saved.layer_id)) is not None:
            style = layer.styleManager().style(layer.styleManager().currentStyle())
            layer.setDataSource(f"{path}|layername={saved.table}", layer.name(), "ogr")
            style.writeToLayer(layer)
            layer.setCrs(saved.crs)
