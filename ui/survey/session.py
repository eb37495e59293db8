"""One survey in the results panel, with the period, class and question that it shows.

The core's `Answers` hold the routes of single trips, so they are never stored. After the project is
opened again, the views work from the run's layers, and the first question runs the estimate again.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ...core.common.errors import InputError, present
from ...core.common.language import later, tr
from ...core.estimation.journeys.survey_journeys import SurveyJourneys
from ...core.reports.page import count_figure, percent
from ...core.results.answers import Answers
from ...core.results.job_result import JobResult
from ...plugin.events import FinishedRun
from ...plugin.layers.writers import memory_layer
from ..groups import show_only
from ..session import RunSession
from ..stored import SurveyRecord
from ..text import heading, listing, sentence
from .corridors import KIND, corridor_reply
from .layers import add_roads, show_tables, visible_tables
from .periods import moment, period_name
from .questions import ANSWERERS, Question, Reply
from .sites import site_matrix_within
from .views import VIEWS, first_view, views_of

SURVEY_ALGORITHMS = ("estimateflows", "matchreads")
ESTIMATED = ("link_flows", "od_flows")  # the views' tables that `Answers` can make


class Choice(NamedTuple):
    """What the user wants to see. A `question` is shown instead of the view."""

    view: str
    question: Question | None = None
    period: str | None = None
    vehicle_class: str | None = None


class SurveySession(RunSession):
    record: SurveyRecord

    def __init__(self, record: SurveyRecord, view: str) -> None:
        self.record = record
        self.choice = Choice(view)
        self.answers: Answers | None = None
        self.journeys: SurveyJourneys | None = None
        self.reply: Reply | None = None  # None while the run's own layers are shown

    @classmethod
    def of(cls, run: FinishedRun, key: str, title: str) -> SurveySession:
        """Return the session of a run that has just finished."""
        record = SurveyRecord.of(run, key, title)
        answers = run.result.answers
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
        session = cls(record, first_view([*run.addresses, *run.stored]))
        session.answers = answers
        session.journeys = run.result.journeys
        return session

    @classmethod
    def restored(cls, record: SurveyRecord) -> SurveySession:
        """Return the session of a stored run. The layers of its last answer came back empty."""
        session = cls(record, first_view(visible_tables(record) or record.layers))
        if record.copies:
            show_tables(record, VIEWS[session.choice.view].tables)
        return session

    @property
    def live(self) -> Answers:
        if self.answers is None:
            raise InputError(tr("{}: the flows have not been estimated.", self.record.title))
        return self.answers

    @property
    def views(self) -> list[str]:
        """The keys of the views for which the run has layers, or can make them."""
        tables = list(filter(self.has, (*self.record.layers, *self.record.files)))
        return views_of([*tables, *ESTIMATED] if self.record.takes_questions else tables)

    @property
    def has_places(self) -> bool:
        """Whether its sensors are on the map, so that corridors can be clicked."""
        sensors = None if self.record.takes_questions else self.own("sensor_health")
        return self.record.takes_questions or (sensors is not None and sensors.isSpatial())

    @property
    def minutes(self) -> float:
        """The length of a period."""
        return float(self.record.options.get("INTERVAL", 0))

    @property
    def shows_times(self) -> bool:
        """Whether the map has travel times by period."""
        return self.choice[:2] == ("times", None) and bool(self.record.periods)

    @property
    def has_answer(self) -> bool:
        """Whether the temporary layers of the reply are still in the run's group."""
        return self.reply is not None and next(iter(self.reply.layers)) in self.record.copies

    def load_first_layers(self) -> None:
        if self.record.files.keys() - {"report"}:
            self.show(self.choice)

    def can_limit(self, choice: Choice) -> tuple[bool, bool]:
        """Tell whether a choice can be limited to a period, and whether to a class."""
        view = VIEWS[choice.view]
        if choice.question:
            return choice.question.kind != KIND, True
        if choice.view == "sites" and not (self.has("site_detail") and self.has("site_matrix")):
            return False, False
        return view.by_period, view.by_class

    def limits(self, choice: Choice) -> dict[str, str | None]:
        """Return the period and the class that apply to a choice, as `Answers` take them."""
        by_period, by_class = self.can_limit(choice)
        return {
            "period": choice.period if by_period else None,
            "vehicle_class": choice.vehicle_class if by_class else None,
        }

    def needs_answers(self, choice: Choice) -> bool:
        table = VIEWS[choice.view].tables[0]
        limited = any(self.limits(choice).values())
        return bool(choice.question) or (table in ESTIMATED and (limited or not self.has(table)))

    def _reply(self, choice: Choice) -> Reply | None:
        """Return the temporary layers and the text of a choice, unless the run's layers show it."""
        view = VIEWS[choice.view]
        limits = self.limits(choice)
        if choice.question and choice.question.kind == KIND:
            return corridor_reply(choice.question, present(self.journeys), limits["vehicle_class"])
        if choice.question:
            return ANSWERERS[choice.question.kind](choice.question, self.live, limits)
        if self.needs_answers(choice):
            outputs = [getattr(self.live, table)(**limits) for table in view.tables]
        elif choice.view == "sites" and any(limits.values()):
            outputs = [
                site_matrix_within(self.own("site_matrix"), self.own("site_detail"), **limits)
            ]
        else:
            return None
        titles = (tr(view.title), tr("Zones"))
        layers = {
            output.name: memory_layer(output, title) for output, title in zip(outputs, titles)
        }
        return Reply(titles[0], view.describe(layers[view.tables[0]], None), layers)

    def show(self, choice: Choice) -> None:
        """Put a choice on the map. If that raises an InputError, nothing has changed."""
        reply, limits = self._reply(choice), self.limits(choice)
        self.choice = choice
        self.reply = reply
        period = limits["period"] and self.period_name(limits["period"])
        if reply and (limited := ", ".join(filter(None, (period, limits["vehicle_class"])))):
            next(iter(reply.layers.values())).setName(f"{reply.title} ({limited})")
        show_only(self.record.key)
        tables = () if choice.question else VIEWS[choice.view].tables
        if choice.question and choice.question.kind == KIND:
            tables = ("sensor_health",)
        for table in (*tables, "link_flows"):  # The grey roads are made from the link volumes.
            self.own(table)
        show_tables(self.record, tables, reply.layers if reply else {})

    def period_name(self, start: str) -> str:
        return period_name(start, self.record.periods, self.minutes)

    def describe_view(self) -> str:
        """Return the lines that sum up the view, as HTML."""
        view = VIEWS[self.choice.view]
        period = self.choice.period
        if (layer := self.own(view.tables[0])) is None:
            return sentence(tr("The layer of this view is not in the project."))
        figures = [(tr(name), self.summary[key]) for key, name in view.figures]
        text = listing(("", tr("Trips")), figures)
        if self.shows_times and not period and layer.featureCount():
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
        if table == "link_flows" and table not in VIEWS[self.choice.view].tables:
            add_roads(self.record)

    def resume(self, result: JobResult) -> None:
        """Take the answers of an estimate that was run again, and warn if it came out otherwise."""
        self.answers = result.answers
        self.journeys = result.journeys
        before = self.summary
        now = result.summary
        if (
            before["trips"] != now["trips"]
            or abs((before["total_flow"] or 0) - (now["total_flow"] or 0)) >= 0.5
        ):
            text = tr(
                "The inputs have changed since the run, and now give {:,.0f} [vehicle|vehicles]. "
                "The answers use the new inputs, but the run's layers do not. Use Run Again to "
                "renew them.",
                now["total_flow"] or now["trips"],
            )
            self.record.warnings = list(dict.fromkeys([text, *self.record.warnings]))

    def headline(self) -> str:
        summary = self.summary
        figures = [count_figure(later("{:,.0f} [sensor|sensors]"), summary["sensors"])]
        if self.record.algorithm == "estimateflows":
            title = tr("{:,.0f} [vehicle|vehicles] estimated", summary["total_flow"])
            figures.insert(0, count_figure(later("{:,.0f} [trip|trips] read"), summary["trips"]))
        else:
            title = tr("{:,} [trip|trips] read", summary["trips"])
            if summary["match_rate"] is not None:
                figures.append((percent(summary["match_rate"]), tr("of the reads matched")))
        if summary.get("holdout_error") is not None:
            figures.append((percent(summary["holdout_error"]), tr("error at hidden sensors")))
        return heading(title, figures)
