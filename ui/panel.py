"""The results panel, which shows one run at a time: its figures, its warnings, and a page.

The page for plans is in `plan`, the one for surveys in `survey`, and the one for other runs in
`overview`. The runs themselves are kept in `runs.py`.
"""

from __future__ import annotations

from html import escape
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.gui import QgsDockWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QSize
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDockWidget,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..core.common.language import tr
from . import names
from .overview.check_page import CheckPage
from .overview.page import OverviewPage
from .overview.sessions import CheckSession, OverviewSession
from .plan.page import PlanPage
from .runs import Runs
from .session import RunSession
from .studies.menu import RunMenu
from .survey.page import SurveyPage

LEAST_WIDTH = 330  # pixels
LEAST_HEIGHT = 30  # lines of text that the panel needs if it shares the height of the window
WARNING_LINES = 5  # the box of warnings is at most so high, to leave room on a small screen


class _Summary(QScrollArea):
    """Holds the headline. It scrolls if the page's buttons need the room."""

    def __init__(self, label: Any) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.setWidget(label)

    def sizeHint(self) -> Any:
        return QSize(0, self.widget().heightForWidth(self.width()))

    def event(self, event: Any) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self.updateGeometry()
        return bool(super().event(event))


class ResultsPanel(QgsDockWidget):
    def __init__(self, iface: Any, open_dialog: Callable[[str, dict[str, Any]], None]) -> None:
        super().__init__("PathSight", iface.mainWindow())
        self.setObjectName("PathSightResults")
        self._bar = iface.messageBar()
        self._open_dialog = open_dialog
        self.runs = Runs(iface)
        self.plan_page = PlanPage(iface, self.runs, self._run_again)
        self.overview_page = OverviewPage(open_dialog, self._run_again)
        self.check_page = CheckPage(self.runs, open_dialog)
        self.survey_page = SurveyPage(iface, self.runs, self._run_again)
        self._pages = self.plan_page, self.overview_page, self.check_page, self.survey_page
        self._build()
        self.runs.changed.connect(self._refresh)
        self.runs.arrived.connect(self._open)
        self.runs.restore()

    @property
    def session(self) -> RunSession | None:
        return self.runs.current

    def _build(self) -> None:
        self.choice = QComboBox()
        self.headline = QLabel()
        self.warnings = QTextBrowser()
        self.choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.choice.activated.connect(lambda index: self.runs.choose(self.runs.sessions[index]))
        self.headline.setWordWrap(True)
        self.warnings.setStyleSheet("QTextBrowser{background:#fff4dc;color:#1c2530}")
        self.warnings.document().setDefaultStyleSheet("p{margin:3px 0}")
        self.warnings.setMinimumHeight(50)
        self.warnings.setMaximumHeight(WARNING_LINES * self.fontMetrics().lineSpacing())
        self.setWidget(QScrollArea())  # so that the panel never makes the window outgrow a screen
        self.widget().setWidgetResizable(True)
        self.widget().setFrameShape(QFrame.Shape.NoFrame)
        self.widget().setWidget(QWidget())
        self.widget().setMinimumWidth(LEAST_WIDTH)
        column = QVBoxLayout(self.widget().widget())
        self.menu = RunMenu(self, self.runs, self._open_dialog)
        self.menu_button = QPushButton(tr("More"))
        self.menu_button.setMenu(self.menu)
        row = QHBoxLayout()
        row.addWidget(self.choice, 1)
        row.addWidget(self.menu_button)
        column.addLayout(row)
        self._summary = _Summary(self.headline)
        column.addWidget(self._summary)
        column.addWidget(self.warnings)
        for page in self._pages:
            column.addWidget(page, 1)

    def _open(self) -> None:
        """Show the panel. If its neighbours would leave it too little room, it becomes a tab."""
        window = self.parentWidget()
        neighbours = [
            dock
            for dock in window.findChildren(QDockWidget)
            if dock is not self and dock.isVisible() and not dock.isFloating()
            if dock.parentWidget() is window and dock not in window.tabifiedDockWidgets(self)
            if window.dockWidgetArea(dock) == window.dockWidgetArea(self)
        ]
        room = window.centralWidget().height() / (1 + len(neighbours))
        if not self.isFloating() and room < LEAST_HEIGHT * self.fontMetrics().lineSpacing():
            for dock in neighbours:
                window.tabifyDockWidget(self, dock)
        self.setUserVisible(True)

    def _refresh(self) -> None:
        session = self.session
        runs = self.runs
        self.choice.clear()
        self.choice.addItems([listed.record.title for listed in runs.sessions])
        self.choice.setCurrentIndex(runs.sessions.index(session) if session else -1)
        self.choice.setVisible(bool(runs.sessions))
        self.choice.setEnabled(not runs.tasks.running)
        empty = tr("Plan sensors, evaluate a layout or estimate flows to see the result here.")
        self.headline.setText(session.headline() if session else empty)
        warnings = session.record.warnings if session else []
        items = "".join(f"<p>⚠ {escape(text)}</p>" for text in warnings)
        self.warnings.setHtml(f"<b>{escape(tr('To check ({:,})', len(warnings)))}</b>{items}")
        self.warnings.setVisible(bool(warnings))
        self._summary.updateGeometry()
        check = session if isinstance(session, CheckSession) else None
        overview = session if isinstance(session, OverviewSession) and not check else None
        pages = (
            (check, self.check_page),
            (overview, self.overview_page),
            (runs.survey, self.survey_page),
        )
        shown = next((page for run, page in pages if run), self.plan_page)
        for page in self._pages:
            if page is not shown:
                page.hide()  # before the other is shown, or the panel would grow to hold both
        shown.show()
        self.plan_page.refresh()
        self.overview_page.refresh(overview)
        self.check_page.refresh(check)
        self.survey_page.refresh()

    def _run_again(self) -> None:
        if not (session := self.session):
            return
        algorithm = f"pathsight:{session.record.algorithm}"
        given = {"PATHS": None, "OD": None, **session.dialog_parameters(), names.OPTION: None}
        self._open_dialog(algorithm, {**given, **session.record.outputs})
        definition = QgsApplication.processingRegistry().algorithmById(algorithm)
        for name in session.lost_inputs():
            text = tr(
                "The input '{}' is no longer as this run had it. Choose it again in the dialog.",
                definition.parameterDefinition(name).description(),
            )
            self._bar.pushWarning("PathSight", escape(text))

    def unload(self) -> None:
        """The project keeps the runs and their edits."""
        self.runs.tasks.cancel()
        self.plan_page.unload()
        self.survey_page.unload()
        sip.delete(self.runs)
