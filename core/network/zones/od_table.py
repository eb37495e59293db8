"""Read an origin-destination (OD) table: the trips of each OD pair.

The table is either a list with columns for origin, destination and trips, or a matrix, which
`od_matrix.py` reads. Zones are still ids here. `zone_nodes.py` attaches them to the network.
"""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask, pack_keys, sum_by
from ...common.language import amount, tr
from ...tables.coded import CodedColumn, coded
from ...tables.columns import Reading
from ...tables.ids import Ids, id_texts
from ...tables.modes import vehicle_rows
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.totals import without_totals
from ...tables.understood import FORM
from .od_matrix import is_square, read_square
from .od_parts import rows_to_add

MOST_MARKS_PER_CELL = 16  # bytes of memory that the quick test for repeated pairs may use


class Demand(NamedTuple):
    """The OD pairs that are to get paths, each once; `rows` holds the first table row of each.

    If the pairs are a sample, `all_zones` has every zone of the whole table, with its first row.
    """

    table: Table
    pairs: list[tuple[str, str]]
    trips: Floats
    rows: list[int]
    all_zones: dict[str, int] | None = None

    def zone_rows(self) -> dict[str, int]:
        """Return the first row of each zone."""
        backwards = zip(self.pairs[::-1], self.rows[::-1])
        return self.all_zones or {zone: row for pair, row in backwards for zone in pair}

    def among(self, zones: Container[str]) -> Mask:
        """Mark the pairs that start and end in some zones."""
        return np.array([origin in zones and dest in zones for origin, dest in self.pairs])


class OdCells(NamedTuple):
    """The OD pairs with trips, each once, as arrays. This form suits millions of pairs."""

    table: Table
    zones: list[str]
    origin: Ints  # per pair: an index into `zones`
    dest: Ints
    trips: Floats
    rows: Ints  # per pair: its first row of the table

    def pairs(self, cells: Ints | slice) -> list[tuple[str, str]]:
        zones = np.array(self.zones, object)
        return list(zip(zones[self.origin[cells]].tolist(), zones[self.dest[cells]].tolist()))

    def demand(self) -> Demand:
        """Return the demand of all pairs."""
        return Demand(
            table=self.table,
            pairs=self.pairs(slice(None)),
            trips=self.trips,
            rows=self.rows.tolist(),
        )

    def zone_rows(self) -> dict[str, int]:
        """Return the first row of each zone that has trips."""
        first = np.full((2, len(self.zones)), len(self.table))
        for side, zone in zip(first, (self.origin, self.dest)):
            side[zone[::-1]] = self.rows[::-1]  # the last assignment to a place stays
        rows = first.min(axis=0).tolist()
        return {zone: row for zone, row in zip(self.zones, rows) if row < len(self.table)}

    def among(self, zones: Container[str]) -> Mask:
        """Mark the pairs that start and end in some zones."""
        marked = np.array([zone in zones for zone in self.zones])
        return marked[self.origin] & marked[self.dest]


def _zone_column(table: Table, name: str) -> CodedColumn:
    """Return a column of zone ids. Each distinct cell is read only once."""
    column = coded(table.columns[name])
    ids = id_texts(Table(table.source, {name: column.values}), name)
    if "" in ids:
        id_texts(table, name, tr("zone id"))  # this names the row with the empty id
    return CodedColumn(ids, column.codes)


def _cells_with_trips(table: Table, reading: Reading) -> OdCells:
    """Return the table's cells that have trips. A pair may still occur more than once."""
    ends = ("od_origin_field", "od_dest_field")
    if all(reading.candidates(table, option) for option in ends) and not is_square(table):
        table = vehicle_rows(without_totals(table, reading.progress), reading.progress)
        origins, dests = (_zone_column(table, name) for name in reading.require_all(table, *ends))
        trips = numbers(table, _demand_column(table, reading), reading.decimal)
        rows: Ints = np.flatnonzero(trips).astype(np.int32)
        used = slice(None) if len(rows) == len(trips) else rows
        origins, dests, trips = origins[used], dests[used], trips[used]
    else:
        table, origin_ids, dest_ids, matrix = read_square(table, reading)
        rows, columns = np.nonzero(matrix)
        origins, dests = CodedColumn(origin_ids, rows), CodedColumn(dest_ids, columns)
        trips = matrix[rows, columns]
    zones = Ids(list(dict.fromkeys(origins.values + dests.values)))
    code_type = np.min_scalar_type(-len(zones))  # the narrowest signed integer that holds them
    origin, dest = (
        np.array([zones.exact[zone] for zone in side.values], code_type)[side.codes]
        for side in (origins, dests)
    )
    return OdCells(table, zones.texts, origin, dest, trips, rows)


def _added_up(cells: OdCells) -> OdCells:
    """Join the cells of the same pair. The pairs keep the order of their first cells."""
    size = len(cells.zones)
    count = len(cells.trips)
    if size**2 <= MOST_MARKS_PER_CELL * count:  # in a dense table, this test is far quicker
        marks = np.zeros((size, size), bool)
        marks[cells.origin, cells.dest] = True
        if np.count_nonzero(marks) == count:
            return cells
    keys = pack_keys(cells.origin, cells.dest)
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    trips = sum_by(pair, cells.trips)[first.argsort()]
    first = np.sort(first)
    return cells._replace(
        origin=cells.origin[first], dest=cells.dest[first], trips=trips, rows=cells.rows[first]
    )


def read_cells(table: Table, reading: Reading) -> OdCells:
    """Return the OD pairs that have trips. Rows of the same pair are added up."""
    table.require_rows()
    listed = _cells_with_trips(table, reading)
    table.zone_ids = listed.zones
    table.has_zone_order |= is_square(table)
    if not len(listed.trips):
        raise table.error(None, tr("no OD pair has any demand."))
    cells = _added_up(listed)
    if len(cells.trips) < len(listed.trips) and not is_square(table):
        pair = np.unique(pack_keys(listed.origin, listed.dest), return_inverse=True)[1]
        kept = rows_to_add(listed.table, listed.rows, pair, listed.trips, reading)
        listed = listed._replace(
            origin=listed.origin[kept],
            dest=listed.dest[kept],
            trips=listed.trips[kept],
            rows=listed.rows[kept],
        )
        cells = cells if kept.all() else _added_up(listed)
    if len(cells.trips) < len(listed.trips):
        table.understood.note(FORM, tr("Rows of the same OD pair are added up."))
        reading.progress.info(tr("{}: rows of the same OD pair are added up", table.source))
    text = tr("OD pairs with trips: {:,}. Trips: {}.", len(cells.trips), amount(cells.trips.sum()))
    table.understood.note(FORM, text)
    return cells


def _demand_column(table: Table, reading: Reading) -> str:
    """Return the column of trips. If only one column is not a zone, its name does not matter."""
    ends = [reading.candidates(table, option)[0] for option in ("od_origin_field", "od_dest_field")]
    others = [name for name in table.columns if name not in (*ends, "fid") and table.filled(name)]
    if len(others) == 1 and not reading.candidates(table, "demand_field"):
        return reading.use(table, "demand_field", others[0])
    return reading.require(table, "demand_field")
