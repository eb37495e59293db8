"""Give an input a fingerprint, which changes if and only if its contents do."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from ..common.errors import InputError
from ..formats.files import choose_layer, split_address
from ..formats.results import RESULT_ROLES, layers_of, result_addresses
from ..formats.sql import quoted
from ..formats.sqlite import read_only

BLOCK = 2**20  # bytes


def _bytes_of(file: Path) -> Iterator[bytes]:
    with file.open("rb") as stream:
        yield from iter(partial(stream.read, BLOCK), b"")


def _rows_of(file: Path, layer: str) -> Iterator[bytes]:
    """Yield one layer of a GeoPackage. The file itself changes whenever any layer is written."""
    with read_only(file) as database:
        query = f"SELECT * FROM {quoted(layer)}"  # nosec B608  # the name is quoted
        cursor = database.execute(query)
        yield repr([column[0] for column in cursor.description]).encode()
        for rows in iter(partial(cursor.fetchmany, 1000), []):
            yield repr(rows).encode()


def _contents(address: str, role: str) -> Iterator[bytes]:
    path, layer = split_address(address)
    is_package = path.suffix.lower() == ".gpkg"
    if role in RESULT_ROLES and (path.is_dir() or (is_package and not layer)):
        for own in result_addresses(path):
            yield from _contents(own, "")
    elif path.is_dir():
        for file in sorted(
            own for own in path.rglob("*") if own.is_file() and not own.name.startswith(".")
        ):
            yield file.relative_to(path).as_posix().encode()
            yield from _bytes_of(file)
    elif is_package:
        yield from _rows_of(path, layer or choose_layer(path, layers_of(path), role))
    else:
        yield from _bytes_of(path)
        for ending in (".dbf", ".prj") if path.suffix.lower() == ".shp" else (".prj",):
            if (beside := path.with_suffix(ending)).is_file():
                # The first bytes of a .dbf file hold the date on which it was written.
                yield beside.read_bytes()[4 * (ending == ".dbf") :]


def fingerprint(address: str, role: str) -> str:
    """Return a SHA-256 hash, or empty text if the input cannot be read."""
    with suppress(OSError, sqlite3.Error, InputError):
        digest = hashlib.sha256()
        for block in _contents(address, role):
            digest.update(block)
        return digest.hexdigest()
    return ""
