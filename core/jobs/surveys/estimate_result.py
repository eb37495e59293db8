"""Gather the tables, the summary, the files and the report of an estimate or a simulation."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Ints, Ragged
from ...common.language import tr
from ...common.progress import Stage, stages
from ...estimation.answers.route_flows import RouteFlows
from ...estimation.answers.tallies import passed_ends
from ...estimation.checks.new_traffic import NOTHING_NEW, new_traffic
from ...estimation.flows.estimate import BASES, prior_shares
from ...estimation.logs.reads import Reads
from ...estimation.pipeline import Survey
from ...estimation.sensors.health import OK
from ...estimation.sensors.places import Places
from ...estimation.settings import SurveySettings
from ...estimation.simulator import Traffic
from ...forecast.traffic import errors_of
from ...outputs.files import WORKBOOK
from ...reports.answers.new_traffic import new_traffic_section, new_zones_text
from ...reports.answers.wording import prior_scale
from ...reports.surveys.dates import dates_text
from ...reports.surveys.flow_report import ReportParts, flows_report
from ...reports.surveys.matched_sections import chains_section, matrix_section
from ...reports.surveys.survey_sections import (
    health_section,
    profile_section,
    reads_section,
)
from ...results.answers import Answers
from ...results.job_result import JobResult
from ...results.output import Output
from ...results.pooling import pooled
from ...results.tables.drawing import site_places
from ...results.tables.network_tables import zones_table
from ...results.tables.surveys import flow_tables as tables
from ...results.tables.surveys import interval_tables, trip_tables
from ...results.tables.surveys.health_tables import health_table, outages_table
from ...results.tables.surveys.road_lines import RoadLines
from ...results.tables.surveys.survey_times import survey_spans, times_table
from ...results.writing.matrix_files import survey_files
from ...results.writing.workbook import save_workbook
from ...study.made_up import made_up_demand
from ...study.mounting import points_of
from ...study.study import Study
from ..options import Options
from . import mean_days
from .answering import Asked, answered, answers_of
from .auditing import Audited, audited
from .mean_days import MOST_ZONES
from .timing import journey_parts


class ObservedParts(NamedTuple):
    """Some tables, and their sections of the report."""

    outputs: list[Output]
    sections: list[str]
    observed: trip_tables.Observed


def sensor_places(study: Study, numbers: Ints) -> Places:
    sites = numbers.tolist()
    xy_angle = site_places(study.network, numbers, points_of(study))
    return Places(
        ids=study.sensor_ids.name(sites),
        links=list(map(study.link_id, sites)),
        directions=list(map(study.direction, sites)),
        xy=xy_angle[:, :2],
        angle=xy_angle[:, 2],
        space=study.network.space,
    )


def observed_parts(study: Study, survey: Survey, reads: Reads, routes: RouteFlows) -> ObservedParts:
    """Return the tables about the sensors and their trips, and the zones if they were made.

    `routes` holds the estimated flows, from which `site_matrix` gets its column `estimate`.
    """
    options = study.request.settings(SurveySettings)
    expected = survey.expected
    health = survey.flows.health
    trips = survey.flows.trips
    observed = trip_tables.Observed(
        sensor_places(study, expected.sites),
        trips._replace(sites=expected.numbered(trips.sites)),
        survey.periods,
        reads.clock,
        reads.classes,
        options.least_trips,
        options.pool_small_cells,
    )
    sensor = expected.of_arc[routes.arcs.values]
    estimate = passed_ends(Ragged(routes.arcs.bounds, sensor).where(sensor >= 0), routes.flow)
    sensor_table = health_table(observed, health, survey.changes.offset)
    matrix = trip_tables.matrix_table(observed, estimate)
    chains = trip_tables.chains_table(observed)
    outputs = [
        sensor_table,
        trip_tables.travel_table(observed, RoadLines(expected, observed.places.xy)),
        outages_table(observed, health),
        matrix,
        chains,
        *trip_tables.detail_tables(observed),
    ]
    if study.made_zones:
        outputs.append(zones_table(study.network, study.made_zones))
    about_estimate = tr(
        "The picture shows the trips as they were matched, with no model. The estimate is the "
        "model's number of vehicles that passed these sensors first and last, read or not."
    )
    sections = [
        matrix_section(matrix, about_estimate),
        chains_section(chains, observed.least),
        health_section(sensor_table, health, observed.trips.sites.values, trips.time, reads.clock),
    ]
    return ObservedParts(outputs, sections, observed)


def _flow_tables(
    study: Study, survey: Survey, streets: list[str], truth: Traffic | None
) -> list[Output]:
    """Return the tables of flows. With `truth`, path and OD flows get the column `simulated`."""
    paths = study.paths
    flows = survey.flows
    tagged_share = survey.tagged_share
    row_share = prior_shares(
        np.zeros(len(paths.row_ids)) if paths.row_flow is None else paths.row_flow,
        paths.path_of_row,
    )
    least = 1 if truth else study.request.settings(Options).least_trips
    outputs = [
        tables.path_flows_table(study, flows.paths, row_share),
        tables.od_flows_table(study, flows),
        tables.link_flows_table(study, flows.arcs, streets),
        tables.unmatched_table(study, flows.unmatched_sequences, least),
    ]
    if made_up_demand(study.request) and truth is None:
        for output in outputs[:2]:
            output.add("prior", None)
    if truth is not None:
        outputs[0].add("simulated", truth.vehicles[paths.path_of_row] * row_share)
        outputs[1].add("simulated", truth.by_pair(study, flows.pairs))
    if study.request.settings(Options).pool_small_cells:
        outputs = [pooled(output, least / tagged_share) for output in outputs]
    elif len(flows.ends[0]) <= MOST_ZONES:
        outputs.append(tables.od_matrix_table(flows))
    else:
        text = tr(
            "There are over {:,} zones, so no square matrix is written. The table od_flows has "
            "all OD flows.",
            MOST_ZONES,
        )
        study.request.progress.note(text)
    found = [
        route for route in flows.found if round(route.flow * tagged_share) >= least or least == 1
    ]
    return [*outputs, tables.found_paths_table(study, found)]


def _survey_parts(study: Study, survey: Survey, reads: Reads, answers: Answers) -> ObservedParts:
    """Return the tables about the survey itself, and their sections of the report."""
    questions = answers.questions
    flows = survey.flows
    periods = survey.periods
    clock = reads.clock
    outputs, sections, observed = observed_parts(study, survey, reads, questions.routes)
    if periods.length:
        flows_by_period = interval_tables.scaled_periods(flows)
        table = interval_tables.periods_table(questions, flows_by_period, periods, clock)
        outputs.append(pooled(table, answers.least_cell))
        totals = {period: float(pair_flows.sum()) for period, pair_flows in flows_by_period.items()}
        sections.append(profile_section(totals, periods, clock))
    return ObservedParts(outputs, sections, observed)


def _summary(study: Study, survey: Survey, reads: Reads, truth: Traffic | None) -> dict[str, Any]:
    flows = survey.flows
    health = survey.flows.health
    changes = survey.changes
    summary: dict[str, Any] = {
        "sensors": len(survey.expected),
        "paths": len(study.paths),
        **{name: int((flows.paths.basis == basis).sum()) for basis, name in enumerate(BASES)},
        "reads": len(reads.time) + sum(reads.left_out),
        "double_reads": changes.doubles,
        "off_layout_reads": reads.left_out.off_layout,
        "trips": len(flows.trips.sites) - round(flows.misreads),
        "outside_period": changes.trips_outside_period,
        "unmatched_trips": sum(sequence.trips for sequence in flows.unmatched_sequences),
        "total_flow": round(float(np.nansum(flows.by_pair.estimate)), 6),
    }
    if truth is not None:
        summary |= errors_of(study, truth, flows)._asdict()
        summary["stray"] = round(truth.share_beyond(len(study.paths)), 4)
    shares = {
        "detection_rate": health.rates.usual,
        "unlisted_share": flows.unlisted_share,
        "learned_rate": health.rates.learned,
        "tagged_share": survey.tagged_share,
    }
    return {
        **summary,
        **{key: value and round(value, 4) for key, value in shares.items()},
        "misreads": round(flows.misreads),
        "no_plate_reads": reads.left_out.no_plate + changes.stand_ins,
        "stops": changes.stops,
        "faulty_sensors": int((health.state != OK).sum()),
        "mended_plates": changes.joined_plates,
        "holdout_error": survey.holdout and round(survey.holdout.error, 4),
        "plain_holdout_error": survey.holdout and round(survey.holdout.plain_error, 4),
        "plain_count": survey.is_plain_count,
        "wrong_clocks": int(np.count_nonzero(changes.offset)),
        "reordered_reads": changes.reordered,
        "no_time_reads": reads.left_out.no_time,
        "kept_reads": changes.kept,
        "outside_period_reads": changes.outside_period,
        "rests": changes.rests,
        "other_class_reads": changes.other_classes,
        "not_working_reads": reads.left_out.not_working,
        "by_chance": bool(changes.chance.warning),
    }


def estimate_result(
    command: str,
    study: Study,
    survey: Survey,
    reads: Reads,
    asked: Asked,
    truth: Traffic | None = None,
) -> JobResult:
    """Return the tables, summary and report of an estimate. `truth` is the simulated traffic."""
    study.request.progress.advance(0.95)
    calibrating, averaging, answering = stages(Stage(study.request.progress, 0.96, 0.99), (1, 1, 1))
    answers = answers_of(study, survey, reads, asked, calibrating)
    outputs, sections, observed = _survey_parts(study, survey, reads, answers)
    timed = (
        None if truth else journey_parts(study.request, observed, asked.corridors, survey.expected)
    )
    lacked = new_traffic(survey.flows) if answers.questions.prior is not None else NOTHING_NEW
    if lacked.zones:
        study.request.progress.warn(new_zones_text(lacked))
    found = answered(answers, asked, answering)
    mean = mean_days.of_estimate(answers, reads, asked.wanted, asked.sectors, averaging)
    sector = mean_days.sector_zoning(asked.sectors, survey.flows)[1] if asked.sectors else None
    audit = Audited([], [], {}) if truth else audited(survey, answers, asked, mean.flows, sector)
    days, sums = mean_days.sums_sentence(survey.flows.trips.begins, reads, bool(mean.outputs))
    mean_days.warn_of_summed_peaks(days, reads, study.request)
    result = JobResult(
        [
            *_flow_tables(study, survey, asked.streets, truth),
            *outputs,
            *found.outputs,
            *mean.outputs,
            *audit.outputs,
            *(timed.outputs if timed else ()),
            *([] if truth else [times_table(observed.trips, reads, mean.day, survey.share_error)]),
        ],
        {
            **_summary(study, survey, reads, truth),
            **found.summary,
            **audit.summary,
            "survey_days": days,
        },
    )
    result.answers = answers
    result.journeys = timed and timed.journeys
    if truth is None and any(output.name == "od_matrix" for output in result.outputs):
        zoning = mean_days.zoning_of(study, survey.flows)
        zoning.tell_numbering(study.request.progress)
        flow = survey.flows.by_pair.estimate
        result.files = survey_files(zoning, flow, survey.flows.trips.begins, reads.period)
    if truth is None:
        result.files |= mean.files
        result.files[WORKBOOK.name] = partial(
            save_workbook, result.outputs, result.summary, [sums, *found.sentences]
        )
    text = tr(
        "{:,} [trip was|trips were] read, and the total flow is estimated at {:,.0f} "
        "[vehicle|vehicles]",
        result.summary["trips"],
        result.summary["total_flow"],
    )
    study.request.progress.info(text)
    study.request.progress.advance(0.99)
    result.report = flows_report(
        command,
        study,
        survey.flows.arcs.estimate,
        result,
        ReportParts(
            dates="" if truth else dates_text(survey_spans(observed.trips.begins, reads.period)),
            sums=sums,
            reads=reads_section(reads.left_out, survey.changes, len(observed.trips.sites)),
            asked=[mean.section, *found.asked],
            streets=found.streets,
            journeys=timed.section if timed else "",
            general=[new_traffic_section(lacked), *found.general, *audit.sections],
            survey=sections,
            by_chance=survey.changes.chance.warning,
            prior_scale=prior_scale(answers),
        ),
    )
    return result
