"""A network, its paths and its demand as ordinary tables.

The jobs `import` and `paths` write these, and so does any job that generates its paths. PathSight
can read them back as inputs, and gets the same network, paths and demand.
"""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats, Ints, Ragged, high_part, low_part
from ...geometry.shape import AREA
from ...geometry.wkb import area_wkb
from ...network.links.import_columns import BANS, CLOSED_TO, CLOSURES, LONG_BANS, ZONES
from ...network.model import Network
from ...network.zones.od_table import Demand
from ...network.zones.zone_connectors import connector_cells
from ...routing.generate import Unrouted
from ...study.paths.in_area import AREA_CUT
from ...study.study import Study
from ...tables.sequences import Splitter
from ...tables.table import Table
from ..output import Output
from .drawing import with_arcs, with_points
from .other_columns import with_other_columns
from .plan_tables import path_rows, with_made_up


def links_table(network: Network, cost: Floats | None = None) -> Output:
    """Return `links`. `cost` is the travel time of each arc, if it is known.

    Where the network was made from plain lines, the lines that are not roads are left out.
    """
    ways = (network.ways | network.open).reshape(-1, 2)
    names = network.nodes.ids.texts
    links = network.roads if network.nodes_from_geometry else np.arange(len(network.ids))
    output = Output("links", wkt_in_csv=True)
    output.add("link_id", (network.ids.texts[link] for link in links))
    if network.ends is not None:
        output.add("from_node", (names[node] for node in network.ends[links, 0]))
        output.add("to_node", (names[node] for node in network.ends[links, 1]))
    output.add("direction", ways[links, 0].astype(int) - ways[links, 1])
    output.add("connector", network.connector[links])
    if cost is not None:
        output.add("time_ab", cost[2 * links]).add("time_ba", cost[2 * links + 1])
    words = {level: word for word, level in CLOSURES.items()}
    output.add(CLOSED_TO, map(words.get, network.access_level[links].tolist()))
    _add_bans_and_zones(output, network, links)
    return with_arcs(with_other_columns(output, network, links), network, 2 * links)


def _add_bans_and_zones(output: Output, network: Network, links: Ints) -> None:
    """Add the columns for banned turns, and for the zones at each link's ends, if there are any."""
    if len(network.bans):
        banned: dict[int, list[str]] = {}
        for arc, other in zip(high_part(network.bans).tolist(), low_part(network.bans).tolist()):
            banned.setdefault(arc, []).append(network.ids.texts[other >> 1])
        join = Splitter(network.ids.texts).separator.join
        for side, name in enumerate(BANS):
            output.add(name, (join(banned.get(2 * link + side, [])) or None for link in links))
    if network.nodes.zones and network.ends is not None:
        cells = connector_cells(network)
        for side, name in enumerate(ZONES):
            output.add(name, (cells[node] or None for node in network.ends[links, side]))
    if network.long_bans:
        sequences: dict[int, list[list[str]]] = {}
        for arcs in network.long_bans:
            sequences.setdefault(arcs[0] >> 1, []).append([network.token(arc) for arc in arcs])
        texts = {link: json.dumps(tokens, ensure_ascii=False) for link, tokens in sequences.items()}
        output.add(LONG_BANS, map(texts.get, links.tolist()))


def nodes_table(network: Network) -> Output:
    nodes = network.nodes
    zone_of = {node: zone for zone, members in nodes.zones.items() for node in members}
    kept = np.flatnonzero(network.on_road | (not network.nodes_from_geometry))
    output = Output("nodes").add("node_id", (nodes.ids.texts[node] for node in kept))
    output.add("centroid", nodes.centroid[kept])
    output.add("zone_id", map(zone_of.get, kept.tolist()))
    return with_points(output, network, nodes.xy[kept])


def link_sequences(network: Network, walks: Ragged) -> list[str]:
    """Return each sequence of arcs as the text of a path table's column `links`."""
    tokens = [network.token(arc) for arc in range(network.n_arcs)]
    separator = Splitter(network.ids.texts).separator
    return [separator.join(map(tokens.__getitem__, arcs.tolist())) for arcs in walks]


def paths_table(study: Study) -> Output:
    paths = study.paths
    texts = link_sequences(study.network, paths.arcs)
    output = path_rows("paths", study).add("flow", paths.row_flow)
    output.add("links", map(texts.__getitem__, paths.path_of_row.tolist()))
    with_made_up(output, study)
    return output.add(AREA_CUT, [1] * len(output)) if study.is_cut else output


def demand_table(demand: Demand) -> Output:
    return Output.of("od", ("origin", "dest"), demand.pairs).add("demand", demand.trips)


def unrouted_table(pairs: Sequence[Unrouted]) -> Output:
    """Return `unreachable`: the OD pairs that got no path, each with the reason."""
    return Output.of("unreachable", ("origin", "dest", "demand", "reason"), pairs)


def zones_table(network: Network, zones: Table) -> Output:
    """Return the zones that PathSight made, as points."""
    output = Output("zones")
    for name, cells in zones.columns.items():
        output.add(name, cells)
    return with_points(output, network, np.array([s.parts[0][0] for s in zones.shapes or [] if s]))


def generated_tables(study: Study) -> list[Output]:
    """Return what generating the paths, or cutting them at an area, adds to a run's outputs."""
    outputs = []
    if study.unrouted is not None or study.made_zones is not None:
        outputs.append(paths_table(study))
    if study.unrouted is not None:
        outputs.append(unrouted_table(study.unrouted))
    if study.made_zones:
        outputs.append(zones_table(study.network, study.made_zones))
    return outputs


def zone_areas_table(network: Network, zones: Table) -> Output:
    shapes = [area_wkb(shape.parts) for shape in zones.shapes or [] if shape]
    output = Output("zone_areas", wkt_in_csv=True).add("zone_id", zones.texts("zone_id"))
    output.kind = AREA
    output.geometries = shapes.copy
    output.crs = network.space.crs
    return output
