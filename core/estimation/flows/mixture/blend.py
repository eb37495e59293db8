"""Fit the weights of a sum of several patterns to Poisson counts."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....common.arrays import NOTHING, Floats, ratio
from .pieces import pieces, total


class Blend:
    """A weighted sum of some rows.

    Each row's share of the weights is drawn towards its first value, by a gamma prior with one of
    the `shapes`. Their total is drawn towards its first value as if `firmness` trips had shown it.
    """

    def __init__(
        self, rows: Floats, weights: Floats, shapes: Floats, firmness: float = 0.0
    ) -> None:
        self._rows = rows
        self._shapes = shapes
        self.rising_shapes = shapes.copy()  # for a row that has more trips than at first
        self._firmness = firmness
        self._first_total = weights.sum()
        self._first_shares = weights / self._first_total
        self.weights = weights
        self.sum = np.empty(rows.shape[1])
        self._add_up()

    def _add_up(self) -> None:
        for piece in pieces(len(self.sum)):
            np.dot(self.weights, self._rows[:, piece].astype(float), self.sum[piece])

    def update(self, observed: Floats, exposure: Floats, factor: Floats) -> None:
        """Take an EM step for `observed` Poisson counts with a mean of sum x exposure x factor."""

        def sums(
            rows: Floats, mean: Floats, observed: Floats, exposure: Floats, factor: Floats
        ) -> Any:
            rows = rows.astype(float)
            return rows @ (observed / np.maximum(mean, NOTHING)), rows @ (exposure * factor)

        per_weight, exposures = total(sums, self._rows, self.sum, observed, exposure, factor)
        trips = self.weights * per_weight
        due = exposures * self.weights.sum()
        shapes = np.where(trips > due * self._first_shares, self.rising_shapes, self._shapes)
        shares = (trips + shapes) / (due + shapes / self._first_shares)
        shares /= shares.sum()
        level = ratio(
            trips.sum() + self._firmness, shares @ exposures + self._firmness / self._first_total
        )
        self.weights = shares * (level or self.weights.sum())
        self._add_up()
