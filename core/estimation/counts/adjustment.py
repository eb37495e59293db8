"""Move an estimate towards given link volumes, by generalised least squares on its routes.

Only whole routes change, so every node stays in balance, and paths, OD pairs and links go on
agreeing. A route moves as far as its standard error allows. The volumes at the sensors take part
as observations, so that what the reads have measured stays where it is.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...common.arrays import (
    Floats,
    Ragged,
    joined,
    membership,
    ratio,
    sum_by,
)
from ...study.study import Study
from ..flows.estimate import Estimate, FlowColumns, net_starts
from ..flows.prior.route_prior import RoutePrior
from ..moves.expected import ExpectedRoutes
from .constants import EXACT, PASSES, PRIOR_ERROR
from .count_table import TurnCounts


def variance_of(totals: FlowColumns) -> Floats:
    """Return the error variance of some flows; one with no standard error gets `PRIOR_ERROR`."""
    error = np.where(np.isnan(totals.error), PRIOR_ERROR * totals.estimate, totals.error)
    return np.nan_to_num(error) ** 2


def _shifted(totals: FlowColumns, change: Floats) -> FlowColumns:
    """Add a change to some flows. A flow that was moved is uncertain by at least that much."""
    change = change.round(4)
    error = np.maximum(totals.error, np.abs(change))
    return FlowColumns(
        np.maximum(totals.estimate + change, 0).round(6), error.round(6), totals.basis
    )


class Adjustment:
    """Prepares one estimate to be moved.

    The routes are the listed paths and, for the unlisted trips, the sampled routes.
    """

    def __init__(
        self,
        study: Study,
        route_prior: RoutePrior | None,
        expected: ExpectedRoutes,
        flows: Estimate,
    ) -> None:
        self._study = study
        self._expected = expected
        self._flows = flows
        paths = study.paths
        size = len(flows.pairs)
        self._routes = paths.arcs
        self._pair = paths.od
        self._flow = np.nan_to_num(flows.paths.estimate)
        self._variance = variance_of(flows.paths)
        if route_prior:
            number = {pair: at for at, pair in enumerate(map(tuple, flows.zones.tolist()))}
            ends = zip(route_prior.routes.origin.tolist(), route_prior.routes.dest.tolist())
            pair = np.array([number.get(zones, -1) for zones in ends], np.int64)
            sampled = route_prior.unlisted(route_prior.routes.routes)
            sampled = sampled[pair[sampled] >= 0]  # a pair with next to no trips has no row
            pair = pair[sampled]
            share = route_prior.share[sampled]
            routes, same = route_prior.routes.routes.take(sampled).distinct()
            unlisted = np.maximum(flows.by_pair.estimate - sum_by(paths.od, self._flow, size), 0)
            each = share * ratio(unlisted, sum_by(pair, share, size))[pair]
            flow = sum_by(same, each, len(routes))
            self._routes = joined([paths.arcs, routes])
            self._pair = np.append(paths.od, pair[np.unique(same, return_index=True)[1]])
            self._flow = np.append(self._flow, flow)
            self._variance = np.append(self._variance, flow + (PRIOR_ERROR * flow) ** 2)
        self._passes = self._routes.matrix(study.network.n_arcs, float, repeats=True)
        self._on_turn = sparse.csr_matrix((len(self._flow), 0))
        self._turn_off = self._turn_noise = self.turn_change = np.zeros(0)

    def hold_turns(self, turns: TurnCounts, off: Floats, noise: Floats) -> None:
        """Let some counted turns take part. `turn_change` then says how far each was moved."""
        self._on_turn = turns.matrix(self._routes)
        self._turn_off = off
        self._turn_noise = noise

    def _changes(self, places: Ragged, off: Floats, noise: Floats) -> Floats:
        """Return each route's change, given how far some sums of arcs are `off`."""
        flows = self._flows
        passes = self._passes
        on_place = sparse.hstack(
            [passes @ places.matrix(passes.shape[1], float).T, self._on_turn]
        ).tocsr()
        off = np.append(off, self._turn_off)
        noise = np.append(noise, self._turn_noise)
        # The flow that the model has on a link limits what the routes may take off it.
        listed = len(self._study.paths)
        volume = np.nan_to_num(flows.arcs.estimate)
        room = np.maximum(volume - passes[:listed].T @ self._flow[:listed], 0)
        sampled = passes[listed:].T @ self._flow[listed:]
        share = np.where(sampled > room, ratio(room, sampled), 1)[self._routes.values]
        most = self._flow.copy()
        most[listed:] *= np.minimum.reduceat(share, self._routes.bounds[:-1])[listed:]

        change = np.zeros(len(most))
        variance = self._variance.copy()
        for _ in range(PASSES):
            # The routes of a pair vary apart, but their sum only as much as the pair does.
            total = sum_by(self._pair, variance, len(flows.pairs))
            weights = membership(self._pair, len(total), ratio(variance, total[self._pair]))
            by_pair = weights.T @ on_place
            together = sparse.diags(variance_of(flows.by_pair) - total) @ by_pair
            apart = sparse.diags(variance) @ on_place
            covariance = (on_place.T @ apart + by_pair.T @ together).toarray()
            floor = EXACT * (1 + covariance.diagonal())
            pull = np.linalg.solve(covariance + np.diag(noise + floor), off - on_place.T @ change)
            step = apart @ pull + weights @ (together @ pull)
            emptied = change + step < -most - 1e-9
            if not emptied.any():
                break
            change[emptied] = -most[emptied]
            variance[emptied] = 0
        return np.maximum(change + step * ~emptied, -most)

    def towards(self, places: Ragged, volume: Floats, noise: Floats) -> Estimate:
        """Return the estimate, moved towards some volumes.

        Each of the `places` is some arcs, whose `volume` is known with a variance of `noise`.
        """
        flows = self._flows
        expected = self._expected
        off = volume - places.matrix(len(expected.of_arc), float) @ np.nan_to_num(
            flows.arcs.estimate
        )
        held = flows.health.rates.used > 0
        exact = places.take(np.flatnonzero(noise == 0)).values
        held[expected.of_arc[exact][expected.of_arc[exact] >= 0]] = False
        sensor_noise = expected.at_sensors(variance_of(flows.arcs))[held]
        change = self._changes(
            joined([places, expected.watched.take(np.flatnonzero(held))]),
            np.append(off, 0 * sensor_noise),
            np.append(noise, sensor_noise),
        )
        self.turn_change = self._on_turn.T @ change
        return replace(
            flows,
            paths=_shifted(flows.paths, change[: len(self._study.paths)]),
            by_pair=_shifted(flows.by_pair, sum_by(self._pair, change, len(flows.pairs))),
            arcs=_shifted(flows.arcs, self._passes.T @ change),
            starts=flows.starts + net_starts(self._study.network, self._routes, change),
        )
