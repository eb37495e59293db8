"""Give each turn of a street network a cost, for the routes that drivers are expected to take.

A driver slows down for a turn, and the more so the sharper it is. In a detailed network, the links
also end at the stop lines, so the way across the junction is in no link's cost.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints
from ..network.links.turn_kinds import turn_angles
from ..network.model import Network

# A turn of 90 degrees costs this share of the mean link's cost. The cost grows with the square of
# the angle. Fitted on the simulated cities (neutral: 0).
RIGHT_ANGLE_COST = 0.5
# On average, a driver reckons with this share of the mean link's cost at each junction. Fitted on
# the simulated cities (neutral: 0).
JUNCTION_DELAY = 0.2


def _gaps(network: Network, before: Ints, after: Ints) -> Floats:
    """Return the distance from the end of each arc `before` to the start of the arc `after`."""
    lines, link = network.lines
    links = np.unique(link)
    starts = np.full((network.n_arcs, lines.metric.shape[1]), np.nan)
    starts[2 * links] = lines.metric[lines.bounds[link.searchsorted(links)]]
    starts[2 * links + 1] = lines.metric[lines.bounds[link.searchsorted(links, "right")] - 1]
    return np.linalg.norm(starts[after] - starts[before ^ 1], axis=1)


def turn_costs(network: Network, cost: Floats, before: Ints, after: Ints) -> Floats:
    """Return the cost of some turns, in the unit of the arcs' `cost`. With no geometry it is 0."""
    length = network.lengths().repeat(2) if network.has_geometry else np.zeros(len(cost))
    measured = network.open & (length > 0)
    if not measured.any():
        return np.zeros(len(before))
    for_angle = RIGHT_ANGLE_COST * cost[measured].mean()
    for_angle *= (turn_angles(network, before, after) / 90) ** 2
    for_distance = _gaps(network, before, after) * np.median(cost[measured] / length[measured])
    return np.nan_to_num(for_angle) + np.nan_to_num(for_distance)
