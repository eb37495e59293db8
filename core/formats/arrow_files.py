"""Read a Parquet or Arrow file with pyarrow, which only some installations have."""

from __future__ import annotations

from datetime import date, time
from importlib import import_module
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import require_within
from ..tables.coded import CodedColumn
from ..tables.table import Table, flat


def _plain(value: Any) -> Any:
    if isinstance(value, (date, time)):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, (list, dict)):
        return flat(value)
    return value if value is None or isinstance(value, (str, int, float)) else str(value)


def _cells(column: Any, arrow: Any) -> Any:
    """Return a column as plain values. Each distinct value is converted once."""
    if arrow.types.is_nested(column.type) or arrow.types.is_null(column.type):
        return list(map(_plain, column.to_pylist()))
    if arrow.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if arrow.types.is_timestamp(column.type):  # Python's times have no nanoseconds.
        column = column.cast(arrow.timestamp("us", column.type.tz), safe=False)
    encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    return list(
        CodedColumn(list(map(_plain, encoded.dictionary.to_pylist())), encoded.indices.to_numpy())
    )


def read_arrow(path: Path) -> Table | None:
    """Return the file's table, or None if pyarrow is missing or the file has geometry for GDAL."""
    is_parquet = "parquet" in path.suffix.lower()
    try:
        arrow = import_module("pyarrow")
        reader = import_module("pyarrow.parquet" if is_parquet else "pyarrow.feather")
    except ImportError:
        return None
    try:
        with path.open("rb") as file:
            if is_parquet:
                require_within(path.name, "rows", reader.read_metadata(file).num_rows)
            found = reader.read_table(file)
        if b"geo" in (found.schema.metadata or {}):
            return None
        cells = (_cells(column, arrow) for column in found.columns)
        return Table(path.name, dict(zip(found.column_names, cells)))
    except (OSError, arrow.ArrowException) as error:
        raise InputError(tr("{}: the file cannot be read: {}.", path.name, error)) from None
