"""Find the share of its traffic that each sensor read, from counts and with no network."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.language import tr
from ...common.progress import some
from ...network.sites.sensor_tables import Layout
from ...study.request import Request
from ...tables.columns import LINK, Reading, matching
from ...tables.ids import id_texts, normalise_id
from ...tables.table import Table
from ..logs.cells import sample_of
from ..logs.directions import facing
from ..logs.id_kinds import DEVICES, OTHER_IDS, PLATES
from ..logs.named_cameras import ID_NAMES, Camera
from ..logs.reads import Reads
from ..settings import SurveySettings
from .constants import ALL_TAGGED, LEAST_PLATE_SHARE, LEAST_READ_SHARE, MOST_COUNTS, READERS_DIFFER
from .count_table import TrafficCounts, count_rows, without_total_rows
from .survey_counts import SurveyCounts
from .turning_tables import movement_columns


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
    named = (
        reading.candidates(table, "count_site_field") if "count_site_field" in reading.named else []
    )
    usual = matching(table.columns, f"{ID_NAMES} {LINK}")
    # A column with no usual name must hold names, since numbers would match by chance.
    others = [n for n in table.columns if not any(map(str.isdigit, sample_of(table, n)))]
    ids = {
        name: list(map(normalise_id, id_texts(table, name)))
        for name in named or dict.fromkeys([*usual, *others])
    }
    column = max(ids, key=lambda name: sum(key in known for key in ids[name]), default=None)
    if column is None or not known.keys() & ids[column]:
        cause = tr(
            "no row names a sensor. With no road links, the counts need a column sensor_id with "
            "the sensors' ids, such as {}.",
            some((camera.name for camera in cameras), 3),
        )
        raise table.error(None, cause)
    reading.use(table, "count_site_field", column, tr("It holds the ids of the sensors."))
    way = reading.find(table, "count_direction_field")
    sensors = []
    for key, direction in zip(ids[column], table.texts(way) if way else [""] * len(table)):
        found = known.get(key, [])
        sensors.append(
            [found[n] for n in facing([cameras[at].direction for at in found], direction)]
        )
    if unused := dict.fromkeys(row for row, found in zip(table.rows, sensors) if not found):
        text = tr("These rows name no sensor, and are left out: {}.", some(unused))
        reading.leave_out(table, text)
    return Layout(table, sensors, np.full((len(table), 2), np.nan))


def counts_at(request: Request, cameras: list[Camera], reads: Reads) -> SurveyCounts | None:
    """Return the input `counts` at the sensors, or None if it is not given."""
    if "counts" not in request.tables:
        return None
    table = without_total_rows(request)
    if movement_columns(table, request.reading):
        raise table.error(None, tr("a turning count needs road links. Use 'Estimate flows'."))
    rows = count_rows(
        table, request, partial(_at_sensors, cameras=cameras, reading=request.reading)
    )
    return SurveyCounts(rows, request, lambda at: cameras[at].name, reads)


def read_shares(counts: TrafficCounts | None, reads: Ints) -> Floats:
    """Return each sensor's `reads` over its count, or NaN. A count may be of several sensors."""
    share = np.full(len(reads), np.nan)
    if counts:
        for at in np.argsort(-counts.arcs.lengths, kind="stable").tolist():
            if counts.count[at]:
                share[counts.arcs[at]] = reads[counts.arcs[at]].sum() / counts.count[at]
    return share


def _agree(shares: Floats) -> bool:
    """Tell whether there are several shares, and nearly all are near their median."""
    if len(shares) < 2:
        return False
    is_near = np.abs(np.log(shares / np.median(shares))) < np.log(READERS_DIFFER)
    return bool(is_near.mean() >= MOST_COUNTS)


def rates_from(
    request: Request,
    share: Floats,
    timed: bool,
    stated: Floats,
    names: list[str],
    id_kind: str,
    cause: Callable[[], str],
) -> Rates | None:
    """Return the rates by which to expand the matched trips, or None if nothing gives them.

    `share` is from counts, which are `timed` if they are known to be of the survey's period.
    `stated` is from the user. Both may be NaN, and a sensor with neither gets the median rate.
    `cause` explains a share that is too low to be believed.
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
    # A share of one half, as from two-way totals, must not double a plate survey.
    is_low = usual < (LEAST_PLATE_SHARE if id_kind == PLATES else LEAST_READ_SHARE)
    may_scale = id_kind != PLATES and (timed or (id_kind == DEVICES and _agree(share[counted])))
    if tagged is None and counted.any() and (options.tag_readers or (may_scale and is_low)):
        tagged = min(usual, 1)
        text = tr("By the counts, the sensors can see {:.1%} of the vehicles.", tagged)
        text += " " + tr("The estimate takes that as the share with a tag.")
        if id_kind == OTHER_IDS and not options.tag_readers:
            text += " " + tr(
                "If the sensors are cameras, the counts are probably misread. {}", cause()
            )
        progress.fault(text)
    elif tagged is None and is_low:
        text = tr(
            "The reads give {:.0%} of the counted traffic, so the counts expand nothing. {} If the "
            "sensors see only some of the vehicles, set the option 'The sensors read tags' "
            "(--tag-readers).",
            usual,
            cause(),
        )
        progress.warn(text)
        counted[:] = False
    elif counted.any() and not timed:
        progress.warn(tr("The counts have no times, and are taken to be of the reads' period."))
    rate = np.where(counted, np.minimum(share / (tagged or 1), 1), stated)
    if np.isnan(rate).all():
        return Rates(np.ones(len(rate)), tagged) if tagged else None
    return Rates(np.nan_to_num(rate, nan=np.nanmedian(rate)), tagged or 1.0)
