"""Log messages, progress and cancellation for long jobs.

A long function takes a `Progress`, reports to it, and asks it whether the user has cancelled. The
plugin and the command line each have a subclass that shows what is reported. A job gives each of
its steps a `Stage`, which maps the step's progress from 0 to 1 to a part of the whole bar.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import TypeVar

from .errors import Cancelled
from .language import tr

Item = TypeVar("Item")
# The share of the progress bar for computing. The rest is for writing the outputs.
WORK_SHARE = 0.9


class Fault(str):
    """A warning of something that changes the result, such as a dead camera or a wrong clock."""


class Note(str):
    """A warning for the analyst alone, such as on how a file was read."""


def gravest_first(warnings: Iterable[str]) -> list[str]:
    return sorted(warnings, key=lambda text: isinstance(text, Note) - isinstance(text, Fault))


class Progress:
    """Receives a job's messages and progress. This base class ignores them and never cancels."""

    def info(self, message: str) -> None:
        """Log a line."""

    def warn(self, message: str) -> None:
        """Log something that the user should check."""

    def fault(self, message: str) -> None:
        self.warn(Fault(message))

    def note(self, message: str) -> None:
        self.warn(Note(message))

    def advance(self, fraction: float) -> None:
        """Move the progress bar to a fraction between 0 and 1."""

    def cancelled(self) -> bool:
        """Tell whether the user asked to stop."""
        return False

    def check(self) -> None:
        """Raise Cancelled if the user asked to stop. It is for steps with no partial result."""
        if self.cancelled():
            raise Cancelled

    def reach(self, fraction: float) -> None:
        """Move the progress bar, and raise Cancelled if the user asked to stop."""
        self.advance(fraction)
        self.check()

    def through(self, items: Iterable[Item], count: int, every: int = 256) -> Iterator[Item]:
        """Yield `count` items, and call `reach` once for each `every` of them."""
        for done, item in enumerate(items):
            if done % every == 0:
                self.reach(done / max(count, 1))
            yield item


class Stage(Progress):
    """One step of a job, which fills its parent's progress bar from `start` to `end`.

    The bar never moves back. Each distinct warning is passed on once, and kept in `warnings`. With
    `quiet`, other messages are dropped.
    """

    def __init__(
        self, parent: Progress, start: float = 0.0, end: float = 1.0, quiet: bool = False
    ) -> None:
        self.warnings: list[str] = []
        self._reached = -1.0
        self._parent = parent
        self._start = start
        self._end = end
        self._quiet = quiet

    def info(self, message: str) -> None:
        if not self._quiet:
            self._parent.info(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self._parent.warn(message)

    def advance(self, fraction: float) -> None:
        if (fraction := min(max(fraction, 0), 1)) > self._reached:
            self._reached = fraction
            self._parent.advance(self._start + (self._end - self._start) * fraction)

    def cancelled(self) -> bool:
        return self._parent.cancelled()


class SilentStage(Stage):
    """A stage that drops all messages and warnings, for internal work that would confuse users."""

    def info(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass


class Unstoppable(Stage):
    """A stage that ignores cancellation, so that a cancelled run can still save its results."""

    def cancelled(self) -> bool:
        return False


def stages(parent: Progress, sizes: Sequence[float]) -> list[Stage]:
    """Divide a progress bar among consecutive steps, in proportion to their sizes."""
    total = sum(sizes) or 1
    ends = [end / total for end in accumulate(sizes, initial=0.0)]
    return [Stage(parent, start, end) for start, end in zip(ends, ends[1:])]


def some(items: Iterable[object], most: int = 10) -> str:
    """List the first few items for a message, and count the rest."""
    texts = [str(item) for item in items]
    rest = tr(" and {:,} more", len(texts) - most) if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
