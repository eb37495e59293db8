"""Build an algorithm's dialog: Processing's standard one, with some additions.

The input layers and their fields are preselected from what the project's layers contain, and the
advanced parameters are sorted into groups that can be folded. An advanced input that is given a
value moves into view. A *wrapper* is Processing's object for the widget of one parameter. A *role*
is the core's name for an input, such as `links`.
"""

from __future__ import annotations

from contextlib import suppress
from importlib import import_module
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QMainWindow, QVBoxLayout

from ..core.common.language import tr
from ..core.common.progress import Progress
from ..core.jobs.catalogue import JOBS
from ..core.jobs.sections import by_section
from ..core.tables.columns import CHOSEN_BY_NAME, COLUMNS, preselection
from ..core.tables.roles import fitness
from ..core.tables.table import Table
from .layers.features import feature_table
from .offers import OFFERS
from .parameters import EXPRESSIONS, is_set, parameter_name
from .question_box import add_question_box

SAMPLE_ROWS = 50  # read from each layer to tell what it contains
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry
HEIGHT, SCREEN_SHARE = 760, 0.88  # a dialog opens so many pixels high, if the screen allows it
# QGIS 4.2 made the dialog a dockable widget, whose parent must be a main window.
DIALOGS = {"algorithm_widget": "AlgorithmWidget", "AlgorithmDialog": "AlgorithmDialog"}


def dialog_class() -> Any:
    """Return Processing's dialog class, or None if this QGIS has it in no known module."""
    for module, name in DIALOGS.items():
        with suppress(ImportError, AttributeError):
            return getattr(import_module(f"processing.gui.{module}"), name)
    return None


def wrappers_of(panel: Any) -> dict[str, Any]:
    """Return the wrappers of a dialog's parameter panel, by parameter name.

    The panel has a dict of them or, in later versions of QGIS 4, a method that lists them.
    """
    wrappers = getattr(panel, "wrappers", {})
    return (
        {w.parameterDefinition().name(): w for w in wrappers()} if callable(wrappers) else wrappers
    )


def _sample(source: Any) -> Table:
    features = source.getFeatures(QgsFeatureRequest().setLimit(SAMPLE_ROWS))
    return feature_table("", source.fields(), features, Progress())


def likeliest_layers(roles: list[str]) -> dict[str, Any]:
    """Return the layer that best suits each role. In a tie, the highest in the legend wins."""
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    layers = [
        n.layer() for n in nodes if isinstance(n.layer(), QgsVectorLayer) and n.layer().isValid()
    ]
    samples = [(layer, _sample(layer)) for layer in layers]
    chosen: dict[str, Any] = {}
    for role in roles:
        candidates = [
            (fitness(table, role), layer)
            for layer, table in samples
            if layer not in chosen.values()
        ]
        score, layer = max(candidates, key=lambda entry: entry[0], default=(0, None))
        if role == "area":  # it has no columns to know it by, but seldom many polygons
            polygons = [one for one in layers if one.geometryType() == POLYGON]
            score = len(polygons)
            layer = min(polygons, key=QgsVectorLayer.featureCount, default=None)
        if score:
            chosen[role] = layer
    return chosen


class _Preselection:
    """Fills in a dialog's layers and fields, and updates them when the user changes an input."""

    def __init__(self, algorithm: Any, wrappers: dict[str, Any]) -> None:
        self._algorithm = algorithm
        self._wrappers = wrappers
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        self._guesses: dict[str, Any] = {}

    def _wrapper(self, name: str) -> Any:
        return self._wrappers[parameter_name(name)]

    def choose_layers(self) -> None:
        required = JOBS[self._algorithm.JOB].required or ("links", "sensors", "reads")
        shown = self._algorithm.SHOWN
        demand = ["paths", "od"] if "paths" in shown else ["od"] if "od" in shown else []
        chosen = likeliest_layers([*required, *demand])
        if "paths" in chosen:
            chosen.pop("od", None)
        for role, layer in chosen.items():
            self._wrapper(role).setParameterValue(layer.id(), self._context)
            self._guesses[role] = self._wrapper(role).parameterValue()
        if "all_pairs" in shown and "links" in chosen and not {"paths", "od"} & set(chosen):
            self._wrapper("all_pairs").setParameterValue(
                self._algorithm.JOB != "pack", self._context
            )

    def pairs_changed(self) -> None:
        """Clear the preselected paths or OD table if the user asks for paths between all zones."""
        for role in ("paths", "od") if self._wrapper("all_pairs").parameterValue() else ():
            self._withdraw(role)

    def _withdraw(self, role: str) -> None:
        """Clear an input if it still holds the layer that was preselected."""
        if (
            role in self._guesses
            and self._guesses.pop(role) == self._wrapper(role).parameterValue()
        ):
            self._wrapper(role).setParameterValue(None, self._context)

    def changed(self, role: str) -> None:
        """Preselect the fields of an input whose layer has changed."""
        value = self._wrapper(role).parameterValue()
        name = parameter_name(role)
        # A run takes paths or an OD table. Choosing one clears the other, if that was preselected.
        if is_set(value) and (alternative := {"paths": "od", "od": "paths"}.get(role)):
            self._withdraw(alternative)
            if "ALL_PAIRS" in self._wrappers:
                self._wrapper("all_pairs").setParameterValue(False, self._context)
        if JOBS[self._algorithm.JOB].goes_on:  # A check shows what would be chosen, and why.
            return
        source = self._algorithm.parameterAsSource({name: value}, name, self._context)
        table = _sample(source) if source is not None else Table("", {})
        for option in self._algorithm.options():
            if option in CHOSEN_BY_NAME and COLUMNS[option].table == role:
                field = preselection(filter(table.filled, table.columns), option)
                self._wrapper(option).setParameterValue(field, self._context)


def _move_into(box: Any, section: list[Any]) -> None:
    column = QVBoxLayout(box)
    for wrapper in section:
        for widget in (wrapper.wrappedLabel(), wrapper.wrappedWidget()):
            if widget is not None:
                column.addWidget(widget)
    box.setCollapsed(True)


def _group_advanced(algorithm: Any, wrappers: dict[str, Any]) -> None:
    names = [n for n in (*algorithm.inputs(), *algorithm.options()) if n not in algorithm.SHOWN]
    for title, members in by_section(names).items():
        title = tr("Other inputs") if title == tr("Main inputs") else title
        section = [wrappers[parameter_name(name)] for name in members]
        advanced = section[0].wrappedWidget().parentWidget()
        box = QgsCollapsibleGroupBoxBasic(title, advanced)
        advanced.layout().addWidget(box)
        _move_into(box, section)


def _group_outputs(algorithm: Any, wrappers: dict[str, Any]) -> None:
    """Fold away the outputs that are not made unless they are asked for."""
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    names = [
        own.name() for own in algorithm.destinationParameterDefinitions() if own.flags() & advanced
    ]
    if not (folded := [wrappers[name] for name in names if name in wrappers]):
        return
    page = folded[0].wrappedWidget().parentWidget()
    box = QgsCollapsibleGroupBoxBasic(tr("Other outputs"), page)
    last = max(
        page.layout().indexOf(wrappers[own.name()].wrappedWidget())
        for own in algorithm.destinationParameterDefinitions()
    )
    page.layout().insertWidget(last + 1, box)
    _move_into(box, folded)


def _reveal_given_inputs(algorithm: Any, wrappers: dict[str, Any]) -> None:
    """Move an advanced input up among the others when it gets a value while it is out of sight."""
    inputs = [role for role in algorithm.SHOWN if role in algorithm.inputs()]
    anchor = wrappers[parameter_name("paths" if "paths" in inputs else inputs[-1])]
    page = anchor.wrappedWidget().parentWidget()
    moved = [anchor.wrappedWidget()]

    def reveal(wrapper: Any) -> None:
        widget, value = wrapper.wrappedWidget(), wrapper.parameterValue()
        if not is_set(value) or value is False or widget.isVisible() or widget in moved:
            return
        for part in (wrapper.wrappedLabel(), widget):
            if part is not None:
                page.layout().insertWidget(page.layout().indexOf(moved[-1]) + 1, part)
                part.show()
                moved.append(part)

    for name in (*algorithm.inputs(), *EXPRESSIONS, "all_pairs"):
        if name not in algorithm.SHOWN and parameter_name(name) in wrappers:
            wrappers[parameter_name(name)].widgetValueHasChanged.connect(reveal)


def _fit_to_screen(dialog: Any) -> None:
    """Make a dialog high enough for its first inputs, and no larger than the screen."""
    room = dialog.screen().availableGeometry().size() * SCREEN_SHARE
    dialog.resize(dialog.size().expandedTo(QSize(0, HEIGHT)).boundedTo(room))


def create_dialog(algorithm: Any, parent: Any) -> Any:
    """Return the algorithm's dialog, or None to make QGIS use its standard one."""
    kind = dialog_class()
    if kind is None:
        return None
    dialog = kind(algorithm.create(), parent=parent if isinstance(parent, QMainWindow) else None)
    if wrappers := wrappers_of(dialog.mainWidget()):
        _group_advanced(algorithm, wrappers)
        _group_outputs(algorithm, wrappers)
        _reveal_given_inputs(algorithm, wrappers)
        if getattr(algorithm, "ASKS_QUESTION", False):
            add_question_box(wrappers, wrappers[parameter_name(algorithm.SHOWN[0])])
    if wrappers and not algorithm.TAKES_FILES:
        chooser = _Preselection(dialog.algorithm(), wrappers)
        chooser.choose_layers()
        if "ALL_PAIRS" in wrappers:
            wrappers["ALL_PAIRS"].widgetValueHasChanged.connect(lambda _: chooser.pairs_changed())
        for role in algorithm.inputs():
            wrappers[parameter_name(role)].widgetValueHasChanged.connect(
                lambda _, role=role: chooser.changed(role)
            )
            chooser.changed(role)
    if wrappers:
        algorithm.complete_dialog(wrappers)
    if wrappers and (offered := OFFERS.to(algorithm)):
        dialog.setParameters(offered)
    _fit_to_screen(dialog)
    return dialog
