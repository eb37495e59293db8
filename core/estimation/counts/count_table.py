"""Read the input `counts`: the place and the vehicles of each row.

`survey_counts.py` then turns the rows into `TrafficCounts`, once the survey's period is known.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask, Ragged, cell_matrix, pack_keys, places_in, sum_by
from ...common.language import tr
from ...common.progress import some
from ...network.links.turn_kinds import turn_kinds
from ...network.model import Network
from ...network.sites.sensor_tables import Layout, read_layout
from ...study.request import Request
from ...study.study import Study
from ...tables.columns import MissingColumns, Reading, normalise_name
from ...tables.table import Table
from ...tables.understood import LEFT_OUT
from .intervals import rows_of_totals
from .turn_places import NO_EXIT, Movement, place_movements, tell_unplaced
from .turning_tables import movement_columns
from .volumes import count_columns, count_values
from .wide_tables import in_rows

FIT_WORDS = ("", "fit", "calibration", "calibrate", "cal")
CHECK_WORDS = ("check", "validation", "validate", "val", "independent")


class TurnCounts(NamedTuple):
    """The vehicles that were counted turning from each arc `before` into an arc `after`."""

    before: Ints
    after: Ints
    vehicles: Floats

    def matrix(self, routes: Ragged) -> Any:
        """Return how often each route makes each of these turns, as a sparse matrix."""
        steps = routes.steps
        keys = pack_keys(routes.values[steps], routes.values[steps + 1])
        turn = places_in(pack_keys(self.before, self.after), keys)
        cells = routes.owners[steps[turn >= 0]], turn[turn >= 0]
        return cell_matrix(np.ones(len(cells[0])), cells, (len(routes), len(self.before)))


class TrafficCounts(NamedTuple):
    """The arcs of each count, and its vehicles. A count with no direction is of both."""

    arcs: Ragged
    count: Floats  # type: ignore[assignment]
    timed: bool = False  # the table's times show that the counts are of the survey's period
    hours: float = 0.0  # from the survey's first read to its last
    turns: TurnCounts | None = None  # sorted; the approaches that they fill are among the `arcs`

    def of(self, values: Floats) -> Floats:
        """Add up a value of each arc for each count. NaN counts as 0."""
        return sum_by(self.arcs.owners, np.nan_to_num(values)[self.arcs.values], len(self.count))


class CountRows(NamedTuple):
    """The rows of a table of counts, placed on the network. They are not yet cut to a survey.

    In a turning count, each row's place is one of the `movements`, numbered from `first_movement`.
    `approaches` gives the places that add up to all traffic of an arc.
    """

    layout: Layout
    values: Floats  # NaN where a row has no count
    movements: Sequence[Movement] = ()
    first_movement: int = 0
    approaches: Mapping[int, Sequence[int]] = {}
    is_check: Mask | bool = False  # the rows that only test the estimate


def counts_reading(request: Request) -> Reading:
    return replace(request.reading, of_counts=True)


def _placed(table: Table, network: Network, request: Request) -> Layout:
    return read_layout(table, network, request.options, counts_reading(request), counts=True)


def read_counters(study: Study) -> TrafficCounts:
    """Return where the counts are made, for a plan, which has no use for their values."""
    request = study.request
    table = request.tables["counts"]
    table.require_rows()
    if turning := movement_columns(table, request.reading):
        arcs = [[own.before] for own in place_movements(turning, study.network, request)[1]]
    else:
        arcs = _placed(in_rows(table, request.reading), study.network, request).arcs
    places = list(dict.fromkeys(tuple(sorted(own)) for own in arcs if own))
    return TrafficCounts(Ragged.of(places), np.zeros(len(places)))


def _whole_approaches(movements: list[Movement], network: Network) -> dict[int, list[int]]:
    """Return the places of the movements of each approach that has them all. U-turns may lack."""
    of_arc: dict[int, list[int]] = {}
    for at, own in enumerate(movements):
        of_arc.setdefault(own.before, []).append(at)
    before = np.array(list(of_arc), np.int64)
    entry, after = network.allowed_turns(before, np.flatnonzero(network.open))
    before = before[entry]
    counted = {own[:2] for own in movements}
    for arc, onward, kind in zip(
        before.tolist(), after.tolist(), turn_kinds(network, before, after)
    ):
        is_u_turn = kind == "u-turn" or network.head[onward] == network.tail[arc]
        is_counted = (arc, onward) in counted or Movement(arc, NO_EXIT, kind or "") in movements
        if not (is_counted or is_u_turn or network.connector[onward >> 1]):
            of_arc.pop(arc, None)
    return {arc: [network.n_arcs + at for at in own] for arc, own in of_arc.items()}


def read_counts(request: Request, network: Network) -> CountRows:
    """Read and place the rows. This is quick, so a job calls it before it reads the logs."""
    table = without_total_rows(request)
    turning = movement_columns(table, request.reading)
    if not turning:
        return count_rows(table, request, lambda rows: _placed(rows, network, request))
    layout, movements = place_movements(turning, network, request)
    values = count_values(
        layout.table, count_columns(layout.table, request.reading), request.reading
    )
    tell_unplaced(layout, movements, values, network, request)
    rows = _with_values(layout, values, request.reading)
    approaches = _whole_approaches(movements, network)
    return rows._replace(movements=movements, first_movement=network.n_arcs, approaches=approaches)


def without_total_rows(request: Request) -> Table:
    """Return the input `counts` without the rows that add up other rows over time."""
    table = request.tables["counts"]
    table.require_rows()
    if (totals := rows_of_totals(table)).any() and not totals.all():
        rows = some(dict.fromkeys(table.rows[index] for index in np.flatnonzero(totals).tolist()))
        table.understood.note(LEFT_OUT, tr("These rows are totals over time: {}.", rows))
        return table.take(np.flatnonzero(~totals).tolist())
    return table


def count_rows(table: Table, request: Request, place: Callable[[Table], Layout]) -> CountRows:
    """Read the rows, which `place` puts on arcs or, with no network, at sensors."""
    reading = request.reading
    table = in_rows(table, reading)
    try:
        layout = place(table)
    except MissingColumns:
        lacks = [] if reading.candidates(table, "count_field") else ["count_field"]
        raise MissingColumns(table, "count_site_field", *lacks) from None
    return _with_values(
        layout, count_values(table, count_columns(table, reading), reading), reading
    )


def _with_values(layout: Layout, values: Floats, reading: Reading) -> CountRows:
    table = layout.table
    placed = np.array([bool(arcs) for arcs in layout.arcs])
    if not (values[placed] > 0).any():
        raise table.error(None, tr("no link has a count above 0."))
    if empty := dict.fromkeys(
        table.rows[at] for at in np.flatnonzero(np.isnan(values) & placed).tolist()
    ):
        reading.leave_out(table, tr("These rows have no count, and are left out: {}.", some(empty)))
    return CountRows(layout, np.where(placed, values, np.nan), is_check=_are_checks(table, reading))


def _are_checks(table: Table, reading: Reading) -> Mask | bool:
    """Read the column `use`. An empty cell means `fit`."""
    names = reading.candidates(table, "count_use_field")
    if not names:
        return False
    words = list(map(normalise_name, table.texts(reading.use(table, "count_use_field", names[0]))))
    for row in (row for row, word in enumerate(words) if word not in (*FIT_WORDS, *CHECK_WORDS)):
        cause = tr(
            "{} in the column {!r} is not fit, check, calibration or validation.",
            table.quote(words[row]),
            names[0],
        )
        raise table.error(row, cause)
    return np.isin(words, CHECK_WORDS)
