"""What a layout loses when sensors fail.

`losses` gives the paths and the flow that depend on each single sensor. `weak_pairs` lists the
pairs of paths for which a layout does not reach the requested redundancy.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Optional

import numpy as np

from ..common.arrays import Floats, Ints, sum_by
from ..common.progress import Progress
from ..model.problem import Problem
from ..solvers.kernels.conflicts import near_pairs
from ..solvers.kernels.instance import Instance, without_twins
from ..solvers.kernels.lazy_rows import differing_links
from ..solvers.kernels.objectives import objective_of
from ..solvers.kernels.partition import split_value
from ..solvers.kernels.read_order import differences, strength
from ..solvers.kernels.signatures import Signatures
from .stages import layout_instance, with_one_label

Loss = tuple[Optional[int], Optional[float]]  # a number of paths, and their flow


def losses(problem: Problem, sensors: Ints, progress: Progress) -> list[Loss]:
    """Return for each sensor the number and the flow of the paths identified only while it works.

    The flow is None where the paths have no flows. After a cancel, both are None for the remaining
    sensors.
    """
    lost: list[Loss] = []
    if len(sensors) and not progress.cancelled():
        instance = layout_instance(problem, sensors)
        flow = np.zeros(len(problem.paths)) if problem.flow is None else problem.flow
        weights = [np.append(weight, 0.0) for weight in (np.ones(len(flow)), flow)]
        find = _losses_one_by_one if instance.ordered else _losses_at_once
        lost = [
            (round(paths), None if problem.flow is None else round(max(its_flow, 0.0), 9))
            for paths, its_flow in find(instance, weights, progress)
        ]
    return lost + [(None, None)] * (len(sensors) - len(lost))


def _losses_one_by_one(
    instance: Instance, weights: list[Floats], progress: Progress
) -> Iterator[Sequence[float]]:
    """Yield for each link the sums of `weights` over the paths that only its sensor identifies."""
    objectives = [objective_of(replace(instance, objective="flow", path_value=w)) for w in weights]
    signatures = Signatures(instance, np.ones(instance.n_links, bool))
    signatures.index()
    for link in range(instance.n_links):
        progress.advance(link / instance.n_links)
        if progress.cancelled():
            return
        split = signatures.split(link)
        yield [split_value(objective, split) for objective in objectives]


def _losses_at_once(
    instance: Instance, weights: list[Floats], progress: Progress
) -> Iterator[Sequence[float]]:
    """Do the same for all links together. This needs signatures that are sets.

    When a sensor fails, each group that passes it joins the group with the same other sensors, if
    there is one. Both are then lost, unless they have one label between them.
    """
    signatures = Signatures(instance, np.ones(instance.n_links, bool))
    members, bounds = signatures.groups()
    link, passing, other = signatures.joins(members[bounds[:-1]])
    identified = with_one_label(instance, members, bounds)
    label = instance.label[members[bounds[:-1]]]
    mixed = ~(identified[passing] & identified[other] & (label[passing] == label[other]))
    values = (np.add.reduceat(weight[members], bounds[:-1]) * identified for weight in weights)
    terms = ((value[passing] + value[other]) * mixed for value in values)
    progress.advance(1.0)
    return zip(*(sum_by(link, term, instance.n_links).tolist() for term in terms))


def weak_pairs(problem: Problem, sensors: Ints) -> list[tuple[int, int | None, int]]:
    """Return the pairs of paths that become indistinguishable after too few sensor failures.

    Each entry holds two paths and the number of failures that it takes, which is less than the
    redundancy. If the second path is None, those failures leave the first one unseen. Of paths with
    the same signature, the first stands for all.
    """
    if not len(sensors):
        return []
    instance, path_of = without_twins(layout_instance(problem, sensors))
    chosen = np.ones(len(sensors), bool)
    redundancy = instance.redundancy
    no_path = len(problem.paths)
    path_of[instance.paths.lengths == 0] = no_path

    near = np.concatenate(
        [near_pairs(instance, chosen, distance) for distance in range(redundancy)]
    )
    pairs = np.unique(np.sort(near, axis=1), axis=0) if len(near) else near
    if instance.ordered:
        paths = instance.paths
        failures = [
            strength(*differences(paths[a].tolist(), paths[b].tolist()), redundancy)
            for a, b in pairs
        ]
    else:
        failures = differing_links(instance, pairs).lengths.tolist()
    weak = sorted(
        (*sorted(pair), count)
        for pair, count in zip(path_of[pairs].tolist(), failures)
        if count < redundancy
    )
    return [(first, None if second == no_path else second, count) for first, second, count in weak]
