"""Run the panel's slow work in the background, in QGIS's task manager.

The task manager shows the progress and lets the user cancel. Warnings and errors go to the message
bar when the work ends.
"""

from __future__ import annotations

from html import escape
from typing import Any, Callable

from qgis.core import QgsApplication, QgsTask

from ..core.common.errors import Cancelled, InputError, InternalError, within_memory
from ..core.common.progress import Progress, Stage
from ..plugin.main_thread import collect_garbage, keep_responding


class _Listener(Progress):
    def __init__(self, task: Any) -> None:
        self._task = task

    def advance(self, fraction: float) -> None:
        self._task.setProgress(100 * fraction)

    def cancelled(self) -> bool:
        return bool(self._task.isCanceled())


class _Task(QgsTask):
    def __init__(
        self, title: str, work: Callable[[Stage], Any], ended: Callable[[_Task], None]
    ) -> None:
        super().__init__(title)
        self._work = work
        self._ended = ended
        self.listener = Stage(_Listener(self))
        self.value: Any = None
        self.error: Exception | None = Cancelled()  # until it has run

    def run(self) -> bool:
        try:
            with within_memory():
                self.value = self._work(self.listener)
                self.error = None
        except Exception as error:  # it is raised or shown on the main thread
            self.error = error
        return True

    def finished(self, result: bool) -> None:
        self._ended(self)


class Tasks:
    """The panel's running tasks. `changed` is called whenever one starts or ends."""

    def __init__(self, iface: Any, changed: Callable[[], None]) -> None:
        self._bar = iface.messageBar()
        self._changed = changed
        self.running = list[_Task]()

    def start(
        self,
        title: str,
        work: Callable[[Stage], Any],
        then: Callable[[Any], None],
        quiet: bool = False,
    ) -> None:
        """Run `work` in the background, and pass its result to `then` on the main thread.

        With `quiet`, the work's warnings are not shown.
        """

        def ended(task: _Task) -> None:
            self.running.remove(task)
            for warning in () if quiet else task.listener.warnings:
                self._bar.pushWarning("PathSight", escape(warning))
            self._changed()
            if isinstance(task.error, (InputError, InternalError)):
                self._bar.pushCritical("PathSight", escape(str(task.error)))
            elif task.error is None:
                then(task.value)
            elif not isinstance(task.error, Cancelled):
                raise task.error

        collect_garbage()
        self.running.append(_Task(title, work, ended))
        QgsApplication.taskManager().addTask(self.running[-1])
        self._changed()

    def wait(self) -> None:
        """Wait until all tasks have ended. The window is redrawn meanwhile, but takes no input."""
        keep_responding(lambda: bool(self.running))

    def cancel(self) -> None:
        """Cancel all tasks, also those that an ending task starts, and wait for them."""

        def busy() -> bool:
            for task in list(self.running):
                task.cancel()
            return bool(self.running)

        keep_responding(busy)
