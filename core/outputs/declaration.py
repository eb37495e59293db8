"""The records with which an output table, a field, a file and a figure are declared."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from ..common.language import later, tr

# The units of fields and figures. A share runs from 0 to 1, and a moment is a date and a time.
VEHICLES = later("vehicles")
SHARE = later("share")
PERCENT = later("percent")
SECONDS = later("seconds")
METRES = later("metres")
DEGREES = later("degrees")
MOMENT = later("date and time")


@dataclass(frozen=True)
class Field:
    """A column of an output table. Its name has at most ten characters, as a shapefile needs.

    `label` heads the column in the workbook and the reports. `meaning` adds what the label does not
    say. A field that is only `for_maps` is left out of the workbook.
    """

    name: str
    kind: type
    label: str
    meaning: str = ""
    unit: str = ""
    for_maps: bool = False


class Height(IntEnum):
    """The place of a layer in its group of the layer tree. A higher one is drawn on top."""

    TABLE = 0
    ROADS = 1
    PATHS = 2
    NETWORK = 3
    LINK_BANDS = 4
    MARKED_ROADS = 5
    SELECTED_BANDS = 6
    ARROWS = 7
    AREA = 8
    MARKERS = 9
    PLACEMENTS = 10


@dataclass(frozen=True)
class Drawing:
    """How a table is drawn, if the links have geometry. `geometry` is `POINT` or `LINE`.

    `style` names a function of `results/styles`, or a file in `resources/styles`. A style that is
    `by_side` draws each direction on its side of the road. A `visible` layer is switched on when it
    is loaded.
    """

    geometry: str
    height: Height
    style: str = ""
    by_side: bool = False
    visible: bool = False


@dataclass(frozen=True)
class Use:
    """How some jobs offer a table.

    A `main` table is made even if a Processing script does not ask for it. `needs` names inputs or
    options, of which one must be given. A table that is not `certain` depends on the data too.
    `parameter` is the name in Processing, where that is not the table's name in capitals.
    """

    jobs: tuple[str, ...]
    main: bool = False
    needs: tuple[str, ...] = ()
    certain: bool = True
    parameter: str = ""

    def is_written(self, given: Mapping[str, object]) -> bool:
        """Tell whether a run with these inputs and options will certainly write the table."""
        is_asked_for = any(given.get(name) is not None for name in self.needs)
        return self.certain and (is_asked_for or not self.needs)


@dataclass(frozen=True)
class Cell:
    """The fields of a table whose rows are the cells of a matrix, so that small ones can be pooled.

    `ends` name a cell, and `size` holds its trips. The rows that agree in `groups` are one matrix.
    """

    ends: tuple[str, ...]
    size: str = "estimate"
    groups: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableSpec:
    """An output table.

    The `fields` stand in the order of the workbook. A run may lack some of them. The table has a
    sheet in the workbook if it is `in_workbook`, with its label or else the shorter name `sheet`.
    """

    name: str
    label: str
    meaning: str
    fields: tuple[Field, ...]
    uses: tuple[Use, ...]
    drawing: Drawing | None = None
    in_workbook: bool = False
    sheet: str = ""
    csv_only: bool = False
    cell: Cell | None = None
    is_mean_day: bool = False  # its flows are of the mean day, and no sums over the survey

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {own.name: own for own in self.fields}

    @property
    def height(self) -> Height:
        return self.drawing.height if self.drawing else Height.TABLE

    @property
    def sheet_title(self) -> str:
        return tr(self.sheet or self.label)


@dataclass(frozen=True)
class FileSpec:
    """An output that is no table. `name` is its name in an output folder.

    `parameter` is its name in Processing, and `kinds` the filter of a file dialog. A folder has
    none.
    """

    name: str
    parameter: str
    label: str
    meaning: str
    kinds: str
    jobs: tuple[str, ...]


@dataclass(frozen=True)
class Figure:
    """A number of the summary.

    The algorithms of the `jobs` offer it to Processing models, under its key in capitals or else as
    `parameter`. The workbook's first sheet shows it if it is `in_workbook`.
    """

    key: str
    label: str
    jobs: tuple[str, ...] = ()
    unit: str = ""
    in_workbook: bool = False
    parameter: str = ""
    is_yes_or_no: bool = False
