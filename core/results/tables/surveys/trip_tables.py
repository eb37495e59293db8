"""The tables of trips as they were matched, which the jobs `match` and `estimate` both write.

`site_matrix` and `trip_chains` are of the whole survey. The tables whose names end in `_detail`
divide them by period and vehicle class. No table mixes totals with their parts, so each adds up.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Callable, NamedTuple

import numpy as np

from ....common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    high_part,
    low_part,
    places_in,
    ratio,
    sum_by,
)
from ....estimation.answers.tallies import (
    TallyCells,
    by_period_and_class,
    matched,
    site_matrix,
    trip_chains,
)
from ....estimation.answers.travel_times import Travel, travel_times
from ....estimation.logs.classes import Classes
from ....estimation.logs.clock import Clock
from ....estimation.periods import Periods
from ....estimation.sensors.places import Places
from ....estimation.trips.model import Trips
from ....geometry.shape import LINE
from ....geometry.wkb import coordinate_bytes, line_wkb
from ...output import Output
from ...pooling import POOLED, pooled

LEAST_ESTIMATE = 0.05  # a cell with no matched trip gets a row from this estimate upwards
Lines = Callable[[Array, Array], Iterable[Any]]  # from sensors to sensors: coordinates, or None


class Observed(NamedTuple):
    """The trips of a survey, whose sites are the numbers of its `places`."""

    places: Places
    trips: Trips
    periods: Periods
    clock: Clock
    classes: Classes
    least: int  # the fewest trips that may be shown with a chain or a time
    pools_cells: bool = False  # the same holds for the cells of a matrix

    def names(self, sensors: Ints) -> list[str]:
        return [self.places.ids[at] for at in sensors.tolist()]

    def straight_lines(self, first: Ints, second: Ints) -> Iterator[Floats | None]:
        for line in self.places.xy[np.column_stack((first, second))]:
            yield line if np.isfinite(line).all() and (line[0] != line[1]).any() else None


def time_texts(times: Floats, clock: Clock) -> list[str]:
    texts = {time: clock.show(time) for time in np.unique(times).tolist()}
    return [texts[time] for time in times.tolist()]


def _drawn(output: Output, places: Places, lines: Callable[[], Iterable[Any]]) -> Output:
    def geometries() -> Iterator[bytes | None]:
        return (None if line is None else line_wkb(coordinate_bytes(line)) for line in lines())

    if places.drawn:
        output.kind = LINE
        output.geometries = geometries
        output.crs = places.space.crs
    return output


def matrix_table(observed: Observed, estimate: TallyCells | None) -> Output:
    """Return `site_matrix`, with a straight line from each first sensor to each last one."""
    cells, median = site_matrix(observed.trips, observed.least)
    keys = cells.keys
    if estimate:
        keys = np.union1d(keys, estimate.keys[estimate.flow >= LEAST_ESTIMATE])
    at = places_in(cells.keys, keys)
    first = high_part(keys)
    last = low_part(keys)
    flow = estimate and np.append(estimate.flow, 0)[places_in(estimate.keys, keys)].round(3)
    output = (
        Output("site_matrix")
        .add("from_id", observed.names(first))
        .add("to_id", observed.names(last))
        .add("trips", np.append(cells.flow, 0)[at])
        .add("estimate", flow)
        .add("median_s", np.append(median, np.nan)[at].round(1))
    )
    output = _drawn(output, observed.places, lambda: observed.straight_lines(first, last))
    return pooled(output, observed.least if observed.pools_cells else 0)


def chains_table(observed: Observed) -> Output:
    """Return `trip_chains`. Its last row pools the rare chains, so that the trips add up."""
    chains, trips, median = trip_chains(observed.trips, observed.least)
    between = " > " if any(len(name.split()) > 1 for name in observed.places.ids) else " "
    texts = (between.join(observed.names(chain)) for chain in chains)
    rows: list[Any] = list(zip(texts, trips.tolist(), median.round(1).tolist()))
    if rare := len(observed.trips.sites) - int(trips.sum()):
        rows.append((POOLED, rare, None))
    return Output.of("trip_chains", ("sensors", "trips", "median_s"), rows)


def _travel_columns(observed: Observed, travel: Travel) -> Output:
    return (
        Output("travel_times")
        .add("from_id", observed.names(travel.first))
        .add("to_id", observed.names(travel.second))
        .add("start", time_texts(travel.start, observed.clock))
        .add("trips", travel.trips)
        .add("median_s", travel.median.round(1))
        .add("p85_s", travel.slow.round(1))
        .add("delay_s", travel.delay.round(1))
        .add("end", time_texts(_ends(observed, travel.start), observed.clock))
    )


def _ends(observed: Observed, starts: Floats) -> Floats:
    """Return when some periods end. With no interval, that is just after the last read."""
    if observed.periods.length or not len(starts):
        return starts + (observed.periods.length or 0)
    return np.full(len(starts), observed.trips.time.max() + 1)


def travel_table(observed: Observed, lines: Lines | None = None) -> Output:
    """Return `travel_times`, with a line for each pair of sensors and period."""
    travel = travel_times(observed.trips, observed.periods, observed.least)
    draw = lines or observed.straight_lines
    output = _travel_columns(observed, travel)
    return _drawn(output, observed.places, lambda: draw(travel.first, travel.second))


def match_rates(trips: Trips, sensors: int) -> Floats:
    """Return the share of each sensor's reads whose trip has another read; NaN with no read."""
    reads, found = (sum_by(trips.sites.values, w, sensors) for w in (None, matched(trips)))
    return np.where(reads > 0, ratio(found, reads).round(3), np.nan)


def _stacked(name: str, empty: Output, parts: Iterable[tuple[dict[str, Any], Output]]) -> Output:
    """Join some tables. Each comes with the period and the class that all its rows get."""
    fields = {"start": str, "end": str, "class": str, **empty.fields}
    fields.pop("estimate", None)
    columns: dict[str, list[Any]] = {field: [] for field in fields}
    for group, part in parts:
        for field, cells in columns.items():
            cells += part.columns[field] if field in part.columns else [group[field]] * len(part)
    return Output(name, fields, columns)


def _sensor_rows(observed: Observed, reads: Ints, found: Mask) -> Output:
    """Return the reads and the match rate of the sensors that have some of these reads."""
    sensors, which, count = np.unique(
        observed.trips.sites.values[reads], return_inverse=True, return_counts=True
    )
    rate = sum_by(which, found[reads], len(count)) / count
    output = Output("sensor_detail").add("sensor_id", observed.names(sensors)).add("reads", count)
    return output.add("match_rate", rate.round(3))


def detail_tables(observed: Observed) -> list[Output]:
    """Return the tables by period and class, or none if the survey has neither.

    A trip belongs to the period of its first read.
    """
    trips = observed.trips
    names = observed.classes.names
    clock = observed.clock
    if not (observed.periods.length or names):
        return []

    def groups(time: Floats, classes: Ints, periods: Periods) -> list[tuple[dict[str, Any], Ints]]:
        return [
            (
                {
                    "start": clock.show(start),
                    "end": clock.show(_ends(observed, np.array([start]))[0]),
                    "class": names[at] if names else None,
                },
                members,
            )
            for start, at, members in by_period_and_class(time, classes, periods)
        ]

    def of_trips(name: str, table: Callable[[Observed], Output], periods: Periods) -> Output:
        parts = (
            (group, table(observed._replace(trips=trips.take(members))))
            for group, members in groups(trips.begins, trips.vehicle_class, periods)
        )
        return _stacked(name, table(observed._replace(trips=trips.take(no_rows))), parts)

    no_rows = np.zeros(0, np.int64)
    found = matched(trips)
    by_sensor = (
        (group, _sensor_rows(observed, members, found))
        for group, members in groups(trips.time, trips.read_class, observed.periods)
    )
    outputs = [
        of_trips("site_detail", lambda part: matrix_table(part, None), observed.periods),
        of_trips("chain_detail", chains_table, observed.periods),
        _stacked("sensor_detail", _sensor_rows(observed, no_rows, found), by_sensor),
    ]
    if names:  # `travel_times` has periods of its own
        outputs.append(
            of_trips("travel_detail", travel_table, observed.periods._replace(length=None))
        )
    return outputs
