"""Read all logs of a survey as one set of `Reads`.

Each file may have its own columns and its own form of time. Rows with no sensor, no valid time or
no plate are counted, named in a warning, and left out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask
from ...common.language import tr
from ...common.plate_guard import PlateGuard
from ...common.progress import Progress, Stage, some, stages
from ...study.request import Request
from ...study.study import Study
from ...tables.ids import normalise_id
from ...tables.moments import HOUR
from ...tables.table import Table
from ...tables.understood import FORM, LEFT_OUT, TIMES, ColumnChoice
from ..days.named_periods import Wanted, on_chosen_days
from ..sensors.layout import Sensors
from ..settings import SurveySettings
from .cameras import UNKNOWN, Cameras
from .cells import Cells, cells_of, sample_of
from .classes import number_classes, with_rare_pooled
from .clock import Clock, read_period
from .copies import tell_copies
from .forms.several_reads import LATER, SENSOR, TRIP
from .id_kinds import OTHER_IDS, id_kind
from .link_cameras import LinkCameras
from .log_tables import LogTable, log_tables
from .plates import NO_PLATE, Plates
from .reads import LeftOut, Reads
from .stamps import Stamps, read_clock
from .stray_plates import StrayPlates
from .trip_numbers import NO_TRIP, TripNumbers, filled_down, is_in_blocks
from .unknown_directions import settled_sites


class _Log(NamedTuple):
    """One file. Its arrays have an entry for each row."""

    table: Table
    site: Ints
    camera: Ints  # a place in `Cameras.seen`
    at_sensor: Mask
    stamps: Stamps
    plates: Cells | None
    trips: Cells | None
    classes: Cells | None
    names: LogTable


def _read_log(log: LogTable, plates: Cells | None, cameras: Cameras, guard: PlateGuard) -> _Log:
    table = log.table
    strays = StrayPlates(plates, guard, cameras.reading.progress)
    names = cells_of(table, log.camera)
    directions, dates, trips, classes = (
        cells_of(table, name) if name else None
        for name in (cameras.direction_column(table), log.date, log.trip, log.vehicle_class)
    )
    if cameras.shows_any_id:
        names = strays.removed(names, tr("camera"))
        directions = directions and strays.removed(directions, tr("direction"))
    classes = classes and strays.removed(classes, tr("vehicle class"))
    site, camera = cameras.sites(table, names, directions, log.naming)
    at_sensor = cameras.at_sensors(table, site)
    stamps = Stamps(
        times=cells_of(table, log.time),
        dates=dates,
        needed=at_sensor,
        rows=table.rows,
        later=np.array(table.columns[LATER]) if LATER in table.columns else 0.0,
        name=log.time,
        day=log.day,
    )
    return _Log(table, site, camera, at_sensor, stamps, plates, trips, classes, log)


def _read_all(first: Table, request: Request, cameras: Cameras, progress: Progress) -> list[_Log]:
    tables = log_tables(first, cameras, request.settings(SurveySettings).time_format)
    plates = [cells_of(log.table, log.plate) if log.plate else None for log in tables]
    for own in filter(None, plates):
        request.guard.add_plates(own.texts)
    logs = []
    for log, cells, stage in zip(tables, plates, stages(progress, [len(t.table) for t in tables])):
        logs.append(_read_log(log, cells, cameras, request.guard))
        stage.reach(1.0)
    return logs


def _id_kind(logs: list[_Log]) -> str:
    """Return the kind of the vehicle ids, if all logs have the same."""
    kinds = {
        id_kind(log.names.plate, sample_of(log.plates.table, ""))
        for log in logs
        if log.plates and log.names.plate
    }
    return kinds.pop() if len(kinds) == 1 else OTHER_IDS


def _with_directions(reads: Reads, camera: Ints, cameras: Cameras) -> Reads:
    """Settle the sites of the reads that have no direction, where their camera has several."""
    choices = {at: seen.choices for at, seen in enumerate(cameras.seen) if seen.choices}
    count = int(np.isin(camera, list(choices)).sum()) if choices else 0
    if not count:
        return reads
    place_of = np.unique([normalise_id(seen.name) for seen in cameras.seen], return_inverse=True)[1]
    site, unsettled = settled_sites(
        reads.site, reads.vehicle, reads.time, camera, place_of, choices
    )
    text = tr(
        "{:,} [read has|reads have] no direction, at cameras that have several. The other reads of "
        "their trips settle {:,} of them. The rest are shared among the directions in proportion.",
        count,
        count - unsettled,
    )
    cameras.reading.progress.warn(text)
    return reads._replace(site=site)


def _blocks_filled(log: _Log, time: Floats, progress: Progress) -> _Log:
    """Where a file has a block of rows for each vehicle, give each row what its block says."""
    plates = log.plates
    if not plates or not is_in_blocks(plates, time, log.at_sensor):
        return log
    text = tr(
        "a vehicle's id stands only on the first row of its block, so it is taken for the rows "
        "below it too."
    )
    progress.note(f"{log.table.source}: {text}")
    log.table.understood.note(FORM, text[0].upper() + text[1:])
    return log._replace(
        plates=filled_down(plates),
        trips=log.trips and filled_down(log.trips, plates),
        classes=log.classes and filled_down(log.classes, plates),
    )


def _vehicles(logs: list[_Log], progress: Progress) -> tuple[Ints, list[str], int]:
    """Return each row's vehicle, each vehicle's plate, and how many stand for a numbered trip."""
    plates = Plates()
    numbers = TripNumbers()
    vehicles = []
    trips = []
    for at, log in enumerate(logs):
        plate_cells = log.plates
        trip_cells = log.trips
        rows = len(log.site)
        encoding_guessed = log.table.encoding_guessed
        vehicles.append(
            plates.number(plate_cells, encoding_guessed, progress)
            if plate_cells
            else np.full(rows, NO_PLATE)
        )
        series = at if log.names.trip == TRIP else None
        trips.append(numbers.number(trip_cells, series) if trip_cells else np.full(rows, NO_TRIP))
        if trip_cells and (blank := (trips[-1] == NO_TRIP) & log.at_sensor).any():
            text = tr(
                "{}: {:,} [read has|reads have] no trip number, so trips are built from the "
                "times; the first is in row {}.",
                log.table.source,
                int(blank.sum()),
                log.table.rows[int(blank.argmax())],
            )
            progress.note(text)
    vehicle, numbered = numbers.as_vehicles(np.concatenate(vehicles), np.concatenate(trips))
    return vehicle, [""] * numbered + plates.texts, numbered


def _record(log: _Log, time: Floats, no_plate: Mask, clock: Clock, least: int) -> None:
    """Record for the report how a log's times were read, and the rows that are no usable reads."""
    table = log.table
    timed = log.at_sensor & ~np.isnan(time)
    if log.names.date and clock.dated:
        table.understood.column(log.names.date, tr("date of a read"))
        reason = tr("It holds dates, and the times have none.")
        table.understood.choices[log.names.date] = ColumnChoice("read_date_field", reason)
    if timed.sum() >= least:  # Fewer reads would show when single vehicles passed.
        ends = (clock.show(at + clock.ahead(at)) for at in (time[timed].min(), time[timed].max()))
        text = tr("The reads run from {} to {}.", *(end.replace("T", " ") for end in ends))
        table.understood.note(TIMES, text)
    if not clock.dated:
        table.understood.note(TIMES, tr("The times have no date."))
    elif clock.offset or clock.changes:
        table.understood.note(TIMES, tr("The local clock is UTC{:+g}.", clock.offset / HOUR))
    else:
        text = tr("Times are shown as they are written, and seconds since 1970 as UTC.")
        table.understood.note(TIMES, text)
    for rows, text in (
        (log.at_sensor & ~timed, tr("Rows with no valid time: {:,}, first in row {}.")),
        (no_plate, tr("Rows with no plate, or a word such as NOREAD: {:,}, first in row {}.")),
    ):
        if rows.any():
            first = table.rows[int(rows.argmax())]
            table.understood.note(LEFT_OUT, text.format(int(rows.sum()), first))


def _tell_not_working(logs: list[_Log], marks: list[Mask], cameras: Cameras) -> None:
    """Warn of the marked rows of each log, which lie outside their sensors' working periods."""
    for log, outside in zip(logs, marks):
        if outside.any():
            names = (cameras.seen[at].name for at in np.unique(log.camera[outside]).tolist())
            text = tr(
                "{:,} [read is|reads are] outside the working periods of [its sensor|their "
                "sensors], and [is|are] left out; the first is in row {}. The sensors are: {}.",
                int(outside.sum()),
                log.table.rows[int(outside.argmax())],
                some(dict.fromkeys(names)),
            )
            cameras.reading.leave_out(log.table, text)
    if cameras.timetable and all((own >= log.at_sensor).all() for log, own in zip(logs, marks)):
        cause = tr("no read of the log lies within the sensors' working periods.")
        raise cameras.timetable.table.error(None, cause)


def read_logs(first: Table, request: Request, cameras: Cameras) -> Reads:
    """Read the log `first`, and the further ones that it holds as its `more`."""
    options = request.settings(SurveySettings)
    progress = Stage(request.progress, 0.1, 0.15)
    logs = _read_all(first, request, cameras, Stage(progress, 0, 0.5))
    site = np.concatenate([log.site for log in logs])
    if (site == UNKNOWN).all():
        raise first.error(
            None,
            tr(
                "no read names a link or a sensor of the layout. Check the column of the cameras "
                "(--read-link-field), and the layout's ids."
            ),
        )
    times, clock = read_clock([log.stamps for log in logs], options.time_format, progress)
    progress.reach(0.7)
    period = read_period(options.start, options.end, clock, progress)
    logs = [_blocks_filled(log, time, progress) for log, time in zip(logs, times)]
    vehicle, plates, numbered = _vehicles(logs, progress)

    seconds = np.concatenate(times)
    known = np.concatenate([log.at_sensor for log in logs])
    timed = known & ~np.isnan(seconds)
    if options.days:
        period = on_chosen_days(period, Wanted.of(options), clock, seconds[timed])
    camera = np.concatenate([log.camera for log in logs])
    ends = np.cumsum([len(log.site) for log in logs])[:-1]
    working = []
    if cameras.timetable and timed.any():
        working = cameras.timetable.periods(clock, seconds[timed])
        site[timed] = cameras.at_work(camera[timed], site[timed], seconds[timed], working)
        _tell_not_working(logs, np.split(timed & (site == UNKNOWN), ends), cameras)
    in_use = timed & (site != UNKNOWN)
    kept = in_use & (vehicle != NO_PLATE)
    left_out = LeftOut(
        off_layout=int((~known).sum()),
        no_plate=int((in_use & ~kept).sum()),
        no_time=int((known & ~timed).sum()),
        not_working=int((timed & ~in_use).sum()),
    )
    if left_out.no_plate:
        text = tr(
            "{:,} [read has|reads have] no plate, or a stand-in for one, and [is|are] left out.",
            left_out.no_plate,
        )
        progress.warn(text)
    for log, time, no_plate in zip(logs, times, np.split(in_use & ~kept, ends)):
        _record(log, time, no_plate, clock, options.least_trips)
    vehicle_class, classes = number_classes(
        [log.classes for log in logs], np.split(kept, ends), options.classes
    )
    vehicle_class, classes = with_rare_pooled(
        vehicle_class, vehicle[kept], classes, options.least_trips, progress
    )
    sources = [log.table.source for log in logs]
    files: dict[int, str] = {}
    for source, sites in zip(sources[::-1], np.split(site, ends)[::-1]):
        files |= dict.fromkeys(np.unique(sites).tolist(), source)
    names, name_of = np.unique([seen.name for seen in cameras.seen], return_inverse=True)
    posts = {(seen.name, at) for seen in cameras.seen for _, at in seen.posts or [(0, seen.site)]}
    shared = len({at for _, at in posts}) < len(posts)
    reads = Reads(
        vehicle=vehicle[kept],
        site=site[kept],
        time=seconds[kept],
        clock=clock,
        period=period,
        left_out=left_out,
        plates=plates,
        numbered_trips=numbered,
        files=files,
        vehicle_class=vehicle_class,
        classes=classes,
        camera=name_of.astype(np.int32)[camera[kept]] if shared else None,
        cameras=names.tolist(),
        working=working,
        id_kind=_id_kind(logs),
    )
    if all(log.names.camera != SENSOR for log in logs):  # Successive pairs share a read.
        tell_copies(reads, sources, [int(own.sum()) for own in np.split(kept, ends)], progress)
    if len(reads.time) >= options.least_trips:
        bounds = (clock.show(at + clock.ahead(at)) for at in (reads.time.min(), reads.time.max()))
        progress.info(tr("The reads run from {} to {}", *bounds))
    return _with_directions(reads, camera[kept], cameras)


def forget_cells(first: Table) -> None:
    """Free the cells of the logs, which take most of the memory. The report needs their names."""
    for table in (first, *first.more):
        table.columns = {name: [] for name in table.columns}


def read_reads(first: Table, study: Study, sensors: Sensors) -> tuple[Reads, list[list[int]]]:
    """Read the logs of a layout on a network.

    Also return the groups of sites that the logs do not tell apart. Their reads are at the first
    site of the group.
    """
    cameras = LinkCameras(study, sensors)
    return read_logs(first, study.request, cameras), cameras.groups()
