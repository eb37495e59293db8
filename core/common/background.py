"""Do one step of a job on a second thread, while the job goes on with other steps."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Callable, Generic, TypeVar

from .progress import Progress

Value = TypeVar("Value")
POLL_SECONDS = 0.1  # between two moves of the bar, while the job waits for the step


class _HeldBack(Progress):
    """Keeps a step's messages and its position, so that the job's own thread can report them."""

    def __init__(self, job: Progress) -> None:
        self.messages: list[tuple[bool, str]] = []  # each with whether it is a warning
        self.fraction = 0.0
        self.abandoned = False
        self._job = job

    def info(self, message: str) -> None:
        self.messages.append((False, message))

    def warn(self, message: str) -> None:
        self.messages.append((True, message))

    def advance(self, fraction: float) -> None:
        self.fraction = fraction

    def cancelled(self) -> bool:
        return self.abandoned or self._job.cancelled()


class Background(Generic[Value]):
    """A step that runs beside the job if `early` is set, and otherwise when its result is wanted.

    Use it as a context manager: leaving the context stops the step, and waits until it has ended.
    The step must not convert coordinates. QGIS needs its main thread for that, and in a script that
    is the job's own thread, which may be waiting for the step.
    """

    def __init__(self, step: Callable[[Progress], Value], job: Progress, early: bool) -> None:
        self._step = step
        self._held = _HeldBack(job)
        self._thread = ThreadPoolExecutor(1)
        self.is_early = early
        self._future: Future[Value] | None = None
        if early:
            self._future = self._thread.submit(step, self._held)

    def __enter__(self) -> Background[Value]:
        return self

    def __exit__(self, *error: object) -> None:
        self._held.abandoned = True
        self._thread.shutdown()

    def result(self, progress: Progress) -> Value:
        """Return the step's result or raise its exception. It reports to `progress` from now on."""
        if self._future is None:
            return self._step(progress)
        while not wait([self._future], POLL_SECONDS).done:
            progress.advance(self._held.fraction)
        for is_warning, message in self._held.messages:
            (progress.warn if is_warning else progress.info)(message)
        return self._future.result()
