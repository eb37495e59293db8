"""Find where a vehicle stopped between two reads, so that one run of reads is two trips.

The yardstick is what other vehicles took there at about that time. But between the end of a trip
and the start of its return, all of them stopped. So where no expected route leads from the one
sensor to the other, the yardstick is at most what the roads between them should take then.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...common.arrays import Array, high_part, low_part, pack_keys, quantiles
from ...common.progress import Progress
from ...network.model import Network
from .expected import Expected
from .trips import Trips

LEAST_STOP = 300.0  # seconds
SLOWER = 2.5  # times the yardstick
PEERS, ENOUGH = 21, 5  # the vehicles nearest in time that are looked at, and the fewest that serve
SKIPPED = 3  # sensors that a route may have between the two
ROAD_MARGIN = 1.5
CONGESTION_SECONDS = 900
FREE = 0.3  # the quantile of a pair's times that congestion is measured against
COMMONEST = 300  # pairs of sensors that show how fast the roads are


def _on_routes(expected: Expected, pairs: Array) -> Array:
    values, owners, found = (
        expected.routes.values,
        expected.routes.owners,
        np.zeros(len(pairs), bool),
    )
    for ahead in range(1, SKIPPED + 2):
        same = owners[ahead:] == owners[:-ahead]
        found |= np.isin(pairs, pack_keys(values[:-ahead][same], values[ahead:][same]))
    return found


def _distances(
    network: Network, cost: Array, sites: Array, pairs: Array, progress: Progress
) -> Array:
    """Return the least cost from after the first sensor of each pair to after the second."""
    from scipy.sparse.csgraph import dijkstra  # slow to import

    arcs = np.flatnonzero(network.open)
    arcs = arcs[cost[arcs].argsort()]
    arcs = arcs[np.unique(pack_keys(network.tail[arcs], network.head[arcs]), return_index=True)[1]]
    cells = network.tail[arcs], network.head[arcs]
    roads = sparse.csr_matrix((cost[arcs] + 1e-9, cells), (len(network.nodes.ids),) * 2)
    first, second, found = sites[high_part(pairs)], sites[low_part(pairs)], np.zeros(len(pairs))
    sources = np.unique(first).tolist()
    for source in progress.through(sources, len(sources), 1):
        own = first == source
        reached = dijkstra(roads, True, int(network.head[source]))
        found[own] = reached[network.tail[second[own]]] + cost[second[own]]
    return found


def _by_road(
    network: Network,
    cost: Array,
    sites: Array,
    pairs: Array,
    usual: Array,
    common: Array,
    progress: Progress,
) -> Array:
    """Return the seconds that each pair's roads should take, at the pace of the `common` pairs.

    Links' costs may be far from their times, so their number is tried too, and the slower counts.
    """
    seconds = np.zeros(len(pairs))
    for own in (cost, np.ones(len(cost))):
        distance = _distances(network, own, sites, pairs, progress)
        known = common[np.isfinite(distance[common]) & (distance[common] > 1e-6)]
        pace = np.median(usual[known] / distance[known]) if len(known) else np.nan
        seconds = np.maximum(seconds, pace * np.where(np.isfinite(distance), distance, np.nan))
    return seconds


def _congestion(time: Array, took: Array, usual: Array) -> Array:
    """Return for each move how much slower than `usual` the median move was at that time."""
    bins, which = np.unique(time // CONGESTION_SECONDS, return_inverse=True)
    known = usual > 0
    return np.fmax(quantiles(which[known], took[known] / usual[known], len(bins), [0.5])[0], 1)[
        which
    ]


def _peers(took: Array, pair: Array, slow: Array) -> Array:
    """Return the median of the moves around each `slow` one, in the order of pair and time."""
    size, first = np.bincount(pair)[pair[slow]], pair.searchsorted(pair[slow])
    count = np.minimum(size, PEERS)
    start = np.clip(slow - PEERS // 2, first, first + size - count)
    peers = took[np.minimum(start[:, None] + np.arange(PEERS), len(took) - 1)]
    peers[np.arange(PEERS) >= count[:, None]] = np.inf
    peers.sort()
    return np.where(count >= ENOUGH, peers[np.arange(len(slow)), (count - 1) // 2], np.nan)


def find_stops(
    trips: Trips, expected: Expected, network: Network, cost: Array, progress: Progress
) -> Array:
    """Return the reads that follow a stop."""
    steps, sensor = trips.steps, expected.of_site[trips.sites.values]
    took = trips.time[steps + 1] - trips.time[steps]
    if not (took > LEAST_STOP).any():
        return steps[:0]
    pairs, pair = np.unique(pack_keys(sensor[steps], sensor[steps + 1]), return_inverse=True)
    order = np.lexsort((trips.time[steps], pair))
    steps, took, pair = steps[order], took[order], pair[order]
    size, slow = np.bincount(pair), np.flatnonzero(took > LEAST_STOP)

    driven = _on_routes(expected, pairs)
    common = np.flatnonzero(driven & (size >= ENOUGH))
    usual = np.zeros(len(pairs))
    usual[common] = quantiles(pair, took, len(pairs), [FREE])[0, common]
    jam = _congestion(trips.time[steps], took, usual[pair])
    yardstick = _peers(took / jam, pair, slow)

    common = common[np.argsort(-size[common])[:COMMONEST]]
    doubtful = ~driven[pair[slow]] | np.isnan(yardstick)
    if len(common) and doubtful.any():
        by_road = np.full(len(pairs), SKIPPED * usual[common].max())
        if network.ends is not None:
            asked = np.union1d(pair[slow[doubtful]], common)
            own = pairs[asked], usual[asked], asked.searchsorted(common)
            by_road[asked] = _by_road(network, cost, expected.sites, *own, progress)
        yardstick[doubtful] = np.fmin(yardstick, ROAD_MARGIN * by_road[pair[slow]])[doubtful]
    yardstick *= jam[slow]
    return steps[slow[took[slow] > np.maximum(SLOWER * yardstick, yardstick + LEAST_STOP)]] + 1
