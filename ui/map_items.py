"""What the panel adds to the map canvas: highlights, close-ups, and tools that take input.

All of them are temporary, so they change no layer and are not stored in the project.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication

from ..core.common.arrays import Array
from ..core.common.errors import InputError
from ..core.common.language import tr
from ..core.estimation.sensors.places import Places
from ..core.network.model import Network
from ..core.results.output import Output
from ..plugin.layers.crs import crs_of
from ..plugin.layers.features import geometry_of

CLICK_RADIUS = 12  # pixels
CLOSE_UP_MARGIN = 1.35  # a close-up shows this multiple of the size of its layer
MAGENTA = (170, 40, 150)
INK = (20, 20, 20)


class Highlights:
    """Rings around sensors and bands along paths. They leave the user's selection alone."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self.bands: list[Any] = []

    def add(self, output: Output) -> None:
        if not (output.geometries and len(output)):
            return
        kinds = QgsWkbTypes.GeometryType
        points = output.kind == "point"
        band = QgsRubberBand(self._canvas, kinds.PointGeometry if points else kinds.LineGeometry)
        band.setStrokeColor(QColor(*(INK if output.name in ("selected", "over") else MAGENTA)))
        band.setFillColor(QColor(0, 0, 0, 0))
        band.setIconSize(24)
        band.setWidth({"related": 6, "link": 10, "over": 2}.get(output.name, 3))
        shapes = [geometry_of(wkb) for wkb in output.geometries() if wkb]
        band.setToGeometry(QgsGeometry.collectGeometry(shapes), crs_of(output.crs))
        self.bands.append(band)

    def clear(self) -> None:
        for band in self.bands:
            self._canvas.scene().removeItem(band)
            sip.delete(band)
        self.bands = []


class CloseUp:
    """Zooms the map to a small layer, and later back, unless the user has zoomed meanwhile."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._overview: Any = None
        self._scale = 0.0  # of the close-up

    def _is_open(self) -> bool:
        return math.isclose(self._canvas.scale(), self._scale, rel_tol=0.2)

    def enter(self, layer: Any) -> None:
        if not layer.extent().isEmpty():
            self._overview = self._overview if self._is_open() else self._canvas.extent()
            extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
            extent.scale(CLOSE_UP_MARGIN)
            self._canvas.setExtent(extent)
            self._scale = self._canvas.scale()
            self._canvas.refresh()

    def leave(self) -> None:
        if self._is_open():
            self._canvas.setExtent(self._overview)
            self._canvas.refresh()
        self._scale = 0.0


def move_to_links(geometry: Any, crs: Any, network: Network | Places) -> None:
    """Convert a geometry from its CRS to that of the links."""
    try:
        geometry.transform(
            QgsCoordinateTransform(crs, crs_of(network.space.crs), QgsProject.instance())
        )
    except QgsCsException:
        raise InputError(tr("This place lies outside the CRS of the road links.")) from None


class Click(NamedTuple):
    """A clicked point, and one that lies `CLICK_RADIUS` to its right, in the CRS of the map."""

    point: Any
    edge: Any
    crs: Any

    def on(self, network: Network | Places) -> Array:
        """Return x and y of both points in the CRS of the links."""
        line = QgsGeometry.fromPolylineXY([self.point, self.edge])
        move_to_links(line, self.crs, network)
        return np.array([(point.x(), point.y()) for point in line.asPolyline()])


class ClickTool(QgsMapTool):
    clicked = pyqtSignal(object)  # a `Click`

    def _click(self, event: Any) -> Click:
        edge = self.toMapCoordinates(event.pixelPoint() + QPoint(CLICK_RADIUS, 0))
        return Click(event.mapPoint(), edge, self.canvas().mapSettings().destinationCrs())

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(self._click(event))


class DragTool(ClickTool):
    """Also reports right clicks and, if `drags` is set, drags. Esc discards a drag."""

    right_clicked = pyqtSignal(object)
    dragged = pyqtSignal(object, object)  # a `Click` for each end

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.drags = False
        self._start: Click | None = None
        # These say where the drag started, and whether it went far.
        self._pixel = QPoint()
        self._has_left = False
        self._band: Any = None

    def _follow(self, event: Any) -> None:
        distance = (event.pixelPoint() - self._pixel).manhattanLength()
        self._has_left |= self.drags and distance >= QApplication.startDragDistance() / 2

    def _discard(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
            sip.delete(self._band)
        self._start = self._band = None

    def canvasPressEvent(self, event: Any) -> None:
        self._discard()
        self._start = self._click(event)
        self._pixel = event.pixelPoint()
        self._has_left = False

    def canvasMoveEvent(self, event: Any) -> None:
        self._follow(event)
        if self._start and self._has_left:
            if self._band is None:
                self._band = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.LineGeometry)
                self._band.setStrokeColor(QColor(*MAGENTA))
                self._band.setWidth(2)
            self._band.reset(QgsWkbTypes.GeometryType.LineGeometry)
            self._band.addPoint(self._start.point)
            self._band.addPoint(event.mapPoint())

    def canvasReleaseEvent(self, event: Any) -> None:
        start = self._start
        self._follow(event)
        self._discard()
        if start and event.button() == Qt.MouseButton.RightButton:
            self.right_clicked.emit(start)
        elif start and event.button() == Qt.MouseButton.LeftButton and self._has_left:
            self.dragged.emit(start, self._click(event))
        elif start:
            super().canvasReleaseEvent(event)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._discard()

    def deactivate(self) -> None:
        self._discard()
        super().deactivate()


class AreaTool(QgsMapTool):
    """Draws a polygon. Each click adds a corner, a right click ends it, and Esc discards it."""

    drawn = pyqtSignal(object)  # the polygon, in the CRS of the map

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._corners: list[Any] = []
        self._band: Any = None

    def _show(self, corners: list[Any]) -> None:
        if self._band is None:
            self._band = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.PolygonGeometry)
            self._band.setStrokeColor(QColor(*MAGENTA))
            self._band.setFillColor(QColor(*MAGENTA, 30))
            self._band.setWidth(2)
        self._band.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
        for corner in corners:
            self._band.addPoint(corner)

    def _discard(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
            sip.delete(self._band)
        self._corners = []
        self._band = None

    def canvasMoveEvent(self, event: Any) -> None:
        if self._corners:
            self._show([*self._corners, event.mapPoint()])

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._corners.append(event.mapPoint())
            self._show(self._corners)
        elif event.button() == Qt.MouseButton.RightButton:
            corners = self._corners
            self._discard()
            if len(corners) > 2:
                self.drawn.emit(QgsGeometry.fromPolygonXY([corners]))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._discard()

    def deactivate(self) -> None:
        self._discard()
        super().deactivate()
