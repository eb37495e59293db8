"""Read an OD table, long or as a matrix."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..tables.columns import TOTALS, Reading, missing, squash
from ..tables.ids import Ids, id_texts, require_distinct
from ..tables.numbers import numbers
from ..tables.table import Table

MARGINS = (*TOTALS, "all")  # the last is what pandas calls them


class Demand(NamedTuple):
    """The OD pairs with trips, each once; `rows` holds the first table row of each."""

    table: Table
    pairs: list[tuple[str, str]]
    trips: Array
    rows: list[int]


def read_demand(table: Table, reading: Reading) -> Demand:
    table.require_rows()
    ends = ("od_origin_field", "od_dest_field")
    if all(reading.candidates(table, option) for option in ends) and not _square(table):
        origins, dests = (id_texts(table, reading.require(table, o), tr("zone id")) for o in ends)
        trips = numbers(table, reading.require(table, "demand_field"), reading.decimal)
        rows = list(range(len(table)))
    else:
        table, origins, dests, trips, rows = _matrix(table, reading)
    total: dict[tuple[str, str], float] = {}
    first: dict[tuple[str, str], int] = {}
    used = np.flatnonzero(trips).tolist()
    for at, amount in zip(used, trips[used].tolist()):
        pair = origins[at], dests[at]
        total[pair] = total.get(pair, 0.0) + amount
        first.setdefault(pair, rows[at])
    if not total:
        raise table.error(None, tr("no OD pair has any demand."))
    if len(total) < len(used):
        reading.progress.info(tr("{}: rows of the same OD pair are added up", table.source))
    return Demand(table, list(total), np.array(list(total.values())), list(first.values()))


def _square(table: Table) -> bool:
    """Tell whether half the column names after the first are ids in the first column."""
    corner, *names = table.columns
    names = [name for name in names if squash(name) not in MARGINS]
    zones = Ids(list(dict.fromkeys(table.texts(corner))))
    return 2 * sum(zones.find(name) is not None for name in names) >= max(len(names), 1)


def _matrix(table: Table, reading: Reading) -> tuple[Table, list[str], list[str], Array, list[int]]:
    corner, *names = table.columns
    numbered = bool(names) and all(squash(name).isdigit() for name in names)
    if not (_square(table) or numbered):
        lacking = (
            "od_dest_field" if reading.candidates(table, "od_origin_field") else "od_origin_field"
        )
        raise table.error(None, missing(table, lacking))
    reading.progress.info(tr("{}: a matrix, with an origin in each row", table.source))
    kept = [at for at, text in enumerate(table.texts(corner)) if squash(text) not in MARGINS]
    names = [name for name in names if squash(name) not in MARGINS]
    if len(kept) < len(table) or len(names) < len(table.columns) - 1:
        reading.progress.info(tr("{}: its totals are not read as a zone", table.source))
    if any(not name or re.search(r" #\d+$", name) for name in names):
        raise table.error(None, tr("a zone id in the header is empty or stands twice."))
    table = table.take(kept)
    origins = id_texts(table, corner, tr("zone id"))
    require_distinct(table, origins, tr("zone id"))
    dests = id_texts(Table(table.source, {"zone": list(names)}), "zone")
    # All cells as one column, so that they share one decimal mark.
    cells = [cell if cell != "-" else "" for name in names for cell in table.columns[name]]
    stacked = Table(
        table.source, {"demand": cells}, list(table.rows) * len(names), separator=table.separator
    )
    trips = numbers(stacked, "demand", reading.decimal, 0.0).reshape(len(names), -1).T.ravel()
    rows = np.repeat(np.arange(len(table)), len(names)).tolist()
    return table, [origins[row] for row in rows], dests * len(table), trips, rows
