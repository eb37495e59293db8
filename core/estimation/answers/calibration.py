"""Scale the route flows so that they add up to the final path flows, OD flows and link volumes.

The drawn routes miss the estimate by chance, and tags, counts and the audit change it after the
fit. The method is the calibration of survey weights (Deville and Särndal 1992): the least change
of the flows, by the chi-square distance, that meets the totals.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ...common.arrays import Floats, membership, ratio, sum_by
from ...common.blas import one_blas_thread
from ...common.progress import Progress
from .constants import CALIBRATED, CALIBRATION_ROUNDS, CALIBRATION_STEPS, DAMPING, LEAST_FACTOR
from .route_flows import RouteFlows


@one_blas_thread()
def calibrated(
    routes: RouteFlows,
    by_path: Floats,
    by_pair: Floats,
    volume: Floats,
    progress: Progress,
    turns: tuple[Any, Floats] | None = None,
) -> RouteFlows:
    """Return the routes, scaled to the flows of the listed paths, the OD pairs and the arcs.

    `turns` holds how often each route makes some turns, and the flows of those turns.
    """
    from scipy.sparse.linalg import LinearOperator, lsqr  # slow to import

    by_path, by_pair, volume = map(np.nan_to_num, (by_path, by_pair, volume))
    flow = routes.flow.copy()
    listed = len(by_path)
    pair = routes.pair + 1

    # The listed paths take their own flows, and the other routes share the rest of their OD pair.
    flow[:listed] = by_path
    rest = np.append(0, by_pair) - sum_by(pair[:listed], by_path, len(by_pair) + 1)
    drawn = sum_by(pair[listed:], flow[listed:], len(rest))
    rest = np.maximum(rest, 0)
    factor = np.append(ratio(rest[1:].sum(), drawn[1:].sum()), ratio(rest, drawn)[1:])
    flow[listed:] *= factor[pair[listed:]]

    passes = routes.arcs.matrix(len(volume), float, repeats=True)
    # Most OD pairs of a large estimate have no route, and nothing can be done about those.
    with_route, place = np.unique(np.append(0, pair), return_inverse=True)
    items = sparse.hstack([passes, membership(place[1:], len(with_route))[:, 1:]], "csr")
    target = np.append(volume, by_pair[with_route[1:] - 1])
    if turns:
        items = sparse.hstack([items, turns[0]], "csr")
        target = np.append(target, turns[1])
    for _ in progress.through(range(CALIBRATION_ROUNDS), CALIBRATION_ROUNDS, 1):
        reached = items.T @ flow
        missing = (target - reached) * (reached > 0)
        if np.abs(missing).sum() <= CALIBRATED * (volume.sum() + by_pair.sum()):
            break
        root = np.sqrt(flow)
        weight = ratio(1.0, np.sqrt(np.maximum(reached, target)))
        system = LinearOperator(
            items.shape[::-1],
            lambda change, root=root, weight=weight: weight * (items.T @ (root * change)),
            lambda off, root=root, weight=weight: root * (items @ (weight * off)),
            dtype=float,
        )
        change = lsqr(system, weight * missing, DAMPING, iter_lim=CALIBRATION_STEPS)[0]
        flow = np.maximum(flow + root * change, LEAST_FACTOR * flow)
    return routes.scaled(ratio(flow, routes.flow))
