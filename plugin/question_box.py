"""The list *Question to answer*, with which *Plan under a budget* and *Budget curve* start.

It is no parameter. Each question sets the parameters *Objective* and *Tell apart*, and the list
follows when those change. So the history, scripts and models hold only those two.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext
from qgis.PyQt.QtWidgets import QComboBox, QLabel

from ..core.common.language import later, tr
from ..core.jobs.options import SPECS
from .parameters import parameter_name

OPTIONS = ("objective", "target")
# Each question with its values of OPTIONS. The first one is preset.
QUESTIONS = {
    later("The most accurate OD matrix"): ("error", "od"),
    later("The most accurate path flows"): ("error", "paths"),
    later("The most traffic on identified paths"): ("auto", "paths"),
    later("The most identified paths"): ("paths", "paths"),
}
NAME = "pathsight_question"  # of the widget


def _positions(values: tuple[str, ...]) -> list[int]:
    """Return the values of OPTIONS as Processing holds them: as places in their lists."""
    return [list(SPECS[option].kind).index(value) for option, value in zip(OPTIONS, values)]


def preset_question(algorithm: Any) -> None:
    """Make dialogs start with the first question. A call that names no objective is not changed."""
    for option, position in zip(OPTIONS, _positions(next(iter(QUESTIONS.values())))):
        algorithm.parameterDefinition(parameter_name(option)).setGuiDefaultValueOverride(position)


def add_question_box(wrappers: dict[str, Any], first: Any) -> None:
    """Put the list above `first`, which is the wrapper of the dialog's first parameter."""
    linked = [wrappers[parameter_name(option)] for option in OPTIONS]
    answers = list(map(_positions, QUESTIONS.values()))
    context = QgsProcessingContext()
    page = first.wrappedLabel().parentWidget()
    box = QComboBox(page)
    label = QLabel(tr("Question to answer"), page)
    box.setObjectName(NAME)
    box.addItems([*map(tr, QUESTIONS), tr("Another, as set under 'Advanced Parameters'")])
    box.setToolTip(
        tr(
            "This sets the advanced parameters 'Objective' and 'Tell apart'. With few sensors, "
            "also give sectors, or use 'Plan a cordon'."
        )
    )
    label.setBuddy(box)
    for place, widget in enumerate((label, box)):
        page.layout().insertWidget(place, widget)

    def set_parameters(index: int) -> None:
        for wrapper, position in zip(linked, answers[index] if index < len(answers) else ()):
            wrapper.setParameterValue(position, context)

    def follow_parameters(_: Any = None) -> None:
        values = [wrapper.parameterValue() for wrapper in linked]
        blocked = box.blockSignals(True)
        box.setCurrentIndex(answers.index(values) if values in answers else len(answers))
        box.blockSignals(blocked)

    follow_parameters()
    box.currentIndexChanged.connect(set_parameters)
    for wrapper in linked:
        wrapper.widgetValueHasChanged.connect(follow_parameters)
