"""Put a survey's view or answer on the map, and switch its other layers off.

An answer is drawn in temporary layers of the run's group, which the next answer replaces.
"""

from __future__ import annotations

import uuid
from collections.abc import Collection, Mapping
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMemoryProviderUtils,
    QgsProject,
    QgsWkbTypes,
)

from ...core.common.language import tr
from ...plugin.layers.run_layers import COPY_PROPERTY
from ..copies import add_copy
from ..groups import new_title, place, show_only
from ..stored import RunRecord

ROADS = "roads"  # the table of the grey lines that show where the user can click
ROAD_SYMBOL = {"color": "#b4bcc6", "width": "0.2"}
AREA_SYMBOL = {"color": "170,40,150,18", "outline_color": "170,40,150", "outline_width": "0.5"}


def _node(layer_id: str) -> Any:
    return QgsProject.instance().layerTreeRoot().findLayer(layer_id)


def visible_tables(record: RunRecord) -> list[str]:
    """Return the run's own tables whose layers are switched on."""
    nodes = {table: _node(layer_id) for table, layer_id in record.layers.items()}
    return [t for t, node in nodes.items() if node is not None and node.itemVisibilityChecked()]


def switch_on(layer: Any) -> None:
    if layer is not None and (node := _node(layer.id())) is not None:
        node.setItemVisibilityChecked(True)


def area_layer(polygons: list[Any], crs: Any) -> Any:
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        tr("Area"), QgsFields(), QgsWkbTypes.Type.MultiPolygon, crs
    )
    for polygon in polygons:
        feature = QgsFeature()
        feature.setGeometry(polygon)
        layer.dataProvider().addFeature(feature)
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(AREA_SYMBOL))
    return layer


def add_roads(record: RunRecord) -> None:
    """Add the links that have traffic as grey lines, since the map may have no other roads."""
    links = QgsProject.instance().mapLayer(record.layers.get("link_flows", ""))
    if links is not None and links.isSpatial() and links.featureCount() > 0:
        roads = links.materialize(QgsFeatureRequest().setNoAttributes())
        roads.setName(tr("Roads"))
        roads.renderer().setSymbol(QgsLineSymbol.createSimple(ROAD_SYMBOL))
        add_copy(record, ROADS, roads)


def show_tables(
    record: RunRecord, tables: Collection[str], answer: Mapping[str, Any] | None = None
) -> None:
    """Show some of the run's own tables, and the layers of an answer, which stand in for them."""
    project = QgsProject.instance()
    answer = answer or {}
    earlier = record.copies
    record.copies = {}
    roads = project.mapLayer(earlier.get(ROADS, ""))
    if "link_flows" not in (*tables, *answer):
        if roads is not None and roads.featureCount():
            record.copies[ROADS] = earlier.pop(ROADS)
        else:
            add_roads(record)
    for table, layer in answer.items():
        add_copy(record, table, layer)
    # The old layers go last, because a run that has no layers leaves the panel.
    project.removeMapLayers([old for old in earlier.values() if project.mapLayer(old) is not None])
    for table, layer_id in record.layers.items():
        if (node := _node(layer_id)) is not None:
            node.setItemVisibilityChecked(table in tables and table not in answer)
            node.setExpanded(node.itemVisibilityChecked())


def keep_answer(record: RunRecord, main_table: str) -> None:
    """Move the layers of the answer into a group of their own, named after the main one."""
    main = QgsProject.instance().mapLayer(record.copies[main_table])
    if main is None:
        return
    key = uuid.uuid4().hex
    title = new_title(main.name(), None, [record.title])
    for table in list(record.copies):
        if (layer := QgsProject.instance().mapLayer(record.copies.pop(table))) is not None:
            layer.removeCustomProperty(COPY_PROPERTY)
            layer.removeCustomProperty("skipMemoryLayersCheck")
            layer.setReadOnly(False)
            place(layer, table, key, title, True)
    show_only(key)
