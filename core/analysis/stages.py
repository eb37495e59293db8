"""What each stage of a layout observes, as its sensors are installed in the order of their rank."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Ints, Mask, run_bounds
from ..common.progress import Progress
from ..model.problem import Problem
from ..solvers.kernels.instance import Instance, restrict, with_shared_poles
from ..solvers.kernels.signatures import Signatures

STAGES = 24  # the most steps of the curve from no sensors to the whole layout


class Point(NamedTuple):
    """A point of a curve: a layout's size and cost, and the paths and flow that it identifies."""

    sensors: int
    cost: float
    identified: int
    flow_share: float | None


def layout_instance(problem: Problem, sensors: Ints) -> Instance:
    """Return the solver instance whose only candidate links are these sensors, in this order."""
    return with_shared_poles(
        restrict(problem, sensors, problem.sites.price[sensors], np.inf), problem.sites
    )


def with_one_label(instance: Instance, members: Ints, bounds: Ints) -> Mask:
    """Mark the groups whose paths all have one label, and so are identified."""
    label = instance.label[members]
    return np.minimum.reduceat(label, bounds[:-1]) == np.maximum.reduceat(label, bounds[:-1])


def stage_curve(problem: Problem, ranked: Ints, progress: Progress) -> list[Point]:
    """Return what the first n sensors observe, for evenly spaced n; nothing after a cancel."""
    if not len(ranked):
        return []
    instance = layout_instance(problem, ranked)
    points = []
    signatures = Signatures(instance, np.zeros(len(ranked), bool))
    # The empty path, which is the last, always waits: it marks the group of the unseen paths.
    waiting = np.arange(len(instance.paths))
    identified = np.zeros(len(instance.paths), bool)
    for count in np.unique(np.linspace(0, len(ranked), STAGES + 1).round().astype(int)).tolist():
        progress.advance(count / len(ranked))
        if progress.cancelled():
            return []
        chosen = np.arange(len(ranked)) < count
        share = None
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
        points.append(
            Point(
                sensors=count,
                cost=instance.price(chosen),
                identified=int(identified.sum()),
                flow_share=share,
            )
        )
    return points
