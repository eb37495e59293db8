"""Find a sensor's long silences, and count the trips that skip it on both sides of their edges.

While sensor b works, its vehicles are read at a, b and c. While it is out of order, they are read
at a and then straight at c: that is a skip. A trip's start or end may stand for a or for c.

Time is measured in the trips of the whole survey, so that nights and quiet hours are short. When
demand ends, the last queues have all the trips, so a rise of the skips must also hold by the clock.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Mask,
    Numbers,
    Ragged,
    high_part,
    low_part,
    offsets,
    pack_keys,
    places_in,
    quantiles,
    spans,
    sum_by,
)
from ..alarms import evidence_needed
from .passes import padded
from .working_periods import within

SHORTEST_OUTAGE = 1200.0  # seconds, by definition; a blocked junction can stop traffic for less
# The reads next to a silence are compared with the skips in several windows. Each has at least so
# many reads and so many seconds, since a queue blurs the moment at which a vehicle passed.
WINDOWS = (12, 300), (50, 600), (200, 1200), (800, 1200), (3200, 1200)
BREAK = 300.0  # seconds; a longer time with no trip in the whole survey counts only as this


class Silence(NamedTuple):
    sensor: int
    start: float
    end: float
    due: float  # the reads that it would have made at its usual share of the traffic


class TripReads:
    """The reads of some trips, with their neighbours. A trip's two ends count as a sensor too."""

    def __init__(self, trips: Ragged, time: Floats, working: Sequence[Floats]) -> None:
        self.working = working
        self.no_sensor = len(working)
        self.first, self.last = time.min(), time.max()
        self.sensor = padded(trips, self.no_sensor)[0]
        self.time = np.insert(time, trips.bounds, self.first)
        by_time = self.time.argsort(kind="stable")
        narrow = self.sensor.astype(np.min_scalar_type(self.no_sensor))  # sorts more quickly
        bounds = offsets(np.bincount(self.sensor, minlength=self.no_sensor + 1))
        self.reads = Ragged(bounds, by_time[narrow[by_time].argsort(kind="stable")])
        # When a survey takes no new trips, the roads where trips start fall silent first.
        durations = time[trips.bounds[1:] - 1] - time[trips.bounds[:-1]]
        self.long_silence = np.quantile(durations, 0.99) + SHORTEST_OUTAGE
        # Each trip counts once, at the time of its middle read.
        self._ticks = np.sort(time[(trips.bounds[:-1] + trips.bounds[1:] - 1) // 2])
        self._busy = np.append(
            0, np.minimum(np.diff(self._ticks, append=self.last), BREAK).cumsum()
        )

    def traffic_time(self, sensor: int, time: Numbers) -> Numbers:
        """Return the trips of the survey up to some times, within a sensor's working periods."""
        return self._elapsed(sensor, self._ticks.searchsorted, time)

    def busy_time(self, sensor: int, time: Numbers) -> Numbers:
        """Return the same in seconds, without the breaks in which the survey has no trips."""
        return self._elapsed(sensor, lambda at: self._busy[self._ticks.searchsorted(at)], time)

    def _elapsed(self, sensor: int, measure: Callable[[Any], Any], time: Numbers) -> Numbers:
        edges = measure(self.working[sensor]).ravel()
        worked = np.append(0, np.diff(edges)[::2].cumsum()).repeat(2)[1:-1]
        return np.interp(measure(time), edges, worked)

    def seconds_of(self, silence: Silence) -> float:
        """Return the length of a silence in `busy_time`."""
        return float(np.ptp(self.busy_time(silence.sensor, np.array([silence.start, silence.end]))))

    def may_be_emptying(self, silence: Silence) -> bool:
        """Tell whether a silence may be only the time in which the roads empty or fill.

        That happens at the ends of a survey and round its breaks. A skip then counts only if the
        vehicle is read on both sides of the sensor.
        """
        seconds = self.seconds_of(silence)
        at_an_end = silence.start <= self.first or silence.end >= self.last
        has_break = silence.end - silence.start > seconds + SHORTEST_OUTAGE
        return bool((at_an_end or has_break) and seconds < self.long_silence)

    def beside(self, places: Ints, step: int, off: Mask) -> Ints:
        """Return the read before or after each of some, passing over the sensors that are `off`."""
        places = places + step
        while len(moving := np.flatnonzero(off[self.sensor[places]])):
            places[moving] += step
        return places

    def reads_at(self, sensors: Ints, start: float, end: float) -> Ints:
        """Return the reads of some sensors between two times."""
        sensors = sensors[sensors != self.no_sensor]
        bounds = [self.time[self.reads[at]].searchsorted([start, end]) for at in sensors.tolist()]
        low, high = np.array(bounds, np.int64).reshape(-1, 2).T
        return self.reads.values[spans(self.reads.bounds[sensors] + low, high - low)]

    def long_silences(self, sensor: int) -> list[Silence]:
        """Return the silences that chance would hardly give anywhere in the survey."""
        periods = self.working[sensor]
        time = self.time[self.reads[sensor]]
        if not len(time):
            return []
        start = max(self.first, periods[0, 0])
        end = min(self.last, periods[-1, 1])
        edges = np.concatenate(([min(start, time[0])], time, [max(end, time[-1])]))
        gaps = np.diff(self.traffic_time(sensor, edges))
        needed = evidence_needed(len(self.time))
        usual = (np.median(gaps) + 1) / np.log(2)  # the mean, if the gaps are exponential
        for _ in range(3):
            usual = max(gaps[gaps < needed * usual].mean(), 1 / len(time))
        long = np.flatnonzero((gaps >= needed * usual) & (np.diff(edges) >= SHORTEST_OUTAGE))
        rows = np.column_stack((edges[long], edges[long + 1], gaps[long] / usual))
        return [Silence(sensor, *row) for row in rows.tolist()]


def _skips(
    log: TripReads, keys: Ints, lag: Floats, span: tuple[float, float], off: Mask
) -> tuple[Ints, Floats]:
    """Return the pair of each skip in a span of time, and when it would have passed the sensor.

    `keys` are those of the pairs of neighbours. Each has a `lag` from the first one's read to the
    sensor's, or from the second one's if the first is the start of the trip.
    """
    leaving = log.reads_at(np.unique(high_part(keys)), *span)
    arriving = log.reads_at(np.unique(low_part(keys)), *span)
    trip_start = log.beside(arriving, -1, off)
    is_first = log.sensor[trip_start] == log.no_sensor
    arriving = arriving[is_first]
    began = log.time[trip_start[is_first] + 1]
    first = np.append(log.sensor[leaving], np.full(len(arriving), log.no_sensor))
    second = log.sensor[np.append(log.beside(leaving, 1, off), arriving)]
    pair = places_in(keys, pack_keys(first, second))
    passed = log.time[np.append(leaving, arriving)] + lag[pair]
    passed[len(leaving) :] = np.minimum(passed[len(leaving) :], began)
    return pair[pair >= 0], passed[pair >= 0]


def skip_rises(log: TripReads, silence: Silence, inwards: int, off: Mask) -> Floats:
    """Compare the two sides of the start of a silence, or of its end if `inwards` is -1.

    Return a column for each window: the reads outside, how many more skips there are inside, and
    the standard error of that. Pairs of neighbours that much other traffic joins count for less.
    """
    sensor = silence.sensor
    reads = log.reads[silence.sensor]
    edge = silence.start if inwards > 0 else silence.end
    reads = reads[(edge - log.time[reads]) * inwards >= 0][::-inwards]
    seconds = np.abs(log.time[reads] - edge)
    sizes = [max(least, seconds.searchsorted(duration)) for least, duration in WINDOWS]
    reads = reads[: sizes[-1]]
    if not len(reads):
        return np.zeros((3, 1))
    before = log.beside(reads, -1, off)
    after = log.beside(reads, 1, off)
    keys, pair = np.unique(pack_keys(log.sensor[before], log.sensor[after]), return_inverse=True)
    timed = np.where(log.sensor[before] == log.no_sensor, after, before)
    lag = quantiles(pair, log.time[reads] - log.time[timed], len(keys), [0.5])[0]
    seen = [log.sensor[side] != log.no_sensor for side in (before, after)]
    told = np.all(seen, axis=0) if log.may_be_emptying(silence) else np.any(seen, axis=0)

    margin = np.abs(log.time[reads] - log.time[timed])[told].max(initial=0)
    span = np.append(log.time[reads], [silence.start, silence.end])
    skip_pair, passed = _skips(log, keys, lag, (span.min() - margin, span.max() + margin), off)
    kept = within(log.working[sensor], passed)

    def depth(time: Floats) -> Floats:
        """Return how far inside the silence some times are. It is negative outside."""
        return (log.traffic_time(sensor, time) - log.traffic_time(sensor, edge)) * inwards

    away = -depth(log.time[reads])
    skip_depth = depth(passed[kept])
    skip_pair = skip_pair[kept]
    longest = depth(np.array(silence[1:3])).max()

    def seconds_from_edge(time: Floats) -> Floats:
        return np.abs(log.busy_time(sensor, time) - log.busy_time(sensor, edge))

    read_seconds = seconds_from_edge(log.time[reads])
    skip_seconds = seconds_from_edge(passed[kept])

    def tally(length: float) -> Floats:
        """Count for each pair the reads outside, and the skips outside and inside."""
        near = np.abs(skip_depth) < length
        soon = skip_seconds <= read_seconds[away < length].max(initial=0)
        return np.array(
            [
                sum_by(pair, told & (away < length), len(keys)),
                sum_by(skip_pair, near & (skip_depth <= 0), len(keys)),
                sum_by(skip_pair, near & soon & (skip_depth > 0), len(keys)),
            ]
        )

    # The weights take no notice of the side on which a skip lies, so they cannot make a rise.
    in_all = tally(away.max() + 1)
    weight = in_all[0] / np.maximum(in_all.sum(axis=0), 1)
    found = []
    for size in sizes:
        read, outside, inside = tally(min(away[:size].max() + 1, longest))
        error = np.sqrt(weight**2 @ (inside + outside + read / 2))
        found.append((weight @ read, weight @ (inside - outside), error))
    return np.transpose(found)
