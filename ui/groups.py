"""Put each run's layers into a group of their own in the layer tree.

The layers are sorted with the sensors on top, and those that would clutter the map are
switched off. A new group hides the groups of earlier runs. Groups and layers are marked with custom
properties, which the project stores.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from ..core.common.language import tr
from ..core.outputs.declaration import Height
from ..core.outputs.registry import TABLES
from ..plugin.events import FinishedRun
from ..plugin.layers.run_layers import COPY_PROPERTY, RUN_PROPERTY, TABLE_PROPERTY, run_groups
from .names import default_name, name_layer
from .stored import run_number

BACKGROUND_PROPERTY = "pathsight/background"
NAME_PROPERTY = "pathsight/name"
MAX_VISIBLE_PATHS = 3000  # more paths hide each other, and are slow to draw
MAX_PENDING_RUNS = 200  # a batch loads the layers of all its runs only at its end
# The tables that are switched on when they are loaded, unless the run names its own.
VISIBLE_TABLES = {name for name, table in TABLES.items() if table.drawing and table.drawing.visible}
# The layers of a group from the top. The panel draws the outline of a question, and one day of
# moved cameras.
HEIGHTS = {name: table.height for name, table in TABLES.items()}
HEIGHTS |= {"area": Height.AREA, "day_sensors": Height.MARKERS, "day_moves": Height.ARROWS}
ORDER = sorted(HEIGHTS, key=lambda name: -HEIGHTS[name])


def _same_source(address: str, source: str) -> bool:
    """Tell whether a layer's source is the file to which an output was written.

    The two may use different slashes, and the source may add the table's name.
    """
    (file, _, table), (layer_file, _, layer_table) = address.partition("|"), source.partition("|")
    return bool(file) and Path(file) == Path(layer_file) and table in ("", layer_table)


def find_group(key: str) -> Any:
    return next(
        (
            group
            for group in run_groups(QgsProject.instance())
            if group.customProperty(RUN_PROPERTY) == key
        ),
        None,
    )


def show_only(key: str) -> None:
    """Show one run's group and hide the others, except those of imported networks."""
    for group in run_groups(QgsProject.instance()):
        if not group.customProperty(BACKGROUND_PROPERTY):
            chosen = group.customProperty(RUN_PROPERTY) == key
            group.setItemVisibilityChecked(chosen)
            group.setExpanded(chosen)


def rename_group(key: str, title: str, plan: str) -> None:
    """Set the title of a run's group, and the run's name, which its layers show."""
    if (group := find_group(key)) is not None:
        group.setName(title)
        group.setCustomProperty(NAME_PROPERTY, plan)
        for layer in (node.layer() for node in group.findLayers()):
            table = layer is not None and layer.customProperty(TABLE_PROPERTY)
            if table == "sensors" or (table and not layer.customProperty(COPY_PROPERTY)):
                name_layer(layer, plan or default_name(title))


def new_title(title: str, sensors: int | None, taken: list[str]) -> str:
    """Return a title for a run's group, numbered one higher than all titles in use."""
    names = [*taken, *(group.name() for group in run_groups(QgsProject.instance()))]
    number = 1 + max(map(run_number, names), default=0)
    return f"{number}. {title}" + (
        "" if sensors is None else tr(" ({:,} [sensor|sensors])", sensors)
    )


def place(
    layer: Any, table: str, key: str, title: str, visible: bool, background: bool = False
) -> None:
    """Put one of the project's layers into a run's group, and create the group if needed."""
    root = QgsProject.instance().layerTreeRoot()
    group = find_group(key)
    if group is None:
        group = root.insertGroup(0, title)
        group.setCustomProperty(RUN_PROPERTY, key)
        group.setCustomProperty(BACKGROUND_PROPERTY, "yes" if background else "")
        show_only(key)

    def rank(name: str) -> int:
        return ORDER.index(name) if name in ORDER else len(ORDER)

    old = root.findLayer(layer)
    layer.setCustomProperty(TABLE_PROPERTY, table)
    if table == "sensors":
        name_layer(layer, group.customProperty(NAME_PROPERTY) or default_name(title))
    layers = [node.layer() for node in group.findLayers()]
    tables = [other.customProperty(TABLE_PROPERTY) for other in layers if other is not None]
    node = group.insertLayer(sum(rank(other) < rank(table) for other in tables), layer)
    node.setItemVisibilityChecked(visible)
    node.setExpanded(not visible)  # the layer tree's view reacts only to a change
    node.setExpanded(visible)
    if group.itemVisibilityChecked():
        group.setExpanded(False)
        group.setExpanded(True)
    if old is not None:
        parent = old.parent()
        parent.removeChildNode(old)
        if parent.customProperty(RUN_PROPERTY) and not parent.children():
            parent.parent().removeChildNode(parent)


@dataclass
class _PendingRun:
    key: str
    title: str
    addresses: dict[str, str]
    visible: set[str]
    background: bool
    placed: set[str] = field(default_factory=set)


class Grouper(QObject):
    """Groups the layers of finished runs as Processing loads them, which it does one by one."""

    def __init__(self, on_placed: Callable[[str, str, Any], None]) -> None:
        super().__init__()
        self._on_placed = on_placed
        self._waiting = list[_PendingRun]()
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._arrange)
        project = QgsProject.instance()
        project.layerTreeRoot().addedChildren.connect(self._schedule)
        project.cleared.connect(self._forget)

    def _schedule(self, *change: Any) -> None:
        self._timer.start()

    def _forget(self) -> None:
        self._waiting = []

    @property
    def titles(self) -> list[str]:
        return [run.title for run in self._waiting]

    def expect(self, run: FinishedRun, key: str, title: str, visible: Collection[str] = ()) -> None:
        """Start to watch for the layers of a finished run. `visible` names those to switch on."""
        rows = {output.name: len(output) for output in run.result.outputs}
        hidden = {
            table for table in ("path_status", "paths") if rows.get(table, 0) > MAX_VISIBLE_PATHS
        }
        hidden |= {"paths"} if run.algorithm != "generatepaths" else set()
        for earlier in self._waiting:  # a file now holds this run's table
            earlier.placed |= {
                name
                for name, address in earlier.addresses.items()
                if address in run.addresses.values()
            }
        if any(output.name == "link_change" and output.kind for output in run.result.outputs):
            hidden.add("od_change")
        shown = set(visible) or VISIBLE_TABLES - hidden
        waiting = _PendingRun(
            key=key,
            title=title,
            addresses=run.addresses,
            visible=shown,
            background=run.algorithm == "importnetwork",
        )
        self._waiting = [*self._waiting[-MAX_PENDING_RUNS:], waiting]
        self._schedule()

    def _arrange(self) -> None:
        root = QgsProject.instance().layerTreeRoot()
        layers = [node.layer() for node in root.findLayers() if node.layer() is not None]
        for run in self._waiting:
            for table in [table for table in run.addresses if table not in run.placed]:
                address = run.addresses[table]
                matches = (
                    candidate
                    for candidate in layers
                    if not sip.isdeleted(candidate)  # the panel may have removed one meanwhile
                    and (candidate.id() == address or _same_source(address, candidate.source()))
                )
                if (layer := next(matches, None)) is not None:
                    run.placed.add(table)
                    place(layer, table, run.key, run.title, table in run.visible, run.background)
                    self._on_placed(run.key, table, layer)
