"""Find the geometry of each row of a table, and its coordinate reference system (CRS).

It can be the geometry of a GIS layer, a column of well-known text (WKT), or a pair of x and y
columns. The result has one `Shape` for each row, with None for a row that has no geometry.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.language import tr
from ..geometry.shape import LINE, POINT, WKT_HEAD, Shape, parse_wkt
from ..geometry.space import LON_LAT, Space, Transform, crs_name, looks_like_degrees
from ..tables.columns import COLUMNS, LATITUDE, LONGITUDE, Reading, matching
from ..tables.numbers import numbers
from ..tables.table import Shapes, Table
from ..tables.understood import CRS


def wkt_shapes(table: Table, name: str) -> Shapes:
    """Parse the WKT in the column `name`. Invalid text is an error that names its row."""
    shapes: Shapes = []
    for index, text in enumerate(table.texts(name)):
        try:
            shapes.append(parse_wkt(text) if text else None)
        except ValueError:
            cause = tr("{} in the column {!r} is not valid WKT.", table.quote(text), name)
            raise table.error(index, cause) from None
    return shapes


def row_shapes(table: Table, named: str | None = None) -> Shapes | None:
    """Return the geometry of the rows in the table's CRS, or None if the table has none.

    The WKT column `named` by the user comes first, then the layer's geometry, and then a WKT column
    with a usual name.
    """
    if named:
        return wkt_shapes(table, named)
    if table.shapes and any(table.shapes):
        return table.shapes
    for name in matching(table.columns, COLUMNS["geometry_field"].usual):
        if any(map(WKT_HEAD.match, table.texts(name))):
            return wkt_shapes(table, table.understood.column(name, tr("geometry")))
    return None


def _named_pairs(table: Table, reading: Reading) -> list[tuple[str, str]]:
    """Return the pairs of columns that may hold x and y, such as `easting` and `northing`."""
    xs, ys = (reading.candidates(table, option) for option in ("x_field", "y_field"))
    pairs = [(x, y) for x in xs for y in ys if _is_longitude(x) == bool(matching([y], LATITUDE))]
    return pairs or list(zip(xs, ys))


def _is_longitude(name: str) -> bool:
    return bool(matching([name], LONGITUDE))


def _points(table: Table, pair: tuple[str, str], reading: Reading) -> Shapes:
    xy = np.column_stack([numbers(table, name, reading.decimal, np.nan, True) for name in pair])
    return [Shape(POINT, [point[None]]) if np.isfinite(point).all() else None for point in xy]


def _vertices(shapes: Shapes) -> Floats:
    parts = [part for shape in shapes if shape for part in shape.parts]
    return np.concatenate(parts) if parts else np.zeros((0, 2))


class _Source(NamedTuple):
    """One way to read a table's geometry: its shapes, their CRS, and the columns that gave them."""

    shapes: Shapes
    crs: str | None
    columns: tuple[str, ...] = ()


def _sources(table: Table, space: Space, reading: Reading) -> Iterator[_Source]:
    """Yield each way in which the table's geometry can be read, the most direct one first."""
    own = row_shapes(table)
    pairs = [] if own else _named_pairs(table, reading)
    found = [_Source(own, table.crs)] if own else []
    errors = []
    for pair in pairs:
        try:
            found.append(_Source(_points(table, pair, reading), table.crs, pair))
        except InputError as error:
            errors.append(error)
    if errors and not found:
        raise errors[0]
    for source in found:
        xy = _vertices(source.shapes)
        degrees = len(xy) and np.median(np.abs(xy), axis=0).max() <= 180
        if not len(xy):
            continue
        if degrees and source.columns and _is_longitude(source.columns[0]):
            yield source._replace(crs=source.crs if len(found) == 1 and source.crs else LON_LAT)
            continue
        yield source
        if not source.crs and space.stated_crs:
            yield source._replace(crs=space.stated_crs)
        if not source.crs and degrees:
            yield source._replace(crs=LON_LAT)


def shapes_in_crs(table: Table, space: Space, reading: Reading) -> Shapes | None:
    """Return the geometry of the rows in the CRS of the links, or None if the table has none.

    If `row_shapes` finds no geometry, the x and y columns give a point for each row. Where several
    pairs of columns or several CRSs are possible, the one that puts most points near the links is
    taken.
    """
    readings = []
    errors = []
    for source in _sources(table, space, reading):
        try:
            readings.append(
                (source, space.adopt(_vertices(source.shapes), source.crs, table.source))
            )
        except InputError as error:
            errors.append(error)
    if not readings:
        if errors:
            raise errors[0]
        return None
    source, xy = max(readings, key=lambda reading: space.share_near(reading[1]))
    named_degrees = source.crs == LON_LAT and source.columns and space.extent
    elsewhere = named_degrees and not _within_degrees(space.extent)
    if not space.crs and (elsewhere or (not space.share_near(xy) and looks_like_degrees(xy))):
        cause = tr(
            "its coordinates are longitude and latitude, but those of the links are not, and the "
            "links have no CRS. Set the option 'CRS of inputs that have none' (--crs)."
        )
        raise table.error(None, cause)
    _note_source(table, source, space)
    parts = [part for shape in source.shapes if shape for part in shape.parts]
    pieces = iter(np.split(xy, np.cumsum([len(part) for part in parts])[:-1]))
    return [
        shape and Shape(shape.kind, [next(pieces) for _ in shape.parts]) for shape in source.shapes
    ]


def _within_degrees(extent: tuple[float, ...]) -> bool:
    return bool((np.abs(extent) <= (180, 90, 180, 90)).all())


def _note_source(table: Table, source: _Source, space: Space) -> None:
    understood = table.understood
    for name, meaning in zip(source.columns, (tr("x coordinate"), tr("y coordinate"))):
        understood.column(name, meaning)
    if source.crs and source.crs == space.stated_crs:
        understood.options.add("crs")
    if source.crs and space.crs:
        converted = (
            "" if source.crs == space.crs else " " + tr("It is converted to that of the links.")
        )
        understood.note(CRS, f"{crs_name(source.crs)}.{converted}")
    else:
        understood.note(CRS, tr("The coordinates are taken to be in the CRS of the links."))


def space_of(
    table: Table,
    lines: list[list[Floats]],
    node_tables: list[Table],
    stated_crs: str | None,
    transform: Transform | None,
    reading: Reading,
) -> Space:
    """Return the space of a link table with these `lines`. `stated_crs` is the user's option.

    Links with no geometry take the coordinates and the CRS of their nodes. Coordinates with no CRS
    that can only be degrees are taken as longitude and latitude, with a warning.
    """
    xy = _vertices([Shape(LINE, parts) for parts in lines])
    node_crs = None
    for nodes in node_tables if not len(xy) else []:
        source = next(_sources(nodes, Space(), reading), None)
        if source and not len(xy):
            xy = _vertices(source.shapes)
            node_crs = source.crs
    crs = table.crs or stated_crs or node_crs
    understood = table.understood
    if stated_crs and not table.crs:
        understood.options.add("crs")
    if not len(xy):
        return Space(crs, transform, stated_crs)
    if crs:
        understood.note(CRS, f"{crs_name(crs)}.")
    elif looks_like_degrees(xy):
        crs = LON_LAT
        text = tr(
            "It states no CRS, and its coordinates look like degrees, so they are taken as "
            "longitude and latitude (EPSG:4326). If that is wrong, set the option 'CRS of inputs "
            "that have none' (--crs)."
        )
        understood.note(CRS, text)
        reading.progress.note(f"{table.source}: {text}")
    else:
        understood.note(CRS, tr("It states no CRS, so its coordinates are taken as metres."))
    if node_crs and node_crs != crs:
        xy = Space(crs, transform).adopt(xy, node_crs, node_tables[0].source)
    return Space(crs, transform, stated_crs, (*xy.min(axis=0).tolist(), *xy.max(axis=0).tolist()))
