"""Find the detection rate that a forecast assumes for each site.

A sensor has the rate of its own row in the input `sensors` or `existing`. Where that gives none, it
has the rate of the option `detection_rate`, or else the default.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Floats
from ..common.language import tr
from ..common.progress import Progress
from ..estimation.settings import EstimateSettings
from ..study.study import Study
from ..tables.numbers import numbers
from .constants import DEFAULT_DETECTION_RATE


def usual_rate(study: Study) -> float:
    """Return the detection rate of a sensor that has none of its own, such as a new one."""
    return study.request.settings(EstimateSettings).detection_rate or DEFAULT_DETECTION_RATE


def stated_rates(study: Study) -> Floats:
    """Return for each site the rate in its row of a layout, or NaN if there is none."""
    rate = np.full(len(study.site_of), np.nan)
    for role in (role for role in ("existing", "sensors") if role in study.layouts):
        layout = study.layouts[role]
        reading = study.request.reading
        if role == "existing":  # the option `detection_field` names a column of `sensors` only
            reading = replace(reading, named={})
        table = layout.table
        if not (name := replace(reading, progress=Progress()).find(table, "detection_field")):
            continue
        row_rate = numbers(table, name, reading.decimal, np.nan)
        for index in np.flatnonzero((row_rate <= 0) | (row_rate > 1)).tolist():
            raise table.error(index, tr("a detection rate must be above 0 and at most 1."))
        for arcs, value in zip(layout.arcs, row_rate.tolist()):
            if not np.isnan(value):
                rate[study.site_of[arcs]] = value
    return rate


def site_rates(study: Study) -> Floats:
    """Return the detection rate that a sensor would have at each site."""
    return np.nan_to_num(stated_rates(study), nan=usual_rate(study))
