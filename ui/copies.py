"""Working copies: temporary layers that show a layout while the user edits it.

Edits never change a run's output layers. Those are hidden, and copies of the sensors, the link
status and the path status are shown instead and updated after each edit. The copy of the sensors
can also be edited with QGIS's own tools: see `plan/layer_edits.py`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProject

from ..core.common.language import later, tr
from ..core.common.progress import Progress
from ..core.jobs.describing import finished_sensors
from ..core.results.output import Output
from ..core.results.tables import plan_tables as tables
from ..core.study.draft import Draft
from ..core.study.notes import NOTE
from ..plugin.layers.run_layers import COPY_PROPERTY
from ..plugin.layers.writers import fill, memory_layer
from .groups import MAX_VISIBLE_PATHS, place
from .stored import PlanRecord, RunRecord

TITLES = {
    "path_status": later("Path status (working copy)"),
    "link_status": later("Link status (working copy)"),
    "sensors": later("Sensors (working copy)"),
}
DAY_TITLES = {
    "day_sensors": later("Cameras on day {} only"),
    "day_moves": later("Moves before day {}"),
}


def _output(table: str, draft: Draft) -> Output:
    study, recount = draft.study, draft.recount
    if table == "sensors":
        sensors = tables.sensors_table(study, recount, draft.sensors)
        if draft.days:
            return finished_sensors(sensors, study, draft.sensors, draft.plan)[0]
        tables.finished(sensors, study, draft.sensors)
        return sensors if NOTE in sensors.fields else sensors.add(NOTE, None)
    return (tables.link_status_table if table == "link_status" else tables.path_status_table)(
        study, recount
    )


def _switch(layer_id: str, is_on: bool) -> None:
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is not None:
        node.setItemVisibilityChecked(is_on)
        node.setExpanded(is_on)


def hide_layers(record: PlanRecord) -> None:
    """Hide the output layers, which show the layout as it was before the edits."""
    for table in (*TITLES, "stretches", "camera_moves"):
        _switch(record.layers.get(table, ""), False)


def drop_copies(record: RunRecord) -> None:
    project = QgsProject.instance()
    ids = list(record.copies.values())
    record.copies = {}
    project.removeMapLayers(
        [layer_id for layer_id in ids if project.mapLayer(layer_id) is not None]
    )


def add_copy(record: RunRecord, table: str, layer: Any, visible: bool = True) -> None:
    """Add a temporary layer to a run's group, as the working copy of one of its tables."""
    layer.setReadOnly(True)
    layer.setCustomProperty(COPY_PROPERTY, "yes")
    layer.setCustomProperty("skipMemoryLayersCheck", 1)  # the panel can make it again
    QgsProject.instance().addMapLayer(layer, False)
    record.copies[table] = layer.id()
    place(layer, table, record.key, record.title, visible)


def _change(layer: Any, rows: Any, columns: dict[str, list[Any]]) -> None:
    """Set the values of some fields in some rows of a layer."""
    field_indexes = [layer.fields().indexOf(name) for name in columns]
    ids = sorted(layer.allFeatureIds())
    changes = {
        ids[row]: dict(zip(field_indexes, values)) for row, *values in zip(rows, *columns.values())
    }
    layer.dataProvider().changeAttributeValues(changes)


def update_copies(record: PlanRecord, draft: Draft, rows: list[int] | None) -> None:
    """Create the working copies, or update them to match the draft.

    `rows` are the rows of the paths that an edit has changed. With None, all rows are written
    again.
    """
    project = QgsProject.instance()
    paths = draft.study.paths
    for table, title in TITLES.items():
        layer = project.mapLayer(record.copies.get(table, ""))
        if table == "path_status" and len(paths.row_ids) > MAX_VISIBLE_PATHS:
            continue
        is_whole = layer is None or rows is None or table == "sensors"
        output = _output(table, draft) if is_whole else None
        if output is not None and (layer is None or layer.fields().names() != list(output.fields)):
            # A copy has other fields if an earlier release made it, or the user has changed them.
            old = layer
            layer = memory_layer(output, tr(title))
            add_copy(record, table, layer, table != "path_status")
            layer.setReadOnly(table != "sensors" or bool(draft.days))
            hide_layers(record)
            if old is not None:
                project.removeMapLayer(old)
        elif output is not None:
            layer.removeSelection()
            layer.dataProvider().truncate()
            fill(layer.dataProvider(), output, layer.fields(), Progress())
            layer.updateExtents()
            layer.dataChanged.emit()  # for an open attribute table, and for QGIS's editing tools
        elif table == "link_status":
            shares = _output(table, draft).columns["ident_pct"]
            _change(layer, range(len(shares)), {"ident_pct": shares})
        else:
            _change(
                layer,
                rows,
                tables.status_columns(draft.recount, paths.path_of_row[np.array(rows, int)]),
            )
        layer.triggerRepaint()


def update_day(record: PlanRecord, draft: Draft) -> None:
    """Show `record.day` in layers of its own, or with 0 show the layer of all days again.

    A filter on that layer would not do, since the next step would then get only one day.
    """
    project = QgsProject.instance()
    old = [record.copies.pop(table, "") for table in DAY_TITLES]
    _switch(record.copies.get("sensors") or record.layers.get("sensors", ""), not record.day)
    if record.day:
        sensors = tables.sensors_table(draft.study, draft.recount, draft.sensors)
        outputs = finished_sensors(sensors, draft.study, draft.sensors, draft.plan)
        for (table, title), output in zip(DAY_TITLES.items(), outputs):
            rows = [row for row, day in enumerate(output.columns["day"]) if day == record.day]
            if rows:
                add_copy(record, table, memory_layer(output.take(rows), tr(title, record.day)))
    project.removeMapLayers(
        [layer_id for layer_id in old if project.mapLayer(layer_id) is not None]
    )
