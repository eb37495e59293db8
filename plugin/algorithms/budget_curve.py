"""The algorithm `pathsight:budgetcurve` makes a plan for each of several budgets."""

from __future__ import annotations

from ...core.jobs.planning import CURVE_SECONDS
from .base import JobAlgorithm


class BudgetCurve(JobAlgorithm):
    ID = "budgetcurve"
    JOB = "curve"
    SHOWN = (
        "links",
        "paths",
        "od",
        "zones",
        "all_pairs",
        "points",
        "cost_field",
        "objective",
        "existing",
        "forbid_connectors",
        "time_limit",
    )
    DEFAULTS = {"time_limit": CURVE_SECONDS}
