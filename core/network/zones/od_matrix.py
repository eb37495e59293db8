"""Read an OD table that is laid out as a matrix: origins in rows, and destinations in columns.

The first column holds the origin ids, and the header holds the destination ids. Rows and columns of
totals, and columns of text such as zone names, are recognised and left out.
"""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from ...common.arrays import Floats
from ...common.language import tr
from ...common.progress import some
from ...tables.coded import CodedColumn
from ...tables.columns import TOTALS, MissingColumns, Reading, normalise_name
from ...tables.ids import Ids, id_texts, require_distinct
from ...tables.numbers import numbers
from ...tables.table import Table, as_text
from ...tables.understood import FORM, LEFT_OUT

TOTAL_LABELS = (*TOTALS, "all")  # pandas labels its totals "All"
UNNAMED = re.compile(r"|#( #\d+)?| ?#\d+|Unnamed: \d+")  # the names that an empty header cell gets


def is_square(table: Table) -> bool:
    """Return whether at least half of the other column names are ids in the first column."""
    corner, *names = table.columns
    names = [
        name
        for name in names
        if normalise_name(name) not in TOTAL_LABELS and not UNNAMED.fullmatch(name)
    ]
    cells = table.columns[corner]
    labels = map(as_text, cells.values if isinstance(cells, CodedColumn) else dict.fromkeys(cells))
    zones = Ids(list(dict.fromkeys(filter(None, labels))))
    return 2 * sum(zones.find(name) is not None for name in names) >= max(len(names), 1)


def _totals(labels: list[str], cells: Floats) -> list[int]:
    """Return the rows of `cells` that are totals, judged by their labels or their values.

    Without a label such as "Total", the first or last row is a total if it is the sum of the other
    rows and its label is unlike theirs.
    """
    labelled = [row for row, label in enumerate(labels) if normalise_name(label) in TOTAL_LABELS]
    remaining = [row for row in range(len(labels)) if row not in labelled]
    for row in (remaining[-1], remaining[0]) if len(remaining) > 2 else ():
        others = [other for other in remaining if other != row]
        numbered = all(normalise_name(labels[other]).isdigit() for other in others)
        named = not labels[row] or (len(others) > 2 and not labelled)
        unlike = not normalise_name(labels[row]).isdigit() if numbered else named
        # Each cell that went into the sum may have been rounded.
        slack = 1e-3 * cells[row] + (0.5 * len(others) if numbered else 0)
        if (
            unlike
            and cells[row].any()
            and (abs(cells[others].sum(axis=0) - cells[row]) <= slack).all()
        ):
            return [*labelled, row]
    return labelled


def read_square(table: Table, reading: Reading) -> tuple[Table, list[str], list[str], Floats]:
    """Return a matrix's table without its rows of totals, its origins, destinations and trips.

    The trips have a row for each origin, and a column for each destination.
    """
    corner, *names = table.columns
    zones = Ids(list(dict.fromkeys(table.texts(corner))))
    # Columns that are not zones and have no numbers hold the zones' names, or are empty.
    text_columns = [
        name
        for name in names
        if zones.find(name) is None
        and not normalise_name(name).isdigit()
        and not any(
            re.fullmatch(r"[\d\s.,']*\d[\d.,]*(e[+-]?\d+)?", text) for text in table.texts(name)
        )
    ]
    names = [name for name in names if name not in text_columns]
    numbered = 2 * sum(normalise_name(name).isdigit() for name in names) > len(names)
    corner_is_number = normalise_name(corner).isdigit() and (
        normalise_name(corner) != "0" or not is_square(table)
    )
    if not (is_square(table) or numbered) or (
        corner_is_number and len(set(zones.texts) ^ set(names)) > 1
    ):
        options = ("od_origin_field", "od_dest_field", "demand_field")
        absent = [option for option in options if not reading.candidates(table, option)]
        raise MissingColumns(table, *(absent or options[:2]))
    table.understood.note(FORM, tr("It is a matrix, with a row for each origin."))
    table.understood.column(corner, tr("origin zone"))
    reading.progress.info(
        tr("{}: it is read as a matrix, with an origin in each row", table.source)
    )

    # All cells are parsed as one column, so that one decimal mark is detected for all of them.
    cells = list(chain.from_iterable(table.columns[name] for name in names))
    cells = [cell if cell != "-" else "" for cell in cells] if "-" in cells else cells
    rows = np.tile(np.array(table.rows, np.int32), len(names))
    stacked = Table(table.source, {"demand": cells}, rows, separator=table.separator)
    trips = numbers(stacked, "demand", reading.decimal, 0.0).reshape(len(names), -1).T
    labels = table.texts(corner)
    names = ["" if UNNAMED.fullmatch(name) else name for name in names]
    # The cell for the grand total is often empty, so the last column is left out of this test.
    total_rows = _totals(labels, trips[:, :-1] if len(names) > 2 else trips)
    kept = [index for index in range(len(table)) if index not in total_rows]
    total_columns = _totals(names, trips[kept].T)
    if total_rows or total_columns:
        titles = [labels[index] or "?" for index in total_rows] + [
            names[index] or "?" for index in total_columns
        ]
        table.understood.note(LEFT_OUT, tr("These rows and columns hold totals: {}.", some(titles)))
        reading.progress.info(
            tr("{}: its totals are not read as a zone: {}", table.source, some(titles))
        )
    table = table.take(kept)
    trips = np.delete(trips[kept], total_columns, axis=1)
    names = [name for index, name in enumerate(names) if index not in total_columns]
    if any(not name or re.search(r" #\d+$", name) for name in names):
        raise table.error(None, tr("a zone id in the header is empty or appears twice."))
    if len(table.columns) == 3 and not set(names) <= set(labels):
        text = tr(
            "{}: it is read as a matrix with the destinations {}. If it is a list, give it the "
            "header origin, destination, trips.",
            table.source,
            some(names),
        )
        reading.progress.warn(text)
    for name in names:
        table.understood.column(name, tr("trips to this zone"))
    origins = id_texts(table, corner, tr("zone id"))
    require_distinct(table, origins, tr("zone id"))
    dests = id_texts(Table(table.source, {"zone": list(names)}), "zone")
    return table, origins, dests, trips
