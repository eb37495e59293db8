"""pgRouting's edge tables (`cost`, `reverse_cost`), and the rows that its functions return."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate

import numpy as np

from ...common.arrays import Array
from ...tables.columns import COLUMNS, first_filled, matching
from ...tables.numbers import numbers
from ...tables.table import Table

# Seconds before lengths. A shapefile cuts the names at ten characters.
PAIRS = (("costs", "reversecosts"), ("cost", "reversecost reverseco rcost revcost"))
CLOSED = 1e6  # osm2po's mark; pgRouting's own is any negative cost
NO_EDGE = ("-1", "-2")


def cost_columns(table: Table) -> list[str]:
    for pair in PAIRS:
        if all(names := [first_filled(table, usual) or "" for usual in pair]):
            return names
    return []


def costs(table: Table, decimal: str) -> Array | None:
    """Return each row's cost from source to target and back; NaN where that is closed."""
    if not (names := cost_columns(table)):
        return None
    both = np.column_stack([numbers(table, name, decimal, np.nan, True) for name in names])
    return np.where((both < 0) | (both == CLOSED), np.nan, both)


def without_last_steps(table: Table) -> Table:
    """A path ends with a row for its last node, which has the edge -1."""
    edge, steps = first_filled(table, "edge"), matching(table.columns, "aggcost pathseq node")
    if not edge or not steps:
        return table
    cells = table.texts(edge)
    ends = [cell in NO_EDGE for cell in cells]
    if not ends[-1] and not matching(steps, "aggcost pathseq"):
        return table
    columns = {**table.columns, edge: ["" if end else cell for cell, end in zip(cells, ends)]}
    if not first_filled(table, COLUMNS["path_id_field"].usual):
        columns["path_id"] = list(accumulate(ends[:-1], initial=1))
    return replace(table, columns=columns)
