"""Learn the share of its traffic that each sensor read, and the share of misread plates.

The detection rate comes from the vehicles that are known to have passed a sensor (`passes.py`).
Each sensor's reads of these are binomial, and its rate is shrunk towards that of all sensors.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Floats, Ints, Mask, ratio, sum_by
from ..alarms import deviations_needed
from ..moves.expected import ExpectedRoutes
from ..trips.model import Trips
from .constants import ENOUGH, RARE, WEAKER

PLENTY = 300  # certain passes, which give a rate to within two points
LARGE_LAYOUT = 20  # sensors
# In a large layout, unproven passes give a detection rate only if they are spread over so many
# sensors. Drivers may go round any single one.
LEAST_SENSORS = 3
LEAST_RATE = 0.05  # a lower learned rate would scale the flows up without limit
TOLERANCE = 0.03  # a stated rate may differ this much from the learned one with no warning
SELDOM_ALONE = 0.02  # a share of a sensor's reads; if fewer are whole trips, it shows misreads
MAD_OF_NORMAL = 0.6745  # the median absolute deviation, in standard deviations


class DetectionRates(NamedTuple):
    """The detection rates. Arrays are per sensor, and a misread plate counts as a detection."""

    used: Floats  # while the sensor works; 0 if it never does
    measured: Floats  # NaN if too few passes show it
    weak: Mask
    doubtful: Mask  # it seems weak, but drivers may go round it
    astray: Mask  # it has reads, but next to none of the vehicles that must have passed it
    misread: float = 0.0  # the share of the reads
    usual: float = np.nan  # the rate that is used for a sound sensor
    learned: float | None = None  # None if the reads are too few
    passes: float = 0.0  # that were certain
    stated: float = np.nan  # the mean of the given rates over those passes

    @classmethod
    def given(cls, rate: Floats) -> DetectionRates:
        """Return rates that nothing was learned about."""
        none = np.zeros(len(rate), bool)
        return cls(
            used=rate, measured=np.full(len(rate), np.nan), weak=none, doubtful=none, astray=none
        )

    @property
    def contradicted(self) -> bool:
        """Whether the learned rate differs from the stated one by more than chance explains."""
        if self.learned is None:
            return False
        noise = (self.learned * (1 - self.learned) / self.passes) ** 0.5
        return bool(abs(self.stated - self.learned) > TOLERANCE + deviations_needed(2) * noise)


def _quantile(values: Floats, weights: Array, share: float) -> float:
    order = values.argsort()
    return float(values[order][weights[order].cumsum().searchsorted(weights.sum() * share)])


def misread_share(trips: Trips, expected: ExpectedRoutes, rate: Floats) -> float:
    """Return the share of the reads whose plate is misread, and was not joined to its vehicle.

    Such a plate is read only once. The routes say how many real trips should be, at these rates of
    reading a plate right. Where that is least, the further such plates are misread.
    """
    routes = expected.routes
    passing = expected.traffic()
    missed = np.maximum(1 - rate, 1e-9)
    unread = np.exp(sum_by(routes.owners, np.log(missed)[routes.values], len(routes)))
    alone = ratio(expected.traffic(unread) / missed, passing)
    # The short trips of a zone that the prior lacks must not be taken for misread plates.
    filled = expected.if_filled
    alone = np.maximum(
        alone, ratio(expected.traffic(unread * filled) / missed, expected.traffic(filled))
    )
    reads, lone = (sum_by(trips.sites.values, own, len(rate)) for own in (None, trips.lone))
    known = (passing > 0) & (reads >= ENOUGH)
    if not known.any():
        return 0.0
    telling = known & (alone <= max(SELDOM_ALONE, _quantile(alone[known], reads[known], 0.2)))
    excess = (ratio(lone, reads) - alone)[telling]
    weight = reads[telling]
    # Misreads show at nearly all sensors, and short trips that the prior lacks only at some. They
    # must also stand out from the real trips, whose number is only roughly known.
    least = max(np.average(alone[telling], weights=weight) - SELDOM_ALONE, SELDOM_ALONE / 10)
    return _quantile(excess, weight, 0.5) if _quantile(excess, weight, 0.2) > least else 0.0


def _far_below(read: Array, passes: Array) -> Mask:
    """Mark the sensors that read far less than the median one, beyond chance."""
    rate = ratio(read, passes)
    weak = WEAKER * _quantile(rate, np.minimum(passes, PLENTY), 0.5)
    noise = np.sqrt(ratio(weak * (1 - weak), passes))
    return (passes >= ENOUGH) & (rate < weak - deviations_needed(len(read)) * noise)


def _shrunk_rates(read: Floats, passes: Floats, usual: float) -> Floats:
    """Move each sensor's rate from the usual one towards its own, as far as the sensors differ."""
    noise = ratio(usual * (1 - usual), passes)
    off = ratio(read, passes) - usual
    judged = passes >= ENOUGH
    if judged.sum() < 5:
        return np.full(len(read), usual)
    spread = (np.median(np.abs(off[judged])) / MAD_OF_NORMAL) ** 2 - np.median(noise[judged])
    spread = max(spread, 0)
    # A sensor far outside the others' spread is weak or has a way round it; neither shows here.
    typical = (passes > 0) & (off**2 < 3**2 * (spread + noise))
    return usual + np.where(typical, off * ratio(spread, spread + noise), 0)


def _pooled(certain: Array, shared: Floats, suspect: Mask) -> tuple[Array, Floats]:
    """Choose the passes that show the common rate: those of each sensor, and the shared ones.

    The proven passes are best. If they are too few, the unproven ones count too.
    """
    by_routes, by_roads = certain * ~suspect
    if certain[1, 1].sum() >= PLENTY:
        return by_roads, 0 * shared
    if shared[1] >= PLENTY:
        return by_routes, shared
    unproven = certain[0, 1]
    effective_sensors = ratio(unproven.sum() ** 2, unproven @ unproven)
    too_few = effective_sensors < LEAST_SENSORS and len(suspect) >= LARGE_LAYOUT
    return (by_roads if too_few else by_routes), 0 * shared


def learn_rates(
    certain: Array, shared: Floats, reads: Ints, misread: float, stated: Floats, flawless: bool
) -> DetectionRates:
    """Return the rates that the certain passes show. `stated` is NaN where no rate is given.

    `certain` and `shared` are from `CertainPasses`. The log is `flawless` if each trip has all the
    reads of a listed path.
    """
    by_routes, by_roads = certain
    judged = by_roads[1] >= ENOUGH
    read, passes = np.where(judged, by_roads, by_routes)
    suspect = _far_below(read, passes)
    pooled, shared = _pooled(certain, shared, suspect)
    total_read, total = (pooled.sum(axis=1) + shared).tolist()
    learned = None
    used = np.ones(len(stated))
    if total >= ENOUGH:
        share = max(total_read / total, LEAST_RATE)
        if flawless and share > 1 - 2 * RARE:
            share = 1.0  # what looked like missed reads were rare paths
        misread = min(misread, 1 - share)  # each is also missing from its own trip
        learned = min(share / (1 - misread), 1.0)
        if share < 1:
            used = np.minimum(_shrunk_rates(read, passes, share) / (1 - misread), 1)
    misread *= learned is not None

    own = np.minimum(ratio(read, passes) / (1 - misread), 1)
    astray = suspect & (own < LEAST_RATE) & (reads > 5 * LEAST_RATE * passes)
    suspect &= ~astray
    weak = suspect & judged
    used = np.where(np.isnan(stated), used, stated)
    used[weak] = np.fmin(np.maximum(own, 1e-3), stated)[weak]
    given = (pooled[1] + shared[1] * ratio(reads, reads.sum())) * ~np.isnan(stated)
    return DetectionRates(
        used=used,
        measured=np.where((passes >= ENOUGH) & ~astray, own, np.nan),
        weak=weak,
        doubtful=suspect & ~judged & ~(own > WEAKER * stated),
        astray=astray,
        misread=misread,
        usual=float(np.where(np.isnan(stated), learned or 1.0, stated).mean()),
        learned=learned,
        passes=total,
        stated=float(given @ np.nan_to_num(stated) / given.sum()) if given.any() else np.nan,
    )
