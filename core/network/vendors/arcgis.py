"""Read the traversed edges that ArcGIS Network Analyst reports for its routes.

Such a table has one row for each edge of a route. `SourceOID` is the link, and `FromPosition` and
`ToPosition` say where along the link the route enters and leaves it.
"""

from __future__ import annotations

from dataclasses import replace

from ...common.language import tr
from ...tables.columns import Reading, first_filled
from ...tables.ids import id_texts
from ...tables.numbers import numbers
from ...tables.table import Table


def with_directions(table: Table, reading: Reading) -> Table:
    """Return the table with each link id written with its direction, as `12:ab` or `12:ba`.

    A step from a higher position to a lower one runs from b to a, and a step of no length is left
    empty. A table without these columns is returned unchanged.
    """
    usual = ("sourceoid", "fromposition frompositi", "toposition")
    names = [first_filled(table, spellings) or "" for spellings in usual]
    if not all(names):
        return table
    for name, meaning in zip(names, (tr("link"), tr("start on the link"), tr("end on the link"))):
        table.understood.column(name, meaning)
    start, end = (numbers(table, name, reading.decimal).tolist() for name in names[1:])
    steps = [
        f"{link}:{'ba' if first > last else 'ab'}" if first != last else ""
        for link, first, last in zip(id_texts(table, names[0]), start, end)
    ]
    return replace(table, columns={**table.columns, names[0]: steps, "link_id": steps})
