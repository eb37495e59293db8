"""Match a log with no network: read it, build its trips, and judge its sensors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Stage
from ..geometry.lines import heading
from ..network.sites.compass import compass_vector
from ..study.request import Request
from ..tables.ids import distinct_ids
from ..tables.numbers import numbers
from .answers.expansion import expanded
from .answers.tallies import TallyCells
from .counts.read_shares import counts_at, rates_from, read_shares
from .logs.log_files import forget_cells, read_logs
from .logs.named_cameras import Camera, ListedCameras, LoggedCameras
from .logs.reads import Reads
from .sensors.constants import WEAKER
from .sensors.detection import OK, OUTAGE, SILENT, WEAK, Detection
from .sensors.match_messages import tell_sensors
from .sensors.messages import tell_outages
from .sensors.outages import Silence, find_outages
from .sensors.places import Places
from .settings import SurveySettings
from .trips.build import Changes
from .trips.log_trips import LogTripBuilder, routes_of
from .trips.messages import tell_changes
from .trips.model import Trips


class LogSurvey(NamedTuple):
    """The trips of a log, whose sites are the numbers of its `places`."""

    places: Places
    reads: Reads
    trips: Trips
    changes: Changes
    detection: Detection  # its rates are NaN unless counts or the user give them
    estimate: TallyCells | None  # the site-to-site matrix of all vehicles, if rates are known
    tagged_share: float


def _read(request: Request) -> tuple[Reads, list[Camera], Places]:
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
    cameras = [by_name[name] for name in ids.texts]
    number = np.array([ids.exact.get(camera.name, -1) for camera in found], np.int32)
    files = {int(number[site]): name for site, name in reads.files.items() if site >= 0}
    steps = (compass_vector(camera.direction) for camera in cameras)
    places = Places(
        ids.texts,
        [camera.link or None for camera in cameras],
        [camera.direction or None for camera in cameras],
        np.array([camera.point for camera in cameras]),
        np.array([heading(step) if step else np.nan for step in steps]),
        finder.space,
    )
    return reads._replace(site=number[reads.site], files=files), cameras, places


def _stated_rates(request: Request, cameras: list[Camera]) -> Array:
    """Return the detection rate that the user gave for each sensor, or NaN."""
    usual = request.settings(SurveySettings).detection_rate or np.nan
    table, reading = request.tables.get("sensors"), request.reading
    name = table and reading.find(table, "detection_field")
    if not table or not name:
        return np.full(len(cameras), usual)
    rate = numbers(table, name, reading.decimal, usual)
    for index in np.flatnonzero((rate <= 0) | (rate > 1)).tolist():
        raise table.error(index, tr("a detection rate must be above 0 and at most 1."))
    return np.array([rate[list(camera.rows)].mean() for camera in cameras])


def _outages(trips: Trips, sensors: int) -> tuple[list[Silence], list[Silence]]:
    """Return the outages, and the long silences that the other sensors cannot judge.

    The trips made during a silence are no evidence of a way round the sensor. So silences that stay
    unexplained are judged again, by the routes of the other times.
    """
    if not len(trips.sites):
        return [], []
    found = find_outages(trips.sites, trips.time, routes_of(trips.sites, sensors))
    usual, ends = np.ones(len(trips.sites), bool), trips.time[trips.sites.bounds[1:] - 1]
    for silence in found[1]:
        usual &= (ends < silence.start) | (trips.begins > silence.end)
    if usual.all() or not usual.any():
        return found
    routes = routes_of(trips.sites.take(np.flatnonzero(usual)), sensors)
    again = find_outages(trips.sites, trips.time, routes)
    return again if len(again[0]) > len(found[0]) else found


def survey_of_log(request: Request) -> LogSurvey:
    """Read the inputs of the job `match`, and warn of what they show about the sensors."""
    options, progress = request.settings(SurveySettings), request.progress
    reads, cameras, places = _read(request)
    stated, size = _stated_rates(request, cameras), len(cameras)
    if request.before_work:
        request.before_work(places.drawn)
    builder = LogTripBuilder(options, reads, size)
    trips = builder.build(reads, Stage(progress, 0.3, 0.8))
    tell_changes(builder.changes, places.ids, progress)

    read = np.bincount(trips.sites.values, minlength=size)
    counts = counts_at(request, cameras, reads)
    share = read_shares(counts, read)
    outages, unexplained = _outages(trips, size)
    state = np.where(read > 0, OK, SILENT)
    if np.isfinite(share).any():
        state[(read > 0) & (np.nan_to_num(share, nan=np.inf) < WEAKER * np.nanmedian(share))] = WEAK
    state[[outage.sensor for outage in outages]] = OUTAGE
    nothing = np.zeros(size)
    detection = Detection(
        read,
        state,
        stated,
        share,
        nothing > 0,
        nothing,
        outages,
        unexplained,
        np.nan,
        None,
        0,
        np.nan,
        0,
    )
    # A count is of the whole survey, while a sensor's own rate is that of the time when it worked.
    detection = detection._replace(measured=share / np.maximum(detection.uptime, 1e-9))

    estimate, tagged = None, 1.0
    timed = bool(counts and counts.timed)
    if rates := rates_from(request, share, timed, stated * detection.uptime, places.ids):
        cells, tagged = expanded(trips.sites, rates.detection), rates.tagged_share
        estimate = cells._replace(flow=cells.flow / tagged)
    ending = tr("The matched trips lack those reads.")
    tell_outages(detection, places.ids, reads.clock, ending, progress)
    tell_sensors(trips, detection, places.ids, reads.files, progress)
    return LogSurvey(places, reads, trips, builder.changes, detection, estimate, tagged)
