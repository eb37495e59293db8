"""What all runs in the panel have in common: a stored record, and layers in the project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer

from ..core.common.language import tr
from ..core.outputs.registry import TABLES
from ..plugin.layers.stored_rows import layer_of_rows
from . import names
from .groups import VISIBLE_TABLES, place, rename_group
from .stored import RunRecord, parameters_of


class RunSession:
    record: RunRecord

    @property
    def summary(self) -> dict[str, Any]:
        return self.record.summary

    @property
    def name(self) -> str:
        record = self.record
        return record.options.get(names.OPTION) or names.default_name(
            record.title, record.algorithm
        )

    def show_name(self) -> None:
        rename_group(self.record.key, self.record.title, self.name)

    def has(self, table: str) -> bool:
        """Tell whether the run has a table, in the project or in its results folder."""
        file = self.record.files.get(table, "").partition("|")[0]
        is_loaded = QgsProject.instance().mapLayer(self.record.layers.get(table, "")) is not None
        return is_loaded or (bool(file) and Path(file).is_file())

    def own(self, table: str, visible: bool = False) -> Any:
        """Return the layer to which the run wrote a table.

        One of its folder is loaded if needed.
        """
        record = self.record
        project = QgsProject.instance()
        layer = project.mapLayer(record.layers.get(table, ""))
        if layer is None and self.has(table):
            layer = QgsVectorLayer(record.files[table], tr(TABLES[table].label), "ogr")
            if not layer.isValid():
                return None
            project.addMapLayer(layer, False)
            record.layers[table] = layer.id()
            place(layer, table, record.key, record.title, visible)
            self.show_name()
        return layer

    def load_first_layers(self) -> None:
        """Load the few tables of the results folder that the panel starts with."""
        tables = [
            name for name in self.record.files if name in TABLES and name not in self.record.layers
        ]
        for table in [name for name in tables if name in VISIBLE_TABLES] or tables[:1]:
            self.own(table, True)

    def dialog_parameters(self) -> dict[str, Any]:
        """Return the run's parameters for a dialog, and select the features that it used again."""
        parameters = parameters_of(self.record, whole=True)
        for name, reference in self.record.inputs.items():
            layer = QgsProject.instance().mapLayer(reference.get("layer", ""))
            if "copy" in reference and (layer is None or not layer.featureCount()):
                layer = layer_of_rows(
                    reference["copy"], tr("{}: input {}", self.name, name.lower())
                )
                QgsProject.instance().addMapLayer(layer, False)
                place(layer, "", self.record.key, self.record.title, False)
                parameters[name] = reference["layer"] = layer.id()
            elif layer is not None and "features" in reference:
                layer.selectByIds(reference["features"])
                parameters[name] = QgsProcessingFeatureSourceDefinition(layer.id(), True)
        return parameters

    def lost_inputs(self) -> list[str]:
        """Return the parameters that a dialog cannot get as the run had them."""

        def lost(reference: dict[str, Any]) -> bool:
            if "copy" in reference:
                return False
            if "file" in reference:
                return "features" in reference
            layer = QgsProject.instance().mapLayer(reference.get("layer", ""))
            return layer is None or (layer.providerType() == "memory" and not layer.featureCount())

        inputs = self.record.inputs
        return [n for n, given in inputs.items() if any(map(lost, given.get("list", [given])))]

    @property
    def edited(self) -> bool:
        """Whether it holds edits that would be lost with it."""
        return False

    def headline(self) -> str:
        """Return the run's title and main figures, as HTML."""
        raise NotImplementedError

    def layer(self, table: str) -> Any:
        """Return the project's layer that shows a table of this run as it is now, if any does."""
        copy = QgsProject.instance().mapLayer(self.record.copies.get(table, ""))
        return self.own(table) if copy is None else copy

    @property
    def removed(self) -> bool:
        """Whether the run had layers and the user has removed them all."""
        ids = [*self.record.layers.values(), *self.record.copies.values()]
        return bool(ids) and all(
            QgsProject.instance().mapLayer(layer_id) is None for layer_id in ids
        )

    def placed(self, table: str) -> None:
        """Act on a table of the run whose layer has just been put into the run's group."""

    def release_memory(self) -> None:
        """Drop what can be computed again, because the panel no longer shows this run."""
