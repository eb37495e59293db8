"""Measure how far an estimated matrix moved from its prior: cells, trip ends, lengths, sectors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, ratio, sum_by
from ...common.language import tr
from .limits import Limits

MOST_BANDS = 20  # of the distribution of trip lengths
SMALL_SECTOR = 0.001  # of all trips; the change of a smaller sector total says little


class Measure(NamedTuple):
    name: str
    value: float
    limit: str = ""
    passes: bool | None = None


class Matrices(NamedTuple):
    """An estimate and its scaled prior, with each OD pair's zones, length in km and sector cell."""

    period: str
    estimate: Floats
    prior: Floats
    scale: float  # by which the given prior was multiplied
    ends: Ints
    km: Floats | None  # NaN for a pair with no route
    sector: Ints | None

    def trip_ends(self, side: int) -> tuple[Floats, Floats]:
        zones = int(self.ends.max()) + 1
        return sum_by(self.ends[:, side], self.prior, zones), sum_by(
            self.ends[:, side], self.estimate, zones
        )

    def bands(self) -> tuple[Floats, Floats, Floats] | None:
        """Return the bounds of some bands of length, and the prior's and the estimate's trips."""
        if self.km is None or not np.nansum(self.km):
            return None
        known = np.isfinite(self.km) & (self.prior + self.estimate > 0)
        least = self.km[known].max() / MOST_BANDS
        power = 10.0 ** math.floor(math.log10(least))
        step = next(own * power for own in (1, 2, 5, 10) if own * power > least)
        band = (self.km[known] // step).astype(np.int64)
        prior, estimate = (sum_by(band, flow[known]) for flow in (self.prior, self.estimate))
        return (step * np.arange(len(prior) + 1, dtype=np.float64)).round(9), prior, estimate


def regression(prior: Floats, estimate: Floats) -> tuple[float, float, float]:
    """Return the slope, the intercept and R squared, over the cells that have trips in either."""
    used = (prior > 0) | (estimate > 0)
    x, y = prior[used] - prior[used].mean(), estimate[used] - estimate[used].mean()
    if x @ x <= 1e-12 * (prior @ prior):  # All cells of the prior are the same.
        return math.nan, math.nan, math.nan
    slope = float(x @ y / (x @ x))
    return (
        slope,
        float(estimate[used].mean() - slope * prior[used].mean()),
        float(ratio((x @ y) ** 2, (x @ x) * (y @ y))),
    )


def _fit(what: str, flows: tuple[Floats, Floats], off: float, least_r2: float) -> Iterator[Measure]:
    slope, intercept, r2 = regression(*flows)
    if not math.isnan(slope):
        yield Measure(
            tr("{}: slope", what),
            slope,
            tr("{:g} to {:g}", 1 - off, 1 + off),
            abs(slope - 1) <= off,
        )
        yield Measure(tr("{}: intercept", what), intercept, tr("near 0"))
        yield Measure(tr("{}: R squared", what), r2, tr("over {:g}", least_r2), r2 > least_r2)


def _change(name: str, before: float, after: float, limit: float) -> Measure:
    change = 100 * (after / before - 1)
    return Measure(name, change, tr("within {:g}%", limit), abs(change) <= limit)


def _mean_and_spread(km: Floats, flow: Floats) -> tuple[float, float]:
    weight = flow[np.isfinite(km)]
    km = km[np.isfinite(km)]
    mean = float(ratio(km @ weight, weight.sum()))
    return mean, math.sqrt(ratio((km - mean) ** 2 @ weight, weight.sum()))


def measures(both: Matrices, limits: Limits) -> Iterator[Measure]:
    yield Measure(tr("Scale of the prior"), both.scale)
    yield from _fit(tr("Cells"), (both.prior, both.estimate), limits.cell_slope, limits.cell_r2)
    for side, name in enumerate((tr("Origin trip ends"), tr("Destination trip ends"))):
        yield from _fit(name, both.trip_ends(side), limits.end_slope, limits.end_r2)
    if both.km is not None:
        names = (
            tr("Mean trip length: change (%)"),
            tr("Standard deviation of trip length: change (%)"),
        )
        for name, before, after in zip(
            names, *(_mean_and_spread(both.km, own) for own in (both.prior, both.estimate))
        ):
            if before > 1e-9:
                yield _change(name, before, after, limits.length_pct)
    if both.sector is not None:
        prior, estimate = (sum_by(both.sector, own) for own in (both.prior, both.estimate))
        counted = np.flatnonzero(prior >= SMALL_SECTOR * prior.sum())
        change = np.abs(estimate[counted] / prior[counted] - 1)
        at = counted[change.argmax()]
        yield _change(
            tr("Sector totals: largest change (%)"), prior[at], estimate[at], limits.sector_pct
        )
        share = float(np.mean(100 * change <= limits.sector_pct))
        yield Measure(
            tr("Sector totals: share within the limit (%)"), 100 * share, "100%", share == 1
        )
