"""Read a table of corridors. Each names its sensors, or is a line that passes them."""

from __future__ import annotations

from typing import Callable, NamedTuple, Optional

import numpy as np

from ...common.arrays import Floats, ratio
from ...common.language import tr
from ...common.progress import some
from ...geometry.shape import LINE
from ...network.row_geometry import shapes_in_crs
from ...tables.columns import Reading, first_filled
from ...tables.corridor_rows import CorridorRow, corridor_rows, optional_texts
from ...tables.ids import Ids
from ...tables.numbers import numbers
from ...tables.table import Table
from ..sensors.places import Places

# The usual names of a model's time and of a length, with their seconds or metres.
MODEL_TIMES = {
    "models modeltime modeltimes modelseconds modelleds modelledtime modeledtime model": 1.0,
    "modelmin modeltimemin modelminutes modelledmin": 60.0,
}
LENGTHS = {"lengthkm distancekm km": 1000.0, "lengthm distancem metres": 1.0}
ALONG = 0.5  # the least cosine between a sensor's heading and a line that it is on
# Takes the sensors that each stop of a corridor may mean, and returns one of each, or None.
Chooser = Callable[[list[list[int]]], Optional[list[int]]]


class NearLine(NamedTuple):
    """A sensor beside a drawn line, and how many metres along the line it is."""

    metres: float
    sensor: int


class Corridor(NamedTuple):
    """A corridor has `sensors` from first to last, or it has those `near` its line.

    `model` holds a model's seconds by the name of the period, which is empty for all periods.
    """

    name: str
    sensors: tuple[int, ...]
    model: dict[str, float]
    metres: float = np.nan
    near: tuple[NearLine, ...] = ()
    has_only_ends: bool = False  # its line is two clicks, and does not follow the road


def _scaled(table: Table, units: dict[str, float], meaning: str, reading: Reading) -> Floats:
    for usual, unit in units.items():
        if column := first_filled(table, usual, meaning):
            return unit * numbers(table, column, reading.decimal, np.nan)
    return np.full(len(table), np.nan)


def sensor_named(name: str, places: Places) -> list[int]:
    """Return the sensor with an id, or else those on the link with it. `-12` is against link 12."""
    if (found := Ids(places.ids).find(name)) is not None:
        return [found]
    on_link = [at for at, link in enumerate(places.links) if link == name]
    against = (at for at, link in enumerate(places.links) if f"-{link}" == name)
    return on_link or [at for at in against if places.directions[at] == "ba"]


def _named_sensors(
    table: Table, row: int, named: CorridorRow, places: Places, choose: Chooser | None
) -> list[int]:
    if not (named.first and named.last):
        raise table.error(row, tr("a corridor needs its from_id and its to_id, or a line."))
    names = named.stops(lambda name: sensor_named(name, places))
    options = [sensor_named(name, places) for name in names]
    for name, found in zip(names, options):
        if not found:
            cause = tr(
                "there is no sensor {!r}, and no link of that id has one. The sensors are: {}.",
                name,
                some(places.ids),
            )
            raise table.error(row, cause)
    unclear = [(name, found) for name, found in zip(names, options) if len(found) > 1]
    if not unclear:
        return [found[0] for found in options]
    if chosen := choose and choose(options):
        return chosen
    name, found = unclear[0]
    cause = tr(
        "link {!r} has several sensors. Name one of them: {}.",
        name,
        some(places.ids[at] for at in found),
    )
    raise table.error(row, cause)


def _near(line: Floats, places: Places, reach: float) -> tuple[NearLine, ...]:
    """Return the sensors within `reach` metres of a line, unless they face another way."""
    placed = np.flatnonzero(np.isfinite(places.xy[:, 0]))
    corners, points = places.space.metric(line), places.space.metric(places.xy[placed])
    step = np.diff(corners, axis=0)
    length = np.linalg.norm(step, axis=1)
    on_map = np.diff(line, axis=0)
    bearing = np.arctan2(*on_map.T)
    found = []
    for sensor, point in zip(placed.tolist(), points):
        share = np.clip(ratio(((point - corners[:-1]) * step).sum(axis=1), length**2), 0, 1)
        away = np.linalg.norm(corners[:-1] + share[:, None] * step - point, axis=1)
        at = int(away.argmin())
        metres = float(length[:at].sum() + share[at] * length[at])
        turn = np.cos(np.radians(places.angle[sensor]) - bearing[at])
        is_across = abs(turn) < ALONG or (turn < 0 and places.directions[sensor] != "both")
        if away[at] <= reach and not (len(line) > 2 and is_across):
            found.append(NearLine(metres, sensor))
    return tuple(sorted(found))


def read_corridors(
    table: Table, places: Places, reach: float, reading: Reading, choose: Chooser | None = None
) -> list[Corridor]:
    """Read the corridors. One may have several rows, for a model's times in several periods."""
    rows = corridor_rows(table)
    periods = optional_texts(table, "period", tr("named period"))
    model = _scaled(table, MODEL_TIMES, tr("a model's journey time"), reading)
    metres = _scaled(table, LENGTHS, tr("length"), reading)
    shapes = None
    found: dict[str, Corridor] = {}
    for row, named in enumerate(rows):
        name = named.name
        corridor = Corridor(name, (), {}, float(metres[row]))
        if named.is_line and places.drawn:
            shapes = shapes or shapes_in_crs(table, places.space, reading)
        shape = shapes[row] if shapes and named.is_line else None
        if shape and shape.kind == LINE:
            line = np.vstack(shape.parts)
            corridor = corridor._replace(
                near=_near(line, places, reach), has_only_ends=len(line) == 2
            )
            if len(corridor.near) < 2:
                cause = tr(
                    "the line passes fewer than two sensors within {:g} m. Draw it in the "
                    "direction of travel, from sensor to sensor.",
                    reach,
                )
                raise table.error(row, cause)
        else:
            corridor = corridor._replace(
                sensors=tuple(_named_sensors(table, row, named, places, choose))
            )
            if len(set(corridor.sensors)) < len(corridor.sensors):
                raise table.error(row, tr("a corridor cannot pass a sensor twice."))
        first = found.setdefault(name, corridor)
        if (first.sensors, first.near) != (corridor.sensors, corridor.near):
            cause = tr(
                "an earlier corridor is also called {!r}. Give each direction its own name.", name
            )
            raise table.error(row, cause)
        if model[row] > 0:
            first.model[periods[row]] = float(model[row])
    return list(found.values())
