"""The jobs `estimate` and `simulate`, which turn reads into path, OD and link flows.

`estimate` reads the user's log. `simulate` makes traffic and its reads, so it can also report the
errors of the result. Both call the estimator in `core/estimation`, and get their tables, summary
and report from `surveys/estimate_result.py`.
"""

from __future__ import annotations

import numpy as np

from ...common.background import Background
from ...common.cores import core_count
from ...common.errors import InputError
from ...common.language import tr
from ...common.limits import require_within
from ...common.progress import Progress, Stage, stages
from ...estimation.counts.count_table import read_counts
from ...estimation.flows.prior.route_basis import route_basis_of
from ...estimation.flows.prior.route_prior import (
    RoutePrior,
    route_prior_of,
    route_prior_on,
    with_whole_matrix,
)
from ...estimation.logs.log_files import forget_cells, read_reads
from ...estimation.logs.plates import NO_PLATE
from ...estimation.logs.reads import LeftOut, Reads
from ...estimation.pipeline import estimate_survey
from ...estimation.sensors.layout import read_sensors, with_shared_cameras
from ...estimation.simulator import simulate as simulate_reads
from ...estimation.table_sizes import tell_size
from ...forecast.accuracy import with_flows
from ...forecast.stray import stray_share
from ...forecast.traffic import simulate_traffic
from ...results.job_result import JobResult
from ...results.tables.surveys import flow_tables as tables
from ...study.request import Request
from ...study.study import prepare
from ..options import Options
from .answering import read_questions
from .estimate_result import estimate_result, sensor_places
from .timing import given_corridors


def estimate(request: Request) -> JobResult:
    """Estimate the flows from the input `reads`, and from the counts if there are any."""
    options = request.settings(Options)
    study = prepare(request, keeps_intrazonal=not options.listed_paths_only)
    asked = read_questions(study)
    sensors = read_sensors(study)
    counts = read_counts(request, study.network) if "counts" in request.tables else None
    basis = None if options.listed_paths_only else route_basis_of(study, request.progress)

    def complete_prior(progress: Progress) -> RoutePrior | None:
        return route_prior_on(basis, study, progress) if basis else None

    # The route prior does not depend on the reads, so a second core builds it meanwhile.
    with Background(complete_prior, request.progress, core_count(options.workers) > 1) as building:
        reads, shared = read_reads(request.tables["reads"], study, sensors)
        forget_cells(request.tables["reads"])
        tell_size(request, reads, len(study.paths.pairs), len(np.unique(study.paths.arcs.values)))
        route_prior = building.result(Stage(request.progress, 0.15, 0.2))
    study, sensors = with_shared_cameras(study, sensors, shared)
    if "corridors" in request.tables:
        asked = asked._replace(
            corridors=given_corridors(request, sensor_places(study, sensors.sites), study.network)
        )
    if route_prior:
        route_prior = with_whole_matrix(route_prior, study)
    elif study.sample:
        text = tr(
            "Only a sample of the OD pairs has paths, and only trips on listed paths are counted. "
            "So many trips are left out, and others count for the wrong OD pair."
        )
        request.progress.warn(text)
    survey = estimate_survey(study, route_prior, sensors, reads, counts, options.validate)
    return estimate_result("estimate", study, survey, reads, asked)


def simulate(request: Request) -> JobResult:
    """Simulate traffic and the layout's reads, and estimate the flows from those reads."""
    study = prepare(request)
    options = request.settings(Options)
    flow, row_flow = study.paths.flow, study.paths.row_flow
    if flow is None or row_flow is None or not flow.any():
        raise InputError(tr("A simulation needs flows, and the paths have none above 0."))
    require_within(tr("The simulation"), "rows", flow.sum() * options.scale)
    study = with_flows(study, flow * options.scale, row_flow * options.scale)
    sensors = read_sensors(study)
    if sensors.timetable:
        text = tr(
            "The simulation ignores the layout's days and working periods, so all its sensors work "
            "at once and the errors are too low. For a forecast of moved cameras, use 'Evaluate a "
            "layout' (pathsight evaluate)."
        )
        request.progress.fault(text)
    sensors = sensors._replace(rate=np.nan_to_num(sensors.rate, nan=1.0))
    listed_only = options.listed_paths_only
    rng = np.random.default_rng(options.seed)
    prior_stage, traffic_stage = stages(Stage(request.progress, 0.1, 0.2), (1, 1))
    route_prior = None if listed_only and options.stray == 0 else route_prior_of(study, prior_stage)
    traffic = simulate_traffic(
        study, route_prior, stray_share(study, route_prior), rng, traffic_stage
    )
    reads = simulate_reads(study, traffic, sensors.rate, rng)
    has_plate = reads.vehicle != NO_PLATE
    usable = Reads(
        reads.vehicle[has_plate],
        reads.site[has_plate],
        reads.time[has_plate],
        left_out=LeftOut(0, int((~has_plate).sum())),
    )
    sensors = sensors._replace(rate=sensors.rate * (1 - request.settings(Options).no_plate_share))
    survey = estimate_survey(study, None if listed_only else route_prior, sensors, usable, None)
    result = estimate_result("simulate", study, survey, usable, read_questions(study), traffic)
    result.outputs.append(tables.reads_table(study, reads))
    return result
