"""How a long job reports to its caller, and learns that it should stop."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import TypeVar

from .errors import Cancelled
from .language import tr

Item = TypeVar("Item")
WORK_SHARE = 0.9  # of a front end's bar; writing takes the rest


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

    def reach(self, fraction: float) -> None:
        """Move the bar in such a step."""
        self.advance(fraction)
        self.check()

    def through(self, items: Iterable[Item], count: int, every: int = 256) -> Iterator[Item]:
        """Fill the bar while `count` items are gone through in such a step."""
        for done, item in enumerate(items):
            if done % every == 0:
                self.reach(done / max(count, 1))
            yield item


class Stage(Progress):
    """One part of a job: it fills a slice of the parent's bar and remembers its warnings.

    The bar never moves back.
    """

    def __init__(
        self, parent: Progress, start: float = 0.0, end: float = 1.0, quiet: bool = False
    ) -> None:
        self.warnings: list[str] = []
        self._reached = -1.0
        self._parent, self._start, self._end, self._quiet = parent, start, end, quiet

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


class Hushed(Stage):
    """Work whose messages would only confuse."""

    def info(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass


class Unstoppable(Stage):
    """Work that saves what a cancel has left."""

    def cancelled(self) -> bool:
        return False


def stages(parent: Progress, sizes: Sequence[float]) -> list[Stage]:
    """Share a bar among consecutive parts by their sizes."""
    total = sum(sizes) or 1
    ends = [end / total for end in accumulate(sizes, initial=0.0)]
    return [Stage(parent, start, end) for start, end in zip(ends, ends[1:])]


def some(items: Iterable[object], most: int = 10) -> str:
    """List the first few items for a message, and count the rest."""
    texts = [str(item) for item in items]
    rest = tr(" and {:,} more", len(texts) - most) if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
