"""An output table, as the jobs return it.

Tables hold plain Python values, and geometry as WKB (well-known binary). So the QGIS plugin and the
command line can each write them with their own libraries. `core/outputs` declares their fields.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Callable, Optional

import numpy as np

from ..network.paths.truncation import CUT_LENGTHS
from ..outputs.declaration import TableSpec
from ..outputs.registry import TABLES

Geometries = Callable[[], Iterable[Optional[bytes]]]
MOST_FIELDS = 255  # of a shapefile


@dataclass
class Output:
    """An output table, held by column. A cell is text, a whole number, a float or None.

    `fields` gives each column's type. `geometries` is a function, so that the geometry is made only
    when the table is written.
    """

    name: str
    fields: dict[str, type] = field(default_factory=dict)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    kind: str | None = None  # point or line
    geometries: Geometries | None = None  # WKB for each row
    crs: str | None = None
    wkt_in_csv: bool = False  # whether a CSV gets the geometry; that of paths would be too long
    drive_on_left: bool = False  # its style then draws each direction on the left of the road

    @property
    def spec(self) -> TableSpec:
        """The table's declaration."""
        return TABLES[self.name]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def add(self, name: str, values: Iterable[Any] | None) -> Output:
        """Add or replace a declared column, and return the table.

        None and NaN become empty cells. If `values` is None, the whole column is empty.
        """
        return self.add_undeclared(name, self.spec.by_name[name].kind, values)

    def add_undeclared(self, name: str, kind: type, values: Iterable[Any] | None) -> Output:
        """Add a column that has no declaration, such as one that is copied from an input."""
        cells = values.tolist() if isinstance(values, np.ndarray) else values
        cells = [None] * len(self) if cells is None else list(cells)
        # Most long columns need no conversion, and that is quick to see.
        if set(map(type, cells)) != {kind} or (kind is float and any(map(math.isnan, cells))):
            cells = [None if cell is None or cell != cell else kind(cell) for cell in cells]
        self.fields[name] = kind
        self.columns[name] = cells
        return self

    @classmethod
    def of(cls, name: str, fields: Iterable[str], records: Sequence[Sequence[Any]]) -> Output:
        """Return a table made from rows, each with a value for every field in order."""
        output = cls(name)
        for index, own in enumerate(fields):
            output.add(own, [record[index] for record in records])
        return output

    def with_rows(self, rows: Sequence[Sequence[Any]]) -> Output:
        """Return a table with the same fields, these rows and no geometry."""
        columns = {name: [row[at] for row in rows] for at, name in enumerate(self.fields)}
        return Output(self.name, self.fields, columns)

    def take(self, rows: Sequence[int]) -> Output:
        """Return a table of some rows, with their geometry. A row may be taken several times."""
        shapes = list(self.geometries()) if self.geometries else []
        return replace(
            self,
            fields=dict(self.fields),
            columns={name: [cells[row] for row in rows] for name, cells in self.columns.items()},
            geometries=self.geometries and (lambda: [shapes[row] for row in rows]),
        )

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return zip(*self.columns.values())

    def records(self) -> Iterator[dict[str, Any]]:
        """Yield each row with its cells by the names of their fields."""
        return (dict(zip(self.fields, row)) for row in self.rows())

    def parts(self, size: int) -> Iterator[Output]:
        """Yield the table in consecutive parts of at most `size` rows. An empty table gives one."""
        shapes = iter(self.geometries() if self.geometries else ())
        for start in range(0, len(self) or 1, size):
            columns = {name: cells[start : start + size] for name, cells in self.columns.items()}
            drawn = self.geometries and list(islice(shapes, size)).copy
            yield replace(self, columns=columns, geometries=drawn)

    def emptied(self) -> Output:
        """Return a table with the same fields and no rows."""
        columns: dict[str, list[Any]] = {name: [] for name in self.columns}
        return replace(self, columns=columns, geometries=self.geometries and list)

    def width(self, name: str) -> int:
        """Return the length of a column's longest text, in UTF-8 bytes."""
        return max((len(cell.encode()) for cell in self.columns[name] if cell), default=1)

    def for_shapefile(self) -> Output:
        """Return this table without the columns that a shapefile would cut."""
        kept = [
            n
            for n, kind in self.fields.items()
            if kind is not str or self.width(n) < CUT_LENGTHS[0]
        ][:MOST_FIELDS]
        return replace(
            self,
            fields={n: self.fields[n] for n in kept},
            columns={n: self.columns[n] for n in kept},
        )
