"""Keep cars from passing OpenStreetMap's bollards and other barriers.

A link with a barrier along it is closed. At a barrier between two links, the turn is banned.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import pack_keys
from ...common.language import tr
from ...geometry.space import LON_LAT, Space
from ...tables.columns import Reading
from ...tables.modes import MOTOR
from ...tables.understood import ACCESS
from ..model import Network

TOLERANCE = 0.3  # metres between a barrier and the vertex that it is


def close_at_barriers(network: Network, reading: Reading) -> None:
    """Change the network's open arcs and bans in place."""
    table = network.table
    if not table.barriers or not network.has_geometry or network.ends is None:
        return
    from scipy.spatial import cKDTree  # slow to import

    lines, link_of_part = network.lines
    lon_lat = network.space.lon_lat(lines.xy)
    if lon_lat is None:
        return
    earth = Space(LON_LAT)
    barriers = cKDTree(earth.metric(np.array(table.barriers)))
    distance = barriers.query(earth.metric(lon_lat), distance_upper_bound=TOLERANCE)[0]
    vertex = np.flatnonzero(np.isfinite(distance))
    part = lines.bounds.searchsorted(vertex, "right") - 1
    link = link_of_part[part]
    is_start = vertex == lines.bounds[part]
    is_end = vertex == lines.bounds[part + 1] - 1
    closed = np.intersect1d(link[~is_start & ~is_end], network.roads)
    network.open[2 * closed] = network.open[2 * closed + 1] = False
    network.access_level[closed] = MOTOR

    nodes = np.union1d(network.ends[link[is_start], 0], network.ends[link[is_end], 1])
    # A barrier that is drawn on a junction is meant for one of its arms, and nothing says which.
    arms = np.bincount(network.ends[network.roads].ravel(), minlength=len(network.nodes.ids))
    nodes = nodes[arms[nodes] == 2]
    arcs = np.flatnonzero(network.open)
    before = arcs[np.isin(network.head[arcs], nodes)]
    at, after = network.allowed_turns(before, arcs)
    network.bans = np.union1d(network.bans, pack_keys(before[at], after)[after != before[at] ^ 1])
    if len(closed) or len(nodes):
        text = tr(
            "Bollards and other barriers close {:,} [link|links] and {:,} [node|nodes] to cars.",
            len(closed),
            len(nodes),
        )
        table.understood.note(ACCESS, text)
        reading.progress.info(f"{table.source}: {text}")
