"""What routes do at junctions and in an area, against a look at each route in turn."""

from types import SimpleNamespace

import numpy as np
import pytest

from pathsight.core.common.arrays import Ragged, high_part, low_part
from pathsight.core.estimation.answers import route_parts
from pathsight.core.network.zones.area_arcs import AreaArcs


@pytest.mark.parametrize("seed", range(5))
def test_turns_and_the_use_of_an_area_are_those_of_each_route(seed):
    rng, arcs = np.random.default_rng(seed), np.arange(12)
    tail = rng.integers(4, size=12)
    head, inside = tail[arcs ^ 1], np.array([True, False, False, False])
    routes = [rng.integers(12, size=rng.integers(1, 6)).tolist() for _ in range(200)]
    meets = inside[tail] | inside[head] | (arcs // 2 == seed)

    network = SimpleNamespace(tail=tail, head=head)
    passes, distinct, which = route_parts.turns_of(network, Ragged.of(routes))
    turns = distinct[which]
    assert distinct.tolist() == sorted(set(turns.tolist()))
    found = zip(Ragged.of(routes).owners[passes], high_part(turns), low_part(turns))
    assert list(found) == [
        (at, one, two)
        for at, route in enumerate(routes)
        for one, two in zip(route, route[1:])
        if head[one] == tail[two]
    ]

    use = route_parts.area_use(Ragged.of(routes), AreaArcs(inside[tail], meets))
    gates = dict(zip(use.through, zip(high_part(use.gates), low_part(use.gates))))
    for at, route in enumerate(routes):
        within = [arc for arc in route if meets[arc]]
        kind = {
            (True, True): route_parts.INTERNAL,
            (True, False): route_parts.OUTBOUND,
            (False, True): route_parts.INBOUND,
            (False, False): route_parts.THROUGH if within else route_parts.OUTSIDE,
        }[bool(inside[tail[route[0]]]), bool(inside[head[route[-1]]])]
        assert use.kind[at] == kind
        assert gates.get(at) == ((within[0], within[-1]) if kind == route_parts.THROUGH else None)
