"""Find the clocks' errors and the times of the roads between the sensors, on a network.

A vehicle is matched with its own reads at the sensors that follow on the expected routes. The times
of the quick vehicles, which a queue hardly changes, then give the pace of the roads. So the links'
own times may be in any unit. What the roads do not explain is left to `clocks.py`.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...common.arrays import (
    Floats,
    Ints,
    offsets,
    pack_keys,
    quantiles,
    ratio,
    spans,
)
from ...common.progress import Progress, stages
from ...tables.moments import HOUR
from .clocks import Residuals, clock_offsets
from .constants import LEAST_VEHICLES, MISSED, MOST_SAMPLED_READS, TIME_ERROR
from .expected import ExpectedRoutes
from .roads import SensorRoads

QUICK = 0.1  # the quantile of a pair's times that stands for free driving
LEAST_REVERSE = 0.1  # of a pair's expected traffic, for vehicles to pass in the other order too
THIRD_OF_NORMAL = 0.431  # a third of a normal distribution lies within this of its mean


def _road_terms(expected: ExpectedRoutes) -> Floats:
    """Return three measures of the road between each pair of sensors.

    They are its cost if the sensors stand at the ends of their links, its cost if they stand at
    the starts, and its number of links.
    """
    pairs = expected.pairs
    costs = (pairs.between + expected.link_cost[end] for end in (pairs.second, pairs.first))
    return np.column_stack((*costs, pairs.links))


def _signed_gaps(
    vehicle: Ints, sensor: Ints, time: Floats, expected: ExpectedRoutes
) -> tuple[Ints, Floats]:
    """Match each read with the nearest one of its vehicle at each sensor that may follow."""
    every = len(vehicle) // MOST_SAMPLED_READS + 1
    pairs = expected.pairs
    kept = np.flatnonzero(vehicle % every == 0)
    kept = kept[np.lexsort((time[kept], sensor[kept], vehicle[kept]))]
    vehicle, sensor, time = vehicle[kept], sensor[kept], time[kept]
    visits, first, visit = np.unique(pack_keys(vehicle, sensor), True, True)
    rank = time.argsort().argsort()

    close = np.flatnonzero(pairs.close & (pairs.first != pairs.second))
    bounds = offsets(np.bincount(pairs.first[close], minlength=len(expected)))
    # An id with very many reads, such as a stand-in for no plate, must not outvote the others.
    count = np.diff(bounds)[sensor] * (np.arange(len(kept)) - first[visit] < LEAST_VEHICLES)
    read = np.arange(len(kept)).repeat(count)
    pair = close[spans(bounds[sensor], count)]
    wanted = pack_keys(vehicle[read], pairs.second[pair])
    other = np.minimum(visits.searchsorted(wanted), len(visits) - 1)
    found = visits[other] == wanted
    read, pair, other = read[found], pair[found], other[found]

    later = np.sort(pack_keys(visit, rank)).searchsorted(pack_keys(other, rank[read]))
    sides = np.clip([later - 1, later], 0, len(time) - 1)
    gaps = np.where(visit[sides] == other, time[sides] - time[read], np.inf)
    return pair, np.where(np.abs(gaps[0]) < np.abs(gaps[1]), gaps[0], gaps[1])


def _first_pace(times: Floats, terms: Floats) -> Floats:
    """Try each measure of the roads at the paces of some pairs, and take the one that fits most.

    This is the least median of squares, which many wrong clocks do not mislead. If every time is
    negative, the whole hours are taken off.
    """
    if not (times > 0).any():
        times = np.abs(times - (times / HOUR).round() * HOUR)
    tried = [(np.inf, 0, 0.0)]
    for column, lengths in enumerate(terms.T):
        if (known := (times > 0) & (lengths > 0)).any():
            paces = np.sort(times[known] / lengths[known])
            for pace in paces[:: len(paces) // 50 + 1].tolist():
                seconds = np.maximum([times, pace * lengths], 0) + TIME_ERROR
                tried.append((np.median(np.abs(np.log(seconds[0] / seconds[1]))), column, pace))
    _, column, pace = min(tried)
    return pace * np.eye(terms.shape[1])[column]


class _PaceFit:
    """The quick times of the pairs of sensors with enough vehicles, and the `pace` that fits them.

    The pace holds the seconds for one unit of each of the three `_road_terms`.
    """

    def __init__(self, pair: Ints, seconds: Floats, expected: ExpectedRoutes) -> None:
        pairs = expected.pairs
        count = np.bincount(pair, minlength=len(pairs.keys))
        kept = np.flatnonzero(count >= LEAST_VEHICLES)
        shares = [QUICK, 0.25, 0.5, 0.75]
        quick, low, median, high = quantiles(pair, seconds, len(count), shares)[:, kept]
        self.first, self.second = pairs.first[kept], pairs.second[kept]
        self._terms = _road_terms(expected)[kept]
        self._vehicles = count[kept]

        back = pairs.find(self.second, self.first)
        several = expected.watches_several
        self._one_way = (back < 0) | (pairs.share[back] < LEAST_REVERSE * pairs.share[kept])
        self._one_way &= ~(several[self.first] | several[self.second])
        # Passes in both orders lie on either side of the difference of the two clocks.
        self._quartiles = np.array([low, high])
        self._seconds = np.where(self._one_way, quick, (low + high) / 2)
        by_chance = (low - quick) / 2 + (median - quick) / np.sqrt(count[kept])
        self._error = np.where(self._one_way, by_chance, high - low)
        self.pace = _first_pace(self._times(np.zeros(len(expected))), self._terms)

    def _times(self, offset: Floats) -> Floats:
        added = offset[self.second] - offset[self.first]
        either_way = np.abs(self._quartiles - added).mean(axis=0)
        return np.where(self._one_way, self._seconds - added, either_way)

    def _errors(self, times: Floats) -> Floats:
        """Return how far each pair's time may lie from that of its road, with no queue.

        Half of the pairs may have a wrong clock, so the best third shows it. A few pairs can fit
        any pace, and then show nothing.
        """
        road = self._terms @ self.pace
        off = np.abs(times - road) / (road + TIME_ERROR)
        scatter = max(np.quantile(off, 1 / 3) / THIRD_OF_NORMAL, 0.5 / np.sqrt(len(off)))
        # Where either order is possible, all vehicles may have gone one way.
        of_road = np.where(self._one_way, scatter, 1) * road
        return np.sqrt(TIME_ERROR**2 + self._error**2 + of_road**2)

    def refit(self, offset: Floats) -> None:
        """Fit the pace by robust least squares, given the clocks' offsets."""
        from scipy.optimize import lsq_linear  # slow to import

        times = self._times(offset)
        for _ in range(5):
            error = self._errors(times)
            off = (times - self._terms @ self.pace) / error
            weight = 1 / error / (1 + (off / 3) ** 2)
            # `nnls` would do the same, but in scipy 1.12 to 1.14 it often fails to converge.
            pace = lsq_linear(self._terms * weight[:, None], times * weight, (0, np.inf), "bvls").x
            self.pace = pace if pace.any() else self.pace

    def swapped_sensors(self) -> Ints:
        """Return the sensors of the pairs that most vehicles seem to pass in the wrong order."""
        swapped = self._one_way & (self._quartiles.mean(axis=0) < 0)
        return np.union1d(self.first[swapped], self.second[swapped])

    def quick_times(self, offset: Floats) -> Floats:
        """Return the measured time of each pair, or NaN if it shows no drive in one direction."""
        times = self._times(offset)
        return np.where(self._one_way & (times > self._error), times, np.nan)

    def residuals(self, offset: Floats) -> Residuals:
        """Return what the roads leave unexplained of the times as they were stamped."""
        return Residuals(
            first=self.first,
            second=self.second,
            seconds=self._seconds - self._terms @ self.pace * self._one_way,
            error=self._errors(self._times(offset)),
            vehicles=self._vehicles,
        )


def _roads_at(pace: Floats | None, expected: ExpectedRoutes, progress: Progress) -> SensorRoads:
    """Return the shortest roads at a pace. With none, only where a road leads is known."""
    pairs = expected.pairs
    cost = expected.cost
    in_seconds = pace is not None
    pace = np.array([1.0, 0, 0]) if pace is None else pace
    seconds = expected.least_costs(
        leaving=pace[1] * cost,
        between=pace[:2].sum() * cost + pace[2],
        entering=pace[0] * cost + pace[2],
        progress=progress,
    )
    on_routes = _road_terms(expected) @ pace
    seconds[pairs.first, pairs.second] = np.fmin(seconds[pairs.first, pairs.second], on_routes)
    if not in_seconds:
        seconds[np.isfinite(seconds)] = np.nan

    next_read = pairs.adjacent + MISSED * (pairs.share - pairs.adjacent)
    origins, destinations = expected.end_zones
    starting = origins.multiply(expected.first_reads[:, None]).tocsr()
    starting = starting @ sparse.diags(ratio(1.0, np.asarray(starting.sum(axis=0)).ravel()))
    return SensorRoads(
        seconds=seconds,
        pairs=pairs.keys,
        onward=ratio(next_read, expected.traffic()[pairs.first]),
        in_seconds=in_seconds,
        usual=np.average(on_routes, weights=next_read) + 1 if in_seconds else SensorRoads.usual,
        zones=(destinations, starting),
    )


def network_roads(
    vehicle: Ints, sensor: Ints, time: Floats, expected: ExpectedRoutes, progress: Progress
) -> tuple[SensorRoads, Floats]:
    """Return the roads, and the seconds by which each sensor's clock is ahead.

    The reads may be in any order, and their sensors are numbered from 0.
    """
    fitting, searching = stages(progress, (1, 1))
    offset = np.zeros(len(expected))
    pair, seconds = _signed_gaps(vehicle, sensor, time, expected) if len(time) else (sensor, time)
    if np.bincount(pair).max(initial=0) >= LEAST_VEHICLES:
        fit = _PaceFit(pair, seconds, expected)
        # Wrong clocks blur the pace, so both are fitted in turn.
        for _ in fitting.through(range(3), 3, 1):
            fit.refit(offset)
            link_seconds = fit.pace[:2].sum() * expected.link_cost + fit.pace[2]
            # Where a sensor stands on its link cannot explain reads in the wrong order.
            link_seconds[fit.swapped_sensors()] = 0
            offset = clock_offsets(fit.residuals(offset), link_seconds)
        # A log whose times are all the same shows no pace.
        if fit.pace.any():
            roads = _roads_at(fit.pace, expected, searching)
            cells = (fit.first, fit.second)
            # Two sensors may stand much closer together than their links suggest.
            roads.seconds[cells] = np.fmin(roads.seconds[cells], fit.quick_times(offset))
            return roads, offset
    return _roads_at(None, expected, searching), offset
