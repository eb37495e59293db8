"""Keep plates out of all text that leaves the program, whatever went wrong with a file.

A damaged log can put a plate anywhere: into a column's name, a camera's id or a vehicle class. So
`Job.run` passes every message, error, table and report through one `PlateGuard`. The readers of
logs tell it the plates, and the other texts of a log that seem to hold one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from .arrays import Ints
from .progress import Progress, Stage

HIDDEN = "[hidden]"
SHORTEST_ID = 5  # characters; a shorter text tells little about a vehicle
# A word, perhaps in parts such as AB-123-CD or 00:1A:2B:3C:4D:5E.
WORD = re.compile(r"[^\W_]+(?:[-:][^\W_]+)*")
DATE_OR_TIME = re.compile(r"\d{4}-\d\d(-\d\d)?(T[\d:-]+Z?)?|\d\d?(:\d\d)+")


def bare(text: str) -> str:
    """Return a text without punctuation and in capitals, as plates are compared."""
    return re.sub(r"[\W_]", "", text).upper()


def shape_of(text: str) -> str:
    """Return the pattern of a text's letters and digits, such as AA99AAA.

    In hexadecimal ids, letters and digits may stand anywhere, so only the length counts.
    """
    key = bare(text)
    if len(key) >= 10 and re.fullmatch("[0-9A-F]+", key):
        return "X" * len(key)
    return re.sub(r"\d", "9", re.sub(r"\D", "A", key))


def could_be_id(text: str) -> bool:
    """Tell whether a text is long enough for a vehicle's id, has a digit, and is no time."""
    key = bare(text)
    return len(key) >= SHORTEST_ID and not key.isalpha() and not DATE_OR_TIME.fullmatch(text)


class PlateGuard:
    """Knows which texts may not be shown."""

    def __init__(self) -> None:
        self._hashes: list[Ints] = []  # of the plates
        self._is_sorted = True
        self._public: set[str] = set()
        self._hidden: set[str] = set()

    def add_plates(self, plates: Sequence[str]) -> None:
        """Learn some plates. Only their hashes are kept, which take little memory."""
        keys = re.sub(r"[^\w\n]+|_", "", "\n".join(plates)).upper().split("\n")
        self._hashes.append(np.fromiter(map(hash, keys), np.int64, len(keys)))
        self._is_sorted = False

    def allow(self, texts: Iterable[str]) -> None:
        """Learn texts that are no plates, such as the ids of sensors, even if a plate has them."""
        self._public.update(bare(word) for text in texts for word in (text, *WORD.findall(text)))

    def hide(self, texts: Iterable[str]) -> None:
        self._hidden.update(texts)

    def holds_plate(self, text: str) -> bool:
        """Tell whether a known plate is a part of a text."""
        key = bare(text)[:64]
        parts = (key[a:z] for a in range(len(key)) for z in range(a + SHORTEST_ID, len(key) + 1))
        return any(map(self._is_plate, parts))

    def _is_plate(self, key: str) -> bool:
        if not self._hashes or key in self._public:
            return False
        if not self._is_sorted:
            self._hashes = [np.sort(np.concatenate(self._hashes))]
            self._is_sorted = True
        known = self._hashes[0]
        return bool(known[known.searchsorted(hash(key)) % len(known)] == hash(key))

    def without_hidden(self, text: str) -> str:
        """Return a text of a table or a report with all hidden texts replaced."""
        for secret in sorted(self._hidden, key=len, reverse=True):
            text = re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", HIDDEN, text)
        return text

    @property
    def hides_anything(self) -> bool:
        return bool(self._hidden)

    def message(self, text: str) -> str:
        """Return a message with no plate. Plain numbers stay, since they are rows and counts."""
        words = (word for word in WORD.findall(text) if could_be_id(word) and not word.isdigit())
        self.hide(word for word in words if self._is_plate(bare(word)))
        return self.without_hidden(text)

    def hide_unknown_words(self, text: str) -> None:
        """Hide all that could be an id in a message about a log whose plates are not yet known."""
        words = (word for word in WORD.findall(text) if could_be_id(word) and not word.isdigit())
        self.hide(word for word in words if bare(word) not in self._public)


class GuardedStage(Stage):
    """Passes a job's messages on to the front end, without any plate."""

    def __init__(self, parent: Progress, guard: PlateGuard) -> None:
        super().__init__(parent)
        self._guard = guard

    def info(self, message: str) -> None:
        super().info(self._guard.message(message))

    def warn(self, message: str) -> None:
        super().warn(type(message)(self._guard.message(message)))
