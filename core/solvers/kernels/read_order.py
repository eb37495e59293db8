"""Find which sensors tell two paths apart when the order of reads counts.

Two sequences of reads are equal exactly when they agree on every pair of links. So there are two
ways to tell two paths apart: a sensor on a link that they pass a different number of times, or
sensors on two links that they pass in a different order. Such a pair of links is called a swap.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from ...common.arrays import Mask

Swap = tuple[int, int]


def differences(first: Sequence[int], second: Sequence[int]) -> tuple[set[int], list[Swap]]:
    """Return the links that the paths pass a different number of times, and the swaps of others."""
    visits = Counter(first)
    visits.subtract(second)
    unequal = {link for link, surplus in visits.items() if surplus}
    one, two = ([link for link in path if link not in unequal] for path in (first, second))
    if one == two:
        return unequal, []

    def reads_on(path: list[int], pair: Swap) -> list[int]:
        return [link for link in path if link in pair]

    start = next(place for place, (a, b) in enumerate(zip(one, two)) if a != b)
    one, two = one[start:], two[start:]
    pairs = combinations(sorted(set(one)), 2)
    return unequal, [pair for pair in pairs if reads_on(one, pair) != reads_on(two, pair)]


def _fewest_failures(swaps: list[Swap], most: int) -> set[int] | None:
    """Return a smallest set of links that has a link of every swap; None if it exceeds `most`."""
    if most < 0 or not swaps:
        return None if most < 0 else set()
    best = None
    for link in swaps[0]:
        rest = _fewest_failures([swap for swap in swaps if link not in swap], most - 1)
        if rest is not None:
            best = rest | {link}
            most = len(rest)
    return best


def strength(unequal: set[int], swaps: list[Swap], most: int) -> int:
    """Return how many sensors must fail, up to `most`, before two paths look the same.

    The arguments come from `differences`, and every link is taken to have a sensor.
    """
    failures = _fewest_failures(swaps, most - len(unequal) - 1)
    return most if failures is None else len(unequal) + len(failures)


def ordered_row(
    first: Sequence[int], second: Sequence[int], chosen: Mask, redundancy: int
) -> tuple[set[int], int] | None:
    """Return a row and demand that every valid plan meets and `chosen` does not, or None.

    The row holds the links that are passed a different number of times, and the links of swaps that
    have no sensor or whose sensor is taken to fail. A plan that tells the paths apart by order has
    both links of a swap. At least one of the two is in the row, so that plan has a sensor in it.
    """
    unequal, swaps = differences(first, second)
    demand = strength(unequal, swaps, redundancy)
    failures_left = demand - 1 - sum(bool(chosen[link]) for link in unequal)
    failed = _fewest_failures([(a, b) for a, b in swaps if chosen[a] and chosen[b]], failures_left)
    if failed is None:
        return None
    not_reading = {link for swap in swaps for link in swap if not chosen[link] or link in failed}
    return unequal | not_reading, demand
