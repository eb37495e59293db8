"""Read the input `area`: one or more polygons, which together are the area of a study."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask
from ...common.language import tr
from ...common.progress import some
from ...geometry.shape import AREA, Shape, contains
from ...tables.columns import Reading
from ...tables.table import Table
from ..model import Network
from ..row_geometry import shapes_in_crs
from ..sites.covered_links import covered_links


class Area(NamedTuple):
    """Polygons in the CRS of the links. They may touch or overlap, and they may have holes."""

    polygons: list[Shape]

    def contains(self, points: Floats) -> Mask:
        """Mark the points that lie inside any of the polygons."""
        return np.any([contains(polygon, points) for polygon in self.polygons], axis=0)


def read_area(table: Table, network: Network, reading: Reading) -> Area:
    """Return the area. It is an error if the links have no geometry, or if none is in the area."""
    table.require_rows()
    if not network.has_geometry:
        raise table.error(None, tr("an area cannot be used, because the links have no geometry."))
    shapes = shapes_in_crs(table, network.space, reading)
    if not shapes:
        raise table.error(None, tr("it has no geometry. The area must be a polygon."))
    for index, shape in enumerate(shapes):
        if shape and shape.kind != AREA:
            raise table.error(index, tr("the geometry is not a polygon."))
    if empty := [row for row, shape in zip(table.rows, shapes) if not shape]:
        reading.leave_out(table, tr("Rows with no geometry are left out: {}.", some(empty)))
    area = Area([shape for shape in shapes if shape])
    if not (area.contains(network.lines[0].xy).any() or any(covered_links(area.polygons, network))):
        cause = tr("no link lies in this area. Check its position and its CRS.")
        raise table.error(None, cause)
    return area
