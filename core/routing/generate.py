"""Generate the paths of each OD pair, and split its trips among them.

`generate_paths` attaches the zones to the network, searches for the paths of each pair, and shares
the pair's trips by a path-size logit model. Link costs are fixed: there is no congestion. The
result is a `PathSet`, and a list of the pairs that got no path.
"""

from __future__ import annotations

from itertools import compress
from typing import NamedTuple

import numpy as np

from ..common.arrays import Ints, Mask, Ragged, pack_keys
from ..common.language import amount, later, tr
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
from .batches import find_routes
from .costs import routing_costs
from .graph import Graph, blocked_nodes
from .settings import RoutingSettings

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


def generate_paths(
    network: Network,
    demand: Demand,
    declared: dict[str, ZoneConnectors],
    zones: Table | None,
    settings: RoutingSettings,
    reading: Reading,
    keeps_intrazonal: bool = False,
) -> tuple[PathSet, list[Unrouted]]:
    """Return the paths and flows for a demand, and the OD pairs that got no path.

    `declared` holds the connectors of the known zones, and `zones` is the zone layer, if any.
    A job that `keeps_intrazonal` trips without a path gets no warning about them.
    """
    progress = reading.progress
    source = demand.table.source
    connectors, zones_are_nodes = connectors_for_demand(demand, declared, zones, network, reading)
    demand, unrouted = _between_known_zones(demand, connectors, zones or network.table, reading)
    require_within(source, "paths", len(demand.pairs) * settings.per_od)
    zone_nodes = np.array(
        [node for ends in connectors.values() for node in (*ends.starts, *ends.stops)], int
    )
    if off_road := open_access_links(network, zone_nodes):
        text = tr(
            "{}: {:,} zone [node lies|nodes lie] off the roads: {}. Their paths reach the nearest "
            "road over closed links, which other paths do not use.",
            source,
            len(off_road),
            some(network.nodes.ids.texts[node] for node in off_road),
        )
        progress.note(text)
    blocked = blocked_nodes(network, zone_nodes, settings.through_zones)
    if blocked.any():
        progress.info(tr("No path passes through the {:,} zone nodes", blocked.sum()))
    cost, per_time = routing_costs(network, settings.by_length, reading)
    if any(any({**ends.starts, **ends.stops}.values()) for ends in connectors.values()):
        _report_connector_times(network.table, per_time, reading)
    connectors = {zone: ends.scaled(per_time) for zone, ends in connectors.items()}
    graph = Graph(network, cost, list(connectors.values()), blocked)

    names = np.array(list(connectors), object)
    number = {zone: index for index, zone in enumerate(connectors)}
    origin, dest = (np.array([number[pair[end]] for pair in demand.pairs]) for end in (0, 1))
    intrazonal = _intrazonal(list(connectors.values()), origin, dest, len(blocked))
    searched = np.flatnonzero(~intrazonal)
    ends = origin[searched], dest[searched]
    routes = find_routes(
        network, graph, list(connectors.values()), ends, settings, source, progress
    )
    paths = routes.arcs
    pair_of_path = searched[routes.pair]
    has_path = np.bincount(pair_of_path, minlength=len(origin)) > 0
    for index in np.flatnonzero(~has_path).tolist():
        reason = "intrazonal" if intrazonal[index] else "unreachable"
        from_zone, to_zone = demand.pairs[index]
        unrouted.append(
            Unrouted(
                origin=from_zone, dest=to_zone, demand=float(demand.trips[index]), reason=reason
            )
        )
    lost = [pair for pair in unrouted if pair.reason != "intrazonal" or not keeps_intrazonal]
    _report(demand.table, lost, reading)
    if any(pair.reason == "unreachable" for pair in unrouted):
        warn_if_disconnected(network, progress, trips_lost=True)
    if zones_are_nodes and settings.through_zones == "auto":
        _warn_of_centroids(network, zone_nodes, paths, progress)
    if not paths:
        raise demand.table.error(
            None, tr("no OD pair has a path. Check the zones and the links' directions.")
        )
    progress.info(
        tr(
            "{:,} [path was|paths were] generated for {:,} OD [pair|pairs]",
            len(paths),
            has_path.sum(),
        )
    )
    ids = list(map(str, range(1, len(paths) + 1)))
    origins, dests = (names[zone[pair_of_path]].tolist() for zone in (origin, dest))
    flows = demand.trips[pair_of_path] * routes.share
    return merge_rows(source, ids, origins, dests, flows, paths), unrouted


def _intrazonal(zones: list[ZoneConnectors], origin: Ints, dest: Ints, n_nodes: int) -> Mask:
    """Mark the pairs whose trips can start and end in one zone or at one node."""
    starts = Ragged.of([list(zone.starts) for zone in zones]).matrix(n_nodes)
    stops = Ragged.of([list(zone.stops) for zone in zones]).matrix(n_nodes)
    meeting = pack_keys(*(starts @ stops.T).nonzero())
    return (origin == dest) | np.isin(pack_keys(origin, dest), meeting)


def _between_known_zones(
    demand: Demand, connectors: dict[str, ZoneConnectors], zones: Table, reading: Reading
) -> tuple[Demand, list[Unrouted]]:
    """Return the demand between zones that have connectors, and the other pairs, with a warning.

    A census table, for example, also has the trips to places outside the study area.
    """
    known = demand.among(connectors)
    if known.all():
        return demand, []
    outside = [
        Unrouted(origin=origin, dest=dest, demand=trips, reason=UNKNOWN_ZONE)
        for (origin, dest), trips in compress(zip(demand.pairs, demand.trips.tolist()), ~known)
    ]
    text = tr(
        "{} trips ({:.1%} of all) are left out, because they start or end in a zone that is not "
        "in {}: {}. The output 'unreachable' lists their OD pairs.",
        amount(demand.trips[~known].sum()),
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
        reading.progress.note(f"{links.source}: {text} {advice}")


def _warn_of_centroids(network: Network, zones: Ints, paths: Ragged, progress: Progress) -> None:
    """Warn if paths pass through zone nodes that look like unmarked centroids.

    Cube and some other tools do not mark centroids, but give them the lowest node numbers.
    """
    is_zone = np.isin(np.arange(len(network.nodes.ids)), zones)
    lowest = is_zone[: zones.max() + 1]
    if len(lowest) == len(is_zone) or lowest.mean() < MIN_ZONE_SHARE:
        return
    leaves_zone = is_zone[network.tail]
    count = 0
    for _, part in paths.parts():
        at_zone = leaves_zone[part.values]
        at_zone[part.bounds[:-1]] = False
        count += int(np.count_nonzero(part.sums(at_zone)))
    if count:
        text = tr(
            "{}: {:,} [path passes|paths pass] through zones. If those are centroids, set the "
            "option 'Traffic through zone nodes' to Block (--through-zones block).",
            network.table.source,
            count,
        )
        progress.warn(text)


def _report(table: Table, unrouted: list[Unrouted], reading: Reading) -> None:
    """Warn of the OD pairs that got no path, once for each reason."""
    templates = {
        "unreachable": later(
            "{:,} OD [pair is|pairs are] unreachable and [gets|get] no path: {}. Trips: {}."
        ),
        "intrazonal": later(
            "{:,} OD [pair starts and ends|pairs start and end] at one node "
            "and [gets|get] no path: {}. Trips: {}."
        ),
    }
    for reason, template in templates.items():
        pairs = [pair for pair in unrouted if pair.reason == reason]
        if pairs:
            names = some(f"{pair.origin} -> {pair.dest}" for pair in pairs)
            trips = amount(sum(pair.demand for pair in pairs))
            reading.leave_out(table, tr(template, len(pairs), names, trips))
