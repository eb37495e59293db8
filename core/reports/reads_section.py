"""The section of an estimate's report that accounts for every row of the log.

One table says how many reads were kept, merged or left out, and why. A second says how many had
their time, plate or order corrected.
"""

from __future__ import annotations

from ..common.language import tr
from ..estimation.logs.reads import LeftOut
from ..estimation.trips.build import Changes
from .page import paragraph, section, table


def reads_section(left_out: LeftOut, changes: Changes, trips: int) -> str:
    outcomes = [
        (tr("Kept"), changes.kept, tr("They make {:,} trips.", trips)),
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
