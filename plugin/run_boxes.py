"""The lists of runs with which the dialog *Compare two surveys* starts.

They are no parameters. Each sets its parameter to one layer of the run, from which the algorithm
finds the others. The parameter's own widget shows only for a survey that is not in the list.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProject
from qgis.PyQt.QtWidgets import QComboBox

from ..core.common.language import tr
from .layers.run_layers import surveys_in

NAME = "pathsight_run"  # of the widgets


def _add_box(wrapper: Any, surveys: dict[str, Any], chosen: int) -> None:
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    widget = wrapper.wrappedWidget()
    layout = widget.parentWidget().layout()
    ids = [layer.id() for layer in surveys.values()]
    box = QComboBox(widget.parentWidget())
    box.setObjectName(NAME)
    box.addItems([*surveys, tr("Another layer or file")])
    layout.insertWidget(layout.indexOf(widget), box)

    def choose(index: int) -> None:
        if index < len(ids):
            wrapper.setParameterValue(ids[index], context)
        widget.setVisible(index == len(ids))

    def follow_parameter(_: Any = None) -> None:
        value = wrapper.parameterValue()
        box.setCurrentIndex(ids.index(value) if value in ids else len(ids))
        widget.setVisible(value not in ids)

    box.activated.connect(choose)
    wrapper.widgetValueHasChanged.connect(follow_parameter)
    choose(chosen)
    follow_parameter()


def add_run_boxes(wrappers: list[Any]) -> None:
    """Put a list above the earlier and the later survey, preset to the last two runs."""
    if surveys := surveys_in(QgsProject.instance()):
        for wrapper, place in zip(wrappers, (2, 1)):
            _add_box(wrapper, surveys, max(len(surveys) - place, 0))
