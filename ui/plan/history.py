"""The earlier and later states of an edited plan, for Undo and Redo.

They last while the project is open, and are not stored in it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ..stored import PlanRecord

EDITED_FIELDS = ("sensors", "edited", "summary", "warnings", "curve")  # of a `PlanRecord`


class HistoryStep(NamedTuple):
    """The sentence that describes an edit, and the plan's fields on the other side of that edit."""

    text: str
    fields: dict[str, Any]

    @classmethod
    def of(cls, text: str, record: PlanRecord) -> HistoryStep:
        return cls(text, {name: getattr(record, name) for name in EDITED_FIELDS})


class History:
    def __init__(self) -> None:
        self.done, self.undone = list[HistoryStep](), list[HistoryStep]()

    def remember(self, text: str, record: PlanRecord) -> None:
        """Keep the state of a plan that is about to be edited."""
        self.done.append(HistoryStep.of(text, record))
        self.undone.clear()

    def step(self, record: PlanRecord, back: bool) -> str:
        """Undo or redo one edit in the record, and return the sentence that describes the edit."""
        source, target = (self.done, self.undone) if back else (self.undone, self.done)
        text, fields = source.pop()
        target.append(HistoryStep.of(text, record))
        for name, value in fields.items():
            setattr(record, name, value)
        return text

    def saved(self) -> None:
        """Note that the present state was saved as layers, so all others differ from those."""
        for step in (*self.done, *self.undone):
            step.fields["edited"] = True
