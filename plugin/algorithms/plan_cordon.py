"""`pathsight:plancordon` finds the sensors that read all traffic into and out of an area."""

from __future__ import annotations

from .base import JobAlgorithm


class PlanCordon(JobAlgorithm):
    ID = "plancordon"
    JOB = "cordon"
    SHOWN = ("links", "area", "slack", "existing", "forbid", "cost_field", "both_directions")
