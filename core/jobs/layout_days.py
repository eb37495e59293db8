"""Read from a given layout on which days each of its sensors works."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Ints
from ..common.language import tr
from ..common.progress import some
from ..estimation.sensors.working_periods import Timetable, day_numbers
from ..model.plan import Plan
from ..model.settings import MAX_DAYS
from ..network.sites.sensor_tables import Layout
from ..study.study import Study
from ..tables.columns import Reading


def days_of(layout: Layout, site_of: Ints, reading: Reading) -> tuple[Ints, ...]:
    """Return the sites of each day, or nothing if the layout names no days.

    A row with no day works on all days. Dates and weekdays are numbered in the order of the rows.
    """
    table = layout.table
    cells = Timetable(table, reading).texts
    if any(start or end for _, start, end in cells):
        text = tr(
            "{}: the start and end of the sensors' work count only in an estimate. Here, each "
            "sensor is taken to work for whole days.",
            table.source,
        )
        reading.progress.warn(text)
    texts = [day for day, _, _ in cells]
    numbers = {text: day_numbers(text) for text in texts if text}
    if any(numbers.values()) and not all(numbers.values()):
        row = next(row for row, text in enumerate(texts) if text and not numbers[text])
        raise table.error(
            row, tr("the day {} is no number, but other days are.", table.quote(texts[row]))
        )
    if not all(numbers.values()):
        numbers = {text: [day] for day, text in enumerate(numbers, 1)}
        named = some(f"{text} = {day}" for text, (day,) in numbers.items())
        reading.progress.warn(tr("{}: its days are given these numbers: {}.", table.source, named))
    for row, text in enumerate(texts):
        if text and max(numbers[text]) > MAX_DAYS:
            raise table.error(row, tr("a plan can have {} days at most.", MAX_DAYS))
    last = max(map(max, numbers.values()), default=0)
    return tuple(
        np.unique(
            site_of[
                [
                    arc
                    for text, arcs in zip(texts, layout.arcs)
                    if not text or day in numbers[text]
                    for arc in arcs
                ]
            ]
        )
        for day in range(1, last + 1)
    )


def given_plan(study: Study) -> Plan:
    """Return the input `sensors` as a plan. Existing sensors that it lacks work on all days."""
    layout, sensors = study.layout()
    always = np.setdiff1d(sensors, study.site_of[layout.all_arcs])
    days = days_of(layout, study.site_of, study.request.reading)
    return Plan.of(study.problem, sensors, tuple(np.union1d(day, always) for day in days))
