"""The plan that the panel shows, and its layers in the project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProject, QgsVectorLayer

from ..core.analysis.draft import Draft
from ..core.common.language import tr
from ..core.common.progress import Progress
from ..core.jobs.layouts import assess, summarise
from ..core.model.plan import Plan
from ..core.results.output import Result
from ..core.results.plan_tables import path_status_table, sensors_table, status_columns
from ..core.results.staging import Staging
from ..core.study.study import Study
from ..plugin.writers import fill, memory_layer, write_file, write_shapefiles

TABLES = ("path_status", "sensors")  # from the bottom up


class Session:
    """Edits go to working copies of the layers, so the run's own outputs stay as they were."""

    def __init__(self, study: Study, result: Result, addresses: dict[str, str]) -> None:
        self.draft, self.summary, self.curve = (
            Draft(study, result.ranked),
            result.summary,
            result.curve,
        )
        self._result: Result | None = None if result.summary["cancelled"] else result
        self._addresses = dict(addresses)
        self._copies: dict[str, str] = {}

    def layer(self, table: str) -> Any:
        """Return the project's layer that shows a table of this plan, if there is one."""
        project, address = QgsProject.instance(), self._addresses.get(table, "")
        found = (
            layer
            for layer in project.mapLayers().values()
            if address in (layer.source(), layer.source().partition("|")[0])
        )
        return project.mapLayer(address) or next(found, None)

    def _show(self, table: str, layer: Any) -> None:
        project, before = QgsProject.instance(), self.layer(table)
        if before is not None and (node := project.layerTreeRoot().findLayer(before)):
            node.setItemVisibilityChecked(False)
        self._addresses[table] = layer.id()
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer)

    def _has_copies(self) -> bool:
        return bool(self._copies) and all(
            map(QgsProject.instance().mapLayer, self._copies.values())
        )

    def start_editing(self) -> None:
        if self._has_copies():
            return
        self._drop_copies()
        study = self.draft.study
        outputs = (
            path_status_table(study, self.draft.recount),
            sensors_table(study, self.draft.recount, self.draft.sensors),
        )
        for output, title in zip(outputs, (tr("Path status (editing)"), tr("Sensors (editing)"))):
            layer = memory_layer(output, title)
            layer.setReadOnly(True)
            self._show(output.name, layer)
            self._copies[output.name] = layer.id()

    def _drop_copies(self) -> None:
        project = QgsProject.instance()
        project.removeMapLayers([name for name in self._copies.values() if project.mapLayer(name)])
        self._copies = {}

    def toggle(self, site: int) -> None:
        self.start_editing()
        draft, study = self.draft, self.draft.study
        rows = draft.toggle(site)
        self._result, self.curve = None, []
        self.summary = summarise(study, Plan(draft.sensors, draft.recount), None)

        paths, sensors = map(self.layer, TABLES)
        columns = status_columns(draft.recount, study.paths.path_of_row[np.array(rows, int)])
        places = [paths.fields().indexOf(name) for name in columns]
        changes = {
            row + 1: dict(zip(places, values)) for row, *values in zip(rows, *columns.values())
        }
        paths.dataProvider().changeAttributeValues(changes)  # a memory layer numbers from 1
        sensors.removeSelection()
        sensors.dataProvider().truncate()
        fill(
            sensors.dataProvider(),
            sensors_table(study, draft.recount, draft.sensors),
            sensors.fields(),
            Progress(),
        )
        for layer in (paths, sensors):
            layer.triggerRepaint()

    def result(self) -> Result:
        """Return all tables of the layout as it is now."""
        if self._result is None:
            self._result = assess(self.draft.study, np.sort(self.draft.sensors))
            self.curve = self._result.curve
        return self._result

    def save_layers(self, path: Path) -> None:
        """Write the layout to a new GeoPackage, and go on with its layers."""
        with Staging() as staging:
            staged = staging.path_for(path)
            for output in self.result().outputs:
                write_file(output, staged, output.name, Progress())
        self._drop_copies()
        for table in TABLES:
            self._show(
                table, QgsVectorLayer(f"{path}|layername={table}", f"{path.stem} {table}", "ogr")
            )

    def export(self, folder: Path, progress: Progress) -> None:
        result = self.result()
        with Staging() as staging:
            write_shapefiles(result.outputs, folder, staging, progress)
            if result.report:
                staging.path_for(folder / "report.html").write_text(result.report, encoding="utf-8")
