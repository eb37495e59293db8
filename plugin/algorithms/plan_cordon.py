"""`pathsight:plancordon` finds the sensors that read all traffic into and out of an area."""

from __future__ import annotations

from ..parameters import LINES, POINTS, OutputTable
from .base import SEARCH_NUMBERS, JobAlgorithm


class PlanCordon(JobAlgorithm):
    ID, JOB = "plancordon", "cordon"
    SHOWN = ("links", "area", "slack", "existing", "forbid", "cost_field", "both_directions")
    TABLES = {
        "SENSORS": OutputTable("sensors", True, POINTS),
        "LEAKING_LINKS": OutputTable("leaks", True, LINES),
        "STRETCHES": OutputTable("stretches", kind=LINES),
    }
    NUMBERS = ("sensors", "cost", "leaks", *SEARCH_NUMBERS)
