"""Read which directions of travel each sensor or count of a table watches.

A table can give a direction as that of the link (`ab` or `ba`), as a compass direction such as NB,
or as a bearing in degrees from north. A row may have several, in one cell (`NB/SB`) or in several
columns (`FIRST APPROACH`, `SECOND APPROACH`). A cell that cannot be read affects only its own row.
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ...common.language import tr
from ...common.progress import some
from ...tables.columns import TOTALS, Reading, matching, normalise_name
from ...tables.ids import normalise_id
from ...tables.table import Table
from ...tables.understood import ColumnChoice
from ..links.direction_codes import BOTH, SIGNED, Way
from ..links.directions import DIRECTION_LIKE_NAME
from .compass import compass_vector

DIRECTION_COLUMNS = "direction dir"
BEARING_COLUMNS = "angle bearing heading azimuth"
# Names that suggest a direction of travel, beside those that `DIRECTION_LIKE_NAME` finds.
HEADING_LIKE_NAME = re.compile(r"approach|facing|bound|heading|bearing|azimut|orientat", re.I)
DEGREES = re.compile(r"([+-]?\d+(?:[.,]\d*)?) ?°?")
BETWEEN_HEADINGS = re.compile(r"\s*(?:[/&+,;|]|\band\b|\bund\b|\bet\b)\s*", re.I)
# Numbers up to this may be a vendor's direction codes. A column with an unusual name is read as
# degrees only if it has a larger number.
LARGEST_CODE = 16
# Words for both directions together. C is the code of Britain's Department for Transport.
COMBINED = {
    "c",
    "combined",
    "both",
    "bothdirections",
    "bothways",
    "twoway",
    "2way",
    "bidirectional",
}
COMBINED |= {"all", "alldirections", "beide", "querschnitt", "gesamt", "双向", *TOTALS}
NOT_STATED = {"", "na", "none", "null", "nan"}
# The angle to either side that a heading covers: N stands for anything from NW to NE.
QUADRANT, OCTANT = 45.0, 22.5


class Facing(NamedTuple):
    """A direction of the link (`way`) or a heading (`angle`). With neither, none is stated."""

    way: Way | None = None
    angle: float = math.nan  # of travel, in degrees from north
    spread: float = OCTANT  # the degrees by which a road may differ from `angle` and still fit


class SiteDirections(NamedTuple):
    """The directions of one row, as understood and as written. `unread` is a cell that was not."""

    facings: tuple[Facing, ...] = ()
    text: str = ""
    unread: str = ""


def _facing(text: str, codes: bool, degrees: bool) -> Facing | None:
    """Return the one direction in a text, or None. `codes` allows codes such as `ab` or -1."""
    if step := compass_vector(text):  # tested first: N is north here, but "no" as a code
        spread = OCTANT if all(step) else QUADRANT
        return Facing(None, math.degrees(math.atan2(*step)) % 360, spread)
    if degrees and (number := DEGREES.fullmatch(text)):
        return Facing(None, float(number[1].replace(",", ".")) % 360)
    if normalise_name(text) in COMBINED:
        return Facing(BOTH)
    way = SIGNED.get(normalise_id(text)) if codes else None
    return Facing(way) if way else None


def facings_in(text: str, codes: bool = False, degrees: bool = False) -> tuple[Facing, ...] | None:
    """Return all directions in a cell, or None if it cannot be read."""
    if normalise_name(text) in NOT_STATED:
        return ()
    # N/E is two headings, but North-East is one. NS and NBSB can only be two.
    whole = [text]
    word = normalise_name(text)
    separated = BETWEEN_HEADINGS.split(text)
    halves = [word[: len(word) // 2], word[len(word) // 2 :]]
    first = [whole, separated] if DEGREES.fullmatch(text) else [separated, whole]
    for parts in (*first, re.split(r"[\s-]+", text), halves * word.isalpha()):
        facings = [_facing(part, codes, degrees) for part in parts]
        if facings and all(facings):
            return tuple(facing for facing in facings if facing)
    return None


def _holds_degrees(texts: set[str], name: str, listed: bool) -> bool:
    """Tell whether the numbers in a column are bearings, and not codes."""
    if matching([name], BEARING_COLUMNS):
        return True
    values = [
        abs(float(number[1].replace(",", ".")))
        for text in texts
        for part in ([text] if DEGREES.fullmatch(text) else BETWEEN_HEADINGS.split(text))
        if (number := DEGREES.fullmatch(part)) and normalise_id(part) not in SIGNED
    ]
    if matching([name], DIRECTION_COLUMNS):
        return bool(values) and not listed
    return not listed and max(values, default=0) > LARGEST_CODE


def _column(
    table: Table, name: str, listed: bool, is_named: bool = False
) -> list[SiteDirections] | None:
    """Read a column's cells, or return None if most of them are no directions."""
    texts = table.texts(name)
    usual = is_named or bool(matching([name], DIRECTION_COLUMNS))
    degrees = _holds_degrees(set(texts), name, listed)
    meaning = {text: facings_in(text, usual, degrees) for text in set(texts)}
    unread = [row for row, text in enumerate(texts) if meaning[text] is None]
    if unread and usual and listed:
        cause = tr(
            "{} in the column {!r} is not ab, ba, both or a compass point.",
            table.quote(texts[unread[0]]),
            name,
        )
        raise table.error(unread[0], cause)
    if sum(bool(meaning[text]) for text in texts) < max(len(unread), 1):
        return None
    cells = {
        text: SiteDirections(unread=text)
        if facings is None
        else SiteDirections(facings, text * bool(facings))
        for text, facings in meaning.items()
    }
    return [cells[text] for text in texts]


def _series(name: str) -> str:
    """Return a column's name without its number, so that `dir1` and `dir2` are one series."""
    return re.sub(r"\d|first|second|third|fourth|primary|secondary", "", normalise_name(name))


def _combined(cells: tuple[SiteDirections, ...]) -> SiteDirections:
    return SiteDirections(
        tuple(dict.fromkeys(facing for cell in cells for facing in cell.facings)),
        ", ".join(cell.text for cell in cells if cell.text),
        ", ".join(cell.unread for cell in cells if cell.unread),
    )


def read_directions_of_sites(table: Table, reading: Reading, listed: bool) -> list[SiteDirections]:
    """Return the directions of each row, from the first series of columns that holds directions.

    `listed` says that the table names links, and does not only give points. A cell that cannot be
    read in a column named `direction` or `dir` is then an error.
    """
    usual = matching(table.columns, f"{DIRECTION_COLUMNS} {BEARING_COLUMNS}")
    alike = [
        name
        for name in table.columns
        if DIRECTION_LIKE_NAME.search(name) or HEADING_LIKE_NAME.search(name)
    ]
    if named := reading.named_in(table, "site_direction_field"):
        cells = _column(table, named, listed, is_named=True)
        if cells is None:
            raise table.error(None, tr("the column {!r} holds no directions.", named))
        return cells
    columns: dict[str, list[SiteDirections]] = {}
    unused = []
    for name in filter(table.filled, dict.fromkeys(usual + alike)):
        cells = _column(table, name, listed and not columns)
        if cells and (not columns or _series(name) == _series(next(iter(columns)))):
            columns[name] = cells
            table.understood.column(name, tr("direction of travel"))
            choice = ColumnChoice(
                reading.own_option("site_direction_field"), tr("Its cells are directions.")
            )
            table.understood.choices[name] = choice
            if name not in table.understood.made:
                reading.progress.info(
                    tr("{}: the direction is the column {!r}", table.source, name)
                )
        elif not cells:
            unused.append(name)
    if unused and not columns:
        text = tr(
            "{}: these columns look like directions, but are not used: {}. Give a direction as ab "
            "or ba, as a compass point such as NB, or in degrees from north.",
            table.source,
            some(unused),
        )
        reading.progress.note(text)
    return list(map(_combined, zip(*columns.values()))) or [SiteDirections()] * len(table)
