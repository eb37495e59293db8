"""`pathsight:planbudget` places a given number of sensors, or those that a budget buys."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingException

from ...core.common.language import tr
from ...core.jobs.planning import PLAN_SECONDS
from ..parameters import is_set
from .base import JobAlgorithm


class PlanBudget(JobAlgorithm):
    ID = "planbudget"
    JOB = "plan"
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
    LEFT_OUT = ("redundancy",)
    DEFAULTS = {"time_limit": PLAN_SECONDS}
    ASKS_QUESTION = True

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        if is_set(parameters.get("MAX_SENSORS")) == is_set(parameters.get("BUDGET")):
            return False, tr("Set either a number of sensors or a budget in money, but not both.")
        return super().checkParameterValues(parameters, context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        if not any(is_set(parameters.get(name)) for name in ("MAX_SENSORS", "BUDGET")):
            # Models and batch runs do not check their steps' values first.
            raise QgsProcessingException(self.checkParameterValues(parameters, context)[1])
        return super().prepareAlgorithm(parameters, context, feedback)
