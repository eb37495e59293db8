"""Keep the list of a project's plans, surveys and other runs, and know which one the panel shows.

A run joins the list when it finishes. The list is stored in the project and restored when the
project opens. A restored run's inputs are read again in the background once they are needed.
"""

from __future__ import annotations

import re
import uuid
from html import escape
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProcessingContext, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QMessageBox

from ..core.common.errors import InputError
from ..core.common.language import tr
from ..core.jobs.forecasting import prepare_plan
from ..core.results.job_result import JobResult
from ..core.study.request import Request
from ..plugin.events import EVENTS, FinishedRun
from ..plugin.layers.inputs import Inputs
from . import names, stored, temporary
from .groups import Grouper, new_title, show_only
from .overview.sessions import OVERVIEWS
from .plan.session import PlanSession
from .session import RunSession
from .survey.session import SURVEY_ALGORITHMS, SurveySession
from .survey.views import VIEWS
from .tasks import Tasks

RECENT_RUNS = 20  # so many earlier runs stay in the list even if they have no layers
KEPT_ESTIMATES = 3  # so many stay in memory; an earlier one is estimated again for a question


def ask_yes_no(parent: Any, question: str) -> bool:
    buttons = QMessageBox.StandardButton
    return bool(QMessageBox.question(parent, "PathSight", question) == buttons.Yes)


def session_of(record: stored.RunRecord) -> RunSession | None:
    if isinstance(record, stored.PlanRecord):
        return PlanSession(record)
    if isinstance(record, stored.SurveyRecord):
        return SurveySession.restored(record)
    if isinstance(record, stored.OverviewRecord) and record.algorithm in OVERVIEWS:
        return OVERVIEWS[record.algorithm](record)
    return None


class Runs(QObject):
    """The project's runs. Each stays, with its edits, until the user removes its layers."""

    changed = pyqtSignal()
    arrived = pyqtSignal()  # a new or restored run is ready, so the panel should open

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self.sessions = list[RunSession]()
        self.current: RunSession | None = None
        self.tasks = Tasks(iface, self.changed.emit)
        self._grouper = Grouper(self._placed)
        self._grouper.setParent(self)
        self._store_unreadable = False
        self._declined = set[str]()
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._drop_removed)
        project = QgsProject.instance()
        EVENTS.finished.connect(self._finished)
        project.layersRemoved.connect(self._layers_removed)
        project.cleared.connect(self._clear)
        project.writeProject.connect(self._saving)
        iface.projectRead.connect(self.restore)

    @property
    def plan(self) -> PlanSession | None:
        """The run that the panel shows, if it is a plan."""
        return self.current if isinstance(self.current, PlanSession) else None

    @property
    def survey(self) -> SurveySession | None:
        """The run that the panel shows, if it is a survey."""
        return self.current if isinstance(self.current, SurveySession) else None

    def show_error(self, error: Exception) -> None:
        self._iface.messageBar().pushCritical("PathSight", escape(str(error)))

    def store(self) -> None:
        """Store the runs in the project, so that QGIS asks to save it before it closes."""
        if not self._store_unreadable:
            stored.store(
                [s.record for s in self.sessions], self.current.record.key if self.current else None
            )

    def store_and_announce(self) -> None:
        self.store()
        self.changed.emit()

    def _clear(self) -> None:
        self.sessions = []
        self.current = None
        self._store_unreadable = False
        self.changed.emit()

    def _finished(self, run: FinishedRun) -> None:
        study = run.result.study
        key = uuid.uuid4().hex
        is_layout = (study and not run.result.plans) or run.algorithm == "plancordon"
        sensors = run.result.summary["sensors"] if is_layout else None
        taken = [*self._grouper.titles, *(session.record.title for session in self.sessions)]
        title = new_title(run.options.get(names.OPTION) or run.title, sensors, taken)
        survey = SurveySession.of(run, key, title) if run.algorithm in SURVEY_ALGORITHMS else None
        self._grouper.expect(run, key, title, VIEWS[survey.choice.view].tables if survey else ())
        session: RunSession | None = survey
        if run.algorithm in OVERVIEWS:
            session = OVERVIEWS[run.algorithm](stored.OverviewRecord.of(run, key, title))
        elif study:
            session = PlanSession.of(run, study, key, title)
        if session is None:
            return
        said = {text for earlier in self.sessions for text in earlier.record.notes}
        session.record.warnings = [text for text in session.record.warnings if text not in said]
        for earlier in self.sessions:  # This run has written over their files.
            for name in [
                name for name, own in earlier.record.files.items() if own in run.stored.values()
            ]:
                del earlier.record.files[name]
                if (
                    old := QgsProject.instance().mapLayer(earlier.record.layers.pop(name, ""))
                ) is not None:
                    QgsProject.instance().removeMapLayer(old)
                    earlier.record.layers[name] = ""
        # Drop the older runs that have no layers, such as those of a model's inner steps.
        self.sessions = [
            s for s in self.sessions[:-RECENT_RUNS] if s.record.layers or s.edited
        ] + self.sessions[-RECENT_RUNS:]
        self.sessions.append(session)
        for earlier in [s for s in self.sessions if isinstance(s, SurveySession)][:-KEPT_ESTIMATES]:
            earlier.answers = earlier.journeys = None
        self._switch(session)
        if run.cancelled or not run.addresses:  # Processing will load no layers.
            session.load_first_layers()
            show_only(key)
            if isinstance(session, PlanSession) and not session.record.layers:
                session.show_copies()
            session.show_name()
            self.arrived.emit()
        self.store_and_announce()

    def rename(self, session: RunSession, name: str) -> None:
        """Give a run another name. Its title keeps its number, and its count of sensors."""
        record = session.record
        count = re.search(r" \(\d[^()]*\)$", record.title.replace(session.name, "", 1))
        record.title = f"{stored.run_number(record.title)}. {name}{count[0] if count else ''}"
        record.options[names.OPTION] = name
        session.show_name()
        self.store_and_announce()

    def _placed(self, key: str, table: str, layer: Any) -> None:
        """Record the layer that now shows a table of the run with this key."""
        for session in list(self.sessions):
            record = session.record
            if record.key == key:
                # The panel may have loaded the table from the results folder in the meantime.
                stand_in = QgsProject.instance().mapLayer(record.layers.get(table, ""))
                record.layers[table] = layer.id()
                if stand_in is not None and stand_in is not layer:
                    QgsProject.instance().removeMapLayer(stand_in)
                session.show_name()
            elif record.layers.get(table) == layer.id():  # a later run has written over its file
                record.layers[table] = ""
                self._timer.start()
        if (shown := self.current) and shown.record.key == key:
            shown.placed(table)
            self.arrived.emit()
        self.store_and_announce()

    def _switch(self, session: RunSession | None) -> None:
        if self.current and self.current is not session and not self.tasks.running:
            self.current.release_memory()
        self.current = session

    def choose(self, session: RunSession) -> None:
        """Show a run and its layers, and read a plan's inputs if that is needed."""
        self._switch(session)
        show_only(session.record.key)
        self.store_and_announce()
        self._read_inputs(session)

    def _read_inputs(self, session: RunSession) -> None:
        if isinstance(session, PlanSession) and session.draft is None:
            plan = session
            self.repeat(
                plan,
                tr("Reading the inputs of {}", plan.record.title),
                lambda result: plan.resume(result.study) if result.study else None,
                lambda request: JobResult([], {}, study=prepare_plan(request, 1)[0]),
            )

    def repeat(
        self,
        session: RunSession,
        title: str,
        then: Callable[[JobResult], Any],
        function: Callable[[Request], JobResult] | None = None,
    ) -> None:
        """Read a run's inputs in the background, run its job or `function`, and call `then`."""
        record = session.record
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        algorithm = QgsApplication.processingRegistry().algorithmById(
            f"pathsight:{record.algorithm}"
        )
        try:
            parameters = stored.parameters_of(record)
            inputs = Inputs(algorithm, parameters, context)
        except InputError as error:
            self.show_error(error)
            return

        def resume(result: JobResult, keep: Any = (context, parameters)) -> None:
            """Resume the session. `keep` stops Python from deleting the input layers too early."""
            project = QgsProject.instance()
            dirty = project.isDirty()
            try:
                if session in self.sessions:
                    then(result)
            except InputError as error:
                self.show_error(error)
            project.setDirty(dirty)
            self.changed.emit()

        self.tasks.start(title, lambda progress: inputs.run(progress, function), resume, quiet=True)

    def restore(self) -> None:
        """Load the runs that the project stores."""
        self._clear()
        try:
            records, current = stored.load()
        except InputError as error:
            self._store_unreadable = True
            self.show_error(error)
            return
        project = QgsProject.instance()
        if not project.isDirty():  # the map marks it as changed once a survey's layers are reset
            QTimer.singleShot(0, lambda: project.setDirty(False))
        self.sessions = list(filter(None, map(session_of, records)))
        self.current = next((s for s in self.sessions if s.record.key == current), None)
        self.changed.emit()
        if self.current:
            self._read_inputs(self.current)
            self.arrived.emit()

    def _layers_removed(self, ids: Any) -> None:
        self._timer.start()  # wait, because a closing project also removes its layers

    def _drop_removed(self) -> None:
        """Drop the runs whose layers were all removed, after asking about any unsaved edits."""
        gone = [session for session in self.sessions if session.removed]
        for session in gone:
            record = session.record
            record.layers = {}
            record.copies = {}
            question = tr("{} has edits that are not saved as layers. Keep them?", record.title)
            if session.edited and ask_yes_no(self._iface.mainWindow(), question):
                self.choose(session)
                if isinstance(session, PlanSession) and session.draft:
                    session.show_copies()
            elif session in self.sessions:
                self.sessions.remove(session)
        if self.current not in self.sessions:
            self.current = None
        if gone:
            self.store()
        self.changed.emit()

    def _saving(self, document: Any) -> None:
        """Offer to save the temporary layers, and store the runs, while the project is saved.

        QGIS calls this before it writes the project's layers and entries.
        """
        inputs = [
            reference.get("layer", "") for s in self.sessions for reference in s.record.references
        ]
        folders = temporary.temporary_folders([session.record for session in self.sessions])
        layers = temporary.temporary_layers(inputs, folders)
        unsaved = {*(layer.id() for layer in layers), *map(str, folders)}
        file = QgsProject.instance().fileName()
        if unsaved - self._declined and Path(file).parent.is_dir() and file:
            path = temporary.unused_file(Path(file))
            question = tr(
                "{:,} of PathSight's results are temporary, and will be lost when QGIS closes. "
                "Save them beside the project first, as {}?",
                len(unsaved),
                path.stem,
            )
            if ask_yes_no(self._iface.mainWindow(), question):
                saved = temporary.snapshots(layers)
                self.tasks.start(
                    tr("Saving temporary results"),
                    lambda progress: temporary.write_results(saved, folders, path, progress),
                    lambda _: temporary.switch_sources(saved, folders, path),
                )
                self.tasks.wait()
            else:
                self._declined |= unsaved
        self.store_and_announce()
