"""The rate of false alarms, from which each test of a sensor takes its threshold.

There are five tests: for a wrong clock, an outage, a sensor with no read, a weak sensor, and a
camera that faces the wrong way. Each divides its rate among all the sensors or silences that it
tries (Bonferroni's correction). So, as far as its model holds, a survey with no fault gets an alarm
in fewer than 1 of 20 cases, however many sensors it has.
"""

from __future__ import annotations

import math
from statistics import NormalDist

FALSE_ALARM_RATE = 0.01  # the chance that one test fires anywhere in a survey with no fault


def evidence_needed(tries: float) -> float:
    """Return the natural logarithm of the likelihood ratio at which a test fires.

    Chance gives a likelihood ratio of K in at most 1 of K tries.
    """
    return math.log(max(tries, 1) / FALSE_ALARM_RATE)


def deviations_needed(tries: float) -> float:
    """Return the number of standard errors, to one side, at which a test fires."""
    return -NormalDist().inv_cdf(FALSE_ALARM_RATE / max(tries, 1))
