"""The panel's page for a survey: the choice of map, period and class, and the questions.

`refresh` only sets the widgets. The map changes only when the user chooses or asks something, so
layers that are switched on by hand stay on until then. If a choice cannot be shown, the earlier one
remains, on the map and in the lists.
"""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any, Callable

from qgis.PyQt.QtWidgets import (
    QComboBox,
    QGridLayout,
    QPushButton,
    QSizePolicy,
    QTextBrowser,
    QWidget,
)

from ...core.common.errors import InputError, present
from ...core.common.language import tr
from ...core.results.answers import Answers
from ..map_items import CloseUp
from ..runs import Runs
from ..text import sentence
from .corridors import KIND, with_corridor
from .layers import keep_answer, switch_on
from .periods import Timeline
from .questions import Question
from .session import Choice, SurveySession
from .tools import QuestionTools
from .views import VIEWS

CLICKED_TABLES = {"zone": "zone_totals", KIND: "sensor_health"}  # what each tool needs on the map


def _fill(box: Any, labels: dict[Any, str], current: Any, enabled: bool) -> None:
    box.clear()
    for value, label in labels.items():
        box.addItem(label, value)
    box.setCurrentIndex(list(labels).index(current) if current in labels else -1)
    box.setEnabled(enabled and len(labels) > 1)


class SurveyPage(QWidget):
    def __init__(self, iface: Any, runs: Runs, run_again: Callable[[], None]) -> None:
        super().__init__()
        self._canvas = iface.mapCanvas()
        self._runs = runs
        self._timeline = Timeline(self._canvas)
        self.tools = QuestionTools(iface)
        self._zoom = CloseUp(self._canvas)
        self._session: SurveySession | None = None
        self._notice = ""  # a hint or an error, which stands above the text until the next answer
        self._html = ""
        self._related: list[Question] = []
        self._build(run_again)
        self.tools.changed.connect(self._tool_changed)
        self.tools.asked.connect(self._ask)
        self.tools.timed.connect(self._time)
        self._canvas.temporalRangeChanged.connect(self._follow_controller)

    def _build(self, run_again: Callable[[], None]) -> None:
        self.view = QComboBox()
        self.period = QComboBox()
        self.vehicle_class = QComboBox()
        for field in ("view", "period", "vehicle_class"):
            box = getattr(self, field)
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.activated.connect(lambda _, field=field: self._chosen(field))
        self.period.setToolTip(tr("A survey has periods if it was run with an interval."))
        self.vehicle_class.setToolTip(tr("A survey has classes if its reads have them."))
        self.text = QTextBrowser()
        self.text.setMinimumHeight(50)
        self.text.setOpenLinks(False)
        self.text.document().setDefaultStyleSheet("p{margin:0 0 5px 0}")
        self.text.anchorClicked.connect(self._follow_link)
        self.again_button = QPushButton(tr("Run Again…"))
        self.keep_button = QPushButton(tr("Keep as Layers"))
        self.keep_button.setToolTip(tr("The next answer replaces this one, unless you keep it."))
        self.again_button.clicked.connect(lambda: run_again())
        self.keep_button.clicked.connect(lambda: self._keep())
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for row, widget in ((2, self.tools), (3, self.text)):
            grid.addWidget(widget, row, 0, 1, 2)
        grid.addWidget(self.view, 0, 0)
        grid.addWidget(self.tools.buttons[KIND], 0, 1)
        for column, widgets in enumerate(
            [(self.period, self.again_button), (self.vehicle_class, self.keep_button)]
        ):
            grid.addWidget(widgets[0], 1, column)
            grid.addWidget(widgets[1], 4, column)
            grid.setColumnStretch(column, 1)

    def refresh(self) -> None:
        """Set the widgets to the survey that the panel shows, if any."""
        session = self._runs.survey
        idle = not self._runs.tasks.running
        if session is not self._session:
            self._session = session
            self._notice = ""
            self._zoom = CloseUp(self._canvas)
            self.tools.switch_off()
            self._set_controller()
        if session is None:
            return
        record, choice, reply = session.record, session.choice, session.reply
        views: dict[Any, str] = {key: tr(VIEWS[key].title) for key in session.views}
        if choice.question and reply:
            views = {None: reply.title, **views}
        periods: dict[Any, str] = {None: tr("Whole survey")}
        periods.update((start, session.period_name(start)) for start in record.periods)
        classes: dict[Any, str] = {None: tr("All vehicles")}
        classes.update((name, name) for name in record.classes)
        (by_period, by_class), limits = session.can_limit(choice), session.limits(choice)
        _fill(self.view, views, None if choice.question else choice.view, idle)
        _fill(self.period, periods, limits["period"], by_period and idle)
        _fill(self.vehicle_class, classes, limits["vehicle_class"], by_class and idle)
        self.tools.offer(record.takes_questions, session.has_places)
        self.tools.setEnabled(idle)
        self.tools.buttons[KIND].setEnabled(idle)
        self.keep_button.setEnabled(session.has_answer and idle)
        notice = self._notice if idle else tr("Working…")
        if not (idle or session.journeys):
            notice = tr(
                "A project stores no single trips, so the flows are being estimated again. This "
                "takes as long as the run did."
            )
        html = f"<i>{sentence(notice)}</i>" if notice else ""
        html += self._links() + reply.text if reply else session.describe_view()
        if html != self._html:  # or the box would scroll back to its top
            self._html = html
            self.text.setHtml(html)

    def _links(self) -> str:
        """Return links to the related questions. The one that is shown is in bold."""
        session = self._session
        self._related = []
        rows = []
        for choices in filter(None, session.reply.choices if session and session.reply else ()):
            links = []
            for label, other in choices.items():
                link = f'<a href="#{len(self._related)}">{escape(label)}</a>'
                shown = session and other == session.choice.question
                links.append(f"<b>{escape(label)}</b>" if shown else link)
                self._related.append(other)
            rows.append(" · ".join(links))
        return f"<p>{'<br>'.join(rows)}</p>" if rows else ""

    def _follow_link(self, url: Any) -> None:
        question = self._related[int(url.fragment())]
        self._ask(lambda answers: question)

    def _chosen(self, field: str) -> None:
        value = getattr(self, field).currentData()
        if (session := self._session) is None or (field == "view" and value is None):
            return
        choice = session.choice._replace(**{field: value})
        if field == "view":
            choice = choice._replace(question=None)
            self.tools.switch_off()
        self._show(session, lambda: choice, session.needs_answers(choice))

    def _ask(self, question_of: Callable[[Answers], Question]) -> None:
        if session := self._session:
            self._show(
                session, lambda: session.choice._replace(question=question_of(session.live)), True
            )

    def _time(self, clicks: list[Any]) -> None:
        def chosen(session: SurveySession) -> Choice:
            question = with_corridor(session.choice.question, clicks, present(session.journeys))
            return session.choice._replace(question=question)

        if session := self._session:
            self._show(session, partial(chosen, session), True)

    def _show(self, session: SurveySession, chosen: Callable[[], Choice], estimated: bool) -> None:
        """Put a choice on the map. If it must be `estimated`, get the answers back first."""

        def show() -> None:
            before = session.choice.question
            try:
                session.show(chosen())
            except InputError as error:
                self._notice = str(error)
                self.refresh()
                return
            self._notice = ""
            question = session.choice.question
            if not (question and question.kind == "junction"):
                self._zoom.leave()
            elif question is not before:
                self._zoom.enter(session.layer("turn_flows"))
            self._set_controller(switch_off=session.shows_times)
            self._runs.store_and_announce()

        def resume(result: Any) -> None:
            session.resume(result)
            if session is self._session:
                show()

        if self._runs.tasks.running:
            return
        if estimated and session.journeys is None:
            self._runs.repeat(session, tr("Estimating {} again", session.record.title), resume)
            self.refresh()
        else:
            show()

    def _set_controller(self, switch_off: bool = False) -> None:
        """Move the temporal controller to the period of the travel times, if those are shown."""
        session = self._session
        if session and session.shows_times and session.choice.period:
            self._timeline.show(session.choice.period, session.record.periods, session.minutes)
        else:
            self._timeline.release(switch_off)

    def _follow_controller(self) -> None:
        """Show the period to which the user has moved the temporal controller."""
        session = self._session
        if session and session.shows_times and not self._timeline.moving:
            period = self._timeline.period_shown(session.record.periods, session.minutes)
            session.choice = session.choice._replace(period=period)
            outside = period is None and self._canvas.mapSettings().isTemporal()
            self._notice = tr("The Temporal Controller is outside the survey.") if outside else ""
            self.refresh()

    def _tool_changed(self) -> None:
        self._notice = self.tools.hint
        if self.tools.kind:
            self._zoom.leave()
        if self._session and (table := CLICKED_TABLES.get(self.tools.kind or "")):
            switch_on(self._session.layer(table))
        self.refresh()

    def _keep(self) -> None:
        if (session := self._session) and session.reply:
            keep_answer(session.record, next(iter(session.reply.layers)))
            self._runs.store_and_announce()

    def unload(self) -> None:
        self.tools.unload()
        self._canvas.temporalRangeChanged.disconnect(self._follow_controller)
        self._timeline.release()
