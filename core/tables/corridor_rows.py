"""Read the names in a table of corridors, which a plan and an estimate both take."""

from __future__ import annotations

import re
from typing import Callable, NamedTuple

from ..common.language import tr
from .columns import first_filled
from .table import Table

FIRST = "fromid from fromsensor fromlink first firstsensor start"
LAST = "toid to tosensor tolink last lastsensor end"


class CorridorRow(NamedTuple):
    """A corridor's name, and the cells that name its sensors or links. A line names none."""

    name: str
    first: str
    via: str
    last: str

    @property
    def is_line(self) -> bool:
        return not (self.first or self.last)

    def stops(self, is_known: Callable[[str], object]) -> list[str]:
        """Return the ids in the order of travel. An id that `is_known` may hold separators."""
        parts = [self.via] if is_known(self.via) else re.split(r"\s*[;,>|]\s*", self.via)
        between = [name for part in parts for name in ([part] if is_known(part) else part.split())]
        return [self.first, *between, self.last]


def optional_texts(table: Table, usual: str, meaning: str) -> list[str]:
    """Return the cells of the first column with a usual name, or empty texts if there is none."""
    column = first_filled(table, usual, meaning)
    return table.texts(column) if column else [""] * len(table)


def corridor_rows(table: Table) -> list[CorridorRow]:
    """Return the rows. A corridor with no name is called after its ends, or its row."""
    table.require_rows()
    cells = zip(
        table.rows,
        optional_texts(table, "corridor name route id", tr("name of the corridor")),
        optional_texts(table, FIRST, tr("first sensor")),
        optional_texts(table, "via through", tr("sensors between")),
        optional_texts(table, LAST, tr("last sensor")),
    )
    return [
        CorridorRow(name or (tr("{} to {}", first, last) if first else str(row)), first, via, last)
        for row, name, first, via, last in cells
    ]
