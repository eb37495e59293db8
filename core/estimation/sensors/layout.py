"""Read the layout of an estimate: its sensors, their detection rates and their names.

A log may name a sensor by its link, or by any column of ids in the layout, so all are kept.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged
from ...common.language import tr
from ...common.progress import some
from ...study.study import Study
from ...tables.columns import SENSOR_NAMES, SITE_NAMES, matching
from ...tables.ids import id_texts
from ...tables.numbers import numbers
from ..settings import SurveySettings


class Sensors(NamedTuple):
    sites: Array
    rate: Array  # per site; 0 where there is no sensor, and NaN where no rate is given
    named: dict[str, dict[str, list[int]]]  # for each column of ids, the arcs of each


def read_sensors(study: Study) -> Sensors:
    """Read the input `sensors`. A row's own detection rate comes before the option's."""
    layout, sites = study.layout()
    table, reading, usual = (
        layout.table,
        study.request.reading,
        study.request.settings(SurveySettings).detection_rate or np.nan,
    )
    rate = np.zeros(len(study.problem.sites))
    rate[sites] = usual
    row_rate = np.full(len(table), usual)
    if name := reading.find(table, "detection_field"):
        row_rate = numbers(table, name, reading.decimal, usual)
        for index in np.flatnonzero((row_rate <= 0) | (row_rate > 1)).tolist():
            raise table.error(index, tr("a detection rate must be above 0 and at most 1."))
    for arcs, value in zip(layout.arcs, row_rate):
        rate[study.site_of[arcs]] = value
    named: dict[str, dict[str, list[int]]] = {}
    for name in matching(table.columns, f"{SENSOR_NAMES} {SITE_NAMES} deviceid id name rank"):
        for text, arcs in zip(id_texts(table, name), layout.arcs):
            if text:
                named.setdefault(name, {}).setdefault(text, []).extend(arcs)
    study.sensor_ids.name(study.site_of[layout.all_arcs].tolist())
    return Sensors(sites, rate, named)


def with_shared_cameras(
    study: Study, sensors: Sensors, groups: list[list[int]]
) -> tuple[Study, Sensors]:
    """Make one sensor of each group of sites, since their reads do not say which it was."""
    if not groups:
        return study, sensors
    merged, rate = np.arange(len(study.site_of), dtype=np.int32), sensors.rate.copy()
    for first, *others in groups:
        merged[others], rate[others] = first, 0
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
    return study, sensors._replace(sites=np.unique(merged[sensors.sites]), rate=rate)
