"""The panel's menu, for the run in view and for the study of all runs."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QMenu

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.jobs.studies import StepOutcome
from ...core.outputs.registry import TABLES
from ...plugin.events import EVENTS
from ..groups import find_group, new_title
from ..runs import Runs, session_of
from ..stored import SCOPE
from ..survey.layers import switch_on
from .opening import record_of
from .saving import save_study

ENTRY = "study"  # of the project: the file to which the panel's runs were saved


class RunMenu(QMenu):
    def __init__(
        self, parent: Any, runs: Runs, open_dialog: Callable[[str, dict[str, Any]], None]
    ) -> None:
        super().__init__(parent)
        self._runs = runs
        self._open_dialog = open_dialog
        self.report = self._add(tr("Open the Report"), self._open_report)
        self.tables = self.addMenu(tr("Load a Table"))
        self.rename = self._add(tr("Rename…"), self._rename)
        self.addSeparator()
        self.save = self._add(tr("Save as a Study…"), self._save)
        self.open = self._add(tr("Open a Study…"), self._open)
        self.again = self._add(tr("Run All Again…"), self._run_all)
        self.aboutToShow.connect(self.refresh)
        EVENTS.studied.connect(self._show_steps)

    def _add(self, text: str, run: Callable[[], object]) -> Any:
        def guarded() -> None:
            try:
                run()
            except InputError as error:
                self._runs.show_error(error)

        action = self.addAction(text)
        action.triggered.connect(lambda: guarded())
        return action

    def refresh(self) -> None:
        session = self._runs.current
        self.tables.clear()
        for table in (own for own in TABLES if session and session.has(own)):
            action = self.tables.addAction(tr(TABLES[table].label))
            action.triggered.connect(lambda _=False, table=table: self._load(table))
        self.tables.setEnabled(not self.tables.isEmpty())
        self.report.setEnabled(bool(session and session.has("report")))
        for action in (self.rename, self.save, self.again):
            action.setEnabled(session is not None and not self._runs.tasks.running)

    def _load(self, table: str) -> None:
        if session := self._runs.current:
            switch_on(session.own(table))
            self._runs.store()

    def _open_report(self) -> None:
        if session := self._runs.current:
            QDesktopServices.openUrl(QUrl.fromLocalFile(session.record.files["report"]))

    def _rename(self) -> None:
        if session := self._runs.current:
            name, accepted = QInputDialog.getText(
                self, "PathSight", tr("Name of the run"), text=session.name
            )
            if accepted and name.strip():
                self._runs.rename(session, name.strip())

    @property
    def _file(self) -> str:
        project = QgsProject.instance()
        stored = project.readEntry(SCOPE, ENTRY)[0]
        return str(stored and project.readPath(stored))

    def save_to(self, file: Path) -> None:
        project = QgsProject.instance()
        save_study(self._runs.sessions, file)
        project.writeEntry(SCOPE, ENTRY, project.writePath(str(file)))
        self._runs.store()

    def _save(self) -> str:
        start = self._file or str(Path(QgsProject.instance().homePath()) / "study.json")
        name = QFileDialog.getSaveFileName(
            self, tr("Save as a Study"), start, tr("JSON files (*.json)")
        )[0]
        if name:
            self.save_to(Path(name).with_suffix(".json"))
        return self._file if name else ""

    def _open(self) -> None:
        if name := QFileDialog.getOpenFileName(
            self, tr("Open a Study"), self._file, tr("JSON files (*.json)")
        )[0]:
            self._open_dialog("pathsight:runstudy", {"FILE": name})

    def _run_all(self) -> None:
        """Run the study's file.

        If it lacks a run or an edit of the panel, offer to save it first.
        """
        is_whole = all(own.record.step and not own.edited for own in self._runs.sessions)
        if file := self._file if is_whole and Path(self._file).is_file() else self._save():
            self._open_dialog("pathsight:runstudy", {"FILE": file})

    def _show_steps(self, file: Path, steps: list[StepOutcome]) -> None:
        """Put a study's steps into the panel. Each takes the place of the run that it came from."""
        runs = self._runs
        project = QgsProject.instance()
        is_known = bool(self._file) and Path(self._file).resolve() == file.resolve()
        for earlier in () if is_known else runs.sessions:
            earlier.record.step = ""
        project.writeEntry(SCOPE, ENTRY, project.writePath(str(file)))
        last = None
        for step in steps:
            old = next((own for own in runs.sessions if own.record.step == step.name), None)
            title = (
                old.record.title
                if old
                else new_title(step.name, None, [own.record.title for own in runs.sessions])
            )
            record = record_of(step, title, old.name if old else step.name)
            if not (record and (session := session_of(record))):
                continue
            runs.sessions.insert(runs.sessions.index(old) if old else len(runs.sessions), session)
            if old:
                runs.sessions.remove(old)
                if (group := find_group(old.record.key)) is not None:
                    project.removeMapLayers(group.findLayerIds())
                    group.parent().removeChildNode(group)
            session.load_first_layers()
            last = session
        if last:
            runs.choose(last)
            runs.arrived.emit()
