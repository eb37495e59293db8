"""Read the results of one survey from the tables that `estimate` or `match` wrote.

Each table is recognised by its fields, so layers may have any name and come in any order.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.language import tr
from ...geometry.space import Space
from ...network.row_geometry import row_shapes
from ...tables.columns import Reading
from ...tables.ids import id_texts
from ...tables.moments import parse_time
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.understood import FORM

# The fields of each table that is compared, and those of the tables that only look like one.
FIELDS = {
    "od_flows": {"origin", "dest", "estimate", "basis"},
    "link_flows": {"link_id", "direction", "estimate", "basis"},
    "site_matrix": {"from_id", "to_id", "trips", "estimate"},
    "sensor_health": {"sensor_id", "reads", "state"},
}
OF_PARTS = {"path_id", "start", "class"}
Key = tuple[str, str]


class Flows(NamedTuple):
    """The rows of one table: an origin and a destination, or a link and its direction."""

    table: Table
    keys: list[Key]
    flow: Floats  # NaN where a row has none
    variance: Floats  # by the estimate's error, and by chance from one day to the next
    lines: list[list[Floats]]  # the parts of each row's line, if it has one


class Results:
    """The tables of one survey. Their geometry is given in the CRS of `space`."""

    def __init__(self, given: Table, space: Space, reading: Reading) -> None:
        self.tables: dict[str, Table] = {}
        self._space = space
        self._reading = reading
        for table in (given, *given.more):
            kinds = [name for name, fields in FIELDS.items() if fields <= table.columns.keys()]
            if not kinds or OF_PARTS & table.columns.keys():
                cause = tr("it is none of the tables that are compared: {}.", ", ".join(FIELDS))
                raise table.error(None, cause)
            if self.tables.setdefault(kinds[0], table) is not table:
                table.understood.note(FORM, tr("It is not used: another table has its fields."))

    def _numbers(self, table: Table, name: str, meaning: str) -> Floats:
        if name not in table.columns:
            return np.full(len(table), np.nan)
        return numbers(table, table.understood.column(name, meaning), "point", np.nan)

    def _flows(self, table: Table, keys: list[Key], flow: Floats, variance: Floats) -> Flows:
        first: dict[Key, int] = {}
        for index, key in enumerate(keys):
            if first.setdefault(key, index) != index:
                raise table.error(index, tr("row {} has the same ids.", table.rows[first[key]]))
        parts = [shape.parts if shape else [] for shape in row_shapes(table) or [None] * len(table)]
        every = [part for line in parts for part in line]
        xy = self._space.adopt(np.vstack([np.zeros((0, 2)), *every]), table.crs, table.source)
        pieces = iter(np.split(xy, np.cumsum([len(part) for part in every], dtype=int)))
        return Flows(table, keys, flow, variance, [[next(pieces) for _ in line] for line in parts])

    @staticmethod
    def _keys(table: Table, *names: str) -> list[Key]:
        first, second = (id_texts(table, table.understood.column(n, tr("id"))) for n in names)
        return list(zip(first, second))

    def estimated(self, name: str) -> Flows:
        """Return `od_flows` or `link_flows`.

        An estimate's standard error is against the vehicles that drove on that day. Their number
        also varies by chance, with a Poisson variance that equals the flow.
        """
        table = self.tables[name]
        ids = ("origin", "dest") if name == "od_flows" else ("link_id", "direction")
        flow = self._numbers(table, "estimate", tr("flow"))
        error = self._numbers(table, "std_err", tr("standard error"))
        if len(table) and np.isnan(error).all():
            text = tr(
                "{}: its flows have no standard errors, so too many differences may be marked.",
                table.source,
            )
            self._reading.progress.warn(text)
        return self._flows(table, self._keys(table, *ids), flow, np.nan_to_num(error) ** 2 + flow)

    @property
    def is_expanded(self) -> bool:
        return self.tables["site_matrix"].filled("estimate")

    def matched(self, expanded: bool) -> Flows:
        """Return `site_matrix`: its trips as matched or, if `expanded`, its estimates."""
        table = self.tables["site_matrix"]
        flow = trips = self._numbers(table, "trips", tr("trips as matched"))
        variance = trips
        if expanded:  # each matched trip stands for several vehicles
            flow = self._numbers(table, "estimate", tr("flow"))
            variance = np.maximum(flow, trips) ** 2 / np.maximum(np.minimum(flow, trips), 1)
        return self._flows(table, self._keys(table, "from_id", "to_id"), flow, variance)

    def read(self) -> Flows:
        """Return each sensor's reads, from `sensor_health`. Its id stands for a link."""
        table = self.tables["sensor_health"]
        keys = [(name, "") for name in self.sensors()]
        reads = self._numbers(table, "reads", tr("reads"))
        return Flows(table=table, keys=keys, flow=reads, variance=reads, lines=[[] for _ in keys])

    def sensors(self) -> list[str]:
        table = self.tables.get("sensor_health")
        return id_texts(table, table.understood.column("sensor_id", tr("id"))) if table else []

    def streets(self) -> dict[str, str]:
        """Return the street name of each link that has one."""
        table = self.tables.get("link_flows")
        if not table or "name" not in table.columns:
            return {}
        names = table.texts(table.understood.column("name", tr("street name")))
        return {link: name for link, name in zip(id_texts(table, "link_id"), names) if name}

    def faulty(self) -> list[str]:
        table = self.tables.get("sensor_health")
        states = table.texts(table.understood.column("state", tr("state"))) if table else []
        return [name for name, state in zip(self.sensors(), states) if state != "ok"]

    def span(self) -> tuple[float, float] | None:
        """Return the seconds at which the survey began and ended, or None if no table gives them.

        These are the median first and last reads of the busier sensors, since a stray time or a
        quiet road says little.
        """
        table = self.tables.get("sensor_health")
        names = ("first_read", "last_read")
        if not table or not all(name in table.columns for name in names):
            return None
        reads = self._numbers(table, "reads", tr("reads"))
        columns = (table.texts(table.understood.column(n, tr("time of the survey"))) for n in names)
        times = np.array([list(map(_seconds, texts)) for texts in columns])
        known = np.isfinite(times).all(axis=0) & np.isfinite(reads)
        if not known.any():
            return None
        first, last = np.median(times[:, known & (reads >= np.median(reads[known]))], axis=1)
        return float(first), float(last)


def _seconds(text: str) -> float:
    """Read a time as the results write it. Without a date, its hours may exceed 23."""
    try:
        if "T" in text or " " in text:
            return parse_time(text, True).clock
        hours, minutes, seconds = map(float, text.split(":"))
    except ValueError:
        return np.nan
    return 3600 * hours + 60 * minutes + seconds
