"""Show a run's log and progress bar on the command line, and handle Ctrl+C.

The log goes to standard output. Warnings go to standard error, and so does the progress bar if that
is a terminal. The first Ctrl+C asks the job to stop and keep its best result so far; the second
ends the program at once.
"""

from __future__ import annotations

import signal
import sys
from contextlib import suppress
from typing import TextIO

from ..core.common.language import tr
from ..core.common.progress import Progress

# The width of the progress bar, in characters.
BAR_WIDTH = 30


class Terminal(Progress):
    """The command line's `Progress`. It handles Ctrl+C while it is used in a `with` block."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._bar = ""
        self._interrupted = False
        self._shows_bar = sys.stderr.isatty() and not quiet

    def __enter__(self) -> Terminal:
        self._handler = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *error: object) -> None:
        signal.signal(signal.SIGINT, self._handler)
        self._show("", "")

    def _interrupt(self, *details: object) -> None:
        """Record the first Ctrl+C as a request to cancel. Raise KeyboardInterrupt on the second."""
        if self._interrupted:
            raise KeyboardInterrupt
        self._interrupted = True

    def _show(self, line: str, bar: str, stream: TextIO | None = None) -> None:
        """Erase the old progress bar, write a line, and draw the given bar after it."""
        erase = f"\r{' ' * len(self._bar)}\r" if self._bar else ""
        for target, text in ((sys.stderr, erase), (stream or sys.stderr, line), (sys.stderr, bar)):
            encoding = target.encoding or "utf-8"
            with suppress(OSError):  # A closed pipe must not stop the run.
                target.write(text.encode(encoding, "backslashreplace").decode(encoding))
                target.flush()
        self._bar = bar

    def info(self, message: str) -> None:
        if not self._quiet:
            self._show(message + "\n", self._bar, sys.stdout)

    def warn(self, message: str) -> None:
        self._show(tr("Warning: {}", message) + "\n", self._bar)

    def advance(self, fraction: float) -> None:
        bar = f"[{'#' * round(BAR_WIDTH * fraction):.<{BAR_WIDTH}}] {fraction:4.0%}"
        if self._shows_bar and bar != self._bar:
            self._show("", bar)

    def cancelled(self) -> bool:
        return self._interrupted
