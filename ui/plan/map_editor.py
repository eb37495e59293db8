"""The buttons and the map tool with which the user inspects and edits a plan on the map."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QInputDialog,
    QLineEdit,
    QPushButton,
    QShortcut,
    QToolButton,
    QWidget,
)

from ...core.common.errors import InputError
from ...core.common.language import later, tr
from ...core.results.tables.drawing import site_places
from ...core.study.draft import Draft, Sensor, arcs_near
from ...core.study.mounting import points_of
from ...core.study.notes import LONGEST_NOTE, notes_of
from ...core.study.sensor_edits import Edits
from ..map_items import Click, DragTool
from ..runs import Runs
from .layer_edits import LayerEdits
from .selection import Details, link_details

# Both are shares of the radius of a click. An arrow is drawn so far beside its sensor's point, and
# a click so near to the arrow removes the sensor. A wider one would catch the opposite lane.
ARROW_OFFSET, ON_THE_ARROW = 0.44, 0.5
MOVED_CAMERAS = later(
    "The panel does not edit a plan with moved cameras. Edit its layer of sensors in QGIS, and "
    "give that layer to 'Evaluate a layout'."
)


def sensor_near(draft: Draft, click: Click, share: float = 1.0) -> Sensor | None:
    """Return the sensor whose symbol is nearest to a click, within a share of its radius."""
    study = draft.study
    network = draft.study.network
    points = click.on(draft.study.network)
    places = site_places(network, draft.sensors, points_of(study))
    drawn = np.flatnonzero(np.isfinite(places[:, 0]))
    sites = draft.sensors[drawn]
    angle = np.radians(places[drawn, 2] + 180 * network.drive_on_left)
    offset = (
        ARROW_OFFSET * np.linalg.norm(points[1] - points[0]) * (study.site_of[sites ^ 1] != sites)
    )
    symbols = places[drawn, :2] + (offset * np.array([np.cos(angle), -np.sin(angle)])).T
    metric = network.space.metric(np.vstack((points, symbols)))
    radius, *distances = np.linalg.norm(metric[1:] - metric[0], axis=1).tolist()
    if not distances or min(distances) > share * radius:
        return None
    return draft.listed[int(drawn[np.argmin(distances)])]


def _arcs_at(draft: Draft, click: Click) -> list[int]:
    if arcs := arcs_near(draft.study.network, click.on(draft.study.network)):
        return arcs
    raise InputError(tr("There is no link here. Click closer to a road."))


class MapEditor(QWidget):
    """One row of buttons. It tells the page what to `show`, and what to `announce` after edits."""

    def __init__(
        self,
        iface: Any,
        runs: Runs,
        show: Callable[[Details], None],
        announce: Callable[[str], None],
        before_edit: Callable[[], None],
    ) -> None:
        super().__init__()
        self._canvas = iface.mapCanvas()
        self._runs = runs
        self._show = show
        self._announce = announce
        self._before_edit = before_edit
        self.layer_edits = LayerEdits(iface, runs, announce)
        self.tool = DragTool(self._canvas)
        self._last_edited = ""  # the id of a sensor
        self._build()
        self.tool.clicked.connect(self._clicked)
        self.tool.right_clicked.connect(self._right_clicked)
        self.tool.dragged.connect(self._dragged)
        self.tool.deactivated.connect(self._release_buttons)
        self._layer_editing = iface.actionToggleEditing()
        self._layer_editing.changed.connect(self._share_keys)
        self._share_keys()

    def _build(self) -> None:
        self.inspect_button = QPushButton(tr("Paths over a Link"))
        self.edit_button = QPushButton(tr("Edit Sensors"))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(3)
        for button in (self.inspect_button, self.edit_button):
            button.setCheckable(True)
            button.clicked.connect(lambda _, button=button: self._take_tool(button))
            row.addWidget(button, 1)

        def small_button(icon: str, text: str, run: Callable[[], None]) -> Any:
            button = QToolButton()
            button.setIcon(QgsApplication.getThemeIcon(icon))
            button.setText(text)
            button.setToolTip(text)
            button.clicked.connect(lambda: run())
            row.addWidget(button)
            return button

        self.note_button = small_button(
            "/mActionTextAnnotation.svg", tr("Note on the Selected Sensor…"), self._note_selected
        )
        self.undo_button = small_button("/mActionUndo.svg", tr("Undo"), lambda: self._step(True))
        self.redo_button = small_button("/mActionRedo.svg", tr("Redo"), lambda: self._step(False))
        self._shortcuts = []
        for keys, button in (
            ("Ctrl+Z", self.undo_button),
            ("Ctrl+Shift+Z", self.redo_button),
            ("Ctrl+Y", self.redo_button),
        ):
            self._shortcuts.append(QShortcut(QKeySequence(keys), self))
            self._shortcuts[-1].setContext(Qt.ShortcutContext.WindowShortcut)
            self._shortcuts[-1].activated.connect(button.click)

    def _share_keys(self) -> None:
        """Leave the keys for Undo and Redo to QGIS while the active layer is in editing mode."""
        for shortcut in self._shortcuts:
            shortcut.setEnabled(not self._layer_editing.isChecked())

    def refresh(self) -> None:
        session = self._runs.plan
        draft = None if self._runs.tasks.running else session and session.draft
        usable = bool(draft and draft.study.network.has_geometry)
        moves = bool(draft and draft.days)
        self.inspect_button.setEnabled(usable)
        for button in (self.edit_button, self.note_button):
            button.setEnabled(usable and not moves)
        self.edit_button.setToolTip(tr(MOVED_CAMERAS) if moves else "")
        if not usable or (moves and self.edit_button.isChecked()):
            self._canvas.unsetMapTool(self.tool)
        for button, steps in (
            (self.undo_button, session.history.done if session else []),
            (self.redo_button, session.history.undone if session else []),
        ):
            button.setEnabled(usable and bool(steps))
            button.setToolTip(f"{button.text()}: {steps[-1].text}" if steps else button.text())

    def _say(self, text: str) -> None:
        self._show(Details([text], []))

    def _take_tool(self, button: Any) -> None:
        """Switch the map tool on or off after a click on the edit button or the inspect button."""
        if not button.isChecked():
            self._canvas.unsetMapTool(self.tool)
            return
        self._canvas.setMapTool(self.tool)
        self._release_buttons()
        button.setChecked(True)
        self.tool.drags = button is self.edit_button
        editing = tr(
            "Drag a sensor to move it, click it to remove it, or right-click it to write a note. "
            "To add one, click beside a road, on the side of the traffic that it should read."
        )
        inspecting = tr(
            "To see the paths over a link, click beside the road, on the side of the traffic."
        )
        self._say(editing if self.tool.drags else inspecting)

    def _release_buttons(self) -> None:
        self.edit_button.setChecked(False)
        self.inspect_button.setChecked(False)

    def _edit(self, change: Callable[[Draft, Edits], str]) -> None:
        """Make one edit. If that is not possible, say why."""
        if not ((session := self._runs.plan) and self.layer_edits.settle()):
            return
        edits = Edits(session.live)
        before = set(edits.sensors)
        try:
            text = change(session.live, edits)
        except InputError as error:
            self._say(str(error))
            return
        if set(edits.sensors) != before:
            self._last_edited = next((s.name for s in edits.sensors if s not in before), "")
            self._before_edit()
            session.edit(edits.sensors, text)
            self._announce(text)

    def _step(self, back: bool) -> None:
        session = self._runs.plan
        if session and self.layer_edits.settle() and (back or session.history.undone):
            self._before_edit()
            text = session.step(back)
            self._announce(tr("Undone: {}", text) if back else tr("Redone: {}", text))

    def _clicked(self, click: Click) -> None:
        def toggle(draft: Draft, edits: Edits) -> str:
            if sensor := sensor_near(draft, click, ON_THE_ARROW):
                return edits.remove(sensor)
            site = draft.site_among(_arcs_at(draft, click)) or 0
            return edits.remove(sensor) if (sensor := edits.at(site)) else edits.add(site)

        if self.tool.drags:
            self._edit(toggle)
        elif session := self._runs.plan:
            try:
                self._show(link_details(session.live, _arcs_at(session.live, click)[0]))
            except InputError as error:
                self._say(str(error))

    def _dragged(self, start: Click, end: Click) -> None:
        def move(draft: Draft, edits: Edits) -> str:
            if not (sensor := sensor_near(draft, start)):
                raise InputError(tr("To move a sensor, start the drag on its arrow."))
            points = end.on(draft.study.network)
            centre, edge = draft.study.network.space.metric(points)
            return edits.move(sensor, points[0], float(np.linalg.norm(edge - centre)))

        self._edit(move)

    def _ask_for_note(self, draft: Draft, edits: Edits, sensor: Sensor | None) -> str:
        if sensor is None:
            raise InputError(
                tr("To write a note, select a sensor, or press Edit Sensors and right-click one.")
            )
        dialog = QInputDialog(self)
        old = notes_of(draft.study).get(sensor.site, "")
        dialog.setWindowTitle("PathSight")
        dialog.setLabelText(tr("Note on the sensor {}, for the contractor's pack:", sensor.name))
        dialog.setTextValue(old)
        dialog.findChild(QLineEdit).setMaxLength(max(LONGEST_NOTE, len(old)))
        note = dialog.textValue() if dialog.exec() else old
        dialog.deleteLater()
        return "" if note == old else edits.set_note(sensor, note)

    def _right_clicked(self, click: Click) -> None:
        if self.tool.drags:
            self._edit(
                lambda draft, edits: self._ask_for_note(draft, edits, sensor_near(draft, click))
            )

    def _note_selected(self) -> None:
        """Ask for the note of the selected sensor, or else of the one that was last edited."""
        layer = self._runs.plan.layer("sensors") if self._runs.plan else None
        feature = None if layer is None else next(layer.getSelectedFeatures(), None)
        name = self._last_edited if feature is None else str(feature["sensor_id"])

        def note(draft: Draft, edits: Edits) -> str:
            sensor = next((one for one in edits.sensors if one.name == name), None)
            return self._ask_for_note(draft, edits, sensor)

        self._edit(note)

    def unload(self) -> None:
        self._layer_editing.changed.disconnect(self._share_keys)
        self._canvas.unsetMapTool(self.tool)
        sip.delete(self.tool)
        sip.delete(self.layer_edits)
