"""The panel's page for a run that is only summed up."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtWidgets import QGridLayout, QPushButton, QTextBrowser, QWidget

from ...core.common.language import tr
from .sessions import OverviewSession


class OverviewPage(QWidget):
    def __init__(
        self, open_dialog: Callable[[str, dict[str, Any]], None], run_again: Callable[[], None]
    ) -> None:
        super().__init__()
        self._open_dialog = open_dialog
        self._session: OverviewSession | None = None
        self.text = QTextBrowser()
        self.text.setMinimumHeight(50)
        self.again_button = QPushButton(tr("Run Again…"))
        self.pack_button = QPushButton(tr("Contractor's Pack…"))
        self.again_button.clicked.connect(lambda: run_again())
        self.pack_button.clicked.connect(lambda: self._open_pack())
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.text, 0, 0, 1, 2)
        grid.addWidget(self.again_button, 1, 0)
        grid.addWidget(self.pack_button, 1, 1)

    def refresh(self, session: OverviewSession | None) -> None:
        self._session = session
        self.text.setHtml(session.describe() if session else "")
        self.pack_button.setVisible(session is not None and session.layer("sensors") is not None)

    def _open_pack(self) -> None:
        if (session := self._session) and (sensors := session.layer("sensors")) is not None:
            given = {**session.dialog_parameters(), "LAYOUT": sensors.id()}
            no_demand = {"PATHS": None, "OD": None, "ALL_PAIRS": False}
            self._open_dialog("pathsight:contractorpack", {**given, **no_demand})
