"""What all runs in the panel have in common: a stored record, and layers in the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject

from .stored import RunRecord


class RunSession:
    record: RunRecord

    @property
    def summary(self) -> dict[str, Any]:
        return self.record.summary

    @property
    def edited(self) -> bool:
        """Whether it holds edits that would be lost with it."""
        return False

    def headline(self) -> str:
        """Return the run's title and main figures, as HTML."""
        raise NotImplementedError

    def layer(self, table: str) -> Any:
        """Return the project's layer that shows a table of this run as it is now, if any does."""
        project, ids = QgsProject.instance(), (self.record.copies, self.record.layers)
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
