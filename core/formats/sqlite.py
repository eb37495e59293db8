"""Open an SQLite database, such as a GeoPackage, for reading only.

The database is opened through a `file:` URI, in a form that also works on a Windows network share.
"""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote_from_bytes


def file_uri(path: PurePath) -> str:
    """Return the URI by which SQLite opens an absolute path.

    The host part stays empty, because SQLite refuses `file://server/share` but opens
    `file:////server/share`.
    """
    text = path.as_posix()
    return (
        "file://"
        + ("" if text[0] == "/" else "/")
        + quote_from_bytes(text.encode(errors="surrogateescape"), "/:")
    )


def read_only(path: Path) -> closing[sqlite3.Connection]:
    """Open a database so that nothing is written, also in a folder that is read-only."""
    # A write-ahead log (-wal) may hold recent changes, so the database is then not immutable.
    in_use = path.with_name(path.name + "-wal").exists()
    address = f"{file_uri(path.absolute())}?mode=ro{'' if in_use else '&immutable=1'}"
    return closing(sqlite3.connect(address, uri=True))
