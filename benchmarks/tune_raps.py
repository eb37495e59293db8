"""Tune the method Meta-RaPS on the Sioux Falls instances: `run --tune-raps`.

The parameters are tried one at a time, and each keeps its best level. A setting's score is its
mean excess over the best known values, for full observability and for the middle budget. Each
search has one second on one core. The scores and the best setting are printed.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any

import instances
from cases import FULL, SIOUX, SMALL_BUDGETS

from pathsight.core.solvers.greedy.construction import value_of
from pathsight.core.solvers.kernels.instance import Instance, reduce_problem
from pathsight.core.solvers.method import SearchRun, StopRule
from pathsight.core.solvers.raps.leader import meta_raps
from pathsight.core.solvers.raps.steps import RapsSettings

LEVELS: dict[str, tuple[Any, ...]] = {
    "priority": (0.05, 0.3, 0.6),
    "restriction": (0.15, 0.45, 0.9),
    "improvement": (0.05, 0.15),
    "magnitude": (0.15, 0.3, 0.5),
    "rebuilds": (50, 200),
}


def problems() -> list[tuple[Instance, float]]:
    """Return each problem to tune on, with its best known value."""
    targets = []
    fewest = {name: known for name, _, known in FULL}
    for name in SIOUX:
        sensors, pairs, _ = SMALL_BUDGETS[name][1]
        limited = instances.study_of(name, max_sensors=sensors, objective="pairs")
        targets += [
            (reduce_problem(instances.study_of(name).problem), fewest[name] or 0.0),
            (reduce_problem(limited.problem), pairs),
        ]
    return targets


def main() -> None:
    known = problems()
    best = RapsSettings()

    @cache
    def excess(settings: RapsSettings) -> float:
        total = 0.0
        for instance, value in known:
            chosen = meta_raps(instance, SearchRun(StopRule(1.0)), settings).chosen
            total += (
                instance.price(chosen) if instance.full else -value_of(instance, chosen)
            ) / value - 1
        print(f"{total / len(known):.2%} {settings}", flush=True)
        return total

    for name, levels in LEVELS.items():
        best = min((best, *(replace(best, **{name: level}) for level in levels)), key=excess)
    print("Best:", best)


if __name__ == "__main__":
    main()
