"""Read the results of one survey from the tables that `estimate` or `match` wrote.

Each table is recognised by its fields, so layers may have any name and come in any order.
"""

from __future__ import annotations

from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask
from ...common.language import tr
from ...geometry.space import Space
from ...network.row_geometry import row_shapes
from ...tables.columns import Reading
from ...tables.ids import id_texts
from ...tables.moments import parse_time
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.understood import FORM
from ..days.named_periods import ALL

# The fields of each table that is compared, and those of the tables that only look like one.
OF_SURVEY = {
    "od_flows": {"origin", "dest", "estimate", "basis"},
    "link_flows": {"link_id", "direction", "estimate", "basis"},
    "site_matrix": {"from_id", "to_id", "trips", "estimate"},
    "sensor_health": {"sensor_id", "reads", "state"},
}
OF_PARTS = {"path_id", "start", "class"}
OF_PERIODS = {
    "sector_matrices": {"period", "class", "origin", "dest", "estimate", "level"},
    "matrices": {"period", "class", "origin", "dest", "estimate", "days"},
    "period_links": {"period", "class", "link_id", "direction", "estimate", "std_err"},
    "corridor_times": {"corridor", "period", "mean_s", "std_err", "days"},
    "survey_times": {"period", "start", "end", "trips", "scale_err"},
}
Key = tuple[str, str]
Line = list[Floats]  # its parts


class Flows(NamedTuple):
    """The rows of one table: an origin and a destination, or a link and its direction."""

    keys: list[Key]
    flow: Floats  # NaN where a row has none
    error: Floats  # its standard error, or 0
    day_sd: Floats  # NaN where it is not known
    lines: list[Line]

    def places(self) -> set[str]:
        return {name for key in self.keys for name in key}


class SurveySpans(NamedTuple):
    """The times at which a survey ran, or the days of a named period, with the trips of each."""

    start: Floats
    end: Floats
    trips: Floats


def _kind_of(table: Table) -> str | None:
    fields = table.columns.keys()
    kinds = OF_PERIODS if OF_PARTS & fields or "period" in fields else OF_SURVEY
    return next((name for name, own in kinds.items() if own <= fields), None)


class Results:
    """The tables of one survey. Their geometry is given in the CRS of `space`."""

    def __init__(self, given: Table, space: Space, reading: Reading) -> None:
        self.tables: dict[str, Table] = {}
        self._space = space
        self._reading = reading
        for table in (given, *given.more):
            kind = _kind_of(table)
            if kind is None:
                cause = tr(
                    "it is none of the tables that are compared: {}.",
                    ", ".join([*OF_SURVEY, *OF_PERIODS]),
                )
                raise table.error(None, cause)
            if self.tables.setdefault(kind, table) is not table:
                table.understood.note(FORM, tr("It is not used: another table has its fields."))

    def _numbers(self, table: Table, name: str, meaning: str) -> Floats:
        if name not in table.columns:
            return np.full(len(table), np.nan)
        return numbers(table, table.understood.column(name, meaning), "point", np.nan)

    def _lines(self, table: Table) -> list[Line]:
        parts = [shape.parts if shape else [] for shape in row_shapes(table) or [None] * len(table)]
        every = [part for line in parts for part in line]
        xy = self._space.adopt(np.vstack([np.zeros((0, 2)), *every]), table.crs, table.source)
        pieces = iter(np.split(xy, np.cumsum([len(part) for part in every], dtype=int)))
        return [[next(pieces) for _ in line] for line in parts]

    def _flows(
        self, table: Table, ids: tuple[str, str], value: str, rows: Mask | None = None
    ) -> Flows:
        """Return some rows of a table, with the column `value` as their flow."""
        first, second = (id_texts(table, table.understood.column(n, tr("id"))) for n in ids)
        chosen = np.arange(len(table)) if rows is None else np.flatnonzero(rows)
        row_of: dict[Key, int] = {}
        for row in chosen.tolist():
            if (other := row_of.setdefault((first[row], second[row]), row)) != row:
                raise table.error(row, tr("row {} has the same ids.", table.rows[other]))
        return Flows(
            keys=list(row_of),
            flow=self._numbers(table, value, tr("flow"))[chosen],
            error=np.nan_to_num(self._numbers(table, "std_err", tr("standard error"))[chosen]),
            day_sd=self._numbers(table, "day_sd", tr("spread between days"))[chosen],
            lines=self._lines(table) if rows is None else [[] for _ in chosen],
        )

    def estimated(self, name: str) -> Flows:
        """Return `od_flows` or `link_flows`."""
        table = self.tables[name]
        if len(table) and not ("std_err" in table.columns and table.filled("std_err")):
            text = tr(
                "{}: its flows have no standard errors, so too many differences may be marked.",
                table.source,
            )
            self._reading.progress.warn(text)
        ids = ("origin", "dest") if name == "od_flows" else ("link_id", "direction")
        return self._flows(table, ids, "estimate")

    def prior(self) -> dict[Key, float]:
        """Return each OD pair's share of the prior."""
        if "od_flows" not in self.tables:
            return {}
        prior = self._flows(
            self.tables["od_flows"],
            ("origin", "dest"),
            "prior",
            np.ones(len(self.tables["od_flows"]), bool),
        )
        flow = np.nan_to_num(prior.flow)
        return dict(zip(prior.keys, (flow / (flow.sum() or 1)).tolist()))

    def of_period(self, name: str, period: str, vehicle_class: str = ALL) -> Flows:
        """Return one period and class of `matrices`, `sector_matrices` or `period_links`."""
        table = self.tables[name]
        rows = (np.array(table.texts("period")) == period) & (
            np.array(table.texts("class")) == vehicle_class
        )
        ids = ("link_id", "direction") if name == "period_links" else ("origin", "dest")
        return self._flows(table, ids, "estimate", rows)

    def names(self, name: str, field: str) -> list[str]:
        """Return the different values in a column of a table, in their order."""
        return list(dict.fromkeys(self.tables[name].texts(field))) if name in self.tables else []

    def journey_times(self) -> tuple[Flows, Floats, dict[Key, str]]:
        """Return the mean times by corridor and period, with their days and their sensors."""
        table = self.tables["corridor_times"]
        rows = np.array([own == ALL for own in table.texts("class")], bool)
        times = self._flows(table, ("corridor", "period"), "mean_s", rows)
        sensors = compress(table.texts("sensors"), rows)
        return times, self._numbers(table, "days", tr("days"))[rows], dict(zip(times.keys, sensors))

    @property
    def is_expanded(self) -> bool:
        return self.tables["site_matrix"].filled("estimate")

    def matched(self, expanded: bool) -> Flows:
        """Return `site_matrix`: its trips as matched or, if `expanded`, its estimates."""
        table = self.tables["site_matrix"]
        flows = self._flows(table, ("from_id", "to_id"), "estimate" if expanded else "trips")
        trips = self._numbers(table, "trips", tr("trips as matched"))
        # Each matched trip stands for several vehicles, or most were found to be of other cells.
        return flows._replace(
            error=np.fmax(flows.flow, trips) / np.sqrt(np.maximum(np.fmin(flows.flow, trips), 1))
        )

    def read(self) -> tuple[Flows, Floats]:
        """Return each sensor's reads, with its id in place of a link's, and its detection rate."""
        table = self.tables["sensor_health"]
        reads = self._numbers(table, "reads", tr("reads"))
        flows = Flows(
            [(name, "") for name in self.sensors()],
            reads,
            0 * reads,
            reads * np.nan,
            [[] for _ in reads],
        )
        return flows, self._numbers(table, "rate", tr("detection rate"))

    def sensors(self) -> list[str]:
        table = self.tables.get("sensor_health")
        return id_texts(table, table.understood.column("sensor_id", tr("id"))) if table else []

    def watched(self) -> set[tuple[str, ...]]:
        """Return the link and the direction of each sensor that was not silent."""
        table = self.tables.get("sensor_health")
        if not table or not {"link_id", "direction"} <= table.columns.keys():
            return set()
        rows = zip(*map(table.texts, ("link_id", "direction", "state")))
        return {row[:2] for row in rows if row[2] != "silent"}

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

    @cached_property
    def scale_error(self) -> float:
        table = self.tables.get("survey_times")
        return (
            float(
                np.nan_to_num(self._numbers(table, "scale_err", tr("error of the expansion"))).max()
            )
            if table
            else 0.0
        )

    def spans(self, period: str = "") -> SurveySpans | None:
        """Return when the survey ran, or the days of a named period. None if no table says so."""
        table = self.tables.get("survey_times")
        if not table:
            return None if period else self._span_of_reads()
        rows = np.array(table.texts("period")) == period
        start, end = (
            np.array(
                list(
                    map(_seconds, table.texts(table.understood.column(n, tr("time of the survey"))))
                )
            )
            for n in ("start", "end")
        )
        trips = self._numbers(table, "trips", tr("trips as matched"))
        return SurveySpans(start[rows], end[rows], trips[rows]) if rows.any() else None

    def _span_of_reads(self) -> SurveySpans | None:
        """Return the median first and last reads of the busier sensors.

        The results of release 1.3 show no more. A stray time or a quiet road says little.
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
        return SurveySpans(np.array([first]), np.array([last]), np.full(1, np.nan))


def _seconds(text: str) -> float:
    """Read a time as the results write it. Without a date, its hours may exceed 23."""
    try:
        if "T" in text or " " in text:
            return parse_time(text, True).clock
        hours, minutes, seconds = map(float, text.split(":"))
    except ValueError:
        return np.nan
    return 3600 * hours + 60 * minutes + seconds
