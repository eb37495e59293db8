"""Decide which vehicles may use each link.

The answer is an access level from `tables/modes.py`: CARS (open to cars), MOTOR (open only to other
motor vehicles, such as buses) or NO_MOTOR. A lower level is more open. The level comes from a
column of allowed modes or, if there is none, from the road class, the link type and access tags.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...common.arrays import Ints, Mask
from ...common.language import tr
from ...common.progress import some
from ...tables.columns import Reading, first_filled
from ...tables.modes import CARS, MOTOR, NO_MOTOR, level_of, mode_levels, split_modes
from ...tables.numbers import flags
from ...tables.table import Table
from ...tables.understood import ACCESS
from ...tables.units import INFINITY_TEXTS
from ..settings import LinkSettings
from ..vendors import osm, overture, road_registers, visum
from .import_columns import CLOSED_TO, CLOSURES, is_imported

CAR_LETTERS = "ca"  # one-letter codes that can mean cars (car, auto), the likeliest first
CAR_SHARE = 0.25  # such a letter means cars only if more than this share of the links have it


class Modes:
    """The access level of each mode code that a network uses in its links, turns and connectors.

    `columns` are the link columns that list modes, and `cars` are the codes that count as cars.
    `encoding_guessed` is true if there are several codes and nothing says which of them means cars.
    """

    def __init__(self, table: Table, settings: LinkSettings, reading: Reading) -> None:
        systems = visum.system_columns(table)
        systems = [] if "modes_field" in reading.named else systems
        self.columns = systems or reading.candidates(table, "modes_field")[:1]
        cells = Counter(cell for name in self.columns for cell in table.texts(name) if cell)
        known = dict(table.modes or (visum.USUAL_CODES if systems else {}))
        # If most cells are letters that spell no known mode, such as "ctb", each letter is a code.
        unknown_words = sum(n for c, n in cells.items() if c.isalpha() and level_of(c) is None)
        self._one_letter_codes = not systems and all(len(code) == 1 for code in known)
        self._one_letter_codes &= 2 * unknown_words > sum(cells.values())
        cells_per_code: Counter[str] = Counter()
        for cell, count in cells.items():
            cells_per_code.update(dict.fromkeys(self._codes(cell), count))
        if self._one_letter_codes and CARS not in known.values():
            common = (code for code in CAR_LETTERS if cells_per_code[code] > CAR_SHARE * len(table))
            known |= dict.fromkeys(next(common, ""), CARS)
        self._level_of_code = mode_levels({*cells_per_code, *table.modes}, known)
        self.encoding_guessed = len(cells_per_code) > 1 and not any(
            known.get(c, level_of(c)) == CARS for c in cells_per_code
        )
        self.encoding_guessed &= not table.modes and not settings.modes
        if settings.modes:
            self._set_car_modes(table, self._codes(settings.modes))
        self.cars = sorted(
            code
            for code in self._level_of_code
            if self._level_of_code[code] == CARS
            and (code in cells_per_code or len(table.modes) < 20)
        )
        self._all_links = settings.all_links

    def _codes(self, cell: str) -> list[str]:
        return re.findall(r"[^\W_]", cell) if self._one_letter_codes else split_modes(cell)

    def _set_car_modes(self, table: Table, chosen: list[str]) -> None:
        """Count only the `chosen` codes, and the code `all`, as cars."""
        if unknown := [code for code in chosen if code not in self._level_of_code]:
            cause = tr(
                "it has no mode {!r}, only: {}.", unknown[0], some(sorted(self._level_of_code), 30)
            )
            raise table.error(None, cause)
        self._level_of_code = {
            code: CARS if code in (*chosen, "all") else max(level, MOTOR)
            for code, level in self._level_of_code.items()
        }

    def levels(self, cells: Sequence[str], empty: int) -> Ints:
        """Return the level of the most open mode in each cell, or `empty` if it lists none."""
        codes = {cell: self._codes(cell) for cell in set(cells)}
        known = mode_levels(
            {*self._level_of_code, *(code for cell_codes in codes.values() for code in cell_codes)},
            self._level_of_code,
        )
        level = {
            cell: min(map(known.__getitem__, cell_codes), default=empty)
            for cell, cell_codes in codes.items()
        }
        return np.array([level[cell] for cell in cells], int)

    def passable(self, table: Table) -> Mask:
        """Mark the rows of turns or connectors that cars may use."""
        cells = table.texts("modes")
        if self._all_links:
            return ~np.isin(cells, ("", "none"))
        return self.levels(cells, NO_MOTOR) == CARS


def _imported_levels(table: Table) -> Ints:
    """Return each row's level from the column `closed_to`, which an import has written."""
    words = [text.casefold() for text in table.texts(CLOSED_TO)]
    for index, word in enumerate(words):
        if word and word not in CLOSURES:
            cause = tr("{!r} in the column {!r} is neither cars nor motor.", word, CLOSED_TO)
            raise table.error(index, cause)
    return np.array([CLOSURES.get(word, CARS) for word in words])


def _levels_by_modes(table: Table, modes: Modes, reading: Reading) -> tuple[Ints, list[str]]:
    """Return the levels and reasons as `read_access` does, from the columns that list modes.

    A row that lists no mode is open, unless its link type is one such as `subway`.
    """
    for name in modes.columns:
        table.understood.column(name, tr("allowed modes"))
    sides = [modes.levels(table.texts(name), CARS) for name in modes.columns]
    level = np.column_stack((sides[0], sides[-1]))
    reasons = table.texts(modes.columns[0])
    by_type, types = osm.levels_by_type(table)
    for row in np.flatnonzero(by_type).tolist():
        if not reasons[row] or types[row].casefold() in osm.UNBUILT_CLASSES:
            level[row], reasons[row] = by_type[row], types[row]
    cars = some(modes.cars), modes.columns[0]
    table.understood.note(ACCESS, tr("Cars are the modes {} in the column {!r}.", *cars))
    text = tr("{}: cars are the modes {} in the column {!r}", table.source, *cars)
    if modes.encoding_guessed:
        advice = tr("If this guess is wrong, set the option 'Modes that are cars' (--modes).")
        reading.progress.note(f"{text}. {advice}")
    else:
        reading.progress.info(text)
    return level, reasons


def read_access(
    table: Table, modes: Modes, settings: LinkSettings, reading: Reading
) -> tuple[Ints, list[str]]:
    """Return each row's access levels for ab and ba, and the text that explains a closure.

    That text is, for example, the row's modes or its road class.
    """
    level = np.full((len(table), 2), CARS)
    reasons = [""] * len(table)
    understood = table.understood
    if settings.all_links:
        understood.note(ACCESS, tr("Every link is open, by the option --all-links."))
        return level, reasons
    columns_before = set(understood.meanings)
    if is_imported(table) and not settings.modes:
        level[:] = _imported_levels(table)[:, None]
        reasons = table.texts(CLOSED_TO)
        understood.column(CLOSED_TO, tr("access"))
    elif modes.columns:
        level, reasons = _levels_by_modes(table, modes, reading)
    elif name := first_filled(table, "arauto", tr("access")):  # the flag for cars in HERE's data
        level[~flags(table, name)] = MOTOR
        reasons = [name] * len(table)
    else:
        level[:] = overture.levels(table)[:, None]
        if kinds := osm.classes(table):
            level = np.maximum(level, osm.levels(table, kinds))
            by_tag = {k: tr("{} with an access tag", k) for k in set(kinds) if k in osm.SPEEDS}
            reasons = [by_tag.get(kind, kind) for kind in kinds]
            understood.note(ACCESS, tr("It follows OpenStreetMap's road classes and access tags."))
        else:
            for closed, values in (osm.levels_by_type(table), road_registers.levels(table)):
                level = np.maximum(level, closed[:, None])
                reasons = [value or reason for value, reason in zip(values, reasons)]
    if ACCESS not in understood.notes:
        names = [name for name in understood.meanings if name not in columns_before]
        if names:
            understood.note(ACCESS, tr("It follows these columns: {}.", some(names)))
        elif level.max() == CARS:
            understood.note(ACCESS, tr("No column closes a link to cars, so all links are roads."))
    if level.min() > CARS:
        text = tr(
            "No link is open to cars, so the links with the fewest restrictions are used as roads."
        )
        understood.note(ACCESS, text)
        reading.progress.warn(f"{table.source}: {text}")
        level[level == level.min()] = CARS
    return level, reasons


def infinite_time_rows(table: Table, reading: Reading) -> list[int]:
    """Return the rows with an infinite travel time, which some models use to close a link."""
    if "time_field" in reading.named and reading.named["time_field"] not in table.columns:
        return []  # it names a pair such as time_ab and time_ba, or routing reports the mistake
    name = next(iter(reading.candidates(table, "time_field")), None)
    rows = [
        row
        for row, text in enumerate(table.texts(name) if name else [])
        if text.lower() in INFINITY_TEXTS
    ]
    if rows:
        text = tr(
            "{}: links with an infinite time in the column {!r} are closed to cars: rows {}.",
            table.source,
            name,
            some(table.rows[row] for row in rows),
        )
        table.understood.note(ACCESS, tr("Links with an infinite time are closed to cars."))
        reading.progress.note(text)
    return rows


def most_open_directions(ways: Mask, level: Ints) -> tuple[Mask, Ints]:
    """Return the directions in which each link runs, and one access level for the link.

    Both arguments have a row for each link, with columns for ab and ba. If the two directions have
    different levels, only the more open one is kept.
    """
    level = np.where(ways, level, NO_MOTOR + 1)
    lowest = level.min(axis=1)
    return level == lowest[:, None], np.minimum(lowest, NO_MOTOR)


def report_closed(table: Table, rows: Ints, reasons: list[str], reading: Reading) -> None:
    """Warn of the links that are closed to cars. `rows` holds the first table row of each."""
    if len(rows):
        kinds = Counter(reasons[row] or tr("no road") for row in np.unique(rows).tolist())
        counts = some(f"{kind} ({count:,})" for kind, count in kinds.most_common())
        closed = sum(kinds.values())
        table.understood.note(ACCESS, tr("Rows closed to cars: {:,}, namely {}.", closed, counts))
        text = tr(
            "{}: {:,} [link is|links are] closed to cars, and [is|are] not used as [a "
            "road|roads]: {}. To open [it|them], set the option 'Let traffic use every link' "
            "(--all-links).",
            table.source,
            closed,
            counts,
        )
        reading.progress.note(text)
