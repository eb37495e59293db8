"""End the runs of PathSight's algorithms, so that the plugin can be unloaded or updated.

QGIS deletes the provider when the plugin is unloaded, but every copy of an algorithm still points
to it, and would crash QGIS when it next asks for its name. So runs are cancelled and awaited,
dialogs are closed, and the copies that are left get a provider that is never deleted.
"""

from __future__ import annotations

from typing import Any
from weakref import WeakKeyDictionary

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingModelAlgorithm,
    QgsTask,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QTimer

from .main_thread import keep_responding

# Every copy of an algorithm, with its feedback while it works in the background.
COPIES: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()
ENDED = (QgsTask.TaskStatus.Complete, QgsTask.TaskStatus.Terminated)


def _needs_plugin(algorithm: Any) -> bool:
    """Tell whether an algorithm is one of PathSight's, or a model that has one as a step."""
    if isinstance(algorithm, QgsProcessingModelAlgorithm):
        steps = algorithm.childAlgorithms().values()
        return any(_needs_plugin(step.algorithm()) for step in steps)
    return algorithm is not None and algorithm in COPIES


def _close_when_idle(dialog: Any) -> None:
    """Close a dialog. A batch runs on the main thread, so it can end only after the unloading."""
    if sip.isdeleted(dialog):
        return
    if dialog.runButton().isEnabled() or dialog.changeParametersButton().isEnabled():
        dialog.close()
    else:
        QTimer.singleShot(100, lambda: _close_when_idle(dialog))


def end_runs(widgets: list[Any], successor: Any) -> None:
    """Cancel all runs and wait for them. `successor` becomes the provider of what is left."""
    dialogs = [w for w in widgets if hasattr(w, "runButton") and _needs_plugin(w.algorithm())]
    in_dialogs = [dialog.algorithm() for dialog in dialogs]
    listed = filter(_needs_plugin, QgsApplication.processingRegistry().algorithms())
    # A task does not tell its algorithm, other than in its description.
    text = QCoreApplication.translate("QgsProcessingAlgRunnerTask", "Executing “%1”")
    titles = {text.replace("%1", one.displayName()) for one in (*listed, *in_dialogs)}
    tasks = [
        task
        for task in QgsApplication.taskManager().activeTasks()
        if isinstance(task, QgsProcessingAlgRunnerTask) and task.description() in titles
    ]
    for dialog in dialogs:
        dialog.cancelButton().click()
    for task in tasks:
        task.cancel()

    def busy() -> bool:
        working = [feedback for feedback in list(COPIES.values()) if feedback is not None]
        for feedback in working:  # also those of scripts with tasks of their own
            feedback.cancel()
        return bool(working) or any(not sip.isdeleted(t) and t.status() not in ENDED for t in tasks)

    keep_responding(busy)
    sip.transferto(successor, None)
    for algorithm in (*COPIES, *in_dialogs):
        if not sip.isdeleted(algorithm) and algorithm.id().startswith(f"{successor.id()}:"):
            algorithm.setProvider(successor)
    for dialog in dialogs:
        _close_when_idle(dialog)
