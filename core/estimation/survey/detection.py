"""What the reads say of the sensors: the share of passes that each reads, and the misreads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged, ratio
from .expected import Expected
from .outages import LEAST_WITNESSES, Outage, find_outages
from .skips import RARE, SkipFinder
from .trips import Trips

STATES = ("ok", "weak", "outage", "silent")
OK, WEAK, OUTAGE, SILENT = range(4)
ENOUGH = 30  # certain passes to learn a rate from, or reads to judge a sensor's lone plates by
SELDOM_ALONE = 0.02  # the most lone reads that a sensor may expect, to show misreads
TELLING = 0.1  # the least share of the reads at such sensors; a few may be so by chance
LEAST_MISREADS, LEAST_RATE = 0.002, 0.05
TOLERANCE = 0.03  # detours that look like missed reads leave a learned rate this uncertain
WEAKER = 0.7  # of the others' rate
DEAD = 20  # a silent sensor that should have made so many reads is out of order


class Detection(NamedTuple):
    """Arrays are per sensor. A misread is a detection, with a plate that no vehicle has."""

    reads: Array
    state: Array
    working: Array  # the rate that is used while it works; 0 if it never does
    own: Array  # the rate that its certain passes show; NaN if they are too few
    due: Array  # the reads that the prior expects of it
    outages: list[Outage]
    usual: float  # the rate that is used for a sound sensor
    learned: float | None  # None if the reads are too few
    passes: float  # that were certain
    stated: float  # the mean over those passes; NaN if none is given
    misread: float  # the share of the reads

    @property
    def uptime(self) -> Array:
        lost = np.zeros(len(self.reads))
        for outage in self.outages:
            lost[outage.sensor] += outage.share
        return np.maximum(1 - lost, 1e-3)

    def rate(self, uptime: Array | None = None) -> Array:
        """Return each sensor's chance of reading a pass with the right plate."""
        return self.working * (self.uptime if uptime is None else uptime) * (1 - self.misread)

    @property
    def contradicted(self) -> bool:
        if self.learned is None:
            return False
        noise = (self.learned * (1 - self.learned) / self.passes) ** 0.5
        return bool(abs(self.stated - self.learned) > TOLERANCE + 3 * noise)


def _misread_share(expected: Expected, reads: Array, lone: Array, rate: float) -> float:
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
    low, found = (_quantile(excess, reads[telling], share) for share in (0.2, 0.5))
    found = min(found, 1 - rate)  # each is also missing from its own trip
    return found if min(low, found) >= LEAST_MISREADS else 0.0


def _quantile(values: Array, weights: Array, share: float) -> float:
    order = values.argsort()
    return float(values[order][weights[order].cumsum().searchsorted(weights.sum() * share)])


def _weak(read: Array, passes: Array) -> Array:
    """Mark the sensors that read far less than the median one, beyond chance."""
    if not passes.any():
        return np.zeros(len(read), bool)
    own = ratio(read, passes)
    usual = _quantile(own, np.minimum(passes, 10 * ENOUGH), 0.5)
    noise = np.sqrt(ratio(max(usual * (1 - usual), 0.05), passes))
    return (passes >= ENOUGH) & (own < WEAKER * usual) & (own < usual - 4 * noise)


def _own_rates(read: Array, passes: Array, usual: float) -> Array:
    """Move each sensor's rate from the usual one towards its own, as far as the sensors differ."""
    noise = ratio(usual * (1 - usual), passes) + TOLERANCE**2
    off, judged = ratio(read, passes) - usual, passes >= ENOUGH
    if judged.sum() < LEAST_WITNESSES:
        return np.full(len(read), usual)
    spread = max((1.4826 * np.median(np.abs(off[judged]))) ** 2 - np.median(noise[judged]), 0)
    return usual + np.where(passes > 0, off * spread / (spread + noise), 0)


def detection_of(
    trips: Trips, sequences: Ragged, expected: Expected, stated: Array, flawless: bool
) -> Detection:
    """`sequences` holds the trips' sensors in their likeliest order.

    `stated` is NaN where no rate is given. The reads are `flawless` if each trip has all the
    reads of a listed path.
    """
    sensors = len(expected)
    witnesses = SkipFinder(expected.routes, expected.share, sensors).witnesses(sequences)
    reads, lone = (np.bincount(sequences.values, own, sensors) for own in (None, trips.lone))
    outages = find_outages(sequences.values, trips, expected, witnesses)
    sound, when = reads[witnesses.sensor] > 0, trips.time[witnesses.beside]
    state = np.where(reads > 0, OK, SILENT)
    for at, start, end, _ in outages:
        sound &= (witnesses.sensor != at) | (when < start) | (when > end)
        state[at] = OUTAGE

    misread, seen = 0.0, None
    for _ in range(2):  # misreads look like trips that missed all other sensors
        false = np.minimum(ratio(misread * reads, lone), 1)[sequences.values[witnesses.beside]]
        times = sound * (1 - false * trips.lone[witnesses.beside])
        read, passes = (
            np.bincount(witnesses.sensor, own, sensors) for own in (times * witnesses.read, times)
        )
        weak = _weak(read, passes)
        certain = float(passes[~weak].sum())
        if certain >= ENOUGH:
            seen = max(float(read[~weak].sum()) / certain, LEAST_RATE)
            if flawless and seen > 1 - 2 * RARE:
                seen = 1.0  # what looked like missed reads were rare paths
            misread = _misread_share(expected, reads, lone, seen)
    own = np.where(passes >= ENOUGH, np.minimum(ratio(read, passes) / (1 - misread), 1), np.nan)
    learned = None if seen is None else min(seen / (1 - misread), 1.0)
    working = np.ones(sensors) if seen is None or seen == 1 else _own_rates(read, passes, seen)
    working = np.where(np.isnan(stated), np.minimum(working / (1 - misread), 1), stated)
    given = ~np.isnan(stated) & ~weak
    usual = float(np.where(np.isnan(stated), learned or 1.0, stated).mean())
    working[weak], state[weak & (state == OK)] = np.fmin(np.maximum(own, 1e-3), stated)[weak], WEAK

    traffic = expected.traffic()
    # A few reads on a quiet road are no sign that all the busy ones were missed.
    due = traffic * ratio(reads.sum(), max(traffic[reads > 0].sum(), traffic.sum() / 2))
    passed = np.bincount(witnesses.sensor, minlength=sensors) >= LEAST_WITNESSES
    working[(reads == 0) & (passed | (due >= DEAD))] = 0
    mean = (
        float(passes[given] @ stated[given] / passes[given].sum())
        if passes[given].any()
        else np.nan
    )
    return Detection(
        reads, state, working, own, due, outages, usual, learned, certain, mean, misread
    )
