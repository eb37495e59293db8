"""Read the input `counts`: the place and the vehicles of each row.

`survey_counts.py` then turns the rows into `TrafficCounts`, once the survey's period is known.
"""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ragged, sum_by
from ...common.language import tr
from ...common.progress import some
from ...network.sites.sensor_tables import Layout, read_layout
from ...study.request import Request
from ...study.study import Study
from ...tables.columns import MissingColumns
from ...tables.table import Table
from ...tables.understood import LEFT_OUT
from .intervals import rows_of_totals
from .volumes import count_columns, count_values, in_rows


class TrafficCounts(NamedTuple):
    """The arcs of each count, and its vehicles. A count with no direction is of both."""

    arcs: Ragged
    count: Floats  # type: ignore[assignment]
    timed: bool = False  # the table's times show that the counts are of the survey's period
    hours: float = 0.0  # from the survey's first read to its last

    def of(self, values: Floats) -> Floats:
        """Add up a value of each arc for each count. NaN counts as 0."""
        return sum_by(self.arcs.owners, np.nan_to_num(values)[self.arcs.values], len(self.count))


def _placed(table: Table, study: Study) -> Layout:
    request = study.request
    return read_layout(table, study.network, request.options, request.reading, counts=True)


def read_counters(study: Study) -> TrafficCounts:
    """Return where the counts are made, for a plan, which has no use for their values."""
    table = study.request.tables["counts"]
    table.require_rows()
    layout = _placed(in_rows(table, study.request.reading), study)
    places = list(dict.fromkeys(tuple(sorted(arcs)) for arcs in layout.arcs if arcs))
    return TrafficCounts(Ragged.of(places), np.zeros(len(places)))


class CountRows(NamedTuple):
    """The rows of a table of counts, placed on the network. They are not yet cut to a survey."""

    layout: Layout
    values: Floats  # NaN where a row has no count


def read_counts(study: Study) -> CountRows:
    """Read and place the rows. This is quick, so a job calls it before it reads the logs."""
    return count_rows(study.request, lambda table: _placed(table, study))


def count_rows(request: Request, place: Callable[[Table], Layout]) -> CountRows:
    """Read the rows, which `place` puts on arcs or, with no network, at sensors."""
    table = request.tables["counts"]
    reading = request.reading
    table.require_rows()
    table = in_rows(table, reading)
    if (totals := rows_of_totals(table)).any() and not totals.all():
        rows = some(dict.fromkeys(table.rows[index] for index in np.flatnonzero(totals).tolist()))
        table.understood.note(LEFT_OUT, tr("These rows are totals over time: {}.", rows))
        table = table.take(np.flatnonzero(~totals).tolist())
    try:
        layout = place(table)
    except MissingColumns:
        if reading.candidates(table, "count_field"):
            raise
        raise MissingColumns(table, "site_field", "count_field") from None
    values = count_values(table, count_columns(table, reading), reading)
    placed = np.array([bool(arcs) for arcs in layout.arcs])
    if not (values[placed] > 0).any():
        raise table.error(None, tr("no link has a count above 0."))
    if empty := dict.fromkeys(
        table.rows[index] for index in np.flatnonzero(np.isnan(values)).tolist()
    ):
        reading.leave_out(table, tr("These rows have no count, and are left out: {}.", some(empty)))
    return CountRows(layout, np.where(placed, values, np.nan))
