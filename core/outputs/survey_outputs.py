"""The output tables of matched trips and of the sensors."""

from __future__ import annotations

from ..common.language import later
from ..geometry.shape import LINE, POINT
from .common_fields import (
    ANGLE,
    CLASS,
    DIRECTION,
    END,
    ESTIMATE,
    LINK_ID,
    PASSES,
    PERIOD,
    SENSOR_ID,
    START,
    TRIPS,
)
from .declaration import (
    MOMENT,
    SECONDS,
    SHARE,
    VEHICLES,
    Cell,
    Drawing,
    Field,
    Height,
    TableSpec,
    Use,
)

MAIN = (Use(("estimate", "match"), main=True), Use(("simulate",)))
DETAIL = (Use(("estimate", "match", "simulate"), needs=("interval",)),)

FROM_TO = (Field("from_id", str, later("From sensor")), Field("to_id", str, later("To sensor")))
PERIOD_AND_CLASS = (CLASS, START, END)
CHAIN = Field(
    "sensors", str, later("Sensors"), later("Their ids in order, or `(other)` for all rare chains.")
)
MEDIAN = Field("median_s", float, later("Median time (s)"), unit=SECONDS)
TIMES = (
    MEDIAN,
    Field("p85_s", float, later("85th percentile (s)"), unit=SECONDS),
    Field(
        "delay_s",
        float,
        later("Delay (s)"),
        later("The median, less the whole survey's 15th percentile."),
        SECONDS,
    ),
)
READS = Field("reads", int, later("Reads"))
MATCH_RATE = Field(
    "match_rate", float, later("Match rate"), later("The reads whose trip has another read."), SHARE
)

TABLES = (
    TableSpec(
        name="site_matrix",
        label=later("Site-to-site matrix"),
        meaning=later("The trips by their first and last sensor, as matched and as expanded."),
        fields=(*FROM_TO, TRIPS, ESTIMATE, MEDIAN),
        cell=Cell(("from_id", "to_id"), "trips"),
        uses=MAIN,
        drawing=Drawing(LINE, Height.ARROWS, "arrows"),
        in_workbook=True,
    ),
    TableSpec(
        name="trip_chains",
        label=later("Trip chains"),
        meaning=later("The sequences of sensors that read the trips."),
        fields=(CHAIN, TRIPS, MEDIAN),
        uses=(Use(("match",), main=True), Use(("estimate", "simulate"))),
        in_workbook=True,
    ),
    TableSpec(
        name="site_detail",
        label=later("Site-to-site matrix by period and class"),
        meaning=later("The matched trips, dated by their first read."),
        fields=(*PERIOD_AND_CLASS, *FROM_TO, TRIPS, MEDIAN),
        uses=(
            Use(("estimate", "match"), main=True, needs=("interval",)),
            Use(("simulate",), needs=("interval",)),
        ),
        in_workbook=True,
        sheet=later("Site-to-site matrix, detail"),
    ),
    TableSpec(
        name="chain_detail",
        label=later("Trip chains by period and class"),
        meaning=later("The trip chains, dated by their first read."),
        fields=(*PERIOD_AND_CLASS, CHAIN, TRIPS, MEDIAN),
        uses=DETAIL,
        in_workbook=True,
        sheet=later("Trip chains, detail"),
    ),
    TableSpec(
        name="travel_detail",
        label=later("Travel times by class"),
        meaning=later("The travel times of each vehicle class."),
        fields=(*PERIOD_AND_CLASS, *FROM_TO, TRIPS, *TIMES),
        uses=(Use(("estimate", "match", "simulate"), certain=False),),
        in_workbook=True,
    ),
    TableSpec(
        name="sensor_detail",
        label=later("Match rates by period and class"),
        meaning=later("Each sensor's reads and match rate."),
        fields=(*PERIOD_AND_CLASS, SENSOR_ID, READS, MATCH_RATE),
        uses=DETAIL,
        in_workbook=True,
        sheet=later("Match rates, detail"),
    ),
    TableSpec(
        name="travel_times",
        label=later("Travel times"),
        meaning=later("The time between successive sensors, in each period."),
        fields=(START, END, *FROM_TO, TRIPS, *TIMES),
        uses=MAIN,
        drawing=Drawing(LINE, Height.MARKED_ROADS, "travel_times", by_side=True),
        in_workbook=True,
    ),
    TableSpec(
        name="count_check",
        label=later("Counts against the estimate"),
        meaning=later(
            "Each traffic count, beside the estimate that had not used it. With named periods, "
            "there is a row for each period and class on the mean day."
        ),
        fields=(
            LINK_ID,
            DIRECTION,
            Field("count", float, later("Count"), unit=VEHICLES),
            ESTIMATE,
            Field("geh", float, later("GEH")),
            Field("geh_hour", float, later("GEH per hour"), later("It is for the mean hour.")),
            Field("corrected", float, later("Corrected estimate"), unit=VEHICLES),
            PERIOD,
            CLASS,
            Field(
                "use",
                str,
                later("Use"),
                later("`fit`, or `check` if it was kept out of the estimate."),
            ),
            PASSES,
            Field(
                "hours", float, later("Hours"), later("Divide a flow by them for an hourly one.")
            ),
            Field(
                "final_geh",
                float,
                later("Final GEH per hour"),
                later("It is of the corrected estimate, as `passes` is."),
            ),
            Field(
                "prior", float, later("Prior"), later("It is scaled as in the report."), VEHICLES
            ),
            Field("prior_geh", float, later("Prior's GEH per hour")),
            Field("prior_pass", int, later("Prior within the limit")),
        ),
        uses=(Use(("estimate",), main=True, needs=("counts",)),),
        drawing=Drawing(LINE, Height.NETWORK, "count_tests", by_side=True),
        in_workbook=True,
        sheet=later("Counts"),
    ),
    TableSpec(
        name="sensor_health",
        label=later("Sensor health"),
        meaning=later("How well each sensor worked."),
        fields=(
            SENSOR_ID,
            LINK_ID,
            DIRECTION,
            READS,
            Field("rate", float, later("Detection rate"), later("Outages lower it."), SHARE),
            MATCH_RATE,
            Field("state", str, later("State"), later("`ok`, `weak`, `outage` or `silent`.")),
            Field(
                "offset_s",
                float,
                later("Clock error (s)"),
                later("It is positive if the clock is ahead."),
                SECONDS,
            ),
            Field("first_read", str, later("First read"), unit=MOMENT),
            Field("last_read", str, later("Last read"), unit=MOMENT),
            ANGLE,
        ),
        uses=MAIN,
        drawing=Drawing(POINT, Height.MARKERS, "sensor_health", by_side=True),
        in_workbook=True,
    ),
    TableSpec(
        name="outages",
        label=later("Outages"),
        meaning=later("The times at which a sensor read nothing although traffic passed it."),
        fields=(START, END, SENSOR_ID),
        uses=(Use(("estimate", "match", "simulate")),),
        in_workbook=True,
    ),
    TableSpec(
        name="survey_times",
        label=later("Times of the survey"),
        meaning=later(
            "When the survey ran. The rows with a period are the days of its mean. A comparison "
            "of two surveys needs it."
        ),
        fields=(
            PERIOD,
            START,
            END,
            Field("hours", float, later("Hours")),
            TRIPS,
            Field("classes", str, later("Classes kept"), later("It is empty if all are kept.")),
            Field(
                "scale_err",
                float,
                later("Error of the expansion"),
                later("It is of the share with a tag."),
                SHARE,
            ),
        ),
        uses=(Use(("estimate", "match"), main=True),),
        in_workbook=True,
    ),
)
