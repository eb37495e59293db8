"""Judge the sensors of a survey: when each worked, and what share of its traffic it read.

A sensor reads each passing vehicle with one chance while it works, and none at other times. It is
judged on the whole log, before any trip is left out for its time or its class. `alarms.py` states
how often a sound sensor may be blamed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...common.arrays import Array, Floats, Ints, Mask, Ragged, ratio, sum_by
from ..alarms import evidence_needed
from ..logs.clock import Clock
from ..moves.constants import LEAST_VEHICLES
from ..moves.expected import ExpectedRoutes
from ..trips.model import Trips
from ..trips.order import in_likely_order
from .outages import find_outages
from .parts import SurveyParts, shifts_of, survey_parts
from .passes import certain_passes
from .rates import DetectionRates, learn_rates, misread_share
from .silences import Silence

STATES = ("ok", "weak", "outage", "silent")
OK, WEAK, OUTAGE, SILENT = range(4)
PRIOR_SHAPE = 5.0  # an assumption: the prior gives a sensor's traffic to within 45%


@dataclass(frozen=True)
class SensorHealth:
    """What is known of the sensors. Arrays are per sensor."""

    reads: Ints  # in the trips that are counted
    rates: DetectionRates
    parts: SurveyParts
    unread: Mask  # it has no read in the whole log
    silent: Mask  # it has none although traffic must have passed it
    due: Array  # the reads that the prior expects of it
    outages: list[Silence] = field(default_factory=list)
    unexplained: list[Silence] = field(default_factory=list)  # silences that nothing could judge

    @classmethod
    def known(cls, rate: Floats, reads: Ints) -> SensorHealth:
        """Return sensors that work all the time, at these rates."""
        none = np.zeros(len(rate), bool)
        whole = SurveyParts.whole(len(rate))
        return cls(reads, DetectionRates.given(rate), whole, unread=none, silent=none, due=reads)

    @property
    def state(self) -> Ints:
        state = np.where(self.silent, SILENT, np.where(self.rates.weak, WEAK, OK))
        state[[outage.sensor for outage in self.outages]] = OUTAGE
        return state

    @property
    def uptime(self) -> Floats:
        """The share of the survey's traffic during which each sensor worked."""
        return self.parts.share @ self.parts.uptimes

    def read_chance(self, uptime: Floats) -> Floats:
        """Return each sensor's chance of reading a pass with the right plate."""
        return self.rates.used * uptime * (1 - self.rates.misread)

    def of_sensors(self, chosen: Ints) -> SensorHealth:
        """Return what an estimate needs to know of some of the sensors."""
        rates = DetectionRates.given(self.rates.used[chosen])._replace(misread=self.rates.misread)
        parts = self.parts._replace(uptimes=self.parts.uptimes[:, chosen])
        return replace(self.known(rates.used, self.reads[chosen]), rates=rates, parts=parts)

    def on_local_clock(self, clock: Clock) -> SensorHealth:
        """Move the times of the silences to the clock of their day."""

        def moved(silence: Silence) -> Silence:
            start, end = (time + clock.ahead(time) for time in (silence.start, silence.end))
            return silence._replace(start=start, end=end)

        outages, unexplained = (list(map(moved, own)) for own in (self.outages, self.unexplained))
        return replace(self, outages=outages, unexplained=unexplained)


def judge_times(
    trips: Trips, working: Sequence[Floats], stated: Floats, in_period: Mask, kept: Mask
) -> tuple[SensorHealth, Trips]:
    """Find when each sensor worked, which needs no network. Return the trips with their parts too.

    `trips` are all those of the log, with the sensors' numbers as their sites. Those `in_period`
    show the traffic of each part, and those that are `kept` are counted. `working` holds each
    sensor's working periods, and `stated` its detection rate or NaN.
    """
    sensors = trips.sites
    size = len(working)
    outages, unexplained = find_outages(sensors, trips.time, working)
    part, parts = survey_parts(sensors, trips.time, in_period, outages, working)
    all_reads = np.bincount(sensors.values, minlength=size)
    health = SensorHealth(
        reads=np.bincount(sensors.values[kept.repeat(sensors.lengths)], minlength=size),
        rates=DetectionRates.given(stated),
        parts=parts,
        unread=all_reads == 0,
        silent=all_reads == 0,
        due=all_reads,
        outages=outages,
        unexplained=unexplained,
    )
    return health, trips._replace(part=part.repeat(sensors.lengths))


def _is_flawless(trips: Ragged, listed: Ragged) -> bool:
    """Tell whether every trip has all the reads of a listed path, in any order."""
    known = set(listed.sorted_within().fingerprints())
    sequences = (part.sorted_within().fingerprints() for _, part in trips.parts())
    return all(known.issuperset(some) for some in sequences)


def _unread_evidence(reads: Ints, due: Floats) -> Floats:
    """Return how unlikely it is that a sound sensor reads nothing, as minus the log of the chance.

    Its reads are negative binomial round those that are `due`. The sensors with reads show how far
    the prior is off, and the assumed shape counts for a few of them.
    """
    shown = (reads > 0) & (due >= 1)
    scatter = np.log((reads + 1) / (due + 1))[shown] ** 2
    shape = (len(scatter) + LEAST_VEHICLES) / (scatter.sum() + LEAST_VEHICLES / PRIOR_SHAPE)
    return shape * np.log1p(due / shape)


def judge_rates(
    health: SensorHealth,
    trips: Trips,
    working: Sequence[Floats],
    expected: ExpectedRoutes,
    listed: int,
    ignore_order: bool,
) -> SensorHealth:
    """Add what the expected routes show: the detection rates, and which sensors must be dead.

    `health` is from `judge_times`. The first so many of the routes are the `listed` paths.
    """
    if not len(trips.sites):
        return replace(
            health, rates=DetectionRates.given(np.nan_to_num(health.rates.used, nan=1.0))
        )
    tied = trips.tied | ignore_order
    tied[trips.sites.bounds[:-1]] = False

    def traffic_between(pairs: tuple[Ints, Ints]) -> Floats:
        return np.append(expected.pairs.share, 0)[expected.pairs.find(*pairs)]

    if tied.any():
        trips = trips._replace(sites=in_likely_order(trips.sites, tied, traffic_between))
    shift, works = shifts_of(trips.sites, trips.time, working)
    # A trip during which some sensor was switched on or off shows nothing for certain.
    edges = np.unique(np.vstack(working))
    last = trips.time[trips.sites.bounds[1:] - 1]
    steady = edges.searchsorted(trips.begins) == edges.searchsorted(last)
    certain = certain_passes(
        trips, np.where(steady, shift, -1), works, expected, health.outages, health.state == OK
    )
    flawless = _is_flawless(trips.sites, expected.routes.take(np.arange(listed)))
    reads = np.bincount(trips.sites.values, minlength=len(expected))
    lone = sum_by(trips.sites.values, trips.lone, len(expected))
    uptime = np.bincount(shift, minlength=len(works)) @ works / len(shift)
    misread = 0.0
    # A misread plate looks like a trip that all other sensors missed, so both are learned in turn.
    for _ in range(3):
        misread_chance = np.minimum(ratio(misread * reads, lone), 1)
        passes = certain.counted(misread_chance) * ~health.unread
        shared = certain.shared(misread_chance)
        rates = learn_rates(passes, shared, reads, misread, health.rates.used, flawless)
        right = (rates.learned or 1) * (1 - rates.misread) * uptime
        misread = misread_share(trips, expected, right)

    passes = certain.counted(0 * reads)[:, 1]
    return _with_dead_sensors(
        replace(health, rates=rates), reads, expected.traffic(), uptime, passes
    )


def _with_dead_sensors(
    health: SensorHealth, reads: Ints, traffic: Floats, uptime: Floats, passes: Array
) -> SensorHealth:
    """Judge the sensors that have no read, by their expected `traffic` and certain `passes`."""
    by_routes, by_roads = passes
    traffic = traffic * uptime
    # A few reads on a quiet road are no sign that all the busy ones were missed.
    due = traffic * ratio(reads.sum(), max(traffic[reads > 0].sum(), traffic.sum() / 2))
    evidence = _unread_evidence(reads, due)
    silent = (evidence > evidence_needed(len(reads))) | (by_roads >= LEAST_VEHICLES)
    # A sensor that is more likely dead than unused must not force its link's flow to zero.
    doubted = (evidence > evidence_needed(1)) | (by_routes >= LEAST_VEHICLES)
    is_off = health.unread & (silent | doubted | (uptime == 0))
    rates = health.rates._replace(used=np.where(is_off, 0, health.rates.used))
    # Once one sensor is dead, the survey has its alarm, and all those with no read are suspect.
    silent = health.unread & (silent & health.unread).any()
    return replace(health, rates=rates, silent=silent, due=due)
