"""Join the spellings of one plate that differ in one character, such as AB12CDE and A812CDE.

Two such plates are one vehicle only if the model of a move finds their reads more likely together
than apart. Different vehicles can pass that test by chance, above all where ids are running
numbers. So each plate is also tried with an unrelated vehicle that set out at the same time, which
shows how many of the joins would be false. This is record linkage in the manner of Fellegi and
Sunter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Mask,
    Ragged,
    adjacency,
    random_words,
    run_bounds,
    spans,
    sum_by,
)
from ...common.cores import in_threads
from ...tables.moments import HOUR
from ..moves.model import DRIVE, MoveModel
from ..moves.roads import Moves

# Each group holds characters that plate readers commonly mix up.
LOOK_ALIKES = "0ODQ 8B3 1I7T 1LJ 5S6G GC 2Z MNH EF PR VY VW UV KX 4A 89"
PLATE_LENGTHS = range(4, 11)  # longer ids are hashes or device addresses, which are not misread
MOST_SPELLINGS = 4  # with more at one place, the plates are a series, as those of a fleet are
RARE_CHARACTER = 0.01  # of the plates, at one place
FALSE_JOINS = 0.05  # the highest share of the joins that may be of two vehicles

# The kinds of difference. Each has its own chance of being a misread.
LOOK_ALIKE, OTHER_CHARACTER, CHARACTER_LOST = KINDS = range(3)
UNREAD = "?*"  # what cameras write for a character that they could not read
PAIRS_AT_ONCE = 20_000  # the pairs of plates that are tried in one batch, which limits the memory


def _alike_table() -> Mask:
    alike = np.zeros((129, 129), bool)  # the last row and column are for all outside ASCII
    for group in LOOK_ALIKES.split():
        for one, two in permutations(map(ord, group), 2):
            alike[one, two] = True
    for mark in map(ord, UNREAD):
        alike[mark] = alike[:, mark] = True
    return alike


def one_character_apart(plates: Sequence[str]) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Yield pairs of plates, as places in `plates`, with the kind of each difference.

    A plate's key is the sum of a random word for each place times the character there. Plates
    that differ only at one place have the same key once that place is left out.
    """
    usable = np.flatnonzero([len(plate) in PLATE_LENGTHS for plate in plates])
    width = PLATE_LENGTHS[-1]
    texts = np.array([plates[at] for at in usable.tolist()], f"U{width}")
    codes = texts.view(np.uint32).reshape(-1, width)
    words = random_words(width, 20)
    alike = _alike_table()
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
            one = rows[same]
            two = rows[same + ahead]
            looks = alike[np.minimum(character[one], 128), np.minimum(character[two], 128)]
            yield usable[one], usable[two], np.where(looks, LOOK_ALIKE, OTHER_CHARACTER)
        # In a series, only a character that is out of place there may be misread.
        is_rare = np.bincount(np.minimum(character, 128)) < RARE_CHARACTER * len(character)
        odd = np.flatnonzero(~few & is_rare[np.minimum(character[rows], 128)])
        start = keys.searchsorted(keys[odd])
        count = keys.searchsorted(keys[odd], "right") - start
        one = rows[odd.repeat(count)]
        two = rows[spans(start, count)]
        first, second = (np.minimum(character[own], 128) for own in (one, two))
        looks = alike[first, second] & ~is_rare[second]
        yield usable[one[looks]], usable[two[looks]], np.full(looks.sum(), LOOK_ALIKE)
        rows = rows[few & ((character != codes[:, place - 1])[rows] | (place == 0))]
        rows = rows[shorter[rows].argsort()]  # a search is far quicker for sorted keys
        other = by_key[np.minimum(sorted_keys.searchsorted(shorter[rows]), len(whole) - 1)]
        same = whole[other] == shorter[rows]
        yield usable[rows[same]], usable[other[same]], np.full(same.sum(), CHARACTER_LOST)


def _log_likelihoods(sensors: Ragged, time: Floats, model: MoveModel) -> tuple[Floats, Mask]:
    """Return the log likelihood of each sequence of reads, and mark the moves that are drives."""
    densities = model.densities(Moves.within(sensors, time))
    total = densities.sum(axis=0)
    first = sensors.values[sensors.bounds[:-1]]
    last = sensors.values[sensors.bounds[1:] - 1]
    # Two plates are compared only if both are read within about an hour.
    ends = np.log(model.start_chance(first) / HOUR * model.end_chance(last))
    moves = sum_by(sensors.owners[sensors.steps], np.log(total), len(sensors))
    return ends + moves, 2 * densities[DRIVE] > total


def _evidence(one: Ints, two: Ints, sensors: Ragged, time: Floats, model: MoveModel) -> Floats:
    """Return for some pairs of plates the log likelihood ratio of one vehicle against two.

    It is minus infinity unless a drive leads from a read of one plate to a read of the other.
    """
    reads = Ragged(sensors.bounds, np.arange(len(time))).take(np.column_stack((one, two)).ravel())
    plate = reads.owners
    sensor = sensors.values[reads.values]
    when = time[reads.values]
    apart = _log_likelihoods(Ragged(reads.bounds, sensor), when, model)[0]
    order = np.lexsort((when, plate // 2))
    merged = Ragged(reads.bounds[::2], sensor[order])
    together, is_drive = _log_likelihoods(merged, when[order], model)
    joins = is_drive & (np.diff(plate[order])[merged.steps] != 0)
    is_joined = np.bincount(merged.owners[merged.steps[joins]], minlength=len(one)) > 0
    return np.where(is_joined, together - apart[::2] - apart[1::2], -np.inf)


def _proven(evidence: Floats, by_chance: Floats, doubt: int) -> Mask:
    """Mark as many pairs as possible, while few of them are expected to be false joins.

    `by_chance` is the evidence for as many pairs of unrelated vehicles. The pairs that do not fit,
    and `doubt` more, show how many of all the pairs are of two vehicles.
    """
    two_vehicles = min(((evidence <= 0).sum() + doubt) / max((by_chance <= 0).sum(), 1), 1)
    levels = np.sort(evidence[evidence > 0])
    joins = len(levels) - levels.searchsorted(levels)
    false = two_vehicles * (1 + len(by_chance) - np.sort(by_chance).searchsorted(levels))
    return evidence >= levels[false <= FALSE_JOINS * joins].min(initial=np.inf)


def same_vehicle(
    plates: Sequence[str], sensors: Ragged, time: Floats, model: MoveModel, workers: int = 1
) -> Ints:
    """Return for each plate the commonest spelling of its vehicle, as a place in `plates`.

    `sensors` holds each plate's reads, in the order of time.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    if not any(len(plate) in PLATE_LENGTHS for plate in plates):
        return np.arange(len(plates))
    one, two, kind = map(np.concatenate, zip(*one_character_apart(plates)))
    begins = time[sensors.bounds[:-1]]
    ends = time[sensors.bounds[1:] - 1]
    near = (begins[one] < ends[two] + HOUR) & (begins[two] < ends[one] + HOUR)
    one, two, kind = one[near], two[near], kind[near]
    if not len(one):
        return np.arange(len(plates))

    def tried(others: Ints) -> Floats:
        def batch(start: int) -> Floats:
            some = slice(start, start + PAIRS_AT_ONCE)
            return _evidence(one[some], others[some], sensors, time, model)

        return np.concatenate(in_threads(batch, range(0, len(one), PAIRS_AT_ONCE), workers))

    by_start = begins.argsort(kind="stable")
    unrelated = by_start[(by_start.argsort()[two] + 3) % len(plates)]
    evidence, by_chance = tried(two), tried(unrelated)
    joined = np.zeros(len(one), bool)
    for difference in KINDS:
        # One pair of look-alikes is enough, if no two other plates are one character apart.
        doubt = int(difference != LOOK_ALIKE or not near.all() or (evidence <= 0).any())
        chosen = kind == difference
        joined[chosen] = _proven(evidence[chosen], by_chance[chosen], doubt)

    # A misread plate is of one vehicle, so the rarer spelling keeps only its likeliest partner.
    rarer = np.where(sensors.lengths[one] <= sensors.lengths[two], one, two)
    joined = np.flatnonzero(joined)[np.argsort(-evidence[joined], kind="stable")]
    joined = joined[np.unique(rarer[joined], return_index=True)[1]]
    group = connected_components(adjacency(one[joined], two[joined], len(plates)), False)[1]
    commonest = np.zeros(len(plates), np.int64)
    order = sensors.lengths.argsort(kind="stable")
    commonest[group[order]] = order
    return commonest[group]
