"""Make a corridor with two clicks, and show its journey times.

The answer's layer has all corridors that were clicked so far. Once kept, it can be the input
*Corridors* of a run.
"""

from __future__ import annotations

from qgis.core import QgsLineSymbol

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.estimation.days.named_periods import ALL
from ...core.estimation.journeys.survey_journeys import SurveyJourneys
from ...core.estimation.validation.limits import Limits
from ...core.geometry.shape import LINE
from ...core.geometry.wkb import coordinate_bytes, line_wkb
from ...core.network.settings import LayoutSettings
from ...core.reports.surveys.journey_section import minutes
from ...core.results.tables.surveys.journey_tables import times_table
from ...plugin.layers.writers import memory_layer
from ..map_items import Click
from ..text import listing, sentence
from .questions import Question, Reply

KIND = "corridor"
SYMBOL = {"color": "170,40,150,170", "width": "1.2", "capstyle": "round"}


def with_corridor(
    earlier: Question | None, clicks: list[Click], journeys: SurveyJourneys
) -> Question:
    """Return the question about the corridor between two clicks, and about the earlier ones."""
    start, end = (click.on(journeys.places)[0] for click in clicks)
    corridor = journeys.between_points(start, end, LayoutSettings().snap_distance)
    if corridor is None:
        raise InputError(tr("Both clicks are nearest to the same sensor. Click two sensors."))
    others = earlier.subject if earlier and earlier.kind == KIND else ()
    return Question(KIND, (corridor, *(own for own in others if own.name != corridor.name)))


def corridor_reply(
    question: Question, journeys: SurveyJourneys, vehicle_class: str | None
) -> Reply:
    timed = [own for corridor in question.subject if (own := journeys.timed(corridor))]
    table = times_table(journeys, timed, Limits())
    rows = [row for row in table.records() if row["class"] == (vehicle_class or ALL)]
    table = table.with_rows([list(row.values()) for row in rows])
    lines = {own.corridor.name: own.course.line for own in timed}
    shapes = [
        None if line is None else line_wkb(coordinate_bytes(line))
        for line in map(lines.get, table.columns["corridor"])
    ]
    table.kind = LINE
    table.crs = journeys.places.space.crs
    table.geometries = shapes.copy
    layer = memory_layer(table, tr("Corridors"))
    layer.renderer().setSymbol(QgsLineSymbol.createSimple(SYMBOL))
    cells = [
        (
            row["corridor"]
            + f", {row['period']}" * (row["period"] != ALL)
            + " *" * (row["method"] == "chained"),
            row["trips"],
            *(minutes(row[name]) or "" for name in ("mean_s", "p95_s")),
        )
        for row in rows
    ]
    text = listing((tr("Corridor"), tr("Trips"), tr("Mean"), tr("95%")), cells, 3)
    notes = [tr("Times are in minutes and seconds.")]
    notes += [tr("* It is chained from its sections.")] * ("chained" in table.columns["method"])
    notes += [tr("With no time, too few vehicles drove that way.")] * (
        None in table.columns["mean_s"]
    )
    return Reply(tr("Corridors"), text + sentence(" ".join(notes)), {table.name: layer})
