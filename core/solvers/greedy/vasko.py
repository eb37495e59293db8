"""Vasko's greedy methods: a row has more weight the fewer links can cover it.

A row of the set cover lists the links that tell two paths apart. Each step adds the link whose
uncovered rows have most weight for its cost. The four variants differ in the function that turns a
row's length into its weight, and follow Yazdi and Shafahi (see docs/appendix/sources.md). If the
full matrix is too large, rows are found lazily or, under a budget, sampled.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...common.arrays import Array, Floats, Mask, Ragged
from ...common.language import tr
from ..kernels.explicit_rows import (
    MAX_ROWS,
    RowCover,
    fits,
    reduced_rows,
    row_room,
    uncovered_sample,
)
from ..kernels.instance import Instance
from ..kernels.lazy_rows import RowFinder, Rows, undominated
from ..kernels.signatures import Signatures
from ..method import SearchResult, SearchRun
from .construction import ROWS_AT_ONCE, build, complete, spend_rest
from .johnson import johnson

# The paper's four functions, which give a row's weight from its number of links.
ROW_FUNCTIONS: dict[str, Callable[[Array], Array]] = {
    "vasko1": lambda length: 1 / np.sqrt(length),
    "vasko2": lambda length: 1 / np.sqrt(length - 1),
    "vasko3": lambda length: 1 / np.sqrt(length**2),
    "vasko4": lambda length: 1 / np.sqrt((length - 1) ** 2),
}
# The weight of a row of one link, where the function divides by zero: twice that of a row of two.
SINGLE_LINK_WEIGHT = 2.0
LAZY_ROUNDS = 25  # times that a plan is built from nothing, before it is only extended
SAMPLE_ROWS = 100_000  # rows in one sample under a budget, at most
GREEDY_SHARE = 0.4  # of the time left, for the greedy plan that gives the first rows


def row_weights(name: str, instance: Instance, rows: Ragged) -> Floats:
    """Return each row's weight. Its length counts every site that a merged link stands for."""
    length = np.maximum(rows.sums(instance.width[rows.values]), 1).astype(float)
    with np.errstate(divide="ignore"):
        weight = ROW_FUNCTIONS[name](length)
    return np.where(np.isfinite(weight), weight, SINGLE_LINK_WEIGHT)


def starting_rows(instance: Instance, run: SearchRun, plan: Mask | None = None) -> Rows:
    """Return the reduced matrix if it fits, or else rows that need the sensors of a plan.

    That is `plan` if it is given, and otherwise Johnson's greedy plan.
    """
    if fits(instance):
        return reduced_rows(instance)
    run.progress.info(
        tr(
            "The set cover matrix is too large to build (the limit is {:,} rows). Rows are found "
            "lazily instead, when a plan leaves them uncovered.",
            MAX_ROWS,
        )
    )
    chosen = johnson(instance, run.part(GREEDY_SHARE)).chosen if plan is None else plan
    sensors = np.flatnonzero(chosen & ~instance.free)
    return undominated(RowFinder(instance).around(chosen, sensors, ROWS_AT_ONCE))


def vasko(name: str, instance: Instance, run: SearchRun) -> SearchResult:
    """Return the plan of the variant `name`, which is a key of `ROW_FUNCTIONS`."""
    return _cover(name, instance, run) if instance.full else _spend(name, instance, run)


def _cover(name: str, instance: Instance, run: SearchRun) -> SearchResult:
    """Build a plan on the known rows, add the rows that it violates, and repeat until none is."""
    finder = RowFinder(instance)
    rows = starting_rows(instance, run)
    chosen = instance.free
    rounds = 0
    while not run.over():
        run.tick()
        links = Ragged.of(list(rows))
        start = (instance.free if rounds < LAZY_ROUNDS else chosen).copy()
        start[links.values[links.bounds[:-1][links.lengths == 1]]] = True
        cover = RowCover(links, start, row_weights(name, instance, links))
        build(cover, instance, run.over)
        chosen = cover.chosen
        rounds = rounds + 1
        violated = finder.violated(chosen, ROWS_AT_ONCE)
        if not violated:
            break
        rows.update(undominated(violated))
    result = complete(finder, chosen, run)
    result.rows.update(rows)
    return result


def _spend(name: str, instance: Instance, run: SearchRun) -> SearchResult:
    """Spend a budget. Every row counts towards the objective here, so none is reduced away.

    A sample of rows is used until a third of it is covered, and then a new one is drawn.
    """
    signatures = Signatures(instance, instance.free)
    rng = np.random.default_rng(run.seed)
    most = MAX_ROWS
    if not fits(instance):
        most = min(SAMPLE_ROWS, row_room(instance))
        run.progress.info(
            tr(
                "The set cover matrix is too large to build, so samples of {:,} uncovered rows "
                "are used.",
                most,
            )
        )
    while not run.over():
        run.tick()
        rows, is_complete = uncovered_sample(signatures, most, rng)
        cover = RowCover(rows, signatures.chosen, row_weights(name, instance, rows))
        fewest_uncovered = 0 if is_complete else len(rows) * 2 / 3

        def should_stop(
            cover: RowCover = cover, fewest_uncovered: float = fewest_uncovered
        ) -> bool:
            return run.over() or bool((cover.slack < 0).sum() < fewest_uncovered)

        build(cover, instance, should_stop)
        if (cover.chosen == signatures.chosen).all():
            break
        signatures.move_to(cover.chosen)
    return SearchResult(spend_rest(instance, signatures.chosen, run))
