"""Give a table of counts a row for each count, if it has a column for each time or direction."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.language import tr
from ...network.sites.facing import facings_in
from ...tables.columns import COLUMNS, Reading, matching, normalise_name
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.times import is_time
from ...tables.understood import DIRECTIONS, FORM
from .intervals import HOUR_COLUMN, RANGE
from .volumes import COUNT_NAMES, MOTOR_CLASS, PER_HOUR

MINUTES_OF_DAY = 1440
PARTS_OF_DAY = (24, 48, 96, 144, 288)  # so many numbered columns are the intervals of one day
NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")
# The two sides of a counter, whose names do not tell which way along the link each is.
SIDES = ("lft rgt", "left right", "in out", "inbound outbound", "dir1 dir2", "r1 r2")


class Label(NamedTuple):
    """What the name of a column of counts says: a value for some new columns, and the vehicles."""

    keys: tuple[str, ...]
    part: str = "count"


def words_of(name: str) -> list[str]:
    """Return the words of a column's name, without those that only say that it is a count."""
    words = filter(None, re.split(r"[\W_]+", PER_HOUR.sub("", name)))
    return [word for word in words if not matching([word], COUNT_NAMES)]


def part_named(words: Sequence[str]) -> str | None:
    """Return the column for the vehicles that some words name, or None if they are no vehicles."""
    if not words:
        return "count"
    return "_".join(words) if MOTOR_CLASS.fullmatch(normalise_name("".join(words))) else None


def melted(table: Table, names: Sequence[str], labels: Mapping[str, Label], form: str) -> Table:
    """Repeat each row for each distinct `Label.keys`, which go into the columns `names`."""
    for name in labels:
        table.understood.column(name, tr("counted vehicles"))
    table.understood.note(FORM, form)
    keys = list(dict.fromkeys(label.keys for label in labels.values()))
    rows = table.take(np.repeat(np.arange(len(table)), len(keys)).tolist())
    # The columns of sums would now stand in each row.
    sums = [name for name in table.columns if part_named(words_of(name))]
    dropped = {*labels, *sums, *matching(table.columns, " ".join(names))}
    columns = {name: cells for name, cells in rows.columns.items() if name not in dropped}
    for name, values in zip(names, zip(*keys)):
        columns[name] = list(values) * len(table)
    source = {label: table.columns[name] for name, label in labels.items()}
    for part in dict.fromkeys(label.part for label in labels.values()):
        by_key = (source.get(Label(key, part), [None] * len(table)) for key in keys)
        columns[part] = [cell for cells in zip(*by_key) for cell in cells]
    table.understood.made |= columns.keys() - rows.columns.keys()
    return replace(rows, columns=columns)


def _range_text(start: int, length: int) -> str:
    return "-".join("{:02}:{:02}".format(*divmod(at, 60)) for at in (start, start + length))


def _series(table: Table) -> list[dict[str, str]]:
    """Return each set of columns whose names differ only in a number, with the digits of each."""
    found: dict[tuple[str, str], dict[str, str]] = {}
    for name in table.columns:
        if parts := NUMBERED.fullmatch(name):
            found.setdefault((parts[1], parts[3]), {})[name] = parts[2]
    return list(found.values())


def _numbered_times(digits: Mapping[str, str]) -> dict[str, str]:
    """Return the interval of each column of a series such as V00 to V95, or 0700 to 0945."""
    values = [int(own) for own in digits.values()]
    first = min(values)
    if len(values) in PARTS_OF_DAY and first < 2 and max(values) == first + len(values) - 1:
        length = MINUTES_OF_DAY // len(values)
        return {n: _range_text((at - first) * length, length) for n, at in zip(digits, values)}
    minutes = [60 * (value // 100) + value % 100 for value in values]
    steps = set(np.diff(minutes).tolist())
    are_clocks = all(len(own) == 4 and own <= "2400" for own in digits.values())
    if (
        are_clocks
        and len(values) > 2
        and len(steps) == 1
        and (step := steps.pop()) in (5, 10, 15, 30, 60)
    ):
        label_ends = MINUTES_OF_DAY in minutes
        return {n: _range_text(at - step * label_ends, step) for n, at in zip(digits, minutes)}
    return {}


def _names_a_time(name: str) -> bool:
    """Tell whether a column's name is a time of day, such as 08:00, 8:00-9:00AM or h08."""
    has_colon = ":" in name and (is_time(name) or RANGE.fullmatch(name))
    return bool(has_colon or HOUR_COLUMN.fullmatch(name) or re.fullmatch(r"\d\d-\d\d", name))


def _times(table: Table) -> dict[str, Label]:
    times = {name: name for name in table.columns if _names_a_time(name)}
    numbered = max(map(_numbered_times, _series(table)), key=len, default={})
    return {name: Label((text,)) for name, text in max(times, numbered, key=len).items()}


def _is_direction(text: str) -> bool:
    facings = facings_in(text, text.casefold() in ("ab", "ba", "forward", "backward"))
    return bool(facings and len(facings) == 1 and facings[0].way != (True, True))


def _direction_label(name: str) -> Label | None:
    """Read a name such as `NB`, `Eastbound volume`, `count_ab` or `hgv_SB`."""
    words = words_of(name)
    # A single letter may be a coordinate, or the number of vehicles.
    if len(name.strip()) < 2 or matching(
        [name], f"{COLUMNS['x_field'].usual} {COLUMNS['y_field'].usual} north east"
    ):
        return None
    splits = [(words, []), (words[:1], words[1:]), (words[-1:], words[:-1])]
    for way, rest in splits:
        if (part := part_named(rest)) and _is_direction(" ".join(way)):
            return Label((" ".join(way),), part)
    return None


def _sides_added(table: Table, reading: Reading) -> Table:
    """Return a table with columns such as `car_lft` and `car_rgt` as counts of both directions."""
    for sides in map(str.split, SIDES):
        parts: dict[str, list[str]] = {}
        for name in table.columns:
            words = words_of(name)
            rest = [word for word in words if word.casefold() not in sides]
            if len(rest) == len(words) - 1 and (part := part_named(rest)):
                parts.setdefault(part, []).append(name)
        parts = {part: names for part, names in parts.items() if len(names) == 2}
        if not parts:
            continue
        flags = reading.candidates(table, "count_direction_field")
        columns = {name: cells for name, cells in table.columns.items() if name not in flags}
        for part, names in parts.items():
            for name in names:
                table.understood.column(name, tr("counted vehicles"))
            first, second = (numbers(table, name, reading.decimal, np.nan) for name in names)
            columns[part] = [None if own != own else own for own in (first + second).tolist()]
        text = tr(
            "It has a column for each side, {} and {}, but does not say which way each is. So "
            "their sums are taken as counts of both directions.",
            *sides,
        )
        table.understood.note(DIRECTIONS, text)
        return replace(table, columns={**columns, "direction": ["both"] * len(table)})
    return table


def in_rows(table: Table, reading: Reading) -> Table:
    """Return the table with a row for each count.

    A column that the user named is taken as it is.
    """
    if "count_field" in reading.named:
        return table
    if len(times := _times(table)) > 1:
        return melted(table, ["interval"], times, tr("It has a column of counts for each time."))
    ways = {name: label for name in table.columns if (label := _direction_label(name))}
    if len({label.keys for label in ways.values()}) > 1:
        return melted(
            table, ["direction"], ways, tr("It has a column of counts for each direction.")
        )
    return _sides_added(table, reading)
