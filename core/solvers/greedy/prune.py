"""Remove the sensors that a plan does not need.

Every method's plan goes through `prune`. A sensor is removed if the plan stays valid without it or,
under a budget, if the objective does not fall. Existing sensors always stay. Under the objective
`error`, the budget that this sets free is spent again.
"""

from __future__ import annotations

import time

import numpy as np

from ...common.arrays import Mask
from ...common.progress import Progress
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder, Rows, pack
from ..kernels.objectives import Pairs, objective_of
from ..kernels.partition import Partition, split_value
from ..kernels.signatures import Signatures
from .construction import ROWS_AT_ONCE

GRACE_SECONDS = 0.3  # how long pruning goes on after a cancel


class _FullLayout:
    """Stands in for a `Partition` when pruning for full observability, and keeps no gains.

    The groups of such a plan are small, so each loss is quick to work out directly.
    """

    def __init__(self, signatures: Signatures) -> None:
        self.signatures = signatures
        self.flip = signatures.flip
        self._pairs = Pairs(signatures.instance)

    def loss(self, link: int) -> float:
        return split_value(self._pairs, self.signatures.split(link))


def prune(instance: Instance, chosen: Mask, rows: Rows, progress: Progress) -> Mask:
    """Return the layout without its needless sensors, which are removed most expensive first.

    `rows` are known rows of the set cover. A sensor that one of them needs is kept without a check.
    """
    finder = RowFinder(instance)
    removable = chosen & ~instance.existing & ~_in_tight_rows(rows, chosen)
    if instance.redundancy > 1 and not progress.cancelled():
        removable &= ~_in_tight_rows(
            finder.around(chosen, np.flatnonzero(removable), ROWS_AT_ONCE), chosen
        )
    given, chosen = chosen, chosen.copy()
    last_uncancelled = time.monotonic()
    layout: _FullLayout | Partition = (
        _FullLayout(Signatures(instance, chosen))
        if instance.full
        else Partition(instance, objective_of(instance), chosen)
    )
    # A sensor that is needed now is still needed after others are removed.
    if (
        instance.redundancy == 1
        and instance.full
        and instance.plain_labels
        and not instance.ordered
    ):
        members, bounds = layout.signatures.groups()
        removable[layout.signatures.joins(members[bounds[:-1]])[0]] = False
    elif instance.redundancy == 1:
        layout.signatures.index()
        for link in np.flatnonzero(removable).tolist():
            progress.advance(link / len(chosen))
            if progress.cancelled():
                break
            removable[link] = layout.loss(link) <= TINY
    for link in sorted(np.flatnonzero(removable).tolist(), key=lambda link: -instance.cost[link]):
        if not progress.cancelled():
            last_uncancelled = time.monotonic()
        elif time.monotonic() - last_uncancelled > GRACE_SECONDS:
            break
        chosen[link] = False
        if instance.redundancy > 1:
            chosen[link] = bool(finder.violated(chosen, ROWS_AT_ONCE))
        elif layout.loss(link) > TINY:
            chosen[link] = True
        else:
            layout.flip(link)
    if isinstance(layout, Partition) and instance.objective == "error" and instance.redundancy == 1:
        return _spend_again(layout, given, progress)
    return chosen


def _spend_again(layout: Partition, tried: Mask, progress: Progress) -> Mask:
    """Add sensors on links outside `tried`, while one is affordable and raises the value.

    The gains of a layout may be estimates, so each sensor is checked by its exact effect.
    """
    instance, tried = layout.instance, tried.copy()
    while not progress.cancelled():
        budget_left = instance.budget - instance.price(layout.chosen)
        affordable = instance.costs_beside(layout.chosen) <= budget_left + TINY
        useful = (layout.gain > TINY) & ~tried & affordable
        if not useful.any():
            break
        worth = instance.gains_per_cost(layout.gain, layout.chosen, budget_left)
        link = int(np.argmax(np.where(useful, worth, 0.0)))
        tried[link] = True
        if (effect := layout.effect(link)).value > TINY:
            layout.flip(link, effect)
    return layout.chosen.copy()


def _in_tight_rows(rows: Rows, chosen: Mask) -> Mask:
    """Mark the links of the rows that have no more sensors than they need."""
    links, demand = pack(rows)
    tight = links.sums(chosen[links.values]) <= demand
    marked = np.zeros(len(chosen), bool)
    marked[links.values[tight.repeat(links.lengths)]] = True
    return marked
