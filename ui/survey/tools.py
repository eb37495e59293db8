"""The buttons with which the user asks a question, and the map tools that they switch on."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsGeometry, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QPushButton, QWidget

from ...core.common.language import later, tr
from ..map_items import AreaTool, ClickTool
from .corridors import KIND
from .questions import question_at, question_in

# For each kind of question: its button, and what to do after pressing it.
TOOLS = {
    "link": (
        later("Trips over a Link"),
        later("Click beside a road, on the side of the traffic to follow."),
    ),
    "zone": (later("Trips of a Zone"), later("Click a zone.")),
    "junction": (later("Turns at a Junction"), later("Click a junction.")),
    "area": (
        later("Through Traffic"),
        later(
            "Click the corners of an area, and end with a right click. Or select polygons in the "
            "active layer, and then press Through Traffic."
        ),
    ),
    KIND: (later("Journey Time"), later("Click a corridor's first sensor, and then its last.")),
}


def _selected_polygons(layer: Any) -> list[Any]:
    """Return copies of the polygons that are selected in a layer."""
    if not isinstance(layer, QgsVectorLayer):
        return []
    if layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return []
    return [QgsGeometry(f.geometry()) for f in layer.getSelectedFeatures() if f.hasGeometry()]


class QuestionTools(QWidget):
    changed = pyqtSignal()  # a tool was switched on or off
    asked = pyqtSignal(object)  # a function that takes the `Answers` and gives the `Question`
    timed = pyqtSignal(object)  # the two clicks of a corridor

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self._canvas = iface.mapCanvas()
        self.kind: str | None = None  # of the tool that is on
        self._first_click: Any = None
        self._click_tool, self._area_tool = ClickTool(self._canvas), AreaTool(self._canvas)
        self._click_tool.clicked.connect(self._clicked)
        self._area_tool.drawn.connect(self._drawn)
        for tool in (self._click_tool, self._area_tool):
            tool.deactivated.connect(lambda: self._set_kind(None))
        self.buttons = {kind: QPushButton(tr(label)) for kind, (label, _) in TOOLS.items()}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for index, (kind, button) in enumerate(self.buttons.items()):
            button.setCheckable(True)
            button.setToolTip(tr(TOOLS[kind][1]))
            button.clicked.connect(partial(self._pressed, kind))
            if kind != KIND:  # The page has a place for that one, which needs no flows.
                grid.addWidget(button, index // 2, index % 2)

    @property
    def hint(self) -> str:
        if self._first_click:
            return tr("Now click the corridor's last sensor.")
        return tr(TOOLS[self.kind][1]) if self.kind else ""

    def offer(self, has_flows: bool, has_places: bool) -> None:
        """Show the buttons that a survey can answer."""
        self.setVisible(has_flows)
        self.buttons[KIND].setVisible(has_places)

    def _set_kind(self, kind: str | None) -> None:
        self.kind = kind
        self._first_click = None
        for name, button in self.buttons.items():
            button.setChecked(name == kind)
        self.changed.emit()

    def _pressed(self, kind: str, *checked: bool) -> None:
        was_on = self.kind == kind
        layer = self._iface.activeLayer()
        self.switch_off()
        if was_on:
            return
        self._canvas.setMapTool(self._area_tool if kind == "area" else self._click_tool)
        self._set_kind(kind)
        if kind == "area" and (polygons := _selected_polygons(layer)):
            self.asked.emit(partial(question_in, polygons, layer.crs()))

    def _clicked(self, click: Any) -> None:
        if self.kind == KIND:
            first = self._first_click
            self._first_click = None if first else click
            self.changed.emit()
            if first:
                self.timed.emit([first, click])
        elif self.kind:
            self.asked.emit(partial(question_at, self.kind, click))

    def _drawn(self, polygon: Any) -> None:
        crs = self._canvas.mapSettings().destinationCrs()
        self.asked.emit(partial(question_in, [polygon], crs))

    def switch_off(self) -> None:
        for tool in (self._click_tool, self._area_tool):
            self._canvas.unsetMapTool(tool)

    def unload(self) -> None:
        self.blockSignals(True)
        self.switch_off()
        for tool in (self._click_tool, self._area_tool):
            sip.delete(tool)
