"""The part of the jobs `estimate` and `match` that gives the matrices of the mean day."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, high_part, low_part
from ...common.language import tr
from ...common.progress import Progress
from ...estimation.days.matrices import MeanDay
from ...estimation.days.named_periods import Wanted
from ...estimation.days.site_matrices import site_matrices
from ...estimation.days.volumes import EstimatedDay, estimated_day
from ...estimation.flows.estimate import Estimate
from ...estimation.logs.reads import Reads
from ...estimation.match_pipeline import LogSurvey
from ...estimation.settings import SurveySettings
from ...forecast.sectors import Sectors
from ...outputs.period_outputs import MEAN_DAY
from ...reports.surveys.mean_day_section import mean_day_section
from ...results.answers import Answers
from ...results.output import Output
from ...results.pooling import POOLED
from ...results.tables.surveys import mean_day_tables as tables
from ...results.tables.surveys.survey_times import survey_spans
from ...results.writing.matrix_files import MatrixZones, Writers, period_files, route_files
from ...study.model_zones import model_zones
from ...study.request import Request
from ...study.study import Study
from ...tables.moments import DAY

MOST_ZONES = 5000  # for a square matrix


class MeanDayParts(NamedTuple):
    """The tables, the files and the section of the report."""

    outputs: list[Output]
    files: Writers
    section: str = ""
    flows: EstimatedDay | None = None
    day: MeanDay | None = None


NO_MEAN_DAY = MeanDayParts([], {})


def is_wanted(request: Request) -> bool:
    return any(name in request.tables or getattr(request.options, name, None) for name in MEAN_DAY)


def zoning_of(study: Study, flows: Estimate) -> MatrixZones:
    in_pairs, ends = flows.ends
    zones = model_zones(study, in_pairs.texts)
    return MatrixZones(
        zones.texts, np.array([zones.find(zone) for zone in in_pairs.texts], np.int32)[ends]
    )


def sector_zoning(sectors: Sectors, flows: Estimate) -> tuple[MatrixZones, Ints]:
    """Return the matrix between sectors, and each OD pair's cell in it."""
    ends, cell = np.unique(sectors.ends(flows.pairs), axis=0, return_inverse=True)
    names = [*sectors.names, tr("(no sector)")]
    return MatrixZones(names[: max(int(ends.max()) + 1, len(sectors.names))], ends), cell.ravel()


def sums_sentence(begins: Floats, reads: Reads, has_means: bool) -> tuple[int, str]:
    """Return the days of a survey, and a sentence that says what its figures are sums of."""
    if not len(begins):
        return 0, ""
    period = reads.period
    day_start = period.start if period.daily else 0
    days = len({(span[0] - day_start) // DAY for span in survey_spans(begins, period)})
    text = tr("Flows are sums over the whole survey of {:,} [day|days].", days)
    if has_means:
        text += " " + tr("Only those of the named periods are of the mean day.")
    return days, text


def warn_of_summed_peaks(days: int, reads: Reads, request: Request) -> None:
    """A user who asks for 07:00 to 09:00 may expect one morning."""
    if reads.period.daily and days > 1 and not is_wanted(request):
        text = tr(
            "The results are the sum of these hours on {:,} days. For the mean day, set the option "
            "'Named periods' (--periods).",
            days,
        )
        request.progress.note(text)


def of_estimate(
    answers: Answers, reads: Reads, wanted: Wanted, sectors: Sectors | None, progress: Progress
) -> MeanDayParts:
    study, questions = answers.study, answers.questions
    if not is_wanted(study.request):
        return NO_MEAN_DAY
    flows = questions.flows
    day = MeanDay(wanted, reads, questions.departures, flows.trips.vehicle_class, progress)
    between, cell = sector_zoning(sectors, flows) if sectors else (None, None)
    mean = estimated_day(day, questions, cell, progress)
    zoning = zoning_of(study, flows)
    outputs = [tables.matrices_table("matrices", mean.pairs, zoning, answers.least_cell)]
    files = (
        {**period_files(zoning, mean.pairs), **route_files(day, questions)}
        if len(zoning.zones) <= MOST_ZONES
        else {}
    )
    if between:
        outputs.append(
            tables.matrices_table("sector_matrices", mean.sectors, between, answers.least_cell)
        )
        outputs[-1].add("level", ["sector"] * len(outputs[-1]))
        files |= period_files(between, mean.sectors, of_sectors=True)
    volumes, turns = (
        [own for own in part if own.vehicle_class not in (POOLED, *answers.rare_classes)]
        for part in (mean.volumes, mean.turn_flows)
    )
    outputs += [
        tables.links_table(volumes, study.network),
        tables.turns_table(turns, mean.turns, study.network),
    ]
    section = mean_day_section(mean.pairs, outputs[1] if between else None, day.is_dated)
    return MeanDayParts(outputs, {} if answers.least_cell else files, section, mean, day)


def of_match(request: Request, survey: LogSurvey, wanted: Wanted) -> MeanDayParts:
    if not is_wanted(request):
        return NO_MEAN_DAY
    options = request.settings(SurveySettings)
    trips = survey.trips
    day = MeanDay(wanted, survey.reads, trips.begins, trips.vehicle_class, request.progress)
    keys, matrices = site_matrices(day, trips, survey.estimate, Progress())
    zoning = MatrixZones(survey.places.ids, np.column_stack((high_part(keys), low_part(keys))))
    least = options.least_trips / survey.tagged_share if options.pool_small_cells else 0
    table = tables.matrices_table("matrices", matrices, zoning, least)
    files = {} if least else period_files(zoning, matrices, is_estimated=bool(survey.estimate))
    if not survey.estimate:
        text = tr(
            "The matrices hold the trips as they were matched. A missed read moves a trip to "
            "another cell, or to the diagonal. To allow for that, give counts or a rate "
            "(--detection-rate)."
        )
        request.progress.warn(text)
    return MeanDayParts([table], files, mean_day_section(matrices, None, day.is_dated), day=day)
