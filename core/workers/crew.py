"""A crew of workers that are called together, and that outlives the loss of any of them."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any, Union

from ..common.language import tr
from ..common.progress import Progress
from .interpreter import find_interpreter
from .worker import LocalWorker, ProcessWorker

Worker = Union[LocalWorker, ProcessWorker]
POLL_SECONDS = 0.05


class Crew:
    """Use it as a context manager: leaving it ends every process."""

    def __init__(self, servant: type, size: int, progress: Progress, spawn: bool) -> None:
        self._servant, self._progress = servant, progress
        self._workers: list[Worker] = []
        self._preparation: dict[str, tuple[str, dict[str, Any]]] = {}
        interpreter = find_interpreter() if spawn else None
        try:
            while interpreter and len(self._workers) < size:
                self._workers.append(ProcessWorker(servant, interpreter))
        except OSError as error:
            progress.warn(tr("A worker process could not start: {}.", error))
        self.spawned = bool(self._workers)
        if not self._workers:
            if spawn:
                progress.warn(
                    tr(
                        "No Python interpreter was found for worker processes, so the search runs "
                        "on one core."
                    )
                )
            self._workers = [LocalWorker(servant, progress)]

    def __enter__(self) -> Crew:
        return self

    def __exit__(self, *error: object) -> None:
        self._dismiss(list(self._workers))

    def __len__(self) -> int:
        return len(self._workers)

    def _dismiss(self, workers: list[Worker]) -> None:
        for worker in workers:
            worker.close()
            self._workers.remove(worker)

    def prepare(
        self, slot: str, method: str, arguments: Sequence[dict[str, Any]], seconds: float
    ) -> None:
        """Make a call that sets up state. A stand-in gets the last such call of each slot."""
        self.call(method, arguments, seconds, needed=True)
        if arguments:  # there are none once a cancel has ended every worker
            self._preparation[slot] = method, arguments[0]

    def call(
        self, method: str, arguments: Sequence[dict[str, Any]], seconds: float, needed: bool = False
    ) -> list[Any]:
        """Call the first workers, one for each set of arguments, and return what came back.

        Workers still busy after `seconds`, or when the user cancels, are ended. If the last one
        dies, or is late with a call that is `needed`, this process takes over.
        """
        deadline = time.monotonic() + seconds
        called = self._workers[: len(arguments)]
        for worker, given in zip(called, arguments):
            worker.send(method, given)
        results, died = [], False
        for worker in called:
            reply = worker.reply(POLL_SECONDS)
            while reply is None and time.monotonic() < deadline and not self._progress.cancelled():
                reply = worker.reply(POLL_SECONDS)
            if reply is not None and "result" in reply:
                results.append(reply["result"])
                continue
            self._dismiss([worker])
            if reply is not None:
                died = True
                cause = reply["error"].strip().splitlines()[-1]
                self._progress.warn(
                    tr("A worker stopped ({}). The search goes on without it.", cause)
                )
            elif not self._progress.cancelled():
                died |= needed
                self._progress.warn(
                    tr(
                        "A worker missed its deadline and was ended, so the plan or its bound may "
                        "be poorer than usual."
                    )
                )
        if died and not self._workers:
            self._workers, self.spawned = [LocalWorker(self._servant, self._progress)], False
            for earlier, given in self._preparation.values():
                self.call(earlier, [given], seconds)
            return self.call(method, arguments[:1], seconds)
        return results
