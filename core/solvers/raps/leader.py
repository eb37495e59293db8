"""Run Meta-RaPS on every worker, and keep the best plan that any of them finds.

All workers start with Johnson's greedy plan as their best, and then search independently, each with
different random numbers. The search of one worker is in `steps.py`.
"""

from __future__ import annotations

from dataclasses import asdict

import numpy as np

from ..greedy.johnson import johnson
from ..greedy.vasko import starting_rows
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import pack
from ..method import SearchResult, SearchRun
from ..parallel.rounds import Rounds, describe, start_workers
from .steps import RapsSettings

PATIENCE_PER_SENSOR = 150  # stop after this many plans per sensor without a better one
SEARCH_SHARE = 0.95  # of the time; pruning and the bound take the rest
GREEDY_SHARE = 0.3  # of the time, at most, for the first plan
ROUND_STEPS = 20  # plans that a worker builds in one round, under an iteration limit
DEFAULTS = RapsSettings()


def meta_raps(
    instance: Instance, run: SearchRun, settings: RapsSettings = DEFAULTS
) -> SearchResult:
    """Search until a limit is reached or the best plan has stopped improving."""
    run = run.part(SEARCH_SHARE)
    result = johnson(instance, run.part(GREEDY_SHARE))
    if instance.full:
        result.rows.update(starting_rows(instance, run, result.chosen))
    patience = PATIENCE_PER_SENSOR * int((result.chosen & ~instance.free).sum())
    with start_workers(instance, run) as crew:
        start = {"plan": result.chosen, "rows": pack(result.rows), "settings": asdict(settings)}
        rounds = Rounds(crew, run, "start_raps", **start)
        value = -np.inf
        improved_step = 0
        while rounds.can_continue() and rounds.steps - improved_step < patience:
            for report in rounds.play(
                "raps", improved_step + patience - rounds.steps, ROUND_STEPS, left=run.left
            ):
                if report["value"] > value + TINY:
                    result.chosen, value = report["best"], report["value"]
                    improved_step = rounds.steps
            rounds.log_best(describe(instance, result.chosen, value))
    return result
