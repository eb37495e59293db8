"""Find the sensors of a log that comes with no network, by their ids alone.

With a list of sensors, its rows are the sensors. With none, each id in the log's camera column is
one, or one for each direction if the log gives it several.
"""

from __future__ import annotations

import re
from abc import abstractmethod
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, quantiles
from ...common.language import tr
from ...common.progress import some
from ...geometry.shape import POINT
from ...geometry.space import LON_LAT, Space
from ...network.row_geometry import shapes_in_crs
from ...study.request import Request
from ...study.sensor_ids import given_ids
from ...tables.columns import (
    CLASS,
    COLUMNS,
    LINK,
    SENSOR_NAMES,
    SITE_NAMES,
    TRAVEL_DIRECTION,
    first_filled,
    matching,
    normalise_name,
)
from ...tables.ids import id_texts, normalise_id
from ...tables.table import Table
from ..sensors.working_periods import Timetable, named_by_place
from .cameras import OPTION, UNKNOWN, Cameras, Naming, Posts, naming_by
from .candidates import PLATE, distinct_share, holds_times, named_ids
from .cells import Cells, cells_of, sample_of
from .directions import direction_key, facing
from .trip_numbers import NO_NUMBER

ID_NAMES = f"{SENSOR_NAMES} {SITE_NAMES} deviceid id name"
# Parts of the names of a camera column, in the languages that logs come in.
CAMERA = re.compile(
    "camera|kamera|c[aá]mara|telecamera|sensor|reader|site|gantry|station|standort|messstelle|loca"
    "t|capteur|checkpoint|deviceid|камер|门架|卡口|点位|设备|地点|지점"
)
LONGITUDES = "lon lng longitude"
MOST_SENSORS = 5000  # a limit of size: several matrices have a cell for each pair of sensors
MOST_DIRECTIONS = 16  # the points of the compass
FEWEST_READS_PER_CAMERA = 4  # in a column that is worth testing
READS_PER_CAMERA = 30  # a column of cameras repeats each id at least so often, and plates do not


class Camera(NamedTuple):
    """One sensor. Counts may name it by any of its `aliases`."""

    name: str
    aliases: tuple[str, ...]
    direction: str = ""
    link: str = ""
    point: tuple[float, float] = (np.nan, np.nan)
    rows: tuple[int, ...] = ()  # in the list of sensors


class NamedCameras(Cameras):
    """Numbers the sites as the logs name them. `cameras` then says what each site is."""

    def __init__(self, request: Request, namings: list[Naming]) -> None:
        super().__init__(request.reading, namings)
        self._request = request
        self.space = Space(None, request.transform, request.options.crs)

    @abstractmethod
    def cameras(self) -> list[Camera]:
        """Return each site's sensor, and then those with no read. Sites may share a sensor."""

    def _points(self, table: Table) -> Floats:
        """Return each row's point, or NaN. The first table with points sets the CRS."""
        degrees = LON_LAT if matching(table.columns, LONGITUDES) else None
        crs = self.space.crs or table.crs or degrees or self.space.stated_crs
        self.space = replace(self.space, crs=crs)
        xy = np.full((len(table), 2), np.nan)
        for row, shape in enumerate(shapes_in_crs(table, self.space, self.reading) or []):
            if shape:
                xy[row] = (shape.parts[0] if shape.kind == POINT else np.vstack(shape.parts)).mean(
                    0
                )
        return xy


class LoggedCameras(NamedCameras):
    """The sensors of a survey that has no list of them."""

    shows_any_id = True

    def __init__(self, request: Request) -> None:
        super().__init__(request, [Naming("", lambda text: [0] if text else [])])
        self._found: list[Camera] = []
        self._numbers: dict[tuple[str, object], int] = {}

    def candidates(self, sample: Table, taken: set[str | None]) -> list[str]:
        """Return the columns that are named like cameras.

        The ids appear in the results, so a column that is named like the plates is never among
        them.
        """
        free = [n for n in sample.columns if n not in taken and sample.filled(n)]
        free = [n for n in free if not PLATE.search(normalise_name(n))]
        if OPTION in self.reading.named:
            names = self.reading.candidates(sample, OPTION)
            is_varied = distinct_share(sample, names[0]) > 1 / READS_PER_CAMERA
            if names[0] not in free and (is_varied or "vehicle_field" not in self.reading.named):
                cause = tr("the column of the cameras (--read-link-field) holds plates or times.")
                raise sample.error(None, cause)
            return names
        named = matching(free, f"{SENSOR_NAMES} {SITE_NAMES} {LINK}")
        named += [n for n in free if CAMERA.search(normalise_name(n))]
        # A column such as `device_id` may hold the vehicles, unless another column does.
        has_ids = any(normalise_name(name) != "deviceid" for name in named_ids(sample))
        has_ids |= "vehicle_field" in self.reading.named
        named = [n for n in named if has_ids or normalise_name(n) != "deviceid"]
        return [name for name in dict.fromkeys(named) if not holds_times(sample, name)]

    def possible(self, sample: Table, strict: bool = False) -> list[str]:
        """Return the columns that repeat a few values, apart from those with another usual role."""
        others = matching(
            sample.columns, f"{TRAVEL_DIRECTION} {CLASS} {COLUMNS['count_lane_field'].usual}"
        )
        most = len(sample) / (READS_PER_CAMERA if strict else FEWEST_READS_PER_CAMERA)
        return [
            name
            for name in sample.columns
            if name not in others and not (strict and PLATE.search(normalise_name(name)))
            if 1 < len(set(sample_of(sample, name))) <= most and not holds_times(sample, name)
        ]

    def naming(self, sample: Table, name: str) -> Naming:
        return self.namings[0]._replace(column=name)

    def direction_column(self, table: Table) -> str | None:
        """A column with many values, such as measured headings, does not divide a camera."""
        names = self.reading.candidates(table, "read_direction_field")
        few = names and len(cells_of(table, names[0]).table) <= MOST_DIRECTIONS
        return super().direction_column(table) if few else None

    def _place(self, camera: str, direction: str, naming: Naming, table: Table, row: int) -> int:
        if NO_NUMBER.fullmatch(normalise_id(camera)):
            return UNKNOWN
        key = normalise_id(camera), direction_key(direction)
        if key not in self._numbers:
            self._numbers[key] = len(self._found)
            self._found.append(Camera(camera, (camera,), "" if key[1] is None else direction))
        if len(self._found) > MOST_SENSORS:
            cause = tr(
                "the column of the cameras has over {:,} different ids. Choose the right column "
                "(--read-link-field), or list the sensors (--sensors).",
                MOST_SENSORS,
            )
            raise table.error(None, cause)
        return self._numbers[key]

    def sites(
        self, table: Table, cameras: Cells, directions: Cells | None, naming: Naming
    ) -> tuple[Ints, Ints]:
        """Also take the cameras' points, if the log repeats them in its rows."""
        site, camera = super().sites(table, cameras, directions, naming)
        order = site.argsort(kind="stable")
        place = np.arange(len(site)) - site[order].searchsorted(site[order])
        rows = order[(place < READS_PER_CAMERA) & (site[order] != UNKNOWN)]
        xy = self._points(table.take(rows.tolist()))
        known = np.isfinite(xy[:, 0])
        x, y = (
            quantiles(site[rows][known], axis, len(self._found), [0.5])[0] for axis in xy[known].T
        )
        for at in np.unique(site[rows]).tolist():
            link = self._found[at].name if matching([naming.column or ""], LINK) else ""
            self._found[at] = self._found[at]._replace(link=link)
            if np.isfinite(x[at]):
                self._found[at] = self._found[at]._replace(point=(x[at], y[at]))
        return site, camera

    def cameras(self) -> list[Camera]:
        sites = defaultdict(list)
        for (key, _), site in self._numbers.items():
            sites[key].append(site)
        found = list(self._found)
        for its_sites in sites.values():
            first = self._found[its_sites[0]]
            directed = [self._found[at] for at in its_sites if self._found[at].direction]
            for at in its_sites:
                if len(directed) < 2:
                    found[at] = (directed or [first])[0]
                else:
                    name = ":".join(filter(None, (first.name, found[at].direction)))
                    found[at] = found[at]._replace(name=name)
        return found


class ListedCameras(NamedCameras):
    """The sensors of a list. Rows that the logs do not tell apart are one sensor."""

    def __init__(self, request: Request, table: Table) -> None:
        table.require_rows()
        reading = request.reading
        link = reading.find(table, "site_field")
        named = reading.named_in(table, "sensor_id_field")
        names = [named] if named else list(filter(table.filled, matching(table.columns, ID_NAMES)))
        ids = {name: id_texts(table, name) for name in (*names, *filter(None, [link]))}
        if not ids:
            cause = tr("the sensors have no ids. Add a column sensor_id with the ids of the log.")
            raise table.error(None, cause)
        namings = []
        for name, texts in ids.items():
            rows = defaultdict(list)
            for row, text in enumerate(texts):
                rows[text].append(row)
            rows.pop("", None)
            namings.append(naming_by(table.understood.column(name, tr("sensor id")), rows))
        super().__init__(request, namings)
        way = reading.named_in(table, "site_direction_field")
        way = way or first_filled(table, TRAVEL_DIRECTION, tr("direction of travel"))
        blank = [""] * len(table)
        self._ways = table.texts(way) if way else blank
        self._links = ids[link] if link else blank
        self._aliases = [tuple(filter(None, texts)) for texts in zip(*ids.values())]
        self._names = [
            name or next(iter(aliases), "")
            for name, aliases in zip(given_ids(table, reading), self._aliases)
        ]
        if "" in self._names:
            raise table.error(self._names.index(""), tr("the sensor id is empty."))
        self._xy = self._points(table)
        self._numbers: dict[tuple[int, ...], int] = {}  # by the rows that a read may be of
        self.timetable = Timetable(table, reading)
        if self.timetable:
            places = [link or str(xy) for link, xy in zip(self._links, self._xy.tolist())]
            self._names = named_by_place(self._names, places, self._links)

    def _number(self, rows: list[int], direction: str, naming: Naming) -> int:
        # The only sensor with an id has all its reads, but a link may have traffic the other way.
        if len(rows) > 1 or matching([naming.column or ""], LINK):
            rows = [rows[at] for at in facing([self._ways[at] for at in rows], direction)]
        return self._numbers.setdefault(tuple(rows), len(self._numbers)) if rows else UNKNOWN

    def _place(self, camera: str, direction: str, naming: Naming, table: Table, row: int) -> int:
        return self._number(naming.arcs(camera), direction, naming)

    def _posts(self, camera: str, direction: str, naming: Naming, table: Table, row: int) -> Posts:
        groups = self._by_period(naming.arcs(camera))
        posts = ((group[0], self._number(group, direction, naming)) for group in groups)
        return [post for post in posts if post[1] != UNKNOWN]

    def _camera(self, rows: tuple[int, ...]) -> Camera:
        names = list(dict.fromkeys(self._names[at] for at in rows))
        ways = list(dict.fromkeys(self._ways[at] for at in rows))
        way = ways[0] if len(ways) == 1 else ""
        shared = any(n in names and self._ways[at] != way for at, n in enumerate(self._names))
        name = "+".join(names) + (f":{way}" if way and shared else "")
        aliases = tuple(alias for at in rows for alias in self._aliases[at])
        points = [point for point in self._xy[list(rows)] if np.isfinite(point[0])]
        x, y = np.mean(points, axis=0) if points else (np.nan, np.nan)
        return Camera(
            name=name,
            aliases=aliases,
            direction=way,
            link=self._links[rows[0]],
            point=(x, y),
            rows=rows,
        )

    def cameras(self) -> list[Camera]:
        read = {row for rows in self._numbers for row in rows}
        silent = [(row,) for row in range(len(self._names)) if row not in read]
        found = list(map(self._camera, [*self._numbers, *silent]))
        if merged := [c.name for c in found if len({self._names[at] for at in c.rows}) > 1]:
            text = tr(
                "The log does not tell these sensors apart, so each group counts as one: {}.",
                some(merged),
            )
            self.reading.progress.warn(text)
        return found
