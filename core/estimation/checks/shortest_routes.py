"""Find the shortest route past each sequence of sensors.

The plain count puts each trip on such a route, and the audit uses them to tell how many vehicles
must have passed a sensor. The table of travel times is drawn along them.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Ragged,
    high_part,
    low_part,
    pack_keys,
)
from ...common.progress import Progress
from ..flows.walks.legs import shortest_legs
from ..moves.expected import ExpectedRoutes

NO_ROAD = 1e12  # the cost of a leg that no road joins
SEARCH_LIMITS = 6, 20, 60  # times the mean cost of an arc; most legs are short


def _legs(keys: Ints, expected: ExpectedRoutes, progress: Progress) -> tuple[Floats, Ragged]:
    """Return for some packed pairs of arcs the cost and the arcs after the first, to the second."""
    network, cost, blocked = expected.roads
    graph = expected.roads.matrix(np.where(blocked[network.tail], np.inf, cost))
    arcs = np.flatnonzero(network.open)
    last = low_part(keys)
    start = network.head[high_part(keys)]
    limits = np.mean(cost[arcs]) * np.array(SEARCH_LIMITS)
    between, nodes = shortest_legs(graph, start, network.tail[last], limits, progress)

    before = np.roll(nodes.values, 1)
    some = nodes.lengths > 0
    before[nodes.bounds[:-1][some]] = start[some]
    arcs = arcs[cost[arcs].argsort(kind="stable")]
    ends, cheapest = np.unique(pack_keys(network.tail[arcs], network.head[arcs]), True)
    driven = arcs[cheapest[ends.searchsorted(pack_keys(before, nodes.values))]]
    legs = Ragged(
        nodes.bounds + np.arange(len(keys) + 1), np.insert(driven, nodes.bounds[1:], last)
    )
    return np.minimum(between, NO_ROAD) + cost[last], legs


def _cheapest_arcs(options: list[list[int]], cost: dict[tuple[int, int], float]) -> list[int]:
    """Choose one arc for each read, so that the legs between them cost least."""
    best = [(0.0, [arc]) for arc in options[0]]
    for arcs in options[1:]:
        best = [
            min((total + cost[chosen[-1], arc], [*chosen, arc]) for total, chosen in best)
            for arc in arcs
        ]
    return min(best)[1]


def shortest_routes(sequences: Ragged, expected: ExpectedRoutes, progress: Progress) -> Ragged:
    """Return the arcs of each sequence of sensors. Where no road leads on, a route has a gap."""
    is_open = expected.roads.network.open
    sensors = sequences.values
    steps = sequences.steps
    arcs_of = [[arc for arc in arcs if is_open[arc]] or arcs for arcs in expected.watched.tuples()]
    pairs = np.unique(pack_keys(sensors[steps], sensors[steps + 1]))
    wanted = sorted(
        ends
        for one, two in zip(high_part(pairs).tolist(), low_part(pairs).tolist())
        for ends in product(arcs_of[one], arcs_of[two])
    )
    keys = pack_keys(*np.array(wanted, np.int64).reshape(-1, 2).T)
    cost, legs = _legs(keys, expected, progress)

    watched = Ragged.of(arcs_of)
    cost_of = dict(zip(wanted, cost.tolist()))
    read_on = Ragged(sequences.bounds, watched.values[watched.bounds[sensors]])
    for at in np.flatnonzero(sequences.sums(watched.lengths[sensors] > 1)).tolist():
        read_on[at][:] = _cheapest_arcs([arcs_of[i] for i in sequences[at].tolist()], cost_of)
    arcs = read_on.values
    taken = legs.take(keys.searchsorted(pack_keys(arcs[steps], arcs[steps + 1])))
    each = np.arange(len(sequences) + 1)
    bounds = taken.bounds[sequences.bounds - each]
    routes = np.insert(taken.values, bounds[:-1], arcs[sequences.bounds[:-1]])
    return Ragged(bounds + each, routes.astype(np.int32))
