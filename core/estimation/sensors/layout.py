"""Read the layout of an estimate: its sensors, their detection rates, names and working periods.

A log may name a sensor by its link, or by any column of ids in the layout, so all are kept.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Ragged
from ...common.language import tr
from ...common.progress import some
from ...study.request import Request
from ...study.study import Study
from ...tables.columns import SENSOR_NAMES, SITE_NAMES, matching
from ...tables.ids import id_texts
from ...tables.numbers import numbers
from ...tables.table import Table
from ..settings import SurveySettings
from .working_periods import Timetable, named_by_place


class Sensors(NamedTuple):
    sites: Ints
    rate: Floats  # per site; 0 where there is no sensor, and NaN where no rate is given
    named: dict[str, dict[str, list[int]]]  # for each column of ids, the rows of each
    rows_at: dict[int, list[int]]  # the rows of each site
    timetable: Timetable


def row_rates(table: Table, request: Request) -> Floats:
    """Return each row's detection rate, or else that of the option, or else NaN."""
    usual = request.settings(SurveySettings).detection_rate or np.nan
    reading = request.reading
    name = reading.find(table, "detection_field")
    rate = numbers(table, name, reading.decimal, usual) if name else np.full(len(table), usual)
    for index in np.flatnonzero((rate <= 0) | (rate > 1)).tolist():
        raise table.error(index, tr("a detection rate must be above 0 and at most 1."))
    return rate


def read_sensors(study: Study) -> Sensors:
    """Read the input `sensors`."""
    layout, sites = study.layout()
    table = layout.table
    request = study.request
    rate = np.zeros(len(study.problem.sites))
    rate[sites] = request.settings(SurveySettings).detection_rate or np.nan
    rows_at: dict[int, list[int]] = {}
    for row, (arcs, value) in enumerate(zip(layout.arcs, row_rates(table, request))):
        rate[study.site_of[arcs]] = value
        for site in set(study.site_of[arcs].tolist()):
            rows_at.setdefault(site, []).append(row)
    named: dict[str, dict[str, list[int]]] = {}
    chosen = request.reading.named_in(table, "sensor_id_field")
    usual = matching(table.columns, f"{SENSOR_NAMES} {SITE_NAMES} deviceid id name rank")
    for name in [chosen] if chosen else usual:
        for row, text in enumerate(id_texts(table, name)):
            if text:
                named.setdefault(name, {}).setdefault(text, []).append(row)
    placed = study.site_of[layout.all_arcs].tolist()
    ids = study.sensor_ids.name(placed)
    timetable = Timetable(table, request.reading)
    if timetable:
        links = list(map(study.link_id, placed))
        study.sensor_ids.adopt(dict(zip(placed, named_by_place(ids, links, links))), 0)
    return Sensors(sites, rate, named, rows_at, timetable)


def with_shared_cameras(
    study: Study, sensors: Sensors, groups: list[list[int]]
) -> tuple[Study, Sensors]:
    """Make one sensor of each group of sites, since their reads do not say which it was."""
    if not groups:
        return study, sensors
    merged = np.arange(len(study.site_of), dtype=np.int32)
    rate = sensors.rate.copy()
    rows_at = dict(sensors.rows_at)
    for first, *others in groups:
        merged[others] = first
        rate[others] = 0
        rows_at[first] = [row for site in (first, *others) for row in rows_at.get(site, [])]
    text = tr(
        "These sensors watch several directions or links, and their reads do not say which: {}. "
        "Each read is placed by the vehicle's other reads, and else by the prior.",
        some(study.sensor_ids.name(group[0] for group in groups)),
    )
    study.request.progress.warn(text)
    paths = Ragged(study.problem.paths.bounds, merged[study.problem.paths.values])
    study = replace(
        study, site_of=merged[study.site_of], problem=replace(study.problem, paths=paths)
    )
    return study, sensors._replace(
        sites=np.unique(merged[sensors.sites]), rate=rate, rows_at=rows_at
    )
