"""A cordon in the results panel: its figures, its sensors, and the way to its contractor's pack.

A cordon is not edited on the map, because it leaks as soon as one sensor is taken away. The user
forbids a link or changes the slack instead, and runs it again.
"""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtWidgets import QGridLayout, QPushButton, QTextBrowser, QWidget

from ...core.common.language import tr
from ...core.reports.cordon_report import cordon_headline
from ...core.reports.page import number
from ..session import RunSession
from ..stored import CordonRecord, parameters_of
from ..text import heading, listing, rows_of, sentence, street


class CordonSession(RunSession):
    def __init__(self, record: CordonRecord) -> None:
        self.record = record

    def headline(self) -> str:
        summary = self.summary
        figures = [(number(summary["slack"]), tr("metres of slack"))]
        if summary["cost"] != summary["sensors"] - summary["existing"]:
            figures.append((number(summary["cost"]), tr("cost")))
        if summary["slack"]:
            figures.append((number(summary["outline_sensors"]), tr("sensors with no slack")))
        return heading(cordon_headline(summary), figures)


class CordonPage(QWidget):
    def __init__(
        self, open_dialog: Callable[[str, dict[str, Any]], None], run_again: Callable[[], None]
    ) -> None:
        super().__init__()
        self._open_dialog = open_dialog
        self._session: CordonSession | None = None
        self.text = QTextBrowser()
        self.text.setMinimumSize(310, 50)
        self.again_button = QPushButton(tr("Run Again…"))
        self.pack_button = QPushButton(tr("Contractor's Pack…"))
        self.again_button.clicked.connect(lambda: run_again())
        self.pack_button.clicked.connect(self._open_pack)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.text, 0, 0, 1, 2)
        grid.addWidget(self.again_button, 1, 0)
        grid.addWidget(self.pack_button, 1, 1)

    def refresh(self, session: CordonSession | None) -> None:
        self._session, sensors = session, session and session.layer("sensors")
        rows = [] if sensors is None else rows_of(sensors, '-"rank"', most=-1)
        ways = {"in": tr("inbound"), "out": tr("outbound")}
        cells = [
            (row["sensor_id"], street(row), ways.get(row["crossing"], tr("both"))) for row in rows
        ]
        advice = tr("To move a sensor, forbid its link or raise the slack, and run again.")
        titles = (tr("Sensor"), tr("Link"), tr("Traffic"))
        self.text.setHtml(sentence(advice) + listing(titles, cells, 0))
        self.pack_button.setEnabled(bool(rows))

    def _open_pack(self) -> None:
        if (session := self._session) and (sensors := session.layer("sensors")) is not None:
            given = {**parameters_of(session.record, whole=True), "LAYOUT": sensors.id()}
            no_demand = {"PATHS": None, "OD": None, "ALL_PAIRS": False}
            self._open_dialog("pathsight:contractorpack", {**given, **no_demand})
