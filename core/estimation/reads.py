"""Read a table of reads as numbers. No message quotes a cell: any of them might be a plate."""

from __future__ import annotations

from collections import Counter
from typing import Callable, NamedTuple, Optional

import numpy as np

from ..common.arrays import Array
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import some
from ..network.directions import BA, read_ways
from ..study.study import Study
from ..tables.columns import SENSOR_NAMES, Reading, first_filled, matching
from ..tables.ids import Ids, id_texts
from ..tables.table import Table
from ..tables.times import NUMBER, Times, parse_time, read_times
from .sensors import Sensors

Lookup = Callable[[str], Optional[list[int]]]


class Reads(NamedTuple):
    vehicle: Array
    site: Array
    time: Array
    period: tuple[float, float]
    off_layout: int  # reads at sites with no sensor, which are not among the others


def read_reads(table: Table, study: Study, sensors: Sensors) -> Reads:
    table.private = True
    table.require_rows()
    reading, options = study.request.reading, study.request.options
    names = [
        reading.require(table, o) for o in ("vehicle_field", "read_link_field", "read_time_field")
    ]
    numbers: dict[str, int] = {}
    plates = id_texts(table, names[0], tr("vehicle id"))
    vehicle = np.array(
        [numbers.setdefault(plate.upper().replace(" ", ""), len(numbers)) for plate in plates]
    )
    del plates, numbers
    reading.progress.check()
    site = _sites(table, names[1], study, sensors)
    reading.progress.check()
    times = read_times(table, _time_texts(table, names[2], reading), options.time_format)
    period = _bound(options.start, times, -np.inf), _bound(options.end, times, np.inf)
    if period[0] >= period[1]:
        raise InputError(tr("The period must start before it ends."))

    known = sensors.rate[site] != 0
    if not known.all():
        places = Counter(site[~known].tolist()).most_common()
        links = some(f"{study.link_id(at)} {study.direction(at)}" for at, _ in places)
        text = tr(
            "{}: {:,} reads are on links with no sensor in the layout, and are left out: {}.",
            table.source,
            int((~known).sum()),
            links,
        )
        reading.progress.warn(text)
    return Reads(vehicle[known], site[known], times.seconds[known], period, int((~known).sum()))


def _time_texts(table: Table, name: str, reading: Reading) -> list[str]:
    """A time of day is joined to the date in a column of its own."""
    texts, date = table.texts(name), first_filled(table, "date day")
    if date and date != name and ":" in texts[0][:3]:
        reading.progress.info(tr("{}: the date is the column {!r}", table.source, date))
        days = (day.partition("T")[0] for day in table.texts(date))
        return [f"{day} {time}" for day, time in zip(days, texts)]
    return texts


def _bound(text: str | None, times: Times, default: float) -> float:
    """A bound that is only a time of day lies on the day of the first read."""
    if not text:
        return default
    if NUMBER.fullmatch(text):
        value = float(text.replace(",", "."))
        return value / 1000 if value > 1e11 else value
    try:
        moment = parse_time(text, times.day_first)
    except ValueError:
        raise InputError(tr("The period's bound {!r} is not a date and time.", text)) from None
    day = (times.seconds.min() + times.offset) // 86400 * 86400 if ":" in text[:3] else 0
    return float(day + moment.clock - (times.offset if moment.offset is None else moment.offset))


def _sites(table: Table, name: str, study: Study, sensors: Sensors) -> Array:
    network, texts, by_name = (
        study.network,
        id_texts(table, name, tr("link or sensor")),
        Ids(list(sensors.named)),
    )

    def of_link(text: str) -> list[int] | None:
        link = network.ids.find(text)
        if link is None and text[0] == "-" and (back := network.ids.find(text[1:])) is not None:
            return [2 * back + 1]
        return None if link is None else [2 * link, 2 * link + 1]

    def of_sensor(text: str) -> list[int] | None:
        at = by_name.find(text)
        return None if at is None else sensors.named[by_name.texts[at]]

    lookups: list[Lookup] = (
        [of_sensor, of_link] if matching([name], SENSOR_NAMES) else [of_link, of_sensor]
    )
    distinct = set(texts)
    look_up = min(lookups, key=lambda look_up: sum(not look_up(text) for text in distinct))
    sites: dict[tuple[str, object], int] = {}
    keys = list(zip(texts, read_ways(table)))
    for key in dict.fromkeys(keys):
        text, way = key
        arcs = look_up(text) or []
        if way and len(arcs) > 1:
            arcs = [arc for arc in arcs if arc & 1 == (way == BA)]
        found = sorted({int(study.site_of[arc]) for arc in arcs})
        equipped = [site for site in found if sensors.rate[site] != 0]
        if not found:
            raise table.error(keys.index(key), tr("the read names neither a link nor a sensor."))
        if len(equipped) > 1:
            raise table.error(
                keys.index(key), tr("the read needs a direction: its link has a sensor each way.")
            )
        sites[key] = (equipped or found)[0]
    return np.array([sites[key] for key in keys], np.int32)
