"""OpenStreetMap's tags: as columns (osmnx, pyrosm, Geofabrik), or in GDAL's `other_tags`."""

from __future__ import annotations

import re

import numpy as np

from ...common.arrays import Array
from ...tables.columns import first_filled, matching
from ...tables.modes import CARS, MOTOR, NO_MOTOR
from ...tables.table import Table

# km/h where no limit is tagged: rough free-flow speeds in a town.
SPEEDS = {"motorway": 100.0, "trunk": 70, "primary": 50, "secondary": 45, "tertiary": 40}
SPEEDS |= {f"{name}_link": 0.7 * speed for name, speed in SPEEDS.items()}
SPEEDS |= {"unclassified": 30, "residential": 30, "road": 30, "unknown": 30}
SPEEDS |= {"living_street": 10, "service": 15, "services": 15, "rest_area": 15}
WALKING = 5
SOME_VEHICLES = {"busway", "bus_guideway", "track", "escape", "raceway", "emergency_bay"}
SOME_VEHICLES |= {f"track_grade{grade}" for grade in range(1, 6)}
NO_ROADS = set(
    "footway path pedestrian steps cycleway bridleway corridor platform elevator trail sidewalk "
    "crossing via_ferrata construction proposed planned abandoned disused razed no bus_stop rail "
    "light_rail subway tram monorail narrow_gauge standard_gauge funicular ".split()
)
KNOWN = {*SPEEDS, *SOME_VEHICLES, *NO_ROADS}
ACCESS = ("access", "vehicle", "motor_vehicle", "motorcar")  # the last that is set decides
DENIED = {"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "delivery"}
DENIED |= {"military"}
LIMIT = re.compile(r"(\d+(?:\.\d+)?)\s*(mph)?")


def values(cell: str) -> list[str]:
    """osmnx lists the values of all the ways that it has merged into one link."""
    return re.findall(r"[^\s,;'\"\[\]]+", cell.casefold())


def tag(table: Table, key: str) -> list[str]:
    own = first_filled(table, key.replace("_", ""))
    if own or not (rest := first_filled(table, "othertags tags")):
        return table.texts(own) if own else [""] * len(table)
    pattern = re.compile(rf'"{key}"(?:=>|: ?)"([^"]*)"')
    return [found[1] if (found := pattern.search(text)) else "" for text in table.texts(rest)]


def classes(table: Table) -> list[str] | None:
    """Return each link's class, if a column holds mostly the classes of OpenStreetMap."""
    for name in matching(table.columns, "highway fclass class"):
        texts = table.texts(name)
        known = {text: bool(KNOWN.intersection(values(text))) for text in set(texts)}
        if 2 * sum(map(known.__getitem__, texts)) > len(texts) - texts.count(""):
            return texts
    return None


def _level(kind: str, raw: bool, access: tuple[str, ...]) -> int:
    words = values(kind)
    level = min(
        (
            NO_MOTOR if word in NO_ROADS else MOTOR if word in SOME_VEHICLES else CARS
            for word in words
        ),
        default=NO_MOTOR if raw else CARS,
    )
    said = [values(text) for text in access if text]
    if said and DENIED.issuperset(said[-1]):
        return max(level, MOTOR)
    invited = {"yes", "designated"} & set(values(access[-1] or access[-2]))
    return CARS if invited and words and "construction" not in words else level


def levels(table: Table, kinds: list[str]) -> Array:
    """In a raw extract, a line with no `highway` is a rail, a river or a fence."""
    raw = bool(matching(table.columns, "othertags railway waterway"))
    keys = list(zip(kinds, zip(*(tag(table, key) for key in ACCESS))))
    known = {key: _level(key[0], raw, key[1]) for key in set(keys)}
    return np.array([known[key] for key in keys])


def implied_one_way(table: Table) -> Array:
    """Mark the links that are one-way unless a tag says otherwise."""
    kinds = zip(tag(table, "highway"), tag(table, "junction"))
    return np.array([kind == "motorway" or at in ("roundabout", "circular") for kind, at in kinds])


def speeds(kinds: list[str], limits: list[str]) -> Array:
    """Return metres a second. Of several limits or classes, the mean counts."""

    def speed(kind: str, limit: str) -> float:
        stated = [float(n) * (1.609 if mph else 1) for n, mph in LIMIT.findall(limit) if float(n)]
        usual = [SPEEDS.get(word, WALKING if word in NO_ROADS else 20) for word in values(kind)]
        return float(np.mean(stated or usual or [SPEEDS["road"]])) / 3.6

    keys = list(zip(kinds, limits))
    known = {key: speed(*key) for key in set(keys)}
    return np.array([known[key] for key in keys])
