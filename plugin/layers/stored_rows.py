"""Keep a small temporary layer as plain values, so that a project can store it with a run."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsMemoryProviderUtils, QgsWkbTypes

from ...core.results.output import Output
from ...core.tables.table import as_text
from .crs import crs_of, crs_text
from .features import output_fields, python_value

MOST_ROWS = 5000


def stored_rows(source: Any) -> dict[str, Any]:
    """Return the entry `copy` of a reference to an input.

    Each row ends with its geometry as WKT.
    """
    if not 0 < source.featureCount() <= MOST_ROWS:
        return {}
    rows = [
        [*(as_text(python_value(cell)) for cell in row.attributes()), row.geometry().asWkt()]
        for row in source.getFeatures()
    ]
    return {
        "copy": {
            "fields": source.fields().names(),
            "crs": crs_text(source.sourceCrs()),
            "rows": rows,
        }
    }


def layer_of_rows(copy: dict[str, Any], name: str) -> Any:
    fields = output_fields(Output("", dict.fromkeys(copy["fields"], str)))
    shapes = [QgsGeometry.fromWkt(row[-1]) for row in copy["rows"]]
    kind = next((own.wkbType() for own in shapes if not own.isNull()), QgsWkbTypes.Type.NoGeometry)
    layer = QgsMemoryProviderUtils.createMemoryLayer(name, fields, kind, crs_of(copy["crs"]))
    for row, shape in zip(copy["rows"], shapes):
        feature = QgsFeature(fields)
        feature.setAttributes(row[:-1])
        feature.setGeometry(shape)
        layer.dataProvider().addFeature(feature)
    return layer
