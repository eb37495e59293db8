"""The plain table that every layer and file becomes."""

from __future__ import annotations

import json
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Optional

from ..common.errors import InputError
from ..common.language import tr
from ..geometry.shape import Shape

Shapes = list[Optional[Shape]]
PADDING = " \t\r\n\x00\ufeff\u200b"


@dataclass
class Table:
    """Cells are text, numbers, booleans or None. `rows` holds the numbers that messages cite."""

    source: str
    columns: dict[str, list[Any]]
    rows: Sequence[int] = ()
    shapes: Shapes | None = None
    crs: str | None = None
    separator: str = ""  # of a text file: a hint at its decimal mark
    cuts_text: bool = False  # it is a shapefile
    private: bool = False  # it holds vehicle ids, so messages quote nothing from it
    guessed: bool = False  # its encoding is a guess, so text outside ASCII is only bytes
    more: list[Table] = field(default_factory=list)  # further files of the same input
    nodes: list[Table] = field(default_factory=list)  # what a network file says of its nodes
    turns: Table | None = None  # of its turns: see `network/turns.py`
    connectors: Table | None = None  # of where its zones' trips start and end
    modes: dict[str, int | None] = field(default_factory=dict)  # and of its modes' levels

    def __post_init__(self) -> None:
        if not len(self.rows):
            cells = next(iter(self.columns.values()), self.shapes or [])
            self.rows = range(1, len(cells) + 1)

    @classmethod
    def of(cls, source: str, names: Sequence[str], records: Sequence[Any], **rest: Any) -> Table:
        columns = {name: [record[at] for record in records] for at, name in enumerate(names)}
        return cls(source, columns, **rest)

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, index: int | None, cause: str) -> InputError:
        if index is None:
            return InputError(f"{self.source}: {cause}")
        return InputError(tr("{}, row {}: {}", self.source, self.rows[index], cause))

    def require_rows(self) -> None:
        if not len(self):
            raise self.error(None, tr("the table is empty: it has no data rows."))

    def quote(self, value: object) -> str:
        text = str(value)
        if self.private:
            return tr("the value")
        return repr(text if len(text) <= 60 else text[:57] + "...")

    def texts(self, name: str) -> list[str]:
        """Return a column as trimmed text; a missing value is empty."""
        return [
            cell.strip(PADDING) if isinstance(cell, str) and cell.isascii() else as_text(cell)
            for cell in self.columns[name]
        ]

    def filled(self, name: str) -> bool:
        return any(map(as_text, self.columns[name]))

    def take(self, indices: Sequence[int]) -> Table:
        return replace(
            self,
            columns={name: [cells[at] for at in indices] for name, cells in self.columns.items()},
            rows=[self.rows[at] for at in indices],
            shapes=self.shapes and [self.shapes[at] for at in indices],
        )


def flat(cell: Any) -> str:
    """Spell a list of ids as a sequence, and anything nested as JSON."""
    if isinstance(cell, dict) or any(isinstance(part, dict) for part in cell):
        return json.dumps(
            cell, ensure_ascii=False, default=lambda part: getattr(part, "tolist", lambda: None)()
        )
    return ";".join(map(as_text, cell))


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip(PADDING)
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)
