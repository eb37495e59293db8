"""Connect the forecast to the jobs that plan or evaluate layouts.

`prepare_plan` gives such a job its study and a `Forecaster`. Under the objective `error` it also
adds the problem with unlisted routes, on which the solvers compute that objective.
"""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from ..common.background import Background
from ..common.cores import core_count
from ..common.errors import Cancelled, InputError
from ..common.language import tr
from ..common.memory import most_bytes
from ..common.progress import Progress, Stage, some, stages
from ..estimation.counts.count_table import read_counters
from ..forecast.accuracy import Forecast, Forecaster
from ..forecast.constants import MAX_PATH_LINKS
from ..forecast.error_problem import plausible_problem
from ..forecast.planning_routes import empty_zones, planning_routes
from ..forecast.rates import stated_rates
from ..forecast.sectors import between_sectors, read_sectors
from ..model.plan import Plan
from ..study.request import Request
from ..study.study import Study, prepare

# The bytes for each link of each path that the forecast and the tables may need together.
BYTES_FOR_BOTH = 140


def forecaster_of(study: Study) -> Forecaster:
    """Return a forecaster for the study, which knows the counters and sectors that were given."""
    stated_rates(study)  # a faulty rate is refused now, and not after a long search
    counts = read_counters(study) if "counts" in study.request.tables else None
    return Forecaster(study, counts, read_sectors(study, study.request.progress))


def _warn_of_empty_zones(forecaster: Forecaster, are_watched: bool) -> None:
    study = forecaster.as_read
    nodes = study.network.nodes
    if not (nodes.zones or nodes.centroid.any() or "zones" in study.request.tables):
        return
    with suppress(InputError):  # the steps that need the roads report that
        forecaster.find_basis()
    if not (forecaster.basis and len(empty := empty_zones(study, forecaster.basis))):
        return
    text = tr(
        "The prior has no trips from or to {:,} [zone or gateway|zones or gateways]: {}.",
        len(empty),
        some(forecaster.basis.zones.names[zone] for zone in empty),
    )
    outcome = (
        tr("The plan allows for the traffic of a usual zone there, but the forecast assumes none.")
        if are_watched
        else tr("The plan ignores any traffic there. A plan for the least error would watch it.")
    )
    study.request.progress.warn(f"{text} {outcome}")


def prepare_plan(
    request: Request, share: float = 0.1, to_plan: bool = False, for_budgets: bool = False
) -> tuple[Study, Forecaster]:
    """Return a study that is ready for the solvers, and its forecaster.

    The progress bar moves up to `share`. For `to_plan`, see `study.prepare`. Set `for_budgets` if
    the job will set budgets of its own.
    """
    reading_share = share * (0.6 if request.options.goal().objective == "error" else 1)
    study = prepare(request, reading_share, to_plan)
    forecaster = forecaster_of(study)
    progress = request.progress
    study = between_sectors(study, forecaster.sectors)
    if to_plan:
        is_full = study.problem.goal.full and not for_budgets
        _warn_of_empty_zones(forecaster, study.problem.objective == "error" and not is_full)
    if study.problem.objective != "error":
        if forecaster.sectors and not study.problem.goal.full:
            progress.info(
                tr("For the least error between the sectors, choose the objective 'error'.")
            )
        if forecaster.counts:
            progress.warn(
                tr(
                    "The counts are used in the forecast, but not in placing or ranking the "
                    "sensors. For that, choose the objective 'error'."
                )
            )
        return study, forecaster
    prior_stage, sampling_stage = stages(Stage(progress, reading_share, share), (1, 1))
    if forecaster.find_routes(prior_stage) is None:
        progress.warn(
            tr(
                "Unlisted routes cannot be worked out, because the links have no nodes or there "
                "are too many zones. The plan is made for the listed paths only."
            )
        )
    text = tr(
        "Planning for a detection rate of {:.0%}, with {:.0%} of the trips on unlisted routes",
        forecaster.rate,
        forecaster.stray,
    )
    progress.info(text)
    routes = planning_routes(forecaster.study, forecaster.basis, forecaster.stray, sampling_stage)
    forecaster.routes = routes if request.options.survey_days else None
    problem = replace(study.problem, simulated_routes=plausible_problem(forecaster, routes))
    return replace(study, problem=problem), forecaster


def start_forecasts(
    study: Study, forecaster: Forecaster, plans: list[Plan]
) -> Background[dict[int, Forecast]]:
    """Return the step that forecasts some of the plans, and always the last, by their places.

    For a large study it starts at once, so that it uses a second core while the tables are made.
    That needs the memory for both.
    """

    def forecasts(progress: Progress) -> dict[int, Forecast]:
        chosen = forecaster.points_to_forecast(len(plans))
        return {
            index: forecaster.errors(study, plans[index].sensors, stage, days=plans[index].days)
            for index, stage in zip(chosen, stages(progress, [1] * len(chosen)))
        }

    has_room = MAX_PATH_LINKS < len(study.paths.arcs.values) < most_bytes() / BYTES_FOR_BOTH
    early = forecaster.wanted and has_room and core_count(study.request.options.workers) > 1
    if early:
        try:
            forecaster.find_basis()  # it converts coordinates, which a second thread must not do
        except (InputError, MemoryError):
            early = False  # the forecast will meet the same fault, and report it
    return Background(forecasts, study.request.progress, early)


@contextmanager
def optional_forecast(progress: Progress) -> Iterator[None]:
    """Let the job go on without a forecast if that is cancelled, is refused or lacks memory."""
    try:
        yield
    except Cancelled:
        pass
    except InputError as error:
        progress.warn(tr("There is no forecast of the error. {}", error))
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # they hold the memory that writing will need
        progress.warn(
            tr("The forecast of the error was skipped, because there is too little memory.")
        )


def falling_errors(
    plans: list[Plan], forecasts: dict[int, Forecast], objective: str, progress: Progress
) -> tuple[list[int], dict[int, Forecast]]:
    """Return the places of the plans that a curve keeps, and the forecasts that it shows.

    A larger budget can always buy the smaller plan, so the error never rises. A plan whose OD error
    is above that of a cheaper one is left out. If it was made for another objective, it stays, and
    only its forecast is left out.
    """
    shown: dict[int, Forecast] = {}
    for index, forecast in sorted(forecasts.items()):
        if all(forecast.od_error <= cheaper.od_error for cheaper in shown.values()):
            shown[index] = forecast
    kept = list(range(len(plans)))
    worse = sorted(forecasts.keys() - shown.keys())
    if not worse:
        return kept, shown
    text = tr(
        "By their forecasts, these plans give no better OD matrix than a smaller one: {}.",
        some(
            tr("{:,} [sensor|sensors] ({:.1%})", plans[index].cameras, forecasts[index].od_error)
            for index in worse
        ),
    )
    if objective != "error":
        advice = tr(
            "The curve shows no error for them. For a better matrix, plan for the least error "
            "(--objective error)."
        )
    elif len(shown) > 1:
        kept = [index for index in kept if index not in worse and index <= max(shown)]
        advice = tr("They are left out of the curve.")
    else:
        advice = tr("The curve shows no error for them.")
    progress.warn(f"{text} {advice}")
    return kept, shown
