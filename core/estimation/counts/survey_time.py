"""Say how much of a count's interval lies within a survey, and scale the count to the survey.

A survey runs while its log has reads, within the period that the user chose. A row that the survey
covers in part counts in proportion. If a counter ran for only part of the survey, its count is
expanded by the reads: by all of them, over those made while it ran.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats
from ...tables.moments import DAY, HOUR
from ..logs.reads import Reads
from .intervals import Intervals

# These constants are assumptions. None was fitted to data.
BREAK = HOUR  # a longer time with no read at any sensor is a break in the survey
# A survey is taken to run on beyond its first and last read for this many usual gaps between reads.
# For random arrivals, a longer gap has a chance of 1 in 20,000.
QUIET_GAPS = 10
LEAST_OF_SHORT_ROW = 0.25  # the share of a row of up to an hour that the survey must cover
LEAST_OF_LONG_ROW = 0.9  # traffic is not even over a longer row, so nearly all of it must be
LEAST_OF_SURVEY = 0.25  # the share of the survey's reads during which a counter must have run


class SurveyTime:
    """The times at which a survey ran, in seconds on the local clock."""

    def __init__(self, reads: Reads) -> None:
        times = np.sort(reads.time + reads.clock.ahead(reads.time))
        last = np.append(np.flatnonzero(np.diff(times) > BREAK), len(times) - 1)
        first = np.append(0, last[:-1] + 1)
        self._slack = min(QUIET_GAPS * (times[last] - times[first]).sum() / len(times), BREAK / 2)
        self._spans = list(zip(times[first].tolist(), times[last].tolist()))
        self._dated = reads.clock.dated
        self._times = times[reads.period.holds(times)]
        self.days = np.unique(self._times // DAY) * DAY
        self._allowed = reads.period.spans(self.days) if len(self.days) else []

    @property
    def bounds(self) -> Floats:
        """The times of the first and the last read within the period."""
        return self._times[[0, -1]]

    def __len__(self) -> int:
        return len(self._times)

    def _in_period(self, start: float, end: float) -> list[tuple[float, float]]:
        """Return the parts of an interval that lie within the period that the user chose."""
        parts = ((max(start, first), min(end, last)) for first, last in self._allowed)
        return [(first, last) for first, last in parts if first < last]

    def _overlap(self, start: float, end: float) -> tuple[float, int]:
        """Return the seconds of an interval during which the survey ran, and the reads in it."""
        seconds = 0.0
        for begin, finish in self._in_period(start, end):
            for first, last in self._spans:
                if first < finish and last >= begin:
                    seconds += (finish if last + self._slack >= finish else last) - (
                        begin if first - self._slack <= begin else first
                    )
        return seconds, int(np.diff(self._times.searchsorted([start, end]))[0])

    def shares(self, intervals: Intervals) -> tuple[Floats, Floats]:
        """Return the factor with which each row counts, and the share of the reads made during it.

        The factor is 0 for a row that is not of the survey's period. A row with no date stands for
        each day of the survey. If the reads have no dates, only the times of day are compared.
        """
        start, end = intervals.start, intervals.end
        dated = intervals.dated and self._dated
        if not dated:
            start, end = start % DAY, start % DAY + end - start
        distinct, which = np.unique(np.column_stack((start, end)), axis=0, return_inverse=True)
        factors = np.zeros(len(distinct))
        reads = np.zeros(len(distinct))
        for index, (first, last) in enumerate(distinct.tolist()):
            least = LEAST_OF_SHORT_ROW if last - first <= HOUR else LEAST_OF_LONG_ROW
            for day in [0.0] if dated else self.days.tolist():
                seconds, count = self._overlap(day + first, day + last)
                share = seconds / (last - first) if last > first else 0.0
                if share >= least:
                    factors[index] += min(share, 1)
                    reads[index] += count / len(self)
        return factors[which.ravel()], reads[which.ravel()]
