"""A network, its paths and its demand as ordinary tables, which read back as they were."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array, Ragged
from ..network.demand import Demand
from ..network.model import Network
from ..routing.generate import Unrouted
from ..study.study import Study
from ..tables.sequences import Splitter
from .drawing import with_arcs, with_points
from .output import Output
from .plan_tables import path_rows


def links_table(network: Network, cost: Array | None = None) -> Output:
    ways, names = network.open.reshape(-1, 2).astype(int), network.nodes.ids.texts
    output = Output("links", wkt_in_csv=True).add("link_id", str, network.ids.texts)
    if network.ends is not None:
        output.add("from_node", str, (names[node] for node in network.ends[:, 0]))
        output.add("to_node", str, (names[node] for node in network.ends[:, 1]))
    output.add("direction", int, ways[:, 0] - ways[:, 1]).add("connector", int, network.connector)
    if cost is not None:
        output.add("time_ab", float, cost[::2]).add("time_ba", float, cost[1::2])
    return with_arcs(output, network, np.arange(0, network.n_arcs, 2))


def nodes_table(network: Network) -> Output:
    nodes = network.nodes
    zone_of = {node: zone for zone, members in nodes.zones.items() for node in members}
    output = (
        Output("nodes").add("node_id", str, nodes.ids.texts).add("centroid", int, nodes.centroid)
    )
    output.add("zone_id", str, map(zone_of.get, range(len(nodes.ids))))
    return with_points(output, network, nodes.xy)


def link_sequences(network: Network, walks: Ragged) -> list[str]:
    tokens = [network.token(arc) for arc in range(network.n_arcs)]
    separator = Splitter(network.ids.texts).separator
    return [separator.join(map(tokens.__getitem__, arcs.tolist())) for arcs in walks]


def paths_table(study: Study) -> Output:
    paths = study.paths
    texts = link_sequences(study.network, paths.arcs)
    output = path_rows("paths", study).add("flow", float, paths.row_flow)
    return output.add("links", str, map(texts.__getitem__, paths.path_of_row.tolist()))


def demand_table(demand: Demand) -> Output:
    return Output.of("od", {"origin": str, "dest": str}, demand.pairs).add(
        "demand", float, demand.trips
    )


def unrouted_table(pairs: Sequence[Unrouted]) -> Output:
    return Output.of(
        "unreachable", {"origin": str, "dest": str, "demand": float, "reason": str}, pairs
    )


def generated_tables(study: Study) -> list[Output]:
    """Return what an OD table adds to a run's outputs."""
    return [] if study.unrouted is None else [paths_table(study), unrouted_table(study.unrouted)]
