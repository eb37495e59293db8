"""Take over what the user changes in a plan's layer of sensors with QGIS's own tools.

QGIS keeps such changes in the layer's edit buffer until the user saves them. At that moment they
are read as a `FeatureEdit` for each feature, and become one edit of the plan. Only the differences
count, so a filter on the layer removes no sensor.
"""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import numpy as np
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from ...core.common.arrays import Array
from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.network.model import DIRECTIONS
from ...core.study.draft import Draft, Sensor
from ...core.study.notes import NOTE
from ...core.study.sensor_edits import Edits
from ..map_items import move_to_links
from ..runs import Runs, ask_yes_no
from .session import PlanSession


class SensorRow(NamedTuple):
    """What a feature says about a sensor. The geometry is in the CRS of its layer."""

    name: str
    link_id: str
    direction: str
    note: str
    geometry: Any

    @classmethod
    def of(cls, feature: Any) -> SensorRow:
        cells = dict(zip(feature.fields().names(), feature.attributes()))
        name, link_id, direction, note = (
            str(cells.get(field) or "").strip()
            for field in ("sensor_id", "link_id", "direction", NOTE)
        )
        return cls(name, link_id, direction, note, QgsGeometry(feature.geometry()))


class FeatureEdit(NamedTuple):
    """A feature before and after the user's edits. A new one has no `before`."""

    before: SensorRow | None
    after: SensorRow | None
    crs: Any


def unsaved_edits(layer: Any) -> list[FeatureEdit]:
    """Return the edits in a layer's buffer: the deleted features first, and the new ones last."""
    buffer, crs = layer.editBuffer(), layer.crs()
    deleted = sorted(buffer.deletedFeatureIds())
    changed = sorted({*buffer.changedGeometries(), *buffer.changedAttributeValues()} - {*deleted})
    stored = layer.dataProvider().getFeatures(QgsFeatureRequest().setFilterFids(deleted + changed))
    before = {feature.id(): SensorRow.of(feature) for feature in stored}
    added = sorted(buffer.addedFeatures(), reverse=True)  # their ids count down from -1
    return [
        FeatureEdit(
            before.get(fid), None if fid in deleted else SensorRow.of(layer.getFeature(fid)), crs
        )
        for fid in (*deleted, *changed, *added)
    ]


def _point(draft: Draft, row: SensorRow, crs: Any) -> Array | None:
    if row.geometry.isEmpty():
        return None
    geometry = row.geometry.centroid()
    move_to_links(geometry, crs, draft.study.network)
    return np.array([geometry.asPoint().x(), geometry.asPoint().y()])


def _named_site(draft: Draft, row: SensorRow) -> int:
    arc = draft.site_named(row.link_id, row.direction)
    if arc is not None and row.direction in (*DIRECTIONS, "both") and draft.study.network.open[arc]:
        site = int(draft.study.site_of[arc])
        if row.direction == draft.study.direction(site):
            return site
    raise InputError(
        tr("This plan has no site on link {!r} in the direction {!r}.", row.link_id, row.direction)
    )


def _apply(edit: FeatureEdit, draft: Draft, edits: Edits, done: list[str]) -> None:
    """Add one feature's edit to `edits`, and the sentences that describe it to `done`."""
    before, after, crs = edit
    point = _point(draft, after, crs) if after else None
    if before is None:
        if after and point is None:
            done.append(edits.add(_named_site(draft, after), None, after.note))
        elif after and point is not None:
            done.append(edits.add_at(point, after.note))
        return

    def sensor(row: SensorRow = before) -> Sensor:
        named = [one for one in edits.sensors if one.name == row.name]
        if not named:
            raise InputError(tr("It is no longer in the plan."))
        return max(named, key=lambda one: draft.study.link_id(one.site) == row.link_id)

    if after is None:
        done.append(edits.remove(sensor()))
        return
    if after.note != before.note:
        done.append(edits.set_note(sensor(), after.note))
    if (after.link_id, after.direction) != (before.link_id, before.direction):
        done.append(edits.put(sensor(), _named_site(draft, after), point))
    elif point is not None and not after.geometry.equals(before.geometry):
        done.append(edits.move(sensor(), point))
    if after.name != before.name:
        done.append(edits.rename(sensor(), after.name))


def take_over(session: PlanSession, features: list[FeatureEdit]) -> tuple[str, list[str]]:
    """Edit the plan. Return what was done, and a sentence for each edit that was not possible."""
    edits = Edits(session.live)
    done = list[str]()
    refused = []
    for edit in features:
        try:
            _apply(edit, session.live, edits, done)
        except InputError as error:
            refused.append(
                tr("The edit of the sensor {} was not taken over. {}", edit.before.name, error)
                if edit.before
                else tr("A new sensor was not taken over. {}", error)
            )
    session.edit(edits.sensors, " ".join(done))
    if refused:
        session.show_copies()  # so that the map shows the plan, and not what was refused
    return " ".join(done), refused


class LayerEdits(QObject):
    """Watches the layers of sensors of all plans. `announce` is told what was taken over."""

    def __init__(self, iface: Any, runs: Runs, announce: Callable[[str], None]) -> None:
        super().__init__()
        self._iface = iface
        self._runs = runs
        self._announce = announce
        self._watched: dict[str, Any] = {}
        self._committing: list[FeatureEdit] = []
        self._waiting: list[tuple[PlanSession, list[FeatureEdit]]] = []
        self._timer = QTimer(self)  # a layer cannot be rewritten while QGIS is saving it
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._take_over)
        runs.changed.connect(self._runs_changed)

    def _layers(self, session: PlanSession) -> list[Any]:
        ids = (
            by_table.get("sensors", "")
            for by_table in (session.record.layers, session.record.copies)
        )
        return [layer for layer in map(QgsProject.instance().mapLayer, ids) if layer is not None]

    def _plans(self) -> list[PlanSession]:
        return [session for session in self._runs.sessions if isinstance(session, PlanSession)]

    def _runs_changed(self) -> None:
        self._watched = {key: old for key, old in self._watched.items() if not sip.isdeleted(old)}
        for layer in (layer for plan in self._plans() for layer in self._layers(plan)):
            if layer.id() not in self._watched:
                self._watched[layer.id()] = layer
                layer.beforeCommitChanges.connect(self._before_commit)
                layer.afterCommitChanges.connect(self._after_commit)
        if self._waiting:
            self._timer.start()

    def _before_commit(self, *stops_editing: Any) -> None:
        self._committing = unsaved_edits(self.sender())

    def _after_commit(self) -> None:
        features = self._committing
        self._committing = []
        for plan in self._plans() if features else ():
            if self.sender() in self._layers(plan):
                self._waiting.append((plan, features))
                QgsProject.instance().setDirty(True)  # now, since QGIS may be about to close
                self._timer.start()

    def _take_over(self) -> None:
        """Take over the saved edits. A plan that is not in view is shown and read first."""
        runs = self._runs
        self._waiting = [waiting for waiting in self._waiting if waiting[0] in runs.sessions]
        while self._waiting and not runs.tasks.running:
            session, features = self._waiting[0]
            if session is not runs.current:
                runs.choose(session)
                continue
            self._waiting.pop(0)
            if session.draft and session.draft.study.network.has_geometry and not session.days:
                editing = [layer for layer in self._layers(session) if layer.isEditable()]
                done, refused = take_over(session, features)
                self._edit_copy(session, editing)
            else:
                text = tr(
                    "{}: this plan cannot be edited, so the panel does not use your changes to "
                    "its layer. To use them, give the layer to Evaluate a layout.",
                    session.record.title,
                )
                done = ""
                refused = [text]
            if refused:
                runs.show_error(InputError(" ".join(refused)))
            self._announce("\n\n".join(filter(None, (done, *refused))))

    def _edit_copy(self, session: PlanSession, editing: list[Any]) -> None:
        """Let the user go on editing in the working copy, which has replaced the layer in view."""
        shown = session.layer("sensors")
        for layer in editing:
            if not (sip.isdeleted(layer) or layer is shown or layer.isModified()):
                layer.rollBack()
        if editing and not shown.isEditable():
            shown.startEditing()
            self._iface.setActiveLayer(shown)

    def settle(self) -> bool:
        """Ask to save the unsaved edits of the plan in view. Return whether it now has them all."""
        layers = self._layers(self._runs.plan) if self._runs.plan else []
        for layer in (layer for layer in layers if layer.isModified()):
            question = tr(
                "The layer {} has edits that are not saved, so the plan does not have them yet. "
                "Save them and continue?",
                layer.name(),
            )
            if not ask_yes_no(self._iface.mainWindow(), question):
                return False
            if not layer.commitChanges(False):
                self._runs.show_error(InputError(" ".join(layer.commitErrors())))
                return False
        self._take_over()
        return not self._waiting
