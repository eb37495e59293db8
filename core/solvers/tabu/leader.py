"""The method `tabu`: choose the search that suits the goal, and start the workers for it.

Full observability goes to `cover_leader.py`, and a budget to `budget_leader.py`. If a budget may be
enough for full observability, the cover search is tried first.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...common.arrays import Mask
from ...common.language import tr
from ..greedy.construction import value_of
from ..greedy.johnson import johnson
from ..kernels.instance import TINY, Instance, without_twins
from ..kernels.objectives import Pairs
from ..kernels.signatures import Signatures
from ..method import SearchResult, SearchRun
from ..parallel.rounds import describe, start_workers
from .budget_leader import search_budget
from .cover_leader import GREEDY_SHARE, search_cover
from .heavy_paths import with_heavy_paths

COVER_SHARE = 0.4  # of the time left, to try for full observability within a budget
# That is tried if the greedy plan leaves fewer uncovered pairs than this for each of its sensors.
FEW_PAIRS_PER_SENSOR = 0.5


def tabu(instance: Instance, run: SearchRun) -> SearchResult:
    """Return the best plan that Tabu search finds, starting from Johnson's greedy plan."""
    if instance.full:
        with start_workers(instance, run) as crew:
            return search_cover(instance, run, crew)
    if instance.objective == "error":
        return _least_error(instance, run)
    start = johnson(instance, run.part(GREEDY_SHARE)).chosen
    _log_start(instance, start, run)
    if _nearly_enough(instance, start) and not run.over():
        # The cover search is much better than the budget search at identifying the last few paths.
        unlimited = without_twins(replace(instance, budget=np.inf))[0]
        with start_workers(unlimited, run) as crew:
            plan = search_cover(
                unlimited, run.part(COVER_SHARE), crew, enough=instance.budget
            ).chosen
        if instance.price(plan) <= instance.budget + TINY:
            return SearchResult(plan, value_of(instance, plan))
    with start_workers(instance, run) as crew:
        return search_budget(instance, run, crew, start, partial(describe, instance))


def _log_start(instance: Instance, start: Mask, run: SearchRun) -> float:
    """Log the greedy plan, and return its value."""
    value = value_of(instance, start)
    run.progress.info(
        tr("{:.1f} s: greedy start with {}", run.elapsed, describe(instance, start, value))
    )
    return value


def _least_error(instance: Instance, run: SearchRun) -> SearchResult:
    """A greedy step gains far more here than a move does, so the start may take all the time."""
    searched = with_heavy_paths(instance)
    start = johnson(searched, run).chosen
    value = _log_start(instance, start, run)
    if run.over():
        return SearchResult(start)

    def in_words(chosen: Mask, searched_value: float) -> str:
        return describe(instance, chosen, searched_value + of_light_paths)

    of_light_paths = 0.0 if searched is instance else value - value_of(searched, start)
    with start_workers(searched, run) as crew:
        return search_budget(searched, run, crew, start, in_words)


def _nearly_enough(instance: Instance, chosen: Mask) -> bool:
    """Tell whether a greedy plan leaves so few pairs that the budget may cover them all."""
    pairs = Pairs(instance)
    everything = pairs.value(*Signatures(instance, np.ones_like(chosen)).groups())
    missing = everything - pairs.value(*Signatures(instance, chosen).groups())
    return bool(0 < missing < FEW_PAIRS_PER_SENSOR * chosen.sum())
