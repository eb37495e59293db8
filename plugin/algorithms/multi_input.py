"""The base class of algorithms that take several tables for one input, such as several logs.

A Processing input holds one layer, so further parameters hold the other tables. The user may fill
in any of these parameters, and the tables are used in the order of the parameters.
"""

from __future__ import annotations

from typing import Any, ClassVar

from qgis.core import QgsProcessingParameterMultipleLayers

from ...core.common.language import tr
from ...core.jobs.catalogue import JOBS
from ..layers.sources import Source
from ..parameters import ANY_TABLE, is_set, parameter_name, with_help
from .base import JobAlgorithm


class MultiInputAlgorithm(JobAlgorithm):
    ROLE: ClassVar[str]  # the input that takes several tables
    MORE: ClassVar[tuple[str, ...]]  # the parameters with further tables; the first takes a list

    def add_list(self, title: str, text: str, advanced: bool) -> None:
        """Add the parameter for a list of further tables, and make the first table optional."""
        first = self.parameterDefinition(parameter_name(self.ROLE))
        first.setFlags(first.flags() | type(first).Flag.FlagOptional)
        more = QgsProcessingParameterMultipleLayers(self.MORE[0], title, ANY_TABLE, optional=True)
        self.addParameter(with_help(more, text, advanced))

    def _as_first_and_others(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """Return the parameters with the first table in the input, and all others in the list.

        Any of the values may be a list: `qgis_process` makes one of a parameter that is given
        twice.
        """
        name = parameter_name(self.ROLE)
        values = map(parameters.get, (name, *self.MORE))
        tables = [
            table for value in values for table in (value if isinstance(value, list) else [value])
        ]
        first, *others = list(filter(is_set, tables)) or [None]
        return {**parameters, name: first, self.MORE[0]: others}

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        given = self._as_first_and_others(parameters)
        name = parameter_name(self.ROLE)
        if given[name] is None and self.ROLE in JOBS[self.JOB].required:
            return False, tr(
                "Choose a table for '{}'.", self.parameterDefinition(name).description()
            )
        return super().checkParameterValues({**given, self.MORE[0]: None}, context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        return super().prepareAlgorithm(self._as_first_and_others(parameters), context, feedback)

    def more_sources(self, parameters: dict[str, Any], context: Any) -> dict[str, list[Source]]:
        name = parameter_name(self.ROLE)
        tables = parameters.get(self.MORE[0]) or []
        return {self.ROLE: [Source(self, name, {name: table}, context, {}) for table in tables]}
