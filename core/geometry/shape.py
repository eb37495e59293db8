"""Points, lines and areas as arrays of x and y, and their well-known text (WKT).

Every geometry that PathSight reads becomes a `Shape`. This module also has the two operations on
areas that zones need: the point-in-polygon test and the centroid.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Floats, Mask

POINT = "point"
LINE = "line"
AREA = "area"
KINDS = {"POINT": POINT, "LINESTRING": LINE, "POLYGON": AREA}
WKT_HEAD = re.compile(
    r"\s*(?:SRID=\d+;)?\s*(?:MULTI)?(POINT|LINESTRING|POLYGON)\s*(?:ZM|Z|M)?\s*(?=\(|EMPTY)", re.I
)
COORDINATE_LIST = re.compile(r"\(([^()]*)\)")


class Shape(NamedTuple):
    """A geometry of the `kind` POINT, LINE or AREA. Each part is an array of x and y.

    The parts of an area are all its rings, outer rings and holes alike. A point is in the area if
    it is inside an odd number of rings.
    """

    kind: str
    parts: list[Floats]


def parse_wkt(text: str) -> Shape | None:
    """Read well-known text, dropping Z and M. Return None for an empty geometry.

    Raise ValueError if the text is not the WKT of points, lines or polygons.
    """
    head = WKT_HEAD.match(text)
    if not head or text.count("(") != text.count(")"):
        raise ValueError(text)
    parts = []
    for part in COORDINATE_LIST.findall(text):
        points = [point.split()[:2] for point in part.split(",") if point.strip()]
        if points:
            parts.append(np.array(points, float).reshape(len(points), 2))
    if not all(np.isfinite(part).all() for part in parts):
        raise ValueError(text)
    return Shape(KINDS[head[1].upper()], parts) if parts else None


def to_wkt(shape: Shape) -> str:
    """Return the WKT of a shape. The rings of an area are written as those of one polygon."""
    parts = [
        "({})".format(", ".join(f"{x!r} {y!r}" for x, y in own.tolist())) for own in shape.parts
    ]
    if shape.kind == POINT or (shape.kind == LINE and len(parts) == 1):
        return f"{'POINT' if shape.kind == POINT else 'LINESTRING'} {parts[0]}"
    return f"{'MULTILINESTRING' if shape.kind == LINE else 'POLYGON'} ({', '.join(parts)})"


def contains(area: Shape, points: Array) -> Mask:
    """Mark the points inside an area, by ray casting.

    A point is inside if a ray from it to the right crosses an odd number of edges.
    """
    corners = np.concatenate(area.parts)
    in_box = np.flatnonzero(((points >= corners.min(0)) & (points <= corners.max(0))).all(axis=1))
    x, y = points[in_box].T
    odd = np.zeros(len(in_box), bool)
    for ring in area.parts:
        for (x0, y0), (x1, y1) in zip(ring.tolist(), np.roll(ring, -1, axis=0).tolist()):
            if y0 != y1:
                odd ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    inside = np.zeros(len(points), bool)
    inside[in_box] = odd
    return inside


def centre(shape: Shape) -> Floats:
    """Return the centroid of an area's largest ring, or the mean of any other shape's points."""
    largest = 0.0
    centroid = np.concatenate(shape.parts).mean(axis=0)
    for ring in shape.parts if shape.kind == AREA else []:
        vertices = ring - ring[0]
        next_vertices = np.roll(vertices, -1, axis=0)
        cross = vertices[:, 0] * next_vertices[:, 1] - next_vertices[:, 0] * vertices[:, 1]
        if abs(cross.sum()) > largest:
            largest = abs(cross.sum())
            centroid = ring[0] + cross @ (vertices + next_vertices) / (3 * cross.sum())
    return centroid
