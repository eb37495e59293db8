"""The panel's page for a check of inputs: a list of columns for each role, and the next steps."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QGridLayout,
    QLabel,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from ...core.common.language import tr
from ...core.formats.files import table_kind
from ...core.jobs.catalogue import JOBS
from ...core.jobs.options import label
from ...core.tables.columns import COLUMNS
from ...plugin.parameters import EXPRESSIONS
from ..runs import Runs
from .sessions import CheckSession

NEXT_STEPS = ("planbudget", "evaluate", "generatepaths", "matchreads", "estimateflows")


class CheckPage(QWidget):
    def __init__(self, runs: Runs, open_dialog: Callable[[str, dict[str, Any]], None]) -> None:
        super().__init__()
        self._runs = runs
        self._open_dialog = open_dialog
        self._session: CheckSession | None = None
        self.lists: dict[str, Any] = {}  # by option
        self._area = QScrollArea()
        self._area.setWidgetResizable(True)
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self.all_roles = QCheckBox(tr("Also show the roles that have no column"))
        self.all_roles.toggled.connect(lambda _: self._fill())
        self.again_button = QPushButton(tr("Check Again…"))
        self.again_button.clicked.connect(lambda: self._go_on("checkinputs"))
        self.next_button = QPushButton(tr("Go On With"))
        self.next_button.setMenu(QMenu(self.next_button))
        for name in NEXT_STEPS:
            action = self.next_button.menu().addAction(self._algorithm(name).displayName() + "…")
            action.triggered.connect(lambda _=False, name=name: self._go_on(name))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self._area, 0, 0, 1, 2)
        grid.addWidget(self.all_roles, 1, 0, 1, 2)
        grid.addWidget(self.again_button, 2, 0)
        grid.addWidget(self.next_button, 2, 1)

    @staticmethod
    def _algorithm(name: str) -> Any:
        return QgsApplication.processingRegistry().algorithmById(f"pathsight:{name}")

    def _go_on(self, name: str) -> None:
        if self._session:
            self._open_dialog(
                f"pathsight:{name}", self._session.parameters_for(self._algorithm(name))
            )

    def refresh(self, session: CheckSession | None) -> None:
        if session is not self._session:
            self._session = session
            self._fill()

    def _chosen(self, option: str, _: int) -> None:
        if self._session:
            self._session.choose(option, self.lists[option].currentData())
            self._runs.store()

    def _list(self, session: CheckSession, option: str, columns: list[str]) -> Any:
        box = self.lists[option] = QComboBox()
        box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        box.addItem(tr("(automatic)"), None)
        for name in columns:
            box.addItem(name, name)
        box.setCurrentIndex(max(box.findData(session.column(option)), 0))
        box.activated.connect(partial(self._chosen, option))
        return box

    def _fill(self) -> None:
        """List the roles of each input. An input that could not be read shows them all."""
        self.lists = {}
        page = QWidget()
        form = QFormLayout(page)
        form.setContentsMargins(0, 0, 0, 0)
        offered = [
            name for name in JOBS["check"].options if name in COLUMNS and name not in EXPRESSIONS
        ]
        session = self._session
        for role, columns in reversed(session.summary["columns"].items()) if session else ():
            options = [
                name
                for name in offered
                if COLUMNS[name].table == table_kind(role) and name not in self.lists
            ]
            if session and not (self.all_roles.isChecked() or role in session.summary["unread"]):
                options = list(filter(session.column, options))
            if session and options:
                form.addRow(QLabel(f"<b>{label(role)}</b>"))
                for option in options:
                    title = QLabel(label(option))
                    title.setWordWrap(True)
                    form.addRow(title, self._list(session, option, columns))
        self._area.setWidget(page)
