"""The method `tabu`: choose the search that suits the goal, and start the workers for it.

Full observability goes to `cover_leader.py`, and a budget to `budget_leader.py`. If a budget may be
enough for full observability, the cover search is tried first.
"""

from __future__ import annotations

from dataclasses import replace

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

COVER_SHARE = 0.4  # of the time left, to try for full observability within a budget
# That is tried if the greedy plan leaves fewer uncovered pairs than this for each of its sensors.
FEW_PAIRS_PER_SENSOR = 0.5


def tabu(instance: Instance, run: SearchRun) -> SearchResult:
    """Return the best plan that Tabu search finds, starting from Johnson's greedy plan."""
    if instance.full:
        with start_workers(instance, run) as crew:
            return search_cover(instance, run, crew)
    # For the least error, a greedy step gains far more than a move, so it may take all the time.
    least_error = instance.objective == "error"
    start = johnson(instance, run if least_error else run.part(GREEDY_SHARE)).chosen
    text = describe(instance, start, value_of(instance, start))
    run.progress.info(tr("{:.1f} s: greedy start with {}", run.elapsed, text))
    if least_error and run.over():
        return SearchResult(start)
    if not least_error and _nearly_enough(instance, start) and not run.over():
        # The cover search is much better than the budget search at identifying the last few paths.
        unlimited = without_twins(replace(instance, budget=np.inf))[0]
        with start_workers(unlimited, run) as crew:
            plan = search_cover(
                unlimited, run.part(COVER_SHARE), crew, enough=instance.budget
            ).chosen
        if instance.price(plan) <= instance.budget + TINY:
            return SearchResult(plan, value_of(instance, plan))
    with start_workers(instance, run) as crew:
        return search_budget(instance, run, crew, start)


def _nearly_enough(instance: Instance, chosen: Mask) -> bool:
    """Tell whether a greedy plan leaves so few pairs that the budget may cover them all."""
    pairs = Pairs(instance)
    everything = pairs.value(*Signatures(instance, np.ones_like(chosen)).groups())
    missing = everything - pairs.value(*Signatures(instance, chosen).groups())
    return bool(0 < missing < FEW_PAIRS_PER_SENSOR * chosen.sum())
