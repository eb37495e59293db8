"""Learn the share of its traffic that each sensor read, and the share of misread plates.

The detection rate comes from the vehicles that are known to have passed a sensor (`passes.py`).
Each sensor's reads of these are binomial, and its rate is shrunk towards that of all sensors.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged, ratio
from ..alarms import deviations_needed
from ..moves.expected import ExpectedRoutes
from .constants import ENOUGH, RARE, WEAKER

PLENTY = 300  # certain passes, which give a rate to within two points
LEAST_RATE = 0.05  # a lower learned rate would scale the flows up without limit
TOLERANCE = 0.03  # a stated rate may differ this much from the learned one with no warning
SELDOM_ALONE = 0.02  # the most reads of a sensor that may be whole trips, for it to show misreads
MAD_OF_NORMAL = 0.6745  # the median absolute deviation, in standard deviations


class DetectionRates(NamedTuple):
    """The detection rates. Arrays are per sensor, and a misread plate counts as a detection."""

    used: Array  # while the sensor works; 0 if it never does
    measured: Array  # NaN if too few passes show it
    weak: Array
    doubtful: Array  # it seems weak, but drivers may go round it
    misread: float = 0.0  # the share of the reads
    usual: float = np.nan  # the rate that is used for a sound sensor
    learned: float | None = None  # None if the reads are too few
    passes: float = 0.0  # that were certain
    stated: float = np.nan  # the mean of the given rates over those passes

    @classmethod
    def given(cls, rate: Array) -> DetectionRates:
        """Return rates that nothing was learned about."""
        none = np.zeros(len(rate), bool)
        return cls(used=rate, measured=np.full(len(rate), np.nan), weak=none, doubtful=none)

    @property
    def contradicted(self) -> bool:
        """Whether the learned rate differs from the stated one by more than chance explains."""
        if self.learned is None:
            return False
        noise = (self.learned * (1 - self.learned) / self.passes) ** 0.5
        return bool(abs(self.stated - self.learned) > TOLERANCE + deviations_needed(2) * noise)


def _quantile(values: Array, weights: Array, share: float) -> float:
    order = values.argsort()
    return float(values[order][weights[order].cumsum().searchsorted(weights.sum() * share)])


def misread_share(trips: Ragged, lone: Array, alone: Array) -> float:
    """Return the share of the reads whose plate is misread, and was not joined to its vehicle.

    Such a plate is `lone`: it is read only once. `alone` holds the share of each sensor's reads
    that should be whole trips. Where that is next to none, the lone plates are misread.
    """
    reads, lone = (np.bincount(trips.values, weight, len(alone)) for weight in (None, lone))
    telling = (alone < SELDOM_ALONE) & (reads >= ENOUGH)
    if reads[telling].sum() <= reads.sum() / 10:
        return 0.0
    # Misreads show at nearly all sensors, and short trips that nobody expected only at some.
    excess, weight = (ratio(lone, reads) - alone)[telling], reads[telling]
    return _quantile(excess, weight, 0.5) if _quantile(excess, weight, 0.2) > 0.002 else 0.0


def alone_by_routes(expected: ExpectedRoutes, rate: Array) -> Array:
    """Return the share of each sensor's reads that no other sensor should share, at these rates."""
    routes, passing, missed = expected.routes, expected.traffic(), np.maximum(1 - rate, 1e-9)
    unread = np.exp(np.bincount(routes.owners, np.log(missed)[routes.values], len(routes)))
    alone = expected.traffic(unread) / missed
    return np.where(passing > 0, ratio(alone, passing), 1)


def alone_by_trips(trips: Ragged, sensors: int) -> Array:
    """Return the same with no routes, from the longer trips that start and end at each sensor."""
    long = np.flatnonzero(trips.lengths > 1)
    reads = np.bincount(trips.values[(trips.lengths > 1).repeat(trips.lengths)], minlength=sensors)
    starting, ending = (
        ratio(np.bincount(trips.values[place], minlength=sensors), reads)
        for place in (trips.bounds[long], trips.bounds[long + 1] - 1)
    )
    # At the edge of the survey's area, any number of trips may pass no other sensor.
    return np.where((reads >= ENOUGH) & (starting + ending < 0.5), starting * ending, 1)


def _far_below(read: Array, passes: Array) -> Array:
    """Mark the sensors that read far less than the median one, beyond chance."""
    rate = ratio(read, passes)
    weak = WEAKER * _quantile(rate, np.minimum(passes, PLENTY), 0.5)
    noise = np.sqrt(ratio(weak * (1 - weak), passes))
    return (passes >= ENOUGH) & (rate < weak - deviations_needed(len(read)) * noise)


def _shrunk_rates(read: Array, passes: Array, usual: float) -> Array:
    """Move each sensor's rate from the usual one towards its own, as far as the sensors differ."""
    noise = ratio(usual * (1 - usual), passes)
    off, judged = ratio(read, passes) - usual, passes >= ENOUGH
    if judged.sum() < 5:
        return np.full(len(read), usual)
    spread = (np.median(np.abs(off[judged])) / MAD_OF_NORMAL) ** 2 - np.median(noise[judged])
    spread = max(spread, 0)
    # A sensor far outside the others' spread is weak or has a way round it; neither shows here.
    typical = (passes > 0) & (off**2 < 3**2 * (spread + noise))
    return usual + np.where(typical, off * ratio(spread, spread + noise), 0)


def learn_rates(certain: Array, misread: float, stated: Array, flawless: bool) -> DetectionRates:
    """Return the rates that the certain passes show. `stated` is NaN where no rate is given.

    `certain` is from `CertainPasses.counted`. The log is `flawless` if each trip
    has all the reads of a listed path.
    """
    by_routes, by_roads = certain
    judged = by_roads[1] >= ENOUGH
    read, passes = np.where(judged, by_roads, by_routes)
    suspect = _far_below(read, passes)
    pooled = (by_roads if by_roads[1].sum() >= PLENTY else by_routes) * ~suspect
    total, learned, used = float(pooled[1].sum()), None, np.ones(len(stated))
    if total >= ENOUGH:
        share = max(float(pooled[0].sum()) / total, LEAST_RATE)
        if flawless and share > 1 - 2 * RARE:
            share = 1.0  # what looked like missed reads were rare paths
        misread = min(misread, 1 - share)  # each is also missing from its own trip
        learned = min(share / (1 - misread), 1.0)
        if share < 1:
            used = np.minimum(_shrunk_rates(read, passes, share) / (1 - misread), 1)
    misread *= learned is not None

    own, weak = np.minimum(ratio(read, passes) / (1 - misread), 1), suspect & judged
    used = np.where(np.isnan(stated), used, stated)
    used[weak] = np.fmin(np.maximum(own, 1e-3), stated)[weak]
    given = pooled[1] * ~np.isnan(stated)
    return DetectionRates(
        used=used,
        measured=np.where(passes >= ENOUGH, own, np.nan),
        weak=weak,
        doubtful=suspect & ~judged & ~(own > WEAKER * stated),
        misread=misread,
        usual=float(np.where(np.isnan(stated), learned or 1.0, stated).mean()),
        learned=learned,
        passes=total,
        stated=float(given @ np.nan_to_num(stated) / given.sum()) if given.any() else np.nan,
    )
