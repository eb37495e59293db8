"""Find the layers of a run in the project, by the properties with which the panel marks them."""

from __future__ import annotations

from typing import Any

from ...core.formats.results import GEOPACKAGE, TABLES, result_addresses
from .open_layers import file_of

RUN_PROPERTY = "pathsight/run"  # of a run's group: its key
TABLE_PROPERTY = "pathsight/table"
COPY_PROPERTY = "pathsight/copy"  # marks a layer as a working copy


def run_groups(project: Any) -> list[Any]:
    def within(node: Any) -> list[Any]:
        return [inner for group in node.findGroups() for inner in (group, *within(group))]

    return [
        group for group in within(project.layerTreeRoot()) if group.customProperty(RUN_PROPERTY)
    ]


def _compared_layers(group: Any) -> dict[str, Any]:
    layers = (node.layer() for node in group.findLayers() if node.layer() is not None)
    found = {
        own.customProperty(TABLE_PROPERTY): own
        for own in layers
        if not own.customProperty(COPY_PROPERTY)
    }
    return {table: found[table] for table in TABLES if table in found}


def surveys_in(project: Any) -> dict[str, Any]:
    """Return one layer of each estimate and match, by the name of its run, the earliest first."""
    groups = ((group.name(), _compared_layers(group)) for group in run_groups(project)[::-1])
    return {name: next(iter(layers.values())) for name, layers in groups if layers}


def survey_named(name: Any, project: Any) -> Any:
    """Return a layer of the only survey with a name. The name may lack the run's number."""
    surveys = surveys_in(project) if project and isinstance(name, str) else {}
    found = [layer for title, layer in surveys.items() if name in (title, title.partition(". ")[2])]
    return found[0] if len(found) == 1 else None


def rest_of_survey(layer: Any, project: Any) -> list[str]:
    """Return the ids or the files of the other tables of a layer's run that can be compared."""
    node = project.layerTreeRoot().findLayer(layer.id()) if project and layer is not None else None
    layers = (
        _compared_layers(node.parent())
        if node and node.parent().customProperty(RUN_PROPERTY)
        else {}
    )
    if layer not in layers.values():
        return []
    file = file_of(layer)
    # A results folder has tables that were never loaded.
    stored = result_addresses(file) if file and file.name == GEOPACKAGE else []
    unloaded = [own for own in stored if own.rpartition("=")[2] not in layers]
    return [*(own.id() for own in layers.values() if own != layer), *unloaded]
