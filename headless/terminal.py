"""The log and the progress bar of the command line, and Ctrl+C."""

from __future__ import annotations

import signal
import sys
from contextlib import suppress
from typing import TextIO

from ..core.common.language import tr
from ..core.common.progress import Progress

WIDTH = 30


class Terminal(Progress):
    """The log goes to standard output; warnings and, on a terminal, the bar to standard error."""

    def __init__(self, quiet: bool) -> None:
        self._quiet, self._bar, self._interrupted = quiet, "", False
        self._live = sys.stderr.isatty() and not quiet

    def __enter__(self) -> Terminal:
        self._handler = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *error: object) -> None:
        signal.signal(signal.SIGINT, self._handler)
        self._show("", "")

    def _interrupt(self, *details: object) -> None:
        """The first Ctrl+C keeps the best plan so far; the second one leaves at once."""
        if self._interrupted:
            raise KeyboardInterrupt
        self._interrupted = True

    def _show(self, line: str, bar: str, stream: TextIO | None = None) -> None:
        erase = f"\r{' ' * len(self._bar)}\r" if self._bar else ""
        for target, text in ((sys.stderr, erase), (stream or sys.stderr, line), (sys.stderr, bar)):
            encoding = target.encoding or "utf-8"
            with suppress(OSError):  # a closed pipe must not cost the run
                target.write(text.encode(encoding, "backslashreplace").decode(encoding))
                target.flush()
        self._bar = bar

    def info(self, message: str) -> None:
        if not self._quiet:
            self._show(message + "\n", self._bar, sys.stdout)

    def warn(self, message: str) -> None:
        self._show(tr("Warning: {}", message) + "\n", self._bar)

    def advance(self, fraction: float) -> None:
        bar = f"[{'#' * round(WIDTH * fraction):.<{WIDTH}}] {fraction:4.0%}"
        if self._live and bar != self._bar:
            self._show("", bar)

    def cancelled(self) -> bool:
        return self._interrupted
