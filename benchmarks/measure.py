"""Measure one case, and print its figures as JSON: `measure.py KIND INSTANCE SETTINGS`.

KIND is the name of a function in `MEASURES`, and SETTINGS holds its keyword arguments as JSON.
`suite.py` starts this script once for each case, so that no case affects another's time or memory.
"""

from __future__ import annotations

import json
import re
import resource
import sys
from collections.abc import Callable
from typing import Any

import cities
import cordons
import estimators
import instances
import journeys
import logs
import matches
import mean_days
import objectives
import peers
import plans
import questions
import region
import route_choice
import surveys
import tasks
import trials
import workbooks
from commands import Figures, command, scratch


def plan(name: str, **options: Any) -> Figures:
    """Run `pathsight plan` on an instance, with two workers."""
    with scratch() as out:
        return command(out, "plan", **instances.files(name), workers=2, **options)


def settled_plan(name: str, **options: Any) -> Figures:
    """Run a plan, and add the share of the flow that it settles, which only its log gives."""
    figures = plan(name, **options)
    shares = re.findall(r"([\d.]+)% of the flow settled", figures["log"])
    return {**figures, "settled": shares[-1] if shares else None}


def scale(name: str) -> Figures:
    """Time work that no time limit cuts short: Johnson's plan, and its evaluation."""
    given: Figures = {**instances.files(name), "forecast": "off"}
    with scratch() as out:
        planned = command(out, "plan", **given, method="johnson", time_limit=600)
        evaluated = command(out / "again", "evaluate", **given, sensors=out / "pathsight.gpkg")
    entries = len(instances.study_of(name).paths.arcs.values)
    return {**planned, "evaluate": evaluated["whole"], "entries": entries}


MEASURES: tuple[Callable[..., Figures], ...] = (
    plan,
    settled_plan,
    scale,
    peers.peer,
    route_choice.own_routes,
    route_choice.peer_routes,
    trials.trial,
    questions.answers,
    surveys.survey,
    surveys.dead_cameras,
    cities.city,
    cities.planned_city,
    estimators.other_estimator,
    plans.city_plan,
    plans.moved_cameras,
    plans.priced_plan,
    logs.real_log,
    matches.matched_log,
    objectives.objective,
    cordons.cordon,
    region.regional_plan,
    region.dense_matrix,
    *tasks.TASKS,
    workbooks.workbook,
    journeys.journey_times,
    journeys.comparisons,
    mean_days.mean_weekday,
    mean_days.thirty_days,
    mean_days.sumo_round_trip,
)

if __name__ == "__main__":
    kind, instance, settings = sys.argv[1:]
    measure = next(function for function in MEASURES if function.__name__ == kind)
    figures = measure(instance, **json.loads(settings))
    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    figures.pop("log", None)
    print(json.dumps({"megabytes": peak // 1024, **figures}))
