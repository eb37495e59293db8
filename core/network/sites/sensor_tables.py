"""Read a table of sites: a layout to evaluate, existing sensors, forbidden links or counts.

A row names its link (`named_links.py`), or gives a point (`snapping.py`). Forbidden links may also
be polygons or lines (`covered_links.py`). The result is a `Layout`, which holds the arcs of each
row. `placements.py` records the decisions and warns of the doubtful ones.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.language import later, tr
from ...common.progress import some
from ...geometry.lines import Foot
from ...geometry.shape import POINT
from ...tables.columns import MissingColumns, Reading
from ...tables.ids import id_texts
from ...tables.roles import role_of
from ...tables.table import Shapes, Table
from ...tables.understood import PLACES
from ..links.direction_codes import BOTH
from ..model import Network
from ..row_geometry import shapes_in_crs
from ..settings import LayoutSettings
from .covered_links import covered_links
from .facing import Facing, SiteDirections, read_directions_of_sites
from .named_links import NamedLinks
from .placements import NO_LINK_THAT_WAY, NO_POINT, TOO_FAR, Place, record, warn_of_doubts
from .snapping import RUNS_AGAINST, Snapper

SHORTEST_USUAL_LINK = 2.0  # metres: if most links are shorter, their unit is degrees or miles
UNREAD_DIRECTION = later("its direction cannot be read")
POINT_ELSEWHERE = later("its coordinates are far from the link that it names")


class Layout(NamedTuple):
    """The arcs of each row of `table`. A row that could not be placed has none."""

    table: Table
    arcs: list[list[int]]
    # Each row's own coordinates in the CRS of the links, or NaN if it has none near its link.
    points: Floats

    @property
    def all_arcs(self) -> list[int]:
        return [arc for arcs in self.arcs for arc in arcs]


def read_layout(
    table: Table,
    network: Network,
    settings: LayoutSettings,
    reading: Reading,
    forbidden: bool = False,
    counts: bool = False,
) -> Layout:
    """Place each row of a table of sites on the network. It is an error if none can be placed.

    With `forbidden`, a row may stand for many links. With `counts`, a point that has no direction
    is of the whole road, and not of the side on which it lies.
    """
    table = _curve_point(table, settings.point)
    if not len(table):
        return Layout(table, [], np.zeros((0, 2)))
    named = NamedLinks(table, network, reading, forbidden)
    shapes = None
    if named.found:
        with suppress(InputError):  # the coordinates are then only an addition
            shapes = shapes_in_crs(table, network.space, reading)
    else:
        shapes = shapes_in_crs(table, network.space, reading)
        has_lines_or_polygons = any(shape and shape.kind != POINT for shape in shapes or [])
        if not shapes or (has_lines_or_polygons and not forbidden):
            raise MissingColumns(table, "site_field")
        _check_link_geometry(table, network, reading)
        if has_lines_or_polygons:
            return _covered(table, shapes, network, reading)
    points = _points(shapes, len(table))
    placer = _Placer(named, network, settings, counts)
    places = placer.places(points, read_directions_of_sites(table, reading, named.found))
    if not named.found:
        table.understood.options.add("snap_distance")
        places = _without_wrong_way(places, counts)
    if not any(place.arcs for place in places):
        raise table.error(None, _why_none_is_placed(network, settings))
    own_output = role_of(table) == "sensors"
    # The output placements is needed only where the user has something to check.
    if (
        counts
        or any(place.doubt for place in places)
        or (np.isfinite(points).any() and not own_output)
    ):
        record(table, places, network, settings.snap_distance)
    warn_of_doubts(table, places, settings.snap_distance, reading)
    points[[place.doubt == POINT_ELSEWHERE or not place.arcs for place in places]] = np.nan
    return Layout(table, [place.arcs for place in places], points)


def _check_link_geometry(table: Table, network: Network, reading: Reading) -> None:
    """Refuse links that have no geometry, and warn if their coordinates cannot be metres."""
    if not network.has_geometry:
        raise table.error(None, tr("its points cannot be snapped: the links have no geometry."))
    if not network.space.crs and np.nanmedian(network.lengths()) < SHORTEST_USUAL_LINK:
        text = tr(
            "{}: its places may be wrong. The links have no CRS, and are too short for their "
            "coordinates to be metres, so the snapping distance cannot be applied. Set the "
            "option 'CRS of inputs that have none' (--crs).",
            table.source,
        )
        reading.progress.warn(text)


def _points(shapes: Shapes | None, rows: int) -> Floats:
    points = np.full((rows, 2), np.nan)
    for index, shape in enumerate(shapes or []):
        if shape and shape.kind == POINT:
            points[index] = shape.parts[0][0]
    return points


def _curve_point(table: Table, point: int | None) -> Table:
    """Return the rows of one plan, if the table holds the several plans of a budget curve."""
    if not {"point", "link_id", "rank"} <= set(table.columns):
        return table
    table.understood.options.add("point")
    texts = id_texts(table, table.understood.column("point", tr("point of the curve")))
    choices = list(dict.fromkeys(texts))
    if point is None and len(choices) <= 1:
        return table
    if str(point) not in choices:
        cause = tr(
            "it holds the plans {} of a curve. Choose one with the option 'Curve point' (--point).",
            some(choices),
        )
        raise table.error(None, cause)
    return table.take([index for index, text in enumerate(texts) if text == str(point)])


class _Placer:
    """Places the rows of one table. Rows that say the same, as hourly counts do, share the work."""

    def __init__(
        self, named: NamedLinks, network: Network, settings: LayoutSettings, counts: bool
    ) -> None:
        self._named = named
        self._reach = settings.snap_distance
        self._unstated = Facing(BOTH) if counts else Facing()
        self._snapper = Snapper(network, settings.drive_on_left) if network.has_geometry else None

    def places(self, points: Floats, directions: list[SiteDirections]) -> list[Place]:
        keys = [
            (self._named.key(index), point.tobytes(), its_directions)
            for index, (point, its_directions) in enumerate(zip(points, directions))
        ]
        first_row = {key: index for index, key in reversed(list(enumerate(keys)))}
        has_point = np.isfinite(points).all(axis=1).ravel()
        # Only a row that names no link needs a search of the network.
        located = [row for row in first_row.values() if has_point[row] and not keys[row][0]]
        feet = {}
        if located and self._snapper:
            feet = dict(zip(located, self._snapper.near(points[located], self._reach)))
        place_of = {
            index: self._place(index, points[index], feet.get(index), directions[index])
            for index in sorted(first_row.values())
        }
        return [place_of[first_row[key]] for key in keys]

    def _place(
        self, index: int, point: Floats, feet: list[Foot] | None, directions: SiteDirections
    ) -> Place:
        """Place one row. It has `feet` if it is to be placed by its point."""
        snapper = self._snapper
        place = Place(index_of_row=index, point=point, heading=directions.text, arcs=[], near=[])
        if self._named.key(index) or (self._named.found and feet is None):
            arcs, doubt = self._named.arcs(index, directions)
            if snapper is None or not np.isfinite(point).all():
                return place._replace(arcs=arcs, doubt=doubt)
            near = snapper.on_arcs(point, arcs, self._reach)
            return place._replace(arcs=arcs, near=near, doubt=doubt if near else POINT_ELSEWHERE)
        if not (feet and snapper):
            return place._replace(doubt=NO_POINT if feet is None else TOO_FAR)
        snaps = [snapper.snap(point, feet, one) for one in directions.facings or (self._unstated,)]
        near = list({one.arc: one for snap in snaps for one in snap.chosen}.values())
        doubts = [UNREAD_DIRECTION if directions.unread else "", *(snap.doubt for snap in snaps)]
        doubt = next(filter(None, doubts), "")
        return place._replace(arcs=[one.arc for one in near], near=near, doubt=doubt)


def _without_wrong_way(places: list[Place], counts: bool) -> list[Place]:
    """Leave out the points that would spoil a link which runs against their heading.

    A count would always do so. A sensor would if that link has a sensor of its own.
    """
    taken = {arc for place in places if place.doubt != RUNS_AGAINST for arc in place.arcs}
    return [
        place._replace(arcs=[], near=[], doubt=NO_LINK_THAT_WAY)
        if place.doubt == RUNS_AGAINST and (counts or taken >= set(place.arcs))
        else place
        for place in places
    ]


def _why_none_is_placed(network: Network, settings: LayoutSettings) -> str:
    text = tr("none of its points is within {:g} m of a link that fits.", settings.snap_distance)
    advice = (
        tr(
            "Check its CRS. A text file takes its CRS from a .prj file beside it, or from the "
            "option 'CRS of inputs that have none' (--crs)."
        )
        if network.space.crs
        else tr(
            "The links have no CRS, so the points cannot be converted. Set the option 'CRS of "
            "inputs that have none' (--crs)."
        )
    )
    return f"{text} {advice}"


def _covered(table: Table, shapes: Shapes, network: Network, reading: Reading) -> Layout:
    """Return the layout of forbidden links that are given as polygons or lines."""
    found = iter(covered_links([shape for shape in shapes if shape], network))
    links = [next(found) if shape else [] for shape in shapes]
    if not any(links):
        raise table.error(None, tr("none of its shapes covers a link. Check its position and CRS."))
    if idle := [row for row, its_links in zip(table.rows, links) if not its_links]:
        reading.leave_out(table, tr("These rows cover no whole link: {}.", some(idle)))
    count = len({link for its_links in links for link in its_links})
    table.understood.note(PLACES, tr("Links that its shapes cover: {:,}.", count))
    reading.progress.info(tr("{}: links that its shapes cover: {:,}", table.source, count))
    arcs = [[arc for link in its_links for arc in network.arcs_of(link)] for its_links in links]
    return Layout(table, arcs, np.full((len(table), 2), np.nan))
