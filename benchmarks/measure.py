"""Measure one case in a fresh process: `measure.py KIND INSTANCE SETTINGS`. Prints JSON."""

from __future__ import annotations

import json
import re
import resource
import sys
import time
from dataclasses import replace
from typing import Any

import instances
import numpy as np
import objectives
import surveys
import tasks
import trials
from peers import peer_plan

from pathsight.core.common.progress import Progress
from pathsight.core.model.problem import Goal
from pathsight.core.model.recount import recount
from pathsight.core.solvers import solve as solver
from pathsight.core.solvers.kernels.instance import reduce_problem

Figures = dict[str, Any]


class Trace(Progress):
    """Notes when the log first reports each number of sensors."""

    def __init__(self) -> None:
        self.steps: list[tuple[float, int]] = []
        self._started = time.monotonic()

    def info(self, message: str) -> None:
        if found := re.search(r"([\d,]+) sensors", message):
            self.steps.append(
                (round(time.monotonic() - self._started, 2), int(found[1].replace(",", "")))
            )


def solve(name: str, **settings: Any) -> Figures:
    study = instances.study_of(name, **settings)
    trace = Trace()
    plan = solver.solve(study.problem, study.request.options.search(60), trace)
    return {
        "sensors": len(plan.sensors),
        "paths": plan.recount.identified,
        "pairs": plan.recount.uncovered_pairs,
        "lower_bound": plan.lower_bound,
        "optimal": bool(plan.optimal),
        "seconds": round(plan.seconds, 2),
        "trace": trace.steps if study.problem.goal.full else [],
    }


def peer(name: str, method: str, time_limit: float) -> Figures:
    problem = instances.study_of(name).problem
    instance = reduce_problem(problem)
    chosen, seconds = peer_plan(method, instance, time_limit)
    valid = chosen is not None and not recount(problem, instance.site[chosen]).uncovered_pairs
    return {"sensors": int(np.sum(chosen)) if valid else None, "seconds": round(seconds, 2)}


def option(name: str, option: str) -> Figures:
    """Time the first valid plan, and see what 20 seconds make of it."""
    study, rng = instances.study_of(name, time_limit=20), np.random.default_rng(0)
    sites, count = study.problem.sites, len(study.problem.sites)
    on_sites = {
        "existing": {"existing": (rng.random(count) < 0.05) & study.network.open},
        "forbid": {"forbidden": rng.random(count) < 0.1},
        "costs": {"cost": rng.integers(5, 30, count) * 1.0},
    }
    on_goal: Figures = {
        "od": {"target": "od"},
        "ordered": {"ordered": True},
        "redundancy": {"redundancy": 2},
    }

    def chosen(changes: Figures) -> Figures:
        return {
            key: value
            for own, change in changes.items()
            if option in (own, "all")
            for key, value in change.items()
        }

    problem = replace(
        study.problem, sites=replace(sites, **chosen(on_sites)), goal=Goal(**chosen(on_goal))
    )
    trace = Trace()
    plan = solver.solve(problem, study.request.options.search(60), trace)
    return {
        "first": trace.steps[0][0],
        "sensors": len(plan.sensors),
        "seconds": round(plan.seconds, 2),
    }


if __name__ == "__main__":
    kind, instance, settings = sys.argv[1:]
    figures = {**vars(trials), **vars(surveys), **vars(objectives), **vars(tasks), **globals()}[
        kind
    ](instance, **json.loads(settings))
    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    print(json.dumps({"megabytes": peak // 1024, **figures}))
