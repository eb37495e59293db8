"""The output tables of journey times."""

from __future__ import annotations

from ..common.language import later
from .common_fields import CLASS, PASSES, PERIOD, SENSOR_ID, TRIPS
from .declaration import PERCENT, SECONDS, Field, TableSpec, Use

CORRIDOR = Field("corridor", str, later("Corridor"))
MEAN_TIME = Field("mean_s", float, later("Mean (s)"), unit=SECONDS)
TIME_ERROR = Field("std_err", float, later("Standard error (s)"), unit=SECONDS)
DISTANCE = Field("length_km", float, later("Length (km)"), later("It is from the first sensor."))

TABLES = (
    TableSpec(
        name="corridor_times",
        label=later("Journey times"),
        meaning=later(
            "The time along each corridor, by period and class. With no corridors given, it has "
            "the busiest ones."
        ),
        fields=(
            CORRIDOR,
            PERIOD,
            TRIPS,
            MEAN_TIME,
            TIME_ERROR,
            Field("median_s", float, later("Median (s)"), unit=SECONDS),
            Field("p95_s", float, later("95th percentile (s)"), unit=SECONDS),
            Field(
                "speed_kmh", float, later("Speed (km/h)"), later("The length over the mean time.")
            ),
            CLASS,
            Field(
                "day_sd",
                float,
                later("Spread between days (s)"),
                later("It is of the daily means."),
                SECONDS,
            ),
            Field("days", int, later("Days")),
            Field(
                "method", str, later("Method"), later("`direct`, or `chained` from the sections.")
            ),
            DISTANCE,
            Field("from_id", str, later("First sensor")),
            Field("to_id", str, later("Last sensor")),
            Field("sensors", str, later("Sensors")),
            Field("model_s", float, later("Model's time (s)"), unit=SECONDS),
            Field("diff_pct", float, later("Model's difference (%)"), unit=PERCENT),
            PASSES,
        ),
        uses=(Use(("estimate", "match"), main=True),),
        in_workbook=True,
    ),
    TableSpec(
        name="corridor_points",
        label=later("Timing points"),
        meaning=later(
            "The distance and the mean time from a corridor's first sensor to each other."
        ),
        fields=(CORRIDOR, PERIOD, SENSOR_ID, DISTANCE, MEAN_TIME),
        uses=(Use(("estimate", "match"), needs=("corridors",)),),
        in_workbook=True,
    ),
)
