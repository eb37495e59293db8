"""The network as a simple directed graph for scipy, with a source and a sink for each zone."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..common.arrays import Array, pack_keys
from ..network.model import Network


def blocked_nodes(network: Network, at_zones: Array, through_zones: str) -> Array:
    """A zone's node also counts as a centroid if all its links are marked as connectors."""
    blocked, on_road = network.nodes.centroid.copy(), np.zeros(len(network.nodes.ids), bool)
    if through_zones == "auto":
        on_road[network.tail[~network.connector.repeat(2)]] = True
    blocked[at_zones] |= ~on_road[at_zones]
    return blocked & (through_zones != "allow")


class Graph:
    """Vertices are the nodes, then their copies, the zones' sources and sinks, and waypoints.

    Arcs into a blocked node end at its copy, which leads on to sinks only. An arc parallel to an
    earlier one passes a waypoint of its own, so two vertices name one edge.
    """

    def __init__(
        self, network: Network, cost: Array, zones: Sequence[list[int]], blocked: Array
    ) -> None:
        count = len(blocked)
        self._first_source, self._zones = 2 * count, len(zones)
        arcs = np.flatnonzero(network.open & (network.tail != network.head))
        arcs = arcs[cost[arcs].argsort(kind="stable")]
        tail, head = network.tail[arcs].astype(np.int64), network.head[arcs].astype(np.int64)
        head += count * blocked[head]
        parallel = np.ones(len(arcs), bool)
        parallel[np.unique(pack_keys(tail, head), return_index=True)[1]] = False
        waypoints = 2 * count + 2 * len(zones) + np.arange(parallel.sum())
        onward = head[parallel]
        head[parallel] = waypoints

        zone = np.repeat(np.arange(len(zones)), [len(nodes) for nodes in zones])
        node = np.concatenate(zones)
        tails = np.concatenate((tail, waypoints, self.source(zone), node + count * blocked[node]))
        heads = np.concatenate((head, onward, node, self.sink(zone)))
        self.size = 2 * count + 2 * len(zones) + len(waypoints)
        # Sparse matrices treat a cost of zero as no edge.
        self.free = 1e-9 * (float(cost[arcs].mean()) or 1.0) if len(arcs) else 1.0
        self.tail, self.head = tails, heads
        self.cost = np.maximum(np.append(cost[arcs], np.zeros(len(tails) - len(arcs))), self.free)
        self.matrix = sparse.csr_matrix((self.cost, (tails, heads)), (self.size,) * 2)
        self.edge_arc = np.append(arcs, np.full(len(tails) - len(arcs), -1))
        self._blocked = blocked
        self._arc = dict(zip(zip(tail.tolist(), head.tolist()), arcs.tolist()))
        self.arc_cost: list[float] = np.maximum(np.nan_to_num(cost), self.free).tolist()

    def arrival(self, node: Array) -> Array:
        """Return the vertex at which a route to a node ends."""
        return node + len(self._blocked) * self._blocked[node]

    def source(self, zone: Array) -> Array:
        return self._first_source + zone

    def sink(self, zone: Array) -> Array:
        return self._first_source + self._zones + zone

    def arcs(self, vertices: Sequence[int]) -> list[int]:
        found = map(self._arc.get, zip(vertices, vertices[1:]))
        return [arc for arc in found if arc is not None]
