"""Read JSON and JSON lines that hold records, such as a camera system's reads, as a table.

Nested objects become columns. A list of objects within a record gives a row for each, since it
holds the reads of one camera or one picture. GeoJSON is left to GDAL.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..common.errors import InputError, present
from ..common.language import tr
from ..common.limits import require_within
from ..tables.columns import Reading
from ..tables.table import Table, flat
from .streams import whole_text

START = re.compile(r'\s*(\[\s*)*\{\s*["}]')
GEOGRAPHIC = re.compile(r'"(FeatureCollection|Feature|Topology|geometryType)"')
SPACE = re.compile(r"[\s,\x1e]*")  # between two records
# Lists that describe one read, so that only their first item is taken.
DETAILS = re.compile(
    "candidat|alternat|coord|box|corner|point|image|polygon|char|colou?r|make", re.I
)
VAGUE_KEYS = (
    "id",
    "name",
    "value",
    "text",
    "number",
    "type",
    "code",
    "label",
)  # they keep a prefix
MOST_COLUMNS = 1000
KEY_COLUMN = "key"  # for the keys of an object that holds a record, or a list, under each
Row = dict[tuple[str, ...], Any]  # each cell, by the keys that lead to it


def is_json_table(start: str) -> bool:
    """Tell from a file's first text whether it holds JSON that is no GIS layer."""
    return bool(START.match(start)) and not GEOGRAPHIC.search(start)


def _documents(text: str, path: Path, reading: Reading) -> Iterator[tuple[int, Any]]:
    """Yield each JSON value of a text, with the line on which it starts."""
    decoder = json.JSONDecoder(parse_float=str)  # An id or a time keeps all its digits.
    line = 1
    start = end = 0
    while (at := present(SPACE.match(text, end)).end()) < len(text):
        line += text.count("\n", start, at)
        start = at
        try:
            value, end = decoder.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            cause = tr("the JSON is damaged or cut off. Correct or remove this record.")
            row = getattr(error, "lineno", line)
            raise InputError(tr("{}, row {}: {}", path.name, row, cause)) from None
        if line % 4096 == 0:
            reading.progress.reach(end / len(text))
        yield line, value


def _holds_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _rows(record: Any, prefix: tuple[str, ...] = ()) -> list[Row]:
    """Return the rows of one value."""
    if _holds_objects(record):
        items = record[:1] if prefix and DETAILS.search(prefix[-1]) else record
        return [row for item in items for row in _rows(item, prefix)]
    if not isinstance(record, dict):
        return [{prefix or ("value",): flat(record) if isinstance(record, list) else record}]
    shared: Row = {}
    longest: list[Row] = [{}]
    for key, value in record.items():
        if not isinstance(value, (dict, list)):
            shared[(*prefix, key)] = value
            continue
        rows = _rows(value, (*prefix, key))
        if len(rows) > len(longest):
            rows, longest = longest, rows
        shared.update(rows[0])
    return [{**shared, **row} for row in longest]


def _as_records(document: Any) -> Any:
    """Return a table that is stored by columns, or under keys, as a list of records."""
    if not isinstance(document, dict) or not document:
        return document
    values = list(document.values())
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [dict(zip(map(str, document["columns"]), row)) for row in document["data"]]
    if all(isinstance(own, list) and not _holds_objects(own) for own in values):
        return [dict(zip(document, row)) for row in zip(*values)]
    if all(isinstance(own, dict) and all(map(str.isdigit, own)) for own in values):
        return [{name: own.get(key) for name, own in document.items()} for key in values[0]]
    items = [own[0] if _holds_objects(own) else own for own in values if own]
    are_objects = len(items) > 1 and all(isinstance(own, dict) for own in items)
    if are_objects and all(len(own.keys() & items[0].keys()) > len(own) / 2 for own in items):
        return [{KEY_COLUMN: key, "": own} for key, own in document.items() if own]
    return document


def _names(paths: list[tuple[str, ...]]) -> list[str]:
    """Return a short, distinct name for each column."""
    keys = [tuple(filter(None, path)) or ("value",) for path in paths]
    short = ["_".join(own[-2:]) if own[-1].lower() in VAGUE_KEYS else own[-1] for own in keys]
    times = Counter(short)
    return [name if times[name] == 1 else "_".join(own) for name, own in zip(short, keys)]


def read_json(path: Path, reading: Reading) -> Table:
    """Read a file of one JSON document, or of several in a row.

    Rows are numbered by their lines.
    """
    text = whole_text(path, reading)
    columns: dict[tuple[str, ...], list[Any]] = {}
    lines: list[int] = []
    documents = _documents(text, path, reading)
    head = list(islice(documents, 2))
    if len(head) == 1:
        head = [(0, _as_records(head[0][1]))]
    shared_texts: dict[str, str] = {}
    for line, document in chain(head, documents):
        for row in _rows(document):
            for key, cell in row.items():
                cells = columns.setdefault(key, [])
                cells += [None] * (len(lines) - len(cells))
                cells.append(shared_texts.setdefault(cell, cell) if isinstance(cell, str) else cell)
            lines.append(line or len(lines) + 1)
        require_within(path.name, "rows", len(lines))
        if len(columns) > MOST_COLUMNS:
            cause = tr(
                "{}: its JSON is no table. Give a list of records with the same keys.", path.name
            )
            raise InputError(cause)
    for cells in columns.values():
        cells += [None] * (len(lines) - len(cells))
    return Table(path.name, dict(zip(_names(list(columns)), columns.values())), lines)
