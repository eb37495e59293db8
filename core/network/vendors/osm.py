"""Read access, one-way rules and speeds from OpenStreetMap tags.

A tag can be a column of the link table (osmnx, pyrosm, Geofabrik), or an entry in a column of all
tags, such as GDAL's `other_tags`. A link's class is the value of its `highway` tag. The access
levels CARS, MOTOR and NO_MOTOR are those of `tables/modes.py`.
"""

from __future__ import annotations

import re

import numpy as np

from ...common.arrays import Array, Floats, Ints, Mask
from ...common.language import tr
from ...tables.columns import first_filled, matching, normalise_name
from ...tables.modes import CARS, MOTOR, NO_MOTOR
from ...tables.table import Table

# Rough urban free-flow speeds by class, in km/h, for links with no tagged speed limit.
SPEEDS = {"motorway": 100.0, "trunk": 70, "primary": 50, "secondary": 45, "tertiary": 40}
SPEEDS |= {f"{name}_link": 0.7 * speed for name, speed in SPEEDS.items()}
SPEEDS |= {"unclassified": 30, "residential": 30, "road": 30, "unknown": 30}
SPEEDS |= {"living_street": 10, "service": 15, "services": 15, "rest_area": 15}
WALKING_SPEED = 5  # km/h, for the classes that are closed to motor vehicles
OTHER_SPEED = 20  # km/h, for any other class
SPECIAL_VEHICLE_CLASSES = {"busway", "bus_guideway", "track", "escape", "raceway", "emergency_bay"}
SPECIAL_VEHICLE_CLASSES |= {f"track_grade{grade}" for grade in range(1, 6)}
NO_MOTOR_CLASSES = set(
    "footway path pedestrian steps cycleway bridleway corridor platform elevator trail sidewalk "
    "crossing via_ferrata no bus_stop rail railway light_rail subway tram monorail narrow_gauge "
    "standard_gauge funicular aeroway helipad runway taxiway".split()
)
# Roads that do not exist yet, or no longer. Their access tags describe another time.
UNBUILT_CLASSES = {"construction", "proposed", "planned", "abandoned", "disused", "razed"}
NO_MOTOR_CLASSES |= UNBUILT_CLASSES
KNOWN_CLASSES = {*SPEEDS, *SPECIAL_VEHICLE_CLASSES, *NO_MOTOR_CLASSES}
TYPE_COLUMNS = "linktypename facilitytype linktype"
# The access tags, from general to specific. The last one that is set decides.
ACCESS = ("access", "vehicle", "motor_vehicle", "motorcar")
DENIED = {"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "delivery"}
DENIED |= {"military"}
# The one-way tags that override `oneway` for cars, from general to specific.
CAR_ONE_WAY = ("oneway:vehicle", "oneway:motor_vehicle", "oneway:motorcar")
SIDES = ("forward", "backward")  # along the way as it is drawn in OpenStreetMap, and against it
SPEED_LIMIT = re.compile(r"(\d+(?:\.\d+)?)\s*(mph|knots)?")
KMH_PER_UNIT = {"": 1.0, "mph": 1.609344, "knots": 1.852}
# The limits in km/h that are usual for words such as `DE:urban`. Other words give no limit.
NAMED_LIMITS = {"walk": 7.0, "living_street": 10.0, "urban": 50.0}


def values(cell: str) -> list[str]:
    """Split a cell into its values. There are several if osmnx merged ways into one link."""
    return re.findall(r"[^\s,;'\"\[\]]+", cell.casefold())


def _tag_column(table: Table, key: str) -> str | None:
    """Return the filled column of a tag. A shapefile's `motor_vehi` is not one with a suffix."""
    stem = key.partition(":")[0]
    names = matching(table.columns, normalise_name(key))
    if stem != key:
        names = [name for name in names if len(name) > len(stem)]
    return next(filter(table.filled, names), None)


def tag(table: Table, key: str, meaning: str | None = None) -> list[str]:
    """Return each row's value of the tag `key`, or "" where it has none.

    With a `meaning`, the column that holds the tag is recorded as taken.
    """
    if column := _tag_column(table, key):
        return table.texts(table.understood.column(column, meaning) if meaning else column)
    tags_column = first_filled(table, "othertags tags", meaning and tr("OpenStreetMap's tags"))
    quoted = f'"{key}"'
    pattern = re.compile(rf'{quoted}(?:=>|: ?)"([^"]*)"')
    return [
        match[1]
        if isinstance(cell, str) and quoted in cell and (match := pattern.search(cell))
        else ""
        for cell in (table.columns[tags_column] if tags_column else [None] * len(table))
    ]


def against_way(table: Table) -> list[bool | None]:
    """Return for each row whether it runs against its way, as osmnx states in `reversed`.

    It is None where osmnx has merged ways that point in different directions.
    """
    name = first_filled(table, "reversed")
    cells = table.texts(name) if name else [""] * len(table)
    is_reversed = {cell: {word in ("true", "1") for word in values(cell)} for cell in set(cells)}
    return [None if len(is_reversed[c]) > 1 else True in is_reversed[c] for c in cells]


def car_one_way(table: Table) -> list[str]:
    """Return each row's value of the most specific of the tags `CAR_ONE_WAY`, or ""."""
    tags = zip(*(tag(table, key, tr("one-way rule for cars")) for key in CAR_ONE_WAY))
    return [next(filter(None, reversed(row_tags)), "").casefold() for row_tags in tags]


def classes(table: Table) -> list[str] | None:
    """Return each link's class, if a column holds mostly the classes of OpenStreetMap."""
    for name in matching(table.columns, "highway fclass class"):
        texts = table.texts(name)
        known = {text: bool(KNOWN_CLASSES.intersection(values(text))) for text in set(texts)}
        if 2 * sum(map(known.__getitem__, texts)) > len(texts) - texts.count(""):
            table.understood.column(name, tr("OpenStreetMap's road class"))
            return texts
    return None


def _level(kind: str, raw_extract: bool, access: tuple[str, ...]) -> int:
    """Return the access level of one class with these values of the `ACCESS` tags."""
    words = values(kind)
    if UNBUILT_CLASSES.intersection(words):
        return NO_MOTOR
    level = min(
        (
            NO_MOTOR
            if word in NO_MOTOR_CLASSES
            else MOTOR
            if word in SPECIAL_VEHICLE_CLASSES
            else CARS
            for word in words
        ),
        default=NO_MOTOR if raw_extract else CARS,
    )
    stated = [values(text) for text in access if text]
    if stated and DENIED.issuperset(stated[-1]):
        return max(level, MOTOR)
    cars_allowed = {"yes", "designated"} & set(values(access[-1] or access[-2]))
    return CARS if cars_allowed and words else level


def levels(table: Table, kinds: list[str]) -> Ints:
    """Return the access levels of each row for ab and ba, given its class in `kinds`.

    A tag for one direction, such as `motor_vehicle:backward`, overrides the tag for both. A row
    with no class is open to cars, except in a raw extract. There, a line with no `highway` tag is
    something else, such as a railway, a river or a fence.
    """
    raw_extract = bool(matching(table.columns, "othertags railway waterway"))
    meaning = tr("access rule")
    sides = []
    for_both = {key: tag(table, key, meaning) for key in ACCESS}
    for side in SIDES:
        tags = (
            [own or both for own, both in zip(tag(table, f"{key}:{side}", meaning), for_both[key])]
            for key in ACCESS
        )
        keys = list(zip(kinds, zip(*tags)))
        known = {key: _level(key[0], raw_extract, key[1]) for key in set(keys)}
        sides.append([known[key] for key in keys])
    return along_rows(table, np.array(sides).T)


def along_rows(table: Table, by_side: Array) -> Array:
    """Turn values for the two `SIDES` of each row's way into values for ab and ba.

    Where it is unknown which side is which, both get the lower value.
    """
    if (by_side[:, 0] == by_side[:, 1]).all():
        return by_side
    first_filled(table, "reversed", tr("whether the link runs against OpenStreetMap's way"))
    against = against_way(table)
    turned = np.where(
        np.array([bool(flag) for flag in against])[:, None], by_side[:, ::-1], by_side
    )
    unknown = np.array([flag is None for flag in against])[:, None]
    return np.where(unknown, by_side.min(axis=1, keepdims=True), turned)


def levels_by_type(table: Table) -> tuple[Ints, list[str]]:
    """Return each row's access level and type, from link types such as GMNS's `facility_type`.

    Only a type that is one of OpenStreetMap's classes, such as `footway`, closes a link.
    """
    level = np.full(len(table), CARS)
    types = [""] * len(table)
    for name in matching(table.columns, TYPE_COLUMNS + (" highway" if classes(table) else "")):
        texts = table.texts(name)
        closing = {text for text in set(texts) if text.casefold() in NO_MOTOR_CLASSES - {"no"}}
        for row in (row for row, text in enumerate(texts) if text in closing):
            level[row] = NO_MOTOR
            types[row] = texts[row]
        if closing:
            table.understood.column(name, tr("link type"))
    return level, types


def implied_one_way(table: Table) -> Mask:
    """Mark the links that are one-way unless a tag says otherwise."""
    kinds = zip(tag(table, "highway"), tag(table, "junction", tr("roundabouts, which are one-way")))
    return np.array(
        [kind == "motorway" or junction in ("roundabout", "circular") for kind, junction in kinds]
    )


def speeds(kinds: list[str], limits: list[str]) -> Floats:
    """Return each row's speed in metres per second, from its speed limit or else its class.

    If a row has several limits or classes, their mean is used.
    """

    def speed(kind: str, limit: str) -> float:
        stated = [
            float(n) * KMH_PER_UNIT[unit] for n, unit in SPEED_LIMIT.findall(limit) if float(n)
        ]
        stated += [kmh for word, kmh in NAMED_LIMITS.items() if word in limit]
        usual = [
            SPEEDS.get(word, WALKING_SPEED if word in NO_MOTOR_CLASSES else OTHER_SPEED)
            for word in values(kind)
        ]
        return float(np.mean(stated or usual or [SPEEDS["road"]])) / 3.6

    keys = list(zip(kinds, limits))
    known = {key: speed(*key) for key in set(keys)}
    return np.array([known[key] for key in keys])
