"""Read and write well-known binary (WKB), and read SpatiaLite's variant of it.

WKB is the form in which geometry passes between the core and the front ends (the QGIS plugin and
the command line). Reading gives a `Shape`. Only points and single lines are written.
"""

from __future__ import annotations

import struct

import numpy as np

from ..common.arrays import Array, Floats
from .shape import AREA, LINE, POINT, Shape, contains

KINDS = {1: POINT, 2: LINE, 3: AREA}
# SpatiaLite adds this to the type code if the inner vertices are stored as 32-bit offsets from the
# vertex before.
COMPRESSED = 1_000_000


def point_wkb(x: float, y: float) -> bytes:
    return struct.pack("<BIdd", 1, 1, x, y)


def coordinate_bytes(line: Floats) -> bytes:
    """Return the vertices of a line as bytes for `line_wkb`."""
    return bytes(np.asarray(line, "<f8").tobytes())


def line_wkb(coordinates: bytes | memoryview) -> bytes:
    return struct.pack("<BII", 1, 2, len(coordinates) // 16) + coordinates


def area_wkb(rings: list[Floats]) -> bytes:
    """Return a multipolygon. A ring is a hole if it lies in an earlier outer one."""
    polygons: list[list[Floats]] = []
    for ring in rings:
        around = (own for own in polygons if contains(Shape(AREA, own), ring).mean() > 0.5)
        if outer := next(around, None):
            outer.append(ring)
        else:
            polygons.append([ring])
    parts = [struct.pack("<BII", 1, 6, len(polygons))]
    for polygon in polygons:
        parts.append(struct.pack("<BII", 1, 3, len(polygon)))
        parts += [struct.pack("<I", len(ring)) + coordinate_bytes(ring) for ring in polygon]
    return b"".join(parts)


class _WkbReader:
    """Reads one geometry, with all its parts, from the byte `position` onwards."""

    def __init__(self, data: bytes, position: int, order: str | None) -> None:
        """Pass the byte `order` for SpatiaLite, which states it once. WKB states it per part."""
        self._data = data
        self._position = position
        self._fixed_order = order
        self._order = order or "<"
        self._kind = POINT
        self._parts: list[Array] = []

    def _count(self) -> int:
        self._position += 4
        return int(struct.unpack_from(self._order + "I", self._data, self._position - 4)[0])

    def _points(self, count: int, width: int) -> Floats:
        values = np.frombuffer(self._data, self._order + "f8", count * width, self._position)
        self._position += values.nbytes
        return values.reshape(count, width)[:, :2].astype(float)

    def _compressed_points(self, count: int, has_z: bool, has_m: bool) -> Floats:
        points = [self._points(1, 2 + has_z + has_m)[0]]
        for _ in range(count - 2):
            points.append(
                points[-1] + struct.unpack_from(self._order + "ff", self._data, self._position)
            )
            self._position += 8 + 4 * has_z + 8 * has_m
        return np.array([*points, self._points(1, 2 + has_z + has_m)[0]])

    def _geometry(self) -> None:
        self._order = self._fixed_order or "><"[self._data[self._position]]
        self._position += 1
        code = self._count()
        self._position += 4 * bool(code & 0x20000000)  # skip the SRID of extended WKB
        compressed, iso_code = divmod(code & 0xFFFFFFF, COMPRESSED)
        dimensions, kind = divmod(iso_code, 1000)
        has_z, has_m = bool(dimensions & 1 or code >> 31), bool(dimensions & 2 or code & 0x40000000)
        if 4 <= kind <= 7:  # a multipart geometry or a collection
            for _ in range(self._count()):
                self._geometry()
            return
        self._kind = KINDS[kind]
        for _ in range(self._count() if kind == 3 else 1):
            count = 1 if kind == 1 else self._count()
            if compressed:
                self._parts.append(self._compressed_points(count, has_z, has_m))
            else:
                self._parts.append(self._points(count, 2 + has_z + has_m))

    def shape(self) -> Shape | None:
        try:
            self._geometry()
        except (struct.error, IndexError, KeyError) as error:
            raise ValueError("not a point, line or area") from error
        parts = [part for part in self._parts if len(part) and np.isfinite(part).all()]
        return Shape(self._kind, parts) if parts else None


def parse_wkb(data: bytes) -> Shape | None:
    """Read ISO or extended WKB, dropping Z and M. Raise ValueError for curves or damaged data."""
    return _WkbReader(data, 0, None).shape()


def parse_spatialite(blob: bytes) -> Shape | None:
    """Read a SpatiaLite geometry, dropping Z and M. Raise ValueError if it is damaged."""
    if len(blob) < 24:
        raise ValueError("too short")
    order = "><"[blob[1] & 1]
    if blob[1] & 0x80:  # SpatiaLite's short form for points, TinyPoint
        return Shape(POINT, [np.array([struct.unpack_from(order + "dd", blob, 7)])])
    return _WkbReader(blob, 38, order).shape()
