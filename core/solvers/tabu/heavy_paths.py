"""Leave the lightest paths of a large study out of the search for the least error.

A label with the flow F adds at most F * F / (F + 1) to that objective, so light ones add almost
nothing. But they are many and long, and take most of the time of each move.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import sum_by
from ..kernels.instance import Instance

# The search keeps at least so many paths, so many for each sensor, and those that hold this share
# of what all paths can add. Size limits.
FEWEST_PATHS, PATHS_PER_SENSOR, KEPT_SHARE = 50_000, 60, 0.9
# If these paths have more than this share of all links, their copy is not worth its memory.
MOST_KEPT = 0.5


def with_heavy_paths(instance: Instance) -> Instance:
    """Return the instance with only the paths of its heaviest labels, or else itself."""
    least = max(FEWEST_PATHS, PATHS_PER_SENSOR * instance.expected_sensors)
    if len(instance.paths) <= least:
        return instance
    flow = sum_by(instance.label, instance.path_value)
    order = np.argsort(-flow, kind="stable")
    worth = (flow**2 / (flow + 1))[order].cumsum()
    paths = np.bincount(instance.label)[order].cumsum()
    count = max(worth.searchsorted(KEPT_SHARE * worth[-1]), paths.searchsorted(least)) + 1
    is_kept = np.isin(instance.label, order[:count])
    is_kept[-1] = True  # the empty path
    kept = np.flatnonzero(is_kept)
    if instance.paths.lengths[kept].sum() > MOST_KEPT * len(instance.paths.values):
        return instance
    return replace(
        instance,
        paths=instance.paths.take(kept),
        label=instance.label[kept],
        path_value=instance.path_value[kept],
    )
