"""What a project stores for the panel: JSON in its entry `PathSight/panel`.

`docs/architecture.md` describes the format. A change to it needs a new version, and a way to
read the earlier ones.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Callable

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ..core.common.errors import InputError
from ..core.common.language import tr

SCOPE, ENTRY, VERSION = "PathSight", "panel", 1
Sensors = list[list[str]]  # link id, direction and sensor id


@dataclass
class Record:
    key: str  # also a property of the run's group
    title: str
    algorithm: str
    inputs: dict[str, dict[str, Any]]  # a `layer` id or a `file`, and `features` if only some
    options: dict[str, Any]
    summary: dict[str, Any]
    warnings: list[str]
    sensors: Sensors = field(default_factory=list)
    next_id: int = 1
    edited: bool = False  # since the sensors were last saved as layers
    layers: dict[str, str] = field(default_factory=dict)  # ids, by table
    copies: dict[str, str] = field(default_factory=dict)  # the same, of the working copies
    curve: list[list[Any]] = field(default_factory=list)
    errors: list[float | None] = field(default_factory=list)  # by point, like `plans`
    plans: list[Sensors] = field(default_factory=list)
    point: int | None = None


def _with_files(inputs: dict[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    def changed(address: str) -> str:
        file, mark, layer = address.partition("|")
        return change(file) + mark + layer

    return {
        name: {**own, "file": changed(own["file"])} if "file" in own else own
        for name, own in inputs.items()
    }


def store(records: Sequence[Record], current: str | None) -> None:
    """Files are spelled as the project spells those of its layers, so both move with it."""
    project = QgsProject.instance()
    runs = [{**asdict(r), "inputs": _with_files(r.inputs, project.writePath)} for r in records]
    if runs:
        text = json.dumps({"version": VERSION, "current": current, "runs": runs})
        project.writeEntry(SCOPE, ENTRY, text)
    elif project.readEntry(SCOPE, ENTRY)[1]:
        project.removeEntry(SCOPE, ENTRY)


def load() -> tuple[list[Record], str | None]:
    project = QgsProject.instance()
    text = project.readEntry(SCOPE, ENTRY)[0]
    if not text:
        return [], None
    try:
        stored = json.loads(text)
        if stored["version"] <= VERSION:
            runs = [
                {**r, "inputs": _with_files(r["inputs"], project.readPath)} for r in stored["runs"]
            ]
            return [Record(**run) for run in runs], stored["current"]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(tr("What this project stores for the panel cannot be read.")) from None
    raise InputError(
        tr(
            "A later PathSight stored this project's panel. That is kept, and this one adds "
            "nothing."
        )
    )


def parameters_of(record: Record, whole: bool = False) -> dict[str, Any]:
    """Return the run's parameters. Unless `whole`, of a selection only its features."""
    parameters = dict(record.options)
    for name, own in record.inputs.items():
        layer = QgsProject.instance().mapLayer(own.get("layer", ""))
        if "file" in own and "features" in own:
            layer = QgsVectorLayer(own["file"], name, "ogr")
        if layer is not None and "features" in own and not whole:
            parameters[name] = layer.materialize(QgsFeatureRequest().setFilterFids(own["features"]))
        elif "file" in own or layer is not None:
            parameters[name] = own.get("file") or own["layer"]
        elif not whole:
            raise InputError(
                tr("{}: its input {} is no longer in the project.", record.title, name)
            )
    return parameters
