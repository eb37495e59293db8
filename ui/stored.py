"""Store the panel's runs in the QGIS project, as JSON.

Runs are in the entry `PathSight/panel`. Other runs have entries of their own, so that a release
which knows only plans can still read those. `docs/appendix/architecture.md` describes the format. A
change to it needs a new version, and a way to read the earlier ones.
"""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Callable, TypeVar

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ..core.common.errors import InputError
from ..core.common.language import tr
from ..plugin.events import FinishedRun
from ..plugin.layers.stored_rows import layer_of_rows

SCOPE = "PathSight"
VERSION = 3
# Link id, direction and sensor id. From version 2, an edited sensor also has its x and y in the CRS
# of the links, and its note. Either may be null. So version 1 is read as it is.
# Version 3 adds `outputs`, `files`, `step` and `notes` to a run, `link_errors`, `days` and `day` to
# a plan, and `copy` to an input.
Sensors = list[list[Any]]
Kind = TypeVar("Kind", bound="RunRecord")


@dataclass
class RunRecord:
    """What is stored of any run. The names of the fields are part of the stored format."""

    key: str  # also a property of the run's group
    title: str
    algorithm: str
    # A `layer` id or a `file`, and `features` if only some were used; or a `list` of those.
    # A small temporary layer also has a `copy` of its rows.
    inputs: dict[str, dict[str, Any]]
    options: dict[str, Any]
    summary: dict[str, Any]
    warnings: list[str]
    layers: dict[str, str] = field(default_factory=dict)  # layer ids, by table name
    copies: dict[str, str] = field(default_factory=dict)  # the same for the working copies
    outputs: dict[str, str] = field(default_factory=dict)  # the files chosen, by parameter name
    # The tables of its results folder, which are loaded when needed. Also its `report`.
    files: dict[str, str] = field(default_factory=dict)
    step: str = ""  # its name in the project's study
    notes: list[str] = field(default_factory=list)  # the warnings that later runs need not repeat

    @classmethod
    def of(cls: type[Kind], run: FinishedRun, key: str, title: str) -> Kind:
        """Return the record of a run that has just finished."""
        summary = dict(run.result.summary)
        warnings = summary.pop("warnings")
        record = cls(key, title, run.algorithm, run.inputs, run.options, summary, warnings)
        record.outputs = dict(run.outputs)
        record.files = dict(run.stored)
        record.notes = run.result.notes
        return record

    @property
    def references(self) -> list[dict[str, Any]]:
        """The reference to each table that the run was given."""
        return [one for given in self.inputs.values() for one in given.get("list", [given])]


@dataclass
class PlanRecord(RunRecord):
    """What is stored of one plan."""

    sensors: Sensors = field(default_factory=list)
    next_id: int = 1  # the number in the next new sensor id
    edited: bool = False  # since the sensors were last saved as layers
    curve: list[list[Any]] = field(default_factory=list)
    errors: list[float | None] = field(default_factory=list)  # forecast OD error of each point
    plans: list[Sensors] = field(default_factory=list)  # the sensors of each point of the curve
    point: int | None = None  # the point of the curve that is shown
    link_errors: list[float | None] = field(default_factory=list)  # as `errors`
    # With moved cameras: for each of `plans`, or else for `sensors`, the places in it of each day.
    days: list[list[list[int]]] = field(default_factory=list)
    day: int = 0  # the day that is shown, counted from 1; 0 shows all days


@dataclass
class SurveyRecord(RunRecord):
    """What is stored of an estimate, or of matched reads. It holds nothing of any single trip."""

    periods: list[str] = field(default_factory=list)  # the start of each, as the tables give it
    classes: list[str] = field(default_factory=list)
    takes_questions: bool = False  # whether it has flows, and a map on which to ask about them


@dataclass
class OverviewRecord(RunRecord):
    """What is stored of a cordon or of a comparison. All else is in its layers."""


ENTRIES: dict[str, type[RunRecord]] = {
    "panel": PlanRecord,
    "surveys": SurveyRecord,
    "overviews": OverviewRecord,
}


def _with_files(run: dict[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    """Return a stored run with `change` applied to each file's path."""

    def moved(address: str) -> str:
        file, mark, layer = address.partition("|")
        return change(file) + mark + layer

    def changed(reference: dict[str, Any]) -> dict[str, Any]:
        if "list" in reference:
            return {"list": list(map(changed, reference["list"]))}
        return (
            {**reference, "file": moved(reference["file"])} if reference.get("file") else reference
        )

    others = {
        key: {name: moved(own) for name, own in run.get(key, {}).items()}
        for key in ("outputs", "files")
    }
    return {**run, **others, "inputs": {name: changed(own) for name, own in run["inputs"].items()}}


def store(records: Sequence[RunRecord], current: str | None) -> None:
    """Store the runs. Paths are written like those of layers, so they move with the project."""
    project = QgsProject.instance()
    for entry, kind in ENTRIES.items():
        runs = [_with_files(asdict(r), project.writePath) for r in records if isinstance(r, kind)]
        if runs:
            text = json.dumps({"version": VERSION, "current": current, "runs": runs})
            project.writeEntry(SCOPE, entry, text)
        elif project.readEntry(SCOPE, entry)[1]:
            project.removeEntry(SCOPE, entry)


def _load_entry(text: str, kind: type[RunRecord]) -> tuple[list[RunRecord], str | None]:
    try:
        stored = json.loads(text)
        resolve = QgsProject.instance().readPath
        if stored["version"] <= VERSION:
            runs = [_with_files(r, resolve) for r in stored["runs"]]
            return [kind(**run) for run in runs], stored["current"]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            tr("The runs that this project stores for the PathSight panel cannot be read.")
        ) from None
    raise InputError(
        tr(
            "A later PathSight version stored the runs in this project. They are kept "
            "unchanged, but this version cannot show them or store new ones. Update the plugin "
            "to use them."
        )
    )


def _copy_edited_layouts(records: list[RunRecord]) -> None:
    """Give a run of version 2 the sensors of the working copy that it used, which is empty now."""
    plans = {own.copies.get("sensors"): own for own in records if isinstance(own, PlanRecord)}
    for reference in (one for record in records for one in record.references):
        if "copy" not in reference and (plan := plans.get(reference.get("layer", ""))):
            rows = [[*sensor[:3], ""] for sensor in plan.sensors]
            reference["copy"] = {
                "fields": ["link_id", "direction", "sensor_id"],
                "crs": None,
                "rows": rows,
            }


def load() -> tuple[list[RunRecord], str | None]:
    """Return the stored runs in their order, and the key of the one that the panel showed."""
    records = list[RunRecord]()
    current = None
    for entry, kind in ENTRIES.items():
        if text := QgsProject.instance().readEntry(SCOPE, entry)[0]:
            runs, shown = _load_entry(text, kind)
            records = records + runs
            current = current or shown
    _copy_edited_layouts(records)
    return sorted(records, key=lambda record: run_number(record.title)), current


def run_number(title: str) -> int:
    """Return the number with which a run's title begins, or 0."""
    return int(match[0]) if (match := re.match(r"\d+(?=\. )", title)) else 0


def parameters_of(record: RunRecord, whole: bool = False) -> dict[str, Any]:
    """Return the Processing parameters of a stored run.

    If the run used only some features of a layer, the parameter is a copy of those features. With
    `whole`, it is the whole layer, and an input that is no longer there is left out.
    """

    def value(name: str, reference: dict[str, Any]) -> Any:
        if "list" in reference:
            return [v for one in reference["list"] if (v := value(name, one)) is not None]
        layer = QgsProject.instance().mapLayer(reference.get("layer", ""))
        if "copy" in reference and not whole:
            return layer_of_rows(reference["copy"], name)
        if "file" in reference and "features" in reference:
            layer = QgsVectorLayer(reference["file"], name, "ogr")
        if layer is not None and "features" in reference and not whole:
            return layer.materialize(QgsFeatureRequest().setFilterFids(reference["features"]))
        if "file" in reference or layer is not None:
            return reference.get("file") or reference["layer"]
        if whole:
            return None
        raise InputError(
            tr(
                "{}: its input {} is no longer in the project. Use Run Again to choose another "
                "layer.",
                record.title,
                name,
            )
        )

    values = {name: value(name, reference) for name, reference in record.inputs.items()}
    return {**record.options, **{name: v for name, v in values.items() if v is not None}}
