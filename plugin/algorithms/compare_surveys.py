"""`pathsight:comparesurveys` gives the differences between the results of two surveys."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterMultipleLayers

from ...core.common.language import tr
from ..layers.sources import Source
from ..parameters import ANY_TABLE, is_set, parameter_name, with_help
from .base import JobAlgorithm


class CompareSurveys(JobAlgorithm):
    ID = "comparesurveys"
    JOB = "change"
    GROUP = "estimate"
    SHOWN = ("before", "after")

    def after_input(self, role: str) -> None:
        title = (
            tr("More layers of the earlier survey")
            if role == "before"
            else tr("More layers of the later survey")
        )
        text = tr(
            "If you chose the OD flows above, add the link flows and the sensor health here. A "
            "folder or a whole GeoPackage needs no more."
        )
        name = f"MORE_{parameter_name(role)}"
        more = QgsProcessingParameterMultipleLayers(name, title, ANY_TABLE, optional=True)
        self.addParameter(with_help(more, text))

    def more_sources(self, parameters: dict[str, Any], context: Any) -> dict[str, list[Source]]:
        sources = {}
        for role in self.inputs():
            name = parameter_name(role)
            given = parameters.get(f"MORE_{name}")
            layers = filter(is_set, given if isinstance(given, list) else [given])
            sources[role] = [Source(self, name, {name: layer}, context, {}) for layer in layers]
        return sources
