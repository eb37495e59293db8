"""Join the spellings of one plate that differ in one character, such as AB12CDE and A812CDE.

Two such plates are one vehicle only if their reads together make a trip that can be driven.
Different vehicles can do that by chance, above all where ids are running numbers. So the log
itself shows how often chance does it: each plate is also tried with an unrelated vehicle that
was on the road at the same time. This is record linkage in the manner of Fellegi and Sunter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from ...common.arrays import (
    Array,
    Ragged,
    adjacency,
    offsets,
    pack_keys,
    random_words,
    run_bounds,
    spans,
)
from ...common.cores import in_threads
from ..moves.road_times import SensorTimes
from ..sensors.constants import SIGNIFICANT
from .constants import (
    LEAST_JOIN_CHANCE,
    LEAST_STOP,
    LOOK_ALIKES,
    MOMENTS,
    MOST_SPELLINGS,
    NEAR_SECONDS,
    PLATE_LENGTHS,
    TOO_FAST,
    TOO_SLOW,
)
from .model import time_order

# The kinds of difference. Each has its own chance of being a misread.
LOOK_ALIKE, OTHER_CHARACTER, CHARACTER_LOST = KINDS = range(3)
UNREAD = "?*"  # what cameras write for a character that they could not read
PAIRS_AT_ONCE = 20_000  # the pairs of plates that are tried in one batch, which limits the memory


def _alike_table() -> Array:
    alike = np.zeros((129, 129), bool)  # the last row and column are for all outside ASCII
    for group in LOOK_ALIKES.split():
        for one, two in permutations(map(ord, group), 2):
            alike[one, two] = True
    for mark in map(ord, UNREAD):
        alike[mark] = alike[:, mark] = True
    return alike


def one_character_apart(plates: Sequence[str]) -> Iterator[tuple[Array, Array, Array]]:
    """Yield pairs of plates, as places in `plates`, with the kind of each difference.

    A plate's key is the sum of a random word for each place times the character there. Plates
    that differ only at one place have the same key once that place is left out.
    """
    usable = np.flatnonzero([len(plate) in PLATE_LENGTHS for plate in plates])
    width = PLATE_LENGTHS[-1]
    texts = np.array([plates[at] for at in usable.tolist()], f"U{width}")
    codes = texts.view(np.uint32).reshape(-1, width)
    words, alike = random_words(width, 20), _alike_table()
    whole = np.zeros(len(codes), np.uint64)
    for place in range(width):
        whole += codes[:, place] * words[place : place + 1]
    by_key, shorter = whole.argsort(), whole.copy()
    sorted_keys = whole[by_key]
    for place in reversed(range(width)):
        character = codes[:, place]
        # `shorter` becomes the key of the plate without this character.
        shorter -= character * words[place : place + 1]
        if place + 1 < width:
            shorter += codes[:, place + 1] * words[place : place + 1]
        rows = np.flatnonzero(character)
        keys = (whole - character * words[place : place + 1])[rows]
        order = keys.argsort()
        rows, keys = rows[order], keys[order]
        sizes = np.diff(run_bounds(keys))
        few = (sizes <= MOST_SPELLINGS).repeat(sizes)
        for ahead in range(1, MOST_SPELLINGS):
            same = np.flatnonzero((keys[ahead:] == keys[:-ahead]) & few[ahead:])
            one, two = rows[same], rows[same + ahead]
            looks = alike[np.minimum(character[one], 128), np.minimum(character[two], 128)]
            yield usable[one], usable[two], np.where(looks, LOOK_ALIKE, OTHER_CHARACTER)
        rows = rows[few & ((character != codes[:, place - 1])[rows] | (place == 0))]
        other = by_key[np.minimum(sorted_keys.searchsorted(shorter[rows]), len(whole) - 1)]
        same = whole[other] == shorter[rows]
        yield usable[rows[same]], usable[other[same]], np.full(same.sum(), CHARACTER_LOST)


def _tried_together(
    one: Array, two: Array, sensors: Ragged, time: Array, rank: Array, roads: SensorTimes
) -> tuple[Array, Array, Array]:
    """Merge the reads of each pair of plates, and look at the moves from one plate to the other.

    Return whether any is near in time, whether the reads can be one vehicle's, and when they meet.
    `rank` is that of each read's time.
    """
    plates = np.column_stack((one, two)).ravel()
    starts, lengths = sensors.bounds[plates], sensors.bounds[plates + 1] - sensors.bounds[plates]
    both = Ragged(offsets(lengths), spans(starts, lengths))
    owners = both.owners
    order = pack_keys(owners >> 1, rank[both.values]).argsort(kind="stable")
    pair, side, reads = owners >> 1, owners[order] & 1, both.values[order]
    sensor, when = sensors.values[reads], time[reads]
    took = np.diff(when)
    moves = np.flatnonzero((np.diff(pair) == 0) & (np.diff(side) != 0))
    first, second, took = sensor[moves], sensor[moves + 1], took[moves]
    usual = roads.usual[first, second]
    usual = np.where(took <= MOMENTS, np.fmin(usual, roads.usual[second, first]), usual)
    if not roads.in_seconds:
        usual = np.where(np.isfinite(usual), took, usual)
    near = took <= np.maximum(NEAR_SECONDS, TOO_SLOW * np.where(np.isfinite(usual), usual, 0))
    impossible = near & (took + MOMENTS < TOO_FAST * usual)
    ordinary = near & (took <= TOO_SLOW * usual + LEAST_STOP) & (first != second)

    def any_of(pairs: Array) -> Array:
        return np.bincount(pairs, minlength=len(one)) > 0

    drivable = any_of(pair[moves[ordinary]]) & ~any_of(pair[moves[impossible]])

    # Two vehicles of a fleet that drive together are both read at one sensor.
    order = np.flatnonzero(drivable[pair])
    order = order[pack_keys(pair[order], sensor[order]).argsort(kind="stable")]
    twice = (
        (np.diff(pair[order]) == 0) & (np.diff(sensor[order]) == 0) & (np.diff(side[order]) != 0)
    )
    twice &= np.diff(when[order]) <= LEAST_STOP
    meeting = np.zeros(len(one))
    meeting[pair[moves[near]]] = when[moves[near]]
    return any_of(pair[moves[near]]), drivable & ~any_of(pair[order[1:][twice]]), meeting


def _chances(near: Array, drivable: Array, by_chance: Array) -> Array:
    """Return for each kind the chance that two vehicles make one trip. The arguments count pairs.

    Running numbers that are close are on the road together, which unrelated vehicles do not show.
    If most pairs with another character are two vehicles, they show that chance for look-alikes.
    """
    chance = (by_chance + 0.5) / (near + 10)  # with no evidence, one pair in twenty
    if 2 * drivable[OTHER_CHARACTER] < near[OTHER_CHARACTER]:
        among_close = (drivable[OTHER_CHARACTER] + 0.5) / (near[OTHER_CHARACTER] + 10)
        chance[LOOK_ALIKE] = max(chance[LOOK_ALIKE], among_close)
    return chance


def _are_misreads(kind: int, near: int, drivable: int, chance: float, apart: int) -> bool:
    """Judge the drivable pairs of one kind, among the `near` ones, against unrelated vehicles.

    `chance` is the share of the pairs of two vehicles that are drivable. `apart` counts the pairs
    of any kind that are not drivable, and so are of two vehicles.
    """
    excess = drivable - chance * near
    misread = excess / (1 - chance) / (near + 1)  # the share of the near pairs
    noise = np.sqrt(2 * near * chance * (1 - chance) + 1)
    # One pair of look-alikes is enough, if real plates are hardly ever one character apart.
    proven = excess > SIGNIFICANT * noise or (kind == LOOK_ALIKE and drivable > apart)
    return bool(proven and misread >= LEAST_JOIN_CHANCE * (misread + (1 - misread) * chance))


def same_vehicle(
    plates: Sequence[str], sensors: Ragged, time: Array, roads: SensorTimes, workers: int = 1
) -> Array:
    """Return for each plate the commonest spelling of its vehicle, as a place in `plates`.

    `sensors` holds each plate's reads.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    if not any(len(plate) in PLATE_LENGTHS for plate in plates):
        return np.arange(len(plates))
    one, two, kind = map(np.concatenate, zip(*one_character_apart(plates)))
    by_time, rank = time_order(time)

    def tried(first: Array, second: Array) -> list[Array]:
        """Do as `_tried_together` does, in batches."""

        def batch(start: int) -> tuple[Array, Array, Array]:
            some = slice(start, start + PAIRS_AT_ONCE)
            return _tried_together(first[some], second[some], sensors, time, rank, roads)

        batches = in_threads(batch, range(0, len(first) or 1, PAIRS_AT_ONCE), workers)
        return list(map(np.concatenate, zip(*batches)))

    near, drivable, meeting = tried(one, two)
    apart = [int((~drivable).sum())] * len(KINDS)
    one, two, kind, drivable, meeting = (
        column[near] for column in (one, two, kind, drivable, meeting)
    )

    # One unrelated vehicle was read a few reads after the two plates met. Another set out right
    # after the second plate, since vehicles that follow each other fit more often than those that
    # drive at once. The one that fits more often shows the chance.
    after = time[by_time].searchsorted(meeting, "right") + 3
    by_start, starts = time_order(time[sensors.bounds[:-1]])
    later = starts[by_start].searchsorted(starts[two], "right") + 3
    unrelated = sensors.owners[by_time[after % len(time)]], by_start[later % len(by_start)]
    fitting = (tried(one, other)[1] & (other != two) for other in unrelated)
    by_chance = max(fitting, key=np.count_nonzero)
    counts = [np.bincount(kind, weight, len(KINDS)) for weight in (None, drivable, by_chance)]
    misread = list(map(_are_misreads, KINDS, *counts[:2], _chances(*counts), apart))
    joined = drivable & np.array(misread)[kind]

    group = connected_components(adjacency(one[joined], two[joined], len(plates)), False)[1]
    commonest = np.zeros(len(plates), np.int64)
    order = sensors.lengths.argsort(kind="stable")
    commonest[group[order]] = order
    return commonest[group]
