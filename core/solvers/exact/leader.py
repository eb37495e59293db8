"""The method `exact`: prove that Tabu search's plan is optimal, or find a better one.

For full observability, the solver HiGHS is asked for a cheaper plan on the rows of the set cover
that are known so far. Small problems are also tried by enumeration (`joins.py`). Under a budget,
HiGHS gets the full matrix. If time runs out, the result is the best plan and bound so far.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial

from ...common.arrays import Ragged
from ...common.language import tr
from ...workers.crew import Crew
from ..greedy.construction import ROWS_AT_ONCE, value_of
from ..greedy.johnson import johnson
from ..kernels.explicit_rows import MAX_ROWS, fits, reduced_rows
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder, pack, undominated
from ..method import SearchResult, SearchRun
from ..parallel.rounds import describe, start_workers
from ..tabu.budget_leader import search_budget
from ..tabu.cover_leader import search_cover
from ..tabu.leader import tabu
from . import joins
from .bounds import reaches, rounded_up

OVERRUN_SECONDS = 2.0  # if HiGHS passes its time limit by this much, its process is ended
TINY_PROBLEM = 30  # with at most this many paths, HiGHS may run in the calling process
MOST_REDUCED = 50_000  # more rows than this go to HiGHS without Beasley's reduction
COVER_SEARCH_SHARE, BUDGET_SEARCH_SHARE = 0.5, 0.2  # of the time, for Tabu search
# For each of two turns: the share of the time left for enumeration, and then that for HiGHS.
TURNS = (0.08, 0.25), (0.8, 1.0)


def exact(instance: Instance, run: SearchRun) -> SearchResult:
    """Return the best plan found, with a bound that meets it if the proof is complete."""
    if not instance.full and not fits(instance):
        run.progress.note(
            tr(
                "The set cover matrix is too large for an exact plan under a budget (the limit is "
                "{:,} rows). Tabu search is used instead.",
                MAX_ROWS,
            )
        )
        return tabu(instance, run)
    # HiGHS cannot be interrupted, so all but tiny problems run it in a process that can be ended.
    with start_workers(instance, run, spawn=len(instance.paths) > TINY_PROBLEM) as crew:
        return (_cover if instance.full else _budget)(instance, run, crew)


def _cover(instance: Instance, run: SearchRun, crew: Crew) -> SearchResult:
    """Search for full observability, then prove the plan.

    Enumeration and HiGHS take turns, because each is quick where the other is slow.
    """
    result = search_cover(instance, run.part(COVER_SEARCH_SHARE), crew)
    if not _proven(instance, result) and (rows := _rows_to_enumerate(instance)) is not None:
        for join_share, highs_share in TURNS:
            with suppress(joins.OutOfTime):
                _enumerate(instance, result, rows, run.part(join_share))
            _ask_highs(instance, result, run.part(highs_share), crew)
    else:
        _ask_highs(instance, result, run, crew)
    return result


def _proven(instance: Instance, result: SearchResult) -> bool:
    return reaches(result.bound or 0.0, instance.price(result.chosen))


def _ask_highs(instance: Instance, result: SearchResult, run: SearchRun, crew: Crew) -> None:
    """Ask HiGHS for a cheaper plan on the known rows, and update `result`.

    If there is none, the plan is optimal. If its answer violates other rows, they are added and it
    is asked again.
    """
    finder = RowFinder(instance)
    least_saving = 1.0 if (instance.cost % 1 == 0).all() else 0.0
    while not run.over() and not _proven(instance, result):
        cost = instance.price(result.chosen)
        rows = result.rows if len(result.rows) > MOST_REDUCED else undominated(result.rows)
        run.progress.info(
            tr("{:.0f} s: the solver HiGHS starts on {:,} rows", run.elapsed, len(rows))
        )
        arguments = {"rows": pack(rows), "most": cost - least_saving, "seconds": run.left}
        answers = crew.call("exact_cover", [arguments], run.left + OVERRUN_SECONDS)
        if not answers:
            break
        values, bound, _ = answers[0]
        if bound == -math.inf:
            run.progress.info(tr("HiGHS gave no bound, so the plan is not proven to be optimal."))
        result.bound = max(result.bound or 0.0, rounded_up(instance, min(bound, cost)))
        if values is None:
            break
        chosen = (values > 0.5) | instance.free
        violated = finder.violated(chosen, ROWS_AT_ONCE)
        result.rows.update(violated)
        if not violated:
            result.chosen = min(result.chosen, chosen, key=instance.price)
            run.progress.info(f"{run.elapsed:.0f} s: {describe(instance, result.chosen)}")
            break


def _rows_to_enumerate(instance: Instance) -> Ragged | None:
    """Return all rows if the problem suits enumeration, and otherwise None.

    It needs few open links, equal costs, no redundancy and no order of reads.
    """
    if (
        not instance.plain_cover
        or instance.ordered
        or instance.n_links > 2 * joins.MOST_LINKS
        or not fits(instance)
    ):
        return None
    rows = Ragged.of([row for row in reduced_rows(instance) if not instance.free[list(row)].any()])
    return rows if len(joins.open_links(rows)[1]) <= joins.MOST_LINKS else None


def _enumerate(instance: Instance, result: SearchResult, rows: Ragged, run: SearchRun) -> None:
    """Look by enumeration for a plan with one sensor fewer, until there is none."""
    while not run.over() and not _proven(instance, result):
        run.progress.info(tr("{:.0f} s: trying every plan with fewer sensors", run.elapsed))
        links = joins.cover_with(rows, int((result.chosen & ~instance.free).sum()) - 1, run)
        if links is None:
            result.bound = instance.price(result.chosen)
        else:
            result.chosen = instance.free.copy()
            result.chosen[links] = True


def _budget(instance: Instance, run: SearchRun, crew: Crew) -> SearchResult:
    """Search under a budget, then give HiGHS the full model for a better plan or a proof."""
    result = search_budget(
        instance,
        run.part(BUDGET_SEARCH_SHARE),
        crew,
        johnson(instance, run).chosen,
        partial(describe, instance),
    )
    value = value_of(instance, result.chosen)
    if run.over() or result.bound is None or value >= result.bound - TINY:
        return result
    run.progress.info(tr("{:.0f} s: the solver HiGHS starts on the whole matrix", run.elapsed))
    arguments = {"seconds": run.left}
    for values, bound, proven in crew.call("exact_budget", [arguments], run.left + OVERRUN_SECONDS):
        proven = proven and values is not None
        if values is not None:
            chosen = (values[: instance.n_links] > 0.5) | instance.free
            affordable = instance.price(chosen) <= instance.budget + TINY
            proven = proven and affordable
            if affordable and value_of(instance, chosen) > value:
                result.chosen = chosen
                value = value_of(instance, chosen)
        result.bound = value if proven else min(result.bound, max(bound, value))
    return result
