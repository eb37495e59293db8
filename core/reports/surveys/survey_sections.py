"""The sections of an estimate's report about the survey itself.

They show what became of the reads, the sensors' health, and the traffic in each period. Each
function returns HTML, with its chart as SVG.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.language import tr
from ...estimation.logs.clock import Clock
from ...estimation.logs.reads import LeftOut
from ...estimation.periods import Periods
from ...estimation.sensors.health import OK, STATES, SensorHealth
from ...estimation.trips.build import Changes
from ...results.output import Output
from ..maps import BLUE, GREY
from ..page import listing, number, paragraph, section, table
from .time_charts import WIDTH, label, reads_picture, svg, time_axis

MOST_SENSORS = 30  # in the chart of sensor health


def reads_section(left_out: LeftOut, changes: Changes, trips: int) -> str:
    outcomes = [
        (tr("Kept"), changes.kept, tr("They make {:,} [trip|trips].", trips)),
        (
            tr("Merged"),
            changes.doubles,
            tr("The sensor had just read the vehicle, or it stood in view."),
        ),
        (tr("Left out"), left_out.off_layout, tr("The row names no sensor of the layout.")),
        (tr("Left out"), left_out.no_time, tr("The row has no valid time.")),
        (
            tr("Left out"),
            left_out.not_working,
            tr("The time is outside the working periods of the sensor."),
        ),
        (tr("Left out"), left_out.no_plate, tr("The row has no plate, or a word such as NOREAD.")),
        (
            tr("Left out"),
            changes.stand_ins,
            tr("The plate is read in too many places at once to be one vehicle."),
        ),
        (tr("Left out"), changes.outside_period, tr("The trip began outside the period.")),
        (tr("Left out"), changes.other_classes, tr("The vehicle's class was not chosen.")),
    ]
    mended = [
        (
            tr("Clock"),
            changes.shifted,
            tr("The sensor's clock was wrong, and the time is corrected."),
        ),
        (
            tr("Plate"),
            changes.respelled,
            tr("One character was misread, and the read is given to the right vehicle."),
        ),
        (
            tr("Order"),
            changes.reordered,
            tr("The recorded order cannot be driven on the roads, so it is corrected."),
        ),
    ]
    rows = [outcomes[0], *(row for row in outcomes[1:] if row[1])]
    rows.append((tr("All rows"), sum(row[1] for row in outcomes), ""))
    parts = [table([tr("What happened"), tr("Reads"), tr("Why")], rows, (False, True))]
    if mended := [row for row in mended if row[1]]:
        note = tr("Some of these reads were mended first. One read may count in several rows.")
        parts += [
            paragraph(note, "note"),
            table([tr("Mended"), tr("Reads"), tr("Why")], mended, (False, True)),
        ]
    if changes.stops or changes.rests:
        note = tr(
            "Vehicles paused {:,} times for under two hours. {:,} of these pauses ended a trip, "
            "and {:,} were rests within one.",
            changes.stops + changes.rests,
            changes.stops,
            changes.rests,
        )
        parts.append(paragraph(note, "note"))
    return section(tr("What became of the reads"), *parts)


def health_section(
    table: Output, health: SensorHealth, sensor: Ints, time: Floats, clock: Clock
) -> str:
    """Return a chart of the sensors' reads over time, and a table of the faulty sensors.

    The chart shows the faulty sensors first and then the busiest, each shaded relative to its own
    peak. `sensor` and `time` have a value for each read.
    """
    if not len(time):
        return ""
    shown = np.lexsort((-np.maximum(health.reads, health.due), health.state == OK))[:MOST_SENSORS]
    names = [name[-14:] for name in table.columns["sensor_id"]]
    rows_shown = [
        (at, names[at], False)
        if health.state[at] == OK
        else (at, f"{names[at]} ({STATES[health.state[at]]})", True)
        for at in shown.tolist()
    ]
    title = tr("Sensor health")
    picture, step = reads_picture(rows_shown, sensor, time, clock, title)
    healthy = int((health.state == OK).sum())
    note = tr(
        "{:,} of {:,} [sensor|sensors] worked normally. The chart shows the reads of any faulty "
        "sensors and of the busiest ones, by {}. Darker blue means more reads, and grey means "
        "none.",
        healthy,
        len(table),
        step,
    )
    if health.parts.part_time:
        note += " " + tr(
            "{:,} [sensor was|sensors were] meant to work for only a part of the survey. All "
            "results are sums over the whole survey, and not those of a mean day.",
            health.parts.part_time,
        )
    rows = list(table.rows())
    offset = np.abs(table.columns["offset_s"])
    worst = np.lexsort((-offset, health.state == OK))
    worst = worst[((health.state != OK) | (offset > 0))[worst]]
    faulty = table.with_rows([rows[index] for index in worst.tolist()])
    fields = ("sensor_id", "link_id", "direction", "reads", "rate", "state", "offset_s")
    return section(
        title,
        paragraph(note, "note"),
        picture,
        listing(faulty, fields, MOST_SENSORS),
    )


def profile_section(totals: dict[int, float], periods: Periods, clock: Clock) -> str:
    """Return a bar chart of the vehicles that set out in each period."""
    if not totals:
        return ""
    left = 60
    height = 180
    columns = max(totals) + 1
    top = max(totals.values()) or 1.0
    width = (WIDTH - left) / columns
    parts = []
    for share in (0, 0.5, 1):
        y = 10 + height * (1 - share)
        parts += [
            f'<path stroke="{GREY}" d="M{left} {y}H{WIDTH}"/>',
            label(left - 6, y + 4, "end", number(round(top * share))),
        ]
    bars = "".join(
        f"M{left + (at + 0.5) * width:.1f} {height + 10}v{-height * total / top:.1f}"
        for at, total in totals.items()
    )
    parts.append(f'<path stroke="{BLUE}" stroke-width="{max(0.85 * width, 0.5):.1f}" d="{bars}"/>')
    parts.append(time_axis(periods, columns, left, height + 10, clock))
    peak = max(totals, key=totals.__getitem__)
    title = tr("Traffic by period")
    note = tr(
        "Each bar shows the vehicles that set out in a period of {:g} minutes. The busiest period "
        "has {:,.0f} [vehicle|vehicles] and begins at {}.",
        (periods.length or 0) / 60,
        top,
        clock.show(periods.start(peak)).replace("T", " "),
    )
    return section(title, paragraph(note, "note"), svg(height + 34, title, "".join(parts)))
