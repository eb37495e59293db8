"""Call several workers at once, and carry on if some of them fail.

A `Crew` starts the worker processes, sends each a call and collects the results. A worker that dies
or is late is dropped with a warning. If no process can start, or the last one dies, the work is
done in the calling process.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any, Union

from ..common.language import tr
from ..common.progress import Progress
from .interpreter import find_interpreter
from .worker import LocalWorker, ProcessWorker

Worker = Union[LocalWorker, ProcessWorker]
POLL_SECONDS = 0.05  # between two checks for a cancel, while waiting for a reply


class Crew:
    """`size` workers that each hold an object of `handler_class`.

    Without `spawn` there is one worker, in this process. A `repeatable` crew keeps its size even if
    its processes cannot start: the missing workers then take turns in this process, with the same
    results. Use a crew as a context manager: leaving the context ends every process.
    """

    def __init__(
        self,
        handler_class: type,
        size: int,
        progress: Progress,
        spawn: bool,
        repeatable: bool = False,
    ) -> None:
        self._repeatable = repeatable
        self._handler_class = handler_class
        self._progress = progress
        self._workers: list[Worker] = []
        self._preparation: dict[str, tuple[str, Sequence[dict[str, Any]]]] = {}
        interpreter = find_interpreter() if spawn else None
        try:
            while interpreter and len(self._workers) < size:
                self._workers.append(ProcessWorker(handler_class, interpreter))
        except OSError as error:
            progress.note(tr("A worker process could not start: {}.", error))
        self.spawned = bool(self._workers)
        if not self._workers:
            if spawn:
                progress.note(
                    tr(
                        "No Python interpreter was found for worker processes, so the search runs "
                        "on one core."
                    )
                )
            self._workers = [LocalWorker(handler_class, progress)]
        while repeatable and len(self._workers) < size:
            self._workers.append(LocalWorker(handler_class, progress))

    def __enter__(self) -> Crew:
        return self

    def __exit__(self, *error: object) -> None:
        self._close_workers(list(self._workers))

    def __len__(self) -> int:
        return len(self._workers)

    def _close_workers(self, workers: list[Worker]) -> None:
        for worker in workers:
            worker.close()
            self._workers.remove(worker)

    def prepare(
        self, slot: str, method: str, arguments: Sequence[dict[str, Any]], seconds: float
    ) -> None:
        """Make a call that sets up the workers' state, and remember it under the name `slot`.

        If this process has to take over, it first repeats the last call of each slot.
        """
        self.call(method, arguments, seconds, needed=True)
        if arguments:  # there are none once a cancel has ended every worker
            self._preparation[slot] = method, arguments

    def call(
        self, method: str, arguments: Sequence[dict[str, Any]], seconds: float, needed: bool = False
    ) -> list[Any]:
        """Call `method` on one worker for each set of arguments, and return the results that came.

        Workers are ended if they are still busy after `seconds`, or when the user cancels. If the
        last one dies, or is late with a call that is `needed`, this process takes over.
        """
        deadline = time.monotonic() + seconds
        called = self._workers[: len(arguments)]
        for worker, keywords in zip(called, arguments):
            worker.send(method, keywords)
        results = []
        died = False
        for number, worker in enumerate(called):
            reply = worker.reply(POLL_SECONDS)
            while reply is None and time.monotonic() < deadline and not self._progress.cancelled():
                reply = worker.reply(POLL_SECONDS)
            if reply is not None and "result" in reply:
                results.append(reply["result"])
                continue
            if self._repeatable and needed and not self._progress.cancelled():
                results.append(self._take_over(number, method, arguments[number]))
                continue
            self._close_workers([worker])
            if reply is not None:
                died = True
                cause = reply["error"].strip().splitlines()[-1]
                self._progress.note(
                    tr("A worker stopped ({}). The search goes on without it.", cause)
                )
            elif not self._progress.cancelled():
                died |= needed
                self._progress.note(
                    tr(
                        "A worker missed its deadline and was ended, so the plan or its bound may "
                        "be worse than usual. Try a longer time limit or fewer workers."
                    )
                )
        if died and not self._workers:
            self._workers = [LocalWorker(self._handler_class, self._progress)]
            self.spawned = False
            for setup_method, setup in self._preparation.values():
                self.call(setup_method, setup[:1], seconds)
            return self.call(method, arguments[:1], seconds)
        return results

    def _take_over(self, number: int, method: str, keywords: dict[str, Any]) -> Any:
        """Replace a worker that failed to start by one in this process, and make its call."""
        self._progress.note(
            tr(
                "A worker stopped or did not start in time, so this process does its work. The "
                "plan is the same, but takes longer."
            )
        )
        self._workers[number].close()
        self._workers[number] = worker = LocalWorker(self._handler_class, self._progress)
        for setup_method, arguments in self._preparation.values():
            worker.call(setup_method, arguments[number])
        return worker.call(method, keywords)
