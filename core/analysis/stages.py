"""The order in which to install a layout, and what each stage observes."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.progress import Progress
from ..model.problem import Problem
from ..solvers.kernels.additive import Objective
from ..solvers.kernels.instance import TINY, Instance, restrict
from ..solvers.kernels.objectives import Pairs, objective_of
from ..solvers.kernels.partition import Partition
from ..solvers.kernels.refinement import Refinement
from ..solvers.kernels.signatures import Signatures

SHORTLIST = 30  # with ordered reads the gains are estimates; this many are worked out exactly
STAGES = 24


class Point(NamedTuple):
    """A point of a curve."""

    sensors: int
    cost: float
    identified: int
    flow_share: float | None


def layout_instance(problem: Problem, sensors: Array) -> Instance:
    """Return the instance whose links are these sensors, in this order."""
    return restrict(problem, sensors, problem.sites.price[sensors], np.inf)


def measures(problem: Problem, instance: Instance) -> tuple[Objective, Objective | None]:
    """Return objectives that give the identified paths and, if there are flows, their flow."""

    def weighed(worth: Array) -> Objective:
        return objective_of(replace(instance, objective="flow", worth=np.append(worth, 0.0)))

    return weighed(np.ones(len(problem.paths))), None if problem.flow is None else weighed(
        problem.flow
    )


def installation_order(problem: Problem, sensors: Array, progress: Progress) -> Array:
    """Existing sensors first; then always the one that adds most to the objective for its cost.

    Ties go to the one that separates most pairs. After a cancel, the rest keep their order.
    """
    if not len(sensors) or progress.cancelled():
        return sensors[np.argsort(~problem.sites.existing[sensors], kind="stable")]
    instance, empty = layout_instance(problem.scored, sensors), np.zeros(len(sensors), bool)
    cost = np.where(instance.existing, 1.0, np.maximum(instance.cost, TINY))
    kinds = [objective_of(instance)] * (instance.objective != "pairs")
    kinds += [Pairs(instance)] * instance.ordered
    partitions, pairs = (
        [Partition(instance, kind, empty) for kind in kinds],
        Refinement(instance, empty),
    )
    order: list[int] = []
    while len(order) < len(sensors) and not progress.cancelled():
        progress.advance(len(order) / len(sensors))
        waiting = ~pairs.chosen
        links = np.flatnonzero(
            waiting & instance.existing if (waiting & instance.existing).any() else waiting
        )
        for partition in partitions:
            gain = partition.gain[links]
            if instance.ordered:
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
    """Return what the first so many sensors observe, for evenly spaced stages, until a cancel."""
    if not len(ranked):
        return []
    instance, points = layout_instance(problem, ranked), []
    by_count, by_flow = measures(problem, instance)
    for count in np.unique(np.linspace(0, len(ranked), STAGES + 1).round().astype(int)).tolist():
        progress.advance(count / len(ranked))
        if progress.cancelled():
            return []
        chosen = np.arange(len(ranked)) < count
        groups, share = Signatures(instance, chosen).groups(), None
        if by_flow and problem.flow is not None and problem.has_flow:
            share = by_flow.value(*groups) / float(problem.flow.sum())
        points.append(Point(count, instance.price(chosen), round(by_count.value(*groups)), share))
    return points
