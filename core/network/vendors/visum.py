"""Read the directions and transport systems (modes) of PTV Visum's link tables.

Visum writes one row for each direction of a link. Its GIS exports have one row for the link, with
the reverse direction in columns that start with `R_`. Columns have English or German names.
"""

from __future__ import annotations

from ...tables.columns import matching
from ...tables.modes import CARS, MOTOR, NO_MOTOR
from ...tables.table import Table

SYSTEMS = "tsysset vsysset"  # the allowed transport systems; empty where a direction is closed
TAILS = "fromnodeno vonknotnr"
# The access levels of Visum's usual codes, for a file with no $TSYS table to define them.
USUAL_CODES = {"C": CARS, "B": MOTOR, "W": NO_MOTOR, "F": NO_MOTOR}


def reverse_of(table: Table, name: str) -> str | None:
    """Return the column with the values for the other direction."""
    wanted = f"r_{name.casefold()}"
    return next(
        (column for column in table.columns if column.casefold() in (wanted, wanted[:10])), None
    )


def has_reverse_columns(table: Table) -> bool:
    return bool(matching(table.columns, "rtsysset rvsysset rno rnr rfromnodeno rtonodeno"))


def system_columns(table: Table) -> list[str]:
    """Return the column of transport systems, and then the one for the reverse if there is one."""
    names = matching(table.columns, SYSTEMS)[:1]
    return [*names, *filter(None, (reverse_of(table, name) for name in names))]


def ways(table: Table) -> list[tuple[bool, bool]]:
    """Return whether each row is open forward, and in reverse."""
    sides = [list(map(bool, table.texts(name))) for name in system_columns(table)]
    forward = sides[0] if sides else [True] * len(table)
    return list(zip(forward, sides[1] if sides[1:] else [has_reverse_columns(table)] * len(table)))
