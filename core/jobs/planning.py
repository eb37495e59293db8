"""The jobs whose result is a layout: `plan`, `evaluate` and `curve`.

Each prepares a study and gets a layout, from the solvers or from the user. `describe` then ranks
the sensors and builds the tables and the summary. The forecast and the report come last.
"""

from __future__ import annotations

import time
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from ..analysis.curve import budget_curve, point_of
from ..analysis.failures import losses, weak_pairs
from ..analysis.groups import BY_ORDER, FORBIDDEN, SAME, Group, problem_groups
from ..analysis.ranking import installation_order
from ..analysis.stages import stage_curve
from ..common.arrays import Ints
from ..common.background import Background
from ..common.errors import InputError, present
from ..common.language import tr
from ..common.progress import Progress, Stage, some, stages
from ..forecast.accuracy import NO_FORECAST, Forecast, Forecaster
from ..model.plan import Plan
from ..model.recount import STATUSES, recount
from ..network.model import Network
from ..reports.forecast_section import forecast_line
from ..reports.plan_report import headline, plan_report
from ..reports.sites_section import short_sites_line
from ..results.job_result import JobResult
from ..results.tables import plan_tables as tables
from ..results.tables.network_tables import generated_tables
from ..results.tables.site_tables import stretches_table
from ..solvers.solve import refusal
from ..study.made_up import made_up_demand
from ..study.mounting import Mounting, points_of, stretches_of
from ..study.request import Request
from ..study.study import Study
from .forecasting import forecaster_of, optional_forecast, prepare_plan, start_forecasts
from .second_sample import reported_plan, reported_study, sample_figures

PLAN_SECONDS, CURVE_SECONDS = 60.0, 80.0  # the default time limits
# The position of the progress bar after the search, and after the tables are built.
SEARCHED, DESCRIBED = 0.8, 0.9


def plan(request: Request) -> JobResult:
    """Place sensors, for full observability or under a budget."""
    options = request.options
    if reason := refusal(options.method, options.goal()):
        raise InputError(reason)
    study, forecaster = prepare_plan(request, to_plan=True)
    mounting = Mounting(study)
    solution = mounting.solve(
        study.problem, options.search(PLAN_SECONDS), Stage(request.progress, 0.1, SEARCHED)
    )
    study, forecaster = _for_reporting(study, forecaster)
    reported = reported_plan(study, solution)
    with start_forecasts(study, forecaster, [reported]) as forecasts:
        result = describe(study, reported, options.method, SEARCHED, mounting, forecasts.is_early)
        result.summary |= sample_figures(study, solution)
        del mounting, solution  # this frees the first sample for the forecast
        _add_forecasts(forecaster, forecasts, result)
    return _with_report("plan", study, result)


def _for_reporting(study: Study, forecaster: Forecaster) -> tuple[Study, Forecaster]:
    """Return the study on which plans are reported (see `second_sample.py`), and its forecaster."""
    reported = reported_study(study, forecaster.sectors)
    return reported, forecaster if reported is study else forecaster_of(reported)


def evaluate(request: Request) -> JobResult:
    """Show what the layout in the input `sensors` observes."""
    study, forecaster = prepare_plan(request)
    return assess(study, study.layout()[1], forecaster)


def assess(study: Study, sensors: Ints, forecaster: Forecaster | None = None) -> JobResult:
    """Return the tables, forecast and report of some sensors in a prepared study."""
    layout = Plan(sensors, recount(study.problem, sensors))
    forecaster = forecaster or forecaster_of(study)
    with start_forecasts(study, forecaster, [layout]) as forecasts:
        result = describe(study, layout, None, 0.1, None, forecasts.is_early)
        _add_forecasts(forecaster, forecasts, result)
    return _with_report("evaluate", study, result)


def curve(request: Request) -> JobResult:
    """Plan for a range of budgets. The usual tables of a layout describe the largest plan."""
    study, forecaster = prepare_plan(request, to_plan=True)
    options = request.options
    started = time.monotonic()
    progress = request.progress
    mounting = Mounting(study)
    search = options.search(CURVE_SECONDS)
    plans_and_points = budget_curve(
        study.problem, search, options.points, Stage(progress, 0.1, 0.7), mounting.solve
    )
    plans = [point_plan for point_plan, _ in plans_and_points]
    seconds = time.monotonic() - started
    parts = stages(
        Stage(progress, 0.7, SEARCHED), [len(point_plan.sensors) for point_plan in plans[:-1]]
    )
    orders = [installation_order(study.problem, p.sensors, stage) for p, stage in zip(plans, parts)]
    study, forecaster = _for_reporting(study, forecaster)
    largest = plans[-1]
    plans = [reported_plan(study, point_plan) for point_plan in plans]
    result = describe(study, plans[-1], options.method, SEARCHED, mounting)
    result.summary |= sample_figures(study, largest)
    result.summary.update(seconds=round(seconds, 3), points=len(plans))
    result.curve = [point_of(study.problem, point_plan) for point_plan in plans]
    orders.append(present(result.ranked))
    sensor_tables = [
        tables.sensors_table(study, p.recount, order) for p, order in zip(plans, orders)
    ]
    result.outputs += [tables.curve_table(result.curve), tables.curve_sensors_table(sensor_tables)]
    tables.with_next_id(result.outputs[0], study)  # the smaller plans may have taken new ids
    tables.finished(result.outputs[-1], study, np.concatenate(orders))
    result.plans = orders
    points = next(output for output in result.outputs if output.name == "curve")
    with start_forecasts(study, forecaster, plans) as forecasts:
        errors = _add_forecasts(forecaster, forecasts, result)
    result.errors = {index: round(forecast.od_error, 4) for index, forecast in errors.items()}
    points.add("od_error", map(result.errors.get, range(len(plans))))
    return _with_report("curve", study, result)


def summarise(study: Study, layout: Plan, method: str | None) -> dict[str, Any]:
    """Return a layout's summary. The keys of the forecast are there, but still None."""
    problem = study.problem
    counted = layout.recount
    return {
        "sensors": len(layout.sensors),
        "existing": int(problem.sites.existing[layout.sensors].sum()),
        "cost": round(float(problem.sites.price[layout.sensors].sum()), 9),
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
        **sample_figures(study),
    }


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
    ranked = installation_order(fitted, layout.sensors, rank_stage, in_worker)
    lost = losses(as_read, ranked, loss_stage)
    sensors = tables.sensors_table(study, layout.recount, ranked)
    sensors.add("lost_paths", (paths for paths, _ in lost)).add(
        "lost_flow", (flow for _, flow in lost)
    )
    outputs = [
        tables.finished(sensors, study, ranked),
        tables.path_status_table(study, layout.recount),
    ]
    result = JobResult(outputs, summarise(study, layout, method), study=study, ranked=ranked)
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
    result.curve = stage_curve(as_read, ranked, curve_stage)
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


def _add_forecasts(
    forecaster: Forecaster, forecasts: Background[dict[int, Forecast]], result: JobResult
) -> dict[int, Forecast]:
    """Put the forecast of the last plan into the summary, if it is wanted. Return all forecasts."""
    progress = forecaster.study.request.progress
    errors = {}
    if forecaster.wanted and not progress.cancelled():
        progress.info(tr("Forecasting the error on real traffic"))
        with optional_forecast(progress):
            errors = forecasts.result(Stage(progress, DESCRIBED, 0.99))
            result.summary |= forecaster.figures(errors[max(errors)])
    return errors


def _with_report(command: str, study: Study, result: JobResult) -> JobResult:
    progress = study.request.progress
    if not progress.cancelled():
        progress.info(forecast_line(result.summary))
        progress.advance(0.99)
        result.report = plan_report(command, study, result)
        progress.advance(1.0)
    return result
