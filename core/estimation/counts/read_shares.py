"""Find the share of its traffic that each sensor read, from counts and with no network."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.language import tr
from ...common.progress import some
from ...network.sites.sensor_tables import Layout
from ...study.request import Request
from ...tables.columns import LINK, Reading, first_filled, matching
from ...tables.ids import id_texts, normalise_id
from ...tables.table import Table
from ..logs.cameras import DIRECTION_NAMES
from ..logs.directions import facing
from ..logs.named_cameras import ID_NAMES, Camera
from ..logs.reads import Reads
from ..settings import SurveySettings
from .constants import ALL_TAGGED, LEAST_READ_SHARE
from .count_table import TrafficCounts, count_rows
from .survey_counts import survey_counts


class Rates(NamedTuple):
    """Each sensor's chance of reading a vehicle that it can see, and the share of such vehicles."""

    detection: Floats
    tagged_share: float


def _at_sensors(table: Table, cameras: list[Camera], reading: Reading) -> Layout:
    """Match the rows of counts to the sensors by their ids. The sensors stand in for arcs."""
    known = defaultdict(list)
    for at, camera in enumerate(cameras):
        for key in set(map(normalise_id, (camera.name, *camera.aliases))):
            known[key].append(at)
    ids = {
        name: list(map(normalise_id, id_texts(table, name)))
        for name in matching(table.columns, f"{ID_NAMES} {LINK}")
    }
    column = max(ids, key=lambda name: sum(key in known for key in ids[name]), default=None)
    if column is None or not known.keys() & ids[column]:
        cause = tr(
            "no row names a sensor. With no road links, the counts need a column sensor_id with "
            "the sensors' ids, such as {}.",
            some((camera.name for camera in cameras), 3),
        )
        raise table.error(None, cause)
    table.understood.column(column, tr("sensor id"))
    way = first_filled(table, DIRECTION_NAMES, tr("direction of travel"))
    sensors = []
    for key, direction in zip(ids[column], table.texts(way) if way else [""] * len(table)):
        named = known.get(key, [])
        sensors.append(
            [named[n] for n in facing([cameras[at].direction for at in named], direction)]
        )
    if unused := dict.fromkeys(row for row, found in zip(table.rows, sensors) if not found):
        text = tr("These rows name no sensor, and are left out: {}.", some(unused))
        reading.leave_out(table, text)
    return Layout(table, sensors, np.full((len(table), 2), np.nan))


def counts_at(request: Request, cameras: list[Camera], reads: Reads) -> TrafficCounts | None:
    """Return the input `counts` for the period of the reads, or None if there are no such."""
    if "counts" not in request.tables:
        return None
    rows = count_rows(request, partial(_at_sensors, cameras=cameras, reading=request.reading))
    return survey_counts(rows, request, lambda at: cameras[at].name, reads)


def read_shares(counts: TrafficCounts | None, reads: Ints) -> Floats:
    """Return each sensor's `reads` over its count, or NaN. A count may be of several sensors."""
    share = np.full(len(reads), np.nan)
    if counts:
        for at in np.argsort(-counts.arcs.lengths, kind="stable").tolist():
            if counts.count[at]:
                share[counts.arcs[at]] = reads[counts.arcs[at]].sum() / counts.count[at]
    return share


def rates_from(
    request: Request, share: Floats, timed: bool, stated: Floats, names: list[str]
) -> Rates | None:
    """Return the rates by which to expand the matched trips, or None if nothing gives them.

    `share` is from counts, which are `timed` if they are known to be of the survey's period.
    `stated` is from the user. Both may be NaN, and a sensor with neither gets the median rate.
    """
    options = request.settings(SurveySettings)
    progress = request.progress
    tagged = options.tagged_share
    counted = np.nan_to_num(share) > 0
    if too_many := [names[at] for at in np.flatnonzero(np.nan_to_num(share) > ALL_TAGGED[1])]:
        text = tr(
            "These sensors have more reads than their counts have vehicles: {}. Check that the "
            "counts are of the reads' period.",
            some(too_many),
        )
        progress.warn(text)
    usual = (
        float(np.median((share / np.nan_to_num(stated, nan=1))[counted])) if counted.any() else 1
    )
    if (
        tagged is None
        and counted.any()
        and (options.tag_readers or (timed and usual < LEAST_READ_SHARE))
    ):
        tagged = min(usual, 1)
        text = tr("By the counts, the sensors can see {:.1%} of the vehicles.", tagged)
        progress.warn(f"{text} " + tr("The estimate takes that as the share with a tag."))
    elif tagged is None and usual < LEAST_READ_SHARE:
        text = tr(
            "The reads give {:.0%} of the counted traffic, so the counts expand nothing. They may "
            "be of a longer period. Add their times or, if the sensors see only tagged vehicles, "
            "set the option 'The sensors read tags' (--tag-readers).",
            usual,
        )
        progress.warn(text)
        counted[:] = False
    elif counted.any() and not timed:
        progress.warn(tr("The counts have no times, and are taken to be of the reads' period."))
    rate = np.where(counted, np.minimum(share / (tagged or 1), 1), stated)
    if np.isnan(rate).all():
        return Rates(np.ones(len(rate)), tagged) if tagged else None
    return Rates(np.nan_to_num(rate, nan=np.nanmedian(rate)), tagged or 1.0)
