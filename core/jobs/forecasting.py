"""Connect the forecast to the jobs that plan or evaluate layouts.

`prepare_plan` gives such a job its study and a `Forecaster`. Under the objective `error` it also
adds the problem with unlisted routes, on which the solvers compute that objective.
"""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..common.background import Background
from ..common.cores import core_count
from ..common.errors import Cancelled, InputError
from ..common.language import tr
from ..common.memory import most_bytes
from ..common.progress import Progress, Stage, stages
from ..estimation.counts.count_table import read_counters
from ..forecast.accuracy import Forecast, Forecaster
from ..forecast.constants import MAX_PATH_LINKS
from ..forecast.error_problem import plausible_problem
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


def prepare_plan(
    request: Request, share: float = 0.1, to_plan: bool = False
) -> tuple[Study, Forecaster]:
    """Return a study that is ready for the solvers, and its forecaster.

    The progress bar moves up to `share`. For `to_plan`, see `study.prepare`.
    """
    reading_share = share * (0.6 if request.options.objective == "error" else 1)
    study = prepare(request, reading_share, to_plan)
    forecaster = forecaster_of(study)
    progress = request.progress
    study = between_sectors(study, forecaster.sectors)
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
    problem = replace(study.problem, simulated_routes=plausible_problem(forecaster, sampling_stage))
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
            index: forecaster.errors(study, plans[index].sensors, stage)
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
