"""Check which nodes of a network can reach each other.

The main network is the largest strongly connected component of the open arcs: the largest set of
nodes that can all reach each other. It is used to attach zones to suitable nodes, and to warn when
the directions of the links seem to be wrong.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...common.arrays import Ints, Mask, adjacency
from ...common.language import tr
from ...common.progress import Progress
from ..model import Network
from ..vendors import osm

MIN_NODES_TO_WARN = 5  # in a smaller network, it is plausible that all links run one way


def _graph(network: Network, arcs: Ints, cost: Any = 1.0) -> Any:
    return adjacency(network.tail[arcs], network.head[arcs], len(network.nodes.ids), cost)


def _largest_component(network: Network, connection: str) -> Mask:
    """Mark the nodes of the largest component. `connection` is "weak" or "strong"."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    component = connected_components(
        _graph(network, np.flatnonzero(network.open)), True, connection
    )[1]
    return component == np.bincount(component).argmax()


def _reachable_despite_bans(network: Network) -> Mask:
    """Mark the nodes that traffic of the main network can reach and leave without a banned turn.

    The search runs on a graph whose vertices are the arcs, and whose edges are the allowed turns.
    """
    from scipy.sparse.csgraph import breadth_first_order, connected_components  # slow to import

    arcs = np.flatnonzero(network.open)
    size = len(network.nodes.ids)
    position, onward = network.allowed_turns(arcs, arcs)
    turns = adjacency(arcs[position], onward, network.n_arcs, 1.0)
    component = connected_components(turns, True, "strong")[1]
    main_arc = int(arcs[component[arcs] == np.bincount(component[arcs]).argmax()][0])
    arrivals, departures = (
        np.bincount(ends[breadth_first_order(graph, main_arc, True, False)], minlength=size) > 0
        for graph, ends in ((turns, network.head), (turns.T.tocsr(), network.tail))
    )
    return arrivals & departures


def well_connected(network: Network) -> Mask:
    """Mark the nodes of the main network, if it has over half of the nodes on open roads.

    Otherwise mark all nodes on open roads.
    """
    main = _largest_component(network, "strong")
    if len(network.bans):
        main &= _reachable_despite_bans(network)
    return main if 2 * main.sum() > network.on_road.sum() else network.on_road


def dead_ends(network: Network) -> tuple[Mask, Mask]:
    """Return two masks of nodes with only one neighbour.

    From those in the first, traffic can reach the main network. Those in the second can be reached
    from the main network.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to import

    roads = _graph(network, np.flatnonzero(network.open))
    main = _largest_component(network, "strong")
    dead_end = np.diff((roads + roads.T).tocsr().indptr) == 1
    entries, exits = (
        dead_end & np.isfinite(dijkstra(graph, True, np.flatnonzero(main), min_only=True))
        for graph in (roads.T.tocsr(), roads)
    )
    return entries, exits


def warn_if_disconnected(network: Network, progress: Progress, trips_lost: bool = False) -> None:
    """Warn if at most half of the connected nodes can all reach each other.

    A very small network gets the warning only if `trips_lost` says that some trips have no path.
    """
    if network.ends is None:
        return
    joined, mutual = (int(_largest_component(network, kind).sum()) for kind in ("weak", "strong"))
    if 2 * mutual <= joined and (trips_lost or joined >= MIN_NODES_TO_WARN):
        text = tr(
            "{}: the network falls apart with the link directions that were used. Of {:,} "
            "connected nodes, only {:,} can all reach each other. Check the direction column, or "
            "set the option 'Links with no direction field' (--link-direction).",
            network.table.source,
            joined,
            mutual,
        )
        progress.warn(text)


def open_access_links(network: Network, nodes: Ints) -> list[int]:
    """Open the closed links, such as footways, that lead from `nodes` to the nearest road.

    Return the nodes for which a link was opened. This applies only to networks with OpenStreetMap
    road classes. The links opened for a node lead to a single node of the main network, so they
    give other traffic no short cut.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to import

    if not network.access_level.any() or not osm.classes(network.table):
        return []
    main = well_connected(network)
    arcs = np.arange(0, network.n_arcs, 2)
    length = np.nan_to_num(network.lengths(), nan=1.0) + 1e-9 if network.has_geometry else 1.0
    # Closed links cost their length. Roads cost just above 0, since 0 would mean "no edge".
    cost = np.where(network.access_level > 0, length, 1e-9)
    link_of: dict[frozenset[int], int] = {}
    for link in cost.argsort(kind="stable").tolist():
        link_of.setdefault(frozenset(network.tail[2 * link : 2 * link + 2].tolist()), link)
    arcs = arcs[list(link_of.values())]
    roads = _graph(network, arcs, cost[arcs >> 1])
    predecessor = dijkstra(roads, False, np.flatnonzero(main), True, min_only=True)[1].tolist()
    connected = {}
    for start in nodes[~main[nodes]].tolist():
        node = start
        while predecessor[node] >= 0:
            link = link_of[frozenset((node, predecessor[node]))]
            node = predecessor[node]
            if network.access_level[link]:
                network.open[2 * link : 2 * link + 2] = connected[start] = True
    return list(connected)
