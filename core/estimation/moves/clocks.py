"""Learn how fast the roads are and which sensors' clocks are wrong, from the log alone.

For sensors a and b that follow each other, the median time from a vehicle's read at a to its read
at b should be: the time of the road between, plus the offset of b, less the offset of a. The
road's time is a multiple of its links' costs plus a multiple of their number. Both parts are
fitted by robust least squares, with a penalty that keeps most offsets at zero.

A sensor that stands at the other end of its link, or behind a queue, looks like one with a wrong
clock. So an offset counts only if neither of these can explain it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import Array, adjacency, offsets, pack_keys, quantiles, spans
from ...common.progress import Progress
from ...tables.moments import HOUR
from ..sensors.constants import SIGNIFICANT
from ..trips.constants import (
    CLOCK_ITERATIONS,
    LEAST_REVERSE,
    LEAST_TIME_ERROR,
    LEAST_VEHICLES,
    MOST_SAMPLED_READS,
    OFFSET_PENALTY,
)
from .expected import ExpectedRoutes

IQR_OF_NORMAL = 1.349  # in standard deviations
THIRD_OF_NORMAL = 0.431  # a third of a normal distribution lies within this of its mean
HUBER = 1.345  # standard deviations, beyond which a residual counts only by its size


class Timing(NamedTuple):
    """What the log shows of times. With too few vehicles, `pace` is None."""

    offset: Array  # per sensor: the seconds by which its clock is ahead
    pace: Array | None  # the seconds for one unit of each of the three `road_terms`
    measured: Array  # per pair of sensors: the median seconds on the clocks as they are, or NaN


class Gaps(NamedTuple):
    """The signed seconds between one vehicle's reads, for the pairs with enough vehicles."""

    pair: Array
    seconds: Array
    error: Array  # of the median, by chance
    one_way: Array  # if not, vehicles pass in both orders, and `seconds` is between the two
    quartiles: Array  # the lower and the upper

    def travel_times(self, offset: Array) -> Array:
        """Return the time between each pair, given what the clocks add to its gaps."""
        either_way = np.abs(self.quartiles - offset).mean(axis=0)
        return np.where(self.one_way, self.seconds - offset, either_way)


def road_terms(expected: ExpectedRoutes) -> Array:
    """Return three measures of the road between each pair of sensors.

    They are its cost if the sensors stand at the ends of their links, its cost if they stand at
    the starts, and its number of links.
    """
    pairs = expected.pairs
    costs = (pairs.between + expected.link_cost[end] for end in (pairs.second, pairs.first))
    return np.column_stack((*costs, pairs.links))


def _signed_gaps(
    vehicle: Array, sensor: Array, time: Array, expected: ExpectedRoutes
) -> tuple[Array, Array]:
    """Match each read with the nearest one of its vehicle at each sensor that may follow."""
    every, pairs = len(vehicle) // MOST_SAMPLED_READS + 1, expected.pairs
    kept = np.flatnonzero(vehicle % every == 0)
    kept = kept[np.lexsort((time[kept], sensor[kept], vehicle[kept]))]
    vehicle, sensor, time = vehicle[kept], sensor[kept], time[kept]
    visits, visit = np.unique(pack_keys(vehicle, sensor), return_inverse=True)
    rank = time.argsort().argsort()

    close = np.flatnonzero(pairs.close & (pairs.first != pairs.second))
    bounds = offsets(np.bincount(pairs.first[close], minlength=len(expected)))
    count = np.diff(bounds)[sensor]
    read, pair = np.arange(len(kept)).repeat(count), close[spans(bounds[sensor], count)]
    wanted = pack_keys(vehicle[read], pairs.second[pair])
    other = np.minimum(visits.searchsorted(wanted), len(visits) - 1)
    found = visits[other] == wanted
    read, pair, other = read[found], pair[found], other[found]

    later = np.sort(pack_keys(visit, rank)).searchsorted(pack_keys(other, rank[read]))
    sides = np.clip([later - 1, later], 0, len(time) - 1)
    gaps = np.where(visit[sides] == other, time[sides] - time[read], np.inf)
    return pair, np.where(np.abs(gaps[0]) < np.abs(gaps[1]), gaps[0], gaps[1])


def _gaps(vehicle: Array, sensor: Array, time: Array, expected: ExpectedRoutes) -> Gaps:
    pair, seconds = _signed_gaps(vehicle, sensor, time, expected)
    pairs = expected.pairs
    count = np.bincount(pair, minlength=len(pairs.keys))
    kept = np.flatnonzero(count >= LEAST_VEHICLES)
    low, median, high = quantiles(pair, seconds, len(count), [0.25, 0.5, 0.75])[:, kept]
    back = pairs.find(pairs.second[kept], pairs.first[kept])
    one_way = (back < 0) | (pairs.share[back] < LEAST_REVERSE * pairs.share[kept])
    several = expected.watches_several
    one_way &= ~(several[pairs.first[kept]] | several[pairs.second[kept]])
    # Passes in both orders lie on either side of the difference of the two clocks.
    middle = np.where(one_way, median, (low + high) / 2)
    error = (high - low) / IQR_OF_NORMAL * np.where(one_way, np.sqrt(np.pi / 2 / count[kept]), 1)
    return Gaps(kept, middle, error, one_way, np.array([low, high]))


def _first_pace(times: Array, terms: Array) -> Array:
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
                seconds = np.maximum([times, pace * lengths], 0) + LEAST_TIME_ERROR
                tried.append((np.median(np.abs(np.log(seconds[0] / seconds[1]))), column, pace))
    _, column, pace = min(tried)
    return pace * np.eye(terms.shape[1])[column]


class _ClockFit:
    """The state of the fit, which alternates between the offsets and the pace.

    `shift` holds every sensor's fitted offset, whether or not a wrong clock is its cause.
    """

    def __init__(self, gaps: Gaps, expected: ExpectedRoutes) -> None:
        from scipy.sparse.csgraph import connected_components  # slow to import

        self.gaps, times = gaps, gaps.travel_times(0)
        self.terms = road_terms(expected)[gaps.pair]
        self.ends = expected.pairs.first[gaps.pair], expected.pairs.second[gaps.pair]
        rows, sensors = np.arange(len(gaps.pair)), len(expected)
        cells = np.tile(rows, 2), np.concatenate(self.ends)
        self.signs = sparse.csr_matrix(
            (np.repeat([-1.0, 1.0], len(rows)), cells), (len(rows), sensors)
        )
        self.shift = np.zeros(sensors)
        self._group = connected_components(adjacency(*self.ends, sensors), False)[1]
        self.pace = _first_pace(times, self.terms)
        self._measure_scatter(times)

    def _measure_scatter(self, times: Array) -> None:
        """Find how far the times lie from those of the roads, as a share of these.

        Half of the pairs may have a wrong clock, so the best third shows it. A few pairs can fit
        any pace, and then show nothing.
        """
        off = np.abs(times - self.road) / (self.road + LEAST_TIME_ERROR)
        self.scatter = max(np.quantile(off, 1 / 3) / THIRD_OF_NORMAL, 0.5 / np.sqrt(len(off)))

    @property
    def road(self) -> Array:
        return self.terms @ self.pace

    @property
    def error(self) -> Array:
        # Where either order is possible, all vehicles may have gone one way.
        off = np.where(self.gaps.one_way, self.scatter, 1) * self.road
        return np.sqrt(LEAST_TIME_ERROR**2 + self.gaps.error**2 + off**2)

    def link_seconds(self, expected: ExpectedRoutes) -> Array:
        """Return the driving time along each sensor's own link."""
        return self.pace[:2].sum() * expected.link_cost + self.pace[2]

    def residuals(self, shift: Array) -> Array:
        return self.gaps.seconds - self.road * self.gaps.one_way - self.signs @ shift

    @property
    def shift_error(self) -> Array:
        """Pairs share their roads, so that only about every second one is evidence of its own."""
        return np.sqrt(2 / np.maximum(abs(self.signs).T @ self.error**-2.0, 1e-18))

    def fit_pace(self, shift: Array) -> None:
        from scipy.optimize import lsq_linear  # slow to import

        times = self.gaps.travel_times(self.signs @ shift)
        for _ in range(3):
            off = np.abs(times - self.road) / self.error
            # A pair that is far off, as with a wrong clock, gets almost no weight.
            weight = 1 / self.error / (1 + (off / SIGNIFICANT) ** 2)
            # `nnls` would do the same, but in scipy 1.12 to 1.14 it often fails to converge.
            pace = lsq_linear(self.terms * weight[:, None], times * weight, (0, np.inf), "bvls").x
            self.pace = pace if pace.any() else self.pace
        self._measure_scatter(times)

    def fit_shifts(self, first: bool) -> None:
        from scipy.sparse.linalg import spsolve  # slow to import

        error, unit = self.error, np.minimum(self.shift_error, HOUR)
        off = 0 if first else np.abs(self.residuals(self.shift)) / error
        weight = error**-2.0 / np.maximum(off / HUBER, 1)
        size = HOUR if first else np.maximum(np.abs(self.shift), 0.1 * unit)
        # The penalty fades for a large offset, which it would otherwise spread over its neighbours.
        penalty = OFFSET_PENALTY / size / (unit + size / SIGNIFICANT**2)
        matrix = self.signs.T @ sparse.diags(weight) @ self.signs + sparse.diags(penalty)
        target = self.signs.T @ (weight * self.residuals(0 * self.shift))
        shift = spsolve(matrix.tocsc(), target)
        # Only differences show. Of the sensors that are linked, the median one is taken as right.
        order, size = np.lexsort((shift, self._group)), np.bincount(self._group)
        middles = shift[order[offsets(size)[:-1] + np.array([(size - 1) // 2, size // 2])]]
        self.shift = (
            shift - middles[np.abs(middles).argmin(axis=0), np.arange(len(size))][self._group]
        )


def _clock_is_cause(fit: _ClockFit, shift: Array, expected: ExpectedRoutes) -> Array:
    """Mark the sensors whose shifts neither a queue nor their place on the link explains.

    A queue only makes the pairs on one side of a sensor slower. A clock moves the pairs on both
    sides, in opposite ways, and on one of them it may make vehicles impossibly fast.
    """
    sensors, gaps, rate = len(shift), fit.gaps, fit.pace[:2].sum()
    residual, weight = fit.residuals(shift), fit.error**-2.0
    fastest = rate * expected.pairs.between[gaps.pair] / 2 - LEAST_TIME_ERROR - 2 * gaps.error
    too_fast, agreeing, sides = np.zeros(sensors, bool), np.zeros(sensors), np.zeros(sensors)
    for sign, end in zip((-1, 1), fit.ends):
        added = sign * shift[end]  # what this sensor's clock adds to the pair's time
        agrees, total = np.abs(residual) < np.abs(added) / 2, np.bincount(end, weight, sensors)
        as_stamped = gaps.seconds - fit.signs @ shift + added
        too_fast[end[agrees & gaps.one_way & (added < 0) & (as_stamped < fastest)]] = True
        agreeing += np.bincount(end, weight * agrees, sensors) > total / 2
        sides += total > 0
    # Where vehicles pass in both orders, a shift of the road's own time may be their direction.
    explained = fit.link_seconds(expected)
    for end in fit.ends:
        np.maximum.at(explained, end, 2 * fit.road * expected.watches_several[end])
    beyond_link = np.abs(shift) > explained
    return (agreeing == sides) & (too_fast | ((sides == 2) & beyond_link))


def _proven(fit: _ClockFit, expected: ExpectedRoutes) -> Array:
    """Return the shifts that only a wrong clock explains, and 0 for the others."""
    error, link_seconds = fit.shift_error, fit.link_seconds(expected)
    # A shift of whole hours is another time zone, or a clock that missed daylight saving time.
    zone = np.round(fit.shift / HOUR) * HOUR
    tolerance = np.minimum(SIGNIFICANT * error + link_seconds, HOUR / 20)
    other_zone = (zone != 0) & (np.abs(fit.shift - zone) < tolerance)
    shift = np.where(other_zone, zone, fit.shift.round()) * (
        np.abs(fit.shift) > SIGNIFICANT * error
    )
    # A shift can depend on a neighbour's shift, so all are judged again when one is dropped.
    while shift[(dropped := ~other_zone & ~_clock_is_cause(fit, shift, expected))].any():
        shift[dropped] = 0
    return shift + 0.0  # with no negative zero


def learn_timing(
    vehicle: Array, sensor: Array, time: Array, expected: ExpectedRoutes, progress: Progress
) -> Timing:
    """Return the clocks' offsets and the pace of the roads.

    The reads may be in any order, and their sensors are numbered from 0.
    """
    offset, measured = np.zeros(len(expected)), np.full(len(expected.pairs.keys), np.nan)
    gaps = _gaps(vehicle, sensor, time, expected) if len(time) else None
    if gaps is None or not len(gaps.pair):
        return Timing(offset, None, measured)
    fit = _ClockFit(gaps, expected)
    for step in progress.through(range(CLOCK_ITERATIONS), CLOCK_ITERATIONS, 1):
        fit.fit_shifts(not step)
        offset = _proven(fit, expected)
        fit.fit_pace(offset)
    measured[gaps.pair[gaps.one_way]] = gaps.seconds[gaps.one_way]
    # A log whose times are all the same shows no pace.
    return Timing(offset, fit.pace if fit.pace.any() else None, measured)
