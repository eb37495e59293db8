"""Share a list of independent calls among worker processes, and get the results in order.

Unlike a `Crew`, whose searches may lose a worker's result, `in_processes` answers every call: what
no worker could do is done in the calling process.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Sequence
from typing import Any

from ..common.cores import core_count
from ..common.language import tr
from ..common.progress import Progress
from .interpreter import find_interpreter
from .worker import ProcessWorker

POLL_SECONDS = 0.004  # the longest wait for one worker, before the next one is asked
SETTING_UP = -1  # stands for the call of `prepare` among the numbers of the calls


def in_processes(
    handler_class: type,
    shared: dict[str, Any],
    calls: Sequence[dict[str, Any]],
    workers: int | None,
    progress: Progress,
    groups: Sequence[int] | None = None,
    in_worker: bool = False,
) -> Generator[Any, None, None]:
    """Yield `handler.run(**call)` for each call, in order. Move the bar, and stop on a cancel.

    Each process makes one `handler_class()`, which must be a class in `core`, and first calls its
    `prepare(**shared)`. Arguments and results are what `messages.py` can send, in which tuples
    become lists. A handler in this process gets the attribute `progress`, to check for a cancel.

    Calls with the same number in `groups` go to the same handler, which can so reuse its work.
    Starting processes takes about a second, so pass 1 for `workers` if there is little to do.
    The calls are then made in this process, unless `in_worker` is set.
    """
    queues: dict[int, deque[int]] = {}
    for number, group in enumerate(range(len(calls)) if groups is None else groups):
        queues.setdefault(group, deque()).append(number)
    size = min(core_count(workers), len(queues))
    pool = _Pool(calls, deque(queues.values()))
    local = None
    try:
        if size > 1 or in_worker:
            pool.start(handler_class, shared, size)
        for number, call in enumerate(calls):
            progress.reach(max(pool.answered, number) / len(calls))
            while number not in pool.results and pool.busy:
                pool.collect()
                progress.reach(max(pool.answered, number) / len(calls))
            if number in pool.results:
                yield pool.results.pop(number)
                continue
            if local is None:
                local = handler_class()
                local.progress = progress
                local.prepare(**shared)
            yield local.run(**call)
    finally:
        pool.close()
    # A fault of the input has been raised by now, since this process repeated the call that failed.
    if pool.failure:
        text = tr("A worker process failed ({}). This cost time, but no result.", pool.failure)
        progress.note(text)


class _Pool:
    """The worker processes, the calls that wait for them, and the results that have come."""

    def __init__(self, calls: Sequence[dict[str, Any]], waiting: deque[deque[int]]) -> None:
        self._calls = calls
        self._waiting = waiting
        # For each worker: the numbers of its calls, of which it is working on the first.
        self.busy: dict[ProcessWorker, deque[int]] = {}
        self.results: dict[int, Any] = {}
        self.answered = 0
        self.failure = ""

    def start(self, handler_class: type, shared: dict[str, Any], size: int) -> None:
        interpreter = find_interpreter()
        if interpreter is None:
            self.failure = tr("no Python interpreter was found")
            return
        try:
            for _ in range(size):
                worker = ProcessWorker(handler_class, interpreter)
                self.busy[worker] = deque([SETTING_UP])
                worker.send("prepare", shared)
        except OSError as error:
            self.failure = str(error)

    def collect(self) -> None:
        """Take the replies that have come, and give those workers their next calls."""
        for worker, numbers in list(self.busy.items()):
            reply = worker.reply(POLL_SECONDS)
            if reply is None:
                continue
            if "error" in reply:
                # The cause may be a lack of memory, or the call itself, so all workers end.
                self.failure = reply["error"].strip().splitlines()[-1]
                self.close()
                return
            if (number := numbers.popleft()) != SETTING_UP:
                self.results[number] = reply["result"]
                self.answered += 1
            if not numbers and self._waiting:
                numbers.extend(self._waiting.popleft())
            if numbers:
                worker.send("run", self._calls[numbers[0]])
            else:
                del self.busy[worker]
                worker.close()

    def close(self) -> None:
        while self.busy:
            self.busy.popitem()[0].close()
