"""Run a function on the main thread, the only one that may touch the project's layers.

Algorithms run on a background thread, but some steps cannot: closing a layer before its file is
replaced, building a CRS, and printing a PDF page. On the main thread itself, a function is run at
once, so `qgis_process` needs no event loop.
"""

from __future__ import annotations

import gc
import threading
from concurrent.futures import Future, wait
from typing import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, QObject, QThread, pyqtSignal, pyqtSlot

from ..core.common.errors import Cancelled
from ..core.common.progress import Progress

# The wait has a limit because the main thread may itself be waiting for the calling thread.
WAIT_SECONDS = 10


class _Relay(QObject):
    called = pyqtSignal(object)

    @pyqtSlot(object)
    def run(self, function: Callable[[], None]) -> None:
        function()


_OVERDUE: list[threading.Event] = []  # the last call whose wait timed out
_RELAY = _Relay()
_RELAY.called.connect(_RELAY.run)


def is_main_thread() -> bool:
    return bool(QThread.currentThread() == QCoreApplication.instance().thread())


def main_thread_is_stuck() -> bool:
    """Tell whether a call has timed out and has still not been run."""
    return any(not done.is_set() for done in _OVERDUE)


def keep_responding(busy: Callable[[], bool]) -> None:
    """Wait on the main thread while `busy`. The window is redrawn meanwhile, but takes no input."""
    while busy():
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents, 50)
        QThread.msleep(10)


def on_main_thread(function: Callable[[], None]) -> None:
    """Run a function on the main thread, and wait for it for at most `WAIT_SECONDS`.

    Calls run in order, even if the wait for an earlier one has timed out.
    """
    if is_main_thread():
        function()
        return
    done = threading.Event()

    def call() -> None:
        try:
            function()
        finally:
            done.set()

    _RELAY.called.emit(call)
    if not done.wait(WAIT_SECONDS):
        _OVERDUE[:] = [done]


def ask_main_thread(function: Callable[[], None], progress: Progress) -> None:
    """Run a function on the main thread, wait until it ends, and raise what it raises.

    If the run is cancelled before the function has started, this raises `Cancelled`.
    """
    if is_main_thread():
        function()
        return
    outcome: Future[None] = Future()

    def call() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                function()
            except Exception as error:
                outcome.set_exception(error)
            else:
                outcome.set_result(None)

    _RELAY.called.emit(call)
    while not wait([outcome], 0.1).done:
        if progress.cancelled() and outcome.cancel():
            raise Cancelled
    outcome.result()


def collect_garbage() -> None:
    """Free unused Qt objects on the main thread, before work starts in the background.

    Otherwise Python may free them on the worker's thread, which can crash the QGIS window.
    """
    if is_main_thread() and QgsApplication.platform() == "desktop":
        gc.collect()
