"""The job `match`, which turns a log into trips between its sensors, with no network or model."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...common.language import tr
from ...estimation.answers.tallies import matched
from ...estimation.days.named_periods import Wanted
from ...estimation.match_pipeline import LogSurvey, survey_of_log
from ...estimation.periods import periods_of
from ...estimation.sensors.health import OK
from ...estimation.settings import SurveySettings
from ...outputs.files import WORKBOOK
from ...reports.page import paragraph
from ...reports.surveys.match_report import match_report
from ...results.job_result import JobResult
from ...results.tables.surveys import trip_tables
from ...results.tables.surveys.health_tables import health_table, outages_table
from ...results.tables.surveys.survey_times import times_table
from ...results.writing.workbook import save_workbook
from ...study.request import Request
from . import mean_days
from .timing import given_corridors, journey_parts


def _summary(survey: LogSurvey) -> dict[str, Any]:
    """The keys mean what they do in the summary of an estimate."""
    reads, trips, changes = survey.reads, survey.trips, survey.changes
    return {
        "sensors": len(survey.places.ids),
        "reads": len(reads.time) + sum(reads.left_out),
        "trips": len(trips.sites),
        "matched_trips": int((trips.sites.lengths > 1).sum()),
        "match_rate": round(int(matched(trips).sum()) / max(len(trips.time), 1), 4),
        "total_flow": survey.estimate and round(float(survey.estimate.flow.sum()), 3),
        "tagged_share": round(survey.tagged_share, 4),
        "kept_reads": changes.kept,
        "double_reads": changes.doubles,
        "off_layout_reads": reads.left_out.off_layout,
        "no_time_reads": reads.left_out.no_time,
        "no_plate_reads": reads.left_out.no_plate + changes.stand_ins,
        "outside_period": changes.trips_outside_period,
        "outside_period_reads": changes.outside_period,
        "other_class_reads": changes.other_classes,
        "reordered_reads": changes.reordered,
        "mended_plates": changes.joined_plates,
        "wrong_clocks": int(np.count_nonzero(changes.offset)),
        "stops": changes.stops,
        "rests": changes.rests,
        "faulty_sensors": int((survey.health.state != OK).sum()),
        "not_working_reads": reads.left_out.not_working,
        "by_chance": bool(changes.chance.warning),
    }


def match(request: Request) -> JobResult:
    """Match the input `reads`. The inputs `sensors` and `counts` are optional."""
    options = request.settings(SurveySettings)
    wanted = Wanted.of(options)
    survey = survey_of_log(request)
    mean = mean_days.of_match(request, survey, wanted)
    days, sums = mean_days.sums_sentence(survey.trips.begins, survey.reads, bool(mean.outputs))
    mean_days.warn_of_summed_peaks(days, survey.reads, request)
    observed = trip_tables.Observed(
        survey.places,
        survey.trips,
        periods_of(survey.trips.time, options.interval),
        survey.reads.clock,
        survey.reads.classes,
        options.least_trips,
        options.pool_small_cells,
    )
    request.progress.reach(0.85)
    timed = journey_parts(request, observed, given_corridors(request, survey.places), None)
    outputs = [
        trip_tables.matrix_table(observed, survey.estimate),
        trip_tables.chains_table(observed),
        trip_tables.travel_table(observed),
        health_table(observed, survey.health, survey.changes.offset),
        outages_table(observed, survey.health),
        *trip_tables.detail_tables(observed),
        *mean.outputs,
        *timed.outputs,
        times_table(survey.trips, survey.reads, mean.day, 0.0),
    ]
    result = JobResult(outputs, {**_summary(survey), "survey_days": days}, files=dict(mean.files))
    result.journeys = timed.journeys
    result.files[WORKBOOK.name] = partial(save_workbook, outputs, result.summary, [sums])
    text = tr(
        "{:,} [trip was|trips were] read, and {:.1%} of the reads are matched with another",
        result.summary["trips"],
        result.summary["match_rate"],
    )
    request.progress.info(text)
    request.progress.reach(0.97)
    result.report = match_report(
        request, survey, observed, result, [paragraph(sums, "note"), mean.section], timed.section
    )
    return result
