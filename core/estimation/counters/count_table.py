"""Read the input `counts` as the vehicles at each place during the survey.

The rows of one counter are added: its classes, lanes and times. Counters at different points of one
link see the same vehicles, so their mean is taken.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Array, Ragged
from ...common.language import tr
from ...common.progress import some
from ...network.sites.sensor_tables import Layout, read_layout
from ...study.request import Request
from ...study.study import Study
from ...tables.columns import COLUMNS, MissingColumns, Reading, matching, normalise_name
from ...tables.moments import DAY
from ...tables.table import Table
from ...tables.times import AmbiguousDates
from ...tables.understood import LEFT_OUT, TIMES
from ..logs.clock import Clock
from ..logs.reads import Reads
from ..settings import SurveySettings
from .intervals import HOUR, Intervals, read_intervals, rows_of_totals
from .survey_time import LEAST_OF_SURVEY, SurveyTime
from .volumes import count_columns, count_values, in_rows, part_columns, parts_to_add

NEARLY_ALL = 0.95  # a count that covers less of the survey gets a warning when it is expanded


class TrafficCounts(NamedTuple):
    """The arcs of each count, and its vehicles. A count with no direction is of both."""

    arcs: Ragged
    count: Array
    timed: bool = False  # the table's times show that the counts are of the survey's period
    hours: float = 0.0  # from the survey's first read to its last

    def of(self, values: Array) -> Array:
        """Add up a value of each arc for each count. NaN counts as 0."""
        return np.bincount(
            self.arcs.owners, np.nan_to_num(values)[self.arcs.values], len(self.count)
        )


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
    values: Array  # NaN where a row has no count


def read_counts(study: Study) -> CountRows:
    """Read and place the rows. This is quick, so a job calls it before it reads the logs."""
    return count_rows(study.request, lambda table: _placed(table, study))


def count_rows(request: Request, place: Callable[[Table], Layout]) -> CountRows:
    """Read the rows, which `place` puts on arcs or, with no network, at sensors."""
    table, reading = request.tables["counts"], request.reading
    table.require_rows()
    table = in_rows(table, reading)
    if (totals := rows_of_totals(table)).any() and not totals.all():
        rows = some(dict.fromkeys(table.rows[index] for index in np.flatnonzero(totals)))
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
    if empty := dict.fromkeys(table.rows[index] for index in np.flatnonzero(np.isnan(values))):
        reading.leave_out(table, tr("These rows have no count, and are left out: {}.", some(empty)))
    return CountRows(layout, np.where(placed, values, np.nan))


def _intervals(table: Table, form: str, clock: Clock, survey: SurveyTime) -> Intervals | None:
    """Read the rows' times. A date such as 03/04/2026 is read so that it meets the survey."""
    form = form if form in ("day-first", "month-first") else "auto"
    try:
        return read_intervals(table, form, clock)
    except AmbiguousDates:
        both = (read_intervals(table, order, clock) for order in ("day-first", "month-first"))
        meeting = [
            one for one in both if one and np.isin(one.start // DAY * DAY, survey.days).any()
        ]
        if len(meeting) != 1:
            raise
        return meeting[0]


def _factors(
    intervals: Intervals | None, survey: SurveyTime, rows: int, dated: bool
) -> tuple[Array, Array | None]:
    """Return each row's factor, and its share of the survey's reads if its interval is known."""
    if intervals is None:
        return np.ones(rows), None
    if np.isfinite(intervals.end).all():
        return survey.shares(intervals)
    on_its_days = np.isin(intervals.start // DAY * DAY, survey.days)
    return on_its_days * 1.0 if intervals.dated and dated else np.ones(rows), None


def _of_kept_classes(table: Table, classes: str | None, reading: Reading) -> Array | None:
    """Mark the rows of the classes that the estimate keeps, or return None if all are mixed."""
    wanted = {normalise_name(name) for name in (classes or "").split(",")} - {""}
    if not wanted or "count_field" in reading.named:
        return np.ones(len(table), bool)
    for name in matching(table.columns, COLUMNS["class_field"].usual):
        labels = list(map(normalise_name, table.texts(name)))
        if wanted <= set(labels):
            return np.isin(labels, list(wanted))
    return None


def counts_in_survey(rows: CountRows, study: Study, reads: Reads) -> TrafficCounts | None:
    """Return the vehicles at each place during the survey. With none, warn and return None."""
    return survey_counts(rows, study.request, study.link_id, reads)


def survey_counts(
    rows: CountRows, request: Request, name_of: Callable[[int], str], reads: Reads
) -> TrafficCounts | None:
    """The same for any places. `name_of` gives the id of an arc or a sensor for messages."""
    (table, arcs, points), reading = rows.layout, request.reading
    options, survey = request.settings(SurveySettings), SurveyTime(reads)
    of_classes = _of_kept_classes(table, options.classes, reading)
    if of_classes is None:
        text = tr(
            "No count is used, because only some vehicle classes are kept. Name the column of "
            "these classes with the option 'Counted vehicles' (--count-field)."
        )
        reading.leave_out(table, text)
    if of_classes is None or not len(survey):
        return None
    intervals = _intervals(table, options.time_format, reads.clock, survey)
    factors, read_shares = _factors(intervals, survey, len(table), reads.clock.dated)
    counters = [(tuple(sorted(its_arcs)), point.tobytes()) for its_arcs, point in zip(arcs, points)]
    starts = [0.0] * len(table) if intervals is None else intervals.start.tolist()
    # A row that is not of the kept classes is a group of its own, so that it replaces no other.
    groups = list(zip(counters, starts, (factors > 0).tolist(), of_classes.tolist()))
    parts = part_columns(table)
    usable = np.isfinite(rows.values) & of_classes & parts_to_add(table, parts, groups)
    used = np.flatnonzero(usable & (factors > 0)).tolist()
    used = _without_repeats(table, used, groups, parts, intervals is not None, reading)

    totals: dict[tuple[tuple[int, ...], bytes], float] = {}
    covered: dict[Hashable, dict[float, float]] = {}
    for index in used:
        counter = counters[index]
        totals[counter] = totals.get(counter, 0.0) + rows.values[index] * factors[index]
        covered.setdefault(counter, {})[starts[index] if read_shares is not None else 0] = (
            1.0 if read_shares is None else read_shares[index]
        )
    coverage = {counter: sum(shares.values()) for counter, shares in covered.items()}
    at_place: dict[tuple[int, ...], list[float]] = {}
    for counter, total in totals.items():
        if coverage[counter] >= LEAST_OF_SURVEY:
            at_place.setdefault(counter[0], []).append(total / min(coverage[counter], 1))
    all_places = {counters[index][0] for index in np.flatnonzero(usable)}
    unused = [name_of(place[0]) for place in sorted(all_places - set(at_place))]
    period = tr("The survey ran from {} to {}.", *map(reads.clock.show, survey.bounds.tolist()))
    _tell_times(table, int((usable & (factors == 0)).sum()), coverage, unused, period, reading)
    places = [place for place in at_place if not _is_sum_of_others(place, at_place)]
    counts = np.array([np.mean(at_place[place]) for place in places]).round(6)
    if not counts.any():
        return None
    # A time of day with no date is enough only if the survey lasted one day.
    timed = bool(
        intervals and read_shares is not None and (intervals.dated or np.ptp(survey.bounds) <= DAY)
    )
    return TrafficCounts(Ragged.of(places), counts, timed, float(np.ptp(survey.bounds)) / HOUR)


def _is_sum_of_others(place: tuple[int, ...], places: dict[tuple[int, ...], list[float]]) -> bool:
    """Tell whether a count of both directions only repeats the counts of each."""
    return len(place) > 1 and all((arc,) in places for arc in place)


def _without_repeats(
    table: Table,
    used: list[int],
    groups: list[tuple[Hashable, ...]],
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
        reading.progress.warn(f"{table.source}: {text}")
    return used


def _tell_times(
    table: Table,
    outside: int,
    coverage: dict[Hashable, float],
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
            "The counts on these links are not used, because they cover too little of the survey, "
            "or much more: {}. {} To use counts of another day, remove their dates.",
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
