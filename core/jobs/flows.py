"""The jobs that turn reads into flows: real reads, or simulated ones."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..common.progress import Stage
from ..estimation.estimate import BASES, Estimate, prior_shares
from ..estimation.listed.flows import estimate_listed
from ..estimation.mixture.flows import estimate_all
from ..estimation.mixture.town import town_of
from ..estimation.reads import Reads, read_reads
from ..estimation.sensors import Sensors, read_sensors
from ..estimation.simulator import simulate as simulate_reads
from ..estimation.trips import Trips, cut_trips
from ..reports.flows import flows_report
from ..results import flow_tables as tables
from ..results.output import Result
from ..study.request import Request
from ..study.study import Study, prepare

MOST_ZONES = 5000  # in a square matrix


def estimate(request: Request) -> Result:
    study = prepare(request)
    sensors = read_sensors(study)
    return _estimated(
        "estimate", study, sensors, read_reads(request.tables["reads"], study, sensors)
    )


def simulate(request: Request) -> Result:
    study, options = prepare(request), request.options
    sensors = read_sensors(study)
    sensors = sensors._replace(rate=np.nan_to_num(sensors.rate, nan=1.0))
    vehicles, reads = simulate_reads(study.problem, sensors.rate, options.scale, options.seed)
    result = _estimated("simulate", study, sensors, reads, vehicles)
    result.outputs.append(tables.reads_table(study, reads))
    return result


def _flows(study: Study, sensors: Sensors, trips: Trips) -> Estimate:
    progress = Stage(study.request.progress, 0.2, 0.95)
    if not len(trips.sites):
        progress.warn(tr("No trip is left to count. Check the period and the layout."))
    elif not study.request.options.listed_paths_only and (town := town_of(study, progress)):
        return estimate_all(
            study, town, sensors.sites, sensors.rate[sensors.sites], trips, progress
        )
    if np.isnan(sensors.rate).any():
        progress.info(tr("No detection rate is given, and this method learns none: it takes 1"))
    return estimate_listed(study, np.nan_to_num(sensors.rate, nan=1.0), trips, progress)


def _estimated(
    command: str, study: Study, sensors: Sensors, reads: Reads, truth: Array | None = None
) -> Result:
    options, progress, paths = study.request.options, study.request.progress, study.paths
    trips = cut_trips(reads, options.trip_gap, options.merge_seconds)
    flows = _flows(study, sensors, trips)
    row_share = prior_shares(
        np.zeros(len(paths.row_ids)) if paths.row_flow is None else paths.row_flow,
        paths.path_of_row,
    )
    path_table = tables.path_flows_table(study, flows.paths, row_share)
    od_table = tables.od_flows_table(study, flows)
    outputs = [
        path_table,
        od_table,
        tables.link_flows_table(study, flows.arcs),
        tables.misfits_table(study, flows.misfits),
    ]
    if len({zone for pair in flows.pairs for zone in pair}) <= MOST_ZONES:
        outputs.append(tables.od_matrix_table(flows))
    else:
        progress.warn(
            tr("With over {:,} zones, there is no square matrix; see od_flows.", MOST_ZONES)
        )
    outputs.append(tables.found_paths_table(study, flows.found))
    summary: dict[str, Any] = {
        "sensors": len(sensors.sites),
        "paths": len(paths),
        **{name: int((flows.paths.basis == basis).sum()) for basis, name in enumerate(BASES)},
        "reads": len(reads.time) + reads.off_layout,
        "double_reads": trips.double_reads,
        "off_layout_reads": reads.off_layout,
        "trips": flows.trips,
        "outside_period": trips.outside_period,
        "unmatched_trips": sum(misfit.trips for misfit in flows.misfits),
        "total_flow": round(float(np.nansum(flows.by_pair.estimate)), 6),
    }
    if truth is not None:
        by_pair, total = np.bincount(paths.od, truth, len(flows.pairs)), max(int(truth.sum()), 1)
        path_table.add("simulated", float, truth[paths.path_of_row] * row_share)
        od_table.add("simulated", float, by_pair)
        summary["path_error"] = float(np.abs(flows.paths.estimate - truth).sum() / total)
        summary["od_error"] = float(np.abs(flows.by_pair.estimate - by_pair).sum() / total)
    shares = {
        "detection_rate": flows.detection_rate,
        "unlisted_share": flows.unlisted_share,
        "learned_rate": flows.learned_rate,
    }
    summary |= {key: value and round(value, 4) for key, value in shares.items()}
    summary["misreads"] = round(flows.misreads)
    progress.info(tr("{:,} trips, {:,.0f} vehicles estimated", flows.trips, summary["total_flow"]))
    result = Result(outputs, summary)
    result.report = flows_report(command, study, flows.arcs.estimate, result)
    return result
