"""The M step: the expected trips of each OD pair and route, as the prior moved by the reads.

An OD pair's mean is a blend of several matrices, of which the prior is the first. Each pair then
has a factor of its own. This is a Poisson-gamma shrinkage estimate, which is drawn towards 1.
`route_split.py` divides the pair's trips among its routes.

A trip is "resolved" as far as its reads alone say which OD pair it is of. Only the model assigns
the others, so they count for less when the pair's factor is fitted.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from ....common.arrays import (
    Array,
    Floats,
    gamma_factor,
    ratio,
    sum_by,
)
from ...answers.constants import SHARED_ERROR
from ..prior.route_prior import RoutePrior
from .blend import Blend
from .constants import (
    CHANCE_ERRORS,
    FIRST_MATRIX_WEIGHTS,
    MATRIX_SHAPES,
    MODEL_ERRORS,
    PAIR_SHAPE_LIMITS,
    PSEUDO_COUNT,
    RESOLVED_POWER,
    SHAPE,
    UNLISTED_SHARES,
)
from .empty_zones import EmptyZones
from .pieces import fill, pieces, total
from .route_split import RouteSplit, RouteValues


class PairTrips(NamedTuple):
    """For each cell of the OD matrix: its trips in one part of a survey, and two kinds of them."""

    trips: Floats
    resolved: Floats
    read: Floats


def _prior_matrix(route_prior: RoutePrior) -> Floats:
    """Return the prior trips on the network's roads, flattened, as shares of those with paths."""
    if route_prior.matrix is None:
        prior = sum_by(route_prior.pair, route_prior.prior, route_prior.roads.zones**2)
    else:
        prior = route_prior.matrix / route_prior.matrix.sum(dtype=float).astype(np.float32)
    if route_prior.listed_trips:
        prior[route_prior.intrazonal.cells] += (
            route_prior.intrazonal.trips / route_prior.listed_trips
        )
    return prior


def _matrices(route_prior: RoutePrior, of_chain: Floats) -> tuple[Floats, Floats]:
    """Return the five matrices that are blended, each flattened and adding up to 1, with weights.

    Between zones, they are the prior, the Markov chain's trips, and the product of the prior's
    totals by origin and by destination. The empty zones have only that product, also in the prior.
    Within zones, they are the prior's trips and the chain's: a prior tends to be wrong about all of
    these together. The matrices are only a first guess, so single precision is enough.
    """
    margins = route_prior.margins
    matrices = np.zeros((5, *of_chain.shape), np.float32)
    prior, chain, product, prior_within, chain_within = matrices
    prior[:] = _prior_matrix(route_prior).reshape(of_chain.shape)
    chain[:] = of_chain
    within_share = prior.trace(dtype=float) / prior.sum(dtype=float)
    np.fill_diagonal(prior_within, prior.diagonal())
    np.fill_diagonal(chain_within, chain.diagonal() * ~margins.empty * (chain.diagonal() > 1e-30))
    np.outer(margins.sent, margins.received, out=product)
    in_empty_zones = margins.in_empty_zones()
    np.copyto(prior, product, where=in_empty_zones)
    chain[in_empty_zones] = 0
    np.fill_diagonal(prior, product.diagonal() * (margins.empty & route_prior.zones.is_area))
    np.fill_diagonal(chain, 0)
    np.fill_diagonal(product, 0)
    has_road = of_chain > 1e-100
    has_road.flat[route_prior.candidates.cell] = True
    matrices[:3] *= has_road
    for matrix in matrices:
        if trips := matrix.sum(dtype=float):
            matrix /= trips
    *between, least_within = FIRST_MATRIX_WEIGHTS
    if len(route_prior.intrazonal.cells):  # An OD table that has such trips needs no room for them.
        least_within = max(least_within - within_share * (1 - between[0]), 0)
    within = within_share * between[0], within_share * (1 - between[0]) + least_within
    weights = np.append(np.array(between) * (1 - within_share), within)
    return matrices.reshape(5, -1), weights / weights.sum() + 1e-9


def model_variance(unlisted_share: float, unresolved: Floats) -> Floats:
    """Return the variance that errors in the routes' chances give to some unresolved trips."""
    model, chance = (
        float(np.interp(unlisted_share, UNLISTED_SHARES, errors))
        for errors in (MODEL_ERRORS, CHANCE_ERRORS)
    )
    return (model * unresolved) ** 2 + chance * unresolved


class DemandModel:
    """The expected flows of all routes. `trips` is their first total, held with a `firmness`.

    `of_chain` is the OD matrix of the Markov chain, or None if no trip is a walk. The reads then
    show no traffic that the prior lacks, so the prior is the only matrix.
    """

    def __init__(
        self,
        route_prior: RoutePrior,
        split: RouteSplit,
        of_chain: Floats | None,
        empty_zones: EmptyZones | None,
        trips: float,
        firmness: float,
        parts: int,
    ) -> None:
        self._size = route_prior.roads.zones**2
        self._split = split
        self._cells = self._split.cells
        self._pair = self._split.pair
        self._pair_factor: Array = np.ones(self._size, np.float32)
        self._empty_zones = empty_zones
        if of_chain is None:
            prior = _prior_matrix(route_prior)
            matrices = prior[None] / prior.sum()
            weights = np.ones(1)
        else:
            matrices, weights = _matrices(route_prior, of_chain)
        if empty_zones:
            self._pair_factor[empty_zones.cells] = empty_zones.factor()
        shapes = np.array(MATRIX_SHAPES[: len(weights)])
        self._mean = Blend(matrices, trips * weights, shapes, firmness)
        if len(route_prior.intrazonal.cells):
            # A short trip that the routes lack is easily taken for an intrazonal one, which then
            # stands for many that were not read. So these rise only on firm evidence.
            self._mean.rising_shapes[3:] = shapes[0]
        # Each part of a survey has other sensors, and so resolves other OD pairs.
        self._trip_weights = np.ones((parts, self._size), np.float32)
        self.pair_shape = SHAPE

    def by_pair(self, paths: Floats, walks: Floats | float = 0.0) -> Floats:
        """Add up the values of the candidates, and of the walks, for each cell of the matrix."""
        cells = np.broadcast_to(walks, self._size).copy()
        cells[self._cells] += self._split.by_pair(paths)
        return cells

    def trip_weight(self, trips: Floats, resolved: Floats) -> Floats:
        """Return what one trip counts for, among some `trips` of which so many are `resolved`.

        This is the Poisson variance of the resolved trips, over that plus the model's error.
        """
        unlisted_share = 1 if self._split.samples_streets else self._split.walk_share
        error = model_variance(unlisted_share, np.abs(trips - resolved))
        return (resolved + 1e-9) / (resolved + 1e-9 + error)

    def _of_listed_pairs(self, values: RouteValues) -> Floats:
        """Return for each pair with candidates the mean of a value over its routes, by flow."""
        shares = self._split.shares
        return self._split.by_pair(
            shares.paths * values.paths, shares.walks * values.walks[self._cells]
        )

    def flows(self) -> RouteValues:
        """Return the expected trips of each route."""
        shares = self._split.shares
        cells = self._cells
        listed = self._mean.sum[cells] * self._pair_factor[cells]
        has_walks = self._split.walk_share > 0
        walks = self._mean.sum * self._pair_factor if has_walks else np.zeros(self._size)
        walks[cells] = listed * shares.walks
        return RouteValues(listed[self._pair] * shares.paths, walks)

    def update(self, observed: list[RouteValues], p_detected: Iterable[RouteValues]) -> None:
        """Refit to each part's `observed` trips, given each route's chance of a read there."""
        cells = self._cells
        mean = self._mean.sum
        trips, detected = np.zeros((2, self._size))
        read, exposure = np.zeros((2, len(self._pair) + len(cells)))
        for weight, own, chances in zip(self._trip_weights, observed, p_detected):
            listed = detected[cells] + weight[cells] * self._of_listed_pairs(chances)
            for piece in pieces(self._size):
                trips[piece] += weight[piece] * own.walks[piece]
                detected[piece] += weight[piece] * chances.walks[piece]
            trips[cells] += weight[cells] * self._split.by_pair(own.paths)
            detected[cells] = listed
            read += np.append(own.paths, own.walks[cells])
            exposure += np.append(chances.paths, chances.walks[cells])
        self._mean.update(trips, detected, self._pair_factor)
        detected *= mean
        fill(self._pair_factor, partial(gamma_factor, self.pair_shape), trips, detected)
        if empty := self._empty_zones:
            self._pair_factor[empty.cells] = empty.update(trips[empty.cells], detected[empty.cells])

        listed = mean[cells] * self._pair_factor[cells]
        exposure *= np.append(listed[self._pair], listed)
        self._split.update(
            *(RouteValues(*np.split(own, [len(self._pair)])) for own in (read, exposure))
        )

    def variance(self, trips: Floats, resolved: Floats, shape: Floats | float) -> Floats:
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

        def weight(
            mean: Floats, trips: Floats, resolved: Floats, read: Floats, chance: Floats
        ) -> Floats:
            # The reads also resolve that a trip which they would have shown was not made.
            absent = np.clip(mean * chance - read, 0, 1) * chance / share
            return self.trip_weight(trips + absent, resolved + absent)

        weights = self._trip_weights[part]
        cells = self._cells
        columns = self._mean.sum, *pairs
        listed = [*(values[cells] for values in columns), self._of_listed_pairs(p_detected)]
        fill(weights, weight, *columns, p_detected.walks)
        weights[cells] = weight(*listed)

    def update_shape(self, trips: Floats, resolved: Floats) -> None:
        """Learn how far the pairs stray from their means.

        The shape comes from the method of moments, on the pairs that are well resolved.
        """

        def moments(mean: Floats, trips: Floats, resolved: Floats) -> tuple[float, float]:
            # Nothing would be left of a smaller share, and its power is slow.
            some = np.flatnonzero(resolved > 1e-4 * trips)
            mean, trips, resolved = mean[some], trips[some], resolved[some]
            part = ratio(resolved, trips) ** RESOLVED_POWER * (mean / (mean + self.pair_shape)) ** 2
            return float(part @ ratio((trips - mean) ** 2 - mean, mean**2)), part.sum()

        if self._empty_zones:  # their pairs have another shape
            resolved = resolved.copy()
            resolved[self._empty_zones.cells] = 0
        spread, count = total(moments, self._mean.sum, trips, resolved)
        variance = (spread + PSEUDO_COUNT / SHAPE) / (count + PSEUDO_COUNT)
        self.pair_shape = float(np.clip(1 / max(variance, 1e-9), *PAIR_SHAPE_LIMITS))
