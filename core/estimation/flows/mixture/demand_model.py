"""The M step: the expected trips of each OD pair and route, as the prior moved by the reads.

An OD pair's mean is a blend of several matrices, of which the prior is the first. Its trips are
divided among its routes by a blend of several splits. Each pair, and each route within it, then has
a factor of its own. These are Poisson-gamma shrinkage estimates, which are drawn towards 1.

A trip is "resolved" as far as its reads alone say which OD pair it is of. Only the model assigns
the others, so they count for less when the pair's factor is fitted.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....common.arrays import NOTHING, Array, gamma_factor, ratio
from .constants import (
    CHANCE_ERRORS,
    EMPTY_ZONE_SHARE,
    FIRST_MATRIX_WEIGHTS,
    FIRST_SPLIT_WEIGHTS,
    FIRST_UNLISTED_SHARE,
    MODEL_ERRORS,
    PAIR_SHAPE_LIMITS,
    PSEUDO_COUNT,
    RESOLVED_POWER,
    SHAPE,
    SHARED_ERROR,
    UNDAMPED_ROUNDS,
    UNLISTED_SHARES,
)
from .pieces import fill, pieces, total
from .route_prior import RoutePrior


class RouteValues(NamedTuple):
    """A number for each listed path, and one for the walks of each cell of the OD matrix."""

    paths: Array
    walks: Array


class PairTrips(NamedTuple):
    """For each cell of the OD matrix: its trips in one part of a survey, and two kinds of them."""

    trips: Array
    resolved: Array
    read: Array


class _Blend:
    """A weighted sum of some rows, whose weights are drawn towards their first values."""

    def __init__(self, rows: Array, weights: Array) -> None:
        self._rows, self._first, self.weights = rows, weights / weights.sum(), weights
        self.sum = np.empty(rows.shape[1])
        self._add_up()

    def _add_up(self) -> None:
        for piece in pieces(len(self.sum)):
            np.dot(self.weights, self._rows[:, piece].astype(float), self.sum[piece])

    def update(self, observed: Array, exposure: Array, factor: Array) -> None:
        """Take an EM step for `observed` Poisson counts with a mean of sum x exposure x factor."""

        def sums(rows: Array, mean: Array, observed: Array, exposure: Array, factor: Array) -> Any:
            rows = rows.astype(float)
            return rows @ (observed / np.maximum(mean, NOTHING)), rows @ (exposure * factor)

        per_weight, exposures = total(sums, self._rows, self.sum, observed, exposure, factor)
        trips = self.weights * per_weight
        level = ratio(trips.sum(), self._first @ exposures)
        self.weights = ratio(
            trips + PSEUDO_COUNT * self._first, exposures + ratio(PSEUDO_COUNT, level)
        )
        self._add_up()


def _matrices(prior: Array, of_chain: Array, listed: Array) -> Array:
    """Return the four matrices that are blended, each flattened and adding up to 1.

    They are the prior, the Markov chain's trips between zones, the product of the prior's totals
    by origin and by destination, and the chain's trips within zones. They are only a first guess,
    so single precision is enough.
    """
    square, matrices = prior.reshape(of_chain.shape), np.zeros((4, *of_chain.shape), np.float32)
    least = EMPTY_ZONE_SHARE * prior.sum(dtype=float) / len(square)
    totals = (square.sum(axis, float) + least for axis in (1, 0))
    matrices[0], matrices[1] = square, of_chain
    np.outer(*totals, out=matrices[2])
    np.fill_diagonal(matrices[3], of_chain.diagonal())
    for between_zones in matrices[1:3]:
        np.fill_diagonal(between_zones, 0)
    has_road = of_chain > 1e-100
    has_road.flat[listed] = True
    matrices *= has_road
    for matrix in matrices:
        matrix /= matrix.sum(dtype=float) or 1
    return matrices.reshape(4, -1)


def model_variance(unlisted_share: float, unresolved: Array) -> Array:
    """Return the variance that errors in the routes' chances give to some unresolved trips."""
    model, chance = (
        float(np.interp(unlisted_share, UNLISTED_SHARES, errors))
        for errors in (MODEL_ERRORS, CHANCE_ERRORS)
    )
    return (model * unresolved) ** 2 + chance * unresolved


class DemandModel:
    """The expected flows of all routes. `trips` is their first total.

    `of_chain` is the OD matrix of the Markov chain, or None if no trip is a walk. Only a pair with
    listed paths has several routes, so the routes' shares and factors are held for these alone:
    their `walks` have a value for each listed pair, and not for each cell.
    """

    def __init__(
        self, route_prior: RoutePrior, of_chain: Array | None, trips: float, parts: int
    ) -> None:
        self._size = route_prior.roads.zones**2
        self._cells, self._pair = np.unique(route_prior.pair, return_inverse=True)
        splits = [route_prior.prior, route_prior.cheapest, np.ones(len(route_prior.prior))]
        splits = [split / self._by_listed_pair(split)[self._pair] for split in splits]
        self._split = _Blend(np.array(splits), np.array(FIRST_SPLIT_WEIGHTS))
        prior = route_prior.matrix
        prior = self.by_pair(route_prior.prior) if prior is None else prior
        if of_chain is None:
            self._mean, self.unlisted_share = _Blend(prior[None], np.array([trips])), 0.0
        else:
            matrices = _matrices(prior, of_chain, self._cells)
            self._mean = _Blend(matrices, trips * np.array(FIRST_MATRIX_WEIGHTS))
            self.unlisted_share = FIRST_UNLISTED_SHARE
        self._pair_factor = np.ones(self._size, np.float32)
        # Each part of a survey has other sensors, and so resolves other OD pairs.
        self._trip_weights = np.ones((parts, self._size), np.float32)
        self._route_factor = RouteValues(np.ones(len(self._pair)), np.ones(len(self._cells)))
        self.pair_shape = SHAPE
        self._weight_updates = 0

    def _by_listed_pair(self, paths: Array, walks: Array = 0.0) -> Array:
        return np.bincount(self._pair, paths, len(self._cells)) + walks

    def by_pair(self, paths: Array, walks: Array = 0.0) -> Array:
        """Add up the values of the listed paths, and of the walks, for each cell of the matrix."""
        cells = np.broadcast_to(walks, self._size).copy()
        cells[self._cells] += self._by_listed_pair(paths)
        return cells

    def trip_weight(self, trips: Array, resolved: Array) -> Array:
        """Return what one trip counts for, among some `trips` of which so many are `resolved`.

        This is the Poisson variance of the resolved trips, over that plus the model's error.
        """
        error = model_variance(self.unlisted_share, np.abs(trips - resolved))
        return (resolved + 1e-9) / (resolved + 1e-9 + error)

    def _route_shares(self) -> RouteValues:
        """Return each route's share of its listed pair, before the route's own factor."""
        unlisted = self.unlisted_share
        paths = self._split.sum * ((1 - unlisted) / self._split.weights.sum())
        return RouteValues(paths, unlisted)

    def _of_listed_pairs(self, values: RouteValues) -> Array:
        """Return for each listed pair the mean of a value over its routes, weighted by flow."""
        shares, factor = self._route_shares(), self._route_factor
        return self._by_listed_pair(
            shares.paths * factor.paths * values.paths,
            shares.walks * factor.walks * values.walks[self._cells],
        )

    def flows(self) -> RouteValues:
        """Return the expected trips of each route."""
        shares, factor, cells = self._route_shares(), self._route_factor, self._cells
        listed = self._mean.sum[cells] * self._pair_factor[cells]
        walks = self._mean.sum * self._pair_factor if shares.walks else np.zeros(self._size)
        walks[cells] = listed * shares.walks * factor.walks
        return RouteValues(listed[self._pair] * shares.paths * factor.paths, walks)

    def update(self, observed: list[RouteValues], p_detected: Iterable[RouteValues]) -> None:
        """Refit to each part's `observed` trips, given each route's chance of a read there."""
        cells, mean = self._cells, self._mean.sum
        trips, detected = np.zeros((2, self._size))
        read, exposure = np.zeros((2, len(self._pair) + len(cells)))
        for weight, own, chances in zip(self._trip_weights, observed, p_detected):
            listed = detected[cells] + weight[cells] * self._of_listed_pairs(chances)
            for piece in pieces(self._size):
                trips[piece] += weight[piece] * own.walks[piece]
                detected[piece] += weight[piece] * chances.walks[piece]
            trips[cells] += weight[cells] * self._by_listed_pair(own.paths)
            detected[cells] = listed
            read += np.append(own.paths, own.walks[cells])
            exposure += np.append(chances.paths, chances.walks[cells])
        self._mean.update(trips, detected, self._pair_factor)
        detected *= mean
        fill(self._pair_factor, partial(gamma_factor, self.pair_shape), trips, detected)

        listed = mean[cells] * self._pair_factor[cells]
        exposure *= np.append(listed[self._pair], listed)
        self._update_routes(
            *(RouteValues(*np.split(own, [len(self._pair)])) for own in (read, exposure))
        )

    def _update_routes(self, observed: RouteValues, exposure: RouteValues) -> None:
        """Refit how the listed pairs divide among their routes."""
        if self.unlisted_share:
            self._update_unlisted_share(observed, exposure)
        self._split.update(observed.paths, exposure.paths, self._route_factor.paths)
        shares = self._route_shares()
        paths = gamma_factor(SHAPE, observed.paths, exposure.paths * shares.paths)
        walks = gamma_factor(SHAPE, observed.walks, exposure.walks * shares.walks)
        # The routes' factors only divide a pair's trips, so they are scaled to keep its total.
        scale = ratio(1.0, self._by_listed_pair(shares.paths * paths, shares.walks * walks))
        self._route_factor = RouteValues(paths * scale[self._pair], walks * scale)

    def _update_unlisted_share(self, observed: RouteValues, exposure: RouteValues) -> None:
        """Scale the walks and the paths of the listed OD pairs, each to its observed trips."""
        shares, factor, share = self._route_shares(), self._route_factor, self.unlisted_share
        due_on_paths = (exposure.paths * factor.paths) @ shares.paths
        due_as_walks = share * (exposure.walks @ factor.walks)
        on_paths = (1 - share) * ratio(observed.paths.sum(), due_on_paths)
        as_walks = share * ratio(observed.walks.sum(), due_as_walks)
        self.unlisted_share = float(np.clip(ratio(as_walks, as_walks + on_paths), 1e-9, 1 - 1e-9))

    def variance(self, trips: Array, resolved: Array, shape: float) -> Array:
        """Return the error variance of some estimates, each with so many `resolved` trips.

        The other trips have three errors: chance, a gamma factor that is only so well known, and
        an error of the model that they all share.
        """
        unresolved = np.where(trips - resolved > 1e-9 * (1 + trips), trips - resolved, 0.0)
        counted = resolved * self.trip_weight(trips, resolved)
        return unresolved + unresolved**2 * (1 / (shape + counted) + SHARED_ERROR**2)

    def update_weights(
        self, part: int, share: float, pairs: PairTrips, p_detected: RouteValues
    ) -> None:
        """Set what each pair's trips count for, in one part that has a `share` of the traffic.

        Without these weights, every error in the routes' chances would be taken for a change in
        demand.
        """
        is_damped = self._weight_updates >= UNDAMPED_ROUNDS

        def weight(
            old: Array, mean: Array, trips: Array, resolved: Array, read: Array, chance: Array
        ) -> Array:
            # The reads also resolve that a trip which they would have shown was not made.
            absent = np.clip(mean * chance - read, 0, 1) * chance / share
            new = self.trip_weight(trips + absent, resolved + absent)
            return (old + new) / 2 if is_damped else new

        weights, cells = self._trip_weights[part], self._cells
        columns = weights, self._mean.sum, *pairs
        listed = [*(values[cells] for values in columns), self._of_listed_pairs(p_detected)]
        fill(weights, weight, *columns, p_detected.walks)
        weights[cells] = weight(*listed)

    def update_shape(self, trips: Array, resolved: Array) -> None:
        """End a round: learn how far the pairs stray from their means.

        The shape comes from the method of moments, on the pairs that are well resolved.
        """
        self._weight_updates += 1

        def moments(mean: Array, trips: Array, resolved: Array) -> tuple[float, float]:
            # Nothing would be left of a smaller share, and its power is slow.
            some = np.flatnonzero(resolved > 1e-4 * trips)
            mean, trips, resolved = mean[some], trips[some], resolved[some]
            part = ratio(resolved, trips) ** RESOLVED_POWER * (mean / (mean + self.pair_shape)) ** 2
            return part @ ratio((trips - mean) ** 2 - mean, mean**2), part.sum()

        spread, count = total(moments, self._mean.sum, trips, resolved)
        variance = (spread + PSEUDO_COUNT / SHAPE) / (count + PSEUDO_COUNT)
        self.pair_shape = float(np.clip(1 / max(variance, 1e-9), *PAIR_SHAPE_LIMITS))
