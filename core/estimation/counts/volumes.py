"""Find the counted vehicles in a table of counts, whichever way it is divided.

A table may be divided by class, lane, direction or time. Each may run down the rows or across the
columns. `wide_tables.py` turns directions and times into rows, and `count_values` picks or adds the
columns. `parts_to_add` then leaves out the rows that would be counted twice, or that are no motor
traffic.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ...common.arrays import Floats, Mask
from ...common.language import tr
from ...common.progress import some
from ...tables.columns import COLUMNS, TOTALS, MissingColumns, Reading, normalise_name
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.times import is_number
from ...tables.understood import FORM, LEFT_OUT, UNITS
from ..logs.cells import sample_of

COUNT_NAMES = COLUMNS["count_field"].usual
COUNT_LIKE = re.compile(
    r"(?i)count(?!y|ry|er)|vol|flow|veh|traffic|intens|kfz|anzahl|d[eé]bit|aforo"
)
NO_COUNT = re.compile(
    r"(?i)speed|km/?h|mph|occup|share|percent|%|length|class|type|date|time|point|id$|year"
)
PER_HOUR = re.compile(
    r"(?i)(veh|vehicles|kfz|fz|pcu|mvt|v[eé]h)\s*(/|[ _]?per[ _]?|_)\s*(h|hr|hour|std|u)(?![a-z])|"
    r"(?<![a-z])vph(?![a-z])|per[ _]?hour|flow[ _]?rate|hourly[ _]?rate"
)
MOTOR_PARTS = "(?i)lkw|pkw|hgv|heavy|truck"  # of a count of all vehicles
RARE_CHANCE = 1e-4  # with which counts would all be multiples of one number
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


def _hold_vehicles(table: Table, name: str) -> bool:
    cells = list(filter(None, sample_of(table, name)))
    return bool(cells) and all(is_number(cell) and not cell.startswith("-") for cell in cells)


def _column_by_values(table: Table, reading: Reading) -> str:
    """Return the only unused column that is named like a count and holds numbers."""
    unused = (name for name in table.columns if name not in table.understood.meanings)
    names = [
        name
        for name in unused
        if (COUNT_LIKE.search(name) or PER_HOUR.search(name)) and not NO_COUNT.search(name)
        if _hold_vehicles(table, name)
    ]
    names = [name for name in names if not re.search(MOTOR_PARTS, name)] or names
    names = list(filter(PER_HOUR.search, names)) or names
    if len(names) != 1:
        raise MissingColumns(table, "count_field")
    reason = tr("It is the only column of numbers that is named like a count.")
    return reading.use(table, "count_field", names[0], reason)


def count_columns(table: Table, reading: Reading) -> list[str]:
    """Return the column of all motor vehicles or, without one, those of the motor classes."""
    if name := reading.find(table, "count_field"):
        return [name]
    classes = [name for name in table.columns if MOTOR_CLASS.fullmatch(normalise_name(name))]
    # A subtotal such as all_hgvs stands for the columns such as hgvs_2_rigid_axle.
    subtotals = tuple(key[3:] for key in map(normalise_name, classes) if key.startswith("all"))
    classes = [name for name in classes if not normalise_name(name).startswith(subtotals)]
    if len(classes) < 2:
        return [_column_by_values(table, reading)]
    text = tr(
        "It has no column of all vehicles, so these classes are added: {}.", some(classes, 20)
    )
    table.understood.note(FORM, text)
    reading.progress.note(f"{table.source}: {text}")
    return [table.understood.column(name, tr("counted vehicles")) for name in classes]


def are_rates(
    table: Table, values: Floats, hours: Floats | None, unit: str, reading: Reading
) -> bool:
    """Tell whether the counts are vehicles per hour. `hours` is the length of each row's interval.

    Rates show in a name, or in their values: those of quarter hours are all multiples of 4.
    """
    if unit != "auto":
        return unit == "per-hour"
    counted = tr("counted vehicles")
    if any(
        PER_HOUR.search(n) for n, meaning in table.understood.meanings.items() if meaning == counted
    ):
        table.understood.note(UNITS, tr("The counts are rates per hour, as their name states."))
        return True
    distinct = np.unique(values[values > 0])
    if hours is None or (distinct % 1).any() or not len(distinct) or not (hours > 0).all():
        return False
    factor = 1 / float(np.median(hours))
    chance = factor ** -float(len(distinct))
    if np.gcd.reduce(distinct.astype(np.int64)) != round(factor, 6) or chance > RARE_CHANCE:
        return False
    text = tr(
        "All counts are multiples of {:.0f}, so they are taken as rates per hour. If they are not, "
        "set the option 'Unit of the counts' (--count-unit).",
        factor,
    )
    table.understood.note(UNITS, text)
    reading.progress.warn(f"{table.source}: {text}")
    return True


def count_values(table: Table, columns: list[str], reading: Reading) -> Floats:
    """Return each row's vehicles, or NaN where it has none."""
    values = np.array([numbers(table, name, reading.decimal, np.nan) for name in columns])
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def part_columns(table: Table, reading: Reading) -> list[str]:
    """Return the columns that divide a count into rows that add up: by class, and by lane."""
    found = (reading.find(table, option) for option in ("count_class_field", "count_lane_field"))
    return list(filter(None, found))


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
