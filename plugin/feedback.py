"""Pass the core's messages and progress to Processing, and a cancel back to the core.

The core reports to a `Progress` object. `Feedback` is one that wraps a `QgsProcessingFeedback`.
"""

from __future__ import annotations

from typing import Any

from ..core.common.progress import Progress


class Feedback(Progress):
    def __init__(self, feedback: Any) -> None:
        self._feedback = feedback
        self._percent = 0

    def info(self, message: str) -> None:
        self._feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        self._feedback.pushWarning(message)

    def advance(self, fraction: float) -> None:
        if int(100 * fraction) > self._percent:
            self._percent = int(100 * fraction)
            self._feedback.setProgress(self._percent)

    def cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())
