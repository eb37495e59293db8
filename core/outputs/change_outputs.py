"""The output tables of the change between two surveys."""

from __future__ import annotations

from dataclasses import replace

from ..common.language import later
from ..geometry.shape import LINE
from .common_fields import CLASS, DEST, DIRECTION, LINK_ID, NAME, ORIGIN, PERIOD, STD_ERR
from .declaration import PERCENT, SECONDS, VEHICLES, Drawing, Field, Height, TableSpec, Use
from .journey_outputs import CORRIDOR

DIFFERENCE = (
    Field("before", float, later("Before"), unit=VEHICLES),
    Field("after", float, later("After"), unit=VEHICLES),
    Field("change", float, later("Change"), unit=VEHICLES),
    Field("change_pct", float, later("Change (%)"), unit=PERCENT),
    STD_ERR,
    Field(
        "beyond_err",
        int,
        later("Beyond its error"),
        later("It is 1 for a change of over 1.96 standard errors."),
    ),
)
IN_SECONDS = tuple(
    replace(own, unit=SECONDS) if own.unit == VEHICLES else own for own in DIFFERENCE
)
IF_KNOWN = (Use(("change",), main=True, certain=False),)

TABLES = (
    TableSpec(
        name="od_change",
        label=later("Change in OD flows"),
        meaning=later("Each OD flow in two surveys. With a period, it is of the mean day."),
        fields=(ORIGIN, DEST, *DIFFERENCE, PERIOD),
        uses=(Use(("change",), main=True),),
        drawing=Drawing(LINE, Height.ARROWS, "differences", visible=True),
    ),
    TableSpec(
        name="link_change",
        label=later("Change in link volumes"),
        meaning=later("Each link volume in two surveys. With a period, it is of the mean day."),
        fields=(LINK_ID, DIRECTION, *DIFFERENCE, NAME, PERIOD),
        uses=(Use(("change",), main=True),),
        drawing=Drawing(LINE, Height.LINK_BANDS, "differences", by_side=True, visible=True),
    ),
    TableSpec(
        name="total_change",
        label=later("Change in the totals"),
        meaning=later("The trips of each period and class in two surveys."),
        fields=(PERIOD, CLASS, *DIFFERENCE),
        uses=IF_KNOWN,
    ),
    TableSpec(
        name="sector_change",
        label=later("Change between sectors"),
        meaning=later("The flows between sectors, if both estimates had them."),
        fields=(PERIOD, ORIGIN, DEST, *DIFFERENCE),
        uses=IF_KNOWN,
    ),
    TableSpec(
        name="time_change",
        label=later("Change in journey times"),
        meaning=later("The mean time of each corridor and period that both surveys have."),
        fields=(CORRIDOR, PERIOD, *IN_SECONDS),
        uses=IF_KNOWN,
    ),
)
