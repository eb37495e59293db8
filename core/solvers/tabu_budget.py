"""Lead the workers' search under a budget, in cooling cycles."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..workers.crew import Crew
from .greedy import value_of
from .instance import TINY, Instance
from .rounds import Rounds, describe
from .run import Found, Run

STEPS_PER_SENSOR = 300  # in a cycle, where the limits allow as many
STALE_CYCLES = 4
ROUND_STEPS = 200
MEETINGS = 12  # times in a long cycle that all workers go on from the best present layout
LONG_CYCLE = 15_000


def search_budget(instance: Instance, run: Run, crew: Crew, start: Array) -> Found:
    ceiling = value_of(instance, np.ones(instance.n_links, bool))
    found, value = Found(start, ceiling), value_of(instance, start)
    sensors = max(int((start & ~instance.free).sum()), 1)
    length = min(STEPS_PER_SENSOR, 5 * instance.n_links) * sensors
    rounds = Rounds(crew, run, "start_budget", plan=start)
    stale = 0
    while rounds.more() and stale < STALE_CYCLES and value < ceiling - TINY:
        # A cycle ends within the iteration limit or, without one, within the time limit.
        limit = run.stop.iterations
        steps = min(length, limit - rounds.steps) if limit else length
        per_second = 0.0 if limit else 1 / max(run.left, TINY)
        first_step, first_second = rounds.steps, run.elapsed
        phase, met, layout = 0.0, 0, None
        stale += 1
        while rounds.more() and phase < 1 and value < ceiling - TINY:
            schedule = {"phase": phase, "per_step": 1 / steps, "per_second": per_second}
            steps_left = first_step + steps - rounds.steps
            reports = rounds.play("budget", steps_left, ROUND_STEPS, plan=layout, **schedule)
            for report in reports:
                if report["value"] > value + TINY:
                    found.chosen, value, stale = report["best"], report["value"], 0
            rounds.say(describe(instance, found.chosen, value))
            by_time = (run.elapsed - first_second) * per_second
            phase, layout = max((rounds.steps - first_step) / steps, by_time), None
            if length >= LONG_CYCLE and reports and int(phase * MEETINGS) > met:
                met = int(phase * MEETINGS)
                layout = max(reports, key=lambda report: report["layout_value"])["layout"]
    return found
