"""What all runs in the panel have in common: a stored record, and layers in the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject

from . import names
from .stored import RunRecord, parameters_of


class RunSession:
    record: RunRecord

    @property
    def summary(self) -> dict[str, Any]:
        return self.record.summary

    @property
    def name(self) -> str:
        """The name of the run's plan."""
        return self.record.options.get(names.OPTION) or names.default_name(self.record.title)

    def dialog_parameters(self) -> dict[str, Any]:
        """Return the run's parameters for a dialog, and select the features that it used again."""
        parameters = parameters_of(self.record, whole=True)
        for name, reference in self.record.inputs.items():
            layer = QgsProject.instance().mapLayer(reference.get("layer", ""))
            if layer is not None and "features" in reference:
                layer.selectByIds(reference["features"])
                parameters[name] = QgsProcessingFeatureSourceDefinition(layer.id(), True)
        return parameters

    def lost_inputs(self) -> list[str]:
        """Return the parameters that a dialog cannot get as the run had them."""

        def lost(reference: dict[str, Any]) -> bool:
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
        project = QgsProject.instance()
        ids = (self.record.copies, self.record.layers)
        return next(
            (
                layer
                for by_table in ids
                if (layer := project.mapLayer(by_table.get(table, ""))) is not None
            ),
            None,
        )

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
