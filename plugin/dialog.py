"""Processing's own dialog, with fields preselected from their names."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProject

from ..core.tables.columns import CERTAIN, COLUMNS, preselection
from .parameters import parameter_name


def preselecting_dialog(algorithm: Any, parent: Any) -> Any:
    """Return None, for the standard dialog, if this QGIS keeps that class elsewhere."""
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog
    except ImportError:
        return None
    options = [
        o for o in algorithm.options() if o in CERTAIN and COLUMNS[o].table in algorithm.inputs()
    ]
    if algorithm.TAKES_FILES:
        return None
    dialog = AlgorithmDialog(algorithm.create(), parent=parent)
    wrappers = dialog.mainWidget().wrappers

    def preselect(role: str) -> None:
        name, context = parameter_name(role), QgsProcessingContext()
        context.setProject(QgsProject.instance())
        source = dialog.algorithm().parameterAsSource(
            {name: wrappers[name].parameterValue()}, name, context
        )
        for option in options:
            if COLUMNS[option].table == role:
                field = source and preselection(source.fields().names(), option)
                wrappers[parameter_name(option)].setParameterValue(field or None, context)

    for role in {COLUMNS[option].table for option in options}:
        wrappers[parameter_name(role)].widgetValueHasChanged.connect(
            lambda _, role=role: preselect(role)
        )
        preselect(role)
    return dialog
