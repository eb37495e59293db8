"""Divide a survey into periods of equal length, such as hours, for the tables by period."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.language import tr
from ..tables.moments import DAY
from .trips.departures import Approach
from .trips.model import Trips

MOST_PERIODS = 10_000  # a limit of size for the tables by period


class Periods(NamedTuple):
    """Periods are numbered from 0. With no `length`, the whole survey is one.

    A trip belongs to the period of its departure or, with no `approach`, to that of its first read.
    """

    first: float
    length: float | None
    approach: Approach | None = None

    def departures(self, trips: Trips) -> Floats:
        return self.approach.departures(trips) if self.approach and self.length else trips.begins

    def of(self, times: Floats) -> Ints:
        return ((times - self.first) // (self.length or np.inf)).astype(np.int64)

    def start(self, period: int) -> float:
        return self.first + period * (self.length or 0)

    def starts(self, periods: Ints) -> Floats:
        return self.first + periods.astype(float) * (self.length or 0)


def periods_of(times: Floats, minutes: float | None) -> Periods:
    """Return periods of some `minutes`, counted from midnight so that hours begin on the hour."""
    if not len(times):
        return Periods(0.0, minutes and 60 * minutes)
    first = float(times.min())
    if minutes is None:
        return Periods(first, None)
    periods = Periods(first - first % DAY % (60 * minutes), 60 * minutes)
    if len(np.unique(periods.of(times))) > MOST_PERIODS:
        raise InputError(
            tr("The reads fall into over {:,} periods. Choose a longer interval.", MOST_PERIODS)
        )
    return periods
