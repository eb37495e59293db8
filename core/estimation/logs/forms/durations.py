"""Read the travel times that a log gives beside its matched reads."""

from __future__ import annotations

import re

import numpy as np

from ....common.arrays import Floats
from ....tables.table import Table
from ....tables.times import is_number
from ..cells import sample_of

DURATION = re.compile(
    r"travel|journey|duration|elapsed|trip.?time|total.?time|dauer|fahrzeit|reisezeit|reistijd|"
    r"dur[eé]e|duraci|parcours|trajet|viaje|[(\[](s|sec|min)[)\]]|(^|[\W_])(tt|jt|secs?|seconds|mins?|minutes)($|[\W_])",
    re.I,
)
# The seconds of each unit, by the words of a column's name.
UNITS = {0.001: "ms|millis\\w*", 60.0: "m|mins?|minutes|minuten", 1.0: "s|secs?|seconds|sekunden"}
CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)")


def stated_unit(name: str) -> float | None:
    """Return the seconds of the unit that a column's name states."""
    words = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", name)
    fits = (
        unit for unit, form in UNITS.items() for word in words if re.fullmatch(form, word, re.I)
    )
    return next(fits, None)


def value_of(text: str) -> float:
    """Return a number, the seconds of a text such as 2:05 or 0:02:05, or else NaN."""
    if found := CLOCK.fullmatch(text):
        hours, minutes, seconds = map(float, found.groups("0"))
        return 3600 * hours + 60 * minutes + seconds
    return float(text.replace(",", ".")) if is_number(text) else np.nan


def duration_column(table: Table) -> str | None:
    """Return the column of the travel times, if there is one."""
    for name in filter(DURATION.search, table.columns):
        values = np.array([value_of(text) for text in sample_of(table, name) if text])
        if len(values) and np.mean(values >= 0) > 0.9:
            return name
    return None


def durations(table: Table, name: str) -> tuple[Floats, float | None]:
    """Return a column's values, and the seconds of their unit if the table shows it."""
    texts = table.texts(name)
    values = {text: value_of(text) for text in set(texts)}
    is_clock = any(":" in text for text in values)
    return np.array([values[text] for text in texts]), 1.0 if is_clock else stated_unit(name)
