"""Mend a log that has no header, or that was joined from exports which each have their own."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Callable

import numpy as np

from ....common.language import tr
from ....common.plate_guard import could_be_id, shape_of
from ....common.progress import Progress, some
from ....tables.columns import matching, vocabulary
from ....tables.table import Table, as_text
from ....tables.times import is_number, is_time
from ....tables.understood import FORM, LEFT_OUT, Understood


def _is_like(first: str) -> Callable[[str], bool]:
    """Return a test of whether a text is an id of the same form as `first`."""
    return lambda text: could_be_id(text) and shape_of(text) == shape_of(first)


def restore_first_row(table: Table, progress: Progress) -> None:
    """If a log has no header, take its column names as a read, and number the columns instead."""
    cells = [re.sub(r" #\d+$", "", name) for name in table.columns]
    is_read = not matching(cells, vocabulary("reads")) and any(
        test(first) and all(test(as_text(cell)) for cell in column[:5])
        for first, column in zip(cells, table.columns.values())
        for test in (is_number, is_time, _is_like(first))
    )
    if not is_read and any(
        ":" in name and is_time(name) and not table.filled(name) for name in table.columns
    ):
        raise table.error(None, tr("its header and its first read are in one line. Separate them."))
    if not is_read:
        return
    columns = enumerate(zip(cells, table.columns.values()), 1)
    table.columns = {tr("column {}", at): [first, *column] for at, (first, column) in columns}
    table.rows = np.append(table.rows[0] - 1 if len(table) else 1, table.rows).astype(np.int64)
    text = tr("It has no header, so its columns are known by their values alone.")
    table.understood.note(FORM, text)
    progress.note(f"{table.source}: {text}")


def _header_rows(table: Table) -> list[int]:
    """Return the rows in which at least two cells are names of the table's columns."""
    names = {name for name in table.columns if name}
    column = next(cells for name, cells in table.columns.items() if name)
    if names.isdisjoint(column):
        return []
    suspects = (at for at, cell in enumerate(column) if cell in names)
    return [
        at
        for at in suspects
        if len(names.intersection(as_text(cells[at]) for cells in table.columns.values()))
        >= min(len(names), 2)
    ]


def exports_in(table: Table, progress: Progress) -> list[Table]:
    """Return a table for each different header, without the rows of the repeated headers."""
    headers = _header_rows(table)
    if not headers:
        return [table]
    numbers = some(table.rows[at] for at in headers)
    progress.info(tr("{}: the header is repeated in rows {}", table.source, numbers))
    table.understood.note(LEFT_OUT, tr("The header is repeated in rows {}.", numbers))
    own = tuple(table.columns)
    rows_under: dict[tuple[str, ...], list[int]] = {own: list(range(headers[0]))}
    for at, end in zip(headers, [*headers[1:], len(table)]):
        cells = [as_text(column[at]) for column in table.columns.values()]
        names = tuple(
            cell if cell and cells.count(cell) == 1 else old for cell, old in zip(cells, own)
        )
        rows_under.setdefault(names, []).extend(range(at + 1, end))
    parts = []
    for names, rows in rows_under.items():
        part = table.take(rows)
        if names != own:
            columns = dict(zip(names, part.columns.values()))
            part = replace(part, columns=columns, understood=Understood())
        parts += [part] if rows else []
    return parts
