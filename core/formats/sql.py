"""Quote names for SQLite, and insert many rows quickly."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

# The values in one statement. Before version 3.32, SQLite accepts no more than 999.
MOST_VALUES = 10_000 if sqlite3.sqlite_version_info >= (3, 32) else 999


def quoted(name: str) -> str:
    """Return a table's or column's name as a quoted SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def insert(
    database: sqlite3.Connection, name: str, fields: list[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Append rows to a table. Each statement takes many rows, which is much quicker than one."""
    columns = ", ".join(map(quoted, fields))
    statement = f"INSERT INTO {quoted(name)} ({columns}) VALUES "  # nosec B608  # names are quoted
    marks = f"({','.join('?' * len(fields))})"
    waiting = iter(rows)
    while batch := list(islice(waiting, max(MOST_VALUES // len(fields), 1))):
        values = list(chain.from_iterable(batch))
        database.execute(statement + ",".join([marks] * len(batch)), values)
