"""Make the plans of a study: with the sensors that its corridors need, and for one or more days.

`Planner.solve` has the signature of `solvers.solve.solve`, so a budget curve can use it too.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from ..analysis.short_sites import MIN_SECONDS
from ..common.arrays import Floats, Ints
from ..common.errors import InputError, present
from ..common.language import tr
from ..common.progress import Progress, some, stages
from ..forecast.accuracy import Forecaster
from ..forecast.error_problem import plausible_problem
from ..forecast.next_day import remaining_need
from ..model.audit import ROUNDING
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.recount import IDENTIFIED, recount
from ..solvers.solve import Search, refusal
from ..study.mounting import Mounting
from ..study.options import StudyOptions
from ..study.study import Study


def check_plan_options(options: StudyOptions, is_curve: bool = False) -> None:
    """Refuse options that do not go together, before the inputs are worked on."""
    goal = options.goal()
    if options.survey_days and goal.full and not is_curve:
        raise InputError(tr("Moved cameras need a number of sensors or a budget."))
    if options.survey_days and goal.objective == "pairs":
        raise InputError(
            tr("Moved cameras cannot be planned for the objective 'pairs'. Choose 'error'.")
        )
    if reason := refusal(options.method, goal, bool(options.site_cost)):
        raise InputError(reason)


def _warn_of_undriven_corridors(study: Study) -> None:
    """Warn of the corridors whose two ends no route passes in their order."""
    routes = study.problem.scored.paths
    undriven = []
    for corridor in study.corridors:
        first, last = (
            np.flatnonzero(routes.values == study.site_of[corridor.arcs[end]]) for end in (0, -1)
        )
        route_ends = routes.bounds[routes.bounds.searchsorted(first, "right")]
        if not (last.searchsorted(route_ends) > last.searchsorted(first, "right")).any():
            undriven.append(corridor.name)
    if undriven:
        text = tr(
            "No path runs from the first sensor of these corridors to their last: {}. Check the "
            "order and the directions of their links, or they may get no journey times.",
            some(undriven),
        )
        study.request.progress.warn(text)


def _warn_of_small_budget(problem: Problem, progress: Progress) -> None:
    sites, budget = problem.sites, problem.goal.budget
    if budget is None:
        return
    prices = sites.price[
        sites.allowed
        & ~sites.existing
        & (np.bincount(problem.scored.paths.values, minlength=len(sites)) > 0)
    ]
    if len(prices) and prices.min() > budget * (1 + ROUNDING):
        text = tr(
            "The budget of {:,.10g} buys no sensor. The cheapest costs {:,.10g}, with its site.",
            budget,
            prices.min(),
        )
        progress.fault(text)


class Planner:
    def __init__(self, study: Study, forecaster: Forecaster) -> None:
        self.study = study
        self.mounting = Mounting(study)
        self._days = study.request.options.survey_days
        self._forecaster = forecaster if self._days else None
        sites = study.corridor_sites
        self.required = sites[~study.problem.sites.existing[sites]]
        _warn_of_undriven_corridors(study)
        _warn_of_small_budget(study.problem, study.request.progress)

    def solve(self, problem: Problem, search: Search, progress: Progress) -> Plan:
        if self._days and not problem.goal.full:
            return self._moved(self.in_cameras(problem), self._days, search, progress)
        return self._one_layout(problem, search, progress)

    def _one_layout(self, problem: Problem, search: Search, progress: Progress) -> Plan:
        required = self.required[~problem.sites.existing[self.required]]
        if not len(required):
            return self.mounting.solve(problem, search, progress)
        goal = problem.goal
        cost = problem.sites.total(required)
        if len(required) > (goal.max_sensors or np.inf) or cost > (goal.budget or np.inf) * (
            1 + ROUNDING
        ):
            cause = tr(
                "the corridors alone need {:,} new sensors, which cost {:,.10g}. That is more than "
                "the plan may have.",
                len(required),
                cost,
            )
            raise self.study.request.tables["corridors"].error(None, cause)
        plan = self.mounting.solve(problem.after_buying(required), search, progress)
        return (
            plan if plan.lower_bound is None else replace(plan, lower_bound=plan.lower_bound + cost)
        )

    def in_cameras(self, problem: Problem) -> Problem:
        """Turn a budget into the moved cameras that it buys if each needs a new site every day."""
        goal, sites, days = problem.goal, problem.sites, self._days
        if goal.budget is None or not days:
            return problem
        price = sites.cost + days * (sites.poles.cost if sites.poles else 0)
        useful = np.union1d(problem.scored.paths.values, self.required)
        can_be_bought = (sites.allowed & ~sites.existing)[useful]
        highest_price = float(price[useful][can_be_bought].max(initial=0))
        cameras = int(goal.budget * (1 + ROUNDING) / highest_price) if highest_price else len(sites)
        if not cameras:
            raise InputError(
                tr(
                    "The budget is too small. A camera and its sites on {:,} [day|days] may cost "
                    "{:,.10g}.",
                    days,
                    highest_price,
                )
            )
        text = tr(
            "The budget buys {:,} [camera|cameras]. With its sites on all days, each may cost "
            "{:,.10g}",
            cameras,
            highest_price,
        )
        self.study.request.progress.info(text)
        return replace(problem, goal=replace(goal, budget=None, max_sensors=cameras))

    def _moved(self, problem: Problem, days: int, search: Search, progress: Progress) -> Plan:
        """Plan one day after another, each for the trips that the earlier days leave in doubt."""
        started = time.monotonic()
        layouts: list[Ints] = []
        need = np.ones(len(problem.scored.paths))
        for day, stage in enumerate(stages(progress, [1] * days)):
            progress.info(tr("Planning day {} of {}", day + 1, days))
            if layouts:
                need = need * self._need_after(problem, layouts[-1])
            if not need.any():  # every path has been identified
                break
            seconds = (started + search.stop.time_limit - time.monotonic()) / (days - day)
            stop = replace(search.stop, time_limit=max(seconds, MIN_SECONDS))
            task = self._weighted(problem, need) if layouts else problem
            layouts.append(self._one_layout(task, replace(search, stop=stop), stage).sensors)
            if progress.cancelled():  # an incomplete day counts only if it is the first
                layouts = layouts[: max(day, 1)]
                break
        layouts += layouts[-1:] * (days - len(layouts))  # the cameras then stay where they are
        plan = Plan.of(problem, np.unique(np.concatenate(layouts)), tuple(layouts))
        return replace(plan, seconds=time.monotonic() - started)

    def _need_after(self, problem: Problem, sensors: Ints) -> Floats:
        """Return the factor that a day with these sensors puts on the weight of each route."""
        if problem.objective != "error":
            has_value = present(problem.flow) > 0 if problem.objective == "flow" else True
            return 1.0 * ((recount(problem, sensors).status != IDENTIFIED) & has_value)
        forecaster = present(self._forecaster)
        routes = problem.scored
        reads = routes.paths.where(np.isin(routes.paths.values, sensors))
        trips = present(forecaster.routes).share * forecaster.trips
        return remaining_need(reads, routes.od, trips, problem.goal.target == "od")

    def _weighted(self, problem: Problem, need: Floats) -> Problem:
        if problem.objective == "error":
            forecaster = present(self._forecaster)
            routes = plausible_problem(forecaster, present(forecaster.routes), need / need.max())
            return replace(problem, simulated_routes=routes)
        flow = need * present(problem.flow) if problem.objective == "flow" else need
        return replace(problem, flow=flow, goal=replace(problem.goal, objective="flow"))
