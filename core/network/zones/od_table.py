"""Read an origin-destination (OD) table as a `Demand`: the trips of each OD pair.

The table is either a list with columns for origin, destination and trips, or a matrix, which
`od_matrix.py` reads. Zones are still ids here. `zone_nodes.py` attaches them to the network.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from ...common.language import tr
from ...tables.columns import Reading
from ...tables.ids import id_texts
from ...tables.modes import vehicle_rows
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.totals import without_totals
from ...tables.understood import FORM
from .od_matrix import is_square, read_square


class Demand(NamedTuple):
    """The OD pairs with trips, each once; `rows` holds the first table row of each."""

    table: Table
    pairs: list[tuple[str, str]]
    trips: Array
    rows: list[int]


def read_demand(table: Table, reading: Reading) -> Demand:
    """Return the OD pairs that have trips. Rows of the same pair are added up."""
    table.require_rows()
    ends = ("od_origin_field", "od_dest_field")
    if all(reading.candidates(table, option) for option in ends) and not is_square(table):
        table = vehicle_rows(without_totals(table, reading.progress), reading.progress)
        origins, dests = (
            id_texts(table, name, tr("zone id")) for name in reading.require_all(table, *ends)
        )
        trips = numbers(table, _demand_column(table, reading), reading.decimal)
        rows = list(range(len(table)))
    else:
        table, origins, dests, trips, rows = read_square(table, reading)
    total: dict[tuple[str, str], float] = {}
    first_row: dict[tuple[str, str], int] = {}
    used = np.flatnonzero(trips).tolist()
    for entry, amount in zip(used, trips[used].tolist()):
        pair = origins[entry], dests[entry]
        total[pair] = total.get(pair, 0.0) + amount
        first_row.setdefault(pair, rows[entry])
    if not total:
        raise table.error(None, tr("no OD pair has any demand."))
    if len(total) < len(used):
        table.understood.note(FORM, tr("Rows of the same OD pair are added up."))
        reading.progress.info(tr("{}: rows of the same OD pair are added up", table.source))
    text = tr("OD pairs with trips: {:,}. Trips: {:,.10g}.", len(total), sum(total.values()))
    table.understood.note(FORM, text)
    return Demand(table, list(total), np.array(list(total.values())), list(first_row.values()))


def _demand_column(table: Table, reading: Reading) -> str:
    """Return the column of trips. If only one column is not a zone, its name does not matter."""
    ends = [reading.candidates(table, option)[0] for option in ("od_origin_field", "od_dest_field")]
    others = [name for name in table.columns if name not in (*ends, "fid") and table.filled(name)]
    if len(others) == 1 and not reading.candidates(table, "demand_field"):
        return reading.use(table, "demand_field", others[0])
    return reading.require(table, "demand_field")
