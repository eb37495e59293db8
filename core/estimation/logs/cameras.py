"""Find the sensor of each read.

A log may give a link id, or any id that the layout gives its sensors. This module chooses the
column and the way of reading it that put most reads at a sensor. `link_cameras.py` then places the
reads on a network, and `named_cameras.py` does without one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask
from ...common.language import later, tr
from ...common.progress import some
from ...tables.columns import LINK, MissingColumns, Reading, first_filled, matching, normalise_name
from ...tables.ids import Ids, id_texts
from ...tables.table import Table
from ..pairs import distinct_pairs
from ..sensors.working_periods import Timetable, within
from .cells import cells_of, sample_of
from .columns import PLATE, use

UNKNOWN = -1  # the site of a read that names no link and no sensor
# The share of a column's cells that must name sensors, if the column has no usual name. Numbers
# match by chance far more often than names do.
LEAST_NUMBERS, LEAST_NAMES = 0.5, 0.05
DIRECTION_NAMES = "direction dir heading bound traveldirection directionoftravel richtung sens 方向"


class Naming(NamedTuple):
    """A way to read ids: as links, or by one column of the layout.

    `arcs` gives the arcs that an id stands for or, with no network, the rows of the layout.
    """

    column: str | None
    arcs: Callable[[str], list[int]]


def naming_by(column: str, named: dict[str, list[int]]) -> Naming:
    """Return the naming by a column of the layout. Other spellings of its ids also count."""
    ids = Ids(list(named))
    arcs = list(named.values())
    return Naming(column, lambda text: [] if (at := ids.find(text)) is None else arcs[at])


Posts = list[tuple[int, int]]  # each is a row of the layout, and the site of that row's reads


class SeenCamera(NamedTuple):
    """A camera id of a log, with one direction of travel."""

    name: str
    site: int
    posts: Posts


class Cameras(ABC):
    """Turns the camera column of each log of a survey into sites."""

    def __init__(self, reading: Reading, namings: list[Naming]) -> None:
        self.reading = reading
        self.namings = namings
        self.timetable: Timetable | None = None
        self.seen: list[SeenCamera] = []

    def _posts(self, camera: str, direction: str, naming: Naming, table: Table, row: int) -> Posts:
        """Return where a camera stood in each of its working periods, if the timetable says."""
        return []

    def _by_period(self, rows: Iterable[int]) -> list[list[int]]:
        """Group some rows of the layout by their working period."""
        groups: dict[tuple[str, ...], list[int]] = {}
        for row in rows:
            groups.setdefault(self.timetable.texts[row] if self.timetable else (), []).append(row)
        return list(groups.values())

    def at_work(self, camera: Ints, site: Ints, time: Floats, periods: list[Floats]) -> Ints:
        """Return the site of each read by its time, or UNKNOWN if its camera was not working.

        `camera` is each read's place in `seen`, and `periods` has those of each row of the layout.
        """
        site = site.copy()
        order = camera.argsort(kind="stable")
        bounds = camera[order].searchsorted(np.arange(len(self.seen) + 1))
        for seen, start, end in zip(self.seen, bounds, bounds[1:]):
            reads = order[start:end]
            site[reads] = UNKNOWN if seen.posts else site[reads]
            # A read at the very moment when a camera is moved belongs to the later place.
            for row, its_site in sorted(seen.posts, key=lambda post: periods[post[0]][0, 0]):
                inside = reads[within(periods[row], time[reads])]
                twice = inside[(site[inside] != UNKNOWN) & (site[inside] != its_site)]
                if self.timetable and not np.isin(time[twice], periods[row]).all():
                    cause = tr(
                        "the sensor {} also has another row for this time, and the log does not "
                        "say at which of the two a read was made. Correct the working periods.",
                        seen.name,
                    )
                    raise self.timetable.table.error(row, cause)
                site[inside] = its_site
        return site

    def _sites(self, arcs: list[int]) -> list[int]:
        """Return the sites of some arcs that have a sensor."""
        return arcs

    @abstractmethod
    def _place(self, camera: str, direction: str, naming: Naming, table: Table, row: int) -> int:
        """Return the site of the reads with this camera and direction, of which `row` is one."""

    def at_sensors(self, table: Table, site: Ints) -> Mask:
        """Mark the rows that are at a sensor, and warn of the others."""
        unknown = site == UNKNOWN
        if unknown.any():
            text = tr(
                self._unknown_template(), int(unknown.sum()), table.rows[int(unknown.argmax())]
            )
            self.reading.leave_out(table, text)
        return ~unknown

    def _unknown_template(self) -> str:
        return later(
            "{:,} [read names|reads name] no known sensor, and [is|are] left out; the first "
            "is in row {}."
        )

    def choose(self, table: Table, taken: set[str | None]) -> tuple[str, Naming]:
        """Take the column and the naming that put most reads at a sensor."""
        reading = self.reading
        option = "read_link_field"
        usual = reading.candidates(table, option)
        others = [
            n for n in table.columns if n not in taken and not PLATE.search(normalise_name(n))
        ]
        readings = []
        for name in usual if option in reading.named else dict.fromkeys([*usual, *others]):
            sample = Counter(sample_of(table, name))
            of_links = bool(matching([name], LINK))
            for naming in self.namings:
                sites = {text: self._sites(naming.arcs(text)) for text in sample}
                share = sum(sample[text] for text in sample if sites[text]) / sum(sample.values())
                # A column of numbers must also be named like the layout's column.
                named_alike = normalise_name(name) == normalise_name(
                    naming.column or ""
                ) or "device" in normalise_name(name)
                named = any(not text.isdigit() for text in sample if sites[text])
                if (
                    name in usual
                    or (share >= LEAST_NUMBERS and named_alike)
                    or (share >= LEAST_NAMES and named)
                ):
                    fitting = of_links == (naming.column is None) and naming.column != "rank"
                    # Links and cameras outside the layout are no reason to read ids the other way.
                    rank = (
                        (share > 0) + (share > 0 and fitting and name in usual),
                        share,
                        name in usual,
                        fitting,
                    )
                    readings.append((rank, name, naming, sites))
        if not readings:
            raise MissingColumns(table, option)
        _, name, naming, sites = max(readings, key=lambda reading: reading[0])
        use(
            table,
            option,
            name,
            reading,
            name in usual or normalise_name(name) == normalise_name(naming.column or ""),
        )
        rivals = [
            other
            for rank, column, other, found in readings
            if column == name
            and found != sites
            and other.column != "rank"
            and not matching([name], LINK)
            and sum(map(bool, found.values())) >= sum(map(bool, sites.values())) > 0
        ]
        if rivals or naming.column == "rank":
            text = tr(
                "{}: its camera ids could be read in more than one way. They are taken as {}. If "
                "that is wrong, name the column link_id, or give the layout a column sensor_id.",
                table.source,
                tr("the layout's column {!r}", naming.column) if naming.column else tr("link ids"),
            )
            reading.progress.warn(text)
        return name, naming

    def _direction_column(self, table: Table) -> str | None:
        return first_filled(table, DIRECTION_NAMES, tr("direction of travel"))

    def sites(self, table: Table, name: str, naming: Naming) -> tuple[Ints, Ints]:
        """Return each row's site or UNKNOWN, and its camera's place in `seen`.

        A direction counts only where it is needed.
        """
        cameras = cells_of(table, name)
        ways = [""]
        texts = id_texts(cameras.table, "")
        way_of_row = np.zeros(len(table), np.int32)
        if table.encoding_guessed and (doubtful := [t for t in texts if not t.isascii()]):
            text = tr(
                "{}: the file is not UTF-8, so these camera ids may be garbled: {}. If they are, "
                "set the option 'Encoding' (--encoding), such as gbk for Chinese.",
                table.source,
                some(doubtful, 3),
            )
            self.reading.progress.warn(text)
        if column := self._direction_column(table):
            directions = cells_of(table, column)
            ways, way_of_row = directions.texts, directions.which
        (camera, facing), which = distinct_pairs(cameras.which, way_of_row)
        first = np.zeros(len(camera), np.int64)
        first[which[::-1]] = np.arange(len(which))[::-1]
        kinds = zip(camera.tolist(), facing.tolist(), first.tolist())
        known = len(self.seen)
        for at, way, row in kinds:
            read = texts[at], ways[way], naming, table, row
            posts = self._posts(*read) if self.timetable else []
            self.seen.append(
                SeenCamera(read[0], posts[0][1] if posts else self._place(*read), posts)
            )
        sites = np.array([seen.site for seen in self.seen[known:]], np.int32)
        return sites[which], (known + which).astype(np.int32)
