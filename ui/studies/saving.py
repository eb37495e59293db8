"""Write the panel's runs as a study.

An input that is a result of another run becomes a reference to that step. One that is no file is
copied into a folder beside the study, except a log. Each plan gets its layout as it is now.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingContext, QgsProject

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.common.progress import Progress
from ...core.estimation.days.named_periods import file_word
from ...core.formats.delimited import write_csv
from ...core.formats.results import RESULT_ROLES
from ...core.formats.run_file import StepEntry
from ...core.jobs.options import Options
from ...core.results.writing.record import relative, save_steps
from ...core.results.writing.staging import Staging
from ...core.runs.origin import InputCopy
from ...core.tables.columns import Reading
from ...plugin.layers.crs import crs_text
from ...plugin.layers.features import feature_table
from ...plugin.layers.inputs import Inputs
from ...plugin.layers.open_layers import address_of, is_temporary
from ...plugin.layers.sources import Source
from ..session import RunSession
from ..stored import PlanRecord, parameters_of, run_number


def step_name(session: RunSession) -> str:
    """Return the name of a run's step. It stays the same once the run is of a study."""
    record = session.record
    return record.step or f"{run_number(record.title)}-{file_word(session.name).replace('_', '-')}"


class _StudyWriter:
    def __init__(self, sessions: Sequence[RunSession], file: Path, staging: Staging) -> None:
        self._file = file
        self._staging = staging
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        self._results: dict[str, dict[str, str]] = {}  # by a layer's id, or a table's address
        self.steps = list(map(self._step, sessions))

    def _copy(self, step: str, name: str) -> tuple[Path, str]:
        """Return where to write a copy of an input, and its path in the study."""
        target = self._file.parent / f"{self._file.stem}-inputs" / f"{step}-{name}.csv"
        return self._staging.path_for(target), relative(str(target), self._file.parent)

    def _entries(self, step: str, role: str, sources: list[Source]) -> Iterator[Any]:
        for at, source in enumerate(sources):
            keys = source.whole_file or "", source.reference.get("layer", "")
            earlier = next((self._results[key] for key in keys if key in self._results), None)
            if earlier and role in RESULT_ROLES:
                yield {"step": earlier["step"]}
                return
            if earlier and "features" not in source.reference:
                yield earlier
            elif source.whole_file and not is_temporary(Path(source.whole_file)):
                yield relative(source.whole_file, self._file.parent)
            else:
                copy = InputCopy(source.table(role, Reading(progress=Progress())), role)
                if not copy.is_kept:
                    raise InputError(
                        tr(
                            "{}: save its input {} as a file, and run it again with that file.",
                            step,
                            copy.name,
                        )
                    )
                staged, path = self._copy(step, f"{role}{at or ''}")
                copy.write(staged)
                yield path

    def _step(self, session: RunSession) -> StepEntry:
        record = session.record
        name = step_name(session)
        algorithm = QgsApplication.processingRegistry().algorithmById(
            f"pathsight:{record.algorithm}"
        )
        parameters = parameters_of(record)
        inputs = Inputs(algorithm, parameters, self._context)
        entries = {
            role: list(self._entries(name, role, own)) for role, own in inputs.sources.items()
        }
        step: StepEntry = {
            "name": name,
            "command": algorithm.JOB,
            "inputs": {role: own if len(own) > 1 else own[0] for role, own in entries.items()},
            "options": Options.of(
                {key: own for key, own in inputs.given.items() if key in algorithm.options()}
            ).changed(),
        }
        if isinstance(record, PlanRecord) and algorithm.JOB in ("plan", "evaluate"):
            staged, path = self._copy(name, "layout")
            _write_layout(record, session.layer("sensors"), staged)
            if algorithm.JOB == "plan":
                step["layout"] = path
            elif record.edited:
                step["inputs"]["sensors"] = path
        # A working copy may have been edited since another run took it, so it is no step's table.
        for table, layer_id in record.layers.items():
            layer = QgsProject.instance().mapLayer(layer_id)
            keys = layer_id, "" if layer is None else address_of(layer) or ""
            for key in () if session.edited else filter(None, keys):
                self._results[key] = {"step": name, "table": table}
        self._results |= {
            own: {"step": name, "table": table}
            for table, own in record.files.items()
            if not session.edited
        }
        if report := record.files.get("report"):
            self._results[str(Path(report).parent)] = {"step": name}
        return step


def _write_layout(record: PlanRecord, layer: Any, path: Path) -> None:
    """Write a plan's sensors, with their places if the project has those."""
    if layer is not None and layer.isSpatial() and layer.featureCount() == len(record.sensors):
        table = feature_table("", layer.fields(), layer.getFeatures(), Progress())
        table.crs = crs_text(layer.crs())
        InputCopy(table, "sensors").write(path)
    else:
        write_csv(path, ("link_id", "direction", "sensor_id"), (own[:3] for own in record.sensors))


def save_study(sessions: Sequence[RunSession], file: Path) -> None:
    """Write the study, and mark each run as its step."""
    with Staging() as staging:
        save_steps(_StudyWriter(sessions, file, staging).steps, staging.path_for(file))
    for session in sessions:
        session.record.step = step_name(session)
