"""Solve full observability with two general solvers, the peers: OR-Tools CP-SAT and HiGHS.

The problem is a set cover, in which each row lists links of which one must have a sensor. Where
all rows fit into memory, a peer gets them after Beasley's reduction. Otherwise it gets the reduced
rows that a Tabu search with the same time limit found, and that search is not timed. Rows that its
plan leaves uncovered are added while time is left, and any that remain are covered greedily.
"""

from __future__ import annotations

import time

import numpy as np
from commands import Figures
from instances import study_of

from pathsight.core.common.arrays import Array
from pathsight.core.model.recount import recount
from pathsight.core.solvers.exact import highs
from pathsight.core.solvers.greedy.construction import ROWS_AT_ONCE, complete
from pathsight.core.solvers.greedy.prune import prune
from pathsight.core.solvers.kernels.explicit_rows import fits, reduced_rows
from pathsight.core.solvers.kernels.instance import Instance, reduce_problem
from pathsight.core.solvers.kernels.lazy_rows import RowFinder, Rows, pack, undominated
from pathsight.core.solvers.method import SearchRun, StopRule
from pathsight.core.solvers.tabu.leader import tabu


def with_cp_sat(rows: Rows, links: int, seconds: float) -> Array | None:
    """Return for each link whether CP-SAT gives it a sensor, or None if it finds no cover."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    sensor = [model.new_bool_var(str(link)) for link in range(links)]
    for row in rows:
        model.add_bool_or([sensor[link] for link in row])
    model.minimize(sum(sensor))
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 2
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return np.array([solver.boolean_value(variable) for variable in sensor])


def with_highs(rows: Rows, links: int, seconds: float) -> Array | None:
    """Return for each link whether HiGHS gives it a sensor, or None if it finds no cover."""
    entries, demand = pack(rows)
    values = highs.minimise(np.ones(links), entries.matrix(links, float), demand, True, seconds)[0]
    return None if values is None else values > 0.5


def peer_plan(name: str, instance: Instance, seconds: float) -> tuple[Array | None, float]:
    """Return the peer's best valid plan, or None if it found none, and the seconds that it took."""
    rows = (
        reduced_rows(instance)
        if fits(instance)
        else undominated(tabu(instance, SearchRun(StopRule(seconds), workers=2)).rows)
    )
    solver = {"cp-sat": with_cp_sat, "highs": with_highs}[name]
    finder = RowFinder(instance)
    started = time.monotonic()
    plans = []
    while (seconds_left := started + seconds - time.monotonic()) > 0:
        chosen = solver(rows, instance.n_links, seconds_left)
        if chosen is None:
            break
        plans.append(chosen)
        uncovered = finder.violated(chosen, ROWS_AT_ONCE)
        if not uncovered:
            break
        rows.update(uncovered)
    spent = time.monotonic() - started
    run = SearchRun(StopRule(seconds))
    valid = [
        prune(instance, complete(finder, plan, run).chosen, {}, run.progress) for plan in plans
    ]
    return min(valid, key=instance.price, default=None), spent


def peer(name: str, method: str, time_limit: float) -> Figures:
    """Measure one peer on an instance. Its plan counts only if it passes the recount."""
    problem = study_of(name).problem
    instance = reduce_problem(problem)
    chosen, seconds = peer_plan(method, instance, time_limit)
    valid = chosen is not None and not recount(problem, instance.site[chosen]).uncovered_pairs
    return {
        "sensors": int(np.sum(chosen)) if valid and chosen is not None else None,
        "seconds": seconds,
    }
