"""The output tables of a network, its demand and its paths, as PathSight read or made them."""

from __future__ import annotations

from ..common.language import later
from ..geometry.shape import AREA, LINE, POINT
from .common_fields import (
    ANGLE,
    DEST,
    DIRECTION,
    FLOW,
    LINK_ID,
    LINKS,
    MADE_UP,
    ORIGIN,
    PATH_ID,
    ZONE_ID,
)
from .declaration import (
    METRES,
    VEHICLES,
    Drawing,
    Field,
    Height,
    TableSpec,
    Use,
)

PLANNING_JOBS = ("plan", "evaluate", "curve")
DEMAND = Field("demand", float, later("Demand"), unit=VEHICLES)

TABLES = (
    TableSpec(
        name="links",
        label=later("Links"),
        meaning=later("The links with all that routing needs, and their other columns."),
        fields=(
            LINK_ID,
            Field("from_node", str, later("From node")),
            Field("to_node", str, later("To node")),
            Field(
                "direction",
                int,
                later("Direction"),
                later("1 is `ab` only, -1 is `ba` only, and 0 is two-way."),
            ),
            Field("connector", int, later("Centroid connector")),
            Field("time_ab", float, later("Travel time, `ab`")),
            Field("time_ba", float, later("Travel time, `ba`")),
            Field(
                "closed_to",
                str,
                later("Closed to"),
                later("`cars`, or `motor` for all motor vehicles."),
            ),
            Field("ban_ab", str, later("Banned next links, `ab`")),
            Field("ban_ba", str, later("Banned next links, `ba`")),
            Field(
                "zones_a",
                str,
                later("Zones at the first node"),
                later(
                    "In `12=27/30;13=5/-`, zone 12 has connector times of 27 out and 30 in, "
                    "and no trip ends in zone 13."
                ),
            ),
            Field("zones_b", str, later("Zones at the second node")),
            Field(
                "ban_via",
                str,
                later("Bans over several links"),
                later("A JSON list of link sequences."),
            ),
        ),
        uses=(
            Use(("import",), main=True, parameter="OUTPUT_LINKS"),
            Use(("paths",), certain=False, parameter="OUTPUT_LINKS"),
        ),
        drawing=Drawing(LINE, Height.NETWORK, "links", visible=True),
    ),
    TableSpec(
        name="nodes",
        label=later("Nodes"),
        meaning=later("The nodes with their zones."),
        fields=(
            Field("node_id", str, later("Node")),
            Field("centroid", int, later("Centroid")),
            ZONE_ID,
        ),
        uses=(Use(("import",), main=True, parameter="OUTPUT_NODES"),),
        drawing=Drawing(POINT, Height.ROADS, "nodes"),
    ),
    TableSpec(
        name="paths",
        label=later("Paths"),
        meaning=later("The paths that were imported, generated or cut at an area."),
        fields=(
            PATH_ID,
            ORIGIN,
            DEST,
            FLOW,
            LINKS,
            MADE_UP,
            Field("area_cut", int, later("Cut at an area")),
        ),
        uses=(
            Use(("paths",), main=True),
            Use(("import",), main=True, needs=("paths",), parameter="OUTPUT_PATHS"),
            Use(PLANNING_JOBS, needs=("od", "area"), parameter="GENERATED_PATHS"),
        ),
        drawing=Drawing(LINE, Height.PATHS, visible=True),
    ),
    TableSpec(
        name="od",
        label=later("OD table"),
        meaning=later("The demand of each OD pair."),
        fields=(ORIGIN, DEST, DEMAND),
        uses=(Use(("import",), main=True, needs=("od",), parameter="OUTPUT_OD"),),
    ),
    TableSpec(
        name="unreachable",
        label=later("OD pairs with no path"),
        meaning=later("The pairs that no road connects, within one zone, or with an unknown zone."),
        fields=(ORIGIN, DEST, DEMAND, Field("reason", str, later("Reason"))),
        uses=(Use(("paths",)), Use(PLANNING_JOBS, needs=("od",))),
    ),
    TableSpec(
        name="zones",
        label=later("Zones made"),
        meaning=later("The zones that PathSight made, if any. You can edit them for another run."),
        fields=(
            ZONE_ID,
            Field("kind", str, later("Kind of zone")),
            Field("street", str, later("Street")),
            Field("weight", float, later("Weight")),
            Field("node_id", str, later("Node")),
        ),
        uses=(
            Use(
                (*PLANNING_JOBS, "paths", "estimate"),
                main=True,
                certain=False,
                parameter="OUTPUT_ZONES",
            ),
        ),
        drawing=Drawing(POINT, Height.MARKERS, "zones", visible=True),
    ),
    TableSpec(
        name="zone_areas",
        label=later("Zone areas"),
        meaning=later("The polygons of the zones of a Visum network."),
        fields=(ZONE_ID,),
        uses=(Use(("import",), main=True, certain=False),),
        drawing=Drawing(AREA, Height.TABLE, "zone_areas", visible=True),
    ),
    TableSpec(
        name="understood",
        label=later("Columns as understood"),
        meaning=later("Which column of each input was taken for what, and why."),
        fields=(
            Field("input", str, later("Input")),
            Field("role", str, later("Taken as")),
            Field("column", str, later("Column")),
            Field("reason", str, later("Reason")),
            Field("doubt", str, later("Reason for doubt")),
            Field("option", str, later("Option"), later("It names another column.")),
            Field("file", str, later("File")),
        ),
        uses=(Use(("check",), main=True),),
    ),
    TableSpec(
        name="placements",
        label=later("Placements"),
        meaning=later("A line from each camera or count to the link on which it was placed."),
        fields=(
            Field("input", str, later("Input")),
            Field("row", int, later("Row")),
            LINK_ID,
            DIRECTION,
            Field("metres", float, later("Distance to the link"), unit=METRES),
            Field("doubt", str, later("Reason for doubt")),
            Field("name", str, later("Name in the input")),
            Field("heading", str, later("Heading in the input")),
            ANGLE,
            Field("file", str, later("File")),
        ),
        uses=(
            Use(
                (
                    *PLANNING_JOBS,
                    "cordon",
                    "layouts",
                    "compare",
                    "estimate",
                    "match",
                    "simulate",
                    "check",
                ),
                main=True,
                certain=False,
            ),
        ),
        drawing=Drawing(LINE, Height.PLACEMENTS, "placements", visible=True),
    ),
)
