"""Match a log with no network: read it, build its trips, and judge its sensors."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError, present
from ..common.language import tr
from ..common.progress import Stage
from ..geometry.lines import heading
from ..network.sites.compass import compass_vector
from ..study.request import Request
from ..tables.ids import distinct_ids
from .answers.expansion import expanded
from .answers.tallies import TallyCells
from .counts.causes import likely_cause
from .counts.read_shares import counts_at, rates_from, read_shares
from .logs.log_files import forget_cells, read_logs
from .logs.named_cameras import Camera, ListedCameras, LoggedCameras
from .logs.reads import Reads
from .moves.chance import Discs
from .sensors.constants import WEAKER
from .sensors.health import SensorHealth, judge_times
from .sensors.layout import row_rates
from .sensors.messages import tell_long_runners, tell_matched_sensors, tell_outages
from .sensors.places import Places
from .sensors.working_periods import of_sensors
from .settings import SurveySettings
from .table_sizes import tell_size
from .trips.build import Changes, TripBuilder
from .trips.messages import tell_changes
from .trips.model import Trips


class LogSurvey(NamedTuple):
    """The trips of a log, whose sites are the numbers of its `places`."""

    places: Places
    reads: Reads
    trips: Trips
    changes: Changes
    health: SensorHealth  # its rates are NaN unless counts or the user give them
    estimate: TallyCells | None  # the site-to-site matrix of all vehicles, if rates are known
    tagged_share: float


def read_without_network(request: Request) -> tuple[Reads, list[Camera], Places]:
    """Read the logs, and number their sensors in the order of their ids."""
    listed = request.tables.get("sensors")
    finder = LoggedCameras(request) if listed is None else ListedCameras(request, listed)
    reads = read_logs(request.tables["reads"], request, finder)
    forget_cells(request.tables["reads"])
    if not len(reads.time):
        raise InputError(tr("No row of the log has a sensor, a valid time and a vehicle id."))
    found = finder.cameras()
    # An id that stands only in rows which are no reads, such as headings, is no sensor.
    real = found if listed else [found[at] for at in np.unique(reads.site).tolist()]
    ids = distinct_ids([camera.name for camera in real])
    by_name = {camera.name: camera for camera in reversed(real)}
    rows: dict[str, tuple[int, ...]] = {}  # a sensor has a row for each of its working periods
    for camera in real:
        rows[camera.name] = rows.get(camera.name, ()) + camera.rows
    cameras = [by_name[name]._replace(rows=rows[name]) for name in ids.texts]
    number = np.array([ids.exact.get(camera.name, -1) for camera in found], np.int32)
    files = {int(number[site]): name for site, name in reads.files.items() if site >= 0}
    steps = (compass_vector(camera.direction) for camera in cameras)
    places = Places(
        ids=ids.texts,
        links=[camera.link or None for camera in cameras],
        directions=[camera.direction or None for camera in cameras],
        xy=np.array([camera.point for camera in cameras]),
        angle=np.array([heading(np.array(step)) if step else np.nan for step in steps]),
        space=finder.space,
    )
    return reads._replace(site=number[reads.site], files=files), cameras, places


def _stated_rates(request: Request, cameras: list[Camera]) -> Floats:
    """Return the detection rate that the user gave for each sensor, or NaN."""
    if "sensors" not in request.tables:
        return np.full(len(cameras), request.settings(SurveySettings).detection_rate or np.nan)
    rate = row_rates(request.tables["sensors"], request)
    return np.array([rate[list(camera.rows)].mean() for camera in cameras])


def _with_counts(health: SensorHealth, share: Floats) -> SensorHealth:
    """Add the rates that the counts show. `share` is each sensor's reads over its count, or NaN."""
    # A count is of the whole survey, while a sensor's own rate is that of the time when it worked.
    measured = share / np.maximum(health.uptime, 1e-9)
    usual = np.nanmedian(measured) if np.isfinite(measured).any() else 0.0
    weak = ~health.unread & (np.nan_to_num(measured, nan=np.inf) < WEAKER * usual)
    return replace(health, rates=health.rates._replace(measured=measured, weak=weak))


def survey_of_log(request: Request) -> LogSurvey:
    """Read the inputs of the job `match`, and warn of what they show about the sensors."""
    options = request.settings(SurveySettings)
    progress = request.progress
    reads, cameras, places = read_without_network(request)
    tell_size(request, reads)
    stated = _stated_rates(request, cameras)
    if request.before_work:
        request.before_work(places.drawn)
    builder = TripBuilder(options, Discs.around(list(places.xy[:, None]), places.space), None, 1)
    trips = builder.build(reads, Stage(progress, 0.3, 0.8))
    in_period, kept = builder.choose(trips, trips.begins, reads)
    tell_changes(builder.changes, places.ids, progress)

    working = of_sensors(reads.working, [camera.rows for camera in cameras])
    health, trips = judge_times(trips, working, stated, in_period, kept)
    table = counts_at(request, cameras, reads)
    counts = table.during_survey() if table else None
    share = read_shares(counts, health.reads)
    health = _with_counts(health, share).on_local_clock(reads.clock)
    trips = trips.chosen(kept, reads.clock)

    # Missed reads are made up for in outages, but not at times when a sensor was not meant to work.
    outside_outages = 1 - health.parts.outage_share
    share = health.rates.measured * outside_outages
    stated = stated * outside_outages
    estimate = None
    tagged = 1.0
    timed = bool(counts and counts.timed)

    def cause() -> str:
        own = health.reads.astype(float)
        # The opposite direction is not known here, and is taken to be as busy.
        return likely_cause(present(table), own, 2 * own)

    if rates := rates_from(request, share, timed, stated, places.ids, reads.id_kind, cause):
        cells = expanded(trips.sites, rates.detection)
        tagged = rates.tagged_share
        estimate = cells._replace(flow=cells.flow / tagged)
    ending = tr("The matched trips lack those reads.")
    tell_outages(health, places.ids, reads.clock, ending, progress)
    tell_long_runners(trips, working, places.ids, reads.clock, progress)
    tell_matched_sensors(trips, health, places.ids, reads.files, progress)
    return LogSurvey(places, reads, trips, builder.changes, health, estimate, tagged)
