"""Move a read back to its place in the trip, where its time stamp cannot be right.

Two sensors that stand close together can stamp one vehicle in the wrong order. And a toll system
that missed a vehicle at one gantry often books that read later in the trip.

A read is doubted only if the move to it cannot be driven. It then goes to the earlier place that is
likeliest under the model of a move, if that is likelier than its stamp. How often stamps are late,
and by how much, is fitted to the log.
"""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import (
    NOTHING,
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    ratio,
    spans,
    sum_by,
)
from ...common.progress import Progress
from ...tables.moments import HOUR
from ..moves.constants import FASTEST, WRONG_STAMPS
from ..moves.driving_times import SHIFT
from ..moves.model import NEW_TRIP, MoveModel
from ..moves.roads import Moves
from ..pairs import distinct_pairs

LATEST_STAMP = HOUR  # a read is stamped at most so late, unless the operator has numbered its trip
MOST_PLACES = 15  # by which a read moves at once; a limit of time
PASSES = 15  # each moves one read of a trip
BANDS = 24
NO_READ = -1  # stands for the sensor before a trip's first read, and after its last


def _log_chances(first: Ints, second: Ints, start: Floats, end: Floats, model: MoveModel) -> Floats:
    """Return the log density of some moves, which may be from or to `NO_READ`."""
    chance = np.where(first == NO_READ, model.start_chance(second), model.end_chance(first))
    inner = (first != NO_READ) & (second != NO_READ)
    moves = Moves(first, second, start, end - start).take(inner)
    chance[inner] = model.densities(moves).sum(axis=0)
    return np.log(chance)


def _doubted(runs: Ragged, time: Floats, numbered: Mask, model: MoveModel) -> Ints:
    """Return the reads that follow a move which cannot be driven."""
    moves = Moves.within(runs, time)
    steps = runs.steps
    road = model.roads.seconds[moves.first, moves.second]
    doubted = model.roads.too_fast(moves) | np.isinf(road) | (np.isnan(road) & numbered[steps])
    return steps[doubted & (moves.first != moves.second)] + 1


class _Proposals(NamedTuple):
    """Some reads, each with an earlier place to which it might belong."""

    read: Ints
    target: Ints  # the read before which it would go
    passed: Floats  # the time that it would get
    band: Ints  # of how late its stamp would be; the bands double in width
    odds: Floats  # against its stamp, before the share of the reads that are so late


def _proposals(runs: Ragged, time: Floats, numbered: Mask, model: MoveModel) -> _Proposals:
    owner = runs.owners
    doubted = _doubted(runs, time, numbered, model)
    count = np.minimum(doubted - runs.bounds[owner[doubted]], MOST_PLACES)
    read = doubted.repeat(count)
    target = spans(doubted - count, count)
    sensor = runs.values
    possible = np.isfinite(model.roads.seconds[sensor[read], sensor[target]])
    possible |= model.roads.onward_share(sensor[read], sensor[target]) > 0
    possible &= numbered[read] | (time[read] - time[target] <= LATEST_STAMP)
    read, target = read[possible], target[possible]

    # The reads are: ... before, target, ..., last, read, after ...
    before = target - 1
    last = read - 1
    after = np.minimum(read + 1, len(time) - 1)
    at_before = np.where(target > runs.bounds[owner[read]], sensor[before], NO_READ)
    at_after = np.where(read + 1 < runs.bounds[owner[read] + 1], sensor[after], NO_READ)
    onward = Moves(
        first=sensor[read], second=sensor[target], start=time[target], seconds=time[target] * 0
    )
    to_target = np.maximum(model.driving_seconds(onward), 0)
    to_read = model.driving_seconds(onward._replace(first=sensor[before], second=sensor[read]))
    room = (time[target] - time[before]) * ratio(to_target, to_target + np.maximum(to_read, 0))
    # The vehicle kept its pace from the read before to the target, unless it paused on the way.
    is_steady = (at_before != NO_READ) & (FASTEST * room < to_target)
    passed = time[target] - np.where(is_steady, room, to_target)

    stamped = model.densities(
        Moves(
            first=sensor[last],
            second=sensor[read],
            start=time[last],
            seconds=time[read] - time[last],
        )
    )
    # Within a numbered trip, no new trip starts and no other vehicle has the id.
    stamped[NEW_TRIP:] *= np.where(numbered[read], NOTHING**0.1, 1)
    gain = np.log(model.drive_chance(onward) + NOTHING) - np.log(stamped.sum(axis=0))
    gain += _log_chances(at_before, sensor[read], time[before], passed, model)
    gain -= _log_chances(at_before, sensor[target], time[before], time[target], model)
    gain += _log_chances(sensor[last], at_after, time[last], time[after], model)
    gain -= _log_chances(sensor[read], at_after, time[read], time[after], model)

    band = np.minimum(np.log2((time[read] - passed).clip(0) / SHIFT + 1).astype(int), BANDS - 1)
    return _Proposals(read, target, passed, band, np.exp(gain.clip(-99, 99)) / SHIFT / 2.0**band)


def _late_shares(proposals: _Proposals, reads: int) -> Floats:
    """Fit for each band the share of the reads whose stamp is so late, by EM."""
    share = np.full(BANDS, WRONG_STAMPS)
    for _ in range(10):
        odds = proposals.odds * share[proposals.band]
        chance = odds / (1 + sum_by(proposals.read, odds)[proposals.read])
        share = (sum_by(proposals.band, chance, BANDS) + 0.1) / (reads + 100)
    return share


def in_road_order(
    sensors: Ragged, time: Floats, numbered: Mask, model: MoveModel, progress: Progress
) -> tuple[Ints, Floats, int]:
    """Return the reads' sensors and times in their new order, and how many reads moved.

    `sensors` holds each vehicle's reads in the order of time. Reads that are `numbered` are known
    to be of one trip, so they may move by any time.
    """
    sensor = sensors.values.copy()
    time = time.copy()
    moved = 0
    apart = np.flatnonzero((np.diff(time) > LATEST_STAMP) & ~numbered[1:]) + 1
    runs = Ragged(np.union1d(sensors.bounds, apart), np.arange(len(time)))
    changed = _doubted(Ragged(runs.bounds, sensor), time, numbered, model)
    share = np.zeros(BANDS)
    for _ in progress.through(range(PASSES), PASSES, 1):
        if not len(changed):
            break
        runs = runs.take(np.unique(runs.bounds.searchsorted(changed, "right") - 1))
        place = runs.values
        found = _proposals(Ragged(runs.bounds, sensor[place]), time[place], numbered[place], model)
        share = share if moved else _late_shares(found, len(time))
        odds = found.odds * share[found.band]
        best = np.argsort(-odds, kind="stable")[: np.count_nonzero(odds > 1)]
        best = best[np.unique(runs.owners[found.read[best]], return_index=True)[1]]
        changed, target, passed = found.read[best], found.target[best], found.passed[best]
        # The reads from the target on each go one place further, to make room.
        later = place[spans(target, changed - target)]
        its_sensor = sensor[place[changed]]
        sensor[later + 1], time[later + 1] = sensor[later], time[later]
        sensor[place[target]] = its_sensor
        time[place[target]] = passed
        moved += len(changed)
    return sensor, time, moved


def in_likely_order(trips: Ragged, tied: Mask, readiness: Callable[..., Array]) -> Ragged:
    """Order the reads that are `tied` with the one before, by which leads to which more readily.

    `readiness` takes some pairs of sensors, and tells that for each.
    """
    run = np.cumsum(~tied, dtype=np.int64) - 1
    bounds = np.append(np.flatnonzero(~tied), len(tied))
    later = bounds[run + 1] - np.arange(len(run)) - 1
    one = np.arange(len(run)).repeat(later)
    two = spans(np.arange(len(run)) + 1, later)
    sensors = trips.values[np.append(one, two)], trips.values[np.append(two, one)]
    pairs, which = distinct_pairs(*sensors)
    there, back = readiness(pairs)[which].reshape(2, -1)
    behind = np.bincount(np.where(there >= back, two, one), minlength=len(run))
    return Ragged(trips.bounds, trips.values[np.lexsort((behind, run))])
