"""Compute each arc's travel time from its length and its speed, and find the units of both.

A unit may stand in the cells, in the name of the column, or in the network's files. A length column
is also compared with the geometry. What nothing states is assumed, and the report says so. A wrong
unit would scale all times alike, so it would change no path.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.language import later, tr
from ..common.progress import Progress, some
from ..network.links.attributes import arc_measures, column_pairs
from ..network.model import Network
from ..network.vendors import osm, overture
from ..tables.columns import Reading, matching, normalise_name
from ..tables.table import Table
from ..tables.understood import UNITS as UNITS_TOPIC
from ..tables.understood import ColumnChoice, Understood
from ..tables.units import SPELLINGS, UNITS, unit_named

# The usual names of each quantity, most likely first. A unit may follow, as in `speed_mph`.
NAMES = {
    "length": "length laenge länge distance len dist linklength longueur lengte miles",
    "speed": "v0prt v0iv freespeed freeflowspeed ffspeed ffspd ffs vdffreespeed speed linkspeed "
    "avgspeed averagespeed vitessemoyennevl vitmoyvl kph kmh mph speedlimit postedspeed postspeed "
    "spdlimit speedlim maxspeed vmax geschwindigkeit snelheid vitesse velocidad spd",
}
# A length column has a unit if its median link is within these factors of the geometry's length.
# The column may be longer, since a link can be drawn as a straight line.
LENGTH_FIT = (0.9, 1.3)
MIN_MEDIAN_METRES = 10  # A median length below this cannot be in metres, so it is in km or miles.
IN_CELLS = later("as its cells state")
IN_NAME = later("as its name states")
IN_FILE = later("as the format or the file states")
BY_GEOMETRY = later("which fits the geometry")
ASSUMED = later("which is assumed. To state another unit, add it to the name, as in {!r}")


class Quantity(NamedTuple):
    """A column of lengths or speeds, or a pair of columns for the two directions."""

    name: str
    columns: list[str]
    unit: str | None  # the unit that its name states


def _find(network: Network, quantity: str, reading: Reading) -> list[Quantity]:
    """Return the filled columns that hold a `length` or a `speed`, most likely first."""
    table = network.table
    columns = {name: [name] for name in table.columns}
    columns |= {stem: [pair["ab"], pair["ba"]] for stem, pair in column_pairs(network).items()}
    endings = ["", *" ".join(SPELLINGS[quantity].values()).split()]
    stems = NAMES[quantity].split()
    found = []
    if (option := f"{quantity}_field") in reading.named:
        name = reading.require(table, option)
        pair = next((own for own in columns.values() if len(own) > 1 and name in own), [name])
        units = (unit_named(word, quantity) for word in re.split(r"[\s_()\[\]]+", name)[::-1])
        return [Quantity(name, pair, next(filter(None, units), None))]
    for name in matching(columns, " ".join(stem + end for stem in stems for end in endings)):
        key = normalise_name(name)
        units = (unit_named(key.removeprefix(stem), quantity) for stem in ("", *stems))
        if any(map(table.filled, columns[name])):
            found.append(Quantity(name, columns[name], next(filter(None, units), None)))
    return found


def _unit_in_cells(table: Table, found: Quantity, quantity: str) -> str | None:
    """Return the unit that follows the number in the first filled cell, if there is one."""
    cell = next(text for name in found.columns for text in table.texts(name) if text)
    return unit_named(re.sub(r"^[\d.,\s]+", "", cell), quantity)


def _record(table: Table, found: Quantity, meaning: str, unit: str, why: str) -> str:
    """Record a column and its unit, and return the sentence that says so."""
    for name in found.columns:
        table.understood.column(name, meaning)
        option = "length_field" if meaning == tr("length") else "speed_field"
        table.understood.choices.setdefault(name, ColumnChoice(option, tr("It has a usual name.")))
    text = tr("The column {!r} is in {}, {}.", found.name, unit, why)
    table.understood.note(UNITS_TOPIC, text)
    return text


def _measures(network: Network, found: Quantity, unit: float, reading: Reading) -> Floats | None:
    """Return a column for each arc, or None with a warning if it holds more than numbers."""
    try:
        return arc_measures(network, found.columns, reading, unit, signed=True)
    except InputError as error:
        reading.progress.note(f"{error} {tr('The column is ignored.')}")
        return None


def _drawn_lengths(network: Network) -> Floats | None:
    return network.lengths().repeat(2) if all(network.parts) else None


def _unit_by_geometry(network: Network, values: Floats) -> str | None:
    """Return the unit in which some lengths agree with the geometry, if there is one."""
    drawn = network.lengths().repeat(2) if network.has_geometry else np.zeros(len(values))
    both = (np.nan_to_num(drawn) > 0) & (np.nan_to_num(values) > 0)
    if not both.any():
        return None
    ratio = float(np.median(values[both] / drawn[both]))
    for map_unit in ("m",) if network.space.crs else ("m", "ft"):
        for unit in SPELLINGS["length"]:
            if LENGTH_FIT[0] <= ratio * UNITS[unit] / UNITS[map_unit] <= LENGTH_FIT[1]:
                return unit
    return None


def _metres(
    network: Network, speed_unit: str | None, reading: Reading
) -> tuple[Floats, str] | None:
    """Return each arc's length in metres and the unit of its source, or None without lengths.

    A complete length column comes before the geometry, unless its unit would have to be assumed.
    """
    table = network.table
    drawn = _drawn_lengths(network)
    lines_were_cut = len(network.ids) > len(table)  # A length column is for whole lines.
    for found in [] if lines_were_cut else _find(network, "length", reading):
        values = _measures(network, found, 1.0, reading)
        if values is None or not (values[network.open] >= 0).all() or not np.nansum(values):
            continue
        sources = (
            (_unit_in_cells(table, found, "length"), tr(IN_CELLS)),
            (found.unit, tr(IN_NAME)),
            (_unit_by_geometry(network, values) if network.space.crs else None, tr(BY_GEOMETRY)),
            (table.units.get("length"), tr(IN_FILE)),
            (_unit_by_geometry(network, values), tr(BY_GEOMETRY)),
        )
        unit, why = next((source for source in sources if source[0]), (None, ""))
        if unit is None and drawn is not None and network.space.crs:
            text = tr(
                "The column {!r} is not used, since it fits the geometry in no unit.", found.name
            )
            table.understood.note(UNITS_TOPIC, text)
            break
        if unit is None:
            short, long = ("ft", "mi") if speed_unit == "mph" else ("m", "km")
            is_long = np.median(values[np.nan_to_num(values) > 0]) < MIN_MEDIAN_METRES
            is_long |= bool(matching(table.columns, "v0prt v0iv"))  # Visum's links are in km.
            unit = long if is_long else short
            why = tr(ASSUMED, "length_mi")
        _record(table, found, tr("length"), unit, why)
        return arc_measures(network, found.columns, reading, UNITS[unit], signed=True), unit
    if drawn is None:
        return None
    table.understood.note(UNITS_TOPIC, tr("The lengths are measured on the geometry, in metres."))
    return drawn, "m"


def _stated_speed_unit(table: Table, found: Quantity) -> tuple[str | None, str]:
    """Return the unit of a speed column and the reason for it, or None if nothing states it."""
    is_matsim = matching(table.columns, "permlanes modes") and found.name.casefold() == "freespeed"
    sources = (
        (_unit_in_cells(table, found, "speed"), IN_CELLS),
        (found.unit, IN_NAME),
        (table.units.get("speed") or ("m/s" if is_matsim else None), IN_FILE),
    )
    return next(((unit, tr(why)) for unit, why in sources if unit), (None, ""))


def speed_columns(network: Network, reading: Reading) -> list[Quantity]:
    """Return the columns of speeds, each with its unit if anything states that."""
    found = _find(network, "speed", reading)
    return [speed._replace(unit=_stated_speed_unit(network.table, speed)[0]) for speed in found]


def _osm_speeds(network: Network, kinds: list[str]) -> Floats:
    """Return each arc's speed in m/s, from OpenStreetMap's limit for its direction or its class."""
    table = network.table
    meaning = tr("speed limit")
    both = [a or b for a, b in zip(osm.tag(table, "maxspeed", meaning), overture.limits(table))]
    sides = (zip(osm.tag(table, f"maxspeed:{side}", meaning), both) for side in osm.SIDES)
    by_side = np.column_stack([osm.speeds(kinds, [a or b for a, b in side]) for side in sides])
    return osm.along_rows(table, by_side)[network.row, np.arange(network.n_arcs) % 2]


def _by_column(
    network: Network, found: Quantity, kinds: list[str] | None, reading: Reading
) -> Floats | None:
    """Return each arc's time from a speed column, or None if it cannot give times.

    A link with no speed gets that of its OpenStreetMap class, or else the median. That is refused
    if most roads have no speed.
    """
    table = network.table
    plain = _measures(network, found, 1.0, reading)
    if plain is None:
        return None
    given = np.nan_to_num(plain) > 0
    roads = network.open & ~network.connector.repeat(2)
    roads = roads if roads.any() else network.open
    if not given[roads].any() or (not kinds and 2 * given[roads].sum() < roads.sum()):
        text = tr("The column {!r} is not used, since most roads have no speed.", found.name)
        table.understood.note(UNITS_TOPIC, text)
        return None
    unit, why = _stated_speed_unit(table, found)
    if not (lengths := _metres(network, unit, reading)):
        return None
    if unit is None:
        unit = "mph" if lengths[1] in ("mi", "ft") else "km/h"
        why = tr(ASSUMED, "speed_mph")
    text = _record(table, found, tr("speed"), unit, why)
    reading.progress.info(tr("{}: travel times are computed from speeds. {}", table.source, text))
    speed = arc_measures(network, found.columns, reading, UNITS[unit], signed=True)
    usual = _osm_speeds(network, kinds) if kinds else np.median(speed[given & roads])
    if len(rows := np.unique(network.row[network.open & ~given])):
        text = tr(
            "Links with no speed in the column {!r} get {}: rows {}.",
            found.name,
            tr("that of their road class") if kinds else f"{usual / UNITS[unit]:.4g} {unit}",
            some(table.rows[row] for row in rows.tolist()),
        )
        table.understood.note(UNITS_TOPIC, text)
        if not kinds:
            reading.progress.note(f"{table.source}: {text}")
    return lengths[0] / np.where(given, speed, usual)


def times_from_speeds(network: Network, reading: Reading) -> tuple[str, Floats] | None:
    """Return the speed column's name and each arc's time in seconds, or None without speeds."""
    table = network.table
    kinds = osm.classes(network.table)
    for found in _find(network, "speed", reading):
        if kinds and matching([found.name], "maxspeed speedlimits"):
            continue  # These hold text such as "30 mph", or Overture's rules.
        if (times := _by_column(network, found, kinds, reading)) is not None:
            table.understood.note(UNITS_TOPIC, tr("Times are lengths over speeds, in seconds."))
            return found.name, times
    if not kinds or not (lengths := _metres(network, None, reading)):
        return None
    text = tr(
        "Times in seconds follow from the speed limits, or else from the road class. A limit is in "
        "km/h unless it names its unit."
    )
    table.understood.note(UNITS_TOPIC, text)
    reading.progress.info(f"{table.source}: {text}")
    return "maxspeed", lengths[0] / _osm_speeds(network, kinds)


def arc_metres(network: Network, reading: Reading) -> Floats | None:
    """Return each arc's length in metres, or None if it is not known.

    Nothing is said or recorded.
    """
    unrecorded = replace(network, table=replace(network.table, understood=Understood()))
    found = _metres(unrecorded, None, replace(reading, progress=Progress()))
    return found[0] if found else None
