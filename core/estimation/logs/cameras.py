"""Find the sensor of each read.

A log may give a link id, or any id that the layout gives its sensors. This module proposes the
columns and the ways of reading them that put most reads at a sensor. `link_cameras.py` then places
the reads on a network, and `named_cameras.py` does without one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask
from ...common.language import later, tr
from ...common.progress import some
from ...tables.columns import LINK, Reading, matching, normalise_name
from ...tables.ids import Ids, id_texts, normalise_id
from ...tables.table import Table
from ..pairs import distinct_pairs
from ..sensors.working_periods import Timetable, within
from .candidates import PLATE
from .cells import Cells, sample_of
from .directions import direction_key
from .forms.several_reads import SENSOR

OPTION = "read_link_field"
CAMERA_COLUMN = "(camera in the name of the file)"  # see `forms/file_names.py`
UNKNOWN = -1  # the site of a read that names no link and no sensor
# The share of a column's cells that must name sensors, if the column has no usual name. Numbers
# match by chance far more often than names do.
LEAST_NUMBERS, LEAST_NAMES = 0.5, 0.05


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
    choices: tuple[int, ...] = ()  # if its reads have no direction: the sites that they may be of


class _Fit(NamedTuple):
    """How well one column, read by one naming, puts a sample of reads at the sensors."""

    rank: tuple[float, ...]  # the greatest is the best
    column: str
    naming: Naming
    sites: dict[str, list[int]]  # of each id
    is_proposed: bool


class Cameras(ABC):
    """Turns the camera column of each log of a survey into sites."""

    shows_any_id = False  # whether an id becomes a sensor's name, even if no layout has it

    def __init__(self, reading: Reading, namings: list[Naming]) -> None:
        self.reading = reading
        self.namings = namings
        self.timetable: Timetable | None = None
        self.seen: list[SeenCamera] = []
        self._directed: dict[str, set[int]] = {}  # by camera: the sites of its known directions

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

    def _fits(self, sample: Table, name: str) -> Iterator[_Fit]:
        cells = Counter(sample_of(sample, name))
        of_links = bool(matching([name], LINK))
        is_usual = name in (CAMERA_COLUMN, SENSOR) or name in self.reading.candidates(
            sample, OPTION
        )
        for naming in self.namings:
            sites = {text: self._sites(naming.arcs(text)) for text in cells}
            share = sum(cells[text] for text in cells if sites[text]) / sum(cells.values())
            # A column of numbers must also be named like the layout's column.
            key = normalise_name(name)
            is_named_alike = key == normalise_name(naming.column or "") or "device" in key
            has_names = any(not text.isdigit() for text in cells if sites[text])
            is_proposed = share >= LEAST_NUMBERS and is_named_alike
            is_proposed |= is_usual or (share >= LEAST_NAMES and has_names)
            fitting = of_links == (naming.column is None) and naming.column != "rank"
            # Links and cameras outside the layout are no reason to read ids the other way.
            found = (share > 0) + (share > 0 and fitting and is_usual)
            yield _Fit((found, share, is_usual, fitting), name, naming, sites, is_proposed)

    def candidates(self, sample: Table, taken: set[str | None]) -> list[str]:
        """Return the columns that may name the cameras. The first puts most reads at a sensor."""
        usual = self.reading.candidates(sample, OPTION)
        if OPTION in self.reading.named:
            return usual
        others = [
            n for n in sample.columns if n not in taken and not PLATE.search(normalise_name(n))
        ]
        names = dict.fromkeys([*usual, *others])
        fits = [fit for name in names for fit in self._fits(sample, name) if fit.is_proposed]
        fits.sort(key=lambda fit: fit.rank, reverse=True)
        return list(dict.fromkeys(fit.column for fit in fits))

    def possible(self, sample: Table, strict: bool = False) -> list[str]:
        """Return the columns whose cells could be cameras, whatever their names.

        With `strict`, a column must be likely enough to be taken with no other evidence.
        """
        fits = (fit for name in sample.columns for fit in self._fits(sample, name))
        found = (fit.column for fit in fits if not strict and fit.rank[1] >= LEAST_NUMBERS)
        return list(dict.fromkeys(found))

    def known_share(self, names: list[str]) -> float:
        """Return the share of some names that are those of sensors."""
        known = (sum(bool(self._sites(naming.arcs(n))) for n in names) for naming in self.namings)
        return max(known) / len(names)

    def naming(self, sample: Table, name: str) -> Naming:
        """Return the way to read a column that puts most reads at a sensor."""
        fits = list(self._fits(sample, name))
        best = max(fits, key=lambda fit: fit.rank)
        placed = sum(map(bool, best.sites.values()))
        has_rival = not matching([name], LINK) and any(
            fit.sites != best.sites and sum(map(bool, fit.sites.values())) >= placed > 0
            for fit in fits
            if fit.naming.column != "rank"
        )
        column = best.naming.column
        if has_rival or column == "rank":
            text = tr(
                "{}: its camera ids could be read in more than one way. They are taken as {}. If "
                "that is wrong, name the column link_id, or give the layout a column sensor_id.",
                sample.source,
                tr("the layout's column {!r}", column) if column else tr("link ids"),
            )
            self.reading.progress.warn(text)
        return best.naming

    def direction_column(self, table: Table) -> str | None:
        return self.reading.find(table, "read_direction_field")

    def _seen(
        self, camera: str, direction: str, naming: Naming, table: Table, row: int
    ) -> SeenCamera:
        read = camera, direction, naming, table, row
        if self.timetable:
            posts = self._posts(*read)
            return SeenCamera(camera, posts[0][1] if posts else self._place(*read), posts)
        directed = self._directed.setdefault(normalise_id(camera), set())
        is_directed = direction_key(direction) is not None
        if len(directed) > 1 and not is_directed:
            return SeenCamera(camera, min(directed), [], tuple(sorted(directed)))
        site = self._place(*read)
        if is_directed and site != UNKNOWN:
            directed.update(self._sites([site]))
        return SeenCamera(camera, site, [])

    def sites(
        self, table: Table, cameras: Cells, directions: Cells | None, naming: Naming
    ) -> tuple[Ints, Ints]:
        """Return each row's site or UNKNOWN, and its camera's place in `seen`.

        A direction counts only where it is needed.
        """
        texts = id_texts(cameras.table, "")
        if table.encoding_guessed and (doubtful := [t for t in texts if not t.isascii()]):
            text = tr(
                "{}: the file is not UTF-8, so these camera ids may be garbled: {}. If they are, "
                "set the option 'Encoding' (--encoding), such as gbk for Chinese.",
                table.source,
                some(doubtful, 3),
            )
            self.reading.progress.warn(text)
        ways = directions.texts if directions else [""]
        way_of_row = directions.which if directions else np.zeros(len(table), np.int32)
        (camera, facing), which = distinct_pairs(cameras.which, way_of_row)
        first = np.zeros(len(camera), np.int64)
        first[which[::-1]] = np.arange(len(which))[::-1]
        # The reads with a direction come first, since they show what the others may be of.
        order = sorted(range(len(camera)), key=lambda at: direction_key(ways[facing[at]]) is None)
        found = {
            at: self._seen(texts[camera[at]], ways[facing[at]], naming, table, int(first[at]))
            for at in order
        }
        known = len(self.seen)
        self.seen += [found[at] for at in range(len(camera))]
        sites = np.array([seen.site for seen in self.seen[known:]], np.int32)
        return sites[which], (known + which).astype(np.int32)
