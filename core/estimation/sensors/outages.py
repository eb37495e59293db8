"""Find when a sensor read nothing although its traffic went on.

In an outage, trips that skip the sensor take the place of its reads (`silences.py`). In a lull, the
whole trips are absent. So a silence is an outage if all of these hold:

1. It is too long to be chance.
2. At its start or at its end, the skips rise by more than chance explains. Where traffic comes in
   bursts, they also fall at other silences, and the rise must be larger than nearly all such falls.
3. They replace the sensor's reads about one for one, from the first moment on.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...common.arrays import Floats, Mask, Ragged, ratio
from ..alarms import deviations_needed
from .constants import ENOUGH
from .silences import WINDOWS, Silence, TripReads, skip_rises
from .working_periods import within

# Seconds. The edges of a longer silence may lie in the breaks of a survey, and then show nothing.
WHOLE_DAY = 24 * 3600


def _strength(windows: Floats, sign: int) -> float:
    """Return by how many standard errors the skips replace the reads at one edge of a silence.

    With a `sign` of -1, the same is measured for a fall of the skips, which no outage can cause.
    """
    reads, rise, error = windows * [[1], [sign], [1]]
    replaces = (rise > reads / 2) & (rise < 2 * reads)
    may_replace = (rise > reads / 2 - 2 * error) & (rise < 2 * reads + 2 * error)
    from_the_start = np.logical_and.accumulate(may_replace)
    return float(ratio(rise, error)[from_the_start & replaces].max(initial=0))


def _both_edges(edges: list[Floats], sign: int) -> float:
    """Return the `_strength` of the better edge of a silence, or of both together."""
    start, end = (_strength(windows, sign) for windows in edges)
    return max(start, end, (start + end) / 2**0.5)


def _is_lull(windows: Floats) -> bool:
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


def _off_together(silences: list[Silence], working: Sequence[Floats]) -> Iterator[Mask]:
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
    trips: Ragged, time: Floats, working: Sequence[Floats]
) -> tuple[list[Silence], list[Silence]]:
    """Return the outages, and the long silences that the other sensors cannot judge.

    `trips` holds each trip's sensors, and `time` the time of each of those reads. `working` holds
    the periods in which each sensor was meant to work.
    """
    if not len(time):
        return [], []
    log = TripReads(trips, time, working)
    silences = [found for at in range(len(working)) for found in log.long_silences(at)]
    if not silences:
        return [], []
    edges = [
        [skip_rises(log, silence, inwards, off) for inwards in (1, -1)]
        for silence, off in zip(silences, _off_together(silences, working))
    ]
    rises, falls = ([_both_edges(own, sign) for own in edges] for sign in (1, -1))
    by_chance = deviations_needed(2 * len(WINDOWS) * (len(silences) + len(working)))
    needed = max(by_chance, sorted([0, *falls])[-2])

    outages = []
    unexplained = []
    for silence, rise, own in zip(silences, rises, edges):
        if rise > needed:
            outages.append(silence)
        elif silence.end - silence.start > WHOLE_DAY or (
            not any(map(_is_lull, own)) and log.seconds_of(silence) > log.long_silence
        ):
            unexplained.append(silence)
    together = [silence for silence in unexplained if _switched_together(silence, outages)]
    notable = (silence for silence in unexplained if silence.due >= 2 * ENOUGH)
    return outages + together, [silence for silence in notable if silence not in together]
