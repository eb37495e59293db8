"""`pathsight:observeall` finds the fewest or cheapest sensors that identify all paths."""

from __future__ import annotations

from ...core.jobs.planning import PLAN_SECONDS
from .base import JobAlgorithm


class ObserveAll(JobAlgorithm):
    ID = "observeall"
    JOB = "plan"
    SHOWN = (
        "links",
        "paths",
        "od",
        "zones",
        "all_pairs",
        "existing",
        "forbid_connectors",
        "cost_field",
        "target",
        "redundancy",
        "time_limit",
    )
    LEFT_OUT = ("max_sensors", "budget", "survey_days")
    DEFAULTS = {"time_limit": PLAN_SECONDS}
