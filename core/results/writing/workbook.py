"""Gather the tables that a client expects into one workbook, under readable headings.

The first sheet has the key figures, the list of sheets and the warnings of the run.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from ...common.language import tr
from ...formats.xlsx_writer import Percentage, Worksheet, write_workbook
from ...outputs.declaration import MOMENT, SHARE, Field
from ...outputs.registry import FIGURES, TABLES
from ..output import Output

MOST_CELLS = 1_000_000  # of one sheet; a larger table is slow to write and to open


def _moment(text: str | None) -> Any:
    """Return a date and time as such. A time with no date stays text."""
    with suppress(ValueError):
        return text and datetime.fromisoformat(text)
    return text


def _cells(output: Output, field: Field) -> Iterator[Any]:
    cells = output.columns[field.name]
    if field.unit == SHARE:
        return (None if cell is None else Percentage(cell) for cell in cells)
    return map(_moment, cells) if field.unit == MOMENT else iter(cells)


def _worksheet(output: Output) -> Worksheet:
    """Return the sheet of a table, with the declared columns that have values."""
    title = output.spec.sheet_title
    if output.name == "od_matrix":  # its fields are the ids of zones
        return Worksheet(title, [tr("From \\ to"), *list(output.fields)[1:]], output.rows())
    fields = [
        field
        for field in output.spec.fields
        if not field.for_maps
        and any(cell is not None for cell in output.columns.get(field.name, ()))
    ]
    headings = [tr(field.label) for field in fields]
    return Worksheet(title, headings, zip(*(_cells(output, field) for field in fields)))


def _basis(output: Output) -> str:
    """Return a sentence on whether a table's flows are sums or means, if it has flows."""
    if output.spec.is_mean_day or set(output.columns.get("period", ())) - {"all"}:
        return " " + tr("Its figures are of the mean day.")
    if (
        not {"estimate", "trips", "reads", "sent"} & set(output.fields)
        and output.name != "od_matrix"
    ):
        return ""
    if "start" in output.fields:
        return " " + tr("Its flows are sums over each row's interval.")
    return " " + tr("Its flows are sums over the whole survey.")


def save_workbook(
    outputs: Sequence[Output], summary: Mapping[str, Any], notes: Sequence[str], path: Path
) -> None:
    """Write the workbook. `notes` are sentences for its first sheet, before the warnings."""
    rows: list[tuple[str, Any]] = [
        (tr(figure.label), Percentage(summary[key]) if figure.unit == SHARE else summary[key])
        for key, figure in FIGURES.items()
        if figure.in_workbook and summary.get(key) is not None
    ]
    rows += [(tr("Note"), text) for text in notes]
    rows += [(tr("To check"), text) for text in summary.get("warnings", ())]
    tables = {output.name: output for output in outputs if len(output) and output.spec.in_workbook}
    sheets = []
    for output in (tables[name] for name in TABLES if name in tables):
        if len(output) * len(output.fields) <= MOST_CELLS:
            sheets.append(_worksheet(output))
            text = tr("This sheet holds the table {}.", output.name) + _basis(output)
        else:
            text = tr("This is too large for a sheet. Open the table {} instead.", output.name)
        rows.append((output.spec.sheet_title, text))
    write_workbook(path, [Worksheet(tr("Summary"), [tr("Item"), tr("Value")], rows), *sheets])
