"""Turn the files of a survey into tables with a row for each read, and choose their columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...common.errors import InputError
from ...common.language import tr
from ...common.limits import require_within
from ...common.plate_guard import could_be_id
from ...common.progress import Progress, some
from ...tables.columns import MissingColumns
from ...tables.moments import parse_time
from ...tables.table import Table
from . import candidates
from .cameras import CAMERA_COLUMN, OPTION, Cameras, Naming
from .cells import sample_of, spaced_rows
from .classes import class_column
from .columns import ColumnChooser
from .forms import file_names
from .forms.chains import chains
from .forms.headers import exports_in, restore_first_row
from .forms.packed_trips import packed_trips
from .forms.pairs import matched_pairs, times_by_camera
from .forms.several_reads import SENSOR, TIME, TRIP, SeveralReads


class LogTable(NamedTuple):
    """One log, and the names of its columns. `naming` says how to read the cameras."""

    table: Table
    naming: Naming
    time: str
    camera: str
    plate: str | None
    trip: str | None
    date: str | None
    vehicle_class: str | None
    day: int | None = None  # the days after the first, if only the file's name gives them


def _with_reads(first: Table, progress: Progress) -> list[Table]:
    """Return the tables that have rows, each under its own header."""
    given = [first, *first.more]
    require_within(first.source, "rows", sum(map(len, given)))
    found = []
    for table in given:
        table.private = True
        restore_first_row(table, progress)
        parts = exports_in(table, progress) if len(table) else []
        first.more += [part for part in parts if part.understood is not table.understood]
        found += parts
    if not found:
        raise first.error(None, tr("the table is empty: it has no data rows."))
    for table in given:
        if not len(table):
            progress.warn(tr("{}: the file has no reads.", table.source))
    return found


def _several_reads(table: Table, cameras: Cameras, form: str) -> SeveralReads | None:
    """Return the reads of a table whose rows each hold several, or None for another table."""
    reading = cameras.reading
    found = packed_trips(table, cameras) or chains(table, reading)
    found = found or matched_pairs(table, form, reading)
    if (
        found
        or cameras.candidates(spaced_rows([table]), set())
        or "read_time_field" in reading.named
    ):
        return found
    return times_by_camera(table)


def _of_several(reads: SeveralReads, cameras: Cameras) -> LogTable:
    reading = cameras.reading
    table = reads.table()
    others = spaced_rows([table])
    others.columns = {n: c for n, c in others.columns.items() if n in reads.source.columns}
    plates = reading.candidates(table, "vehicle_field") if "vehicle_field" in reading.named else []
    plates = plates or candidates.named_ids(others)
    plates = plates or [
        name for name in candidates.id_like_columns(others) if not candidates.kind_of(others, name)
    ]
    plate = reading.use(table, "vehicle_field", plates[0]) if plates else None
    is_date_named = "read_date_field" in reading.named
    dates = reading.candidates(table, "read_date_field") if is_date_named else []
    return LogTable(
        table=table,
        naming=cameras.naming(spaced_rows([table]), SENSOR),
        time=TIME,
        camera=SENSOR,
        plate=plate,
        trip=TRIP if reads.are_trips or not plate else None,
        date=next(iter(dates or candidates.date_candidates(others)), None),
        vehicle_class=class_column(table, {plate}, reading),
    )


def _names_as_cameras(tables: Sequence[Table], cameras: Cameras) -> dict[int, str]:
    """Return, by the `id` of each table, the camera that its name would give."""
    ways = file_names.camera_names(tables)
    best = max(ways, key=cameras.known_share, default=[])
    return dict(zip(map(id, tables), best)) if best and cameras.known_share(best) else {}


def _of_single_reads(
    tables: Sequence[Table], cameras: Cameras, form: str, names: dict[int, str]
) -> list[LogTable]:
    """Choose the columns of some logs that have the same ones. `names` are cameras by file."""
    reading = cameras.reading
    trip = next(iter({reading.find(table, "trip_field") for table in tables}))
    if names and OPTION not in reading.named:
        file_names.add_cameras(tables, [names[id(table)] for table in tables])
    chooser = ColumnChooser(tables, cameras, form, trip)
    plate, camera, time = chosen = chooser.choose()
    naming = cameras.naming(chooser.sample, camera)
    date = chooser.date_column(chosen)
    found = []
    for table in tables:
        if camera != CAMERA_COLUMN:
            table.columns.pop(CAMERA_COLUMN, None)
        vehicle_class = class_column(table, {*chosen, date, trip}, reading)
        found.append(LogTable(table, naming, time, camera, plate, trip, date, vehicle_class))
    _tell_unused_direction(found[0], chooser.sample, cameras)
    return found


def _tell_unused_direction(log: LogTable, sample: Table, cameras: Cameras) -> None:
    """Warn of columns that look like directions, if no other column gives them."""
    if cameras.reading.candidates(log.table, "read_direction_field"):
        return
    names = [name for name in candidates.direction_like_columns(sample) if name not in log[2:]]
    if names:
        text = tr(
            "{}: these columns look like directions, but are not used: {}. If a camera reads both "
            "directions, set the option 'Direction of a read' (--read-direction-field).",
            log.table.source,
            some(names),
        )
        cameras.reading.progress.note(text)


def _has_dates(log: LogTable) -> bool:
    if log.date or candidates.kind_of(log.table, log.time) != "time":
        return True
    try:
        return parse_time(next(filter(None, sample_of(log.table, log.time))), True).dated
    except ValueError:
        return True


def _dated_by_names(logs: list[LogTable]) -> list[LogTable]:
    """Take the dates from the names of the files, if the rows have only times of day."""
    tables = [log.table for log in logs]
    if len(logs) < 2 or any(map(_has_dates, logs)):
        return logs
    if file_names.add_dates(tables):
        return [log._replace(date=file_names.DATE_COLUMN) for log in logs]
    days = file_names.days_in_names(tables)
    return [log._replace(day=day) for log, day in zip(logs, days)] if days else logs


def _has_long_ids(log: LogTable) -> bool:
    return not log.plate or any(map(could_be_id, sample_of(log.table, log.plate)))


def _leave_out_sheet(table: Table, cameras: Cameras) -> None:
    text = tr("This sheet has {:,} [row|rows], but no reads, and is left out.", len(table))
    table.understood.meanings.clear()
    cameras.reading.leave_out(table, text)


def log_tables(first: Table, cameras: Cameras, form: str) -> list[LogTable]:
    """Return the log `first` and those in its `more`. `form` is the option 'Time format'."""
    tables = _with_reads(first, cameras.reading.progress)
    alike: dict[tuple[object, ...], list[Table]] = {}
    for table in tables:
        alike.setdefault((table.is_one_of_sheets, *table.columns), []).append(table)
    timed = [t for group in alike.values() if candidates.time_candidates(group[0]) for t in group]
    names = _names_as_cameras(timed, cameras)
    found: dict[int, LogTable] = {}
    errors: list[tuple[Table, InputError]] = []
    for group in alike.values():
        try:
            if reads := _several_reads(group[0], cameras, form):
                others = (_several_reads(table, cameras, form) for table in group[1:])
                logs = [
                    _of_several(own, cameras)
                    if own
                    else _of_single_reads([table], cameras, form, {})[0]
                    for table, own in zip(group, (reads, *others))
                ]
            else:
                logs = _of_single_reads(
                    group, cameras, form, names if id(group[0]) in names else {}
                )
            found.update(zip(map(id, group), logs))
        except MissingColumns as error:
            if not group[0].is_one_of_sheets:
                raise
            errors += [(table, error) for table in group]
    if not found:
        raise errors[0][1]
    # A sheet of counts has a place, a time and a number too, but that number is no id.
    has_long_ids = any(map(_has_long_ids, found.values()))
    logs = []
    for table in tables:
        log = found.get(id(table))
        if log is None or (table.is_one_of_sheets and has_long_ids and not _has_long_ids(log)):
            _leave_out_sheet(table, cameras)
        else:
            logs.append(log)
    return _dated_by_names(logs)
