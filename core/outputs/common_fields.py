"""The fields that have one meaning in tables of several kinds."""

from __future__ import annotations

from ..common.language import later
from .declaration import (
    DEGREES,
    MOMENT,
    SHARE,
    VEHICLES,
    Field,
)

LINK_ID = Field("link_id", str, later("Link"))
DIRECTION = Field(
    "direction",
    str,
    later("Direction"),
    later("`ab` runs from the link's first node, `ba` to it. It may be `both`."),
)
NAME = Field("name", str, later("Street"))
LINKS = Field("links", str, later("Links"), later("Their ids, in the order of travel."))
ANGLE = Field(
    "angle",
    float,
    later("Angle of travel"),
    later("Clockwise from grid north."),
    DEGREES,
    for_maps=True,
)
SENSOR_ID = Field("sensor_id", str, later("Sensor"))
PATH_ID = Field("path_id", str, later("Path"))
ZONE_ID = Field("zone_id", str, later("Zone"))
ORIGIN = Field("origin", str, later("Origin"))
DEST = Field("dest", str, later("Destination"))
CLASS = Field("class", str, later("Vehicle class"))
START = Field("start", str, later("Start"), unit=MOMENT)
END = Field("end", str, later("End"), unit=MOMENT)

FLOW = Field("flow", float, later("Flow"), unit=VEHICLES)
N_PATHS = Field("n_paths", int, later("Number of paths"))
MADE_UP = Field(
    "made_up",
    int,
    later("Made-up demand"),
    later("If it is there, the flows are only proportions."),
)
SENSOR_COUNT = Field("sensors", int, later("Number of sensors"))
COST = Field("cost", float, later("Cost"))
IDENTIFIED = Field("identified", int, later("Identified paths"))
FLOW_SHARE = Field("flow_share", float, later("Flow identified"), unit=SHARE)

TRIPS = Field("trips", int, later("Trips read"))
ESTIMATE = Field(
    "estimate",
    float,
    later("Estimate"),
    later("The sum over the survey, or over the row's period and class."),
    VEHICLES,
)
STD_ERR = Field("std_err", float, later("Standard error"), unit=VEHICLES)
PRIOR = Field(
    "prior", float, later("Prior"), later("What your paths or OD table give, unscaled."), VEHICLES
)
PERIOD = Field(
    "period",
    str,
    later("Period"),
    later("A named period on the mean day. If none is named, `all`."),
)
PASSES = Field("passes", int, later("Within the limit"), later("It is 1 or 0."))
