"""What routes do on their way: the turns that they make, and how they use an area.

A pass is one route's use of one arc, and so a place in the values of the routes' `Ragged`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Ints, Mask, Ragged, pack_keys, run_bounds
from ...network.model import Network
from ...network.zones.area_arcs import AreaArcs
from ..pairs import distinct_pairs

THROUGH, INBOUND, OUTBOUND, INTERNAL, OUTSIDE = range(5)


def turns_of(network: Network, routes: Ragged) -> tuple[Ints, Ints, Ints]:
    """Return the passes that end in a turn, the distinct turns, and which of them each pass makes.

    A turn is the packed arcs before and after it. No turn is made at a gap, which a listed path or
    a route of the plain count may have.
    """
    tail = network.tail
    head = network.head
    arcs = routes.values
    passes = np.flatnonzero(routes.continues & (head[arcs[:-1]] == tail[arcs[1:]]))
    turns, which = distinct_pairs(arcs[passes], arcs[passes + 1])
    return passes, pack_keys(*turns), which


def first_and_last(routes: Ragged, marked: Mask) -> tuple[Ints, Ints, Ints]:
    """Return the routes that use a `marked` arc, and the first and the last such pass of each."""
    passes = np.flatnonzero(marked[routes.values])
    owner = routes.bounds.searchsorted(passes, "right") - 1
    bounds = run_bounds(owner)
    return owner[bounds[:-1]], passes[bounds[:-1]], passes[bounds[1:] - 1]


class AreaUse(NamedTuple):
    """How each route uses an area, and where the through routes first enter and last leave it."""

    kind: Ints  # per route: THROUGH, INBOUND, OUTBOUND, INTERNAL or OUTSIDE
    through: Ints  # the through routes
    gates: Ints  # per through route: the packed arcs of its entry and its exit


def area_use(routes: Ragged, area: AreaArcs) -> AreaUse:
    """Sort routes by whether they start, end or merely drive in an area."""
    users, first, last = first_and_last(routes, area.meets)
    starts = area.starts[routes.values[routes.bounds[users]]]
    ends = area.starts[routes.values[routes.bounds[users + 1] - 1] ^ 1]
    kind = np.full(len(routes), OUTSIDE)
    kind[users] = np.select([starts & ends, starts, ends], [INTERNAL, OUTBOUND, INBOUND], THROUGH)
    through = kind[users] == THROUGH
    gates = pack_keys(routes.values[first[through]], routes.values[last[through]])
    return AreaUse(kind, users[through], gates)
