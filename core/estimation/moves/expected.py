"""What is known of a layout before any read: its sensors, the routes past them, and the roads.

The expected routes are the listed paths and, where there is a route prior, its sampled routes.
Building trips and judging sensors both compare the reads with these.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import (
    NOTHING,
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    adjacency,
    offsets,
    pack_keys,
    ratio,
    sum_by,
)
from ...common.progress import Progress
from ...network.model import Network
from ...routing.contraction import Contraction
from ...routing.sampling import Sample
from .sensor_pairs import SensorPairs

BLOCK_CELLS = 1_000_000  # sensors times nodes, for one search


class RoadGraph(NamedTuple):
    """The network with the cost of each arc, for finding shortest roads."""

    network: Network
    cost: Floats  # per arc
    blocked: Mask  # per node: it is a zone's centroid, which no trip passes through

    def matrix(self, weight: Floats) -> Any:
        """Return the graph of the nodes, without the arcs whose weight is infinite."""
        network = self.network
        arcs = np.flatnonzero(network.open & np.isfinite(weight))
        arcs = arcs[weight[arcs].argsort()]  # of parallel links, the cheapest stays
        arcs = arcs[np.unique(pack_keys(network.tail[arcs], network.head[arcs]), True)[1]]
        ends = network.tail[arcs], network.head[arcs]
        return adjacency(*ends, len(self.blocked), weight[arcs] + 1e-9)


class ExpectedRoutes:
    """The expected routes as the sensors of one layout would see them.

    Sensors are numbered from 0. `routes` holds the sensors that each route passes. Each route also
    has its `origin`, its `dest` and its `share` of the trips. The routes run on the `roads`.
    `if_filled` is the factor for each share, if the zones that the prior leaves empty have traffic.
    """

    if_filled: Floats | float = 1.0

    def __init__(
        self, site_of: Ints, sites: Ints, routes: Sample, share: Floats, roads: RoadGraph
    ) -> None:
        self.sites = sites
        self.share = share
        self.arcs, self.origin, self.dest = routes
        self.roads = roads
        self.cost = roads.cost
        self.link_cost = roads.cost[sites]
        self.of_site = np.full(len(site_of), -1, np.int32)
        self.of_site[sites] = np.arange(len(sites))
        self.of_arc = np.append(self.of_site, np.int32(-1))[site_of]
        passed = self.of_arc[self.arcs.values]
        self.routes = Ragged(self.arcs.bounds, passed).where(passed >= 0)

    def __len__(self) -> int:
        return len(self.sites)

    @cached_property
    def pairs(self) -> SensorPairs:
        return SensorPairs(self.arcs, self.share, self.of_arc, self.cost)

    @cached_property
    def first_reads(self) -> Floats:
        """The share of the trips that pass each sensor first."""
        seen = np.flatnonzero(self.routes.lengths)
        return sum_by(self.routes.values[self.routes.bounds[seen]], self.share[seen], len(self))

    @cached_property
    def end_zones(self) -> list[Any]:
        """Two matrices of sensors by zones, whose rows add up to 1 or to 0.

        They hold the origins of the trips that pass a sensor first, and the destinations of those
        that pass it last.
        """
        routes = self.routes
        seen = np.flatnonzero(self.routes.lengths)
        shape = (len(self), max(self.origin.max(), self.dest.max()) + 1)
        share = self.share[seen]
        found = []
        for place, zone in ((routes.bounds[:-1], self.origin), (routes.bounds[1:] - 1, self.dest)):
            sensor = routes.values[place[seen]]
            chance = ratio(share, sum_by(sensor, share)[sensor])
            found.append(sparse.coo_matrix((chance, (sensor, zone[seen])), shape).tocsr())
        return found

    def numbered(self, sites: Ragged) -> Ragged:
        """Turn sequences of sites into sequences of sensor numbers."""
        return Ragged(sites.bounds, self.of_site[sites.values])

    def traffic(self, weight: Floats | float = 1.0) -> Floats:
        """Return each sensor's share of the trips, each route's weighed as given."""
        terms = (self.share * weight).repeat(self.routes.lengths)
        return sum_by(self.routes.values, terms, len(self))

    def only(self, working: Mask) -> ExpectedRoutes:
        """Return the routes as they are seen if only the marked sensors work."""
        if working.all():
            return self
        site_of = np.where((self.of_arc >= 0) & working[self.of_arc], self.sites[self.of_arc], -1)
        routes = Sample(self.arcs, self.origin, self.dest)
        return ExpectedRoutes(site_of, self.sites, routes, self.share, self.roads)

    @cached_property
    def watched(self) -> Ragged:
        """The arcs of each sensor."""
        arcs = np.flatnonzero(self.of_arc >= 0)
        arcs = arcs[self.of_arc[arcs].argsort(kind="stable")]
        return Ragged(offsets(np.bincount(self.of_arc[arcs], minlength=len(self))), arcs)

    @cached_property
    def watches_several(self) -> Mask:
        """Mark the sensors that watch more than one open arc, such as both ways of a road."""
        return self.watched.sums(self.roads.network.open[self.watched.values]) > 1

    def at_sensors(self, values: Floats) -> Floats:
        """Add up a value of each arc for each sensor. NaN counts as 0."""
        return sum_by(self.watched.owners, np.nan_to_num(values)[self.watched.values], len(self))

    def unread_share(self, rate: Floats) -> float:
        """Return the share of the trips that no sensor reads, at these detection rates."""
        missed = np.log(np.maximum(1 - rate, NOTHING))[self.routes.values]
        return float(self.share @ np.exp(sum_by(self.routes.owners, missed, len(self.share))))

    def least_costs(
        self, leaving: Floats, between: Floats, entering: Floats, progress: Progress
    ) -> Floats:
        """Return the least cost from each sensor to each, or NaN if the links have no nodes.

        Each arc has three costs: as the first sensor's link, on the way, and as the second's.
        """
        network, blocked = self.roads.network, self.roads.blocked
        if network.ends is None:
            return np.full((len(self),) * 2, np.nan, np.float32)
        graph = self.roads.matrix(np.where(blocked[network.tail], np.inf, between))
        watched = self.watched.values[network.open[self.watched.values]]
        sensors, firsts = np.unique(self.of_arc[watched], return_index=True)
        last = np.where(blocked[network.tail], np.inf, entering)[watched]
        least: Array = np.full((len(self),) * 2, np.inf, np.float32)
        size = BLOCK_CELLS // len(blocked) + 1
        if not len(watched):
            return least
        # Each watched arc becomes a further vertex, from which an edge leads to the arc's head.
        roots = len(blocked) + np.arange(len(watched))
        edges = graph.tocoo()
        ends = np.append(edges.row, roots), np.append(edges.col, network.head[watched])
        costs = Contraction(
            adjacency(*ends, roots[-1] + 1, np.append(edges.data, leaving[watched] + 1e-9))
        )
        for at in progress.through(range(0, len(watched), size), len(watched) // size + 1, 1):
            block = watched[at : at + size]
            found = costs.least_costs(roots[at : at + size])[network.tail[watched]]
            found += last[:, None]
            if len(firsts) < len(watched):
                found = np.minimum.reduceat(found, firsts)
            for sensor, row in zip(self.of_arc[block].tolist(), found.T):
                least[sensor, sensors] = np.minimum(least[sensor, sensors], row)
        return least
