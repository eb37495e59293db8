"""Build the polygons of Visum's zones.

A zone has a surface, which has faces. A face is a ring of edges, and a hole if it is an enclave. An
edge runs between two points, and may have further ones between.
"""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats
from ....geometry.shape import AREA, Shape
from ....tables.table import Table

COLUMNS = {
    "POINT": ("ID", "XCOORD", "YCOORD"),
    "EDGE": ("ID", "FROMPOINTID", "TOPOINTID"),
    "EDGEITEM": ("EDGEID", "INDEX", "XCOORD", "YCOORD"),
    "FACEITEM": ("FACEID", "INDEX", "EDGEID", "DIRECTION"),
    "SURFACEITEM": ("SURFACEID", "FACEID", "ENCLAVE"),
    "ZONE": ("NO", "SURFACEID"),
}


def _groups(tables: dict[str, Table], name: str) -> dict[str, list[list[str]]]:
    """Return a table's rows by their first column, in the order of their index if they have one."""
    table = tables.get(name)
    columns = COLUMNS[name]
    if not table or not set(columns) <= table.columns.keys():
        return {}
    rows = list(zip(*map(table.texts, columns)))
    if "INDEX" in columns:
        rows.sort(key=lambda row: int(row[1]))
    groups: dict[str, list[list[str]]] = {}
    for key, *cells in rows:
        groups.setdefault(key, []).append(cells)
    return groups


def zone_areas(tables: dict[str, Table]) -> Table | None:
    """Return the zones that have a polygon. Raise KeyError or ValueError if a part is damaged."""
    points, edges, inner, faces, surfaces, zones = (_groups(tables, name) for name in COLUMNS)

    def ring(face: str) -> Floats:
        corners = []
        for _, edge, direction in faces[face]:
            start, end = edges[edge][0]
            line = [*points[start], *(own[1:] for own in inner.get(edge, ())), *points[end]]
            corners += (line[::-1] if direction == "1" else line)[:-1]
        return np.array(
            [[float(own.replace(",", ".")) for own in xy] for xy in (*corners, corners[0])]
        )

    shapes = {
        zone: Shape(AREA, [ring(face) for face, _ in surfaces[rows[0][0]]])
        for zone, rows in zones.items()
        if rows[0][0] in surfaces
    }
    return (
        Table(tables["ZONE"].source, {"zone_id": list(shapes)}, shapes=list(shapes.values()))
        if shapes
        else None
    )
