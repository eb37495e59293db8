"""Generate the paths of each OD pair, and split its trips among them.

`generate_paths` attaches the zones to the network, searches for the paths of each pair, and shares
the pair's trips by a path-size logit model. Link costs are fixed: there is no congestion. The
result is a `PathSet`, and a list of the pairs that got no path.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Ragged
from ..common.language import tr
from ..common.limits import require_within
from ..common.progress import Progress, some
from ..network.links.connectivity import open_access_links, warn_if_disconnected
from ..network.model import Network, ZoneConnectors
from ..network.paths.path_set import PathSet, merge_rows
from ..network.zones.od_table import Demand
from ..network.zones.zone_nodes import connectors_for_demand
from ..tables.columns import Reading
from ..tables.table import Table
from ..tables.understood import UNITS
from .costs import routing_costs
from .graph import Graph, blocked_nodes
from .plateaus import alternatives
from .settings import RoutingSettings
from .shortest import k_shortest
from .trees import trees_of

# Zones look like unmarked centroids if they are at least this share of the nodes up to the highest
# zone node. The other nodes in that range may be zones with no trips.
MIN_ZONE_SHARE = 0.6
UNKNOWN_ZONE = "unknown zone"


class Unrouted(NamedTuple):
    """An OD pair that has trips but got no path."""

    origin: str
    dest: str
    demand: float
    reason: str  # "unreachable", UNKNOWN_ZONE, or "intrazonal" if both ends are one zone or node


def logit_shares(
    paths: Sequence[Sequence[int]], cost: Sequence[float], totals: Sequence[float], scale: float
) -> list[float]:
    """Return each path's share of the trips of one OD pair, by a path-size logit model.

    A path's share is proportional to `size * exp(-scale * (total / least total - 1))`. `totals` are
    the paths' costs including their zone connectors. The size is the sum of `cost[arc] / n` over
    the path's arcs, where n paths use the arc, divided by the sum of their costs.
    """
    paths_on_arc = Counter(arc for path in paths for arc in path)
    lengths = [sum(cost[arc] for arc in path) for path in paths]
    weights = [
        sum(cost[arc] / paths_on_arc[arc] for arc in path)
        / length
        * math.exp(-scale * (total / min(totals) - 1))
        for path, length, total in zip(paths, lengths, totals)
    ]
    return [weight / sum(weights) for weight in weights]


def generate_paths(
    network: Network,
    demand: Demand,
    declared: dict[str, ZoneConnectors],
    zones: Table | None,
    settings: RoutingSettings,
    reading: Reading,
) -> tuple[PathSet, list[Unrouted]]:
    """Return the paths and flows for a demand, and the OD pairs that got no path.

    `declared` holds the connectors of the known zones, and `zones` is the zone layer, if any.
    """
    progress, source = reading.progress, demand.table.source
    connectors, zones_are_nodes = connectors_for_demand(demand, declared, zones, network, reading)
    demand, unrouted = _between_known_zones(demand, connectors, zones or network.table, reading)
    require_within(source, "paths", len(demand.pairs) * settings.per_od)
    zone_nodes = np.array(
        [node for ends in connectors.values() for node in (*ends.starts, *ends.stops)], int
    )
    if off_road := open_access_links(network, zone_nodes):
        text = tr(
            "{}: {:,} zone nodes lie off the roads: {}. Their paths reach the nearest road over "
            "closed links, which other paths do not use.",
            source,
            len(off_road),
            some(network.nodes.ids.texts[node] for node in off_road),
        )
        progress.warn(text)
    blocked = blocked_nodes(network, zone_nodes, settings.through_zones)
    if blocked.any():
        progress.info(tr("No path passes through the {:,} zone nodes", blocked.sum()))
    cost, per_time = routing_costs(network, settings.by_length, reading)
    if any(any({**ends.starts, **ends.stops}.values()) for ends in connectors.values()):
        _report_connector_times(network.table, per_time, reading)
    connectors = {zone: ends.scaled(per_time) for zone, ends in connectors.items()}
    graph = Graph(network, cost, list(connectors.values()), blocked)

    zone_number = {zone: index for index, zone in enumerate(connectors)}
    interzonal = [
        index
        for index, (o, d) in enumerate(demand.pairs)
        if o != d and connectors[o].starts.keys().isdisjoint(connectors[d].stops)
    ]
    pairs = [
        (zone_number[demand.pairs[index][0]], zone_number[demand.pairs[index][1]])
        for index in interzonal
    ]
    paths_of_pair = dict(zip(interzonal, _search(graph, pairs, settings, progress)))

    paths, rows, flows, outside = [], [], [], len(unrouted)
    for index, (pair, trips) in enumerate(zip(demand.pairs, demand.trips.tolist())):
        pair_paths = paths_of_pair.get(index)
        if not pair_paths:
            unrouted.append(
                Unrouted(*pair, trips, "intrazonal" if pair_paths is None else "unreachable")
            )
            continue
        starts, stops = connectors[pair[0]].starts, connectors[pair[1]].stops
        totals = [
            sum(map(graph.arc_cost.__getitem__, arcs))
            + starts.get(network.tail[arcs[0]], 0)
            + stops.get(network.head[arcs[-1]], 0)
            for arcs in pair_paths
        ]
        totals, pair_paths = map(
            list, zip(*sorted(zip(totals, pair_paths), key=lambda entry: entry[0]))
        )
        paths += pair_paths
        rows += [pair] * len(pair_paths)
        flows += [
            trips * share
            for share in logit_shares(pair_paths, graph.arc_cost, totals, settings.logit_scale)
        ]
    _report(demand.table, unrouted, reading)
    if any(pair.reason == "unreachable" for pair in unrouted):
        warn_if_disconnected(network, progress, trips_lost=True)
    if zones_are_nodes and settings.through_zones == "auto":
        _warn_of_centroids(network, zone_nodes, paths, progress)
    if not paths:
        raise demand.table.error(
            None, tr("no OD pair has a path. Check the zones and the links' directions.")
        )
    require_within(source, "entries", sum(map(len, paths)))
    progress.info(
        tr(
            "{:,} paths were generated for {:,} OD pairs",
            len(paths),
            len(demand.pairs) + outside - len(unrouted),
        )
    )
    ids = [str(path) for path in range(1, len(paths) + 1)]
    origins, dests = (list(zones) for zones in zip(*rows))
    return merge_rows(source, ids, origins, dests, np.array(flows), Ragged.of(paths)), unrouted


def _between_known_zones(
    demand: Demand, connectors: dict[str, ZoneConnectors], zones: Table, reading: Reading
) -> tuple[Demand, list[Unrouted]]:
    """Return the demand between zones that have connectors, and the other pairs, with a warning.

    A census table, for example, also has the trips to places outside the study area.
    """
    known = np.array([origin in connectors and dest in connectors for origin, dest in demand.pairs])
    if known.all():
        return demand, []
    outside = [
        Unrouted(origin, dest, trips, UNKNOWN_ZONE)
        for (origin, dest), trips in compress(zip(demand.pairs, demand.trips.tolist()), ~known)
    ]
    text = tr(
        "{:,.10g} trips ({:.1%} of all) are left out, because they start or end in a zone that is "
        "not in {}: {}. The output 'unreachable' lists their OD pairs.",
        demand.trips[~known].sum(),
        demand.trips[~known].sum() / demand.trips.sum(),
        zones.source,
        some(
            dict.fromkeys(zone for pair in outside for zone in pair[:2] if zone not in connectors)
        ),
    )
    reading.leave_out(demand.table, text)
    pairs, rows = list(compress(demand.pairs, known)), list(compress(demand.rows, known))
    return demand._replace(pairs=pairs, trips=demand.trips[known], rows=rows), outside


def _report_connector_times(links: Table, per_time: float, reading: Reading) -> None:
    """Say whether the times of the zone connectors count, and warn if a named cost hides them."""
    if per_time:
        text = tr("The times of the zone connectors are added to the paths.")
    else:
        text = tr("The times of the zone connectors do not count, since the cost is not a time.")
    links.understood.note(UNITS, text)
    if not per_time and "time_field" in reading.named:
        advice = tr("If it is one, add its unit to the column's name, as in 'cost_min'.")
        reading.progress.warn(f"{links.source}: {text} {advice}")


def _search(
    graph: Graph, pairs: list[tuple[int, int]], settings: RoutingSettings, progress: Progress
) -> list[list[list[int]]]:
    """Return the paths of each pair of zone numbers, as lists of arcs."""
    paths: list[list[list[int]]] = [[] for _ in pairs]
    for done, (index, trees) in enumerate(trees_of(graph, pairs)):
        progress.check()
        progress.advance(done / len(pairs))
        if math.isfinite(trees.shortest):
            # The two small terms allow for rounding, and for edges that only cost `min_cost`.
            max_cost = trees.shortest * settings.detour * (1 + 1e-7) + 100 * graph.min_cost
            if settings.path_method == "exact":
                paths[index] = k_shortest(graph, trees, max_cost, settings.per_od)
            else:
                paths[index] = alternatives(
                    graph, trees, max_cost, settings.per_od, settings.max_overlap
                )
    return paths


def _warn_of_centroids(
    network: Network, zones: Array, paths: list[list[int]], progress: Progress
) -> None:
    """Warn if paths pass through zone nodes that look like unmarked centroids.

    Cube and some other tools do not mark centroids, but give them the lowest node numbers.
    """
    is_zone = np.isin(np.arange(len(network.nodes.ids)), zones)
    lowest = is_zone[: zones.max() + 1]
    if len(lowest) == len(is_zone) or lowest.mean() < MIN_ZONE_SHARE:
        return
    through = is_zone[network.tail].tolist()
    if count := sum(any(map(through.__getitem__, arcs[1:])) for arcs in paths):
        text = tr(
            "{}: {:,} paths pass through zones. If those are centroids, set the option 'Traffic "
            "through zone nodes' to Block (--through-zones block).",
            network.table.source,
            count,
        )
        progress.warn(text)


def _report(table: Table, unrouted: list[Unrouted], reading: Reading) -> None:
    """Warn of the OD pairs that got no path, once for each reason."""
    reasons = {"unreachable": tr("are unreachable"), "intrazonal": tr("start and end at one node")}
    for reason, text in reasons.items():
        pairs = [pair for pair in unrouted if pair.reason == reason]
        if pairs:
            names = some(f"{pair.origin} -> {pair.dest}" for pair in pairs)
            trips = sum(pair.demand for pair in pairs)
            sentence = tr(
                "{:,} OD pairs with {:,.10g} trips {} and get no path: {}.",
                len(pairs),
                trips,
                text,
                names,
            )
            reading.leave_out(table, sentence)
