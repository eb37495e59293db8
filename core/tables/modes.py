"""Classify transport modes by their names: cars, other motor vehicles, or neither.

These three classes are the access levels `CARS`, `MOTOR` and `NO_MOTOR`. They are used to decide
which links and turns are open to motor traffic, and which rows of paths or demand are motor
vehicles. Names are recognised in English and, for some modes, in a few other languages.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Mapping

from ..common.language import tr
from ..common.progress import Progress, some
from .columns import first_filled
from .table import Table
from .understood import LEFT_OUT

# The access levels. `NO_MOTOR` means no motor vehicle on the road, so it includes trains and ships.
# A link or a turn has the lowest level among the modes that it allows.
CARS, MOTOR, NO_MOTOR = 0, 1, 2
WORDS = {
    CARS: "all any car cars auto automobile passenger private motorcar drive sov pkw kfz miv",
    MOTOR: "bus buses coach truck trucks trailer freight hgv lgv lkw van delivery taxi hov "
    "motorcycle motorbike moped emergency authority",
    NO_MOTOR: "walk walking foot ped pedestrian pedestrians bike bikes ebike bicycle cycle cycling "
    "rail train tram subway metro lrt ferry ship boat funicular monorail aerialway none "
    "fuss rad fahrrad zug bahn strab fiets lopen velo vélo pied bici rower pieszy pieszo",
}
LEVELS = {word: level for level, words in WORDS.items() for word in words.split()}
# Words for trips that count passengers, and not the vehicles that carry them.
RIDERS = {"pt", "put", "transit", "ride", "passenger", "öv", "oev"}
MODE_COLUMNS = "mode modetype legmode agenttype travelmode transportmode vclass"


def _words(name: str) -> list[str]:
    """Split a name into lower-case words, also where the case changes, as in `heavyTruck`."""
    name = unicodedata.normalize("NFKC", name)
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold())


def level_of(name: str) -> int | None:
    """Return a mode's access level, or None if its name has no known word, as with a letter."""
    return max((LEVELS[word] for word in _words(name) if word in LEVELS), default=None)


def is_vehicle(mode: str) -> bool:
    """Tell whether a trip by this mode is a motor vehicle on the road. An unknown mode is one."""
    words = set(_words(mode))
    if "passenger" in words and not mode.casefold().endswith(("_passenger", " passenger")):
        words.remove("passenger")  # A "passenger car" is a vehicle; a "car passenger" is not.
    return not words & RIDERS and level_of(mode) != NO_MOTOR


def split_modes(cell: str) -> list[str]:
    """Return the names or codes in a cell that lists modes."""
    return re.findall(r"[^\s,;|'\"\[\]{}]+", cell)


def mode_levels(codes: Collection[str], known: Mapping[str, int | None]) -> dict[str, int]:
    """Return the access level of each mode code, from `known` or else from its name.

    An unknown code counts as a car. If another code is known to be a car, it counts as another
    motor vehicle instead.
    """
    levels = {code: known.get(code, level_of(code)) for code in codes}
    unknown = MOTOR if CARS in levels.values() else CARS
    return {code: unknown if level is None else level for code, level in levels.items()}


def vehicle_rows(table: Table, progress: Progress) -> Table:
    """Return the table without its rows for walkers, cyclists, trains and passengers.

    It is for paths or demand that have a mode column. The user is warned of the rows that are left
    out.
    """
    name = first_filled(table, MODE_COLUMNS, tr("mode of travel"))
    modes = table.texts(name) if name else []
    others = sorted(mode for mode in set(modes) if not is_vehicle(mode))
    if not others:
        return table
    kept = [index for index, mode in enumerate(modes) if mode not in others]
    if not kept:
        raise table.error(None, tr("it holds no motor vehicles, only {}.", some(others)))
    text = tr(
        "{:,} [row holds|rows hold] no motor vehicles, and [is|are] left out. There, {} is {}.",
        len(table) - len(kept),
        name,
        some(others),
    )
    table.understood.note(LEFT_OUT, text)
    progress.note(f"{table.source}: {text}")
    return table.take(kept)
