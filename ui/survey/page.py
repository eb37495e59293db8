"""The panel's page for a survey: the choice of map, period and class, and the question tools.

`refresh` only sets the widgets. `show_map` changes the map, and is called only when the user
chooses or asks something, so that layers which are switched on by hand stay on until then.
"""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any, Callable

from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QGridLayout,
    QPushButton,
    QSizePolicy,
    QTextBrowser,
    QWidget,
)

from ...core.common.errors import InputError
from ...core.common.language import later, tr
from ...core.results.answers import Answers
from ...plugin.layers.crs import crs_of
from ...plugin.layers.writers import memory_layer
from ..groups import show_only
from ..map_items import AreaTool, Click, ClickTool
from ..runs import Runs
from .layers import keep_answer, show_tables
from .periods import Timeline
from .questions import ANSWERERS, Question, Reply, question_at
from .session import SurveySession
from .sites import site_matrix_within
from .views import VIEWS

# For each kind of question: its button, and what to do after pressing it.
TOOLS = {
    "link": (
        later("Trips over a Link"),
        later(
            "Click beside a road, on the right-hand side of the traffic that you want to follow."
        ),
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
}
DIAGRAM_MARGIN = 1.35  # the map is zoomed to this multiple of the size of a junction's diagram


class SurveyPage(QWidget):
    def __init__(self, iface: Any, runs: Runs, run_again: Callable[[], None]) -> None:
        super().__init__()
        self._iface, self._canvas, self._runs = iface, iface.mapCanvas(), runs
        self._timeline, self._changing = Timeline(self._canvas), False
        self._click_tool, self._area_tool = ClickTool(self._canvas), AreaTool(self._canvas)
        self._session: SurveySession | None = None
        self._related: list[Question] = []
        self._title = ""  # of the answer on the map
        self._build(run_again)
        self._click_tool.clicked.connect(self._clicked)
        self._area_tool.drawn.connect(self._area_drawn)
        for tool in (self._click_tool, self._area_tool):
            tool.deactivated.connect(self._release_buttons)
        self._canvas.temporalRangeChanged.connect(self._follow_controller)

    def _build(self, run_again: Callable[[], None]) -> None:
        self.view, self.period, self.vehicle_class = QComboBox(), QComboBox(), QComboBox()
        self.view.activated.connect(self._view_chosen)
        for box in (self.view, self.period, self.vehicle_class):
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for box in (self.period, self.vehicle_class):
            box.activated.connect(self._limits_chosen)
        self.period.setToolTip(tr("An estimate has periods if it was run with an interval."))
        self.vehicle_class.setToolTip(tr("An estimate has classes if its reads have them."))
        self.text = QTextBrowser()
        self.text.setMinimumSize(310, 50)
        self.text.setOpenLinks(False)
        self.text.document().setDefaultStyleSheet("p{margin:0 0 5px 0}")
        self.text.anchorClicked.connect(lambda url: self._ask(self._related[int(url.fragment())]))
        self.buttons = {kind: QPushButton(tr(label)) for kind, (label, _) in TOOLS.items()}
        self.again_button = QPushButton(tr("Run Again…"))
        self.keep_button = QPushButton(tr("Keep as Layers"))
        self.keep_button.setToolTip(tr("The next answer replaces this one, unless you keep it."))
        self.again_button.clicked.connect(lambda: run_again())
        self.keep_button.clicked.connect(self._keep)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.view, 0, 0, 1, 2)
        grid.addWidget(self.period, 1, 0)
        grid.addWidget(self.vehicle_class, 1, 1)
        for index, (kind, button) in enumerate(self.buttons.items()):
            button.setCheckable(True)
            button.clicked.connect(partial(self._take_tool, kind))
            grid.addWidget(button, 2 + index // 2, index % 2)
        grid.addWidget(self.text, 4, 0, 1, 2)
        grid.addWidget(self.again_button, 5, 0)
        grid.addWidget(self.keep_button, 5, 1)

    def refresh(self) -> None:
        """Set the widgets to the survey that the panel shows, if any."""
        session, busy = self._runs.survey, bool(self._runs.tasks.running)
        if session is not self._session:
            self._session = session
            self._drop_tools()
            self._timeline.release()
            if session and session.question:
                self.show_map()
        if session is None:
            return
        record, asked = session.record, session.question is not None
        views = {key: tr(VIEWS[key].title) for key in session.views}
        periods = {start: session.period_name(start) for start in record.periods}
        classes = {name: name for name in record.classes}
        by_period, by_class = session.choices
        _fill(
            self.view,
            {None: self._title, **views} if asked else views,
            None if asked else session.view,
        )
        _fill(
            self.period,
            {None: tr("Whole survey"), **periods},
            session.period if by_period else None,
        )
        _fill(
            self.vehicle_class,
            {None: tr("All vehicles"), **classes},
            session.vehicle_class if by_class else None,
        )
        self.period.setEnabled(bool(periods) and by_period and not busy)
        self.vehicle_class.setEnabled(bool(classes) and by_class and not busy)
        self.view.setEnabled(not busy)
        self.keep_button.setEnabled(bool(set(record.copies) - {"roads"}) and not busy)
        for button in (*self.buttons.values(), self.keep_button):
            button.setVisible(record.takes_questions)
        for button in self.buttons.values():
            button.setEnabled(not busy)
        if not (asked or busy or self._kind):
            self.text.setHtml(session.describe_view())

    def _with_answers(self, then: Callable[[Answers], None]) -> None:
        """Call `then` with the survey's answers, after estimating them again if they are gone."""
        if (session := self._session) is None or self._runs.tasks.running:
            return

        def answer() -> None:
            try:
                if session is self._session and session.answers:
                    then(session.answers)
            except InputError as error:
                self.text.setPlainText(str(error))

        def resume(result: Any) -> None:
            session.resume(result)
            answer()

        if session.answers:
            answer()
            return
        self._runs.repeat(session, tr("Estimating {} again", session.record.title), resume)
        if self._runs.tasks.running:
            self.text.setPlainText(
                tr(
                    "A project stores no single trips, so the flows are being estimated again. "
                    "This takes as long as the run did, and is needed only once."
                )
            )

    def show_map(self) -> None:
        """Put the survey's question, or else its view, on the map."""
        if (session := self._session) is None:
            return
        view = VIEWS[session.view]
        limited = session.choices[1] and any(session.limits.values())
        can_be_made = (
            view.tables[0] in ("link_flows", "od_flows") and session.record.takes_questions
        )
        if session.question or (can_be_made and (limited or session.own(view.tables[0]) is None)):
            self._with_answers(partial(self._show_answer, session))
        elif limited and session.view == "sites":
            layers = session.own("site_matrix"), session.own("site_detail")
            matrix = site_matrix_within(*layers, session.period, session.vehicle_class)
            reply = Reply(tr(view.title), "", {matrix.name: memory_layer(matrix, "")})
            self._show_reply(session, reply, view.tables)
        else:
            self._put_on_map(session, view.tables, {})

    def _show_answer(self, session: SurveySession, answers: Answers) -> None:
        question, limits, view = session.question, session.limits, VIEWS[session.view]
        if question is None:
            outputs = [getattr(answers, table)(**limits) for table in view.tables]
            layers = {output.name: memory_layer(output, tr("Zones")) for output in outputs}
            self._show_reply(session, Reply(tr(view.title), "", layers))
            return
        reply = ANSWERERS[question.kind](question, answers, limits)
        self._show_reply(session, reply)
        self.text.setHtml(self._choices(reply, question) + reply.text)
        if (turns := reply.layers.get("turn_flows")) is not None and turns.featureCount():
            self._zoom_to(turns)

    def _show_reply(self, session: SurveySession, reply: Reply, tables: Any = ()) -> None:
        """Put a reply's layers on the map. The first is named after it, and after its limits."""
        period = session.period and session.period_name(session.period)
        limited = ", ".join(filter(None, (period, session.vehicle_class)))
        self._title, main = reply.title, next(iter(reply.layers.values()))
        main.setName(f"{reply.title} ({limited})" if limited else reply.title)
        self._put_on_map(session, tables, reply.layers)

    def _choices(self, reply: Reply, question: Question) -> str:
        """Return links to the related questions. The one that is shown is in bold."""
        self._related, rows = [], []
        for choices in filter(None, reply.choices):
            links = []
            for label, other in choices.items():
                link = f'<a href="#{len(self._related)}">{escape(label)}</a>'
                links.append(f"<b>{escape(label)}</b>" if other == question else link)
                self._related.append(other)
            rows.append(" · ".join(links))
        return f"<p>{'<br>'.join(rows)}</p>" if rows else ""

    def _put_on_map(self, session: SurveySession, tables: Any, answer: dict[str, Any]) -> None:
        show_only(session.record.key)
        show_tables(session.record, tables, answer)
        self._changing = True
        if "travel_times" in tables and session.period:
            self._timeline.show(session.period, session.record.periods, session.minutes)
        else:
            self._timeline.release()
        self._changing = False
        self._runs.store_and_announce()

    def _zoom_to(self, layer: Any) -> None:
        extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        extent.scale(DIAGRAM_MARGIN)
        self._canvas.setExtent(extent)
        self._canvas.refresh()

    def _follow_controller(self) -> None:
        """Show the period to which the user has moved the temporal controller."""
        session = self._session
        if session and session.view == "times" and not (session.question or self._changing):
            session.period = self._timeline.period_shown(session.record.periods, session.minutes)
            self.refresh()

    def _view_chosen(self) -> None:
        if self._session and (view := self.view.currentData()):
            self._session.view, self._session.question = view, None
            self._drop_tools()
            self.show_map()

    def _limits_chosen(self) -> None:
        if session := self._session:
            session.period = self.period.currentData()
            if self.vehicle_class.isEnabled():
                session.vehicle_class = self.vehicle_class.currentData()
            if session.question is None:
                self._drop_tools()
            self.show_map()

    def _ask(self, question: Question) -> None:
        if session := self._session:
            self._with_answers(partial(self._answer_or_undo, session, question))

    def _answer_or_undo(self, session: SurveySession, question: Question, answers: Answers) -> None:
        earlier, session.question = session.question, question
        try:
            self._show_answer(session, answers)
        except InputError:
            session.question = earlier
            raise

    @property
    def _kind(self) -> str | None:
        """The kind of question whose button is pressed."""
        return next((kind for kind, button in self.buttons.items() if button.isChecked()), None)

    def _take_tool(self, kind: str, pressed: bool) -> None:
        self._drop_tools()
        if not (pressed and (session := self._session)):
            return
        self._canvas.setMapTool(self._area_tool if kind == "area" else self._click_tool)
        self.buttons[kind].setChecked(True)
        layer = self._iface.activeLayer()
        if kind == "zone" and "zone_totals" not in session.record.copies:
            zones = session.record.layers.get("zone_totals", "")
            if (node := QgsProject.instance().layerTreeRoot().findLayer(zones)) is not None:
                node.setItemVisibilityChecked(True)
        self.text.setPlainText(tr(TOOLS[kind][1]))
        if kind == "area" and (polygons := _selected_polygons(layer)):
            self._ask_about_area(polygons, layer.crs())

    def _drop_tools(self) -> None:
        for tool in (self._click_tool, self._area_tool):
            self._canvas.unsetMapTool(tool)
        self._release_buttons()

    def _release_buttons(self) -> None:
        for button in self.buttons.values():
            button.setChecked(False)

    def _clicked(self, click: Click) -> None:
        if kind := self._kind:
            self._with_answers(lambda answers: self._ask(question_at(kind, click, answers)))

    def _area_drawn(self, polygon: Any) -> None:
        self._ask_about_area([polygon], self._canvas.mapSettings().destinationCrs())

    def _ask_about_area(self, polygons: list[Any], crs: Any) -> None:
        def ask(answers: Answers) -> None:
            to_links = QgsCoordinateTransform(
                crs, crs_of(answers.network.space.crs), QgsProject.instance()
            )
            for polygon in polygons:
                polygon.convertToStraightSegment()
                polygon.convertToMultiType()
                polygon.transform(to_links)
            self._ask(Question("area", polygons))

        self._with_answers(ask)

    def _keep(self) -> None:
        if session := self._session:
            layers = (session.layer(table) for table in session.record.copies if table != "roads")
            name = next((layer.name() for layer in layers if layer is not None), self._title)
            keep_answer(session.record, name)
            self._runs.store_and_announce()

    def unload(self) -> None:
        self._drop_tools()
        self._canvas.temporalRangeChanged.disconnect(self._follow_controller)
        for tool in (self._click_tool, self._area_tool):
            sip.delete(tool)


def _fill(box: Any, labels: dict[Any, str], current: Any) -> None:
    box.clear()
    for value, label in labels.items():
        box.addItem(label, value)
    box.setCurrentIndex(list(labels).index(current) if current in labels else -1)


def _selected_polygons(layer: Any) -> list[Any]:
    """Return copies of the polygons that are selected in a layer."""
    if not isinstance(layer, QgsVectorLayer):
        return []
    if layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return []
    return [QgsGeometry(f.geometry()) for f in layer.getSelectedFeatures() if f.hasGeometry()]
