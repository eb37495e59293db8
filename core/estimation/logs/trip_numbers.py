"""Use an operator's own trip numbers, and fill in ids that stand only once for a block of rows.

Each numbered trip becomes a vehicle of its own, so that no later step cuts it or joins it to
another.
"""

from __future__ import annotations

import re

import numpy as np

from ...common.arrays import Floats, Ints, Mask, high_part, pack_keys
from ...tables.ids import normalise_id
from .cells import Cells
from .plates import NO_PLATE

NO_TRIP = -1
NO_NUMBER = re.compile(
    r"\W*|#?n/?a|nan|null|none|#\w+[!?]"
)  # as databases and spreadsheets write it
MOSTLY = 0.9  # of the rows must show a pattern; real files have some that do not


def _filled(cells: Cells) -> Mask:
    return np.array(list(map(bool, cells.texts)))[cells.which]


def is_in_blocks(plates: Cells, time: Floats, at_sensor: Mask) -> bool:
    """Tell a file with a block of rows for each vehicle from one whose empty plates were not read.

    In blocks, no plate stands twice. And a block begins with a row that is no read, or with a step
    back in time, while the times within it rise.
    """
    filled = _filled(plates)
    heads = int(filled.sum())
    if not filled[0] or 3 * heads > 2 * len(filled) or len(plates.table) - 1 < MOSTLY * heads:
        return False
    if not at_sensor[filled].any():
        return True
    rows = np.flatnonzero(at_sensor & ~np.isnan(time))
    back = np.diff(time[rows]) < 0
    new = np.diff(filled.cumsum()[rows]) > 0
    rising = (~back & ~new).sum() >= MOSTLY * (~new).sum()
    return bool(rising and (back & new).sum() > (1 - MOSTLY) * new.sum())


def filled_down(cells: Cells, blocks: Cells | None = None) -> Cells:
    """Give each empty cell the one above it, but not across a filled cell of `blocks`."""
    anew = _filled(cells) | (_filled(blocks) if blocks else False)
    return cells._replace(which=cells.which[np.maximum.accumulate(np.arange(len(anew)) * anew)])


class TripNumbers:
    """Numbers the trips of all files of a survey."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[int | None, str], int] = {}

    def number(self, cells: Cells, series: int | None) -> Ints:
        """Return each row's trip, or NO_TRIP. The numbers of one `series` are apart from others."""
        found = [
            NO_TRIP
            if NO_NUMBER.fullmatch(text)
            else self._numbers.setdefault((series, text), len(self._numbers))
            for text in map(normalise_id, cells.texts)
        ]
        return np.array(found, np.int32)[cells.which]

    def as_vehicles(self, vehicle: Ints, trip: Ints) -> tuple[Ints, int]:
        """Give each numbered trip a vehicle number of its own, before all others; count those.

        Operators number the trips of each vehicle, or those of all. Only in the second case does
        a number tell the trip of a read whose plate is missing or misread.
        """
        rows = np.flatnonzero(trip != NO_TRIP)
        if not len(rows):
            return vehicle, 0
        plated = rows[vehicle[rows] != NO_PLATE]
        keys, reads = np.unique(pack_keys(trip[plated], vehicle[plated]), return_counts=True)
        commonest = np.zeros(len(self._numbers), np.int64)
        np.maximum.at(commonest, high_part(keys), reads)
        if (commonest.sum() >= MOSTLY * len(plated) and len(np.unique(trip[rows])) > 1) or not len(
            plated
        ):
            # A number with two plates that are each read again may have been used twice.
            twice = np.bincount(high_part(keys[reads > 1]), minlength=len(commonest)) > 1
            keys = pack_keys(trip[rows], (vehicle[rows] + 1) * twice[trip[rows]])
        else:
            rows = plated
            keys = pack_keys(trip[plated], vehicle[plated])
        trips, which = np.unique(keys, return_inverse=True)
        vehicle = np.where(vehicle == NO_PLATE, NO_PLATE, vehicle + len(trips))
        vehicle[rows] = which
        return vehicle, len(trips)
