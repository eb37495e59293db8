"""Find all sensors on the way of a corridor, and the busiest corridors of a survey."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ...common.arrays import Ints, adjacency, high_part, low_part, pack_keys, quantiles, sum_by
from .corridors import Corridor, NearLine
from .drives import TripIndex

Way = tuple[int, ...]  # sensors in the order of travel
ENOUGH = 10  # vehicles; with fewer, a way's time is chained from its sections if that is possible
KEPT_SHARE = 1 / 3  # a busy corridor is extended while this share of its vehicles goes on
MOST_CORRIDORS, MOST_SENSORS = 6, 12  # of those that are chosen for the user


def _driven_way(index: TripIndex, named: Way) -> Way | None:
    """Return the way of the vehicles that passed the named sensors, if there are enough.

    It has the sensors of their commonest sequence, and any other that read half of them.
    """
    passages = index.passages(named[0], named[-1])
    via = [sensor for sensor in named[1:-1] if len(index.reads[sensor])]
    between = passages.where(passages.read_at(via) >= len(via)).between
    if len(between) < ENOUGH:
        return None
    chains, which = between.distinct()
    commonest = min(zip((-np.bincount(which)).tolist(), chains.tuples()))[1]
    reads = np.bincount(between.values, minlength=len(index.reads))
    sensors = sorted(
        {*commonest, *np.flatnonzero(2 * reads >= len(between)).tolist()} - {named[-1]}
    )
    owner = between.owners
    along = (np.arange(len(owner)) - between.bounds[owner] + 1) / (between.lengths[owner] + 1)
    place = sum_by(between.values, along, len(reads))[sensors] / reads[sensors]
    return (named[0], *(sensors[at] for at in place.argsort(kind="stable")), named[-1])


def _quickest_way(index: TripIndex, first: int, last: int) -> Way:
    """Return the quickest way over sections that enough vehicles drove, or only its two ends."""
    from scipy.sparse.csgraph import dijkstra  # slow to import

    steps, time = index.trips.steps, index.trips.time
    keys = pack_keys(index.sensor[steps], index.sensor[steps + 1])
    pairs, pair, count = np.unique(keys, return_inverse=True, return_counts=True)
    seconds = quantiles(pair, time[steps + 1] - time[steps], len(pairs), [0.5])[0]
    kept = count >= ENOUGH
    graph = adjacency(
        high_part(pairs[kept]), low_part(pairs[kept]), len(index.reads), seconds[kept] + 1
    )
    before = dijkstra(graph, True, first, True)[1]
    way = [last]
    while before[way[-1]] >= 0:
        way.append(int(before[way[-1]]))
    return tuple(way[::-1]) if way[-1] == first else (first, last)


def _on_line(index: TripIndex, corridor: Corridor, reach: float) -> Way:
    """Return the sensors beside a line whose traffic follows it.

    Of several at a place, one counts.
    """
    traffic = dict.fromkeys(corridor.near, 0)
    against = traffic.copy()
    pairs = {}
    for one, two in combinations(corridor.near, 2):
        if two.metres - one.metres > reach:
            pairs[one, two] = along = len(index.passages(one.sensor, two.sensor).first)
            back = len(index.passages(two.sensor, one.sensor).first)
            for own in (one, two):
                traffic[own] += along
                against[own] += back
    if corridor.has_only_ends:
        longest = corridor.near[-1].metres - corridor.near[0].metres - 2 * reach
        ends = [
            (n, a.sensor, b.sensor) for (a, b), n in pairs.items() if b.metres - a.metres >= longest
        ]
        return max(ends)[1:] if ends else ()
    # A sensor that reads both directions has about as much traffic against the line as along it.
    kept = [own for own in corridor.near if 4 * traffic[own] > against[own]]
    chosen: list[NearLine] = []
    for own in sorted(kept, key=traffic.__getitem__, reverse=True):
        if all(abs(own.metres - other.metres) > reach for other in chosen):
            chosen.append(own)
    return tuple(own.sensor for own in sorted(chosen))


def way_of(index: TripIndex, corridor: Corridor, reach: float) -> Way:
    """Return all working sensors on a corridor. It is empty if no traffic follows a drawn line."""
    named = corridor.sensors or _on_line(index, corridor, reach)
    if len(named) < 2:
        return ()
    if corridor.near and not corridor.has_only_ends:  # The line says which sensors it passes.
        return named
    if whole := _driven_way(index, named):
        return whole
    working = [named[0], *(own for own in named[1:-1] if len(index.reads[own])), named[-1]]
    way = working[:1]
    for ends in zip(working, working[1:]):
        way += (_driven_way(index, ends) or _quickest_way(index, *ends))[1:]
    return tuple(way)


def _extension(
    index: TripIndex, reads: Ints, step: int, way: Sequence[int], least: float
) -> tuple[int, Ints] | None:
    """Return the commonest sensor after (`step` 1) or before (-1) some reads, and who passed it."""
    beside = np.clip(reads + step, 0, len(index.sensor) - 1)
    sensor = np.where(index.trip_of[beside] == index.trip_of[reads], index.sensor[beside], way[0])
    count = np.bincount(sensor, minlength=len(index.reads))
    count[list(way)] = 0
    best = int(count.argmax())
    return (best, np.flatnonzero(sensor == best)) if count[best] >= least else None


def busiest_ways(index: TripIndex) -> Iterator[Way]:
    """Yield the busiest sections, each extended as far as much of its traffic drives on."""
    steps = index.trips.steps
    steps = steps[index.sensor[steps] != index.sensor[steps + 1]]
    keys = pack_keys(index.sensor[steps], index.sensor[steps + 1])
    pairs, count = np.unique(keys, return_counts=True)
    found: list[list[int]] = []
    for at in np.argsort(-count, kind="stable").tolist():
        way = [int(high_part(pairs[at])), int(low_part(pairs[at]))]
        if count[at] < ENOUGH or len(found) == MOST_CORRIDORS:
            return
        if any(way[0] in own and way[1] in own[own.index(way[0]) :] for own in found):
            continue
        first = steps[keys == pairs[at]]
        least = max(KEPT_SHARE * len(first), ENOUGH)
        while len(way) < MOST_SENSORS:
            after = _extension(index, first + len(way) - 1, 1, way, least)
            before = _extension(index, first, -1, way, least)
            if after and not (before and len(before[1]) > len(after[1])):
                way, first = [*way, after[0]], first[after[1]]
            elif before:
                way, first = [before[0], *way], first[before[1]] - 1
            else:
                break
        found.append(way)
        yield tuple(way)
