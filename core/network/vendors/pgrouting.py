"""Read pgRouting's edge tables, and the paths that its routing functions return.

An edge table has a cost for each direction (`cost` and `reverse_cost`), and a negative cost closes
that direction. A result table has one row for each step of a path.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate

import numpy as np

from ...common.arrays import Floats
from ...common.language import tr
from ...tables.columns import COLUMNS, first_filled, matching, normalise_name
from ...tables.numbers import numbers
from ...tables.table import Table

# Pairs of forward and reverse cost columns. The pair in seconds (`cost_s`) is preferred to the one
# that may hold lengths. A shapefile shortens the names to ten characters.
COST_COLUMNS = (("costs", "reversecosts"), ("cost", "reversecost reverseco rcost revcost"))
CLOSED_COST = 1e6  # osm2po closes a direction with this cost, in place of a negative one
NO_EDGE = ("-1", "-2")  # the edge ids in the last row of a path


def cost_columns(table: Table) -> list[str]:
    """Return the names of the forward and reverse cost columns, or an empty list."""
    for pair in COST_COLUMNS:
        names = [first_filled(table, usual) or "" for usual in pair]
        # In a shapefile, `reverse_co` is the reverse of `cost`, and not of `cost_s`.
        if all(normalise_name(name) in usual.split() for name, usual in zip(names, pair)):
            return names
    return []


def costs(table: Table, decimal: str) -> Floats | None:
    """Return each row's cost from source to target and back; NaN where that is closed."""
    if not (names := cost_columns(table)):
        return None
    for name, meaning in zip(names, (tr("cost from a to b"), tr("cost from b to a"))):
        table.understood.column(name, meaning)
    both = np.column_stack([numbers(table, name, decimal, np.nan, True) for name in names])
    return np.where((both < 0) | (both == CLOSED_COST), np.nan, both)


def without_last_steps(table: Table) -> Table:
    """Empty the edge cell in the last row of each path, which only names the last node.

    If the table has no path ids, these rows also show where each path ends, and the paths are
    numbered. A table that is not a pgRouting result is returned unchanged.
    """
    edge = first_filled(table, "edge")
    steps = matching(table.columns, "aggcost pathseq node")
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
