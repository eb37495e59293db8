"""Find the paths of many OD pairs and their shares of the trips, in batches and on several cores.

The destinations are divided into blocks. One worker keeps the trees of a block, and goes through
the origins, a batch at a time. The paths of a pair depend neither on its batch nor on its worker.
"""

from __future__ import annotations

import gc
from contextlib import closing
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import (
    Array,
    Floats,
    Ints,
    Ragged,
    offsets,
    pack_keys,
    places_in,
    run_bounds,
    spans,
    sum_by,
)
from ..common.cores import WorkerSettings, core_count
from ..common.limits import limit, require_within
from ..common.progress import Progress, Stage
from ..network.model import Network, ZoneConnectors
from ..workers.pool import in_processes
from .graph import Graph
from .logit import logit_shares
from .plateaus import alternatives
from .settings import RoutingSettings
from .shortest import k_shortest
from .trees import Forest, PairTrees, SearchGraph, tree_search

# The limits on trees times vertices, for a block and for a batch. A cell takes 12 bytes.
BLOCK_CELLS, BATCH_CELLS = 36_000_000, 1_200_000
BATCH_PATHS = {"fast": 12_000, "exact": 1_000}  # a batch takes about a second or less
# Each process repeats the origins' trees, so more than this many would gain little.
MOST_PROCESSES = 8
# Rough seconds for a pair and for a vertex of a tree, and the work that is worth a process.
PAIR_SECONDS = {"fast": 7e-5, "exact": 2e-3}
VERTEX_SECONDS = 2e-7
PROCESS_SECONDS = 2.0
CONTRACTION_SECONDS = 2.0  # the graph is contracted if its trees would take longer than this
TRIAL_PAIRS = (32, 128, 512)  # the sizes of the samples that predict the size of the result


class PathShares(NamedTuple):
    """For each path: its pair, its arcs, and its share of the pair's trips."""

    pair: Ints
    arcs: Ragged
    share: Floats


class BatchRouter:
    """Finds the paths of one batch after another. It is a handler for `in_processes`."""

    progress = Progress()

    def prepare(self, graph: dict[str, Any], connectors: list[Any], rules: dict[str, Any]) -> None:
        self._graph = SearchGraph(**graph)
        self._connectors = connectors
        self._min_cost = rules["min_cost"]
        self._settings = RoutingSettings(**rules["settings"])
        self._from_sources = tree_search(self._graph.matrix, rules["contracted"])
        self._to_sinks = tree_search(self._graph.matrix.T.tocsr(), rules["contracted"])
        self._block: tuple[Array, Forest] | None = None

    def run(self, source: Ints, sink: Ints, block: Ints) -> PathShares:
        """Return the paths between some sources and sinks, by pair and then by cost.

        `block` holds the sinks of the whole block, in order.
        """
        graph = self._graph
        settings = self._settings
        if self._block is None or not np.array_equal(self._block[0], block):
            self._block = None  # frees the memory of the last block first
            self._block = block, Forest.grown(self._to_sinks, block, graph.size, self.progress)
        roots, origin = np.unique(source, return_inverse=True)
        outward = Forest.grown(self._from_sources, roots, graph.size, self.progress)
        # The two small terms allow for rounding, and for edges that only cost `min_cost`.
        max_cost = outward.cost[origin, sink] * settings.detour * (1 + 1e-7) + 100 * self._min_cost
        reached = np.flatnonzero(np.isfinite(outward.cost[origin, sink]))
        if not len(reached):
            return PathShares(reached, Ragged.of([]), np.zeros(0))
        columns: list[Array] = [origin, block.searchsorted(sink), source, sink, max_cost]
        pairs = PairTrees(outward, self._block[1], *(column[reached] for column in columns))
        if settings.path_method == "exact":
            pair, arcs = k_shortest(graph, pairs, settings.per_od, self.progress)
            if not gc.isenabled():  # as in a worker, where the graphs of networkx would pile up
                gc.collect()
        else:
            pair, arcs = alternatives(
                graph, pairs, settings.per_od, settings.max_overlap, self.progress
            )
        totals = sum_by(arcs.owners, graph.arc_cost.take(arcs.values))
        ends = zip((pairs.source, pairs.sink), graph.end_nodes(arcs), self._connectors)
        for zone_vertex, node, (keys, times) in ends:
            totals += np.append(times, 0)[places_in(keys, pack_keys(zone_vertex[pair], node))]
        order = np.lexsort((totals, pair))
        pair = pair[order]
        arcs = arcs.take(order)
        share = logit_shares(pair, arcs, graph.arc_cost, totals[order], settings.logit_scale)
        return PathShares(reached[pair], arcs, share)


def find_routes(
    network: Network,
    graph: Graph,
    zones: list[ZoneConnectors],
    pairs: tuple[Ints, Ints],
    settings: RoutingSettings,
    name: str,
    progress: Progress,
) -> PathShares:
    """Return the paths of the `pairs` (origins and destinations, as places in `zones`), in order.

    Raise TooLarge, with the `name` of the OD table, as soon as it is clear that they are too long.
    """
    numbers = np.arange(len(zones))
    # Most copies of nodes have no edge, so the vertices are numbered again without those.
    used = np.zeros(graph.size, bool)
    used[np.concatenate((graph.tail, graph.head, graph.source(numbers), graph.sink(numbers)))] = 1
    vertex = used.cumsum(dtype=np.int32) - 1
    size = int(used.sum()) + 1
    sources, sinks = vertex[graph.source(numbers)], vertex[graph.sink(numbers)]
    tree_seconds = 2 * len(zones) * size * VERTEX_SECONDS
    searching = ("per_od", "path_method", "detour", "max_overlap", "logit_scale")
    shared: dict[str, Any] = {
        "graph": {
            "edges": [vertex[graph.tail], vertex[graph.head], graph.cost, graph.edge_arc],
            "arcs": [network.tail, network.head, graph.arc_cost],
            "size": size,
            "has_turns": graph.has_turns,
        },
        "connectors": [
            _connector_times(sources, [zone.starts for zone in zones]),
            _connector_times(sinks, [zone.stops for zone in zones]),
        ],
        "rules": {
            "min_cost": graph.min_cost,
            "contracted": tree_seconds > CONTRACTION_SECONDS,
            "settings": {option: getattr(settings, option) for option in searching},
        },
    }
    source, sink = sources[pairs[0]], sinks[pairs[1]]
    if len(source) * settings.per_od * size > limit("entries"):
        _refuse_early(shared, source, sink, settings, name, Stage(progress, 0, 0))
    seconds = tree_seconds + len(source) * PAIR_SECONDS[settings.path_method]
    cores = core_count(settings.workers) if isinstance(settings, WorkerSettings) else 1
    processes = max(min(cores, MOST_PROCESSES, int(seconds / PROCESS_SECONDS)), 1)
    return _in_order(_search(shared, source, sink, settings, processes, name, progress))


def _connector_times(zone_vertex: Ints, times: list[dict[int, float]]) -> list[Array]:
    """Return the sorted keys of the connectors (zone vertex and node), and their times."""
    zone = zone_vertex.repeat([len(own) for own in times])
    keys = pack_keys(zone, np.array([node for own in times for node in own]))
    order = keys.argsort()
    return [keys[order], np.array([time for own in times for time in own.values()], float)[order]]


def _search(
    shared: dict[str, Any],
    source: Ints,
    sink: Ints,
    settings: RoutingSettings,
    processes: int,
    name: str,
    progress: Progress,
) -> list[PathShares]:
    """Return the paths of each batch."""
    size = shared["graph"]["size"]
    sinks, dest = np.unique(sink, return_inverse=True)
    # The blocks of all processes together stay within the limit, up to twice over.
    per_block = max(min(BLOCK_CELLS, 2 * BLOCK_CELLS // processes) // size, 1)
    n_blocks = processes * -(-len(sinks) // (per_block * processes))
    most_pairs = max(BATCH_PATHS[settings.path_method] // settings.per_od, 1)
    batches: list[Array] = []
    blocks: list[int] = []
    for block in range(min(n_blocks, len(sinks))):
        members = np.flatnonzero(dest % n_blocks == block)
        members = members[source[members].argsort(kind="stable")]
        cuts = run_bounds(source[members])[: -1 : max(BATCH_CELLS // size, 1)]
        for some in np.split(members, cuts[1:]):
            batches += np.array_split(some, -(-len(some) // most_pairs))
        blocks += [block] * (len(batches) - len(blocks))
    calls = [
        {"source": source[batch], "sink": sink[batch], "block": sinks[block::n_blocks]}
        for batch, block in zip(batches, blocks)
    ]
    found = []
    entries = 0
    results = in_processes(BatchRouter, shared, calls, processes, progress, blocks)
    with closing(results):
        for number, (pair, arcs, share) in enumerate(results):
            entries += len(arcs.values)
            require_within(name, "entries", entries)
            found.append(PathShares(batches[number][pair], arcs, share))
    return found


def _refuse_early(
    shared: dict[str, Any],
    source: Ints,
    sink: Ints,
    settings: RoutingSettings,
    name: str,
    progress: Progress,
) -> None:
    """Raise TooLarge if a random sample of the pairs shows that all their paths have too many arcs.

    The sample grows while the limit is within four standard errors of its estimate.
    """
    rng = np.random.default_rng(0)
    for size in (size for size in TRIAL_PAIRS if 100 * size < len(source)):
        trial = rng.choice(len(source), size, replace=False)
        found = _in_order(_search(shared, source[trial], sink[trial], settings, 1, name, progress))
        estimates = sum_by(found.pair, found.arcs.lengths, size) * float(len(source))
        margin = 4 * estimates.std(ddof=1) / size**0.5
        require_within(name, "entries", estimates.mean() - margin)
        if estimates.mean() + margin < limit("entries"):
            return


def _in_order(batches: list[PathShares]) -> PathShares:
    """Join the paths of all batches, and sort them by their pairs."""
    batches = [PathShares(np.zeros(0, np.int64), Ragged.of([]), np.zeros(0)), *batches]
    pair = np.concatenate([batch.pair for batch in batches])
    order = pair.argsort(kind="stable")
    bounds = offsets(np.concatenate([batch.arcs.lengths for batch in batches])[order])
    start = np.empty(len(pair), np.int64)
    arcs = np.empty(bounds[-1], np.int32)
    start[order] = bounds[:-1]
    for batch, first in zip(batches, accumulate((len(b.pair) for b in batches), initial=0)):
        arcs[spans(start[first : first + len(batch.pair)], batch.arcs.lengths)] = batch.arcs.values
    share = np.concatenate([batch.share for batch in batches])
    return PathShares(pair[order], Ragged(bounds, arcs), share[order])
