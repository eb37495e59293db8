"""Direct the workers' Tabu search under a budget, and keep the best plan.

The search runs in cooling cycles, as in simulated annealing: the temperature starts high, so that
moves to worse layouts are common, and falls to the end of the cycle. This module sets the length
and the temperatures of the cycles, and decides when to stop. The moves are in `budget_steps.py`.
"""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ...common.arrays import Mask
from ...workers.crew import Crew
from ..greedy.construction import value_of
from ..kernels.instance import TINY, Instance
from ..method import SearchResult, SearchRun
from ..parallel.rounds import Phase, Rounds, describe
from .budget_flips import suits_flips

# A cycle's first temperature, as a share of the objective's value per sensor.
FIRST_TEMPERATURE = {"pairs": 0.6, "paths": 0.35, "flow": 0.35, "error": 0.1}
# Under `error`, a move is slow and the greedy plan is good. With more sensors than this, each gets
# too few moves to recover from a hot start, so the first temperature is lower.
FEW_SENSORS = 60
CYCLE_FACTORS = (1.0, 1.5, 0.7, 2.2)  # factors on it, used by the cycles in turn
# The first temperature over the last is COOLING times the square root of the number of sensors,
# kept between LEAST_COOLING and MOST_COOLING.
COOLING, LEAST_COOLING, MOST_COOLING = 1.2, 4, 15.0
COLDEST_START, COLDEST = 0.5, 0.15  # floors on the first temperature (before its factor) and last
# The search stops after this many steps per path without a better plan, counted in whole cycles and
# kept within this range of cycles.
STALE_STEPS_PER_PATH = 70
STALE_CYCLES = (2, 30)
ROUND_STEPS = 200  # steps in a round, under an iteration limit
MEETINGS = 12  # times in a long cycle that all workers take over the best current layout
LONG_CYCLE = 10_000  # steps from which a cycle counts as long
RESTART_EVERY = 3  # one cycle in this many begins again from the greedy plan
# The cycles of `budget_flips.py`. Each has its steps for each sensor, and its first and last
# temperatures as shares of the value per sensor. They were chosen on the instance `athens`.
FRESH_CYCLE = (6, 0.19, 0.06)
MERGING_CYCLE = (2, 0.19, 0.06)
WARM_CYCLE = (18, 0.088, 0.068)
TRIAL_STEPS = 300  # of the usual search, whose plan the flips must beat to get more time
TRIAL_CYCLES = 2  # of flips, in which they must do that
MERGED_PLANS = 4  # the best plan is merged with so many of the latest cycles' plans
Schedule = tuple[int, float, float]


def temperatures(instance: Instance, value: float, sensors: int, cycle: int) -> tuple[float, float]:
    """Return the first and last temperature of a cycle."""
    hot = max(FIRST_TEMPERATURE[instance.objective] * abs(value) / sensors, COLDEST_START)
    if instance.objective == "error":
        hot *= min(FEW_SENSORS / sensors, 1) ** 0.5
    hot *= CYCLE_FACTORS[cycle % len(CYCLE_FACTORS)]
    cooling = float(np.clip(COOLING * sensors**0.5, LEAST_COOLING, MOST_COOLING))
    return hot, max(hot / cooling, COLDEST)


def _search_by_flips(
    instance: Instance, rounds: Rounds, best: Mask, ceiling: float
) -> tuple[Mask, float]:
    """Run cycles of `budget_flips.py` until they stop gaining. Return the best plan and value.

    Three kinds of cycle take turns. A fresh one starts with no sensors. Separate fresh cycles get
    different districts right, so a merging one tries only the links on which their plans disagree.
    A warm one stays near the best plan, at the temperature at which districts still rearrange.
    """
    value = value_of(instance, best)
    sensors = max(int((best & ~instance.free).sum()), 1)

    def run_cycle(
        schedule: Schedule | None, layout: Mask | None, movable: Mask | None = None
    ) -> list[Mask]:
        """Return each worker's layout at the end. With no `schedule`, use the usual search."""
        nonlocal best, value
        cooling = Phase(rounds, schedule[0] * sensors if schedule else TRIAL_STEPS)
        reports = []
        while rounds.can_continue() and (phase := cooling.fraction()) < 1:
            hot, cold = temperatures(instance, value, sensors, 0)
            if schedule:
                hot, cold = (share * max(value / sensors, 1) for share in schedule[1:])
            arguments: dict[str, Any] = {"plan": layout, "hot": hot, "cold": cold, "phase": phase}
            arguments.update(per_step=1 / cooling.steps, per_second=cooling.per_second)
            reports = rounds.play(
                "budget", cooling.steps_left, ROUND_STEPS, movable=movable, **arguments
            )
            for report in reports:
                if report["value"] > value + TINY:
                    best, value = report["best"], report["value"]
            rounds.log_best(describe(instance, best, value))
            layout = None
        return [report["layout"] for report in reports]

    run_cycle(None, best)
    latest: list[Mask] = []
    cycles_left = TRIAL_CYCLES
    while rounds.can_continue() and cycles_left and value < ceiling - TINY:
        value_before = value
        latest = [*latest, *run_cycle(FRESH_CYCLE, instance.free, ~instance.free)][-MERGED_PLANS:]
        if latest:
            run_cycle(MERGING_CYCLE, best, (np.array(latest) != best).any(axis=0))
        run_cycle(WARM_CYCLE, best, ~instance.free)
        cycles_left = STALE_CYCLES[1] if value > value_before else cycles_left - 1
    return best, value


def search_budget(
    instance: Instance,
    run: SearchRun,
    crew: Crew,
    start: Mask,
    in_words: Callable[[Mask, float], str],
) -> SearchResult:
    """Improve the plan `start`, until a limit is reached or the plan stops improving.

    The result's bound is the value with a sensor on every link, and reaching it ends the search.
    The objective `error` has no such bound, because a sensor can lower its value. `in_words`
    describes a layout and its value for the log.
    """
    all_links = np.ones(instance.n_links, bool)
    ceiling = np.inf if instance.objective == "error" else value_of(instance, all_links)
    result, value = SearchResult(start, ceiling), value_of(instance, start)
    sensors = max(int((start & ~instance.free).sum()), 1)
    # Few sensors do best with many short cycles, many sensors with one long one.
    cycle_steps = min(max(4 * sensors, 60), 5 * instance.n_links) * sensors
    patience = np.clip(STALE_STEPS_PER_PATH * len(instance.paths) // cycle_steps, *STALE_CYCLES)
    rounds = Rounds(crew, run, "start_budget", plan=start)
    if suits_flips(instance):
        result.chosen, value = _search_by_flips(instance, rounds, start, ceiling)
    stale_cycles = cycle = 0
    while rounds.can_continue() and stale_cycles < patience and value < ceiling - TINY:
        cooling = Phase(rounds, cycle_steps)
        first_value = value
        phase = 0.0
        meetings_held = 0
        layout = start if cycle % RESTART_EVERY == RESTART_EVERY - 1 else None
        stale_cycles += 1
        while rounds.can_continue() and phase < 1 and value < ceiling - TINY:
            # A greedy start may identify almost nothing, so the temperature rises with the best
            # plan's value.
            hot, cold = temperatures(instance, max(first_value, value, key=abs), sensors, cycle)
            arguments: dict[str, Any] = {"plan": layout, "hot": hot, "cold": cold, "phase": phase}
            arguments.update(per_step=1 / cooling.steps, per_second=cooling.per_second)
            reports = rounds.play("budget", cooling.steps_left, ROUND_STEPS, **arguments)
            for report in reports:
                if report["value"] > value + TINY:
                    result.chosen = report["best"]
                    value = report["value"]
                    stale_cycles = 0
            rounds.log_best(in_words(result.chosen, value))
            phase = cooling.fraction()
            layout = None
            if cycle_steps >= LONG_CYCLE and reports and int(phase * MEETINGS) > meetings_held:
                meetings_held = int(phase * MEETINGS)
                layout = max(reports, key=lambda report: report["layout_value"])["layout"]
        cycle += 1
    return result
