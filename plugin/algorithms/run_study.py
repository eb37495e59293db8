"""`pathsight:runstudy` runs a study, or repeats a run from its record."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputFolder,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from ...core.common.errors import Cancelled, InputError
from ...core.common.language import tr
from ...core.common.progress import WORK_SHARE, Progress, Stage
from ...core.formats.files import LAYOUT_ROLES, combine_tables, read_file, split_address
from ...core.formats.run_file import as_list
from ...core.geometry.space import Transform
from ...core.jobs import study_labels as labels
from ...core.jobs.catalogue import JOBS
from ...core.jobs.studies import StepCall, StudyRun
from ...core.results.writing.record import write_record
from ...core.tables.columns import Reading
from ...core.tables.table import Table
from ..events import EVENTS
from ..feedback import Feedback
from ..layers.crs import transformer
from ..layers.open_layers import LayerStaging
from ..layers.sources import read_with_gdal
from ..layers.writers import write_results
from ..main_thread import is_main_thread
from ..parameters import is_set, with_help
from ..unloading import COPIES
from .base import PathSightAlgorithm, processing_errors


def _execute(transform: Transform, call: StepCall, progress: Progress) -> None:
    job = JOBS[call.job]
    given = {role: call.given[role] for role in job.required + job.optional if role in call.given}
    addresses = {role: as_list(own) for role, own in given.items()}

    def load(role: str, reading: Reading) -> Table:
        def with_gdal(path: Path, layer: str | None) -> Table:
            return read_with_gdal(path, layer, role, reading)

        return combine_tables([read_file(own, role, reading, with_gdal) for own in addresses[role]])

    result = job.run(
        call.given, load, Stage(progress, 0, WORK_SHARE), transform, addresses=addresses
    )
    progress.check()
    call.before_writing(result)
    inputs = {
        split_address(own)[0].resolve()
        for role, parts in addresses.items()
        for own in parts
        if role not in LAYOUT_ROLES
    }
    with LayerStaging() as staging:
        tables = write_results(
            result, call.folder, call.table_format, staging, Stage(progress, WORK_SHARE, 1)
        )
        for file in (
            own for own in staging.targets if own.resolve() in inputs and own.suffix != ".gpkg"
        ):
            raise InputError(
                tr("{}: the output would replace an input. Choose another folder.", file)
            )
        if result.origin:
            write_record(result.origin, call.folder, call.table_format, tables, staging, progress)


class RunStudy(PathSightAlgorithm):
    ID = "runstudy"
    GROUP = "estimate"

    def initAlgorithm(self, config: Any = None) -> None:
        file = QgsProcessingParameterFile("FILE", tr(labels.FILE[0]), extension="json")
        self.addParameter(with_help(file, tr(labels.FILE[1])))
        for name, (label, text) in labels.SWITCHES.items():
            self.addParameter(
                with_help(QgsProcessingParameterBoolean(name.upper(), tr(label), False), tr(text))
            )
        out = QgsProcessingParameterFolderDestination(
            "RESULTS", tr(labels.OUT[0]), optional=True, createByDefault=False
        )
        self.addParameter(with_help(out, tr(labels.OUT[1])))
        self.addOutput(QgsProcessingOutputNumber("STEPS_RUN", tr("Steps that ran")))
        self.addOutput(QgsProcessingOutputFolder("LAST_FOLDER", tr("Folder of the last step")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        file = Path(self.parameterAsFile(parameters, "FILE", context)).absolute()
        out = (
            self.parameterAsFileOutput(parameters, "RESULTS", context)
            if is_set(parameters.get("RESULTS"))
            else ""
        )
        switches = {
            name: self.parameterAsBoolean(parameters, name.upper(), context)
            for name in labels.SWITCHES
        }
        COPIES[self] = None if is_main_thread() else feedback
        with processing_errors():
            try:
                study = StudyRun(file, Path(out).absolute() if out else None, **switches)
                steps = study.run(
                    partial(_execute, transformer(context.transformContext())),
                    Stage(Feedback(feedback)),
                )
            except Cancelled:
                return {}
            finally:
                COPIES[self] = None
        EVENTS.studied.emit(file, steps)
        return {
            "RESULTS": out or str(file.parent),
            "STEPS_RUN": sum(own.has_run for own in steps),
            "LAST_FOLDER": str(steps[-1].folder),
        }
