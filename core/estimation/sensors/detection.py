"""Learn from the trips how well each sensor works.

The detection rate comes from the vehicles that are known to have passed a sensor (`skips.py`). The
outages come from `outages.py`. The share of misread plates comes from plates that are read only
once, where hardly any trip should be.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged, ratio
from ..moves.expected import ExpectedRoutes
from ..trips.model import Trips
from .constants import (
    DEAD,
    ENOUGH,
    LEAST_MISREADS,
    LEAST_RATE,
    LEAST_VARIANCE,
    LEAST_WITNESSES,
    LOW_QUANTILE,
    OUTSIDE_SPREAD,
    PLENTY,
    RARE,
    SELDOM_ALONE,
    SIGNIFICANT,
    TELLING,
    TOLERANCE,
    WEAKER,
)
from .outages import Silence, find_outages
from .skips import SkipFinder

STATES = ("ok", "weak", "outage", "silent")
OK, WEAK, OUTAGE, SILENT = range(4)
MAD_OF_NORMAL = 0.6745  # the median absolute deviation, in standard deviations


class Detection(NamedTuple):
    """The state and the detection rate of the sensors.

    Arrays are per sensor. A misread is a detection, with a plate that no vehicle has.
    """

    reads: Array
    state: Array
    working: Array  # the rate that is used while it works; 0 if it never does
    measured: Array  # the rate that its certain passes show; NaN if they are too few
    doubtful: Array  # it seems weak, but drivers may go round it
    due: Array  # the reads that the prior expects of it
    outages: list[Silence]
    unexplained: list[Silence]  # long silences that the other sensors cannot judge
    usual: float  # the rate that is used for a sound sensor
    learned: float | None  # None if the reads are too few
    passes: float  # that were certain
    stated: float  # the mean over those passes; NaN if none is given
    misread: float  # the share of the reads

    @property
    def uptime(self) -> Array:
        """The share of each sensor's traffic that passed while it worked."""
        lost = np.zeros(len(self.reads))
        for outage in self.outages:
            lost[outage.sensor] += outage.lost
        return 1 - ratio(lost, lost + self.reads)

    def rate(self, uptime: Array) -> Array:
        """Return each sensor's chance of reading a pass with the right plate."""
        return self.working * uptime * (1 - self.misread)

    @property
    def contradicted(self) -> bool:
        """Whether the learned rate differs from the stated one by more than chance explains."""
        if self.learned is None:
            return False
        noise = (self.learned * (1 - self.learned) / self.passes) ** 0.5
        return bool(abs(self.stated - self.learned) > TOLERANCE + OUTSIDE_SPREAD * noise)


def _misread_share(expected: ExpectedRoutes, reads: Array, lone: Array, rate: float) -> float:
    """Where hardly any trip should be read just once, the plates that are read once are misread."""
    passing = expected.traffic()
    alone = ratio(
        expected.traffic((1 - rate) ** np.maximum(expected.routes.lengths - 1, 0)), passing
    )
    telling = np.flatnonzero((passing > 0) & (alone < SELDOM_ALONE) & (reads >= ENOUGH))
    if reads[telling].sum() <= TELLING * reads.sum():
        return 0.0
    # Misreads show at nearly all sensors, and short trips that the prior lacks only at some.
    excess = lone[telling] / reads[telling] - alone[telling]
    low, found = (_quantile(excess, reads[telling], share) for share in (LOW_QUANTILE, 0.5))
    found = min(found, 1 - rate)  # each is also missing from its own trip
    return found if min(low, found) >= LEAST_MISREADS else 0.0


def _quantile(values: Array, weights: Array, share: float) -> float:
    order = values.argsort()
    return float(values[order][weights[order].cumsum().searchsorted(weights.sum() * share)])


def _median_rate(read: Array, passes: Array) -> float:
    weights = np.minimum(passes, PLENTY)
    return _quantile(ratio(read, passes), weights, 0.5) if passes.any() else 0.0


def _far_below(read: Array, passes: Array, usual: float) -> Array:
    """Mark the sensors that read far less than the usual share, beyond chance."""
    rate, noise = (
        ratio(read, passes),
        np.sqrt(ratio(max(usual * (1 - usual), LEAST_VARIANCE), passes)),
    )
    return (passes >= ENOUGH) & (rate < WEAKER * usual) & (rate < usual - SIGNIFICANT * noise)


def _sensor_rates(read: Array, passes: Array, usual: float) -> Array:
    """Move each sensor's rate from the usual one towards its own, as far as the sensors differ."""
    noise = ratio(usual * (1 - usual), passes)
    off, judged = ratio(read, passes) - usual, passes >= ENOUGH
    if judged.sum() < LEAST_WITNESSES:
        return np.full(len(read), usual)
    spread = (np.median(np.abs(off[judged])) / MAD_OF_NORMAL) ** 2 - np.median(noise[judged])
    spread = max(spread, 0)
    # A sensor far outside the others' spread is weak or has a way round it; neither shows here.
    typical = (passes > 0) & (off**2 < OUTSIDE_SPREAD**2 * (spread + noise))
    return usual + np.where(typical, off * ratio(spread, spread + noise), 0)


def detection_of(
    trips: Trips, sequences: Ragged, expected: ExpectedRoutes, stated: Array, flawless: bool
) -> Detection:
    """Judge all sensors of a layout by some trips.

    `sequences` holds the trips' sensors in their likeliest order.

    `stated` is NaN where no rate is given. The reads are `flawless` if each trip has all the reads
    of a listed path.
    """
    sensors, finder = len(expected), SkipFinder(expected)
    witnesses = finder.witnesses(sequences)
    reads, lone = (np.bincount(sequences.values, weight, sensors) for weight in (None, trips.lone))
    outages, unexplained = find_outages(sequences, trips.time, expected)
    sound, when = reads[witnesses.sensor] > 0, trips.time[witnesses.beside]
    sound &= ~finder.too_slow(witnesses, trips.time)
    state = np.where(reads > 0, OK, SILENT)
    for at, start, end, _ in outages:
        sound &= (witnesses.sensor != at) | (when < start) | (when > end)
        state[at] = OUTAGE

    def tally(weight: Array) -> Array:
        terms = weight * witnesses.read, weight
        return np.array([np.bincount(witnesses.sensor, term, sensors) for term in terms])

    proven, misread, read_share = finder.no_way_round(state == OK)[witnesses.triple], 0.0, None
    for _ in range(2):  # misreads look like trips that missed all other sensors
        misread_chance = np.minimum(ratio(misread * reads, lone), 1)[
            sequences.values[witnesses.beside]
        ]
        genuine = sound * (1 - misread_chance * trips.lone[witnesses.beside])
        by_routes, by_roads = tally(genuine), tally(genuine * proven)
        judged = by_roads[1] >= ENOUGH
        read, passes = np.where(judged, by_roads, by_routes)
        suspect = _far_below(read, passes, _median_rate(read, passes))
        pooled = (by_roads if by_roads[1].sum() >= PLENTY else by_routes) * ~suspect
        certain = float(pooled[1].sum())
        if certain >= ENOUGH:
            read_share = max(float(pooled[0].sum()) / certain, LEAST_RATE)
            if flawless and read_share > 1 - 2 * RARE:
                read_share = 1.0  # what looked like missed reads were rare paths
            misread = _misread_share(expected, reads, lone, read_share)
    learned = None if read_share is None else min(read_share / (1 - misread), 1.0)
    working = (
        np.ones(sensors)
        if read_share is None or read_share == 1
        else _sensor_rates(read, passes, read_share)
    )
    working = np.where(np.isnan(stated), np.minimum(working / (1 - misread), 1), stated)
    given = pooled[1] * ~np.isnan(stated)
    mean = float(given @ np.nan_to_num(stated) / given.sum()) if given.any() else np.nan

    weak, doubtful = suspect & judged, suspect & ~judged & ~(ratio(read, passes) > WEAKER * stated)
    measured = np.where(
        passes >= ENOUGH, np.minimum(ratio(read, passes) / (1 - misread), 1), np.nan
    )
    working[weak], state[weak & (state == OK)] = (
        np.fmin(np.maximum(measured, 1e-3), stated)[weak],
        WEAK,
    )

    traffic = expected.traffic()
    # A few reads on a quiet road are no sign that all the busy ones were missed.
    due = traffic * ratio(reads.sum(), max(traffic[reads > 0].sum(), traffic.sum() / 2))
    passed = np.bincount(witnesses.sensor, minlength=sensors) >= LEAST_WITNESSES
    working[(reads == 0) & (passed | (due >= DEAD))] = 0
    usual = float(np.where(np.isnan(stated), learned or 1.0, stated).mean())
    found = reads, state, working, measured, doubtful, due, outages, unexplained
    return Detection(*found, usual, learned, certain, mean, misread)
