"""A record of how one input table was understood, which every report shows to the user.

Each `Table` has one, and the tables made from it with `Table.take` share it. A reader records every
column that it takes, and a sentence for each decision that the user may want to check. Columns that
no reader has recorded are reported as not used.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ..common.arrays import Floats
from ..common.language import later

# The topics of the notes, in the order in which a report shows them.
FORM = later("Form")
UNITS = later("Units")
CRS = later("CRS")
DIRECTIONS = later("Directions")
ACCESS = later("Access")
TURNS = later("Turns")
TIMES = later("Times")
PLACES = later("Places")
LEFT_OUT = later("Rows left out")
TOPICS = (FORM, UNITS, CRS, DIRECTIONS, ACCESS, TURNS, TIMES, PLACES, LEFT_OUT)


class Placement(NamedTuple):
    """Where a camera or a count was placed. A row that was left out has no link."""

    row: int
    name: str
    heading: str  # its direction as written
    doubt: str
    line: Floats | None  # from its point to its link
    link_id: str | None = None
    direction: str | None = None
    metres: float = math.nan
    angle: float = math.nan  # of travel on the link, in degrees from north


class ColumnChoice(NamedTuple):
    """Why a column was taken. `option` is the one by which the user can choose another."""

    option: str
    reason: str
    doubt: str = ""


@dataclass
class Understood:
    """The meaning of each column that was taken, and the notes under each topic.

    `options` holds the names of the options that had an effect on this table. It is needed only for
    the options that `study/idle_options.py` asks about.
    """

    meanings: dict[str, str] = field(default_factory=dict)
    choices: dict[str, ColumnChoice] = field(default_factory=dict)  # by column
    made: set[str] = field(default_factory=set)  # columns that a reader added, and the file lacks
    notes: dict[str, list[str]] = field(default_factory=dict)
    options: set[str] = field(default_factory=set)
    placements: list[Placement] = field(default_factory=list)
    crs: str | None = None  # of the placements

    def column(self, name: str, meaning: str) -> str:
        """Record what a column was taken as, such as "speed", and return the column's name."""
        self.meanings.setdefault(name, meaning)
        return name

    def note(self, topic: str, text: str) -> None:
        """Record a whole, translated sentence under one of the `TOPICS`. A repeat is ignored."""
        texts = self.notes.setdefault(topic, [])
        if text not in texts:
            texts.append(text)
