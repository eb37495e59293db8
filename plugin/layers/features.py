"""Convert QGIS features to a core table, and a core output table to features.

The differences between QGIS versions in field types and NULL values are handled here.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any

from qgis.core import Qgis, QgsFeature, QgsField, QgsFields, QgsGeometry, QgsWkbTypes
from qgis.PyQt import QtCore

from ...core.common.limits import require_within
from ...core.common.progress import Progress
from ...core.geometry.wkb import parse_wkb
from ...core.results.output import Output
from ...core.tables.table import Shapes, Table, flat

GEOMETRY_TYPES = {
    None: QgsWkbTypes.Type.NoGeometry,
    "point": QgsWkbTypes.Type.Point,
    "line": QgsWkbTypes.Type.LineString,
    "area": QgsWkbTypes.Type.MultiPolygon,
}
if Qgis.QGIS_VERSION_INT >= 33800:
    _TYPES = QtCore.QMetaType.Type
    FIELD_TYPES = {str: _TYPES.QString, int: _TYPES.LongLong, float: _TYPES.Double}
else:
    _TYPES = QtCore.QVariant.Type
    FIELD_TYPES = {str: _TYPES.String, int: _TYPES.LongLong, float: _TYPES.Double}


def python_value(value: Any) -> Any:
    """Return an attribute as a Python value. NULL, a QVariant under Qt 5, becomes None."""
    if value is None or isinstance(value, (str, int, float)):
        return value
    if isinstance(value, (QtCore.QDateTime, QtCore.QDate, QtCore.QTime)):
        return value.toString(QtCore.Qt.DateFormat.ISODateWithMs)
    if isinstance(value, (list, dict)):
        return flat(value)
    return None if isinstance(value, QtCore.QVariant) else str(value)


def feature_table(
    name: str,
    fields: Any,
    features: Iterable[Any],
    progress: Progress,
    by_id: bool = False,
    count: int = 0,
) -> Table:
    """Read features into a core table.

    With `by_id`, messages cite feature ids instead of row numbers, which is needed when the
    features are only some of a layer's rows. `count` is their approximate number, for the progress
    bar.
    """
    records: list[list[Any]] = []
    shapes: Shapes = []
    ids = []
    for feature in progress.through(features, count):
        require_within(name, "rows", len(records))
        records.append([python_value(value) for value in feature.attributes()])
        ids.append(feature.id())
        geometry = feature.geometry()
        if QgsWkbTypes.isCurvedType(geometry.wkbType()):
            geometry.convertToStraightSegment()
        try:
            shapes.append(None if geometry.isEmpty() else parse_wkb(bytes(geometry.asWkb())))
        except ValueError:  # a surface or a solid is treated as no geometry
            shapes.append(None)
    return Table.of(name, fields.names(), records, rows=ids if by_id else (), shapes=shapes)


def output_fields(output: Output, fixed_width: bool = False) -> Any:
    """Return an output's QGIS fields. Formats such as the shapefile need `fixed_width`."""
    fields = QgsFields()
    for name, kind in output.fields.items():
        field = QgsField(name, FIELD_TYPES[kind])
        if fixed_width:
            field.setLength(output.width(name) if kind is str else 18 if kind is int else 24)
            field.setPrecision(9 if kind is float else 0)
        fields.append(field)
    return fields


def geometry_of(wkb: bytes | None) -> Any:
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry


def output_features(output: Output, fields: Any) -> Iterator[Any]:
    for row, wkb in zip(output.rows(), output.geometries() if output.geometries else repeat(None)):
        feature = QgsFeature(fields)
        feature.setAttributes(list(row))
        feature.setGeometry(geometry_of(wkb))
        yield feature
