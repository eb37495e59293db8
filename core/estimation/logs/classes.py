"""Read the vehicle classes of a log, such as car and truck, and choose those to keep.

Spellings that differ only in case or in leading zeros are one class. Class names appear in the
results, so a column with many different values is never taken: it might hold the plates.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Ints, Mask
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.columns import Reading
from ...tables.ids import natural, normalise_id
from ...tables.table import Table
from .cells import Cells, cells_of
from .trip_numbers import NO_NUMBER

MOST_CLASSES = 50  # the finest usual schemes, by axles or by toll, have about twenty
MOST_READS_EACH = (
    1000  # no vehicle has more reads, so the vehicles of busier classes are not counted
)
RARE_CLASS = "(other)"  # the name for all classes that have too few vehicles to be shown
UNKNOWN_CLASS = "unknown"  # the name for the vehicles whose reads give no class


class Classes(NamedTuple):
    """The vehicle classes of a survey. A class is a place in `names`.

    A log with no classes has no names, and all its reads have the class 0.
    """

    names: tuple[str, ...] = ()
    kept: tuple[int, ...] | None = None  # the classes that the user chose; None for all

    @property
    def unknown(self) -> int:
        """The class of the reads that give none, or -1 if there is no such read."""
        return self.names.index(UNKNOWN_CLASS) if UNKNOWN_CLASS in self.names else -1

    def keeps(self, classes: Ints) -> Mask:
        return np.ones(len(classes), bool) if self.kept is None else np.isin(classes, self.kept)


def class_column(table: Table, taken: set[str | None], reading: Reading) -> str | None:
    """Return the column of vehicle classes, or None. `taken` holds the columns with other uses."""
    for name in reading.candidates(table, "class_field"):
        if name in taken:
            cause = tr("the column of vehicle classes also holds the vehicle, sensor or time.")
        elif len(cells_of(table, name).table) > MOST_CLASSES:
            cause = tr("the column of vehicle classes has over {} different values.", MOST_CLASSES)
        else:
            return reading.use(table, "class_field", name)
        if "class_field" in reading.named:
            raise table.error(None, cause + " " + tr("Choose another one (--class-field)."))
        if name not in taken:
            reading.progress.note(f"{table.source}: {cause} " + tr("It is not used."))
    return None


def _key(text: str) -> str:
    key = normalise_id(text)
    return UNKNOWN_CLASS if NO_NUMBER.fullmatch(key) else key


def _chosen(wanted: str, names: Sequence[str]) -> tuple[int, ...]:
    """Return the classes that the user listed."""
    places = {_key(name): at for at, name in enumerate(names)}
    listed = [wanted] if _key(wanted) in places else re.split("[,;]", wanted)
    listed = [text.strip() for text in listed if text.strip()]
    if not names:
        raise InputError(
            tr(
                "Vehicle classes are chosen (--classes), but the log has no column of classes. "
                "Name it with the option 'Vehicle class' (--class-field)."
            )
        )
    for text in listed or [wanted]:
        if not listed or _key(text) not in places:
            raise InputError(
                tr(
                    "The log has no vehicle class {!r} (--classes). Its classes are: {}.",
                    text,
                    some(names, MOST_CLASSES),
                )
            )
    return tuple(sorted({places[_key(text)] for text in listed}))


def number_classes(
    columns: Sequence[Cells | None], used: Sequence[Mask], wanted: str | None
) -> tuple[Ints, Classes]:
    """Return the class of each used row of all logs, and the classes.

    Each log has a column or None, and a mask of the rows that are `used`. `wanted` lists the
    classes to keep, with commas between them.
    """
    spellings: dict[str, str] = {}
    for cells, rows in zip(columns, used):
        texts = cells.texts if cells else [""]
        for at in np.unique(cells.which[rows] if cells else 0 * rows[rows]).tolist():
            spellings.setdefault(_key(texts[at]), texts[at])
    keys = sorted(spellings.keys() - {UNKNOWN_CLASS}, key=natural)
    names = [spellings[key] for key in keys]
    if keys and UNKNOWN_CLASS in spellings:
        keys, names = [*keys, UNKNOWN_CLASS], [*names, UNKNOWN_CLASS]
    places = {key: at for at, key in enumerate(keys)}
    found = []
    for cells, rows in zip(columns, used):
        texts, which = (cells.texts, cells.which[rows]) if cells else ([""], 0 * rows[rows])
        found.append(np.array([places.get(_key(text), 0) for text in texts], np.int16)[which])
    return np.concatenate(found), Classes(tuple(names), _chosen(wanted, names) if wanted else None)


def with_rare_pooled(
    of_read: Ints, vehicle: Ints, classes: Classes, least: int, progress: Progress
) -> tuple[Ints, Classes]:
    """Pool the classes that have fewer than `least` vehicles, since they point to single ones.

    A class that the user chose stays, with a warning.
    """
    reads = np.bincount(of_read, minlength=len(classes.names))
    rare = [
        at
        for at, name in enumerate(classes.names)
        if name != UNKNOWN_CLASS and reads[at] < MOST_READS_EACH * least
        if len(np.unique(vehicle[of_read == at])) < least
    ]
    if classes.kept and set(classes.kept) <= set(rare):
        text = tr(
            "The chosen classes have fewer than {} vehicles each, so the results show single "
            "vehicles. Do not publish them.",
            least,
        )
        progress.warn(text)
    rare = [at for at in rare if at not in (classes.kept or ())]
    if not rare:
        return of_read, classes
    shown = [at for at in range(len(classes.names)) if at not in rare]
    place = np.full(len(classes.names), len(shown), np.int16)
    place[shown] = np.arange(len(shown))
    text = tr("Classes with fewer than {} vehicles are pooled as {}", least, RARE_CLASS)
    progress.info(text)
    names = (*(classes.names[at] for at in shown), RARE_CLASS)
    return place[of_read], Classes(
        names, classes.kept and tuple(place[list(classes.kept)].tolist())
    )
