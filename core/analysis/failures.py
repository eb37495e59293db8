"""What a layout loses when sensors fail."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..common.progress import Progress
from ..model.problem import Problem
from ..solvers.kernels.conflicts import near_pairs
from ..solvers.kernels.instance import without_twins
from ..solvers.kernels.lazy_rows import differing_links
from ..solvers.kernels.partition import split_value
from ..solvers.kernels.read_order import differences, strength
from ..solvers.kernels.signatures import Signatures
from .stages import layout_instance, measures


def losses(
    problem: Problem, sensors: Array, progress: Progress
) -> list[tuple[int | None, float | None]]:
    """Return for each sensor the paths and the flow that are identified only while it works."""
    lost: list[tuple[int | None, float | None]] = [(None, None)] * len(sensors)
    if not len(sensors) or progress.cancelled():
        return lost
    instance = layout_instance(problem, sensors)
    by_count, by_flow = measures(problem, instance)
    signatures = Signatures(instance, np.ones(len(sensors), bool))
    signatures.index()
    for link in range(len(sensors)):
        progress.advance(link / len(sensors))
        if progress.cancelled():
            break
        split = signatures.split(link)
        flow = round(max(split_value(by_flow, split), 0.0), 9) if by_flow else None
        lost[link] = round(split_value(by_count, split)), flow
    return lost


def weak_pairs(problem: Problem, sensors: Array) -> list[tuple[int, int | None, int]]:
    """Return the pairs of paths that fewer failures than the redundancy confuse, with that number.

    None stands for a path with no reads. Of paths with one signature, the first stands for all.
    """
    if not len(sensors):
        return []
    instance, kept = without_twins(layout_instance(problem, sensors))
    chosen, most, empty = np.ones(len(sensors), bool), instance.redundancy, len(problem.paths)
    kept[instance.paths.lengths == 0] = empty

    near = np.concatenate([near_pairs(instance, chosen, distance) for distance in range(most)])
    pairs = np.unique(np.sort(near, axis=1), axis=0) if len(near) else near
    if instance.ordered:
        paths = instance.paths
        gaps = [
            strength(*differences(paths[a].tolist(), paths[b].tolist()), most) for a, b in pairs
        ]
    else:
        gaps = differing_links(instance, pairs).lengths.tolist()
    found = sorted(
        (*sorted(pair), gap) for pair, gap in zip(kept[pairs].tolist(), gaps) if gap < most
    )
    return [(one, None if two == empty else two, gap) for one, two, gap in found]
