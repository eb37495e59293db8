"""`pathsight:planbudget` places a given number of sensors, or those that a budget buys."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingException

from ...core.common.language import tr
from ...core.jobs.planning import PLAN_SECONDS
from ..parameters import is_set
from ..question_box import preset_question
from .base import JobAlgorithm


class PlanBudget(JobAlgorithm):
    ID = "planbudget"
    JOB = "plan"
    SHOWN = (
        "max_sensors",
        "budget",
        "links",
        "paths",
        "od",
        "zones",
        "all_pairs",
        "cost_field",
        "sectors",
        "existing",
        "forbid_connectors",
        "time_limit",
    )
    LEFT_OUT = ("redundancy",)
    DEFAULTS = {"time_limit": PLAN_SECONDS}
    ASKS_QUESTION = True  # the dialog starts with the list of `question_box.py`

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        preset_question(self)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        if is_set(parameters.get("MAX_SENSORS")) == is_set(parameters.get("BUDGET")):
            return False, tr("Set either a number of sensors or a budget in money, but not both.")
        return super().checkParameterValues(parameters, context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        if not any(is_set(parameters.get(name)) for name in ("MAX_SENSORS", "BUDGET")):
            # Models and batch runs do not check their steps' values first.
            raise QgsProcessingException(self.checkParameterValues(parameters, context)[1])
        return super().prepareAlgorithm(parameters, context, feedback)
