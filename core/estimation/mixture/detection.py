"""What the reads say of the sensors: the share of passes that they read, and that they misread."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged
from ...common.language import tr
from ...common.progress import Progress
from ..walks.chain import ratio
from .evidence import Evidence
from .skips import RARE, SkipFinder

ENOUGH = 30  # certain passes to learn a rate from, or reads to judge a sensor's lone plates by
SELDOM_ALONE = 0.02  # the most lone reads that a sensor may expect, to show misreads
TELLING = 0.1  # the least share of the reads at such sensors; a few may be so by chance
LEAST_MISREADS, LEAST_RATE = 0.002, 0.05
TOLERANCE = 0.03  # detours that look like missed reads leave a learned rate this uncertain


class Detection(NamedTuple):
    """A misread is a detection, with a plate that no vehicle has."""

    rate: Array  # per sensor, as used
    learned: float | None  # None if the reads are too few
    misread: float  # the share of the reads
    false: Array  # per sequence: the misreads to expect

    @property
    def effective(self) -> Array:
        return self.rate * (1 - self.misread)


def _misread_share(evidence: Evidence, routes: Ragged, share: Array, rate: float) -> float:
    """Where hardly any trip should be read just once, the plates that are read once are misread."""
    sensors, weight = len(evidence.reads), share.repeat(routes.lengths)
    alone = weight * (1 - rate) ** (routes.lengths - 1).repeat(routes.lengths)
    passing = np.bincount(routes.values, weight, sensors)
    expected = ratio(np.bincount(routes.values, alone, sensors), passing)
    telling = np.flatnonzero((passing > 0) & (expected < SELDOM_ALONE) & (evidence.reads >= ENOUGH))
    if evidence.reads[telling].sum() <= TELLING * evidence.reads.sum():
        return 0.0
    lone = np.bincount(evidence.first, evidence.lone, sensors)
    excess, reads = (
        lone[telling] / evidence.reads[telling] - expected[telling],
        evidence.reads[telling],
    )
    order = excess.argsort()
    median = excess[order][reads[order].cumsum().searchsorted(reads.sum() / 2)]
    found = float(min(median, 1 - rate))  # each misread is also missing from its own trip
    return found if found >= LEAST_MISREADS else 0.0


def detection_of(
    evidence: Evidence,
    routes: Ragged,
    share: Array,
    stated: Array,
    flawless: bool,
    progress: Progress,
) -> Detection:
    """`routes` holds the sensors of each expected route. `stated` is NaN where no rate is given.

    The reads are `flawless` if each trip has all the reads of a listed path.
    """
    sequence, sensor, read = SkipFinder(routes, share, len(stated)).witnesses(evidence.sequences)
    single, misread, false = evidence.sequences.lengths == 1, 0.0, np.zeros(len(evidence.count))
    for _ in range(2):  # misreads look like trips that missed all other sensors
        times = (evidence.count - np.minimum(false, evidence.lone))[sequence]
        passes = float(times.sum())
        seen = max(float(times @ read) / passes, LEAST_RATE) if passes >= ENOUGH else None
        if seen is not None and flawless and seen > 1 - 2 * RARE:
            seen = 1.0  # what looked like missed reads were rare paths
        elif seen is not None:
            misread = _misread_share(evidence, routes, share, seen)
            false = single * misread * evidence.reads[evidence.first]
    learned = None if seen is None else min(seen / (1 - misread), 1.0)
    rate = np.where(np.isnan(stated), learned or 1.0, stated)

    if learned is None:
        if np.isnan(stated).any():
            progress.warn(
                tr(
                    "The reads are too few, or the sensors too far apart, to learn the detection "
                    "rate from, so it is taken as 1. If it is lower, set the option 'Detection "
                    "rate' (--detection-rate)."
                )
            )
        return Detection(rate, None, misread, false)
    progress.info(
        tr(
            "The reads show a detection rate of {:.1%}, from {:,.0f} passes that are certain",
            learned,
            passes,
        )
    )
    if misread:
        progress.info(
            tr("About {:.1%} of the reads are misread plates, which are no trips", misread)
        )
    used = float(times @ rate[sensor]) / passes
    if abs(used - learned) > TOLERANCE + 3 * (learned * (1 - learned) / passes) ** 0.5:
        text = tr(
            "The reads contradict the detection rate of {:.0%} that was given: they show {:.0%}. "
            "The estimate uses the given one; leave it out to use the learned one.",
            used,
            learned,
        )
        progress.warn(text)
    return Detection(rate, learned, misread, false)
