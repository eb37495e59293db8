"""List the pairs of sensors that follow each other on the expected routes.

A pair may have a few other sensors between its two, since those can miss a vehicle. Each pair has
its share of the traffic and the length of the road between, from which the usual travel times are
learned.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Ragged,
    high_part,
    low_part,
    pack_keys,
    places_in,
    ratio,
    sum_by,
)
from .constants import MOST_SKIPPED

CELLS_PER_PAIR = 30  # so many cells of a table take as long as sorting one pair


def number_pairs(first: Ints, second: Ints, sensors: int) -> tuple[Ints, Ints]:
    """Return the sorted keys of the distinct pairs of sensors, and which of them each pair is.

    A table of all possible pairs is quicker than sorting, unless it is far larger than the list.
    """
    if sensors**2 > CELLS_PER_PAIR * len(first):
        keys, which = np.unique(pack_keys(first, second), return_inverse=True)
        return keys, which
    cell = first.astype(np.intp) * sensors + second
    occurs = np.zeros(sensors**2, bool)
    occurs[cell] = True
    cells = np.flatnonzero(occurs)
    number = np.zeros(sensors**2, np.int32)
    number[cells] = np.arange(len(cells))
    return pack_keys(*np.divmod(cells, sensors)), number[cell].astype(np.intp)


class SensorPairs:
    """The pairs of sensors, with their traffic and their roads.

    Each array has an entry for each pair, in the order of `keys`.

    `arcs` and `share` are per route, and `sensor_of` and `cost` per arc. Where several routes join
    two sensors, the lengths are their mean.
    """

    def __init__(self, arcs: Ragged, share: Floats, sensor_of: Ints, cost: Floats) -> None:
        place = np.flatnonzero(sensor_of[arcs.values] >= 0)
        sensor = sensor_of[arcs.values[place]]
        route = arcs.bounds.searchsorted(place, "right") - 1
        after = cost[arcs.values].cumsum()[place]
        before = after - cost[arcs.values[place]]
        parts = []
        sensors = int(sensor_of.max(initial=0)) + 1
        for ahead in range(1, MOST_SKIPPED + 2):
            one = np.flatnonzero(route[ahead:] == route[:-ahead])
            two = one + ahead
            flow = share[route[one]]
            keys, which = number_pairs(sensor[one], sensor[two], sensors)
            total, between, links = (
                sum_by(which, terms, len(keys))
                for terms in (
                    flow,
                    flow * (before[two] - after[one]),
                    flow * (place[two] - place[one]),
                )
            )
            parts.append(
                (keys, [total, total * (ahead == 1), total * (ahead <= 2), between, links])
            )
        self.keys = np.unique(np.concatenate([keys for keys, _ in parts]))
        sums = np.zeros((5, len(self.keys)))
        for keys, values in parts:
            sums[:, self.keys.searchsorted(keys)] += values
        self.first, self.second = high_part(self.keys), low_part(self.keys)
        self.share = sums[0]  # of all trips
        self.adjacent = sums[1]  # the same, with no sensor between the two
        self.close = sums[2] > 0  # on some route, at most one sensor is between them
        self.between = np.maximum(ratio(sums[3], sums[0]), 0)  # the cost of the links between
        self.links = ratio(sums[4], sums[0])  # the number of those links, and one more

    def find(self, first: Ints, second: Ints) -> Ints:
        """Return the place of each of some pairs, or -1 if no expected route joins them."""
        return places_in(self.keys, pack_keys(first, second))
