"""What separates two paths when the order of reads counts.

Two sequences of reads are equal exactly when they agree on every pair of links. So sensors
separate two paths by one link with unequal visit counts, or by two links passed in another order.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from ...common.arrays import Array

Swap = tuple[int, int]


def differences(first: Sequence[int], second: Sequence[int]) -> tuple[set[int], list[Swap]]:
    """Return the links with unequal visit counts, and the other pairs passed in another order."""
    visits = Counter(first)
    visits.subtract(second)
    unequal = {link for link, surplus in visits.items() if surplus}
    one, two = ([link for link in path if link not in unequal] for path in (first, second))
    if one == two:
        return unequal, []

    def seen(path: list[int], pair: Swap) -> list[int]:
        return [link for link in path if link in pair]

    start = next(place for place, (a, b) in enumerate(zip(one, two)) if a != b)
    one, two = one[start:], two[start:]
    pairs = combinations(sorted(set(one)), 2)
    return unequal, [pair for pair in pairs if seen(one, pair) != seen(two, pair)]


def _fewest_failures(swaps: list[Swap], most: int) -> set[int] | None:
    """Return the fewest links, `most` at most, that take a link out of every swap."""
    if most < 0 or not swaps:
        return None if most < 0 else set()
    best = None
    for link in swaps[0]:
        rest = _fewest_failures([swap for swap in swaps if link not in swap], most - 1)
        if rest is not None:
            best, most = rest | {link}, len(rest)
    return best


def strength(unequal: set[int], swaps: list[Swap], most: int) -> int:
    """Count the failures, up to `most`, that confuse two paths when every link is equipped."""
    failures = _fewest_failures(swaps, most - len(unequal) - 1)
    return most if failures is None else len(unequal) + len(failures)


def ordered_row(
    first: Sequence[int], second: Sequence[int], chosen: Array, redundancy: int
) -> tuple[set[int], int] | None:
    """Return links and a demand that every valid plan meets and `chosen` does not, if any.

    A plan that separates the paths by order holds both links of a swap, and one of those is
    not among the sensors that still work here. So it has a sensor in the row.
    """
    unequal, swaps = differences(first, second)
    demand = strength(unequal, swaps, redundancy)
    spare = demand - 1 - sum(bool(chosen[link]) for link in unequal)
    failed = _fewest_failures([(a, b) for a, b in swaps if chosen[a] and chosen[b]], spare)
    if failed is None:
        return None
    idle = {link for swap in swaps for link in swap if not chosen[link] or link in failed}
    return unequal | idle, demand
