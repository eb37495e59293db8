"""Read what node tables add to a network: coordinates, centroid flags and zone ids.

The link table decides which nodes exist. A row of a node table whose node is on no link is ignored.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.language import tr
from ...geometry.space import Space
from ...tables.columns import Reading, first_filled
from ...tables.ids import Ids, id_texts, normalise_id, require_distinct
from ...tables.numbers import flags
from ...tables.table import Table
from ...tables.understood import LEFT_OUT
from ..model import Nodes
from ..row_geometry import shapes_in_crs


def read_nodes(ids: Ids, tables: Sequence[Table], space: Space, reading: Reading) -> Nodes:
    """Return the nodes with these `ids`. A later table overrides the coordinates of an earlier."""
    nodes = Nodes(
        ids=ids, xy=np.full((len(ids), 2), np.nan), centroid=np.zeros(len(ids), bool), zones={}
    )
    for table in tables:
        table.require_rows()
        texts = id_texts(table, reading.require(table, "node_id_field"), tr("node id"))
        require_distinct(table, texts, tr("node id"))
        matched = [(row, node) for row, node in enumerate(map(ids.find, texts)) if node is not None]
        if not matched:
            reading.progress.warn(tr("{}: none of its nodes is on a link.", table.source))
        if len(matched) < len(table):
            text = tr("Nodes that are on no link: {:,}.", len(table) - len(matched))
            table.understood.note(LEFT_OUT, text)
        shapes = shapes_in_crs(table, space, reading) or [None] * len(table)
        centroid = _centroids(table)
        zone_column = first_filled(table, "zoneid zone taz", tr("zone id"))
        zones = id_texts(table, zone_column) if zone_column else [""] * len(table)
        # Some tools write zone 0 or -1 for all the nodes that are in no zone.
        no_zone = {
            "",
            "-1",
            *(["0"] if sum(normalise_id(zone) == "0" for zone in zones) > 1 else []),
        }
        zone_nodes: dict[str, list[int]] = {}
        for row, node in matched:
            if shape := shapes[row]:
                nodes.xy[node] = shape.parts[0][0]
            nodes.centroid[node] |= centroid[row]
            if zones[row] not in no_zone:
                zone_nodes.setdefault(zones[row], []).append(node)
        nodes.zones.update(zone_nodes)
    return nodes


def _centroids(table: Table) -> Sequence[bool]:
    """Mark the rows that are zone centroids, by a flag column or by their node type."""
    if name := first_filled(table, "iscentroid centroid", tr("centroid flag")):
        return list(flags(table, name))
    if name := first_filled(table, "nodetype type", tr("node type, which may mark centroids")):
        return ["centroid" in text.casefold() for text in table.texts(name)]
    return [False] * len(table)
