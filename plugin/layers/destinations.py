"""Write one run's outputs to the places that its Processing parameters name.

Files are staged: they are written under temporary names and then moved into place together, so a
failed run changes none. Other outputs, such as temporary layers and database tables, are written
directly to Processing's feature sinks. An output's *address* is its file name or layer id.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from ...core.common.errors import Cancelled, InputError, WriteError
from ...core.common.language import tr
from ...core.common.progress import Progress, stages
from ...core.formats.results import GEOPACKAGE
from ...core.formats.tools import omx
from ...core.outputs.files import (
    FILES,
    MATRIX_FOLDER,
    OMX_MATRIX,
    PERIOD_OMX,
    REPORT,
    RESULTS,
    RUN_RECORD,
    SHAPEFILES,
    SUMMARY,
    VISUM_MATRIX,
)
from ...core.outputs.registry import JobTable
from ...core.results.job_result import JobResult
from ...core.results.output import Output
from ...core.results.writing.plain_files import save_style, save_summary
from ...core.results.writing.record import write_record
from ...core.results.writing.staging import Staging, rescued
from .crs import crs_of, unshare_crs
from .features import GEOMETRY_TYPES, output_fields
from .open_layers import LayerStaging, is_temporary, layers_on, require_not_in_use
from .writers import (
    apply_style,
    driver_for,
    file_in,
    fill,
    write_file,
    write_folder,
    write_results,
    write_shapefiles,
)

PROVIDER = re.compile(r"\w{3,}:")  # memory:, ogr:, postgres: and the like
FILE_OF_PARAMETER = {file.parameter: file for file in FILES}


def shapefile_names(tables: Iterable[JobTable], folder: Path) -> list[Path]:
    return [folder / f"{table.name}.{'shp' if table.drawing else 'csv'}" for table, _ in tables]


def _files_in(folder: str, result: JobResult) -> dict[str, Callable[[Path], None]]:
    """Return the writers of a result's files in one folder, by their names there."""
    start = f"{folder}/"
    return {name[len(start) :]: own for name, own in result.files.items() if name.startswith(start)}


class Destinations:
    """The destinations of one run: checked before it, written after it, and then styled."""

    def __init__(
        self,
        algorithm: Any,
        tables: Mapping[str, JobTable],
        parameters: dict[str, Any],
        context: Any,
    ) -> None:
        self._algorithm = algorithm
        self._tables = tables
        self._parameters = dict(parameters)
        self._files: dict[str, Path] = {}
        self._input_files: Collection[Path] = ()
        self.stored: dict[str, str] = {}  # the addresses of the tables in the results folder
        self._unstyled: list[tuple[str, Output]] = []
        for name, offered in tables.items():
            if (
                offered.use.main
                and name not in parameters
                and not parameters.get(RESULTS.parameter)
            ):
                self._parameters[name] = QgsProcessing.TEMPORARY_OUTPUT
            sink = getattr(parameters.get(name), "sink", None)
            if sink is not None and not sink.valueAsString(context.expressionContext())[0]:
                del self._parameters[name]  # an empty cell of the batch dialog
        for definition in algorithm.destinationParameterDefinitions():
            if text := self._file_name(definition, context):
                path = Path(text).absolute()
                if not path.suffix and definition.type() != "folderDestination":
                    path = path.with_suffix("." + definition.defaultFileExtension())
                self._files[definition.name()] = path

    def _file_name(self, definition: Any, context: Any) -> str | None:
        """Return the file or folder that an output goes to, or None if it goes to neither."""
        value = self._parameters.get(definition.name())
        if not value:
            return None
        if definition.type() != "sink":
            return str(
                self._algorithm.parameterAsFileOutput(self._parameters, definition.name(), context)
            )
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = "" if value.useRemapping() else value.sink
        text = (
            value.valueAsString(context.expressionContext())[0]
            if isinstance(value, QgsProperty)
            else str(value)
        )
        return None if text == QgsProcessing.TEMPORARY_OUTPUT or PROVIDER.match(text) else text

    def file(self, name: str) -> Path:
        return self._files[name]

    def check(self, inputs: Collection[Path]) -> None:
        """Raise an error for any output that could not be written, before the job starts."""
        self._input_files = inputs
        checked = set()
        for name, path in self._files.items():
            if path in checked:
                raise InputError(
                    tr(
                        "{}: two outputs cannot go to the same file. Give each a different name.",
                        path,
                    )
                )
            if path.resolve() in inputs:
                raise InputError(
                    tr(
                        "{}: the output would replace an input. Choose another name or folder.",
                        path,
                    )
                )
            if name in self._tables:
                driver_for(path)
            folder = self._algorithm.parameterDefinition(name).type() == "folderDestination"
            targets = shapefile_names(self._tables.values(), path) if folder else [path]
            for target in [path / GEOPACKAGE] if name == RESULTS.parameter else targets:
                require_not_in_use(target)
            checked.add(path)

    def write(self, result: JobResult, context: Any, progress: Progress) -> dict[str, str]:
        """Write the outputs, and return their addresses by parameter name.

        If writing fails, this tries to save the result in another folder, which the error names.
        """
        try:
            return self._write_or_shorten(result, context, progress)
        except WriteError as error:
            near = next((path.parent for path in self._files.values()), None)
            raise rescued(
                error, near, lambda folder: write_folder(result, folder, Progress())
            ) from None

    def _write_or_shorten(
        self, result: JobResult, context: Any, progress: Progress
    ) -> dict[str, str]:
        """Write all outputs. After a cancel, leave out the tables that take long to write."""
        if not progress.cancelled():
            with suppress(Cancelled):
                return self._write(result, context, progress)
        return self._write(result.brief(), context, Progress())

    def _write(self, result: JobResult, context: Any, progress: Progress) -> dict[str, str]:
        outputs = {output.name: output for output in result.outputs}
        wanted = {
            name: outputs[table.name]
            for name, (table, _) in self._tables.items()
            if table.name in outputs and self._parameters.get(name)
        }
        # Files are written first, and then the sinks.
        order = [*self._files, *(name for name in wanted if name not in self._files)]
        sizes = {name: len(output) for name, output in wanted.items()}
        sizes[RESULTS.parameter] = sizes[SHAPEFILES.parameter] = sum(map(len, result.outputs))
        stage_of = dict(zip(order, stages(progress, [sizes.get(name, 0) for name in order])))
        addresses = {}
        with LayerStaging() as staging:
            for name, path in self._files.items():
                file = FILE_OF_PARAMETER.get(name)
                if path in staging.targets:  # The results folder has it.
                    pass
                elif name in wanted:
                    write_file(wanted[name], staging.path_for(path), path.stem, stage_of[name])
                    if path.suffix.lower() == ".shp" and not wanted[name].kind:
                        path = path.with_suffix(".dbf")  # all that a shapefile of a table has
                elif file == RESULTS:
                    self._require_no_input_in(path, result)
                    self.stored = write_results(result, path, None, staging, stage_of[name])
                elif file == RUN_RECORD:
                    continue
                elif file == SHAPEFILES:
                    write_shapefiles(outputs.values(), path, staging, stage_of[name])
                elif file == SUMMARY:
                    save_summary(result, staging.path_for(path))
                elif file == REPORT and result.report:
                    staging.path_for(path).write_text(result.report, encoding="utf-8")
                elif file == MATRIX_FOLDER and (inside := _files_in(file.name, result)):
                    for own, write in inside.items():
                        write(staging.path_for(path / own))
                elif file and file.name in result.files:
                    result.files[file.name](staging.path_for(path))
                else:
                    if file in (PERIOD_OMX, MATRIX_FOLDER) and "matrices" not in outputs:
                        progress.warn(
                            tr("{} was not written, because no period is named.", path.name)
                        )
                    elif file in (OMX_MATRIX, PERIOD_OMX) and not omx.can_write():
                        progress.warn(
                            tr(
                                "{} was not written, because the Python package h5py is missing.",
                                path.name,
                            )
                        )
                    elif file in (VISUM_MATRIX, OMX_MATRIX, PERIOD_OMX, MATRIX_FOLDER):
                        text = tr(
                            "{} was not written. An earlier message of this run gives the reason.",
                            path.name,
                        )
                        progress.warn(text)
                    continue
                addresses[name] = str(path)
            addresses |= self._record(result, addresses, staging, progress)
            addresses |= {
                name: self._sink(name, output, context, stage_of[name])
                for name, output in wanted.items()
                if name not in addresses
            }
        for name, output in wanted.items():
            self._load_later(name, addresses[name], output, context)
        stored = {
            name: self.stored[own.table.name]
            for name, own in self._tables.items()
            if own.table.name in self.stored
        }
        return stored | addresses

    def _require_no_input_in(self, folder: Path, result: JobResult) -> None:
        for file in (folder / f"{output.name}.csv" for output in result.outputs):
            if file.resolve() in self._input_files:
                raise WriteError(
                    tr("{}: the output would replace an input. Choose another folder.", file)
                )

    def _record_file(self) -> Path:
        """Return the place of the record: in the folder of the results, if they have one."""
        for name in (RESULTS.parameter, SHAPEFILES.parameter):
            if name in self._files and not is_temporary(self._files[name]):
                return self._files[name] / RUN_RECORD.name
        folders = {path.parent for path in self._files.values() if not is_temporary(path)}
        if RESULTS.parameter in self._files:
            folders = {self._files[RESULTS.parameter]}
        return (
            folders.pop() / RUN_RECORD.name
            if len(folders) == 1
            else Path(QgsProcessingUtils.generateTempFilename(RUN_RECORD.name))
        )

    def _record(
        self, result: JobResult, addresses: dict[str, str], staging: Staging, progress: Progress
    ) -> dict[str, str]:
        if not result.origin:
            return {}
        tables = {
            own.table.name: addresses[name]
            for name, own in self._tables.items()
            if name in addresses
        }
        folder = self._files.get(SHAPEFILES.parameter)
        tables |= {output.name: str(file_in(folder, output)) for output in result.outputs if folder}
        file = self._files.get(RUN_RECORD.parameter) or self._record_file()
        write_record(
            result.origin,
            file.parent,
            "shp" if folder else None,
            tables | self.stored,
            staging,
            progress,
            file.name,
        )
        return {RUN_RECORD.parameter: str(file)}

    @property
    def chosen(self) -> dict[str, str]:
        """The files and folders that the user chose for the outputs, by parameter name."""
        return {name: str(path) for name, path in self._files.items() if not is_temporary(path)}

    def _sink(self, name: str, output: Output, context: Any, progress: Progress) -> str:
        fields = output_fields(output)
        kind = GEOMETRY_TYPES[output.kind]
        try:
            sink, address = self._algorithm.parameterAsSink(
                self._parameters, name, context, fields, kind, crs_of(output.crs)
            )
        except QgsProcessingException as error:
            raise WriteError(str(error)) from None
        if sink is None:
            raise WriteError(self._algorithm.invalidSinkError(self._parameters, name))
        fill(sink, output, fields, progress)
        del sink  # closes the file
        file, _, layer = address.partition("|layername=")
        if layer and file.lower().endswith(".gpkg"):
            save_style(output, Path(file), layer)
        return str(address)

    def _load_later(self, name: str, address: str, output: Output, context: Any) -> None:
        """Ask Processing to load an output if the user wants that, and list it for styling."""
        value = self._parameters[name]
        if name in self._files and getattr(value, "destinationProject", None):
            title = value.destinationName or self._algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(
                title, value.destinationProject, name, QgsProcessingUtils.LayerHint.Vector
            )
            context.addLayerToLoadOnCompletion(address, details)
        self._unstyled.append((address, output))
        if context.willLoadLayerOnCompletion(address):
            details = context.layerToLoadOnCompletionDetails(address)
            details.layerSortKey = int(output.spec.height)  # used from QGIS 3.32

    def style_layers(self, context: Any) -> None:
        """Style the output layers, which Processing loads unstyled. It needs the main thread."""
        for address, output in self._unstyled:
            layer = context.getMapLayer(address)
            if layer is None and context.willLoadLayerOnCompletion(address):
                layer = QgsProcessingUtils.mapLayerFromString(address, context)
            if layer is not None:
                apply_style(layer, output)
            file, _, table = address.partition("|")
            for shown in layers_on([Path(file)]) if table else []:  # it was written in place
                shown.reload()
                shown.updateFields()
                shown.triggerRepaint()
        self._unstyled.clear()
        unshare_crs()  # a model does this step in the background
