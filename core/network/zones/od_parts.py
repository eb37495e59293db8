"""Keep an OD list from counting its trips twice, if it has totals beside their parts.

Such a list has a column like `Day part`, with the labels `Morning`, `Afternoon` and `All day`.
"""

from __future__ import annotations

import re

import numpy as np

from ...common.arrays import Floats, Ints, Mask, sum_by
from ...common.language import tr
from ...tables.coded import coded
from ...tables.columns import TOTALS, Reading
from ...tables.table import Table, as_text

MOST_LABELS = 100
TOTAL_LABEL = re.compile(
    rf"(?i)(\d+\W+)?(alle?|tous|todos|gesamt|daily|{'|'.join(TOTALS)})(\b|_|day)"
)
# The labels of such a column are alternatives, so their sum means little.
ALTERNATIVES = re.compile("(?i)day.?type|weekday|year|scenario|variant")
TOLERANCE = 0.01  # between a total and the sum of its parts, which are rounded


def _total_label(labels: list[str], label: Ints, pair: Ints, trips: Floats) -> int | None:
    """Return the label that is named like a total, or has half of nearly every pair's trips."""
    present = np.unique(label).tolist()
    if len(named := [at for at in present if TOTAL_LABEL.match(labels[at])]) == 1:
        return int(named[0])
    whole = sum_by(pair, trips)
    largest = int(sum_by(label, trips).argmax())
    own = sum_by(pair, trips * (label == largest), len(whole))
    is_half = np.abs(2 * own - whole)[whole > 0] <= TOLERANCE * whole[whole > 0]
    return largest if len(present) > 2 and len(is_half) > 3 and is_half.mean() > 0.9 else None


def rows_to_add(table: Table, rows: Ints, pair: Ints, trips: Floats, reading: Reading) -> Mask:
    """Mark those of some `rows` that count. Where a pair has a total, its parts do not."""
    kept = np.ones(len(rows), bool)
    for name in [name for name in table.columns if name not in table.understood.meanings]:
        column = coded(table.columns[name])
        if not 1 < len(column.values) <= MOST_LABELS:
            continue
        labels = list(map(as_text, column.values))
        label = column.codes[rows]
        if len(np.unique(label[kept] + MOST_LABELS * pair[kept])) == len(np.unique(pair[kept])):
            continue  # It divides no pair.
        total = _total_label(labels, label[kept], pair[kept], trips[kept])
        if total is not None:
            has_total = sum_by(pair, kept & (label == total)) > 0
            kept &= (label == total) | ~has_total[pair]
            table.understood.column(name, tr("part of the demand"))
            text = tr(
                "In the column {!r}, {!r} is the total of the other rows, so those are left out. "
                "To use a part instead, keep only its rows.",
                name,
                labels[total],
            )
            reading.leave_out(table, text)
        elif ALTERNATIVES.search(name):
            text = tr(
                "{}: rows with different values in the column {!r} are added up. If they are "
                "alternatives, keep only the rows of one.",
                table.source,
                name,
            )
            reading.progress.warn(text)
    return kept
