"""Make the panel's record of a step of a study, from the files in that step's folder."""

from __future__ import annotations

import json
import os
import uuid
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsVectorLayer

from ...core.formats.files import split_address
from ...core.formats.run_file import StepEntry, as_list, latest_step
from ...core.jobs.options import SPECS
from ...core.jobs.studies import StepOutcome
from ...core.outputs.files import REPORT, RESULTS, SUMMARY
from ...plugin.parameters import parameter_name
from .. import names
from ..stored import OverviewRecord, PlanRecord, RunRecord, SurveyRecord
from ..survey.periods import moment

# The commands whose runs the panel shows, with their algorithms and their kinds of record.
SHOWN: dict[str, tuple[str, type[RunRecord]]] = {
    "plan": ("planbudget", PlanRecord),
    "evaluate": ("evaluate", PlanRecord),
    "estimate": ("estimateflows", SurveyRecord),
    "match": ("matchreads", SurveyRecord),
    "cordon": ("plancordon", OverviewRecord),
    "change": ("comparesurveys", OverviewRecord),
    "check": ("checkinputs", OverviewRecord),
}


def _absolute(address: str, folder: Path) -> str:
    path, layer = split_address(str(folder.resolve() / address))
    return os.path.normpath(path) + (f"|layername={layer}" if layer else "")


def _inputs(step: StepEntry, folder: Path, algorithm: Any) -> dict[str, dict[str, Any]]:
    inputs: dict[str, dict[str, Any]] = {}
    for role, given in step["inputs"].items():
        first, *more = ({"file": _absolute(own["path"], folder)} for own in as_list(given))
        name = parameter_name(role)
        inputs[name] = first
        if more and algorithm.parameterDefinition(f"MORE_{name}"):
            inputs[f"MORE_{name}"] = {"list": more}
    return inputs


def _options(step: StepEntry) -> dict[str, Any]:
    """Return the options as Processing takes them, with a choice as its place in the list."""
    kinds = {name: SPECS[name].kind if name in SPECS else str for name in step["options"]}
    return {
        parameter_name(name): list(kind).index(value)
        if isinstance(kind := kinds[name], dict)
        else value
        for name, value in step["options"].items()
    }


def _values(record: RunRecord, field: str, *tables: str) -> set[str]:
    """Return the values of a field in the first of some tables that the run has."""
    for table in (own for own in tables if own in record.files):
        layer = QgsVectorLayer(record.files[table], table, "ogr")
        return {str(own) for own in layer.uniqueValues(layer.fields().indexOf(field)) if own}
    return set()


def _complete(record: RunRecord) -> None:
    """Add what only plans or only surveys have."""
    if isinstance(record, PlanRecord):
        rows = QgsVectorLayer(record.files["sensors"], "sensors", "ogr").getFeatures()
        record.sensors = [
            [str(row[name]) for name in ("link_id", "direction", "sensor_id")] for row in rows
        ]
    elif isinstance(record, SurveyRecord):
        record.classes = sorted(_values(record, "class", "link_by_class", "site_detail"))
        if record.options.get("INTERVAL"):
            record.periods = sorted(
                _values(record, "start", "link_by_period", "site_detail"), key=moment
            )
        links = record.files.get("link_flows")
        record.takes_questions = bool(links) and QgsVectorLayer(links, "links", "ogr").isSpatial()


def record_of(outcome: StepOutcome, title: str, name: str) -> RunRecord | None:
    """Return None for a step that the panel has no page for."""
    folder = outcome.folder
    if outcome.command not in SHOWN or not (step := latest_step(folder, [outcome.command])):
        return None
    algorithm, kind = SHOWN[outcome.command]
    if algorithm == "planbudget" and not {"max_sensors", "budget"} & step["options"].keys():
        algorithm = "observeall"
    summary = json.loads((folder / SUMMARY.name).read_text(encoding="utf-8"))
    definition = QgsApplication.processingRegistry().algorithmById(f"pathsight:{algorithm}")
    record = kind(
        key=uuid.uuid4().hex,
        title=title,
        algorithm=algorithm,
        inputs=_inputs(step, folder, definition),
        options={**_options(step), names.OPTION: name},
        summary=summary,
        warnings=summary.pop("warnings"),
        outputs={RESULTS.parameter: str(folder)},
        files={
            table: _absolute(own, folder)
            for table, own in {**step["tables"], "report": REPORT.name}.items()
        },
        step=outcome.name,
    )
    _complete(record)
    return record
