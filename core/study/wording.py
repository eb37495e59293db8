"""The words of the inputs, and the look-up of any label or help for the front ends."""

from __future__ import annotations

from ..common.language import later, tr
from ..tables.columns import COLUMNS
from .options import SPECS

INPUTS = {
    "links": (
        later("Road links"),
        later("A row for each link, with an id and its end nodes, its geometry or both."),
    ),
    "paths": (
        later("Paths"),
        later("A row for each path with its link or node sequence, or a row per path and link."),
    ),
    "od": (
        later("OD table"),
        later("Demand between zones, as a long table or a matrix. Paths are generated from it."),
    ),
    "zones": (
        later("Zones"),
        later("Points or polygons with the OD table's zone ids. Without them, zones are node ids."),
    ),
    "nodes": (
        later("Nodes"),
        later("Node ids with coordinates, zone ids or centroid flags, where the links lack those."),
    ),
    "existing": (
        later("Existing sensors"),
        later("A table with link_id and direction, or points to snap. They stay and cost nothing."),
    ),
    "forbid": (
        later("Forbidden links"),
        later("A table with link_id and direction. These links take no new sensor."),
    ),
    "sensors": (
        later("Sensor layout"),
        later("A table with link_id and direction, such as a plan's sensors, or points to snap."),
    ),
    "reads": (
        later("Reads"),
        later(
            "A row for each read: a plate or tag, a link or camera, and a time. This may be "
            "several files, or a folder."
        ),
    ),
    "counts": (
        later("Traffic counts"),
        later(
            "A table with link_id, direction and count, for the period of the reads. A plan needs "
            "only their places."
        ),
    ),
}


def label(name: str) -> str:
    return tr(INPUTS[name][0] if name in INPUTS else (COLUMNS.get(name) or SPECS[name]).label)


def help_text(name: str) -> str:
    if name not in COLUMNS:
        return tr(INPUTS[name][1] if name in INPUTS else SPECS[name].help)
    column = COLUMNS[name]
    text = tr("The column of the {} table that holds: {}.", column.table, label(name).lower())
    return text + (" " + tr("If empty, it is recognised by its name.") if column.usual else "")
