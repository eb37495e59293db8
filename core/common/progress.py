"""How a long job reports to its caller, and learns that it should stop."""

from __future__ import annotations

from collections.abc import Iterable

from .errors import Cancelled
from .language import tr


class Progress:
    """A silent listener. Front ends override what they can show."""

    def info(self, message: str) -> None:
        """Log a line."""

    def warn(self, message: str) -> None:
        """Log something that the user should check."""

    def advance(self, fraction: float) -> None:
        """Move the progress bar to a fraction between 0 and 1."""

    def cancelled(self) -> bool:
        """Tell whether the user asked to stop."""
        return False

    def check(self) -> None:
        """Leave a step that has no partial result, if the user asked to stop."""
        if self.cancelled():
            raise Cancelled


class Stage(Progress):
    """One part of a job: it fills a slice of the parent's bar and remembers its warnings."""

    def __init__(
        self, parent: Progress, start: float = 0.0, end: float = 1.0, quiet: bool = False
    ) -> None:
        self.warnings: list[str] = []
        self._parent, self._start, self._end, self._quiet = parent, start, end, quiet

    def info(self, message: str) -> None:
        if not self._quiet:
            self._parent.info(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self._parent.warn(message)

    def advance(self, fraction: float) -> None:
        self._parent.advance(self._start + (self._end - self._start) * min(max(fraction, 0), 1))

    def cancelled(self) -> bool:
        return self._parent.cancelled()


class Hushed(Stage):
    """Work whose messages would only confuse."""

    def info(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass


def some(items: Iterable[object], most: int = 10) -> str:
    """List the first few items for a message, and count the rest."""
    texts = [str(item) for item in items]
    rest = tr(" and {:,} more", len(texts) - most) if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
