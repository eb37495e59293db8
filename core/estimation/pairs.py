"""Number the distinct pairs among very many, such as the turns of all paths."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Ints, high_part, low_part, pack_keys


def distinct_pairs(first: Ints, second: Ints) -> tuple[tuple[Ints, Ints], Ints]:
    """Return the distinct pairs of some small numbers, sorted, and which of them each pair is.

    Most pairs with the same first number are equal. So a table holds one pair for each first
    number, and only the pairs that differ from it need sorting.
    """
    usual = np.full(int(first.max(initial=0)) + 1, -1, np.int32)
    usual[first] = second
    known = np.flatnonzero(usual >= 0)
    others = np.flatnonzero(usual[first] != second)
    keys = np.append(pack_keys(known, usual[known]), pack_keys(first[others], second[others]))
    keys, place = np.unique(keys, return_inverse=True)
    place_of_usual = np.zeros(len(usual), np.int64)
    place_of_usual[known] = place[: len(known)]
    which = place_of_usual[first]
    which[others] = place[len(known) :]
    return (high_part(keys), low_part(keys)), which
