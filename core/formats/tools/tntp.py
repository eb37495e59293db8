"""Read the TNTP files of the collection Transportation Networks for Research.

A network, its trips and its nodes are separate text files. A line that starts with `<` holds
metadata, and `~` starts a comment. Links are one-way. Nodes with a number below `<FIRST THRU NODE>`
are marked as centroids.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ...common.errors import InputError
from ...common.language import tr
from ...tables.columns import Reading
from ...tables.table import Table
from ...tables.understood import FORM
from ..grid import NumberedRow, build_table
from ..streams import lines, opening

# The values that every link must have, in the file's order. The optional ones follow.
LINK_COLUMNS = ("from_node", "to_node", "capacity", "length", "free_flow_time")
OPTIONAL_COLUMNS = ("bpr_b", "bpr_power", "speed", "toll", "link_type")


def _data_lines(path: Path, reading: Reading) -> Iterator[tuple[int, str]]:
    """Yield the number and the text of each line that holds data, without its comment."""
    for number, line in enumerate(lines(path, reading), 1):
        text = line.partition("~")[0].strip()
        if text and not text.startswith("<"):
            yield number, text


def _cells(path: Path, reading: Reading) -> Iterator[NumberedRow]:
    return ((number, text.replace(";", " ").split()) for number, text in _data_lines(path, reading))


def _metadata(path: Path, name: str) -> int | None:
    """Return the number in a line such as `<NUMBER OF LINKS> 76`, or None if there is none."""
    match = re.search(rf"<{name}>\s*(\d+)", opening(path), re.I)
    return int(match[1]) if match else None


def read_network(path: Path, reading: Reading) -> Table:
    """Return the links, numbered from 1 in the file's order. Columns are known by position."""
    records: list[list[object]] = []
    rows = []
    for number, cells in _cells(path, reading):
        if len(cells) < len(LINK_COLUMNS):
            cause = tr("a link needs the values {}.", ", ".join(LINK_COLUMNS))
            raise InputError(tr("{}, row {}: {}", path.name, number, cause))
        records.append([len(records) + 1, *cells])
        rows.append(number)
    stated = _metadata(path, "NUMBER OF LINKS")
    if stated not in (None, len(records)):
        reading.progress.warn(
            tr(
                "{}: it states {:,} [link|links] and has {:,}. Check that the file is complete.",
                path.name,
                stated,
                len(records),
            )
        )
    names = ("link_id", *LINK_COLUMNS, *OPTIONAL_COLUMNS)[: min(map(len, records), default=0)]
    table = Table.of(path.name, names, records, rows=rows)
    table.columns["direction"] = [1] * len(records)
    text = tr("It is a TNTP network. Its links are one-way, and are numbered in the file's order.")
    table.understood.note(FORM, text)
    first_through_node = _metadata(path, "FIRST THRU NODE") or 1
    ends = {node for record in records for node in map(str, record[1:3])}
    zones = [
        [node, 1] for node in sorted(ends) if node.isdecimal() and int(node) < first_through_node
    ]
    table.nodes = [Table.of(path.name, ("node_id", "is_centroid"), zones)] if zones else []
    return table


def read_trips(path: Path, reading: Reading) -> Table:
    """Return the OD table from `Origin N` lines and their `destination : trips;` entries."""
    records = []
    rows = []
    origin = None
    for number, text in _data_lines(path, reading):
        if heading := re.match(r"origin\s+(\S+)", text, re.I):
            origin = heading[1]
            text = text[heading.end() :]
        for entry in filter(str.strip, text.split(";")):
            if origin is None or entry.count(":") != 1:
                cause = tr("expected 'Origin' and then 'destination : trips;'.")
                raise InputError(tr("{}, row {}: {}", path.name, number, cause))
            records.append([origin, *entry.split(":")])
            rows.append(number)
    return Table.of(path.name, ("origin", "destination", "demand"), records, rows=rows)


def read_nodes(path: Path, reading: Reading) -> Table:
    """Return the nodes. Without a header, the first three columns are the node, x and y."""
    rows = list(_cells(path, reading))
    # The first row is data if the file has no header, or if the header is a comment.
    if rows and rows[0][1][:1] and rows[0][1][0].isdecimal():
        return build_table(
            path.name, [(0, ["node", "x", "y"]), *((n, c[:3]) for n, c in rows)], "x"
        )
    return build_table(path.name, rows, "node x y")
