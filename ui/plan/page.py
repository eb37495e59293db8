"""The panel's page for a plan, which lets the user inspect it and edit it on the map.

It shows the plan's curve or its days, and the details of the selected link, path or sensor. The
edits are in `map_editor.py`, and the buttons that write files call `handover.py`.
"""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QPushButton,
    QSlider,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ...core.common.language import tr
from ...plugin.offers import OFFERS
from ..map_items import Highlights
from ..runs import Runs, ask_yes_no
from .curve_view import CurveView
from .handover import Handover
from .map_editor import MapEditor
from .next_steps import NextSteps
from .selection import DESCRIBERS, Details
from .session import PlanSession

ROOMY = 400  # pixels; on a lower page, the curve gives way to the text while a map tool is in use


def _slider(tip: str, on_change: Callable[[int], None]) -> Any:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setTickPosition(QSlider.TickPosition.TicksBelow)
    slider.setTracking(False)
    slider.setPageStep(1)
    slider.setToolTip(tip)
    slider.valueChanged.connect(on_change)
    return slider


def _set_slider(slider: Any, last: int, value: int) -> None:
    """Set a slider with no signal. It is hidden if it has only one position."""
    slider.setVisible(last > 0)
    slider.blockSignals(True)
    slider.setRange(0, max(last, 0))
    slider.setValue(value)
    slider.blockSignals(False)


class PlanPage(QWidget):
    def __init__(self, iface: Any, runs: Runs, run_again: Callable[[], None]) -> None:
        super().__init__()
        self._runs = runs
        self._run_again = run_again
        self.highlights = Highlights(iface.mapCanvas())
        self._watched: dict[str, Any] = {}
        # An edit clears the selection. The page stops watching that, or it would refresh twice.
        self.editor = MapEditor(
            iface, runs, self._show_details, self._announce, lambda: self._watch_layers(False)
        )
        self.inspect_button = self.editor.inspect_button
        self.edit_button = self.editor.edit_button
        self.handover = Handover(self, runs, self._announce, self.editor.layer_edits.settle)
        self._build()
        self.editor.tool.deactivated.connect(self._tool_released)
        OFFERS.source = NextSteps(runs).offer

    @property
    def session(self) -> PlanSession | None:
        return self._runs.plan

    def _button(self, text: str, run: Callable[[], None]) -> Any:
        button = QPushButton(text)
        button.clicked.connect(lambda: run())
        return button

    def _build(self) -> None:
        self.curve = CurveView()
        self.details = QTextBrowser()
        self.details.setMinimumHeight(50)
        self.points = _slider(
            tr("Move the slider to show the plan of another point of the curve."), self._show_point
        )
        self.days = _slider(
            tr(
                "Move the slider to show the cameras of one day. At its left end, all days are "
                "shown."
            ),
            self._show_day,
        )
        handover = self.handover
        self.again_button = self._button(tr("Run Again…"), self._run_again)
        self.save_button = self._button(tr("Save as New Layers…"), handover.ask_to_save)
        self.export_button = self._button(
            tr("Export Shapefiles…"), lambda: handover.ask_for_folder(handover.export)
        )
        self.pack_button = self._button(
            tr("Contractor's Pack…"), lambda: handover.ask_for_folder(handover.pack)
        )
        self._buttons = [self.again_button, self.save_button, self.export_button, self.pack_button]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        upper = QVBoxLayout()  # unlike a grid, it leaves no gap for a hidden curve
        for widget, stretch in (
            (self.curve, 1),
            (self.points, 0),
            (self.days, 0),
            (self.details, 1),
        ):
            upper.addWidget(widget, stretch)
        grid.addLayout(upper, 0, 0, 1, 2)
        grid.addWidget(self.editor, 1, 0, 1, 2)
        for index, button in enumerate(self._buttons):
            grid.addWidget(button, 2 + index // 2, index % 2)

    def _announce(self, text: str) -> None:
        """Redraw the whole panel after a change to the plan, and say what has happened."""
        self._runs.store_and_announce()
        self.details.setPlainText(text)

    def refresh(self, hint: str = "") -> None:
        """Redraw the page. A `hint` replaces the default text in the box of details."""
        session = self.session
        busy = bool(self._runs.tasks.running)
        draft = session and session.draft
        self.highlights.clear()
        self._watch_layers()
        for widget in (*self._buttons, self.points, self.days):
            widget.setEnabled(bool(draft) and not busy)
        self.again_button.setEnabled(bool(session))
        self.editor.refresh()
        self._show_curve(session)
        default = tr("Select a link, a path or a sensor on the map to see its details.")
        if session and session.days:
            default = session.day_text()
        default = (
            tr("Working…")
            if busy
            else default
            if draft
            else tr(
                "The inputs of this plan could not be read, so it cannot be edited or exported."
            )
        )
        self.details.setPlainText(hint or default if session else "")

    def _show_curve(self, session: PlanSession | None) -> None:
        if session is None:
            for slider in (self.points, self.days):
                slider.hide()
            self.curve.show_curve([], 1, {})
            return
        record = session.record
        plans = session.record.plans
        curve, errors = session.curve
        self.curve.show_curve(curve, session.summary["paths"], errors)
        if self.editor.tool.isActive() and self.height() < ROOMY:
            self.curve.hide()
        last = len(plans) - 1
        _set_slider(self.points, last, last if record.point is None else record.point)
        _set_slider(self.days, len(session.days), record.day)

    def _tool_released(self) -> None:
        self.curve.setVisible(len(self.curve.points) > 1)

    def _show_point(self, point: int) -> None:
        session = self.session
        question = tr(
            "Do you want to discard your edits to this plan, and show another point of the curve?"
        )
        settled = self.editor.layer_edits.settle()
        if session and settled and (not session.record.edited or ask_yes_no(self, question)):
            session.show_point(point)
        self._runs.store_and_announce()

    def _show_day(self, day: int) -> None:
        if session := self.session:
            session.show_day(day)
        self._runs.store_and_announce()

    def _watch_layers(self, watching: bool = True) -> None:
        """Follow the selections in the current plan's layers, or with False in no layer."""
        for layer in self._watched.values():
            if not sip.isdeleted(layer):
                layer.selectionChanged.disconnect(self._selection_changed)
        layers = {t: self.session.layer(t) for t in DESCRIBERS} if self.session and watching else {}
        self._watched = {table: layer for table, layer in layers.items() if layer is not None}
        for layer in self._watched.values():
            layer.selectionChanged.connect(self._selection_changed)

    def _selection_changed(self, *changes: Any) -> None:
        layer = self.sender()
        draft = self.session and self.session.draft
        feature = next(layer.getSelectedFeatures(), None)
        table = next((name for name, watched in self._watched.items() if watched == layer), None)
        if (
            draft
            and table
            and feature is not None
            and (details := DESCRIBERS[table](draft, feature))
        ):
            if layer.selectedFeatureCount() > 1:
                details.lines.insert(
                    0,
                    tr(
                        "This is the first of {:,} selected features.", layer.selectedFeatureCount()
                    ),
                )
            self._show_details(details)
        else:
            self.refresh()

    def _show_details(self, details: Details) -> None:
        self.refresh("\n\n".join(details.lines))
        for output in details.highlights:
            self.highlights.add(output)

    def unload(self) -> None:
        OFFERS.source = None
        self.editor.unload()
        self._watch_layers(False)
        self.highlights.clear()
