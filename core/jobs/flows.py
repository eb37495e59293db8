"""The jobs that turn reads into flows: real reads, or simulated ones."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..common.progress import Stage
from ..estimation.flows import BASES, FlowEstimate, arc_items, od_items, path_items, prior_shares
from ..estimation.reads import Reads, read_reads
from ..estimation.sensors import read_sensors
from ..estimation.simulator import simulate as simulate_reads
from ..estimation.trips import cut_trips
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
        "estimate", study, sensors.rate, read_reads(request.tables["reads"], study, sensors)
    )


def simulate(request: Request) -> Result:
    study, options = prepare(request), request.options
    rate = read_sensors(study).rate
    vehicles, reads = simulate_reads(study.problem, rate, options.scale, options.seed)
    result = _estimated("simulate", study, rate, reads, vehicles)
    result.outputs.append(tables.reads_table(study, reads))
    return result


def _estimated(
    command: str, study: Study, rate: Array, reads: Reads, truth: Array | None = None
) -> Result:
    options, progress, paths = study.request.options, study.request.progress, study.paths
    trips = cut_trips(reads, options.trip_gap, options.merge_seconds)
    if not len(trips.sites):
        progress.warn(tr("No trip is left to count. Check the period and the layout."))
    flows = FlowEstimate(
        study.problem, rate, trips, options.ignore_order, Stage(progress, 0.2, 0.95)
    )
    by_path, by_od = flows.totals(path_items(len(paths))), flows.totals(od_items(study.problem))
    by_arc = flows.totals(arc_items(paths.arcs, study.network.n_arcs))
    unmatched = sum(misfit.trips for misfit in flows.misfits)
    if unmatched:
        text = tr(
            "{:,} of {:,} trips fit no path; the table unmatched lists the commonest. The path "
            "set may lack their routes, or the detection rate may be lower than given.",
            unmatched,
            len(trips.sites),
        )
        progress.warn(text)

    row_share = prior_shares(
        np.zeros(len(paths.row_ids)) if paths.row_flow is None else paths.row_flow,
        paths.path_of_row,
    )
    path_table, od_table = (
        tables.path_flows_table(study, by_path, row_share),
        tables.od_flows_table(study, by_od),
    )
    outputs = [
        path_table,
        od_table,
        tables.link_flows_table(study, by_arc),
        tables.misfits_table(study, flows.misfits),
    ]
    if len({zone for pair in paths.pairs for zone in pair}) <= MOST_ZONES:
        outputs.append(tables.od_matrix_table(study, by_od))
    else:
        progress.warn(
            tr("With over {:,} zones, there is no square matrix; see od_flows.", MOST_ZONES)
        )
    summary = {
        "sensors": int((rate > 0).sum()),
        "paths": len(paths),
        **{name: int((by_path.basis == basis).sum()) for basis, name in enumerate(BASES)},
        "reads": len(reads.time) + reads.off_layout,
        "double_reads": trips.double_reads,
        "off_layout_reads": reads.off_layout,
        "trips": len(trips.sites),
        "outside_period": trips.outside_period,
        "unmatched_trips": unmatched,
        "total_flow": round(float(np.nansum(by_path.estimate)), 6),
    }
    if truth is not None:
        by_pair, total = np.bincount(paths.od, truth), max(int(truth.sum()), 1)
        path_table.add("simulated", float, truth[paths.path_of_row] * row_share)
        od_table.add("simulated", float, by_pair)
        summary["path_error"] = float(np.abs(by_path.estimate - truth).sum() / total)
        summary["od_error"] = float(np.abs(by_od.estimate - by_pair).sum() / total)
    progress.info(
        tr("{:,} trips, {:,.0f} vehicles estimated", len(trips.sites), summary["total_flow"])
    )
    result = Result(outputs, summary)
    result.report = flows_report(command, study, by_arc.estimate, result)
    return result
