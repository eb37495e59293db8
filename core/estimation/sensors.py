"""The sensors of a layout, with their detection rates and the names that reads may use."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..study.study import Study
from ..tables.columns import SENSOR_NAMES, SITE_NAMES, matching
from ..tables.ids import id_texts
from ..tables.numbers import numbers


class Sensors(NamedTuple):
    sites: Array
    rate: Array  # per site; 0 where there is no sensor, and NaN where no rate is given
    named: dict[str, dict[str, list[int]]]  # for each column of ids, the arcs of each


def read_sensors(study: Study) -> Sensors:
    layout, sites = study.layout()
    table, reading, usual = (
        layout.table,
        study.request.reading,
        study.request.options.detection_rate or np.nan,
    )
    rate = np.zeros(len(study.problem.sites))
    rate[sites] = usual
    own = np.full(len(table), usual)
    if name := reading.find(table, "detection_field"):
        own = numbers(table, name, reading.decimal, usual)
        for index in np.flatnonzero((own <= 0) | (own > 1)).tolist():
            raise table.error(index, tr("a detection rate must be above 0 and at most 1."))
    for arcs, value in zip(layout.arcs, own):
        rate[study.site_of[arcs]] = value
    named: dict[str, dict[str, list[int]]] = {}
    for name in matching(table.columns, f"{SENSOR_NAMES} {SITE_NAMES} deviceid id name rank"):
        for text, arcs in zip(id_texts(table, name), layout.arcs):
            if text:
                named.setdefault(name, {}).setdefault(text, []).extend(arcs)
    study.sensor_ids.name(study.site_of[layout.all_arcs].tolist())
    return Sensors(sites, rate, named)
