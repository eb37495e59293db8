"""Cut a network and its paths at the outline of an area, to plan for a part of a large model.

A link belongs to the area if any part of it lies there. Each visit of a path to the area becomes a
path of its own, with the same flow. Where it comes in or goes out, the link that crosses the
outline is a new zone: `in_12` or `out_12` for link 12.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Ints, Mask, Ragged
from ...common.language import tr
from ...geometry.shape import POINT, Shape
from ...tables.table import Table
from ..model import PIECE, Network
from ..paths.path_set import PathSet, merge_rows
from .area_arcs import AreaArcs
from .synthetic_zones import GATEWAY, ZONE_COLUMNS

ENTRY = "in_"
EXIT = "out_"


class Visits(NamedTuple):
    """The parts of some paths that lie in an area, in the order of the paths."""

    arcs: Ragged
    path: Ints
    enters: Mask  # whether it comes in over the outline, and does not start at its path's origin
    leaves: Mask


def visits_of(paths: Ragged, area: AreaArcs) -> Visits:
    """Return the visits of some paths. A visit ends at the first node that lies outside."""
    places = np.flatnonzero(area.meets[paths.values])
    arcs = paths.values[places]
    path = paths.bounds.searchsorted(places, "right") - 1
    is_first = places == paths.bounds[path]
    is_last = places == paths.bounds[path + 1] - 1
    from_outside = ~area.starts[arcs]
    to_outside = ~area.starts[arcs ^ 1]
    after_gap = np.diff(places, prepend=-1) > 1  # only in paths whose links do not connect
    bounds = np.append(np.flatnonzero(is_first | from_outside | after_gap), len(arcs))
    first = bounds[:-1]
    last = bounds[1:] - 1
    enters = (from_outside | ~is_first)[first]
    leaves = (to_outside | ~is_last)[last]
    return Visits(arcs=Ragged(bounds, arcs), path=path[first], enters=enters, leaves=leaves)


def _crossing(network: Network, side: str, arc: int) -> str:
    return side + network.token(arc)


def cut_paths(network: Network, paths: PathSet, visits: Visits, keep_rows: bool) -> PathSet:
    """Return the visits as paths.

    With `keep_rows`, each visit of each input row stays a row: the first of path 7 keeps the id
    `7`, and the second gets `7#2`. Otherwise equal visits become one row, with a new number.
    """
    arcs = visits.arcs
    ends = []
    for side, crosses, places in (
        (0, visits.enters, arcs.bounds[:-1]),
        (1, visits.leaves, arcs.bounds[1:] - 1),
    ):
        zones = np.array([pair[side] for pair in paths.pairs], object)[paths.od[visits.path]]
        gates, gate = np.unique(arcs.values[places[crosses]], return_inverse=True)
        names = [_crossing(network, (ENTRY, EXIT)[side], arc) for arc in gates.tolist()]
        zones[crosses] = np.array(names, object)[gate]
        ends.append(zones)

    first_visit = visits.path.searchsorted(np.arange(len(paths) + 1))
    of_row = Ragged(first_visit, np.arange(len(arcs))).take(paths.path_of_row)
    row, visit = of_row.owners, of_row.values
    numbers = visit - first_visit[visits.path[visit]] + 1
    ids = [
        paths.row_ids[one] if number == 1 else f"{paths.row_ids[one]}{PIECE}{number}"
        for one, number in zip(row.tolist(), numbers.tolist())
    ]
    origins, dests = (zones[visit].tolist() for zones in ends)
    flow = None if paths.row_flow is None else paths.row_flow[row]
    cut = merge_rows(paths.source, ids, origins, dests, flow, arcs.take(visit))
    if keep_rows:
        return cut
    ids = [str(number) for number in range(1, len(cut) + 1)]
    rows = np.arange(len(cut))
    return replace(cut, row_ids=ids, row_flow=cut.flow, path_of_row=rows, first_row=rows)


def crossing_zones(network: Network, visits: Visits, streets: list[str]) -> Table:
    """Return a point table of the zones where visits cross the outline, at their outer nodes."""
    arcs = visits.arcs
    records = []
    shapes = []
    for side, gates in (
        (ENTRY, arcs.values[arcs.bounds[:-1]][visits.enters]),
        (EXIT, arcs.values[arcs.bounds[1:] - 1][visits.leaves]),
    ):
        for arc in np.unique(gates).tolist():
            parts = network.arc_parts(arc if side == ENTRY else arc ^ 1)
            records.append((_crossing(network, side, arc), GATEWAY, streets[arc >> 1] or None, 1.0))
            shapes.append(Shape(POINT, [parts[0][:1] if parts else np.full((1, 2), np.nan)]))
    name = tr("The zones made")
    return Table.of(name, ZONE_COLUMNS, records, shapes=shapes, crs=network.space.crs)


def cut_network(network: Network, area: AreaArcs) -> Network:
    """Return the network with the links outside closed, and without the zones that lie there.

    The nodes outside count as centroids, which no route passes through. So the routes that are
    not listed also end where they leave the area.
    """
    inside = np.zeros(len(network.nodes.ids) or 1, bool)
    inside[network.tail[area.starts]] = True
    zones = {
        zone: kept
        for zone, nodes in network.nodes.zones.items()
        if (kept := [node for node in nodes if inside[node]])
    }
    nodes = replace(network.nodes, zones=zones, centroid=network.nodes.centroid | ~inside)
    return replace(network, open=network.open & area.meets, nodes=nodes)


def ending_at_crossings(network: Network, paths: PathSet) -> Network:
    """Return the network for paths that an earlier run has cut, when the area itself is not known.

    The outer nodes of their crossings count as centroids, as in `cut_network`.
    """
    arcs = paths.arcs
    centroid = network.nodes.centroid.copy()
    enters = np.array([origin.startswith(ENTRY) for origin, _ in paths.pairs])[paths.od]
    leaves = np.array([dest.startswith(EXIT) for _, dest in paths.pairs])[paths.od]
    centroid[network.tail[arcs.values[arcs.bounds[:-1]][enters]]] = True
    centroid[network.head[arcs.values[arcs.bounds[1:] - 1][leaves]]] = True
    return replace(network, nodes=replace(network.nodes, centroid=centroid))
