"""The results panel: the latest plan's numbers and curve, its details, editing and export."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QApplication,
    QFileDialog,
    QLabel,
    QMessageBox,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..core.common.errors import InputError
from ..core.common.language import tr
from ..core.common.progress import Progress, Stage
from ..core.reports.forecast import forecast_line
from ..core.reports.plan import headline, key_figures
from ..plugin.crs import crs_of
from ..plugin.events import EVENTS
from .curve_view import CurveView
from .map_items import Highlights, SensorTool
from .selection import path_details, sensor_details
from .session import TABLES, Session


class ResultsPanel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("PathSight", iface.mainWindow())
        self.setObjectName("PathSightResults")
        self._iface, self._canvas = iface, iface.mapCanvas()
        self.session: Session | None = None
        self.highlights, self.tool = Highlights(self._canvas), SensorTool(self._canvas)
        self._watched: list[Any] = []
        self._announce = False
        self._later = QTimer(self)  # layers are complete only once QGIS has finished adding them
        self._later.setSingleShot(True)
        self._build()
        self._connections = [
            (EVENTS.planned, self.show_result),
            (QgsProject.instance().layersAdded, self._layers_added),
            (QgsProject.instance().cleared, self.clear),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._later.timeout.connect(self._watch_layers)
        self.tool.clicked.connect(self.toggle_at)
        self.tool.deactivated.connect(lambda: self.edit_button.setChecked(False))
        self.clear()

    def _build(self) -> None:
        self.headline, self.curve, self.details = QLabel(), CurveView(), QTextBrowser()
        self.headline.setWordWrap(True)
        self.edit_button = QPushButton(tr("Add or Remove Sensors"))
        self.edit_button.setCheckable(True)
        self.edit_button.toggled.connect(self._set_editing)
        self.save_button = QPushButton(tr("Save as New Layers…"))
        self.save_button.clicked.connect(self._ask_to_save)
        self.export_button = QPushButton(tr("Export Shapefiles…"))
        self.export_button.clicked.connect(self._ask_to_export)
        self.setWidget(QWidget())
        column = QVBoxLayout(self.widget())
        for widget in (
            self.headline,
            self.curve,
            self.details,
            self.edit_button,
            self.save_button,
            self.export_button,
        ):
            column.addWidget(widget)

    def clear(self) -> None:
        self.edit_button.setChecked(False)
        self.session = None
        self._watch_layers()
        self._refresh()

    def show_result(self, result: Any, addresses: dict[str, str]) -> None:
        self.clear()
        self.session, self._announce = Session(result.study, result, addresses), True
        self._refresh()
        self._later.start()
        if result.summary["cancelled"] or not addresses:  # no layers load, so the plan is only here
            self.setUserVisible(True)

    def _refresh(self, hint: str = "") -> None:
        session = self.session
        self.highlights.clear()
        self.save_button.setEnabled(bool(session))
        self.export_button.setEnabled(bool(session))
        self.edit_button.setEnabled(bool(session and session.draft.study.network.has_geometry))
        if session is None:
            self.headline.setText(tr("Plan sensors or evaluate a layout to see the result here."))
            self.curve.show_curve([], 1, {})
            self.details.clear()
            return
        figures = "<br>".join(
            f"<b>{escape(value)}</b> {escape(name)}"
            for value, name in key_figures(session.summary)[1:]
        )
        title, worth = (escape(say(session.summary)) for say in (headline, forecast_line))
        self.headline.setText(f"<h3>{title}</h3><p>{worth}</p>{figures}")
        self.curve.show_curve(session.curve, session.summary["paths"], session.errors)
        self.details.setPlainText(
            hint or tr("Select a path or a sensor on the map to see its details.")
        )

    def _layers_added(self, layers: Any) -> None:
        self._later.start()

    def _watch_layers(self) -> None:
        for layer in self._watched:
            if not sip.isdeleted(layer):
                layer.selectionChanged.disconnect(self._selection_changed)
        found = map(self.session.layer, TABLES) if self.session else []
        self._watched = [layer for layer in found if layer is not None]
        for layer in self._watched:
            layer.selectionChanged.connect(self._selection_changed)
        if self._watched and self._announce:
            self._announce = False
            _stack(self._watched)
            self.setUserVisible(True)

    def _selection_changed(self, *changes: Any) -> None:
        layer, session = self.sender(), self.session
        self._refresh()
        feature = next(layer.getSelectedFeatures(), None)
        if session is None or feature is None:
            return
        describe = sensor_details if layer == session.layer("sensors") else path_details
        if details := describe(session.draft, feature):
            if layer.selectedFeatureCount() > 1:
                details.lines.insert(
                    0, tr("The first of {:,} selected:", layer.selectedFeatureCount())
                )
            self.details.setPlainText("\n\n".join(details.lines))
            for output in details.highlights:
                self.highlights.add(output)

    def _set_editing(self, editing: bool) -> None:
        if editing and self.session:
            with self._busy():
                self.session.start_editing()
            self._canvas.setMapTool(self.tool)
            self._refresh(
                tr(
                    "Click a sensor to remove it. To add one, click beside a road, on the "
                    "right-hand side of the traffic to watch."
                )
            )
        elif self._canvas.mapTool() == self.tool:
            self._canvas.unsetMapTool(self.tool)

    def toggle_at(self, point: Any, edge: Any) -> None:
        if self.session is None:
            return
        draft, shown = self.session.draft, self._canvas.mapSettings().destinationCrs()
        to_links = QgsCoordinateTransform(
            shown, crs_of(draft.study.network.space.crs), QgsProject.instance()
        )
        point, edge = to_links.transform(point), to_links.transform(edge)
        site = draft.site_near(point.x(), point.y(), (edge.x(), edge.y()))
        if site is None:
            self._refresh(tr("There is no link here."))
            return
        place, adding = (
            f"{draft.study.link_id(site)} {draft.study.direction(site)}",
            site not in draft.sensors,
        )
        if adding and not draft.study.problem.sites.allowed[site]:
            self._refresh(tr("Link {} is forbidden.", place))
            return
        self.session.toggle(site)
        self._refresh(
            tr("Added a sensor on link {}.", place)
            if adding
            else tr("Removed the sensor on link {}.", place)
        )

    @contextmanager
    def _busy(self) -> Iterator[Stage]:
        listener = Stage(Progress())
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            yield listener
        except InputError as error:
            self._iface.messageBar().pushCritical("PathSight", escape(str(error)))
        finally:
            QApplication.restoreOverrideCursor()
        for warning in listener.warnings:
            self._iface.messageBar().pushWarning("PathSight", escape(warning))

    def _ask_to_save(self) -> None:
        name = QFileDialog.getSaveFileName(
            self, tr("Save the Layout"), "layout.gpkg", "GeoPackage (*.gpkg)"
        )[0]
        path = Path(name if name.lower().endswith(".gpkg") else name + ".gpkg")
        if name and (str(path) == name or self._may_replace(path)):
            self.save(path)

    def _ask_to_export(self) -> None:
        name = QFileDialog.getExistingDirectory(self, tr("Folder for the Shapefiles"))
        if name and self._may_replace(Path(name) / "sensors.shp"):
            self.export(Path(name))

    def _may_replace(self, path: Path) -> bool:
        return (
            not path.exists()
            or QMessageBox.question(self, "PathSight", tr("Replace the plan in {}?", path.name))
            == QMessageBox.StandardButton.Yes
        )

    def save(self, path: Path) -> None:
        self.edit_button.setChecked(False)
        with self._busy():
            if self.session:
                self.session.save_layers(path)
                self._refresh(tr("Saved to {}.", path))

    def export(self, folder: Path) -> None:
        with self._busy() as listener:
            if self.session:
                self.session.export(folder, listener)
                self._refresh(tr("Exported to {}.", folder))

    def unload(self) -> None:
        self.clear()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        sip.delete(self.tool)


def _stack(layers: list[Any]) -> None:
    """Put the layers at the top, the last one first. Before 3.32, QGIS loads them in any order."""
    root = QgsProject.instance().layerTreeRoot()
    for layer in layers:
        if (node := root.findLayer(layer)) is not None:
            moved = node.clone()
            moved.setExpanded(False)  # the view follows only a change
            root.insertChildNode(0, moved)
            moved.setExpanded(True)
            node.parent().removeChildNode(node)
