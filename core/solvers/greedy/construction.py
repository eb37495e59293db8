"""Add sensors one by one, always on the link that gains most for its cost.

`build` is the basic loop. The other functions apply it to different gains: to an objective, to the
pairs of paths told apart, or to violated rows of the set cover (see `kernels/lazy_rows.py`). A
layout is a boolean mask of the links that have a sensor.
"""

from __future__ import annotations

from typing import Any, Callable, Protocol

import numpy as np

from ...common.arrays import Array, Floats, Mask, ratio
from ..kernels.additive import Objective
from ..kernels.explicit_rows import RowCover
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder, Rows, pack
from ..kernels.link_volumes import LinkVolumes
from ..kernels.objectives import Pairs, objective_of
from ..kernels.partition import Partition
from ..kernels.refinement import Refinement
from ..kernels.signatures import Signatures
from ..method import SearchResult, SearchRun

ROWS_AT_ONCE = 20_000  # the most violated rows to collect in one check of a layout
LEAST_GAIN = 0.01  # the share of its first gain below which `FadingGains` lets no link fall


class Builder(Protocol):
    """A layout that keeps the gain of a sensor on each link up to date."""

    gain: Array

    @property
    def chosen(self) -> Array: ...

    def flip(self, link: int) -> Any: ...


class FadingGains:
    """A quick `Builder` that never works out the objective again.

    A link keeps its first gain, times the share of its flow that passes none of the added sensors.
    """

    def __init__(self, instance: Instance, chosen: Mask, gain: Floats) -> None:
        self._instance = instance
        self.chosen = chosen.copy()
        self.gain = gain.copy()
        self._unread = np.ones(len(instance.paths), bool)
        self._least_gain = LEAST_GAIN * gain
        self._gain_per_flow = ratio(gain, instance.incidence.T @ instance.path_value)

    def flip(self, link: int) -> None:
        instance = self._instance
        self.chosen[link] = True
        paths = instance.paths_over[link][self._unread[instance.paths_over[link]]]
        self._unread[paths] = False
        read_flow = instance.incidence[paths].T @ instance.path_value[paths]
        # The floor leaves no budget unspent when all traffic passes an added sensor.
        self.gain = np.maximum(self.gain - self._gain_per_flow * read_flow, self._least_gain)


def build(
    builder: Builder,
    instance: Instance,
    stop: Callable[[], bool] = lambda: False,
    pick: Callable[[Array], int] = np.argmax,
) -> None:
    """Add the link with the most gain for its cost, while one is useful and affordable.

    A tie goes to the lowest link. `pick` can replace this choice: it gets each link's gain for its
    cost, and returns a link.
    """
    budget_left = instance.budget - instance.price(builder.chosen)
    while not stop():
        cost = instance.costs_beside(builder.chosen)
        useful = (builder.gain > TINY) & ~builder.chosen & (cost <= budget_left + TINY)
        if not useful.any():
            return
        worth = instance.gains_per_cost(builder.gain, builder.chosen, budget_left)
        link = int(pick(np.where(useful, worth, 0.0)))
        budget_left -= cost[link]
        builder.flip(link)


def complete(finder: RowFinder, chosen: Mask, run: SearchRun) -> SearchResult:
    """Add sensors until the plan is valid, by covering batches of violated rows.

    This is quick, but may add more sensors than are needed.
    """
    result = SearchResult(chosen)
    while rows := finder.violated(result.chosen, ROWS_AT_ONCE):
        run.tick()
        run.progress.check()
        links, demand = pack(rows)
        cover = RowCover(links, result.chosen, 1 / links.lengths, demand)
        build(cover, finder.instance)
        result.chosen = cover.chosen
        result.rows.update(rows)
    return result


def value_of(instance: Instance, chosen: Mask) -> float:
    """Return the value of a layout by the instance's objective."""
    objective = objective_of(instance)
    value = objective.value(*Signatures(instance, chosen).groups())
    if instance.volume_value:
        value += LinkVolumes(instance, chosen).value
    return value + (ends.value if (ends := objective.first_reads(chosen)) else 0.0)


def grow(instance: Instance, objective: Objective, chosen: Mask, run: SearchRun) -> Mask:
    """Extend a layout greedily by an objective, until the budget or the time is spent."""
    partition = Partition(instance, objective, chosen, growing=True)
    build(partition, instance, run.over)
    return partition.chosen


def grow_for_least_error(instance: Instance, run: SearchRun) -> Mask:
    """Do as `grow` does, but if time runs out, spend the rest of the budget by the last gains."""
    partition = Partition(instance, objective_of(instance), instance.free)
    build(partition, instance, run.over)
    if not run.over() or run.progress.cancelled():
        return partition.chosen
    rest = FadingGains(instance, partition.chosen, partition.gain)
    build(rest, instance, run.progress.cancelled)
    return rest.chosen


def grow_by_pairs(instance: Instance, run: SearchRun) -> Mask:
    """Do as `grow` does for the objective `pairs`, but much more quickly."""
    if instance.ordered:
        return grow(instance, Pairs(instance), instance.free, run)
    layout = Refinement(instance, instance.free)
    budget_left = instance.budget
    while not run.over():
        cost = np.maximum(instance.costs_beside(layout.chosen), TINY)
        links = np.flatnonzero(~layout.chosen & (cost <= budget_left + TINY))
        if not len(links) or not layout.gain(link := layout.best(links, cost)):
            break
        layout.add(link)
        budget_left -= cost[link]
    return layout.chosen


def spend_rest(instance: Instance, chosen: Mask, run: SearchRun) -> Mask:
    """If time has run out, spend the rest of the budget on one batch of violated rows."""
    if not run.over() or run.progress.cancelled():
        return chosen
    rows: Rows = RowFinder(instance).violated(chosen, ROWS_AT_ONCE)
    cover = RowCover(pack(rows)[0], chosen)
    build(cover, instance)
    return cover.chosen
