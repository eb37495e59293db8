"""The label and the help text of each input table, such as `links` or `reads`.

The dialogs, the command line's help and the reports all take them from here.
"""

from __future__ import annotations

from collections.abc import Mapping

from ..common.language import later, tr
from ..common.settings import Spec
from ..tables.columns import COLUMNS

INPUTS = {
    "links": (
        later("Road links"),
        later(
            "A table with a row for each link. Each link has an id, and its end nodes, its "
            "geometry or both."
        ),
    ),
    "paths": (
        later("Paths"),
        later(
            "A table with a row for each path and its sequence of links or nodes, or with a row "
            "for each link of each path."
        ),
    ),
    "od": (
        later("OD table"),
        later(
            "The trips between zones, as a table with a row for each OD pair or as a matrix. "
            "Paths are generated from it."
        ),
    ),
    "zones": (
        later("Zones"),
        later(
            "Points or polygons with the zone ids of the OD table. Without this input, the zone "
            "ids are taken to be node ids."
        ),
    ),
    "screenlines": (
        later("Screenlines"),
        later("Lines or polygons. The audit adds up the counts on the links that cross each."),
    ),
    "corridors": (
        later("Corridors"),
        later(
            "The routes for journey times: a table with corridor, from_id, to_id and perhaps via, "
            "which are sensors or links, or lines that are drawn in the direction of travel. A "
            "plan puts a sensor at both ends of each."
        ),
    ),
    "sectors": (
        later("Sectors"),
        later(
            "Groups of zones, as a table with zone_id and sector, or as polygons. The plan and the "
            "forecast are then for the OD matrix between these groups, which needs fewer sensors. "
            "An estimate also gives its matrices and its audit between them."
        ),
    ),
    "nodes": (
        later("Nodes"),
        later(
            "A table of node ids with their coordinates, zone ids or centroid flags. It is needed "
            "only where the links lack these."
        ),
    ),
    "existing": (
        later("Existing sensors"),
        later(
            "The sensors that are already installed, as a table with link_id and direction, or as "
            "points that are snapped to the links. They stay in every plan and cost nothing."
        ),
    ),
    "forbid": (
        later("Forbidden links"),
        later(
            "The links on which no new sensor may be placed, as a table with link_id and direction."
        ),
    ),
    "sensors": (
        later("Sensor layout"),
        later(
            "The sensors, as a table with link_id and direction (such as a plan's output "
            "'sensors'), or as points that are snapped to the links. For an estimate or a match, "
            "the columns day, start and end may say when each sensor worked."
        ),
    ),
    "reads": (
        later("Reads"),
        later(
            "The log, with a row for each read: a plate or other vehicle id, a link or sensor, "
            "and a time. It may be several files, or a folder."
        ),
    ),
    "counts": (
        later("Traffic counts"),
        later(
            "Loop or tube counts for the period of the reads, as a table with link_id, direction "
            "and count. A plan needs only their links and directions."
        ),
    ),
    "before": (
        later("Earlier survey"),
        later(
            "The results of an estimate or of matched reads: their folder, their GeoPackage, or "
            "their table od_flows or site_matrix."
        ),
    ),
    "after": (later("Later survey"), later("The results to compare with those, in the same form.")),
    "area": (
        later("Area"),
        later("A polygon, such as a town centre. Several polygons together are one area."),
    ),
}


def label_among(name: str, specs: Mapping[str, Spec]) -> str:
    """Return the translated label of an input, a column option, or an option in `specs`."""
    return tr(INPUTS[name][0] if name in INPUTS else (COLUMNS.get(name) or specs[name]).label)
