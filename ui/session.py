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
from ..core.results.output import Output, Result
from ..core.results.plan_tables import (
    path_status_table,
    sensors_table,
    status_columns,
    with_next_id,
)
from ..core.study.study import Study
from ..plugin.open_layers import LayerStaging, layers_on, require_free
from ..plugin.writers import fill, memory_layer, write_file, write_folder

TABLES = ("path_status", "sensors")  # from the bottom up


def _same_source(address: str, source: str) -> bool:
    """A file's name may be spelled with either slash, and a layer may add its table's name."""
    (file, _, table), (own_file, _, own_table) = address.partition("|"), source.partition("|")
    return bool(file) and Path(file) == Path(own_file) and table in ("", own_table)


class Session:
    """Edits go to working copies of the layers, so the run's own outputs stay as they were."""

    def __init__(self, study: Study, result: Result, addresses: dict[str, str]) -> None:
        self.draft, self.summary, self.curve = (
            Draft(study, result.ranked),
            result.summary,
            result.curve,
        )
        self._result: Result | None = None if result.summary["cancelled"] else result
        self.errors = result.errors
        self._addresses = dict(addresses)
        self._copies: dict[str, str] = {}

    def layer(self, table: str) -> Any:
        """Return the project's layer that shows a table of this plan, if there is one."""
        project, address = QgsProject.instance(), self._addresses.get(table, "")
        found = (
            layer for layer in project.mapLayers().values() if _same_source(address, layer.source())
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
            self._sensors(),
        )
        for output, title in zip(outputs, (tr("Path status (editing)"), tr("Sensors (editing)"))):
            layer = memory_layer(output, title)
            layer.setReadOnly(True)
            self._show(output.name, layer)
            self._copies[output.name] = layer.id()

    def _sensors(self) -> Output:
        draft = self.draft
        return with_next_id(sensors_table(draft.study, draft.recount, draft.sensors), draft.study)

    def _drop_copies(self) -> None:
        project = QgsProject.instance()
        project.removeMapLayers([name for name in self._copies.values() if project.mapLayer(name)])
        self._copies = {}

    def toggle(self, site: int) -> None:
        self.start_editing()
        draft, study = self.draft, self.draft.study
        rows = draft.toggle(site)
        self._result, self.curve, self.errors = None, [], {}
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
            self._sensors(),
            sensors.fields(),
            Progress(),
        )
        for layer in (paths, sensors):
            layer.triggerRepaint()

    def result(self) -> Result:
        """Return all tables of the layout as it is now."""
        if self._result is None:
            self._result = assess(self.draft.study, np.sort(self.draft.sensors))
            self.summary, self.curve = self._result.summary, self._result.curve
        return self._result

    def save_layers(self, path: Path) -> None:
        """Write the layout to a new GeoPackage, and go on with its layers."""
        require_free(path)
        with LayerStaging() as staging:
            staged = staging.path_for(path)
            for output in self.result().outputs:
                write_file(output, staged, output.name, Progress())
        self._drop_copies()
        for table in TABLES:
            source = f"{path}|layername={table}"
            shown = [layer for layer in layers_on([path]) if layer.source() == source]
            QgsProject.instance().removeMapLayers([layer.id() for layer in shown])
            self._show(table, QgsVectorLayer(source, f"{path.stem} {table}", "ogr"))

    def export(self, folder: Path, progress: Progress) -> None:
        write_folder(self.result(), folder, progress)
