"""`pathsight:comparesurveys` gives the differences between the results of two surveys."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterMultipleLayers

from ...core.common.language import tr
from ..layers.run_layers import rest_of_survey, survey_named
from ..layers.sources import Source
from ..parameters import ANY_TABLE, is_set, parameter_name, with_help
from .base import JobAlgorithm


class CompareSurveys(JobAlgorithm):
    ID = "comparesurveys"
    JOB = "change"
    GROUP = "estimate"
    SHOWN = ("before", "after", "title")

    def after_input(self, role: str) -> None:
        title = (
            tr("More layers of the earlier survey")
            if role == "before"
            else tr("More layers of the later survey")
        )
        text = tr(
            "Leave this empty if you chose a run or a folder. With a single layer, add the link "
            "flows, the sensor health and the times of the survey to its OD flows."
        )
        name = f"MORE_{parameter_name(role)}"
        more = QgsProcessingParameterMultipleLayers(name, title, ANY_TABLE, optional=True)
        self.addParameter(with_help(more, text, advanced=True))

    def _with_layers(self, parameters: dict[str, Any], context: Any) -> dict[str, Any]:
        """Replace the name of a run by one of its layers."""
        named = {
            name: survey_named(parameters.get(name), context.project())
            for name in map(parameter_name, self.inputs())
        }
        return parameters | {name: layer.id() for name, layer in named.items() if layer is not None}

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        return super().checkParameterValues(self._with_layers(parameters, context), context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        return super().prepareAlgorithm(self._with_layers(parameters, context), context, feedback)

    def more_sources(self, parameters: dict[str, Any], context: Any) -> dict[str, list[Source]]:
        sources = {}
        for role in self.inputs():
            name = parameter_name(role)
            given = parameters.get(f"MORE_{name}")
            layers = list(filter(is_set, given if isinstance(given, list) else [given]))
            if not layers:
                first = self.parameterAsVectorLayer(parameters, name, context)
                layers = rest_of_survey(first, context.project())
            sources[role] = [Source(self, name, {name: layer}, context, {}) for layer in layers]
        return sources

    def complete_dialog(self, wrappers: dict[str, Any]) -> None:
        from ..run_boxes import add_run_boxes  # imported late: qgis_process needs no widgets

        add_run_boxes([wrappers[parameter_name(role)] for role in self.inputs()])
