"""Turn the rows of a table of counts into the vehicles at each place during one survey.

The rows of one counter are added: its classes, lanes and times. Counters at different points of one
link see the same vehicles, so their mean is taken.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from ...common.arrays import Floats, Mask, Ragged
from ...common.language import tr
from ...common.progress import some
from ...study.request import Request
from ...tables.columns import Reading, normalise_name
from ...tables.moments import DAY, HOUR
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.times import AmbiguousDates
from ...tables.understood import LEFT_OUT, TIMES, Understood
from ..days.named_periods import read_periods
from ..logs.clock import Clock
from ..logs.reads import Reads
from ..settings import SurveySettings
from .count_table import CountRows, TrafficCounts, TurnCounts
from .intervals import Intervals, read_intervals
from .survey_time import LEAST_OF_SURVEY, SurveyTime
from .turn_places import NO_EXIT
from .volumes import are_rates, part_columns, parts_to_add

ORDERS = ("day-first", "month-first")
NEARLY_ALL = 0.95  # a count that covers less of the survey gets a warning when it is expanded
Place = tuple[int, ...]  # the arcs of a count
Counter = tuple[Place, bytes]  # a place, and the bytes of the counter's coordinates


def _intervals(
    table: Table, request: Request, clock: Clock, survey: SurveyTime
) -> Intervals | None:
    """Read the rows' times. A date such as 03/04/2026 is read so that it meets the survey."""
    options = request.settings(SurveySettings)
    read = partial(
        read_intervals,
        table,
        clock=clock,
        reading=request.reading,
        periods=read_periods(options.periods),
    )
    try:
        return read(options.time_format if options.time_format in ORDERS else "auto")
    except AmbiguousDates:
        meeting = [
            one
            for one in map(read, ORDERS)
            if one and np.isin(one.start // DAY * DAY, survey.days).any()
        ]
        if len(meeting) != 1:
            raise
        return meeting[0]


def _factors(
    intervals: Intervals | None, survey: SurveyTime, rows: int, dated: bool
) -> tuple[Floats, Floats | None]:
    """Return each row's factor, and its share of the survey's reads if its interval is known."""
    if intervals is None:
        return np.ones(rows), None
    if np.isfinite(intervals.end).all():
        return survey.shares(intervals)
    on_its_days = np.isin(intervals.start // DAY * DAY, survey.days)
    return on_its_days.astype(float) if intervals.dated and dated else np.ones(rows), None


def _of_kept_classes(table: Table, classes: str | None, reading: Reading) -> Mask:
    """Mark the rows of the classes that the estimate keeps. Warn if no row is of those alone."""
    wanted = {normalise_name(name) for name in (classes or "").split(",")} - {""}
    if not wanted or "count_field" in reading.named:
        return np.ones(len(table), bool)
    for name in reading.candidates(table, "count_class_field"):
        labels = list(map(normalise_name, table.texts(name)))
        if wanted <= set(labels):
            return np.isin(labels, list(wanted))
    text = tr(
        "No count is used, because only some vehicle classes are kept. Name the column of these "
        "classes with the option 'Counted vehicles' (--count-field)."
    )
    reading.leave_out(table, text)
    return np.zeros(len(table), bool)


class SurveyCounts:
    """The rows of a table of counts, with their times on the clock of a survey.

    A place is some arcs or, in a run with no network, some sensors. `name_of` gives their ids.
    """

    def __init__(
        self, rows: CountRows, request: Request, name_of: Callable[[int], str], reads: Reads
    ) -> None:
        self.rows = rows
        self.table, arcs, points = rows.layout
        self.survey = SurveyTime(reads)
        self._reading = reading = request.reading
        self._clock = reads.clock
        self.name_of = name_of
        options = request.settings(SurveySettings)
        table = self.table
        self._has_periods = bool(options.periods)
        self.intervals = _intervals(table, request, reads.clock, self.survey)
        self.counters = [(tuple(sorted(own)), point.tobytes()) for own, point in zip(arcs, points)]
        self._times: list[Hashable] = [None] * len(table)
        hours = None
        if intervals := self.intervals:
            self._times = list(zip(intervals.start.tolist(), np.nan_to_num(intervals.end).tolist()))
            hours = (intervals.end - intervals.start) / HOUR
        self.hours = hours if hours is not None and np.isfinite(hours).all() else None
        self.are_rates = are_rates(table, rows.values, self.hours, options.count_unit, reading)
        of_classes = _of_kept_classes(table, options.classes, reading)
        # The rows of other classes are kept apart, so that their total replaces no row that is
        # wanted.
        self.is_check = np.zeros(len(table), bool) | rows.is_check
        self._groups: list[Hashable] = list(
            zip(self.counters, self._times, of_classes.tolist(), self.is_check.tolist())
        )
        self._parts = part_columns(table, reading)
        self.usable = np.isfinite(rows.values) & of_classes
        self.usable &= parts_to_add(table, self._parts, self._groups)

    @property
    def vehicles(self) -> Floats:
        """The vehicles of each row. A rate with no interval holds for the whole survey."""
        if not self.are_rates:
            return self.rows.values
        hours = float(np.ptp(self.survey.bounds)) / HOUR if self.hours is None else self.hours
        return self.rows.values * hours

    def during_survey(self, checks: bool = False) -> TrafficCounts | None:
        """Return the vehicles at each place during the survey. With none, warn and return None.

        They are of the rows that are fitted, or else of those that are `checks`.
        """
        rows = self.usable & (self.is_check == checks)
        # Check counts are tested period by period, so they need not cover the whole survey.
        reading = None if checks and self._has_periods else self._reading
        return self._of_survey(self.intervals, rows, self.vehicles, reading)

    def misread(self, seconds: float = 0.0, as_rates: bool = False) -> TrafficCounts | None:
        """Return the counts if their times were later by some seconds, or if they were rates."""
        intervals = self.intervals
        if intervals:
            intervals = intervals._replace(
                start=intervals.start + seconds, end=intervals.end + seconds
            )
        vehicles = (
            self.rows.values * self.hours if as_rates and self.hours is not None else self.vehicles
        )
        return self._of_survey(intervals, self.usable, vehicles, None)

    def class_names(self) -> set[str]:
        """Return the classes that the rows are of. Totals are no class."""
        columns = self._reading.candidates(self.table, "count_class_field")[:1]
        return {name for own in columns for name in np.array(self.table.texts(own))[self.usable]}

    def of_class(self, name: str) -> tuple[Mask, Floats] | None:
        """Return the rows and the vehicles of one class, if it has rows or a column."""
        table = self.table
        key = normalise_name(name)
        for column in self._reading.candidates(table, "count_class_field")[:1]:
            rows = np.array([normalise_name(own) == key for own in table.texts(column)])
            lanes = [own for own in self._parts if own != column]
            groups = list(zip(self._groups, rows.tolist()))
            rows &= np.isfinite(self.rows.values) & parts_to_add(self._unrecorded, lanes, groups)
            return (rows, self.vehicles) if rows.any() else None
        for column in table.columns:
            if normalise_name(column) in (key, f"{key}s") and not key.isdigit():
                values = numbers(
                    table,
                    table.understood.column(column, tr("counted vehicles")),
                    self._reading.decimal,
                    np.nan,
                )
                per_value = self.hours if self.are_rates and self.hours is not None else 1.0
                return self.usable & np.isfinite(values), values * per_value
        return None

    @property
    def _unrecorded(self) -> Table:
        return replace(self.table, understood=Understood())

    def _of_survey(
        self, intervals: Intervals | None, rows: Mask, values: Floats, reading: Reading | None
    ) -> TrafficCounts | None:
        if not (rows.any() and len(self.survey)):
            return None
        factors, shares = _factors(intervals, self.survey, len(self.table), self._clock.dated)
        counts = self.added(rows, values, factors, shares, reading)
        # A time of day with no date is enough only if the survey lasted one day.
        seconds = float(np.ptp(self.survey.bounds))
        timed = bool(intervals and shares is not None and (intervals.dated or seconds <= DAY))
        return counts and counts._replace(timed=timed, hours=seconds / HOUR)

    def added(
        self,
        rows: Mask,
        values: Floats,
        factors: Floats,
        shares: Floats | None,
        reading: Reading | None = None,
        least: float = LEAST_OF_SURVEY,
    ) -> TrafficCounts | None:
        """Add up some rows, each with its factor. Without a `reading`, nothing is said or recorded.

        A counter is expanded if its rows' `shares` of the traffic add up to less than 1, but
        to the `least` that is asked.
        """
        table = self.table if reading else self._unrecorded
        reading = reading or Reading()
        used = np.flatnonzero(rows & (factors > 0)).tolist()
        used = _without_repeats(
            table, used, self._groups, self._parts, self.intervals is not None, reading
        )
        vehicles, coverage = _of_counters(
            used, self.counters, self._times, values * factors, shares
        )
        at_place: dict[Place, list[float]] = {}
        for counter, total in vehicles.items():
            if coverage[counter] >= least:
                at_place.setdefault(counter[0], []).append(total / coverage[counter])
        all_places = {self.counters[index][0] for index in np.flatnonzero(rows)}
        unused = [self._name(place[0]) for place in sorted(all_places - set(at_place))]
        period = tr(
            "The survey ran from {} to {}.", *map(self._clock.show, self.survey.bounds.tolist())
        )
        _tell_times(table, int((rows & (factors == 0)).sum()), coverage, unused, period, reading)

        totals = {
            place: round(float(np.mean(own)), 6)
            for place, own in at_place.items()
            if not _is_sum_of_others(place, at_place)
        }
        if not any(totals.values()):
            return None
        turns = None
        if self.rows.movements:
            totals, turns = _approaches_and_turns(totals, self.rows)
        return TrafficCounts(
            Ragged.of(list(totals)), np.array(list(totals.values()), float), turns=turns
        )

    def _name(self, place: int) -> str:
        rows = self.rows
        return self.name_of(
            rows.movements[place - rows.first_movement].before if rows.movements else place
        )


def _approaches_and_turns(
    totals: dict[Place, float], rows: CountRows
) -> tuple[dict[Place, float], TurnCounts | None]:
    """Return the totals of whole approaches, and of the turns that have an exit."""
    approaches: dict[Place, float] = {
        (arc,): sum(totals[(place,)] for place in places)
        for arc, places in rows.approaches.items()
        if all((place,) in totals for place in places)
    }
    counted = (
        (rows.movements[place - rows.first_movement], own) for (place,), own in totals.items()
    )
    turns = sorted((*movement[:2], own) for movement, own in counted if movement.after != NO_EXIT)
    return approaches, TurnCounts(*map(np.array, zip(*turns))) if turns else None


def _of_counters(
    used: list[int],
    counters: list[Counter],
    times: list[Hashable],
    values: Floats,
    read_shares: Floats | None,
) -> tuple[dict[Counter, float], dict[Counter, float]]:
    """Return each counter's vehicles, and the share of the survey's reads made while it ran.

    The share is above 1 if its rows overlap, so dividing by it also undoes that double counting.
    """
    vehicles: dict[Counter, float] = {}
    shares: dict[Counter, dict[Hashable, float]] = {}
    for index in used:
        counter = counters[index]
        vehicles[counter] = vehicles.get(counter, 0.0) + values[index]
        if read_shares is not None:
            shares.setdefault(counter, {})[times[index]] = read_shares[index]
    return vehicles, {one: sum(shares[one].values()) if shares else 1.0 for one in vehicles}


def _is_sum_of_others(place: Place, places: dict[Place, list[float]]) -> bool:
    """Tell whether a count of both directions only repeats the counts of each."""
    return len(place) > 1 and all((arc,) in places for arc in place)


def _without_repeats(
    table: Table,
    used: list[int],
    groups: list[Hashable],
    parts: list[str],
    timed: bool,
    reading: Reading,
) -> list[int]:
    """Drop the timed rows that repeat another in every cell. Warn if other rows share a group."""
    if timed:
        cells = list(zip(*map(table.texts, table.columns)))
        first_row = {(groups[index], cells[index]): index for index in reversed(used)}
        if repeated := sorted(set(used) - set(first_row.values())):
            rows = some(dict.fromkeys(table.rows[index] for index in repeated))
            reading.leave_out(table, tr("These rows repeat others, and are left out: {}.", rows))
        used = sorted(first_row.values())
    labels = list(zip(groups, *map(table.texts, parts)))
    if len({labels[index] for index in used}) < len(used):
        text = tr("Rows of one link and direction are added up, as lanes would be.")
        table.understood.note(TIMES, text)
        reading.progress.note(f"{table.source}: {text}")
    return used


def _tell_times(
    table: Table,
    outside: int,
    coverage: dict[Counter, float],
    unused: list[str],
    period: str,
    reading: Reading,
) -> None:
    """Say which rows were not of the survey's period, and which counts were expanded to it."""
    if outside:
        table.understood.note(LEFT_OUT, tr("Rows outside the survey's period: {:,}.", outside))
        text = tr("{}: rows outside the survey's period are left out: {:,}", table.source, outside)
        reading.progress.info(text)
    if unused:
        text = tr(
            "The counts on these links correct no flow, because they cover too little of the "
            "survey, or much more: {}. {} To use counts of another day, remove their dates.",
            some(dict.fromkeys(unused)),
            period,
        )
        reading.leave_out(table, text)
    if partial := [share for share in coverage.values() if LEAST_OF_SURVEY <= share < NEARLY_ALL]:
        text = tr(
            "Some counts cover only part of the survey, and were expanded in proportion to the "
            "reads, by a factor of up to {:.2f}.",
            1 / min(partial),
        )
        table.understood.note(TIMES, text)
        reading.progress.warn(f"{table.source}: {text}")
