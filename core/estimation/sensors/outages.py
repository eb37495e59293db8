"""Find when a sensor read nothing although its traffic went on.

A silence alone proves nothing: a shift has ended, or a road is closed. When a sensor is out of
order, its vehicles are still read before and after it, only without it. In a lull, the whole
trips are absent. So each long silence is judged by the gaps that it leaves in trips (`gaps.py`).

Time is measured in the reads of the other sensors, so that nights and quiet hours are short.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged, offsets
from ..moves.expected import SensorRoutes
from .constants import (
    LEAST_LOST,
    LEAST_SILENCE,
    LEAST_UNEXPLAINED,
    MOST_MISSED,
    RARE,
    SIGNIFICANT,
)
from .gaps import GapJudge


class Silence(NamedTuple):
    sensor: int
    start: float
    end: float
    lost: float  # the reads that it would have made


def _long_silences(sensor: Array, time: Array, clock: Array, sensors: int) -> list[Silence]:
    """`clock` holds the times of all reads, sorted."""
    narrow = sensor.astype(np.min_scalar_type(sensors))  # numpy sorts small integers more quickly
    ranks = narrow[time.argsort(kind="stable")].argsort(kind="stable")
    bounds, found = offsets(np.bincount(sensor, minlength=sensors)), []
    for at in np.flatnonzero(np.diff(bounds)).tolist():
        sensor_ranks = ranks[bounds[at] : bounds[at + 1]]
        gaps = np.diff(sensor_ranks, prepend=-1, append=len(clock)) - 1
        usual = (np.median(gaps) + 1) / np.log(2)  # the mean, if gaps are exponential
        for _ in range(3):
            usual = max(gaps[gaps < LEAST_LOST * usual].mean(), 1 / len(sensor_ranks))
        edges = clock[np.concatenate(([0], sensor_ranks, [-1]))]
        long = np.flatnonzero((gaps >= LEAST_LOST * usual) & (np.diff(edges) >= LEAST_SILENCE))
        rows = np.column_stack((edges[long], edges[long + 1], gaps[long] / usual))
        found += [Silence(at, *row) for row in rows.tolist()]
    return found


def _switched_together(silence: Silence, outages: list[Silence]) -> bool:
    """Tell whether two other sensors were out for the same hours, to within a few reads."""
    leeway = SIGNIFICANT * (silence.end - silence.start) * (1 / silence.lost + 1 / LEAST_LOST**2)
    alike = (
        max(abs(outage.start - silence.start), abs(outage.end - silence.end)) for outage in outages
    )
    return sum(off <= leeway for off in alike) >= 2


def find_outages(
    trips: Ragged, time: Array, expected: SensorRoutes
) -> tuple[list[Silence], list[Silence]]:
    """Return the outages, and the long silences that the other sensors cannot judge.

    `trips` holds each trip's sensors, and `time` the time of each of those reads.
    """
    clock = np.sort(time)
    silences = _long_silences(trips.values, time, clock, len(expected))
    if not silences:
        return [], []
    sensor, starts, ends, missing = map(np.array, zip(*silences))
    reads = np.bincount(trips.values, minlength=len(expected))
    never = np.append(reads == 0, False)
    # Sensors that are off for long would make the traffic seem to fall, so the others keep time.
    steady = (np.bincount(sensor, missing, len(reads)) < MOST_MISSED * reads)[trips.values]
    if steady.mean() > RARE:
        clock = np.sort(time[steady])
    judge, outages, unexplained = GapJudge(trips, time, clock, expected), [], []
    # When a survey takes no new trips, the roads where trips start fall silent first.
    long_trip = np.quantile(time[trips.bounds[1:] - 1] - time[trips.bounds[:-1]], 0.99)
    for silence in silences:
        overlap = np.minimum(ends, silence.end) - np.maximum(starts, silence.start)
        silent = never.copy()
        silent[sensor[overlap > (silence.end - silence.start) / 2]] = True
        of_sensor = [silences[at] for at in np.flatnonzero(sensor == silence.sensor).tolist()]
        lost = judge.lost(silence.sensor, silence[1:3], [each[1:3] for each in of_sensor], silent)
        if lost:
            outages.append(silence._replace(lost=lost))
        elif lost is None and silence.lost >= LEAST_UNEXPLAINED:
            unexplained += [silence] * bool(silence.end - silence.start > long_trip + LEAST_SILENCE)
    together = [silence for silence in unexplained if _switched_together(silence, outages)]
    return outages + together, [silence for silence in unexplained if silence not in together]
