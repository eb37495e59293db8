"""The output tables of an estimate's flows, and of the answers that are sums over them."""

from __future__ import annotations

from ..common.language import later
from ..geometry.shape import LINE, POINT
from .common_fields import (
    CLASS,
    DEST,
    DIRECTION,
    END,
    ESTIMATE,
    FLOW,
    LINK_ID,
    LINKS,
    NAME,
    ORIGIN,
    PATH_ID,
    PRIOR,
    START,
    STD_ERR,
    TRIPS,
    ZONE_ID,
)
from .declaration import (
    MOMENT,
    SHARE,
    VEHICLES,
    Cell,
    Drawing,
    Field,
    Height,
    TableSpec,
    Use,
)

# A simulation offers the tables of an estimate, but makes them only if it is asked to.
MAIN = (Use(("estimate",), main=True), Use(("simulate",)))
OPTIONAL = (Use(("estimate", "simulate")),)
BY_PERIOD = (
    Use(("estimate",), main=True, needs=("interval",)),
    Use(("simulate",), needs=("interval",)),
)
BY_CLASS = (Use(("estimate",), main=True, certain=False),)
OF_SELECTION = (Use(("estimate",), main=True, needs=("select_link",)),)
OF_AREA = (Use(("estimate",), main=True, needs=("area",)),)

ARROWS = Drawing(LINE, Height.ARROWS, "arrows")
BANDS = Drawing(LINE, Height.LINK_BANDS, "bands", by_side=True)
SELECTED_BANDS = Drawing(LINE, Height.SELECTED_BANDS, "bands", by_side=True)

BASIS = Field(
    "basis",
    str,
    later("Basis"),
    later("`observed`, `split` or `prior`: how far the reads settle the flow."),
)
SIMULATED = Field("simulated", float, later("True flow of a simulation"), unit=VEHICLES)
SELECTED_SHARE = Field("share", float, later("Share"), later("It is of the selected trips."), SHARE)
MOVEMENT = (
    Field("from_link", str, later("From link")),
    Field("from_dir", str, later("From direction")),
    Field("from_name", str, later("From street")),
    Field("to_link", str, later("To link")),
    Field("to_dir", str, later("To direction")),
    Field("to_name", str, later("To street")),
)

TABLES = (
    TableSpec(
        name="od_matrix",
        label=later("OD matrix"),
        meaning=later("The OD flows with a column for each destination, for up to 5,000 zones."),
        fields=(ORIGIN,),
        uses=OPTIONAL,
        in_workbook=True,
        csv_only=True,
    ),
    TableSpec(
        name="od_flows",
        label=later("OD flows"),
        meaning=later("Each OD pair's flow, drawn as a desire line."),
        fields=(ORIGIN, DEST, ESTIMATE, STD_ERR, BASIS, PRIOR, SIMULATED),
        cell=Cell(("origin", "dest")),
        uses=MAIN,
        drawing=ARROWS,
        in_workbook=True,
    ),
    TableSpec(
        name="zone_totals",
        label=later("Zone totals"),
        meaning=later("The trip ends of each zone."),
        fields=(
            ZONE_ID,
            Field("sent", float, later("Trips from the zone")),
            Field("received", float, later("Trips to the zone")),
        ),
        uses=MAIN,
        drawing=Drawing(POINT, Height.MARKERS, "zone_totals"),
        in_workbook=True,
    ),
    TableSpec(
        name="link_flows",
        label=later("Link volumes"),
        meaning=later("The volume of each link and direction."),
        fields=(LINK_ID, DIRECTION, NAME, ESTIMATE, STD_ERR, BASIS),
        uses=MAIN,
        drawing=Drawing(LINE, Height.LINK_BANDS, "bands", by_side=True, visible=True),
        in_workbook=True,
    ),
    TableSpec(
        name="turn_flows",
        label=later("Turning movements"),
        meaning=later("The flow from each link into each next link."),
        fields=(
            Field("node_id", str, later("Node")),
            *MOVEMENT,
            Field(
                "turn",
                str,
                later("Turn"),
                later("`through` up to 45 degrees, `u-turn` from 160, or else `left` or `right`."),
            ),
            ESTIMATE,
            STD_ERR,
            PRIOR,
            Field("count", float, later("Count"), later("It is from a turning count."), VEHICLES),
            Field(
                "geh", float, later("GEH"), later("It is of the estimate before the correction.")
            ),
        ),
        uses=MAIN,
        drawing=Drawing(LINE, Height.ARROWS, "turns"),
        in_workbook=True,
    ),
    TableSpec(
        name="od_by_period",
        label=later("OD flows by period"),
        meaning=later("With an interval: the trips that depart in each period."),
        fields=(START, ORIGIN, DEST, ESTIMATE, STD_ERR),
        cell=Cell(("origin", "dest"), groups=("start",)),
        uses=BY_PERIOD,
        in_workbook=True,
    ),
    TableSpec(
        name="link_by_period",
        label=later("Link volumes by period"),
        meaning=later("With an interval: the vehicles that pass each link in each period."),
        fields=(START, END, LINK_ID, DIRECTION, ESTIMATE, STD_ERR),
        uses=BY_PERIOD,
        drawing=BANDS,
        in_workbook=True,
    ),
    TableSpec(
        name="od_by_class",
        label=later("OD flows by class"),
        meaning=later("If the reads have classes: the OD flows of each."),
        fields=(CLASS, ORIGIN, DEST, ESTIMATE, STD_ERR),
        cell=Cell(("origin", "dest"), groups=("class",)),
        uses=BY_CLASS,
        drawing=ARROWS,
        in_workbook=True,
    ),
    TableSpec(
        name="link_by_class",
        label=later("Link volumes by class"),
        meaning=later("If the reads have classes: the link volumes of each."),
        fields=(CLASS, LINK_ID, DIRECTION, ESTIMATE, STD_ERR),
        uses=BY_CLASS,
        drawing=BANDS,
        in_workbook=True,
    ),
    TableSpec(
        name="select_od",
        label=later("Select link: OD flows"),
        meaning=later("The origins and destinations of the trips that use the selected links."),
        fields=(ORIGIN, DEST, ESTIMATE, SELECTED_SHARE, STD_ERR, PRIOR),
        cell=Cell(("origin", "dest")),
        uses=OF_SELECTION,
        drawing=ARROWS,
        in_workbook=True,
        sheet=later("Select link, OD flows"),
    ),
    TableSpec(
        name="select_links",
        label=later("Select link: volumes"),
        meaning=later("The trips that use the selected links, on every link of their routes."),
        fields=(
            LINK_ID,
            DIRECTION,
            NAME,
            Field("selected", int, later("Selected")),
            ESTIMATE,
            SELECTED_SHARE,
            STD_ERR,
            PRIOR,
        ),
        uses=OF_SELECTION,
        drawing=SELECTED_BANDS,
        in_workbook=True,
        sheet=later("Select link, volumes"),
    ),
    TableSpec(
        name="through_links",
        label=later("Through traffic: volumes"),
        meaning=later("The trips that pass through the area, on every link of their routes."),
        fields=(
            LINK_ID,
            DIRECTION,
            NAME,
            Field("inside", int, later("In the area")),
            ESTIMATE,
            Field("share", float, later("Share"), later("It is of the link's volume."), SHARE),
            STD_ERR,
            PRIOR,
        ),
        uses=OF_AREA,
        drawing=SELECTED_BANDS,
        in_workbook=True,
        sheet=later("Through traffic, volumes"),
    ),
    TableSpec(
        name="through_matrix",
        label=later("Through traffic: entries and exits"),
        meaning=later("The trips that pass through the area, by their first entry and last exit."),
        fields=(*MOVEMENT, ESTIMATE, STD_ERR, PRIOR),
        cell=Cell(("from_link", "to_link")),
        uses=OF_AREA,
        drawing=ARROWS,
        in_workbook=True,
        sheet=later("Through traffic, matrix"),
    ),
    TableSpec(
        name="path_flows",
        label=later("Path flows"),
        meaning=later("The flow of each listed path."),
        fields=(PATH_ID, ORIGIN, DEST, ESTIMATE, STD_ERR, BASIS, PRIOR, SIMULATED),
        cell=Cell(("path_id", "origin", "dest")),
        uses=MAIN,
        drawing=Drawing(LINE, Height.PATHS, "path_flows"),
    ),
    TableSpec(
        name="found_paths",
        label=later("Unlisted routes found"),
        meaning=later(
            "The likeliest routes of the commonest unlisted trips. You can add them to the paths."
        ),
        fields=(PATH_ID, ORIGIN, DEST, FLOW, LINKS),
        uses=OPTIONAL,
        drawing=Drawing(LINE, Height.PATHS),
    ),
    TableSpec(
        name="unmatched",
        label=later("Trips that fit no path"),
        meaning=later("The commonest sequences of reads that fit no listed path."),
        fields=(TRIPS, LINKS),
        uses=OPTIONAL,
    ),
    TableSpec(
        name="simulated_reads",
        label=later("Simulated reads"),
        meaning=later("A row for each read of a simulated vehicle."),
        fields=(
            Field("vehicle_id", str, later("Made-up plate")),
            LINK_ID,
            DIRECTION,
            Field("time", str, later("Time"), unit=MOMENT),
        ),
        uses=(Use(("simulate",), main=True, parameter="READS"),),
        csv_only=True,
    ),
)
