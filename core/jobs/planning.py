"""The jobs whose result is a layout: `plan`, `evaluate` and `curve`.

Each prepares a study and gets a layout, from a `Planner` or from the user. `describing.py` then
builds the tables and the summary. The forecast and the report come last.
"""

from __future__ import annotations

import time
from dataclasses import replace

from ..analysis.curve import Budgets, budget_curve, point_of
from ..common.arrays import Ints
from ..common.background import Background
from ..common.errors import present
from ..common.language import tr
from ..common.progress import Stage, stages
from ..forecast.accuracy import Forecast, Forecaster
from ..model.plan import Plan
from ..network.sites.poles import pole_numbers
from ..reports.forecast_section import forecast_line
from ..reports.plan_report import plan_report
from ..results.job_result import JobResult
from ..results.tables import plan_tables as tables
from ..results.tables.drawing import site_places
from ..study.mounting import points_of
from ..study.request import Request
from ..study.study import Study
from .describing import DESCRIBED, describe, finished_sensors, ranked_sensors
from .forecasting import (
    falling_errors,
    forecaster_of,
    optional_forecast,
    prepare_plan,
    start_forecasts,
)
from .layout_days import given_plan
from .planner import Planner, check_plan_options
from .second_sample import reported_plan, reported_study, sample_figures

PLAN_SECONDS, CURVE_SECONDS = 60.0, 80.0  # the default time limits
SEARCHED = 0.8  # the position of the progress bar after the search
CURVE_SEARCHED = 0.6  # the same for a curve, whose forecasts come before its tables


def plan(request: Request) -> JobResult:
    """Place sensors, for full observability or under a budget."""
    options = request.options
    check_plan_options(options)
    study, forecaster = prepare_plan(request, to_plan=True)
    planner = Planner(study, forecaster)
    solution = planner.solve(
        study.problem, options.search(PLAN_SECONDS), Stage(request.progress, 0.1, SEARCHED)
    )
    study, forecaster = _for_reporting(study, forecaster)
    reported = reported_plan(study, solution)
    with start_forecasts(study, forecaster, [reported]) as forecasts:
        result = describe(
            study, reported, options.method, SEARCHED, planner.mounting, forecasts.is_early
        )
        result.summary |= sample_figures(study, solution)
        del planner, solution  # this frees the first sample for the forecast
        forecast = _forecasts(forecaster, forecasts, DESCRIBED, 0.99).get(0)
        _add_forecast(study, forecaster, forecast, result)
    return _with_report("plan", study, result)


def _for_reporting(study: Study, forecaster: Forecaster) -> tuple[Study, Forecaster]:
    """Return the study on which plans are reported (see `second_sample.py`), and its forecaster."""
    reported = reported_study(study, forecaster.sectors)
    return reported, forecaster if reported is study else forecaster_of(reported)


def evaluate(request: Request) -> JobResult:
    """Show what the layout in the input `sensors` observes."""
    study, forecaster = prepare_plan(request)
    return assess(study, given_plan(study), forecaster)


def assess(study: Study, layout: Plan, forecaster: Forecaster | None = None) -> JobResult:
    """Return the tables, forecast and report of a layout in a prepared study."""
    forecaster = forecaster or forecaster_of(study)
    with start_forecasts(study, forecaster, [layout]) as forecasts:
        result = describe(study, layout, None, 0.1, None, forecasts.is_early)
        forecast = _forecasts(forecaster, forecasts, DESCRIBED, 0.99).get(0)
        _add_forecast(study, forecaster, forecast, result)
    return _with_report("evaluate", study, result)


def curve(request: Request) -> JobResult:
    """Plan for a range of budgets. The usual tables of a layout describe the largest plan."""
    options = request.options
    progress = request.progress
    check_plan_options(options, is_curve=True)
    fitted, forecaster = prepare_plan(request, to_plan=True, for_budgets=True)
    started = time.monotonic()
    planner = Planner(fitted, forecaster)
    budgets = Budgets(options.points, planner.required, options.survey_days or 0)
    search = options.search(CURVE_SECONDS)
    solutions = budget_curve(
        planner.in_cameras(fitted.problem),
        search,
        budgets,
        Stage(progress, 0.1, CURVE_SEARCHED),
        planner.solve,
    )
    seconds = time.monotonic() - started
    study, forecaster = _for_reporting(fitted, forecaster)
    plans = [reported_plan(study, solution) for solution in solutions]
    with start_forecasts(study, forecaster, plans) as step:
        forecasts = _forecasts(forecaster, step, CURVE_SEARCHED, SEARCHED - 0.05)
    kept, shown = falling_errors(plans, forecasts, study.problem.objective, progress)
    plans = [plans[index] for index in kept]
    parts = stages(
        Stage(progress, SEARCHED - 0.05, SEARCHED), [len(each.sensors) for each in plans[:-1]]
    )
    orders = [ranked_sensors(fitted.problem, each, stage) for each, stage in zip(plans, parts)]
    result = describe(study, plans[-1], options.method, SEARCHED, planner.mounting)
    result.summary |= sample_figures(study, solutions[kept[-1]])
    result.summary.update(seconds=round(seconds, 3), points=len(plans))
    _add_forecast(study, forecaster, forecasts.get(kept[-1]), result)
    result.errors = {
        point: (round(shown[index].od_error, 4), round(shown[index].link_error, 4))
        for point, index in enumerate(kept)
        if index in shown
    }
    _add_curve(study, list(zip(plans, [*orders, present(result.ranked)])), result)
    return _with_report("curve", study, result)


def _add_curve(study: Study, ranked_plans: list[tuple[Plan, Ints]], result: JobResult) -> None:
    """Add the points of a curve and their sensors to the result of its largest plan."""
    result.plans = ranked_plans
    result.curve = [point_of(study.problem, each) for each, _ in ranked_plans]
    for _, order in ranked_plans:  # the smaller plans may take new ids
        study.sensor_ids.name(order.tolist())
    tables.with_next_id(result.outputs[0], study)
    parts = []
    for point, (each, order) in enumerate(ranked_plans):
        sensors = replace(tables.sensors_table(study, each.recount, order), name="curve_sensors")
        parts.append(
            finished_sensors(sensors.add("point", [point] * len(order)), study, order, each)[0]
        )
    result.outputs += [
        tables.curve_table(result.curve, result.errors),
        tables.curve_sensors_table(parts),
    ]


def _forecasts(
    forecaster: Forecaster, step: Background[dict[int, Forecast]], start: float, end: float
) -> dict[int, Forecast]:
    """Return the forecasts of a step, if they are wanted. The bar moves from `start` to `end`."""
    progress = forecaster.study.request.progress
    if forecaster.wanted and not progress.cancelled():
        progress.info(tr("Forecasting the error on real traffic"))
        with optional_forecast(progress):
            return step.result(Stage(progress, start, end))
    return {}


def _add_forecast(
    study: Study, forecaster: Forecaster, forecast: Forecast | None, result: JobResult
) -> None:
    """Put a layout's forecast into the summary. Moved cameras are compared with fixed ones."""
    if forecast is None:
        return
    result.summary |= forecaster.figures(forecast)
    progress = study.request.progress
    days = present(result.layout).days
    if len(days) < 2 or progress.cancelled():
        return
    first = max(days, key=len)  # that is day 1, unless a later day has more sensors
    progress.info(tr("Forecasting the error of cameras that stay in place"))
    with optional_forecast(progress):
        fixed = forecaster.errors(
            study, first, Stage(progress, 0.99, 0.99), days=[first] * len(days)
        )
        places = site_places(study.network, first, points_of(study))[:, :2]
        result.summary.update(
            fixed_sites=int(pole_numbers(study.network, first, places).max(initial=0)),
            fixed_cost=round(study.problem.sites.total(first), 9),
            fixed_od_error=round(fixed.od_error, 4),
            fixed_link_error=round(fixed.link_error, 4),
        )


def _with_report(command: str, study: Study, result: JobResult) -> JobResult:
    progress = study.request.progress
    if not progress.cancelled():
        progress.info(forecast_line(result.summary))
        progress.advance(0.99)
        result.report = plan_report(command, study, result)
        progress.advance(1.0)
    return result
