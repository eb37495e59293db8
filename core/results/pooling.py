"""Pool the small cells of a matrix, for tables that will be published."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import chain, compress
from typing import Any

from .output import Output

POOLED = "(other)"  # stands for all that has too few trips to be shown
ADDED = ("trips", "estimate", "prior", "share", "simulated")  # the fields that add up


def _pooled_cell(name: str, cells: list[Any]) -> Any:
    """Return the sum of some cells. Their errors are taken to be independent."""
    known = [cell for cell in cells if cell is not None]
    if known and name == "std_err":
        return round(math.hypot(*known), 3)
    return round(sum(known), 6) if known and name in ADDED else None


def pooled(output: Output, least: float) -> Output:
    """Return a table in which the cells of under `least` trips are one row for each matrix."""
    cell = output.spec.cell
    if cell is None or not least:
        return output
    columns = output.columns
    is_kept = [(size or 0) >= least for size in columns[cell.size]]
    small: dict[tuple[Any, ...], list[int]] = {}
    for row in (row for row, kept in enumerate(is_kept) if not kept):
        small.setdefault(tuple(columns[name][row] for name in cell.groups), []).append(row)
    shorter = {name: list(compress(cells, is_kept)) for name, cells in columns.items()}
    for group, rows in small.items():
        fixed = {**dict.fromkeys(cell.ends, POOLED), **dict(zip(cell.groups, group))}
        for name, cells in columns.items():
            own = fixed[name] if name in fixed else _pooled_cell(name, [cells[row] for row in rows])
            shorter[name].append(own)
    shapes = output.geometries
    geometries = shapes and (lambda: chain(compress(shapes(), is_kept), [None] * len(small)))
    return replace(output, columns=shorter, geometries=geometries)
