"""Johnson's greedy method: always add the link that covers most uncovered rows for its cost.

A row of the set cover is a path that must be seen, or a pair of paths that must be told apart. The
rows are counted from the groups of paths with one signature, so no matrix is built. Tabu search,
Meta-RaPS and the exact method all start from this plan.
"""

from __future__ import annotations

from ..kernels.instance import Instance
from ..kernels.lazy_rows import RowFinder
from ..kernels.objectives import objective_of
from ..method import SearchResult, SearchRun
from .construction import complete, grow, grow_by_pairs, grow_for_least_error, spend_rest, value_of


def johnson(instance: Instance, run: SearchRun) -> SearchResult:
    """Return the greedy plan.

    Under a budget, that is the better of two: one grown by rows and one grown by the objective. For
    the objective `error`, only the second is grown.
    """
    if instance.objective == "error" and not instance.full:
        return SearchResult(grow_for_least_error(instance, run))
    plans = [grow_by_pairs(instance, run)]
    if instance.full:
        return complete(RowFinder(instance), plans[0], run)
    if instance.objective != "pairs" and not run.over():
        plans.append(grow(instance, objective_of(instance), instance.free, run))
    run.tick()
    plans = [spend_rest(instance, plan, run) for plan in plans]
    return SearchResult(max(plans, key=lambda plan: value_of(instance, plan)))
