"""Describe a layout: rank its sensors, and build its tables, its summary and its warnings."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from ..analysis.failures import losses, weak_pairs
from ..analysis.groups import BY_ORDER, FORBIDDEN, SAME, Group, problem_groups
from ..analysis.ranking import installation_order
from ..analysis.stages import stage_curve
from ..common.arrays import Ints
from ..common.language import tr
from ..common.progress import Progress, Stage, some, stages
from ..forecast.accuracy import NO_FORECAST
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.recount import STATUSES
from ..network.model import Network
from ..reports.plan_report import headline
from ..reports.sites_section import short_sites_line
from ..results.job_result import JobResult
from ..results.output import Output
from ..results.tables import plan_tables as tables
from ..results.tables.day_tables import DayTables
from ..results.tables.network_tables import generated_tables
from ..results.tables.site_tables import stretches_table
from ..study.given_labels import given_cameras, given_poles
from ..study.made_up import made_up_demand
from ..study.mounting import Mounting, points_of, stretches_of
from ..study.study import Study
from .second_sample import sample_figures

DESCRIBED = 0.9  # the position of the progress bar after the tables are built


def summarise(study: Study, layout: Plan, method: str | None) -> dict[str, Any]:
    """Return a layout's summary. The keys of the forecast are there, but still None."""
    problem = study.problem
    counted = layout.recount
    return {
        "sensors": layout.cameras,
        "existing": int(problem.sites.existing[layout.sensors].sum()),
        "cost": round(layout.cost(problem.sites), 9),
        "paths": len(problem.paths),
        **{name: counted.count(status) for status, name in enumerate(STATUSES)},
        "uncovered_pairs": counted.uncovered_pairs,
        "flow_share": counted.flow_share,
        "lower_bound": layout.lower_bound,
        "optimal": bool(layout.optimal),
        "objective": None if problem.goal.full else problem.objective,
        "objective_bound": layout.objective_bound,
        "target": problem.goal.target,
        "method": method,
        "seed": study.request.options.seed,
        "seconds": round(layout.seconds, 3),
        **NO_FORECAST,
        **({"days": len(layout.days)} if layout.days else {}),
        **sample_figures(study),
    }


def ranked_sensors(
    problem: Problem, layout: Plan, progress: Progress, in_worker: bool = False
) -> Ints:
    """Return the sensors in their order of installation. Moved ones come day by day."""
    days = layout.days or (layout.sensors,)
    orders = [
        installation_order(problem, day, stage, in_worker)
        for day, stage in zip(days, stages(progress, [1] * len(days)))
    ]
    return np.array(list(dict.fromkeys(np.concatenate(orders).tolist())), np.int64)


def finished_sensors(sensors: Output, study: Study, ranked: Ints, layout: Plan) -> list[Output]:
    """Add the last columns to a table of sensors. With moved cameras, `camera_moves` follows it."""
    points = points_of(study)
    given = study.layouts.get("sensors"), study.site_of
    tables.finished(sensors, study, ranked)
    tables.with_poles(sensors, study.network, ranked, points, given_poles(*given))
    if not layout.days:
        return [sensors]
    days = DayTables(sensors, study.network, ranked, points, layout.days, given_cameras(*given))
    return [days.sensors(study.problem.sites), days.moves()]


def describe(
    study: Study,
    layout: Plan,
    method: str | None,
    start: float,
    mounting: Mounting | None = None,
    in_worker: bool = False,
) -> JobResult:
    """Return a layout's tables and summary, moving the progress bar on from `start`.

    `mounting` is what made the layout, if it is a plan. With `in_worker`, a worker process ranks
    the sensors. After a cancel, only the tables `sensors` and `path_status` are made.
    """
    problem = study.problem
    progress = study.request.progress
    # The losses and the curve need only those sites of each path that have a sensor.
    as_read = replace(problem, paths=layout.recount.signatures)
    rank_stage, loss_stage, table_stage, curve_stage = stages(
        Stage(progress, start, DESCRIBED), (6, 1, 2, 1)
    )
    if len(layout.sensors) > 1:
        progress.info(tr("Ranking {:,} [sensor|sensors] for installation", len(layout.sensors)))
    fitted = mounting.study.problem if mounting else problem  # the order is a part of a plan
    ranked = ranked_sensors(fitted, layout, rank_stage, in_worker)
    lost = [(None, None)] * len(ranked) if layout.days else losses(as_read, ranked, loss_stage)
    sensors = tables.sensors_table(study, layout.recount, ranked)
    sensors.add("lost_paths", (paths for paths, _ in lost)).add(
        "lost_flow", (flow for _, flow in lost)
    )
    with_days, *moves = finished_sensors(sensors, study, ranked, layout)
    outputs = [with_days, tables.path_status_table(study, layout.recount), *moves]
    summary = summarise(study, layout, method) | {"sites": len(set(sensors.columns["pole"]))}
    summary |= {"camera_moves": len(moves[0])} if moves else {}
    result = JobResult(outputs, summary, study=study, ranked=ranked, layout=layout)
    progress.info(headline(result.summary))
    result.summary |= mounting.report(layout) if mounting else {}
    if line := short_sites_line(result.summary):
        progress.info(line)
    if made_up_demand(study.request) and not study.request.options.all_pairs:
        text = tr(
            "The flows of these paths come from a made-up demand. Flows and forecasts therefore "
            "show only proportions, not real volumes."
        )
        progress.warn(text)
    if progress.cancelled():
        return result

    table_stage.advance(0.3)
    groups = problem_groups(problem, ranked, layout.recount)
    table_stage.advance(0.7)
    outputs += [tables.groups_table(study, groups), *generated_tables(study)]
    # The copy of the study is dropped with its cached matrix, which frees memory for the forecast.
    outputs.append(tables.link_status_table(replace(study), layout.recount))
    stretches = mounting.stretches if mounting else stretches_of(study)
    forbidden = problem.sites.forbidden
    points = points_of(study)
    outputs.append(stretches_table(sensors, study.network, ranked, stretches, forbidden, points))
    _warn_inseparable(study, groups, progress)
    study.sensor_ids.report(progress)
    if problem.goal.redundancy > 1:
        weak = weak_pairs(problem, ranked)
        outputs.append(tables.weak_pairs_table(study, weak))
        result.summary["weak_pairs"] = len(weak)
        if weak:
            text = tr(
                "{:,} [pair of paths is|pairs of paths are] told apart by fewer than {} sensors, "
                "which is short of the requested redundancy. The table weak_pairs lists them.",
                len(weak),
                problem.goal.redundancy,
            )
            progress.warn(text)
    for text in connector_warnings(study, ranked):
        progress.warn(text)
    result.curve = [] if layout.days else stage_curve(as_read, ranked, curve_stage)
    return result


def connector_warnings(study: Study, sensors: Ints) -> list[str]:
    """Return a warning if new sensors stand on centroid connectors, or else an empty list."""
    return connector_warning(study.network, sensors[~study.problem.sites.existing[sensors]])


def connector_warning(network: Network, new_sensors: Ints) -> list[str]:
    """Do the same for a layout that has no study, such as a cordon."""
    on_connectors = new_sensors[network.connector[new_sensors >> 1]].tolist()
    text = tr(
        "{:,} [sensor is|sensors are] on [a centroid connector, which is no real road: "
        "link|centroid connectors, which are not real roads: links] {}. To avoid this in a plan, "
        "set the option 'Keep sensors off centroid connectors' (--forbid-connectors).",
        len(on_connectors),
        some(network.ids.texts[site >> 1] for site in on_connectors),
    )
    return [text] if on_connectors else []


def _warn_inseparable(study: Study, groups: list[Group], progress: Progress) -> None:
    """Warn of the paths that no allowed sensor can identify, once for each reason."""
    reasons = {
        SAME: tr("they have the same links"),
        BY_ORDER: tr(
            "they differ only in the order or repeats of their links, which the option 'Use the "
            "order of reads' (--ordered) takes into account"
        ),
        FORBIDDEN: tr("only sensors on forbidden links would do so"),
    }
    sizes: Counter[str] = Counter()
    for group in groups:
        sizes[group.reason] += len(group.paths)
    for reason, text in reasons.items():
        if sizes[reason]:
            names = some(
                (
                    f"({some(map(study.paths.name, g.paths), 4)})"
                    for g in groups
                    if g.reason == reason
                ),
                5,
            )
            progress.warn(
                tr(
                    "No allowed sensor can identify {:,} [path|paths], because {}: {}.",
                    sizes[reason],
                    text,
                    names,
                )
            )
