"""Divide the trips of each OD pair among its candidate routes and its walks, as the reads show.

A route's share is a blend of several splits. It is multiplied by Poisson-gamma factors: one for
the node at which the route starts, one for that at which it ends, and one of its own. All routes at
a node share its factors, so a car park that one OD pair reveals counts for the others too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.arrays import (
    Floats,
    gamma_factor,
    ratio,
    sum_by,
)
from ..prior.constants import SAMPLED_SHARE
from ..prior.route_prior import RoutePrior
from .blend import Blend
from .constants import (
    FIRST_SPLIT_WEIGHTS,
    FIRST_UNLISTED_SHARE,
    NODE_SHAPE,
    PSEUDO_COUNT,
    SAMPLED_ROUTE_SHAPE,
    SHAPE,
)


class RouteValues(NamedTuple):
    """A number for each candidate route, and one for the walks of each OD pair."""

    paths: Floats
    walks: Floats


class RouteSplit:
    """The shares of the routes. Here, `walks` has a value only for each of the `cells`.

    Those are the cells of the flattened OD matrix that have candidates, and `pair` is each
    candidate's place among them. Invariant: the `shares` of each pair add up to 1.
    """

    def __init__(self, route_prior: RoutePrior, has_walks: bool, only_listed: bool) -> None:
        candidates = route_prior.candidates
        self.cells, self.pair = np.unique(candidates.cell, return_inverse=True)
        splits, weights = self._splits(route_prior, only_listed)
        weights = weights / weights.sum()
        self._blend = Blend(np.array(splits), weights, PSEUDO_COUNT * weights)
        self.walk_share = FIRST_UNLISTED_SHARE if has_walks else 0.0
        self._shape = np.full(len(self.pair), SHAPE)
        self.samples_streets = route_prior.samples_streets and not only_listed
        if self.samples_streets:
            self._shape[:] = SAMPLED_ROUTE_SHAPE
        elif not route_prior.generated:
            self._shape[len(route_prior.prior) :] = SAMPLED_ROUTE_SHAPE
        self._nodes = candidates.end_nodes if route_prior.generated and not only_listed else ()
        self._node_factors = [np.ones(node.max() + 1) for node in self._nodes]
        self._factor = RouteValues(np.ones(len(self.pair)), np.ones(len(self.cells)))

    def by_pair(self, paths: Floats, walks: Floats | float = 0.0) -> Floats:
        return sum_by(self.pair, paths, len(self.cells)) + walks

    def _splits(self, route_prior: RoutePrior, only_listed: bool) -> tuple[list[Floats], Floats]:
        """Return the splits that are blended, and their first weights.

        The listed paths are split by the prior, in equal parts, and all to the cheapest one. The
        sampled routes have a split of their own. Generated paths are part of that sample, which
        is then split as expected and in equal parts.
        """
        expected = route_prior.share / self.by_pair(route_prior.share)[self.pair]
        if route_prior.generated and not only_listed:
            even = 1 / np.bincount(self.pair)[self.pair]
            return [expected, even], np.array(FIRST_SPLIT_WEIGHTS[:2])

        def split(weight: Floats) -> Floats:
            total = self.by_pair(weight)[self.pair]
            return np.where(total > 0, ratio(weight, total), expected)

        listed = len(route_prior.prior)
        others = len(self.pair) - len(route_prior.prior)
        of_listed = route_prior.prior, np.ones(listed), route_prior.candidates.cheapest
        splits = [split(np.pad(weight, (0, others))) for weight in of_listed]
        if only_listed:
            return splits, np.array(FIRST_SPLIT_WEIGHTS)
        splits.append(split(np.pad(expected[listed:], (listed, 0))))
        return splits, np.append(FIRST_SPLIT_WEIGHTS, SAMPLED_SHARE)

    def _blended(self) -> Floats:
        return self._blend.sum * ((1 - self.walk_share) / self._blend.weights.sum())

    @property
    def shares(self) -> RouteValues:
        return RouteValues(
            self._blended() * self._factor.paths, self.walk_share * self._factor.walks
        )

    def update(self, observed: RouteValues, exposure: RouteValues) -> None:
        """Refit to the `observed` trips. `exposure` is what a share of 1 would show."""
        if self.walk_share:
            self._update_walk_share(observed, exposure)
        self._blend.update(observed.paths, exposure.paths, self._factor.paths)
        blended = self._blended()
        due = exposure.paths * blended
        paths = self._update_nodes(observed.paths, due, blended)
        paths = paths * gamma_factor(self._shape, observed.paths, due * paths)
        walks = gamma_factor(SHAPE, observed.walks, exposure.walks * self.walk_share)
        # The factors only divide a pair's trips, so they are scaled to keep its total.
        scale = ratio(1.0, self.by_pair(blended * paths, self.walk_share * walks))
        self._factor = RouteValues(paths * scale[self.pair], walks * scale)

    def _update_nodes(self, observed: Floats, due: Floats, blended: Floats) -> Floats:
        """Refit the factors of the nodes, and return their product for each route."""

        def product() -> Floats:
            both = np.ones(len(blended))
            for factor, node in zip(self._node_factors, self._nodes):
                both *= factor[node]
            return both * ratio(self.by_pair(blended), self.by_pair(blended * both))[self.pair]

        for factor, node in zip(self._node_factors, self._nodes):
            mean = due * product()
            # A route's own factor explains most of a large count (negative binomial weights).
            weight = self._shape / (self._shape + mean)
            trips, exposure = (sum_by(node, weight * own) for own in (observed, mean))
            factor[:] = gamma_factor(NODE_SHAPE, trips, exposure / factor)
        return product() if self._nodes else np.ones(len(blended))

    def _update_walk_share(self, observed: RouteValues, exposure: RouteValues) -> None:
        """Scale the walks and the candidates, each to its observed trips."""
        due = self.shares
        share = self.walk_share
        on_paths = (1 - share) * ratio(observed.paths.sum(), exposure.paths @ due.paths)
        as_walks = share * ratio(observed.walks.sum(), exposure.walks @ due.walks)
        self.walk_share = float(np.clip(ratio(as_walks, as_walks + on_paths), 1e-9, 1 - 1e-9))
