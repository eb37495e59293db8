"""Points, lines and areas as arrays of x and y, and their well-known text."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array

POINT, LINE, AREA = "point", "line", "area"
KINDS = {"POINT": POINT, "LINESTRING": LINE, "POLYGON": AREA}
WKT_HEAD = re.compile(
    r"\s*(?:SRID=\d+;)?\s*(?:MULTI)?(POINT|LINESTRING|POLYGON)\s*(?:ZM|Z|M)?\s*(?=\(|EMPTY)", re.I
)
INNERMOST = re.compile(r"\(([^()]*)\)")


class Shape(NamedTuple):
    """The parts of an area are all its rings; a point is inside an odd number of them."""

    kind: str
    parts: list[Array]


def parse_wkt(text: str) -> Shape | None:
    """Read well-known text, dropping Z and M. Raise ValueError if it is none."""
    head = WKT_HEAD.match(text)
    if not head or text.count("(") != text.count(")"):
        raise ValueError(text)
    parts = []
    for part in INNERMOST.findall(text):
        points = [point.split()[:2] for point in part.split(",") if point.strip()]
        if points:
            parts.append(np.array(points, float).reshape(len(points), 2))
    if not all(np.isfinite(part).all() for part in parts):
        raise ValueError(text)
    return Shape(KINDS[head[1].upper()], parts) if parts else None


def to_wkt(shape: Shape) -> str:
    points = ", ".join(f"{x!r} {y!r}" for x, y in shape.parts[0].tolist())
    return f"{'POINT' if shape.kind == POINT else 'LINESTRING'} ({points})"


def contains(area: Shape, points: Array) -> Array:
    """Mark the points inside an area, by counting the edges that a ray to the right crosses."""
    corners = np.concatenate(area.parts)
    boxed = np.flatnonzero(((points >= corners.min(0)) & (points <= corners.max(0))).all(axis=1))
    x, y = points[boxed].T
    odd = np.zeros(len(boxed), bool)
    for ring in area.parts:
        for (x0, y0), (x1, y1) in zip(ring.tolist(), np.roll(ring, -1, axis=0).tolist()):
            if y0 != y1:
                odd ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    inside = np.zeros(len(points), bool)
    inside[boxed] = odd
    return inside


def centre(shape: Shape) -> Array:
    """Return the centroid of an area's largest ring, or the mean of any other shape's points."""
    best, middle = 0.0, np.concatenate(shape.parts).mean(axis=0)
    for ring in shape.parts if shape.kind == AREA else []:
        here = ring - ring[0]
        after = np.roll(here, -1, axis=0)
        cross = here[:, 0] * after[:, 1] - after[:, 0] * here[:, 1]
        if abs(cross.sum()) > best:
            best, middle = abs(cross.sum()), ring[0] + cross @ (here + after) / (3 * cross.sum())
    return middle
