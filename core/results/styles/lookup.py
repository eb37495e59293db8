"""Find the style of an output table, which its declaration names."""

from __future__ import annotations

import re
from itertools import islice
from typing import Callable

import numpy as np

from ...common.resources import RESOURCES
from ...geometry.wkb import parse_wkb
from ...outputs.registry import TABLES
from ..output import Output
from . import changes, flows, qml, sides

# The styles that depend on a table's values, by their names in the declarations.
BUILDERS: dict[str, Callable[[Output], str]] = {
    "bands": flows.bands,
    "arrows": flows.arrows,
    "turns": flows.turns,
    "travel_times": flows.travel_times,
    "differences": changes.differences,
    "zone_areas": lambda _: qml.area_style(),
    "count_tests": changes.count_tests,
}
# Styles name the layer's extent in this way, and get its value in place of it. From a drawing
# thread, the function asks the main thread, and so hangs if that thread waits for the drawing.
LAYER_EXTENT = re.compile(r"layer_property\(@layer, ('|&#x27;)extent\1\)")
FIRST_ROWS, SAMPLED_ROWS = 50_000, 1000  # the extent is taken from a sample of the first rows


def _extent(output: Output) -> str:
    """Return an expression for the rectangle round a table's geometry."""
    step = min(len(output), FIRST_ROWS) // SAMPLED_ROWS + 1
    sample = islice(output.geometries() if output.geometries else (), 0, FIRST_ROWS, step)
    parts = [part for wkb in sample if wkb and (shape := parse_wkb(wkb)) for part in shape.parts]
    if not parts:
        return "NULL"
    xy = np.concatenate(parts)
    low, high = (f"{x!r}, {y!r}" for x, y in (xy.min(axis=0).tolist(), xy.max(axis=0).tolist()))
    return f"bounds(make_line(make_point({low}), make_point({high})))"


def style_text(output: Output) -> str | None:
    """Return the QGIS style of a layer as QML text, if it has one."""
    drawing = TABLES[output.name].drawing if output.name in TABLES else None
    if not (output.kind and drawing and drawing.style):
        return None
    style = _for_traffic_on_the_right(output, drawing.style)
    if LAYER_EXTENT.search(style):
        style = LAYER_EXTENT.sub(_extent(output), style)
    return sides.mirrored(style) if output.drive_on_left and drawing.by_side else style


def _for_traffic_on_the_right(output: Output, name: str) -> str:
    """Build a layer's style, or read it from its file.

    Some files scale their symbols by `maximum("field")` or `count(1)`, which are replaced here by
    their values. QGIS 3.22 computes such aggregates in its drawing threads, and can then crash.
    """
    if name in BUILDERS:
        return BUILDERS[name](output)
    path = RESOURCES / "styles" / f"{name}.qml"

    def largest(match: re.Match[str]) -> str:
        values = [cell for cell in output.columns.get(match[1], ()) if cell is not None]
        return repr(float(max(values))) if values else "NULL"

    style = path.read_text(encoding="utf-8").replace("count(1)", str(len(output)))
    return re.sub(r"maximum\(&quot;(\w+)&quot;\)", largest, style)
