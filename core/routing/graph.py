"""Turn the road network into a directed graph that scipy's shortest-path routines can search.

Those routines know no turn bans, no parallel edges, and no nodes that traffic may not pass through.
`Graph` expresses all three with extra vertices, and adds a source and a sink for each zone. Nodes
and arcs (directions of links) belong to the network; vertices and edges belong to the graph.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..common.arrays import (
    Floats,
    Ints,
    Mask,
    cell_matrix,
    high_part,
    low_part,
    pack_keys,
)
from ..network.model import Network, ZoneConnectors
from .turn_costs import JUNCTION_DELAY, turn_costs


def blocked_nodes(network: Network, zone_nodes: Ints, through_zones: str) -> Mask:
    """Mark the nodes that no path may pass through, by the option `through_zones`.

    "allow" blocks none. "block" blocks the centroids and all `zone_nodes`. "auto" blocks the
    centroids, and the zone nodes whose links are all centroid connectors.
    """
    blocked = network.nodes.centroid.copy()
    on_road = np.zeros(len(network.nodes.ids), bool)
    if through_zones == "auto":
        on_road[network.tail[~network.connector.repeat(2)]] = True
    blocked[zone_nodes] |= ~on_road[zone_nodes]
    return blocked & (through_zones != "allow")


def _pairs(pairs: Iterable[tuple[int, int]]) -> Ints:
    """Return the distinct pairs in their order, as two rows."""
    return np.array(list(dict.fromkeys(pairs)), np.int64).reshape(-1, 2).T


def _arcs_with_bans(network: Network, blocked: Mask, starts_on_arcs: bool) -> Ints:
    """Return the arcs from which a ban must be modelled.

    Bans at blocked nodes do not matter. If only U-turns are banned and no trip starts on an arc, no
    ban matters, because no shortest path would then make a U-turn.
    """
    before, after = high_part(network.bans), low_part(network.bans)
    matters = ~blocked[network.head[before]]
    only_u_turns = (network.tail[before] == network.head[after])[matters].all()
    if only_u_turns and not starts_on_arcs and not network.long_bans:
        matters[:] = False
    starts = np.array([arcs[0] for arcs in network.long_bans], np.int64)
    return np.union1d(before[matters], starts).astype(np.int64)


class _Approaches:
    """The arrival vertices of a graph: one for each way to arrive that limits what may follow.

    Such an approach is a single arc, or the first arcs of a longer ban. As in the Aho-Corasick
    search for words, a route arrives at the vertex of the longest approach with which it ends.
    `arc` holds the last arc of each approach, and the single arcs come first.
    """

    def __init__(self, network: Network, single_arcs: Ints, first_vertex: int) -> None:
        self._network = network
        self._banned = set(network.long_bans)
        longer = sorted({ban[:n] for ban in self._banned for n in range(2, len(ban))})
        self._approaches = [(arc,) for arc in single_arcs.tolist()] + longer
        self._vertex_of = {arcs: first_vertex + n for n, arcs in enumerate(self._approaches)}
        self.arc = np.array([arcs[-1] for arcs in self._approaches], np.int64)
        self.vertex = first_vertex + np.arange(len(self.arc))
        self._in_long_ban = np.isin(self.arc, [arc for ban in self._banned for arc in ban])

    def edges(self, arcs: Ints, blocked: Mask, ends_at: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the tail, the head and the arc of each edge that leaves an arrival vertex.

        `ends_at` holds the vertex at which each arc ends, unless it continues a longer approach.
        """
        passable = np.flatnonzero(~blocked[self._network.head[self.arc]])
        position, onward = self._network.allowed_turns(self.arc[passable], arcs)
        approach = passable[position]
        head = ends_at[onward]
        kept = np.ones(len(onward), bool)
        for edge in np.flatnonzero(self._in_long_ban[approach]).tolist():
            route = (*self._approaches[approach[edge]], int(onward[edge]))
            endings = [route[start:] for start in range(len(route))]
            kept[edge] = self._banned.isdisjoint(endings)
            head[edge] = next(
                (self._vertex_of[e] for e in endings if e in self._vertex_of), head[edge]
            )
        return self.vertex[approach[kept]], head[kept], onward[kept]


class Graph:
    """A directed graph with at most one edge from any vertex to another.

    The vertices are numbered in this order: the nodes, a copy of each node, the zones' sources, the
    zones' sinks, the arrival vertices, and the waypoints.

    An arc into a blocked node ends at the node's copy. A copy leads only to sinks, so no path can
    pass through it.

    An arc with a banned turn, or on which trips end, ends at an arrival vertex that belongs to this
    arc alone. From there, edges lead along the arcs that may follow, and to the node's copy. A ban
    of three or more arcs needs further arrival vertices, which `_Approaches` explains.

    With `costs_turns`, every arc has an arrival vertex, and the edges from it also carry the cost
    of their turn. `junction_delay` is then what a driver is taken to add for each further junction.

    An edge that is parallel to an earlier one passes through a waypoint, so that a pair of vertices
    identifies an edge.

    For each edge, `tail` and `head` are its vertices, `cost` is its cost, and `edge_arc` is its
    arc, or -1 if it has none. `matrix` holds the same costs as a sparse matrix.
    """

    def __init__(
        self,
        network: Network,
        cost: Floats,
        zones: Sequence[ZoneConnectors],
        blocked: Mask,
        costs_turns: bool = False,
    ) -> None:
        n_nodes = len(blocked)
        self._first_source = 2 * n_nodes
        self._zones = len(zones)
        arcs = np.flatnonzero(network.open & (network.tail != network.head))
        arcs = arcs[cost[arcs].argsort(kind="stable")]
        # Sparse matrices treat a cost of zero as no edge, so every edge costs at least this.
        self.min_cost = 1e-9 * (float(cost[arcs].mean()) or 1.0) if len(arcs) else 1.0
        self.arc_cost = np.maximum(np.nan_to_num(cost), self.min_cost)

        usable = set(arcs.tolist())
        first, last = (
            _pairs(
                (zone, arc)
                for zone, connectors in enumerate(zones)
                for arc in connectors[side]
                if arc in usable
            )
            for side in (2, 3)  # the fields `first` and `last` of `ZoneConnectors`
        )
        with_arrival = np.union1d(_arcs_with_bans(network, blocked, len(first[0]) > 0), last[1])
        if costs_turns:
            with_arrival = np.union1d(with_arrival, arcs)
        self.has_turns = len(with_arrival) > 0
        first_arrival = 2 * n_nodes + 2 * len(zones)
        approaches = _Approaches(network, with_arrival, first_arrival)
        self.size = first_arrival + len(approaches.arc)
        ends_at = network.head.astype(np.int64) + n_nodes * blocked[network.head]
        ends_at[with_arrival] = approaches.vertex[: len(with_arrival)]
        self._copied = blocked.copy()
        self._copied[network.head[approaches.arc]] = True
        turn_tail, turn_head, onward = approaches.edges(arcs, blocked, ends_at)
        edge_arcs = np.concatenate((arcs, onward, first[1]))
        tail = np.concatenate((network.tail[arcs], turn_tail, self.source(first[0])))
        head = np.concatenate((ends_at[arcs], turn_head, ends_at[first[1]]))
        longer = range(len(with_arrival), len(approaches.arc))
        last_of_longer = _pairs(
            (zone, approaches.vertex[n])
            for n in longer
            for zone in last[0][last[1] == approaches.arc[n]].tolist()
        )

        parallel = np.ones(len(edge_arcs), bool)
        parallel[np.unique(pack_keys(tail, head), return_index=True)[1]] = False
        waypoints = self.size + np.arange(parallel.sum())
        after_waypoint = head[parallel]
        head[parallel] = waypoints
        self.size += len(waypoints)

        starts, stops = (
            _pairs(
                (zone, node) for zone, connectors in enumerate(zones) for node in connectors[side]
            )
            for side in (0, 1)  # the fields `starts` and `stops`
        )
        open_copied = np.flatnonzero(self._copied & ~blocked)
        # Each group of edges is given as its tails, its heads and its costs.
        edges = (
            (tail, head, cost[edge_arcs]),
            (waypoints, after_waypoint, 0),
            (
                self.source(starts[0]),
                starts[1],
                [time for connectors in zones for time in connectors.starts.values()],
            ),
            (
                self.arrival(stops[1]),
                self.sink(stops[0]),
                [time for connectors in zones for time in connectors.stops.values()],
            ),
            (ends_at[last[1]], self.sink(last[0]), 0),
            (last_of_longer[1], self.sink(last_of_longer[0]), 0),
            (approaches.vertex, network.head[approaches.arc] + n_nodes, 0),
            (open_copied, open_copied + n_nodes, 0),
        )
        self.tail, self.head = (np.concatenate([group[end] for group in edges]) for end in (0, 1))
        costs = np.concatenate([np.broadcast_to(group[2], len(group[0])) for group in edges])
        self.junction_delay = 0.0
        if costs_turns and len(arcs):
            self.junction_delay = JUNCTION_DELAY * float(self.arc_cost[arcs].mean())
            before = approaches.arc[turn_tail - first_arrival]
            turning = slice(len(arcs), len(arcs) + len(onward))
            costs[turning] += turn_costs(network, cost, before, onward)
        self.cost = np.maximum(costs, self.min_cost)
        self.matrix = cell_matrix(self.cost, (self.tail, self.head), (self.size, self.size))
        self.edge_arc = np.append(edge_arcs, np.full(len(self.tail) - len(edge_arcs), -1))

    def arrival(self, node: Ints) -> Ints:
        """Return the vertex at which a route to a node ends."""
        return node + len(self._copied) * self._copied[node]

    def source(self, zone: Ints) -> Ints:
        return self._first_source + zone

    def sink(self, zone: Ints) -> Ints:
        return self._first_source + self._zones + zone
