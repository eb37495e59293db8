"""What a job returns: a `JobResult`, with an `Output` for each table.

Tables hold plain Python values, and geometry as WKB (well-known binary). So the QGIS plugin and the
command line can each write them with their own libraries.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Optional

import numpy as np

from ..analysis.stages import Point
from ..common.arrays import Array
from ..network.paths.truncation import CUT_LENGTHS
from ..study.study import Study

if TYPE_CHECKING:
    from .answers import Answers

Geometries = Callable[[], Iterable[Optional[bytes]]]
ROWS_AFTER_CANCEL = 5000  # after a cancel, longer tables are not written, so that it ends quickly
MOST_FIELDS = 255  # of a shapefile
CSV_ONLY = ("od_matrix", "simulated_reads")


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
    def csv_only(self) -> bool:
        return self.name in CSV_ONLY

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def add(self, name: str, kind: type, values: Iterable[Any] | None) -> Output:
        """Add or replace a column, and return the table.

        None and NaN become empty cells. If `values` is None, the whole column is empty.
        """
        cells = values.tolist() if isinstance(values, np.ndarray) else values
        cells = [None] * len(self) if cells is None else list(cells)
        # Most long columns need no conversion, and that is quick to see.
        if set(map(type, cells)) != {kind} or (kind is float and any(map(math.isnan, cells))):
            cells = [None if cell is None or cell != cell else kind(cell) for cell in cells]
        self.fields[name], self.columns[name] = kind, cells
        return self

    @classmethod
    def of(cls, name: str, fields: dict[str, type], records: Sequence[Sequence[Any]]) -> Output:
        """Return a table made from rows, each with a value for every field in order."""
        output = cls(name)
        for index, (title, kind) in enumerate(fields.items()):
            output.add(title, kind, [record[index] for record in records])
        return output

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return zip(*self.columns.values())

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


@dataclass
class JobResult:
    """A job's tables, its summary, its HTML report and any further files.

    `study`, `ranked` (the sensors in their order of installation) and `curve` let the results panel
    show and edit a layout.
    """

    outputs: list[Output]
    summary: dict[str, Any]
    report: str | None = None
    study: Study | None = None
    ranked: Array | None = None
    curve: list[Point] = field(default_factory=list)
    errors: dict[int, float] = field(default_factory=dict)  # the forecast OD error, by curve point
    plans: list[Array] = field(default_factory=list)  # the sensors at each point of a budget curve
    files: dict[str, Callable[[Path], None]] = field(default_factory=dict)  # writers, by file name
    answers: Answers | None = None  # of an estimate: it answers further questions with no new fit

    def brief(self) -> JobResult:
        """Return the result without the tables that take long to write."""
        quick = [o for o in self.outputs if len(o) <= ROWS_AFTER_CANCEL or o.name == "sensors"]
        return replace(self, outputs=quick)
