"""Read one log or several as numbers, and say what was left out."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from ...common.language import tr
from ...common.limits import require_within
from ...common.progress import Stage, some, stages
from ...study.study import Study
from ...tables.table import Table, as_text
from ..sensors import Sensors
from .cameras import UNKNOWN, Cameras
from .cells import cells_of
from .clock import Clock, Period, Stamps, read_clock, read_period
from .columns import plate_column, time_columns
from .plates import NO_PLATE, Plates
from .stand_ins import everywhere_at_once


class LeftOut(NamedTuple):
    off_layout: int = 0  # reads of unknown cameras, or on links with no sensor
    no_plate: int = 0


class Reads(NamedTuple):
    vehicle: Array
    site: Array
    time: Array
    clock: Clock = Clock()
    period: Period = Period()
    left_out: LeftOut = LeftOut()


def _without_headers(table: Table, study: Study) -> Table:
    """Files that were joined end to end have their headers among the rows."""
    names = [name for name in table.columns if name][-2:]
    suspects = (at for at, cell in enumerate(table.columns[names[-1]]) if cell == names[-1])
    found = {at for at in suspects if as_text(table.columns[names[0]][at]) == names[0]}
    if not found:
        return table
    rows = some(table.rows[at] for at in sorted(found))
    study.request.progress.info(tr("{}: the header is repeated in rows {}", table.source, rows))
    return table.take([at for at in range(len(table)) if at not in found])


def _tables(first: Table, study: Study) -> list[Table]:
    tables = [first, *first.more]
    if not any(map(len, tables)):
        first.require_rows()
    require_within(first.source, "rows", sum(map(len, tables)))
    for table in tables:
        table.private = True
        if not len(table):
            study.request.progress.warn(tr("{}: the file has no reads.", table.source))
    return [own for table in tables if len(table) and len(own := _without_headers(table, study))]


def _at_sensors(source: str, site: Array, rows: Array, study: Study, sensors: Sensors) -> Array:
    progress, unknown = study.request.progress, site == UNKNOWN
    if unknown.any():
        text = tr(
            "{}: {:,} reads name neither a link nor a sensor of the layout, and are left out; the "
            "first is in row {}.",
            source,
            int(unknown.sum()),
            rows[int(unknown.argmax())],
        )
        progress.warn(text)
    bare = ~unknown & (sensors.rate[site] == 0)
    if bare.any():
        places = Counter(site[bare].tolist()).most_common()
        links = some(f"{study.link_id(at)} {study.direction(at)}" for at, _ in places)
        text = tr(
            "{}: {:,} reads are on links with no sensor in the layout, and are left out: {}.",
            source,
            int(bare.sum()),
            links,
        )
        progress.warn(text)
    return ~unknown & ~bare


def read_reads(first: Table, study: Study, sensors: Sensors) -> Reads:
    reading, options = study.request.reading, study.request.options
    progress, tables = Stage(study.request.progress, 0.1, 0.15), list(_tables(first, study))
    cameras, plates, stamps, parts = Cameras(study, sensors), Plates(), [], []
    for table, stage in zip(tables, stages(Stage(progress, 0, 0.6), list(map(len, tables)))):
        time, date = time_columns(table, reading)
        camera, naming = cameras.choose(table, {time, date})
        plate = plate_column(table, camera, {time, date, camera}, reading)
        site = cameras.sites(table, camera, naming)
        stage.reach(0.4)
        vehicle = plates.number(cells_of(table, plate), table.guessed)
        parts.append((vehicle, site, _at_sensors(table.source, site, table.rows, study, sensors)))
        stamps.append(Stamps(cells_of(table, time), cells_of(table, date) if date else None))
        stage.reach(1.0)
    if not parts:
        raise first.error(None, tr("the table is empty: it has no data rows."))
    vehicle, site, known = map(np.concatenate, zip(*parts))
    if (site == UNKNOWN).all():
        raise first.error(
            None,
            tr(
                "no read names a link or a sensor of the layout. Check the column of the cameras "
                "(--read-link-field), and the layout's ids."
            ),
        )
    seconds, clock = read_clock(stamps, options.time_format, progress)
    progress.reach(0.8)
    period = read_period(options.start, options.end, clock, progress)

    kept = known & (vehicle != NO_PLATE)
    if blank := int((known & ~kept).sum()):
        progress.warn(
            tr("{:,} reads have no plate, or a stand-in for one, and are left out.", blank)
        )
    fakes = (
        everywhere_at_once(vehicle[kept], site[kept], seconds[kept], options.trip_gap)
        if kept.any()
        else []
    )
    if len(fakes):
        fake = kept & np.isin(vehicle, fakes)
        text = tr(
            "{:,} reads have one of {:,} plates that are everywhere at once. These are taken for "
            "stand-ins for no plate, and are left out.",
            int(fake.sum()),
            len(fakes),
        )
        progress.warn(text)
        kept &= ~fake
    left_out = LeftOut(int((~known).sum()), int((known & ~kept).sum()))
    return Reads(vehicle[kept], site[kept], seconds[kept], clock, period, left_out)
