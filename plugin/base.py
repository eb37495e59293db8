"""What all algorithms share: each one only names a core job and lists what it shows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
)
from qgis.PyQt.QtGui import QIcon

from ..core.common.errors import Cancelled, InputError, InternalError, within_memory
from ..core.common.language import tr
from ..core.common.resources import RESOURCES
from ..core.formats.files import LAYOUT_ROLES, together
from ..core.jobs.catalogue import JOBS
from ..core.study.wording import label
from . import parameters as build
from .crs import transformer
from .destinations import Destinations
from .events import EVENTS
from .feedback import Feedback
from .help import ALGORITHMS, GROUPS, NUMBERS
from .parameters import (
    EXPRESSIONS,
    LINES,
    POINTS,
    REPORT,
    SHAPEFILES,
    SUMMARY,
    Table,
    parameter_name,
)
from .sources import Source, file_named

ICON = str(RESOURCES / "icons" / "pathsight.svg")
COUNTS = {
    "sensors": "SENSOR_COUNT",
    "paths": "PATH_COUNT",
    "links": "LINK_COUNT",
    "unreachable": "UNREACHABLE_COUNT",
}
LAYOUT_TABLES = {
    "SENSORS": Table("sensors", True, POINTS),
    "PATH_STATUS": Table("path_status", True, LINES),
    "GROUPS": Table("groups"),
}
LAYOUT_NUMBERS = (
    "sensors",
    "cost",
    "paths",
    "identified",
    "ambiguous",
    "unseen",
    "uncovered_pairs",
    "flow_share",
    "od_error",
    "link_error",
    "prior_error",
)
SEARCH_NUMBERS = ("lower_bound", "optimal", "seconds")
GENERATED_TABLES = {
    "GENERATED_PATHS": Table("paths", kind=LINES),
    "UNREACHABLE": Table("unreachable"),
}
FLOW_TABLES = {
    "PATH_FLOWS": Table("path_flows", True, LINES),
    "OD_FLOWS": Table("od_flows", True, LINES),
    "LINK_FLOWS": Table("link_flows", True, LINES),
    "OD_MATRIX": Table("od_matrix"),
    "UNMATCHED": Table("unmatched"),
    "FOUND_PATHS": Table("found_paths", kind=LINES),
    "SENSOR_HEALTH": Table("sensor_health", True, POINTS),
    "TRAVEL_TIMES": Table("travel_times", kind=LINES),
    "OD_BY_PERIOD": Table("od_by_period", True),
}


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        with within_memory():
            yield
    except (InputError, InternalError) as error:
        raise QgsProcessingException(str(error)) from None


class JobAlgorithm(QgsProcessingAlgorithm):
    ID: ClassVar[str]
    JOB: ClassVar[str]
    GROUP: ClassVar[str] = "plan"
    SHOWN: ClassVar[tuple[str, ...]]  # inputs and options, in order; the others are advanced
    LEFT_OUT: ClassVar[tuple[str, ...]] = ()
    DEFAULTS: ClassVar[Mapping[str, Any]] = {}
    TABLES: ClassVar[Mapping[str, Table]]
    FILES: ClassVar[tuple[str, ...]] = (REPORT, SUMMARY, SHAPEFILES)
    NUMBERS: ClassVar[tuple[str, ...]]
    TAKES_FILES: ClassVar[bool] = False

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return tr(ALGORITHMS[self.ID][0])

    def shortHelpString(self) -> str:
        return tr(ALGORITHMS[self.ID][1])

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return tr(GROUPS[self.GROUP])

    def tags(self) -> list[str]:
        return tr("sensor,camera,anpr,traffic,path flow,od matrix").split(",")

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def createInstance(self) -> JobAlgorithm:
        return type(self)()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .dialog import preselecting_dialog  # qgis_process has no use for widgets

        return preselecting_dialog(self, parent)

    def inputs(self) -> tuple[str, ...]:
        return JOBS[self.JOB].required + JOBS[self.JOB].optional

    def options(self) -> list[str]:
        return [option for option in JOBS[self.JOB].options if option not in self.LEFT_OUT]

    def initAlgorithm(self, config: Any = None) -> None:
        inputs = self.inputs()
        for name in dict.fromkeys((*self.SHOWN, *inputs, *self.options())):
            advanced = name not in self.SHOWN
            if name in inputs:
                optional = name in JOBS[self.JOB].optional
                self.addParameter(build.input_parameter(name, optional, self.TAKES_FILES, advanced))
                self.after_input(name)
            else:
                layers = () if self.TAKES_FILES else inputs
                self.addParameter(
                    build.option_parameter(name, layers, self.DEFAULTS.get(name), advanced)
                )
        for name, table in self.TABLES.items():
            self.addParameter(build.output_parameter(name, table))
        for name in self.FILES:
            self.addParameter(build.file_parameter(name))
        for key in self.NUMBERS:
            kind = QgsProcessingOutputBoolean if key == "optimal" else QgsProcessingOutputNumber
            self.addOutput(kind(COUNTS.get(key, key.upper()), tr(NUMBERS[key])))

    def after_input(self, role: str) -> None:
        """Add the parameters that belong next to an input."""

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """Pass any file as an input: the core reads more formats than QGIS, and names the cause."""
        inputs = set(map(parameter_name, self.inputs()))
        for definition in self.parameterDefinitions():
            name, value = definition.name(), parameters.get(definition.name())
            value = definition.defaultValue() if value is None else value
            if not (name in inputs and file_named(value)) and not definition.checkValueIsAcceptable(
                value, context
            ):
                return False, tr(
                    "Incorrect value for '{}' ({}): {}", definition.description(), name, value
                )
        return True, ""

    def more_sources(self, parameters: dict[str, Any], context: Any) -> dict[str, list[Source]]:
        """Return the further tables of inputs that take several."""
        return {}

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        with plain_errors():
            for name in map(parameter_name, (*self.inputs(), *self.options())):
                if isinstance(parameters.get(name), list) and len(parameters[name]) > 1:
                    raise InputError(tr("{} is given more than once, and takes one value.", name))
            self._given = {
                o: build.option_value(self, o, parameters, context) for o in self.options()
            }
            expressions = {}
            for option in EXPRESSIONS:
                if self._given.get(option):  # it becomes a column of the links
                    column = f"[{label(option)}]"
                    expressions[column], self._given[option] = self._given[option], column
            self._sources = {
                role: Source(
                    self,
                    parameter_name(role),
                    parameters,
                    context,
                    expressions if role == "links" else {},
                )
                for role in self.inputs()
                if build.is_set(parameters.get(parameter_name(role)))
            }
            self._more = self.more_sources(parameters, context)
            self._destinations = Destinations(self, self.TABLES, parameters, context)
            self._destinations.check(
                [
                    s.path.resolve()
                    for role, s in self._sources.items()
                    if s.path and role not in LAYOUT_ROLES
                ]
            )
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        progress, sources = Feedback(feedback), self._sources
        with plain_errors():
            try:
                result = JOBS[self.JOB].run(
                    {**self._given, **sources},
                    lambda role, reading: together(
                        [s.table(role, reading) for s in (sources[role], *self._more.get(role, []))]
                    ),
                    progress,
                    transformer(context.transformContext()),
                )
            except Cancelled:
                return {}
            went: dict[str, str] = {}
            try:
                went = self._destinations.write(result, context, progress)
            finally:  # a plan that could not be written still reaches the panel
                if result.study:
                    tables = {t.name: went[name] for name, t in self.TABLES.items() if name in went}
                    EVENTS.planned.emit(result, tables)
        if progress.cancelled():
            progress.warn(
                tr(
                    "Cancelled. The best result so far is in the output files, and in the "
                    "PathSight panel."
                )
            )
        return {
            **went,
            **{COUNTS.get(key, key.upper()): result.summary[key] for key in self.NUMBERS},
        }

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        self._destinations.style_layers(context)
        return {}
