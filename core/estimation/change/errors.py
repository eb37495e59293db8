"""Say how far a survey's flows would vary if it were made again, with no real change.

Three things vary: which vehicles drive and are read (Poisson), the level of traffic from day to
day, and the expansion. The error of the model counts only if the other survey does not share it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, ratio, sum_by
from ...tables.moments import DAY
from ..answers.constants import SHARED_ERROR
from .results import Flows, Results, SurveySpans

LIMIT = 1.96  # standard errors: chance takes one in twenty unchanged flows beyond this
OTHER_PRIOR = 0.02  # priors are the same if their shares differ by less than this in all
LEAST_TIME_SPREAD = 0.03  # of a journey time from day to day; an assumption
WHOLE_DAY = 0.9  # days are compared with each other if they have this share of the usual hours


def share_their_errors(before: Results, after: Results) -> bool:
    """Tell whether two estimates have the same sensors and prior, and so err in the same way."""
    one, two = before.prior(), after.prior()
    apart = sum(abs(one.get(key, 0) - two.get(key, 0)) for key in {*one, *two})
    return bool(before.watched()) and before.watched() == after.watched() and apart < OTHER_PRIOR


def daily_trips(spans: SurveySpans | None) -> Floats:
    """Return the trips of each whole day."""
    if spans is None or np.isnan(spans.trips).any():
        return np.zeros(0)
    day = np.unique(spans.start // DAY, return_inverse=True)[1]
    seconds = sum_by(day, spans.end - spans.start)
    return sum_by(day, spans.trips)[seconds >= WHOLE_DAY * seconds.max()]


def of_journey_times(times: Flows, days: Floats) -> Floats:
    """Return the variance of some mean times. It includes the spread between their days."""
    days = np.maximum(days, 1)
    at_least = times.error**2 + (LEAST_TIME_SPREAD * times.flow) ** 2 / days
    return np.fmax(at_least, times.day_sd**2 / days * widening(2 * days - 2))


def widening(degrees: Floats | float) -> Floats:
    """Return the factor for a variance that was measured with few degrees of freedom (Student)."""
    from scipy.special import stdtrit  # slow to import

    return np.asarray(stdtrit(np.maximum(degrees, 1), 0.975) / LIMIT) ** 2


def level_variances(daily: tuple[Floats, Floats]) -> list[float]:
    """Return for each survey the relative variance of its mean level, beyond that of chance.

    The days of both surveys show how days vary. With one day each, that is not known.
    """
    several = [own for own in daily if len(own) > 1]
    degrees = sum(len(own) - 1 for own in several)
    if not degrees:
        return [0.0, 0.0]
    squares = sum(
        ((own / own.mean() - 1) ** 2).sum() - (len(own) - 1) / own.mean() for own in several
    )
    of_day = max(squares / degrees, 0) * float(widening(degrees))
    return [of_day / max(len(own), 1) for own in daily]


class Variation(NamedTuple):
    """How the flows of one survey vary. Each is a mean of some `days`, or a sum with `days` 1."""

    read_share: Floats | float  # the trips that were read, over the flow
    days: int
    level: float  # the relative variance that all flows have together
    has_own_errors: bool  # the other survey does not share the errors of its model
    is_match: bool  # its standard errors are those of chance

    def _by_chance(self, flow: Floats) -> Floats:
        return ratio(flow, self.read_share * self.days * np.ones(len(flow)))

    def of_cells(self, flows: Flows) -> Floats:
        flow = np.nan_to_num(flows.flow)
        chance = np.maximum(self._by_chance(flow), self.is_match * flows.error**2)
        # The daily spreads of all cells together show how much more than chance one of them varies.
        known = np.isfinite(flows.day_sd)
        excess = (flows.day_sd**2 / self.days - chance)[known].sum()
        relative = max(float(ratio(excess, (flow[known] ** 2).sum())), self.level)
        return chance + relative * flow**2 + self.has_own_errors * flows.error**2

    def of_total(self, flows: Flows) -> float:
        total = np.array([np.nansum(flows.flow)])
        unread = total * (1 - min(float(np.mean(self.read_share)), 1))
        of_model = min((SHARED_ERROR * unread[0]) ** 2, flows.error.sum() ** 2)
        return float(
            (self._by_chance(total) + self.level * total**2)[0] + self.has_own_errors * of_model
        )
