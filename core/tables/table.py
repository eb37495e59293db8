"""`Table`, the plain form in which the core receives every layer, file and data frame.

A table holds named columns of plain Python values, and perhaps a geometry for each row. It also
knows its source and its original row numbers, so that a message can say where a bad value is.
"""

from __future__ import annotations

import json
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Optional

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.language import tr
from ..geometry.shape import Shape
from .understood import Understood

Shapes = list[Optional[Shape]]
Cells = Any  # a list or, in a table from a binary matrix, a `CodedColumn` or an array of floats
# What is trimmed from a cell: white space, zero bytes, byte order marks and zero-width spaces.
PADDING = " \t\r\n\x00\ufeff\u200b"


@dataclass
class Table:
    """Named columns whose cells are text, numbers, booleans or None.

    `source` names the file or layer in messages, and `rows` holds each row's number there. `shapes`
    holds each row's geometry, in the coordinate reference system `crs`.
    """

    source: str
    columns: dict[str, Cells]
    rows: Sequence[int] | Ints = ()
    shapes: Shapes | None = None
    crs: str | None = None
    # The separator of a text file, which helps to detect its decimal mark.
    separator: str = ""
    # True for a shapefile, in which long text may have been cut off.
    cuts_text: bool = False
    # True if the table holds vehicle ids. Messages then quote nothing from it.
    private: bool = False
    # True if the encoding was guessed, so that characters outside ASCII may be wrong.
    encoding_guessed: bool = False
    # The tables of further files that were given for the same input.
    more: list[Table] = field(default_factory=list)
    # True for one of several sheets of a workbook, which may turn out to hold something else.
    is_one_of_sheets: bool = False
    # What the readers took each column as, and what they decided. The reports show it.
    understood: Understood = field(default_factory=Understood, compare=False, repr=False)
    # The remaining fields hold what a network file has besides its links. First, its nodes.
    nodes: list[Table] = field(default_factory=list)
    # Its turns, in the form that `network/links/turns.py` describes.
    turns: Table | None = None
    # The longitude and latitude of each bollard or other barrier that cars cannot pass.
    barriers: list[list[float]] = field(default_factory=list)
    # The nodes or links at which each zone's trips start and end. SUMO's trips have these too.
    connectors: Table | None = None
    # The polygons of its zones, with the column `zone_id`.
    zone_areas: Table | None = None
    # All zones that it lists, also those with no trips, and whether their order is the model's own.
    zone_ids: list[str] = field(default_factory=list)
    has_zone_order: bool = False
    # The access level of each of its mode codes (see `modes.py`), or None if it is unknown.
    modes: dict[str, int | None] = field(default_factory=dict)
    # The units that it states for `length` and for `speed`, as `units.py` names them.
    units: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not len(self.rows):
            cells = next(iter(self.columns.values()), self.shapes or [])
            self.rows = range(1, len(cells) + 1)

    @classmethod
    def of(cls, source: str, names: Sequence[str], records: Sequence[Any], **rest: Any) -> Table:
        """Build a table from column names and a record for each row. `rest` sets other fields."""
        columns = {name: [record[index] for record in records] for index, name in enumerate(names)}
        return cls(source, columns, **rest)

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, index: int | None, cause: str) -> InputError:
        """Return an InputError that names the source and, if `index` is given, that row."""
        if index is None:
            return InputError(f"{self.source}: {cause}")
        return InputError(tr("{}, row {}: {}", self.source, self.rows[index], cause))

    def require_rows(self) -> None:
        if not len(self):
            raise self.error(None, tr("the table is empty: it has no data rows."))

    def quote(self, value: object) -> str:
        """Return a value for a message: quoted and shortened, or hidden if the table is private."""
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
        """Tell whether a column has at least one value."""
        return any(map(as_text, self.columns[name]))

    def take(self, indices: Sequence[int]) -> Table:
        """Return a table of the rows at these indices, which keep their original row numbers."""
        return replace(
            self,
            columns={
                name: [cells[index] for index in indices] for name, cells in self.columns.items()
            },
            rows=[self.rows[index] for index in indices],
            shapes=self.shapes and [self.shapes[index] for index in indices],
        )


def flat(cell: Any) -> str:
    """Return a list of ids as text with semicolons. Dictionaries, also in a list, become JSON."""
    if isinstance(cell, dict) or any(isinstance(part, dict) for part in cell):
        return json.dumps(
            cell, ensure_ascii=False, default=lambda part: getattr(part, "tolist", lambda: None)()
        )
    return ";".join(map(as_text, cell))


def as_text(cell: Any) -> str:
    """Return a cell as trimmed text. None and NaN give empty text, and the float 12.0 gives 12."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip(PADDING)
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)
