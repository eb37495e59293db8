"""The output `placements`: a line from each camera or count to the link on which it was placed."""

from __future__ import annotations

from collections.abc import Mapping

from ...geometry.shape import LINE
from ...geometry.wkb import coordinate_bytes, line_wkb
from ...tables.table import Table
from ..output import Output


def placements_table(tables: Mapping[str, Table]) -> Output | None:
    """Return the placements of all inputs, by their roles, or None if no input recorded any."""
    placed = [
        (role, table)
        for role, given in tables.items()
        for table in (given, *given.more)
        if table.understood.placements
    ]
    if not placed:
        return None
    rows = [(role, table, one) for role, table in placed for one in table.understood.placements]
    records = [one for _, _, one in rows]
    output = (
        Output("placements")
        .add("input", (role for role, _, _ in rows))
        .add("row", (one.row for one in records))
        .add("link_id", (one.link_id for one in records))
        .add("direction", (one.direction for one in records))
        .add("metres", (round(one.metres, 1) for one in records))
        .add("doubt", (one.doubt or None for one in records))
        .add("name", (one.name or None for one in records))
        .add("heading", (one.heading or None for one in records))
        .add("angle", (round(one.angle, 1) for one in records))
        .add("file", (table.source for _, table, _ in rows))
    )
    lines = [None if one.line is None else line_wkb(coordinate_bytes(one.line)) for one in records]
    if any(lines):
        output.kind, output.geometries, output.wkt_in_csv = LINE, lambda: lines, True
        output.crs = placed[0][1].understood.crs
    return output
