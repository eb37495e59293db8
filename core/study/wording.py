"""The label and help of every input and option, for dialogs and the command line alike."""

from __future__ import annotations

from ..common.language import later, tr
from ..tables.columns import COLUMNS

TEXTS = {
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
        later("A row for each read: vehicle_id, link_id, time, and direction on two-way links."),
    ),
    "max_sensors": (
        later("Number of sensors"),
        later("The most new sensors to place. Existing sensors do not count."),
    ),
    "budget": (
        later("Budget in money"),
        later("The most to spend on new sensors, in the unit of the cost field."),
    ),
    "objective": (
        later("Objective"),
        later(
            "What to get for the budget: the most identified flow, the most identified paths, or "
            "the fewest pairs of paths left confused. Auto is flow where there are flows."
        ),
    ),
    "target": (
        later("Tell apart"),
        later("All paths, or only paths of different OD pairs, which is enough for an OD matrix."),
    ),
    "ordered": (
        later("Use the order of reads"),
        later("Paths also differ by the order and repeats of their reads. Needs reliable clocks."),
    ),
    "redundancy": (
        later("Redundancy"),
        later("With 2, every path stays identified when any one sensor fails; with 3, any two."),
    ),
    "both_directions": (
        later("One sensor covers both directions"),
        later("A sensor on a two-way link reads both directions, without telling them apart."),
    ),
    "forbid_connectors": (
        later("Keep sensors off centroid connectors"),
        later("Forbid the links that the data marks as centroid connectors: they are not roads."),
    ),
    "points": (
        later("Points on the curve"),
        later("How many evenly spaced budgets to plan for, up to full observability."),
    ),
    "point": (
        later("Curve point"),
        later("Which plan to take from a table that holds the plans of a budget curve."),
    ),
    "method": (
        later("Method"),
        later(
            "Tabu search gives the best plans and serves every option. Exact also seeks a proof."
        ),
    ),
    "time_limit": (
        later("Time limit in seconds"),
        later(
            "For all solving; a search that stops improving ends sooner. By default 60 for a "
            "plan, 80 for a whole curve, and 10 for each run of a comparison."
        ),
    ),
    "iterations": (
        later("Iteration limit"),
        later("Moves for each worker. With it, the same seed and workers give the same plan."),
    ),
    "seed": (
        later("Random seed"),
        later("Another seed gives another, about equally good, result."),
    ),
    "workers": (
        later("Worker processes"),
        later("How many search at once; 0 is one for each core."),
    ),
    "per_od": (later("Paths per OD pair"), later("The most paths to generate for each OD pair.")),
    "path_method": (
        later("Path method"),
        later("Fast gives distinct, plausible alternatives. Exact gives the k shortest paths."),
    ),
    "detour": (
        later("Detour limit"),
        later("A path costs at most this many times the shortest path of its OD pair."),
    ),
    "max_overlap": (
        later("Overlap limit"),
        later("With the fast method, the share of a path's cost that another may have in common."),
    ),
    "logit_scale": (
        later("Logit scale"),
        later("How strongly demand avoids detours. At 5, a 10% detour draws 39% fewer trips."),
    ),
    "by_length": (
        later("Route by true length"),
        later("Measure the links on the ground, even if they have a travel time."),
    ),
    "through_zones": (
        later("Traffic through zone nodes"),
        later("Auto blocks it at the nodes that the data marks as centroids."),
    ),
    "link_direction": (
        later("Links with no direction field"),
        later("Auto takes links with node fields as one-way, and plain lines as two-way."),
    ),
    "tolerance": (
        later("Junction tolerance in metres"),
        later("For links with no node fields: a line's end joins whatever lies this close."),
    ),
    "snap_distance": (
        later("Snapping distance in metres"),
        later("A sensor given as a point takes the nearest link within this distance."),
    ),
    "drive_on_left": (
        later("Traffic drives on the left"),
        later("A point beside a two-way road watches the direction on its own side."),
    ),
    "crs": (
        later("CRS of links that have none"),
        later("Such as EPSG:4326, for coordinates in a text file. It is never guessed."),
    ),
    "encoding": (
        later("Encoding"),
        later("Such as cp1251, for text files that are neither UTF-8, UTF-16 nor Windows-1252."),
    ),
    "decimal": (later("Decimal mark"), later("For numbers such as 1,234 that read either way.")),
    "detection_rate": (
        later("Detection rate"),
        later("The share of passing vehicles that a sensor reads, where its own row gives none."),
    ),
    "trip_gap": (
        later("Trip gap in seconds"),
        later("A longer time between two reads of a vehicle starts a new trip."),
    ),
    "merge_seconds": (
        later("Double reads within seconds"),
        later("Successive reads of a vehicle at one sensor within this time count as one."),
    ),
    "start": (later("Period start"), later("Count the trips that begin at or after this time.")),
    "end": (later("Period end"), later("Count the trips that begin before this time.")),
    "time_format": (
        later("Time format"),
        later("For times such as 03/04/2026 that read either way."),
    ),
    "ignore_order": (
        later("Ignore the order of reads"),
        later("Match trips by their set of reads alone, for sensors whose clocks disagree."),
    ),
    "scale": (later("Vehicles per unit of flow"), later("Multiplies the path flows to simulate.")),
}


def label(name: str) -> str:
    return tr(COLUMNS[name].label if name in COLUMNS else TEXTS[name][0])


def help_text(name: str) -> str:
    if name not in COLUMNS:
        return tr(TEXTS[name][1])
    column = COLUMNS[name]
    text = tr("The column of the {} table that holds: {}.", column.table, label(name).lower())
    return text + (" " + tr("If empty, it is recognised by its name.") if column.usual else "")
