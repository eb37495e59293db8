"""The algorithm `pathsight:budgetcurve` makes a plan for each of several budgets."""

from __future__ import annotations

from ...core.jobs.planning import CURVE_SECONDS
from .base import JobAlgorithm


class BudgetCurve(JobAlgorithm):
    ID = "budgetcurve"
    JOB = "curve"
    SHOWN = (
        "max_sensors",
        "budget",
        "unit_cost",
        "site_cost",
        "survey_days",
        "links",
        "paths",
        "od",
        "zones",
        "all_pairs",
        "existing",
        "forbid_connectors",
    )
    DEFAULTS = {"time_limit": CURVE_SECONDS}
    ASKS_QUESTION = True
