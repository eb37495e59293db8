"""The edges that ArcGIS Network Analyst reports as traversed, with a row for each."""

from __future__ import annotations

from dataclasses import replace

from ...tables.columns import Reading, first_filled
from ...tables.ids import id_texts
from ...tables.numbers import numbers
from ...tables.table import Table


def with_directions(table: Table, reading: Reading) -> Table:
    """A step from a later position on its line to an earlier one runs backwards."""
    usual = ("sourceoid", "fromposition frompositi", "toposition")
    names = [first_filled(table, own) or "" for own in usual]
    if not all(names):
        return table
    start, end = (numbers(table, name, reading.decimal).tolist() for name in names[1:])
    steps = [
        f"{link}:{'ba' if first > last else 'ab'}" if first != last else ""
        for link, first, last in zip(id_texts(table, names[0]), start, end)
    ]
    return replace(table, columns={**table.columns, names[0]: steps, "link_id": steps})
