"""Find when a sensor read nothing although its traffic went on.

While sensor b works, its vehicles are read at a, b and c. While it is out of order, they are read
at a and then straight at c: that is a skip. A trip's start or end may stand for a or for c. In a
lull, the whole trips are absent. So a silence is an outage if all of these hold:

1. It is too long to be chance.
2. At its start or at its end, the skips rise by more than chance explains. Where traffic comes in
   bursts, they also fall at other silences, and the rise must be larger than nearly all such falls.
3. They replace the sensor's reads about one for one, from the first moment on.

Time is measured in the trips of the whole survey, so that nights and quiet hours are short. When
demand ends, the last queues have all the trips, so the skips must also rise by the clock.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged, offsets, pack_keys, places_in, quantiles, ratio, spans
from ..alarms import deviations_needed, evidence_needed
from .constants import ENOUGH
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


class _TripReads:
    """The reads of some trips, with their neighbours. A trip's two ends count as a sensor too."""

    def __init__(self, trips: Ragged, time: Array, working: Sequence[Array]) -> None:
        self.working, self.no_sensor = working, len(working)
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

    def traffic_time(self, sensor: int, time: Array) -> Array:
        """Return the trips of the survey up to some times, within a sensor's working periods."""
        return self._elapsed(sensor, self._ticks.searchsorted, time)

    def busy_time(self, sensor: int, time: Array) -> Array:
        """Return the same in seconds, without the breaks in which the survey has no trips."""
        return self._elapsed(sensor, lambda at: self._busy[self._ticks.searchsorted(at)], time)

    def _elapsed(self, sensor: int, measure: Callable[[Array], Array], time: Array) -> Array:
        edges = measure(self.working[sensor]).ravel()
        worked = np.append(0, np.diff(edges)[::2].cumsum()).repeat(2)[1:-1]
        return np.interp(measure(time), edges, worked)

    def seconds_of(self, silence: Silence) -> float:
        return float(np.ptp(self.busy_time(silence.sensor, np.array([silence.start, silence.end]))))

    def may_be_drain(self, silence: Silence) -> bool:
        """Tell whether a silence may be only the time in which the roads empty or fill.

        That happens at the ends of a survey and round its breaks. A skip then counts only if the
        vehicle is read on both sides of the sensor.
        """
        seconds = self.seconds_of(silence)
        at_an_end = silence.start <= self.first or silence.end >= self.last
        has_break = silence.end - silence.start > seconds + SHORTEST_OUTAGE
        return (at_an_end or has_break) and seconds < self.long_silence

    def beside(self, places: Array, step: int, off: Array) -> Array:
        """Return the read before or after each of some, passing over the sensors that are `off`."""
        places = places + step
        while len(moving := np.flatnonzero(off[self.sensor[places]])):
            places[moving] += step
        return places

    def reads_at(self, sensors: Array, start: float, end: float) -> Array:
        """Return the reads of some sensors between two times."""
        sensors = sensors[sensors != self.no_sensor]
        bounds = [self.time[self.reads[at]].searchsorted([start, end]) for at in sensors.tolist()]
        low, high = np.array(bounds, np.int64).reshape(-1, 2).T
        return self.reads.values[spans(self.reads.bounds[sensors] + low, high - low)]

    def long_silences(self, sensor: int) -> list[Silence]:
        """Return the silences that chance would hardly give anywhere in the survey."""
        periods, time = self.working[sensor], self.time[self.reads[sensor]]
        if not len(time):
            return []
        start, end = max(self.first, periods[0, 0]), min(self.last, periods[-1, 1])
        edges = np.concatenate(([min(start, time[0])], time, [max(end, time[-1])]))
        gaps, needed = np.diff(self.traffic_time(sensor, edges)), evidence_needed(len(self.time))
        usual = (np.median(gaps) + 1) / np.log(2)  # the mean, if the gaps are exponential
        for _ in range(3):
            usual = max(gaps[gaps < needed * usual].mean(), 1 / len(time))
        long = np.flatnonzero((gaps >= needed * usual) & (np.diff(edges) >= SHORTEST_OUTAGE))
        rows = np.column_stack((edges[long], edges[long + 1], gaps[long] / usual))
        return [Silence(sensor, *row) for row in rows.tolist()]


def _rises(log: _TripReads, silence: Silence, inwards: int, off: Array) -> Array:
    """Compare the two sides of the start of a silence, or of its end if `inwards` is -1.

    Return a column for each window: the reads outside, how many more skips there are inside, and
    the standard error of that. Pairs of neighbours that much other traffic joins count for less.
    """
    sensor, reads = silence.sensor, log.reads[silence.sensor]
    edge = silence.start if inwards > 0 else silence.end
    reads = reads[(edge - log.time[reads]) * inwards >= 0][::-inwards]
    seconds = np.abs(log.time[reads] - edge)
    sizes = [max(least, seconds.searchsorted(duration)) for least, duration in WINDOWS]
    reads = reads[: sizes[-1]]
    if not len(reads):
        return np.zeros((3, 1))
    before, after = log.beside(reads, -1, off), log.beside(reads, 1, off)
    keys, pair = np.unique(pack_keys(log.sensor[before], log.sensor[after]), return_inverse=True)
    timed = np.where(log.sensor[before] == log.no_sensor, after, before)
    lag = quantiles(pair, log.time[reads] - log.time[timed], len(keys), [0.5])[0]
    seen = [log.sensor[side] != log.no_sensor for side in (before, after)]
    told = np.all(seen, axis=0) if log.may_be_drain(silence) else np.any(seen, axis=0)

    margin = np.abs(log.time[reads] - log.time[timed])[told].max(initial=0)
    span = np.append(log.time[reads], silence[1:3])
    leaving, arriving = (
        log.reads_at(np.unique(log.sensor[side]), span.min() - margin, span.max() + margin)
        for side in (before, after)
    )
    trip_start = log.beside(arriving, -1, off)
    is_first = log.sensor[trip_start] == log.no_sensor
    arriving, began = arriving[is_first], log.time[trip_start[is_first] + 1]
    first = np.append(log.sensor[leaving], np.full(len(arriving), log.no_sensor))
    second = log.sensor[np.append(log.beside(leaving, 1, off), arriving)]
    skip_pair = places_in(keys, pack_keys(first, second))
    passed = log.time[np.append(leaving, arriving)] + lag[skip_pair]
    passed[len(leaving) :] = np.minimum(passed[len(leaving) :], began)
    kept = (skip_pair >= 0) & within(log.working[sensor], passed)

    def depth(time: Array) -> Array:
        """Return how far inside the silence some times are. It is negative outside."""
        return (log.traffic_time(sensor, time) - log.traffic_time(sensor, edge)) * inwards

    away, skip_depth, skip_pair = -depth(log.time[reads]), depth(passed[kept]), skip_pair[kept]
    longest = depth(np.array(silence[1:3])).max()

    def seconds_from_edge(time: Array) -> Array:
        return np.abs(log.busy_time(sensor, time) - log.busy_time(sensor, edge))

    read_seconds, skip_seconds = seconds_from_edge(log.time[reads]), seconds_from_edge(passed[kept])

    def tally(length: float) -> Array:
        """Count for each pair the reads outside, and the skips outside and inside."""
        near = np.abs(skip_depth) < length
        soon = skip_seconds <= read_seconds[away < length].max(initial=0)
        return np.array(
            [
                np.bincount(pair, told & (away < length), len(keys)),
                np.bincount(skip_pair, near & (skip_depth <= 0), len(keys)),
                np.bincount(skip_pair, near & soon & (skip_depth > 0), len(keys)),
            ]
        )

    # The weights take no notice of the side on which a skip lies, so they cannot make a rise.
    in_all = tally(away.max() + 1)
    weight, found = in_all[0] / np.maximum(in_all.sum(axis=0), 1), []
    for size in sizes:
        read, outside, inside = tally(min(away[:size].max() + 1, longest))
        error = np.sqrt(weight**2 @ (inside + outside + read / 2))
        found.append((weight @ read, weight @ (inside - outside), error))
    return np.transpose(found)


def _strength(windows: Array, sign: int) -> float:
    """Return by how many standard errors the skips replace the reads at one edge of a silence.

    With a `sign` of -1, the same is measured for a fall of the skips, which no outage can cause.
    """
    reads, rise, error = windows * [[1], [sign], [1]]
    replaces = (rise > reads / 2) & (rise < 2 * reads)
    may_replace = (rise > reads / 2 - 2 * error) & (rise < 2 * reads + 2 * error)
    from_the_start = np.logical_and.accumulate(may_replace)
    return float(ratio(rise, error)[from_the_start & replaces].max(initial=0))


def _both_edges(edges: list[Array], sign: int) -> float:
    """Return the `_strength` of the better edge of a silence, or of both together."""
    start, end = (_strength(windows, sign) for windows in edges)
    return max(start, end, (start + end) / 2**0.5)


def _is_lull(windows: Array) -> bool:
    """Tell whether clearly too few skips replace the reads at one edge of a silence."""
    reads, rise, error = windows
    return bool((rise + 2 * error < reads / 2).any())


def _switched_together(silence: Silence, outages: list[Silence]) -> bool:
    """Tell whether two other sensors were out for the same hours, to within a few reads."""
    leeway = (silence.end - silence.start) * (4 / silence.due + 0.01)
    alike = (
        max(abs(outage.start - silence.start), abs(outage.end - silence.end)) for outage in outages
    )
    return sum(off <= leeway for off in alike) >= 2


def _off_together(silences: list[Silence], working: Sequence[Array]) -> Iterator[Array]:
    """Mark for each silence the other sensors that are silent too, or are switched on or off."""
    sensor, starts, ends, _ = map(np.array, zip(*silences))
    timetabled = [at for at, periods in enumerate(working) if np.isfinite(periods).any()]
    for silence in silences:
        off = np.zeros(len(working) + 1, bool)
        overlap = np.minimum(ends, silence.end) - np.maximum(starts, silence.start)
        off[sensor[overlap > (silence.end - silence.start) / 2]] = True
        moments = np.linspace(silence.start - 1, silence.end + 1, 9)
        for at in timetabled:
            off[at] |= np.ptp(1 * within(working[at], moments)) > 0
        off[silence.sensor] = False
        yield off


def find_outages(
    trips: Ragged, time: Array, working: Sequence[Array]
) -> tuple[list[Silence], list[Silence]]:
    """Return the outages, and the long silences that the other sensors cannot judge.

    `trips` holds each trip's sensors, and `time` the time of each of those reads. `working` holds
    the periods in which each sensor was meant to work.
    """
    if not len(time):
        return [], []
    log = _TripReads(trips, time, working)
    silences = [found for at in range(len(working)) for found in log.long_silences(at)]
    if not silences:
        return [], []
    edges = [
        [_rises(log, silence, inwards, off) for inwards in (1, -1)]
        for silence, off in zip(silences, _off_together(silences, working))
    ]
    rises, falls = ([_both_edges(own, sign) for own in edges] for sign in (1, -1))
    by_chance = deviations_needed(2 * len(WINDOWS) * (len(silences) + len(working)))
    needed = max(by_chance, sorted([0, *falls])[-2])

    outages, unexplained = [], []
    for silence, rise, own in zip(silences, rises, edges):
        if rise > needed:
            outages.append(silence)
        elif not any(map(_is_lull, own)) and log.seconds_of(silence) > log.long_silence:
            unexplained.append(silence)
    together = [silence for silence in unexplained if _switched_together(silence, outages)]
    notable = (silence for silence in unexplained if silence.due >= 2 * ENOUGH)
    return outages + together, [silence for silence in notable if silence not in together]
