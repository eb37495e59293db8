"""The reads of a log whose rows hold several, as a table with a row for each read."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ....common.limits import require_within
from ....tables.table import Table
from ....tables.understood import FORM

# The columns of that table. `LATER` holds the seconds from the written time to the read.
TIME, SENSOR, TRIP, LATER = "(time)", "(sensor)", "(trip)", "(seconds later)"


@dataclass
class SeveralReads:
    """Gathers the reads of a table. `form` is a sentence that says what each row was."""

    source: Table
    form: str
    are_trips: bool = True  # each row is a whole trip, and not only a part of one
    _rows: list[int] = field(default_factory=list)
    _columns: dict[str, list[Any]] = field(
        default_factory=lambda: {SENSOR: [], TIME: [], LATER: []}
    )

    def add(self, row: int, sensor: Any, time: Any, later: float = 0.0) -> None:
        self._rows.append(row)
        for cells, value in zip(self._columns.values(), (sensor, time, later)):
            cells.append(value)

    def used(self, name: str, meaning: str) -> None:
        """Record that a column's cells went into the reads."""
        self.source.understood.column(name, meaning)

    def table(self) -> Table:
        """Return the reads. Each also has the cells of its row's other columns, and its trip."""
        source = self.source
        require_within(source.source, "rows", len(self._rows))
        source.understood.note(FORM, self.form)
        others = {n: c for n, c in source.columns.items() if n not in source.understood.meanings}
        columns = {name: [cells[row] for row in self._rows] for name, cells in others.items()}
        columns |= {**self._columns, TRIP: self._rows}
        rows = [source.rows[row] for row in self._rows]
        return Table(source.source, columns, rows, private=True, understood=source.understood)
