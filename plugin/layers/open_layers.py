"""Replace files that are open as layers in the project.

An open layer would go on showing the old file, and on Windows it would prevent the replacement. So
such layers are closed before their files are replaced, and then opened again with their styles.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QUrl

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.results.writing.staging import Staging
from ...core.results.writing.targets import family, require_replaceable
from ..main_thread import on_main_thread


def file_of(layer: Any) -> Path | None:
    if layer.providerType() not in ("ogr", "delimitedtext"):
        return None
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts.get("path") or QUrl(layer.source()).toLocalFile())


def is_temporary(path: Path) -> bool:
    """Tell whether a file is in Processing's folder, which QGIS empties when it closes."""
    return Path(QgsProcessingUtils.tempFolder()) in path.parents


def address_of(layer: Any) -> str | None:
    """Return a layer's file as the core names it, or None if it has none."""
    file = file_of(layer)
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    name = (
        parts.get("layerName")
        if file and file.suffix.lower() not in (".shp", ".csv", ".geojson")
        else None
    )
    return f"{file}{f'|layername={name}' if name else ''}" if file else None


def layers_on(targets: Iterable[Path]) -> list[Any]:
    """Return the project's vector layers that read any of these files or their companion files."""
    files = {file.resolve() for target in targets for file in family(target)}
    return [
        layer
        for layer in QgsProject.instance().mapLayers().values()
        if isinstance(layer, QgsVectorLayer)
        and (file := file_of(layer))
        and file.resolve() in files
    ]


def require_not_in_use(target: Path) -> None:
    """Refuse a file that another program has open, or that has unsaved edits in this project."""
    layers = layers_on([target])
    for layer in layers:
        if layer.isEditable():
            raise InputError(
                tr(
                    "{}: stop editing the layer {!r} first. The file cannot be replaced while that "
                    "layer is in edit mode.",
                    target,
                    layer.name(),
                )
            )
    require_replaceable(target, ours=bool(layers))


class LayerStaging(Staging):
    """Closes the project's layers on the old files, and opens them on the new ones."""

    def __init__(self) -> None:
        super().__init__()
        self._closed: list[tuple[str, str, str, Any]] = []

    def commit(self) -> None:
        if not any(file.exists() for target in self.targets for file in family(target)):
            super().commit()
            return
        on_main_thread(self._close)
        try:
            super().commit()
        finally:
            on_main_thread(self._reopen)

    def _close(self) -> None:
        for layer in layers_on(self.targets):
            if not layer.isEditable():
                style = layer.styleManager().style(layer.styleManager().currentStyle())
                self._closed.append((layer.id(), layer.source(), layer.providerType(), style))
                layer.removeSelection()
                layer.dataProvider().reloadData()  # drops its pooled connections
                layer.setDataSource("NoGeometry", layer.name(), "memory")
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _reopen(self) -> None:
        for layer_id, source, provider, style in self._closed:
            if (layer := QgsProject.instance().mapLayer(layer_id)) is not None:
                layer.setDataSource(source, layer.name(), provider)
                style.writeToLayer(layer)
                layer.triggerRepaint()
