"""Convert between QGIS's coordinate reference systems (CRS) and the core's.

The core holds a CRS as text: an EPSG code, WKT or a PROJ string. It cannot transform coordinates
itself, so `transformer` gives it a function that does so with QGIS.

QGIS caches each CRS that it builds, and shares it with every later layer. When the thread that
built it ends, it becomes empty in all those layers. So a CRS must be built on the main thread.
"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
)

from ...core.common.arrays import Floats
from ...core.geometry.space import Transform
from ...core.geometry.wkb import parse_wkb
from ..main_thread import is_main_thread, main_thread_is_stuck, on_main_thread


def crs_text(crs: Any) -> str | None:
    if not crs.isValid():
        return None
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt())


def _built(text: str | None) -> Any:
    crs = QgsCoordinateReferenceSystem()
    if text and not crs.createFromString(f"PROJ:{text}" if text.startswith("+") else text):
        crs.createFromUserInput(text)
    return crs


def crs_of(text: str | None) -> Any:
    """Return the CRS that a text describes. This may be called on any thread."""
    if not text or is_main_thread():
        return _built(text)
    built = []

    def build() -> None:
        crs = _built(text)
        # A temporary layer builds its CRS again from one of these, and must find it in the cache.
        wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        _built(crs.authid() or f"wkt:{wkt}").toWkt()
        built.append(crs)

    if not main_thread_is_stuck():  # as it is in a script that waits for this thread
        on_main_thread(build)
    return built[0] if built else _built(text)


def unshare_crs() -> None:
    """Call this after opening a layer, whose CRS QGIS builds on the thread that opens it.

    Off the main thread it empties the cache, so that no later layer gets that CRS.
    """
    if not is_main_thread():
        QgsCoordinateReferenceSystem.invalidateCache()


def transformer(context: Any) -> Transform:
    """Return a function that moves points from one CRS to another, or gives None if it fails."""
    datums = QgsCoordinateTransformContext(context)  # a copy, which outlives the run

    def transform(xy: Floats, source: str, target: str) -> Floats | None:
        operation = QgsCoordinateTransform(crs_of(source), crs_of(target), datums)
        line = QgsLineString(xy[:, 0].tolist(), xy[:, 1].tolist())
        try:
            line.transform(operation)
        except QgsCsException:
            return None
        moved = parse_wkb(bytes(line.asWkb())) if operation.isValid() else None
        return moved and moved.parts[0]

    return transform
