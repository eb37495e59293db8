"""The output tables of planning, and of evaluating and comparing layouts."""

from __future__ import annotations

from ..common.language import later
from ..geometry.shape import LINE, POINT
from .common_fields import (
    ANGLE,
    COST,
    DEST,
    DIRECTION,
    FLOW,
    FLOW_SHARE,
    IDENTIFIED,
    LINK_ID,
    LINKS,
    MADE_UP,
    N_PATHS,
    NAME,
    ORIGIN,
    PATH_ID,
    SENSOR_COUNT,
    SENSOR_ID,
)
from .declaration import (
    METRES,
    PERCENT,
    SHARE,
    VEHICLES,
    Drawing,
    Field,
    Height,
    TableSpec,
    Use,
)

LAYOUT_JOBS = ("plan", "evaluate")
# A budget curve offers the tables of its last plan too.
OF_LAYOUTS = (Use(LAYOUT_JOBS, main=True), Use(("curve",)))

STATUS = Field("status", str, later("Status"), later("`identified`, `ambiguous` or `unseen`."))
GROUP_ID = Field(
    "group_id",
    int,
    later("Group"),
    later("Paths with one signature share it. Unseen paths have 0."),
)
CURVE_POINT = Field("point", int, later("Curve point"))
CROSSING = Field("crossing", str, later("Crossing the cordon"), later("`in`, `out` or `both`."))
LAYOUT = Field("layout", str, later("Layout"))
LINK_ERROR = Field("link_error", float, later("Forecast link error"), unit=SHARE)
CAMERA = Field(
    "camera", str, later("Camera"), later("The device, which is moved from site to site.")
)
OD_ERROR = Field("od_error", float, later("Forecast OD error"), unit=SHARE)
SENSOR_FIELDS = (
    LINK_ID,
    DIRECTION,
    Field("rank", int, later("Order of installation")),
    Field("existing", int, later("Exists already")),
    COST,
    N_PATHS,
    FLOW,
    SENSOR_ID,
    ANGLE,
    Field(
        "next_id",
        int,
        later("Next id"),
        later("The number for the next new sensor. No id is used twice."),
    ),
    NAME,
    Field("heading", str, later("Traffic heading"), later("A compass point.")),
    Field("lon", float, later("Longitude")),
    Field("lat", float, later("Latitude")),
    MADE_UP,
    Field("note", str, later("Note"), later("Yours, for the contractor.")),
)
SITE_FIELDS = (
    Field("pole", int, later("Site number"), later("Sensors with the same number share a pole.")),
    Field("day", int, later("Day"), later("With moved cameras, a sensor has a row for each day.")),
    CAMERA,
)

TABLES = (
    TableSpec(
        name="sensors",
        label=later("Sensors"),
        meaning=later("A point for each sensor, with the paths and the flow that pass it."),
        fields=(
            *SENSOR_FIELDS,
            Field(
                "lost_paths",
                int,
                later("Paths lost if it fails"),
                later("They are then no longer identified."),
            ),
            Field("lost_flow", float, later("Flow lost if it fails"), unit=VEHICLES),
            CROSSING,
            Field("outline_m", float, later("Metres from the cordon's outline"), unit=METRES),
            *SITE_FIELDS,
            Field("lanes", str, later("Lanes"), later("A pack has this, if the links give it.")),
            Field(
                "speed", str, later("Speed limit"), later("A pack has this, if the links give it.")
            ),
        ),
        uses=(*OF_LAYOUTS, Use(("cordon", "pack"), main=True)),
        drawing=Drawing(POINT, Height.MARKERS, "sensors", by_side=True, visible=True),
    ),
    TableSpec(
        name="path_status",
        label=later("Path status"),
        meaning=later("Whether the sensors identify each path."),
        fields=(
            PATH_ID,
            ORIGIN,
            DEST,
            FLOW,
            STATUS,
            GROUP_ID,
            Field("n_sensors", int, later("Sensors passed")),
        ),
        uses=OF_LAYOUTS,
        drawing=Drawing(LINE, Height.PATHS, "path_status", visible=True),
    ),
    TableSpec(
        name="groups",
        label=later("Ambiguous groups"),
        meaning=later("Each group of paths that pass the same sensors."),
        fields=(
            GROUP_ID,
            STATUS,
            N_PATHS,
            FLOW,
            Field("split_link", str, later("Link that would split the group")),
            Field("split_dir", str, later("Direction on that link")),
            Field(
                "reason",
                str,
                later("Reason"),
                later(
                    "`needs a sensor`, `forbidden links` (only they split it), "
                    "`order of reads` (only that splits it) or `same links`."
                ),
            ),
            Field("path_ids", str, later("First paths")),
        ),
        uses=(Use(("evaluate",), main=True), Use(("plan", "curve"))),
    ),
    TableSpec(
        name="leaks",
        label=later("Leaks"),
        meaning=later("The links on which a vehicle can cross a cordon unread."),
        fields=(
            LINK_ID,
            DIRECTION,
            NAME,
            CROSSING,
            Field(
                "reason",
                str,
                later("Reason"),
                later("`forbidden`, `connector` or `crosses twice`."),
            ),
        ),
        uses=(Use(("cordon",), main=True, parameter="LEAKING_LINKS"),),
        drawing=Drawing(LINE, Height.MARKED_ROADS, "leaks", visible=True),
    ),
    TableSpec(
        name="link_status",
        label=later("Link status"),
        meaning=later("Each link's flow, and the share of it that is on identified paths."),
        fields=(
            LINK_ID,
            DIRECTION,
            FLOW,
            Field(
                "ident_pct",
                float,
                later("Flow identified"),
                later("Without flows, it is of the paths."),
                PERCENT,
            ),
            N_PATHS,
        ),
        uses=OF_LAYOUTS,
        drawing=Drawing(LINE, Height.LINK_BANDS, "link_status", by_side=True, visible=True),
    ),
    TableSpec(
        name="stretches",
        label=later("Stretches"),
        meaning=later("For each sensor, the road along which it would read the same traffic."),
        fields=(
            SENSOR_ID,
            LINK_ID,
            DIRECTION,
            Field("metres", float, later("Length of the stretch"), unit=METRES),
            Field("room_m", float, later("Room between two junctions"), unit=METRES),
            Field("clear_m", float, later("Distance to the nearest junction"), unit=METRES),
            LINKS,
        ),
        uses=(Use((*LAYOUT_JOBS, "curve", "cordon", "pack")),),
        drawing=Drawing(LINE, Height.MARKED_ROADS, "stretches", visible=True),
    ),
    TableSpec(
        name="camera_moves",
        label=later("Camera moves"),
        meaning=later("The cameras that are moved in the night before each day."),
        fields=(
            Field("day", int, later("Before day")),
            CAMERA,
            Field("from_id", str, later("From sensor"), later("Empty if it was not in use.")),
            Field("from_name", str, later("From street")),
            Field("to_id", str, later("To sensor"), later("Empty if it is only taken down.")),
            Field("to_name", str, later("To street")),
            Field("metres", float, later("Metres in a straight line"), unit=METRES),
        ),
        uses=(
            Use(("plan", "curve"), needs=("survey_days",)),
            Use(("evaluate", "pack"), certain=False),
        ),
        drawing=Drawing(LINE, Height.ARROWS, "camera_moves"),
    ),
    TableSpec(
        name="weak_pairs",
        label=later("Pairs short of the redundancy"),
        meaning=later("The pairs of paths that too few sensors tell apart."),
        fields=(
            PATH_ID,
            Field(
                "other_id",
                str,
                later("Other path"),
                later("If it is empty, the path would become unseen."),
            ),
            Field("n_sensors", int, later("Sensors that tell them apart")),
        ),
        uses=(Use(LAYOUT_JOBS, needs=("redundancy",), certain=False),),
    ),
    TableSpec(
        name="curve",
        label=later("Curve"),
        meaning=later("What the plan for each budget observes."),
        fields=(SENSOR_COUNT, COST, IDENTIFIED, FLOW_SHARE, CURVE_POINT, OD_ERROR, LINK_ERROR),
        uses=(Use(("curve",), main=True),),
    ),
    TableSpec(
        name="curve_sensors",
        label=later("Plans of the curve"),
        meaning=later("The sensors of the plan for each point of the curve."),
        fields=(*SENSOR_FIELDS, CURVE_POINT, *SITE_FIELDS),
        uses=(Use(("curve",), main=True),),
        drawing=Drawing(POINT, Height.MARKERS, "sensors", by_side=True),
    ),
    TableSpec(
        name="layouts",
        label=later("Layouts compared"),
        meaning=later("Each layout's cost and forecast errors."),
        fields=(
            LAYOUT,
            SENSOR_COUNT,
            COST,
            IDENTIFIED,
            FLOW_SHARE,
            OD_ERROR,
            LINK_ERROR,
        ),
        uses=(Use(("layouts",), main=True),),
    ),
    TableSpec(
        name="changes",
        label=later("Changes"),
        meaning=later("How each other layout differs from the first."),
        fields=(
            LINK_ID,
            DIRECTION,
            Field("change", str, later("Change"), later("`kept`, `added` or `dropped`.")),
            LAYOUT,
            SENSOR_ID,
            ANGLE,
        ),
        uses=(Use(("layouts",), main=True),),
        drawing=Drawing(POINT, Height.MARKERS, "changes", by_side=True, visible=True),
    ),
    TableSpec(
        name="comparison",
        label=later("Comparison"),
        meaning=later("Each method's result for each budget."),
        fields=(
            Field("budget_pct", int, later("Budget, of full observability"), unit=PERCENT),
            Field("method", str, later("Method")),
            SENSOR_COUNT,
            COST,
            IDENTIFIED,
            FLOW_SHARE,
            Field("uncovered", int, later("Pairs of paths not told apart")),
            Field("optimal", int, later("Proven optimal")),
            Field("seconds", float, later("Seconds")),
            Field(
                "note",
                str,
                later("Note"),
                later("It says why a method did not run, or that its plan is optimal."),
            ),
        ),
        uses=(Use(("compare",), main=True),),
    ),
    TableSpec(
        name="roads",
        label=later("Roads"),
        meaning=later("The background of a contractor's pack."),
        fields=(LINK_ID, NAME, Field("connector", int, later("Centroid connector"))),
        uses=(Use(("pack",)),),
        drawing=Drawing(LINE, Height.ROADS),
    ),
)
