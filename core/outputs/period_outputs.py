"""The output tables of the mean day, and of the audit."""

from __future__ import annotations

from ..common.language import later
from .common_fields import CLASS, DEST, DIRECTION, LINK_ID, ORIGIN, PASSES, PERIOD, STD_ERR
from .declaration import PERCENT, VEHICLES, Cell, Field, TableSpec, Use

MEAN_DAY = ("periods", "days", "pcu", "sectors")  # any of these asks for the mean day
OF_ESTIMATE = (Use(("estimate",), needs=MEAN_DAY),)
OF_AUDIT = (Use(("estimate",), certain=False),)
MEAN = Field(
    "estimate",
    float,
    later("Mean day"),
    later("The whole period's flow on the mean day."),
    VEHICLES,
)
MATRIX = (
    PERIOD,
    CLASS,
    ORIGIN,
    DEST,
    MEAN,
    STD_ERR,
    Field(
        "day_sd", float, later("Spread between days"), later("The standard deviation."), VEHICLES
    ),
    Field("days", int, later("Days in the mean")),
)
CELL = Cell(("origin", "dest"), groups=("period", "class", "days"))

TABLES = (
    TableSpec(
        name="matrices",
        label=later("Matrices of the mean day"),
        meaning=later(
            "The trips that depart in each named period, by class. The class `all` is the sum of "
            "the others, and `pcu` their sum in passenger car units. A match has sensors for zones."
        ),
        fields=MATRIX,
        uses=(Use(("estimate", "match"), main=True, needs=MEAN_DAY),),
        in_workbook=True,
        cell=CELL,
        is_mean_day=True,
    ),
    TableSpec(
        name="sector_matrices",
        label=later("Sector matrices of the mean day"),
        meaning=later("The same matrices between sectors."),
        fields=(
            *MATRIX,
            Field("level", str, later("Level"), later("It is always `sector`."), for_maps=True),
        ),
        uses=(Use(("estimate",), main=True, needs=("sectors",)),),
        in_workbook=True,
        cell=CELL,
        is_mean_day=True,
    ),
    TableSpec(
        name="period_links",
        label=later("Link volumes of the mean day"),
        meaning=later("The vehicles that pass each link in each named period, by class."),
        fields=(PERIOD, CLASS, LINK_ID, DIRECTION, MEAN, STD_ERR),
        uses=OF_ESTIMATE,
        in_workbook=True,
        is_mean_day=True,
    ),
    TableSpec(
        name="period_turns",
        label=later("Turns of the mean day"),
        meaning=later("The vehicles that make each turn in each named period, by class."),
        fields=(
            PERIOD,
            CLASS,
            Field("node_id", str, later("Node")),
            Field("from_link", str, later("From link")),
            Field("from_dir", str, later("From direction")),
            Field("to_link", str, later("To link")),
            Field("to_dir", str, later("To direction")),
            MEAN,
            STD_ERR,
        ),
        uses=OF_ESTIMATE,
        in_workbook=True,
        is_mean_day=True,
    ),
    TableSpec(
        name="screenlines",
        label=later("Screenlines"),
        meaning=later(
            "The sum of the counts across each screenline or cordon, beside the final estimate."
        ),
        fields=(
            Field("screenline", str, later("Screenline")),
            PERIOD,
            Field("count", float, later("Count"), unit=VEHICLES),
            Field(
                "estimate", float, later("Estimate"), later("It is of the counted links."), VEHICLES
            ),
            Field("diff_pct", float, later("Difference (%)"), unit=PERCENT),
            PASSES,
            Field(
                "direction", str, later("Direction"), later("Such as `NB`, `in`, `out` or `both`.")
            ),
            CLASS,
            Field("use", str, later("Use"), later("`fit`, `check`, or `mixed` if it has both.")),
            Field(
                "prior", float, later("Prior"), later("It is scaled as in the report."), VEHICLES
            ),
            Field("counts", int, later("Counts")),
            Field(
                "uncounted", int, later("Links with no count"), later("They cross a drawn line.")
            ),
        ),
        uses=OF_AUDIT,
        in_workbook=True,
    ),
    TableSpec(
        name="prior_check",
        label=later("Change from the prior"),
        meaning=later("How far the estimate moved the matrix from the prior, by each measure."),
        fields=(
            Field("measure", str, later("Measure")),
            Field("value", float, later("Value")),
            Field("limit", str, later("Limit")),
            PASSES,
            PERIOD,
        ),
        uses=OF_AUDIT,
        in_workbook=True,
    ),
    TableSpec(
        name="trip_lengths",
        label=later("Trip lengths"),
        meaning=later("The trips by their length, in the prior and in the estimate."),
        fields=(
            Field("from_km", float, later("From (km)")),
            Field("to_km", float, later("To (km)")),
            Field(
                "prior", float, later("Prior"), later("It is scaled as in the report."), VEHICLES
            ),
            Field("estimate", float, later("Estimate"), unit=VEHICLES),
            PERIOD,
        ),
        uses=OF_AUDIT,
        in_workbook=True,
    ),
)
