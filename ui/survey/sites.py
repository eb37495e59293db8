"""The trips between sensors in one period or of one class, added up from a run's own layers."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ...core.geometry.shape import LINE
from ...core.results.output import Output
from ...plugin.layers.crs import crs_text


def site_matrix_within(
    matrix: Any, detail: Any, period: str | None, vehicle_class: str | None
) -> Output:
    """Return `site_matrix` for some rows of the layer `detail`, with the lines of `matrix`."""
    trips: Counter[tuple[str, str]] = Counter()
    for row in detail.getFeatures():
        if period in (None, row["start"]) and vehicle_class in (None, row["class"]):
            trips[row["from_id"], row["to_id"]] += row["trips"]
    rows = [(*pair, count) for pair, count in trips.items()]
    output = Output.of("site_matrix", ("from_id", "to_id", "trips"), rows)
    if matrix.isSpatial():
        lines = {
            (row["from_id"], row["to_id"]): bytes(row.geometry().asWkb())
            for row in matrix.getFeatures()
        }
        output.kind = LINE
        output.crs = crs_text(matrix.crs())
        output.geometries = lambda: map(lines.get, trips)
    return output
