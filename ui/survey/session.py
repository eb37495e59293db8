"""One survey in the results panel, with the period, class and question that it shows.

The core's `Answers` hold the routes of single trips, so they are never stored. After the project is
opened again, the views work from the run's layers, and the first question runs the estimate again.
"""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import QgsProject

from ...core.common.language import tr
from ...core.reports.page import number, percent
from ...core.results.answers import Answers
from ...core.results.output import JobResult
from ...plugin.events import FinishedRun
from ..session import RunSession
from ..stored import SurveyRecord
from ..text import heading, listing, sentence
from .layers import add_roads, show_tables, visible_tables
from .periods import moment, period_name
from .questions import Question
from .views import VIEWS, first_view, views_of

SURVEY_ALGORITHMS = ("estimateflows", "matchreads")


class SurveySession(RunSession):
    record: SurveyRecord

    def __init__(self, record: SurveyRecord, view: str) -> None:
        self.record, self.view = record, view
        self.answers: Answers | None = None
        self.question: Question | None = None  # if there is one, it is shown instead of the view
        self.period: str | None = None
        self.vehicle_class: str | None = None

    @classmethod
    def of(cls, run: FinishedRun, key: str, title: str) -> SurveySession:
        """Return the session of a run that has just finished."""
        record, answers = SurveyRecord.of(run, key, title), run.result.answers
        tables = {output.name: output.columns for output in run.result.outputs}
        if answers:
            record.periods, record.classes = list(answers.periods), list(answers.classes)
            record.takes_questions = answers.network.has_geometry
        elif detail := tables.get("site_detail"):
            record.classes = sorted(set(detail["class"]) - {None})
            if run.options.get("INTERVAL"):
                record.periods = sorted(
                    {*detail["start"], *tables["travel_times"]["start"]}, key=moment
                )
        session = cls(record, first_view(run.addresses))
        session.answers = answers
        return session

    @classmethod
    def restored(cls, record: SurveyRecord) -> SurveySession:
        """Return the session of a stored run. The layers of its last answer came back empty."""
        session = cls(record, first_view(visible_tables(record) or record.layers))
        if record.copies:
            show_tables(record, VIEWS[session.view].tables)
        return session

    @property
    def views(self) -> list[str]:
        """The keys of the views for which the run has layers, or can make them."""
        tables = [table for table in self.record.layers if self.own(table) is not None]
        return views_of(tables + ["link_flows", "od_flows"] * self.record.takes_questions)

    def own(self, table: str) -> Any:
        """Return the layer to which the run wrote a table, and not that of an answer."""
        return QgsProject.instance().mapLayer(self.record.layers.get(table, ""))

    @property
    def minutes(self) -> float:
        """The length of a period."""
        return float(self.record.options.get("INTERVAL", 0))

    @property
    def limits(self) -> dict[str, str | None]:
        """The period and the class, as the keywords that `Answers` take."""
        return {"period": self.period, "vehicle_class": self.vehicle_class}

    @property
    def choices(self) -> tuple[bool, bool]:
        """Whether what is shown can be limited to a period, and whether to a class."""
        if self.question:
            return True, True
        if self.view == "sites" and self.layer("site_detail") is None:
            return False, False
        return VIEWS[self.view].by_period, VIEWS[self.view].by_class

    def period_name(self, start: str) -> str:
        return period_name(start, self.record.periods, self.minutes)

    def describe_view(self) -> str:
        """Return the lines that sum up the view, as HTML."""
        view, period = VIEWS[self.view], self.period
        if (layer := self.layer(view.tables[0])) is None:
            return sentence(tr("The layer of this view is not in the project."))
        figures = [(tr(name), self.summary[key]) for key, name in view.figures]
        text = listing(("", tr("Trips")), figures)
        if self.view == "times" and self.record.periods and not period and layer.featureCount():
            trips: Counter[str] = Counter()
            for row in layer.getFeatures():
                trips[row["start"]] += row["trips"]
            period = trips.most_common(1)[0][0]
            text = sentence(
                tr(
                    "The map shows the busiest period, {}. Choose another above, or play them all "
                    "with the Temporal Controller of QGIS.",
                    self.period_name(period),
                )
            )
        return text + view.describe(layer, period) or sentence(tr("The layer is empty."))

    def placed(self, table: str) -> None:
        if table == "link_flows" and table not in VIEWS[self.view].tables:
            add_roads(self.record)

    def resume(self, result: JobResult) -> None:
        """Take the answers of an estimate that was run again, and warn if it came out otherwise."""
        self.answers, before, now = result.answers, self.summary, result.summary
        if before["trips"] != now["trips"] or abs(before["total_flow"] - now["total_flow"]) >= 0.5:
            text = tr(
                "The inputs have changed since the run, and now give {:,.0f} vehicles. The answers "
                "use the new inputs, but the run's layers do not. Use Run Again to renew them.",
                now["total_flow"],
            )
            self.record.warnings = list(dict.fromkeys([text, *self.record.warnings]))

    def headline(self) -> str:
        summary = self.summary
        figures = [(number(summary["sensors"]), tr("sensors"))]
        if "total_flow" in summary:
            title = tr("{:,.0f} vehicles estimated", summary["total_flow"])
            figures.insert(0, (number(summary["trips"]), tr("trips read")))
        else:
            title = tr("{:,} trips matched", summary["trips"])
        if summary.get("holdout_error") is not None:
            figures.append((percent(summary["holdout_error"]), tr("error at hidden sensors")))
        return heading(title, figures)
