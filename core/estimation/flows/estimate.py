"""The result of an estimate: the flows of paths, OD pairs and links.

Both methods, `mixture` and `listed`, return an `Estimate`. Each flow has a standard error and a
basis: it was `observed` in the reads, `split` from a group's total by the model, or taken from the
`prior`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Floats, Ints, Ragged, sum_by
from ...network.model import Network
from ...tables.ids import Ids, distinct_ids
from ..answers.route_errors import RouteErrors
from ..answers.route_flows import RouteFlows
from ..sensors.health import SensorHealth
from ..trips.model import Trips

BASES = ("observed", "split", "prior")
OBSERVED, SPLIT, PRIOR = range(3)


class FlowColumns(NamedTuple):
    """Some flows, each with its standard error and its basis.

    NaN stands for no value. For example, a plain count has no standard errors.
    """

    estimate: Floats
    error: Floats
    basis: Ints


class UnmatchedSequence(NamedTuple):
    """A sequence of reads that fits no listed path, and the number of its trips."""

    sites: tuple[int, ...]
    trips: int


def prior_shares(prior: Floats, group: Ints) -> Floats:
    """Split each group by the prior, or evenly where that is zero throughout."""
    total = sum_by(group, prior)[group]
    return np.where(total > 0, prior / np.maximum(total, 1e-300), 1 / np.bincount(group)[group])


def net_starts(network: Network, routes: Ragged, flow: Array) -> Array:
    """Return for each node the trips that start there, less those that end there.

    A route whose links do not connect ends before each gap, and starts again after it.
    """
    arcs = routes.values
    size = max(len(network.nodes.ids), 1)
    gap = network.head[arcs[:-1]] != network.tail[arcs[1:]]
    bounds = np.union1d(routes.bounds, np.flatnonzero(gap) + 1)
    piece_flow = np.nan_to_num(flow)[routes.bounds.searchsorted(bounds[:-1], "right") - 1]
    starts = sum_by(network.tail[arcs[bounds[:-1]]], piece_flow, size)
    return starts - sum_by(network.head[arcs[bounds[1:] - 1]], piece_flow, size)


class UnlistedRoute(NamedTuple):
    """An unlisted route."""

    origin: str
    dest: str
    flow: float
    arcs: tuple[int, ...]


@dataclass
class Estimate:
    """The estimated flows, with the trips and the sensors' health that they rest on.

    `pairs` starts with the listed OD pairs. `places` holds the middle of each zone's nodes.
    """

    paths: FlowColumns
    pairs: list[tuple[str, str]]
    by_pair: FlowColumns
    arcs: FlowColumns
    unmatched_sequences: list[
        UnmatchedSequence
    ]  # the sequences that fit no listed path, commonest first
    trips: Trips
    health: SensorHealth
    by_period: dict[int, Floats]  # each pair's flow, up to a factor of its own
    zones: Ints  # per pair: its origin and its destination, as `Expected` numbers them
    starts: Floats  # per node: the trips that start there, less those that end there
    places: dict[str, Floats] = field(default_factory=dict)
    found: list[UnlistedRoute] = field(default_factory=list)
    unlisted_share: float | None = None
    misreads: float = 0.0
    lost_trips: int = 0  # that were read on roads that lead to no zone
    routes: RouteFlows | None = None  # as they were fitted; a brief estimate has none
    new_zones: tuple[str, ...] = ()  # they have no trips in the prior, but the reads show some
    route_errors: RouteErrors | None = None  # only the mixture has them
    prior: Floats | None = None  # per pair; if it is None, the sum of the pair's listed paths

    @cached_property
    def ends(self) -> tuple[Ids, Ints]:
        """The ids of the pairs' zones, and each pair's origin and destination among them."""
        example = np.full(self.zones.max() + 1, -1, np.int64)
        example[self.zones.ravel()] = np.arange(self.zones.size)
        used = np.flatnonzero(example >= 0)
        names = [self.pairs[at // 2][at % 2] for at in example[used].tolist()]
        ids = distinct_ids(names)
        place = np.zeros(len(example), np.int32)
        place[used] = [ids.exact[name] for name in names]
        return ids, place[self.zones]
