"""The order in which to install a layout's sensors, and what each stage of that order observes.

The order is greedy, and becomes the field `rank`. The work is done on a solver `Instance` that is
restricted to the layout: its link number i is the layout's sensor number i.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, run_bounds
from ..common.progress import Progress
from ..model.problem import Problem
from ..solvers.kernels.instance import TINY, Instance, restrict
from ..solvers.kernels.objectives import Pairs, objective_of
from ..solvers.kernels.partition import Partition
from ..solvers.kernels.refinement import Refinement
from ..solvers.kernels.signatures import Signatures
from .identified_gains import IdentifiedGains

SHORTLIST = 30  # with ordered reads gains are estimates; the best so many are then computed exactly
STAGES = 24  # the most steps of the curve from no sensors to the whole layout


class Point(NamedTuple):
    """A point of a curve: a layout's size and cost, and the paths and flow that it identifies."""

    sensors: int
    cost: float
    identified: int
    flow_share: float | None


def layout_instance(problem: Problem, sensors: Array) -> Instance:
    """Return the solver instance whose only candidate links are these sensors, in this order."""
    return restrict(problem, sensors, problem.sites.price[sensors], np.inf)


def with_one_label(instance: Instance, members: Array, bounds: Array) -> Array:
    """Mark the groups whose paths all have one label, and so are identified."""
    label = instance.label[members]
    return np.minimum.reduceat(label, bounds[:-1]) == np.maximum.reduceat(label, bounds[:-1])


def _gain_keepers(instance: Instance) -> Sequence[Partition | IdentifiedGains]:
    """Return an empty layout with its gains for each objective of the ranking, the main one first.

    Without ordered reads, the pairs are left to a `Refinement`.
    """
    if instance.objective in ("paths", "flow") and instance.plain_labels and not instance.ordered:
        return [IdentifiedGains(instance)]
    objectives = [objective_of(instance)] * (instance.objective != "pairs")
    objectives += [Pairs(instance)] * instance.ordered
    empty = np.zeros(instance.n_links, bool)
    return [Partition(instance, objective, empty, growing=True) for objective in objectives]


def installation_order(problem: Problem, sensors: Array, progress: Progress) -> Array:
    """Return the sensors in the order in which to install them.

    Existing sensors come first. Each next one is the one that adds most to the objective for its
    cost, and ties go to the one that separates most pairs of paths. After a cancel, the remaining
    sensors keep their given order.
    """
    if not len(sensors) or progress.cancelled():
        return sensors[np.argsort(~problem.sites.existing[sensors], kind="stable")]
    instance, empty = layout_instance(problem.scored, sensors), np.zeros(len(sensors), bool)
    cost = np.where(instance.existing, 1.0, np.maximum(instance.cost, TINY))
    partitions, pairs = _gain_keepers(instance), Refinement(instance, empty)
    order: list[int] = []
    while len(order) < len(sensors) and not progress.cancelled():
        progress.advance(len(order) / len(sensors))
        waiting = ~pairs.chosen
        links = np.flatnonzero(
            waiting & instance.existing if (waiting & instance.existing).any() else waiting
        )
        for partition in partitions:
            gain = partition.gain[links]
            if instance.ordered and isinstance(partition, Partition):
                links = links[np.argsort(-gain / cost[links], kind="stable")[:SHORTLIST]]
                gain = np.array([partition.loss(link) for link in links])
            ratio = gain / cost[links]
            links = links[ratio >= ratio.max() - TINY * max(abs(ratio.max()), 1)]
        order.append(
            int(links[0]) if instance.ordered or len(links) == 1 else pairs.best(links, cost)
        )
        pairs.add(order[-1])
        for partition in partitions:
            partition.flip(order[-1])
    return sensors[np.append(order, np.flatnonzero(~pairs.chosen)).astype(int)]


def stage_curve(problem: Problem, ranked: Array, progress: Progress) -> list[Point]:
    """Return what the first n sensors observe, for evenly spaced n; nothing after a cancel."""
    if not len(ranked):
        return []
    instance, points = layout_instance(problem, ranked), []
    signatures = Signatures(instance, np.zeros(len(ranked), bool))
    # The empty path, which is the last, always waits: it marks the group of the unseen paths.
    waiting, identified = np.arange(len(instance.paths)), np.zeros(len(instance.paths), bool)
    for count in np.unique(np.linspace(0, len(ranked), STAGES + 1).round().astype(int)).tolist():
        progress.advance(count / len(ranked))
        if progress.cancelled():
            return []
        chosen, share = np.arange(len(ranked)) < count, None
        if instance.ordered:
            signatures = Signatures(instance, chosen)
        signatures.move_to(chosen)
        # More sensors only divide groups, so a path that is identified stays so.
        waiting = waiting[signatures.hashes[waiting].argsort()]
        bounds = run_bounds(signatures.hashes[waiting])
        identified[waiting] = with_one_label(instance, waiting, bounds).repeat(np.diff(bounds))
        identified[-1] = False
        waiting = waiting[~identified[waiting]]
        if problem.flow is not None and problem.has_flow:
            share = float(problem.flow[identified[:-1]].sum() / problem.flow.sum())
        points.append(Point(count, instance.price(chosen), int(identified.sum()), share))
    return points
