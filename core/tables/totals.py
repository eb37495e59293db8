"""Remove the row of totals that a spreadsheet often has at the end of a table.

The last row counts as totals if its first non-empty cell is a word such as "Total" or "Sum".
Otherwise it would be read as one more link, path or count.
"""

from __future__ import annotations

from ..common.language import tr
from ..common.progress import Progress
from .columns import TOTALS, normalise_name
from .table import Table, as_text
from .understood import LEFT_OUT


def without_totals(table: Table, progress: Progress) -> Table:
    """Return the table without a last row of totals, and warn if there was one."""
    labels = [as_text(cells[-1]) for cells in table.columns.values() if len(cells) > 1]
    if normalise_name(next(filter(None, labels), "")) not in TOTALS:
        return table
    table.understood.note(LEFT_OUT, tr("Row {} holds totals.", table.rows[-1]))
    progress.note(str(table.error(len(table) - 1, tr("it is left out as a row of totals."))))
    return table.take(range(len(table) - 1))
