"""The part of the jobs `estimate` and `simulate` that answers questions about the traffic.

The user's questions are read before the fit, so that a wrong link or area is refused at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.errors import InternalError
from ...common.language import tr
from ...common.progress import Progress, some, stages
from ...estimation.answers.calibration import calibrated
from ...estimation.answers.questions import Questions
from ...estimation.days.named_periods import Wanted
from ...estimation.journeys.corridors import Corridor
from ...estimation.logs.reads import Reads
from ...estimation.pipeline import Survey
from ...estimation.validation.limits import Limits
from ...estimation.validation.screenlines import Screenline, of_layer
from ...forecast.sectors import Sectors, read_sectors
from ...network.links.chosen_links import chosen_arcs
from ...network.links.streets import street_names
from ...network.zones.area import Area, read_area
from ...reports.answers.asked import area_section, select_section
from ...reports.answers.general import classes_section, streets_table, turns_section
from ...reports.answers.wording import prior_note
from ...reports.page import paragraph
from ...results.answers import Answers, AreaTraffic, Selection
from ...results.job_result import JobResult
from ...results.output import Output
from ...study.made_up import made_up_demand
from ...study.study import Study
from ..options import Options

AREA_KEYS = ("through_trips", "inbound_trips", "outbound_trips", "internal_trips")


class Asked(NamedTuple):
    """What the user asked, and each link's street name."""

    streets: list[str]
    select_link: str | None
    area: Area | None
    wanted: Wanted
    sectors: Sectors | None
    limits: Limits
    screenlines: list[Screenline]
    corridors: list[Corridor] | None = None


class Answered(NamedTuple):
    """The answers as tables, as figures of the summary, as sentences, and as parts of the report.

    The sections about what the user `asked` stand first in the report.
    """

    outputs: list[Output]
    summary: dict[str, float | None]
    sentences: list[str]
    asked: list[str]
    streets: str
    general: list[str]


def read_questions(study: Study) -> Asked:
    """Read and check all that the user asked for."""
    request, network = study.request, study.network
    streets = street_names(network, request.reading)
    links = request.settings(Options).select_link
    if links is not None:
        chosen_arcs(network, streets, links)
    area, lines = (request.tables.get(role) for role in ("area", "screenlines"))
    return Asked(
        streets=streets,
        select_link=links,
        area=None if area is None else read_area(area, network, request.reading),
        wanted=Wanted.of(request.settings(Options)),
        sectors=read_sectors(study, request.progress),
        limits=Limits.of(request.settings(Options)),
        screenlines=[] if lines is None else of_layer(lines, network, request.reading),
    )


def answers_of(
    study: Study, survey: Survey, reads: Reads, asked: Asked, progress: Progress
) -> Answers:
    """Return the object that answers any question about an estimate."""
    flows, periods = survey.flows, survey.periods
    if flows.routes is None:
        raise InternalError("the estimate has no routes")
    turns = survey.turns
    targets = None
    if turns and turns.corrected is not None:
        targets = turns.counts.matrix(flows.routes.arcs), turns.corrected
    routes = calibrated(
        flows.routes,
        flows.paths.estimate,
        flows.by_pair.estimate,
        flows.arcs.estimate,
        progress,
        targets,
    )
    has_prior = study.problem.has_flow and not made_up_demand(study.request)
    prior = study.paths.flow if has_prior else None
    questions = Questions(study.network, flows, routes, prior, survey.expected, periods)
    ends = {
        reads.clock.show(periods.start(number)): reads.clock.show(periods.start(number + 1))
        for number in questions.period_numbers
    }
    names = reads.classes.names
    classes = {names[at]: at for at in np.unique(flows.trips.vehicle_class).tolist() if names}
    # The limit is on the vehicles that the sensors can see.
    least = study.request.settings(Options).least_trips / survey.tagged_share
    return Answers(study, questions, asked.streets, ends, classes, least, turns)


def _selection_figures(selection: Selection) -> dict[str, float | None]:
    error = selection.error and round(selection.error, 3)
    return {"select_trips": round(selection.trips, 3), "select_std_err": error}


def _area_figures(traffic: AreaTraffic) -> dict[str, float | None]:
    return {
        "through_trips": round(traffic.through, 3),
        "inbound_trips": round(traffic.inbound, 3),
        "outbound_trips": round(traffic.outbound, 3),
        "internal_trips": round(traffic.internal, 3),
        "through_std_err": None if traffic.errors is None else round(float(traffic.errors[0]), 3),
    }


def _later_result(
    answers: Answers,
    outputs: list[Output],
    figures: dict[str, float | None],
    text: str,
    to_check: bool,
) -> JobResult:
    for output in outputs:
        output.drive_on_left = answers.study.request.options.drive_on_left
    summary = {**figures, "answer": text, "warnings": [text] if to_check else []}
    # The answer may be written beside the estimate, whose summary must stay.
    return JobResult(outputs, summary, summary_file="answer.json", answers=answers)


def select_link_result(
    answers: Answers, links: str, period: str | None, vehicle_class: str | None
) -> JobResult:
    """Answer a question about some links after the job has ended."""
    selection = answers.select_link(links, period, vehicle_class)
    outputs = [selection.od, selection.links]
    figures = _selection_figures(selection)
    return _later_result(answers, outputs, figures, selection.text, selection.withheld)


def area_result(
    answers: Answers, area: Area, period: str | None, vehicle_class: str | None
) -> JobResult:
    """Answer a question about an area after the job has ended."""
    traffic = answers.area(area, period, vehicle_class)
    outputs = [traffic.links, traffic.matrix]
    to_check = traffic.withheld or traffic.doubtful
    return _later_result(answers, outputs, _area_figures(traffic), traffic.text, to_check)


def answered(answers: Answers, asked: Asked, progress: Progress) -> Answered:
    """Answer the user's questions, and those that every survey is asked."""
    turning, by_period, rest = stages(progress, (1, 2, 1))
    turns = answers.turn_flows()
    periods = None
    outputs = [answers.zone_totals(), turns]
    sentences = []
    first = []
    keys = "select_trips", *AREA_KEYS, "select_std_err", "through_std_err"
    summary: dict[str, float | None] = dict.fromkeys(keys)
    turning.reach(1.0)
    if answers.study.request.settings(Options).interval:
        periods = answers.link_by_period(by_period)
        outputs.append(periods)
    if answers.classes:
        outputs += answers.by_class()
    if answers.rare_classes:
        text = tr(
            "These vehicle classes have so few trips that link_by_class leaves them out, so that "
            "no single vehicle can be followed (--least-trips): {}.",
            some(answers.rare_classes),
        )
        progress.note(text)
    rest.reach(0.5)

    def tell(text: str, to_check: bool) -> None:
        sentences.append(text)
        (progress.warn if to_check else progress.info)(text)

    if asked.select_link is not None:
        selection = answers.select_link(asked.select_link)
        outputs += [selection.od, selection.links]
        summary |= _selection_figures(selection)
        tell(selection.text, selection.withheld)
        first.append(select_section(answers, selection))
    if asked.area is not None:
        traffic = answers.area(asked.area)
        outputs += [traffic.links, traffic.matrix]
        summary |= _area_figures(traffic)
        tell(traffic.text, traffic.withheld or traffic.doubtful)
        first.append(area_section(answers, traffic, asked.area))
    return Answered(
        outputs=outputs,
        summary=summary,
        sentences=sentences,
        asked=first,
        streets=streets_table(answers, periods) + paragraph(prior_note(answers), "note"),
        general=[turns_section(turns), classes_section(answers)],
    )
