"""Find the counted vehicles in a table of counts, whichever way it is divided.

A table may be divided by class, lane, direction or time. Each may run down the rows or across the
columns. `in_rows` turns directions and times into rows, and `count_values` picks or adds the
columns. `parts_to_add` then leaves out the rows that would be counted twice, or that are no motor
traffic.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Mask
from ...common.language import tr
from ...common.progress import some
from ...network.sites.facing import facings_in
from ...tables.columns import COLUMNS, TOTALS, MissingColumns, Reading, matching, normalise_name
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.understood import FORM, LEFT_OUT
from .intervals import names_a_time

PART_NAMES = "lane laneno lanenumber laneid spur fahrstreifen"
# The labels of a row that holds the total of the classes or lanes.
ALL = re.compile(
    "|".join(
        (*TOTALS, "all", "(all|total)?(motor|motorised|motorized)?(vehicles|traffic)", "allclasses")
    )
    + "|alllanes|kfz|gesamt|totaal|tous|合计"
)
NO_MOTOR = re.compile(r"pedal|bicycle|(?<!motor)(bike|cycl)|pedestrian|peds?$|fahrrad|fiets|fuss")
MOTOR_CLASS = re.compile(
    r"cars?(andtaxis)?|taxis?|(light|heavy)(goods)?(vehicles?)?|(all)?[lho]gvs?\d?.*|trucks?|vans?|"
    r"lorries|bus(es)?(andcoaches)?|psv|coaches|motor(cycles?|bikes?)|twowheeledmotorvehicles|"
    r"class\d+|pkw|lkw|krad|lieferwagen"
)


def _direction_of_column(name: str) -> str | None:
    """Return the direction in a name such as `NB`, `Eastbound volume` or `count_ab`, or None."""
    words = re.split(r"[\W_]+", name.strip())
    others = [word for word in words if not matching([word], COLUMNS["count_field"].usual)]
    text = " ".join(others)
    facings = facings_in(text, text.casefold() in ("ab", "ba"))
    is_one = facings and len(facings) == 1 and facings[0].way != (True, True)
    # A single letter may be a coordinate, or the number of vehicles.
    return text if is_one and (len(text) > 1 or len(others) < len(words)) else None


def in_rows(table: Table, reading: Reading) -> Table:
    """Return the table with a row for each count, if it has a column for each time or direction."""
    if "count_field" in reading.named:
        return table
    times = {name: name for name in table.columns if names_a_time(name)}
    directions = {name: text for name in table.columns if (text := _direction_of_column(name))}
    directions = {
        name: text
        for name, text in directions.items()
        if not matching([name], f"{COLUMNS['x_field'].usual} {COLUMNS['y_field'].usual} north east")
    }
    for key, labels in (("interval", times), ("direction", directions)):
        if len(labels) > 1:
            for name in labels:
                table.understood.column(name, tr("counted vehicles"))
            text = (
                tr("It has a column of counts for each time.")
                if labels is times
                else tr("It has a column of counts for each direction.")
            )
            table.understood.note(FORM, text)
            rows = table.take(np.repeat(np.arange(len(table)), len(labels)).tolist())
            dropped = {*labels, *matching(table.columns, f"{COLUMNS['count_field'].usual} {key}")}
            columns = {name: cells for name, cells in rows.columns.items() if name not in dropped}
            columns[key] = list(labels.values()) * len(table)
            columns["count"] = [
                cell for cells in zip(*map(table.columns.get, labels)) for cell in cells
            ]
            return replace(rows, columns=columns)
    return table


def count_columns(table: Table, reading: Reading) -> list[str]:
    """Return the column of all motor vehicles or, without one, those of the motor classes."""
    if name := reading.find(table, "count_field"):
        return [name]
    classes = [name for name in table.columns if MOTOR_CLASS.fullmatch(normalise_name(name))]
    # A subtotal such as all_hgvs stands for the columns such as hgvs_2_rigid_axle.
    subtotals = tuple(key[3:] for key in map(normalise_name, classes) if key.startswith("all"))
    classes = [name for name in classes if not normalise_name(name).startswith(subtotals)]
    if len(classes) < 2:
        raise MissingColumns(table, "count_field")
    text = tr(
        "It has no column of all vehicles, so these classes are added: {}.", some(classes, 20)
    )
    table.understood.note(FORM, text)
    reading.progress.warn(f"{table.source}: {text}")
    return [table.understood.column(name, tr("counted vehicles")) for name in classes]


def count_values(table: Table, columns: list[str], reading: Reading) -> Floats:
    """Return each row's vehicles, or NaN where it has none."""
    values = np.array([numbers(table, name, reading.decimal, np.nan) for name in columns])
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def part_columns(table: Table) -> list[str]:
    """Return the columns that divide a count into rows that add up: by class, and by lane."""
    classes = matching(table.columns, f"{COLUMNS['class_field'].usual} mode")
    lanes = matching(table.columns, PART_NAMES)
    meanings = [(classes[:1], tr("vehicle class")), (lanes[:1], tr("lane"))]
    return [
        table.understood.column(name, meaning)
        for names, meaning in meanings
        for name in filter(table.filled, names)
    ]


def parts_to_add(table: Table, columns: list[str], groups: Sequence[Hashable]) -> Mask:
    """Mark the rows that add up to all motor traffic. `groups` gives each row's place and time.

    Where a group has a row for the total of its classes or lanes, only that row counts.
    """
    kept = np.ones(len(table), bool)
    for name in columns:
        labels = list(map(normalise_name, table.texts(name)))
        is_total = np.array([bool(ALL.fullmatch(label)) for label in labels]) & kept
        with_total = {group for group, total in zip(groups, is_total) if total}
        kept &= is_total | np.array([group not in with_total for group in groups])
        kept &= np.array([not NO_MOTOR.search(label) for label in labels])
    if not kept.all():
        text = tr(
            "Rows that are part of a row of totals, or of people who walk or cycle: {:,}.",
            int((~kept).sum()),
        )
        table.understood.note(LEFT_OUT, text)
    return kept
