"""The report's section on journey times: a table, a map, and two charts for each corridor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from ...common.language import tr
from ...estimation.days.named_periods import ALL
from ...estimation.journeys.survey_journeys import SurveyJourneys, TimedCorridor
from ...estimation.validation.limits import Limits
from ...network.model import Network
from ...results.output import Output
from ..maps import BLUE, GREY, INK, ORANGE, PURPLE, VERMILION
from ..page import paragraph, section, side_by_side, table
from ..plots import line_plot
from .line_maps import canvas_of

COLOURS = (BLUE, ORANGE, PURPLE, "#009e73", VERMILION, "#56b4e9")
MOST_DRAWN = 12  # corridors


def minutes(seconds: float | None) -> str | None:
    """Format a time as minutes and seconds."""
    return None if seconds is None else "{}:{:02}".format(*divmod(round(seconds), 60))


def _times_table(times: Output) -> str:
    rows = [row for row in times.records() if row["class"] == ALL]

    def cells(name: str) -> list[Any]:
        return [row[name] for row in rows]

    columns = {
        tr("Corridor"): [row["corridor"] + " *" * (row["method"] == "chained") for row in rows],
        tr("Period"): [None if own == ALL else own for own in cells("period")],
        tr("Vehicles timed"): cells("trips"),
        tr("Mean"): list(map(minutes, cells("mean_s"))),
        tr("Standard error (s)"): [own and round(own, 1) for own in cells("std_err")],
        tr("Median"): list(map(minutes, cells("median_s"))),
        tr("95th percentile"): list(map(minutes, cells("p95_s"))),
        tr("Spread between days"): list(map(minutes, cells("day_sd"))),
        tr("km/h"): [own and round(own) for own in cells("speed_kmh")],
        tr("Model"): list(map(minutes, cells("model_s"))),
        tr("Within the limit"): [{1: tr("yes"), 0: tr("no")}.get(own) for own in cells("passes")],
    }
    shown = {name: own for name, own in columns.items() if any(cell is not None for cell in own)}
    numeric = [name not in (tr("Corridor"), tr("Period")) for name in shown]
    return table(list(shown), zip(*shown.values()), numeric)


def _notes(corridors: Sequence[TimedCorridor], times: Output, limits: Limits) -> Iterator[str]:
    wholes = [own.journey.whole for own in corridors]
    yield tr(
        "Times are in minutes and seconds. Vehicles in a jam count. Journeys with a stop ({:,}) or "
        "off the route ({:,}) do not.",
        sum(own.stopped for own in wholes),
        sum(own.off_route for own in wholes),
    )
    if any(
        time.is_chained for own in corridors for (_, name), time in own.times.items() if name == ALL
    ):
        yield tr(
            "* Too few vehicles drove the whole way, so the times of its sections are chained. "
            "The median and the 95th percentile are then rough."
        )
    if any(own.course.is_straight and own.metres[-1] > 0 for own in corridors):
        yield tr(
            "Distances are straight lines between the sensors, so the speeds are too low on a "
            "winding road."
        )
    if passes := [own for own in times.columns["passes"] if own is not None]:
        yield tr(
            "{:,} of the model's {:,} [time is|times are] within {:g}% or {:g} seconds of the "
            "mean. Over {:g}% should be.",
            sum(passes),
            len(passes),
            limits.time_pct,
            limits.time_s,
            limits.pass_pct,
        )
        yield limits.source


def _map(
    journeys: SurveyJourneys, corridors: Sequence[TimedCorridor], network: Network | None
) -> str:
    drawn = [
        (own, own.course.line) for own in corridors[: len(COLOURS)] if own.course.line is not None
    ]
    if not drawn or not np.ptp(xy := np.vstack([line for _, line in drawn]), axis=0).any():
        return ""
    roads = [network.parts[link] for link in network.roads] if network else []
    places = journeys.places
    canvas = canvas_of([*([line] for _, line in drawn), *roads], places.space, xy)
    canvas.links(range(len(drawn), len(drawn) + len(roads)), GREY, 1.0)
    for at, ((own, _), colour) in enumerate(zip(drawn, COLOURS)):
        canvas.links([at], colour, 3 + 2.2 * (len(drawn) - 1 - at), own.corridor.name)
    ends = sorted({own.journey.way[at] for own, _ in drawn for at in (0, -1)})
    marks = np.column_stack((places.xy, np.nan_to_num(places.angle)))[ends]
    canvas.dots(marks, 9, INK, tr("First or last sensor"))
    canvas.labels(marks, 9, [places.ids[at] for at in ends])
    return canvas.svg()


def _charts(journeys: SurveyJourneys, own: TimedCorridor) -> Iterator[str]:
    """Yield the time against the distance, and against the hour of the day."""
    name = own.corridor.name
    has_length = bool(np.isfinite(own.metres).all())
    along = own.metres / 1000 if has_length else np.arange(1.0, len(own.metres) + 1)
    series = [
        (
            period.name if period.name != ALL else tr("Mean"),
            colour,
            along,
            own.journey.seconds_to_sensors(period) / 60,
        )
        for period, colour in zip(journeys.periods, cycle(COLOURS))
    ]
    hours = np.array([(time.mean, time.p95) for time in own.journey.by_hour()]).T / 60
    if len(timed := np.flatnonzero(np.isfinite(hours[0]))):
        across = (
            tr("Kilometres from the first sensor") if has_length else tr("Sensors in their order")
        )
        yield line_plot(name, across, tr("Minutes"), series, (along[0], along[-1]))
        middles = np.arange(24) + 0.5
        series = [
            (tr("Mean"), BLUE, middles, hours[0]),
            (tr("95th percentile"), ORANGE, middles, hours[1]),
        ]
        ends = timed[0], timed[-1] + 1 + (timed[-1] + 1 - timed[0]) % 2
        yield line_plot(name, tr("Hour of the day"), tr("Minutes"), series, ends)


def journey_section(
    journeys: SurveyJourneys,
    corridors: Sequence[TimedCorridor],
    times: Output,
    limits: Limits,
    network: Network | None,
    are_chosen: bool,
) -> str:
    """The corridors `are_chosen` by the user, or else they are the busiest ones."""
    if not corridors:
        return ""
    return section(
        tr("Journey times") if are_chosen else tr("Journey times on the busiest corridors"),
        _times_table(times),
        paragraph(" ".join(_notes(corridors, times, limits)), "note"),
        _map(journeys, corridors, network),
        side_by_side(
            (chart for own in corridors[:MOST_DRAWN] for chart in _charts(journeys, own)), 2
        ),
    )
