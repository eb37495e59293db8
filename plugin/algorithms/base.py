"""The base class of all algorithms.

An algorithm names a job in `core/jobs/catalogue.py`, and lists the parameters that it shows first.
The base class builds the job's parameters and outputs, takes the inputs on the main thread, runs
the job in the background, writes the outputs and styles the layers.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
)
from qgis.PyQt.QtGui import QIcon

from ...core.common.errors import Cancelled, InputError, InternalError, within_memory
from ...core.common.language import tr
from ...core.common.progress import WORK_SHARE, Progress, Stage
from ...core.common.resources import RESOURCES
from ...core.jobs.catalogue import JOBS
from ...core.jobs.sections import by_section
from ...core.outputs.files import REPORT, RESULTS
from ...core.outputs.registry import JobTable, figures_of, files_of, tables_of
from ...core.results.job_result import JobResult
from .. import parameters as build
from ..events import EVENTS, FinishedRun
from ..feedback import Feedback
from ..help import ALGORITHMS, GROUPS, help_url
from ..layers.destinations import Destinations
from ..layers.inputs import Inputs
from ..layers.sources import Source, file_named
from ..main_thread import collect_garbage, is_main_thread
from ..parameters import parameter_name
from ..question_box import preset_question
from ..unloading import COPIES

ICON = str(RESOURCES / "icons" / "pathsight.svg")


@contextmanager
def processing_errors() -> Iterator[None]:
    """Turn the core's errors into Processing's, which QGIS shows as one message."""
    try:
        with within_memory():
            yield
    except (InputError, InternalError) as error:
        raise QgsProcessingException(str(error)) from None


class PathSightAlgorithm(QgsProcessingAlgorithm):
    """An algorithm with its name, help and icon in the toolbox."""

    ID: ClassVar[str]
    GROUP: ClassVar[str] = "plan"

    def __init__(self) -> None:
        super().__init__()
        COPIES[self] = None

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return tr(ALGORITHMS[self.ID][0])

    def shortHelpString(self) -> str:
        return tr(ALGORITHMS[self.ID][1])

    def helpUrl(self) -> str:
        return help_url(self.ID)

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

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        collect_garbage()
        return True

    def createInstance(self) -> PathSightAlgorithm:
        return type(self)()


class JobAlgorithm(PathSightAlgorithm):
    """A Processing algorithm that runs one job of the core. Subclasses set the class variables."""

    JOB: ClassVar[str]  # a key of `JOBS`
    SHOWN: ClassVar[tuple[str, ...]]  # inputs and options, in order; the others are advanced
    LEFT_OUT: ClassVar[tuple[str, ...]] = ()  # options of the job that get no parameter
    DEFAULTS: ClassVar[Mapping[str, Any]] = {}
    TAKES_FILES: ClassVar[bool] = False  # whether the inputs are files instead of layers
    ONE_FOLDER: ClassVar[bool] = False  # whether its dialog asks only for the results folder
    ASKS_QUESTION: ClassVar[bool] = False  # whether it starts with the list of `question_box.py`

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from ..dialog import create_dialog  # imported late: qgis_process needs no widgets

        return create_dialog(self, parent)

    def inputs(self) -> tuple[str, ...]:
        return JOBS[self.JOB].required + JOBS[self.JOB].optional

    def options(self) -> list[str]:
        return [option for option in JOBS[self.JOB].options if option not in self.LEFT_OUT]

    def tables(self) -> Mapping[str, JobTable]:
        """Return the output tables by their parameters, without those of a left-out option."""
        return {
            name: offered
            for name, offered in tables_of(self.JOB).items()
            if not set(offered.use.needs) & set(self.LEFT_OUT)
        }

    def initAlgorithm(self, config: Any = None) -> None:
        inputs = self.inputs()
        for name in dict.fromkeys(
            chain(self.SHOWN, *by_section((*inputs, *self.options())).values())
        ):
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
        self._add_outputs()
        for name, figure in figures_of(self.JOB).items():
            kind = QgsProcessingOutputBoolean if figure.is_yes_or_no else QgsProcessingOutputNumber
            self.addOutput(kind(name, tr(figure.label)))
        if self.ASKS_QUESTION:
            preset_question(self)

    def _add_outputs(self) -> None:
        """Add the tables and the files. With `ONE_FOLDER`, only the results folder is in view."""
        if self.ONE_FOLDER:
            self.addParameter(build.file_parameter(RESULTS, by_default=True, advanced=False))
        for name, table in self.tables().items():
            self.addParameter(
                build.output_parameter(name, table, table.use.main and not self.ONE_FOLDER)
            )
        in_view = () if self.ONE_FOLDER else (RESULTS, REPORT)
        for file in files_of(self.JOB):
            if not (self.ONE_FOLDER and file == RESULTS):
                by_default = file == REPORT and file in in_view
                self.addParameter(build.file_parameter(file, by_default, file not in in_view))

    def after_input(self, role: str) -> None:
        """Add the parameters that belong next to an input."""

    def complete_dialog(self, wrappers: dict[str, Any]) -> None:
        """Add to the dialog, whose inputs are preselected. See `dialog.py` for the `wrappers`."""

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """Check the values as QGIS does, but accept any existing file as an input.

        The core reads more formats than QGIS, and explains why a file cannot be read.
        """
        inputs = set(map(parameter_name, self.inputs()))
        for definition in self.parameterDefinitions():
            name = definition.name()
            value = parameters.get(definition.name())
            value = definition.defaultValue() if value is None else value
            if not (name in inputs and file_named(value)) and not definition.checkValueIsAcceptable(
                value, context
            ):
                return False, tr(
                    "Incorrect value for '{}' ({}): {}", definition.description(), name, value
                )
        return True, ""

    def more_sources(self, parameters: dict[str, Any], context: Any) -> dict[str, list[Source]]:
        """Return the additional tables of each input that takes several, by role."""
        return {}

    def list_parameters(self) -> list[str]:
        """Return the parameters that take a list of layers, in the order of `more_sources`."""
        return [d.name() for d in self.parameterDefinitions() if d.type() == "multilayer"]

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        with processing_errors():
            self._inputs = Inputs(self, parameters, context)
            self._destinations = Destinations(self, self.tables(), parameters, context)
            self._destinations.check(self._inputs.files())
        return super().prepareAlgorithm(parameters, context, feedback)

    def deliver(self, result: JobResult, context: Any, progress: Progress) -> dict[str, str]:
        """Write the result, and return the file or layer id of each output, by parameter name."""
        addresses: dict[str, str] = {}
        try:
            addresses = self._destinations.write(result, context, progress)
        finally:  # a plan that could not be written still reaches the panel
            stored = dict(self._destinations.stored) if addresses else {}
            tables = {
                offered.table.name: addresses[name]
                for name, offered in self.tables().items()
                if name in addresses and addresses[name] != stored.get(offered.table.name)
            }
            if result.report and RESULTS.parameter in addresses:
                stored["report"] = str(Path(addresses[RESULTS.parameter]) / REPORT.name)
            elif REPORT.parameter in addresses:
                stored["report"] = addresses[REPORT.parameter]
            finished = FinishedRun(
                algorithm=self.ID,
                title=self.displayName(),
                result=result,
                addresses=tables,
                inputs=self._inputs.references,
                options=self._inputs.options,
                cancelled=progress.cancelled(),
                outputs=self._destinations.chosen,
                stored=stored,
            )
            EVENTS.finished.emit(finished)
        return addresses

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        progress = Feedback(feedback)
        COPIES[self] = None if is_main_thread() else feedback
        with processing_errors():
            try:
                result = self._inputs.run(Stage(progress, 0, WORK_SHARE))
                addresses = self.deliver(result, context, Stage(progress, WORK_SHARE, 1))
            except Cancelled:
                return {}
            finally:
                COPIES[self] = None
        if progress.cancelled():
            progress.warn(
                tr(
                    "The run was cancelled. The best result so far is in the output files and "
                    "in the PathSight panel."
                )
            )
        figures = {name: result.summary[f.key] for name, f in figures_of(self.JOB).items()}
        return {**addresses, **figures}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        self._destinations.style_layers(context)
        return {}
