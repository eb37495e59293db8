"""Run a function on the main thread, the only one that may touch the project's layers."""

from __future__ import annotations

import threading
from concurrent.futures import Future, wait
from typing import Callable

from qgis.PyQt.QtCore import QCoreApplication, QObject, QThread, pyqtSignal, pyqtSlot

from ..core.common.errors import Cancelled
from ..core.common.progress import Progress

PATIENCE = 10  # seconds; a main thread that is waiting for this one never answers


class _Relay(QObject):
    called = pyqtSignal(object)

    @pyqtSlot(object)
    def run(self, function: Callable[[], None]) -> None:
        function()


_RELAY = _Relay()
_RELAY.called.connect(_RELAY.run)


def on_main_thread(function: Callable[[], None]) -> None:
    """Wait for it a while. Calls run in order, even those that were not waited for to the end."""
    if QThread.currentThread() == QCoreApplication.instance().thread():
        function()
        return
    done = threading.Event()

    def call() -> None:
        try:
            function()
        finally:
            done.set()

    _RELAY.called.emit(call)
    done.wait(PATIENCE)


def ask_main_thread(function: Callable[[], None], progress: Progress) -> None:
    """Wait for it to the end or until a cancel, and raise what it raises."""
    if QThread.currentThread() == QCoreApplication.instance().thread():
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
