"""Warn if the sensors read less in some hours of the day, or of some vehicle classes.

An estimate has one detection rate for each sensor. Darkness or dirty plates then make the flows of
those hours or classes too low.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, Mask, ratio, sum_by
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.moments import HOUR
from ..logs.reads import Reads
from ..moves.expected import ExpectedRoutes
from ..trips.model import Trips
from .health import OK, SensorHealth
from .passes import SkipFinder

# Assumptions: a group's rate must be lower than the others' by so much, and by so many errors.
LOWER, ERRORS = 0.1, 4.0
MOST_TRIPS = 100_000  # of a larger survey, a sample is enough


def _poorly_read(group: Ints, sensor: Ints, was_read: Mask) -> tuple[Ints, Floats]:
    """Return the groups of passes that were read clearly less, with the rates of them and the rest.

    Each pass is set against its own sensor's rate, so that a weak sensor is no dark hour.
    """
    due = ratio(sum_by(sensor, was_read), np.bincount(sensor))[sensor]
    passes = np.bincount(group)
    excess = sum_by(group, was_read - due)
    error = np.sqrt(sum_by(group, due * (1 - due)) + 1)
    gap = -ratio(excess, passes) - ratio(excess, len(group) - passes)
    low = np.flatnonzero((gap > LOWER) & (excess < -ERRORS * error))
    is_low = np.isin(group, low)
    return low, ratio(sum_by(1 * ~is_low, was_read, 2), np.bincount(~is_low, minlength=2))


def tell_uneven_rates(
    trips: Trips, expected: ExpectedRoutes, health: SensorHealth, reads: Reads, progress: Progress
) -> None:
    """The sites of the `trips` are the numbers of their sensors."""
    if health.parts.part_time or not len(trips.sites):
        return
    trips = trips.take(np.arange(0, len(trips.sites), len(trips.sites) // MOST_TRIPS + 1))
    is_sound = health.state == OK
    finder = SkipFinder(expected, is_sound)
    passes = finder.witnesses(trips.sites)
    kept = np.append(is_sound, [True, True])[passes.sensor] & ~finder.too_slow(passes, trips.time)
    if not kept.any():
        return
    beside = passes.beside[kept]
    hour = (trips.time[beside] // HOUR % 24).astype(np.int64)
    for group, names in (
        (hour, [f"{own:02}:00-{own + 1:02}:00" for own in range(24)]),
        (trips.read_class[beside].astype(np.int64), reads.classes.names),
    ):
        low, rates = _poorly_read(group, passes.sensor[kept], passes.read[kept])
        if len(low):
            text = tr(
                "The sensors read only {:.0%} of these vehicles, and {:.0%} of the others: {}. "
                "Their flows are too low, since the estimate uses one rate for all. Estimate them "
                "on their own (--start and --end, or --classes), with that rate "
                "(--detection-rate).",
                *rates,
                some(names[at] for at in low.tolist()),
            )
            progress.fault(text)
