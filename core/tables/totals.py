"""A spreadsheet's row of totals."""

from __future__ import annotations

from ..common.language import tr
from ..common.progress import Progress
from .columns import TOTALS, squash
from .table import Table, as_text


def without_totals(table: Table, progress: Progress) -> Table:
    """Leave out a last row that is a spreadsheet's totals, and say so."""
    labels = [as_text(cells[-1]) for cells in table.columns.values() if len(cells) > 1]
    if squash(next(filter(None, labels), "")) not in TOTALS:
        return table
    progress.warn(str(table.error(len(table) - 1, tr("it is left out as a row of totals."))))
    return table.take(range(len(table) - 1))
