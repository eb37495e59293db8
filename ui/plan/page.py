"""The panel's page for a plan, which lets the user inspect it and edit it on the map.

It shows the plan's curve, and the details of the selected link, path or sensor. The buttons that
write files call `handover.py`.
"""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QPushButton, QSlider, QTextBrowser, QWidget

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.study.draft import arcs_near
from ..map_items import Click, ClickTool, Highlights
from ..runs import Runs, ask_yes_no
from .curve_view import CurveView
from .handover import Handover
from .selection import DESCRIBERS, Details, link_details
from .session import PlanSession


class PlanPage(QWidget):
    def __init__(self, iface: Any, runs: Runs, run_again: Callable[[], None]) -> None:
        super().__init__()
        self._canvas, self._runs, self._run_again = iface.mapCanvas(), runs, run_again
        self.handover = Handover(self, runs, self._announce)
        self.highlights, self.tool = Highlights(self._canvas), ClickTool(self._canvas)
        self._watched: dict[str, Any] = {}
        self._build()
        self.tool.clicked.connect(self._clicked)
        self.tool.deactivated.connect(self._release_tools)

    @property
    def session(self) -> PlanSession | None:
        return self._runs.plan

    def _button(self, text: str, run: Callable[[], None], checkable: bool = False) -> Any:
        button = QPushButton(text)
        button.setCheckable(checkable)
        button.clicked.connect(lambda: run())
        return button

    def _build(self) -> None:
        self.curve, self.details = CurveView(), QTextBrowser()
        self.details.setMinimumHeight(50)
        self.points = QSlider(Qt.Orientation.Horizontal)
        self.points.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.points.setTracking(False)
        self.points.setPageStep(1)
        self.points.setToolTip(
            tr("Move the slider to show the plan of another point of the curve.")
        )
        self.points.valueChanged.connect(self._show_point)
        handover = self.handover
        self.inspect_button = self._button(
            tr("Paths over a Link"), lambda: self._take_tool(False), True
        )
        self.edit_button = self._button(
            tr("Add or Remove Sensors"), lambda: self._take_tool(True), True
        )
        self.again_button = self._button(tr("Run Again…"), self._run_again)
        self.save_button = self._button(tr("Save as New Layers…"), handover.ask_to_save)
        self.export_button = self._button(
            tr("Export Shapefiles…"), lambda: handover.ask_for_folder(handover.export)
        )
        self.pack_button = self._button(
            tr("Contractor's Pack…"), lambda: handover.ask_for_folder(handover.pack)
        )
        self._buttons = [self.inspect_button, self.edit_button, self.again_button]
        self._buttons += [self.save_button, self.export_button, self.pack_button]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for row, widget in enumerate((self.curve, self.points, self.details)):
            grid.addWidget(widget, row, 0, 1, 2)
        for index, button in enumerate(self._buttons):
            grid.addWidget(button, 3 + index // 2, index % 2)

    def _announce(self, text: str) -> None:
        """Redraw the whole panel after a change to the plan, and say what has happened."""
        self._runs.store_and_announce()
        self.details.setPlainText(text)

    def refresh(self, hint: str = "") -> None:
        """Redraw the page. A `hint` replaces the default text in the box of details."""
        session, busy = self.session, bool(self._runs.tasks.running)
        draft = session and session.draft
        self.highlights.clear()
        self._watch_layers()
        for widget in (*self._buttons, self.points):
            widget.setEnabled(bool(draft) and not busy)
        self.again_button.setEnabled(bool(session))
        if not (draft and draft.study.network.has_geometry and not busy):
            self.inspect_button.setEnabled(False)
            self.edit_button.setEnabled(False)
            self._canvas.unsetMapTool(self.tool)
        self._show_curve(session)
        default = tr("Select a link, a path or a sensor on the map to see its details.")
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
        self.points.setVisible(session is not None and len(session.record.plans) > 1)
        if session is None:
            self.curve.show_curve([], 1, {})
            return
        record, plans, (curve, errors) = session.record, session.record.plans, session.curve
        self.curve.show_curve(curve, session.summary["paths"], errors)
        self.points.blockSignals(True)
        self.points.setRange(0, max(len(plans) - 1, 0))
        self.points.setValue(len(plans) - 1 if record.point is None else record.point)
        self.points.blockSignals(False)

    def _show_point(self, point: int) -> None:
        session, question = (
            self.session,
            tr(
                "Do you want to discard your edits to this plan, and show another point of the "
                "curve?"
            ),
        )
        if session and (not session.record.edited or ask_yes_no(self, question)):
            session.show_point(point)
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
        layer, draft = self.sender(), self.session and self.session.draft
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

    def _take_tool(self, editing: bool) -> None:
        """Switch the map tool on or off after a click on the edit button or the inspect button."""
        button, other = (self.edit_button, self.inspect_button)[:: 1 if editing else -1]
        if not (button.isChecked() and self.session):
            self._canvas.unsetMapTool(self.tool)
            return
        self._canvas.setMapTool(self.tool)
        button.setChecked(True)
        other.setChecked(False)
        adding = tr(
            "Click a sensor to remove it. To add one, click beside a road, on the right-hand "
            "side of the traffic that it should read."
        )
        self.refresh(
            adding
            if editing
            else tr(
                "To see the paths over a link, click beside the road, on the right-hand side of "
                "the traffic."
            )
        )

    def _release_tools(self) -> None:
        self.edit_button.setChecked(False)
        self.inspect_button.setChecked(False)

    def _clicked(self, click: Click) -> None:
        """Inspect or edit the link at a clicked point."""
        if self.session is None:
            return
        draft, study = self.session.live, self.session.live.study
        try:
            arcs = arcs_near(study.network, click.on(study.network))
        except InputError:
            arcs = []
        site = draft.site_among(arcs)
        if site is None:
            self.refresh(tr("There is no link here. Click closer to a road."))
            return
        place, adding = f"{study.link_id(site)} {study.direction(site)}", site not in draft.sensors
        if self.inspect_button.isChecked():
            self._show_details(link_details(draft, arcs[0]))
        elif adding and not study.problem.sites.allowed[site]:
            self.refresh(tr("Link {} is forbidden for new sensors in this plan.", place))
        else:
            self._watch_layers(False)  # an edit clears the selection, which would also refresh
            self.session.toggle(site)
            self._announce(
                tr("Added a sensor on link {}.", place)
                if adding
                else tr("Removed the sensor on link {}.", place)
            )

    def unload(self) -> None:
        self._canvas.unsetMapTool(self.tool)
        self._watch_layers(False)
        self.highlights.clear()
        sip.delete(self.tool)
