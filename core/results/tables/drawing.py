"""Give output tables their geometry, as points or lines.

Each `with_*` function sets the table's geometry and returns the table. If the links have no
geometry, the table stays without. A walk is a sequence of arcs, such as a path.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Callable

import numpy as np

from ...common.arrays import Array, Ragged, offsets, spans
from ...geometry.shape import LINE, POINT
from ...geometry.wkb import coordinate_bytes, line_wkb, point_wkb
from ...network.model import Network
from ...network.sites.sections import Sections
from ..output import Geometries, Output

POINT_BYTES = 16  # x and y as 8-byte floats, handled below as one complex number
WALKS_AT_ONCE = 2000  # walks are drawn in batches, to limit the memory


def _drawn(output: Output, network: Network, kind: str, geometries: Geometries) -> Output:
    if network.has_geometry:
        output.kind, output.geometries, output.crs = kind, geometries, network.space.crs
        output.drive_on_left = network.drive_on_left
    return output


def site_places(network: Network, sites: Array, points: Mapping[int, Array] | None = None) -> Array:
    """Return x, y and the heading of travel for each site.

    A site is at its own point, if `points` has one, and otherwise at the best place on its link.
    The heading is in degrees. All three are NaN for a link without geometry.
    """
    places, sections = np.full((len(sites), 3), np.nan), Sections(network)
    for row, site in enumerate(sites.tolist()):
        if network.parts[site >> 1]:
            point = (points or {}).get(site)
            places[row] = sections.place(site, sections.share_of(site, point))
            if point is not None:
                places[row, :2] = point
    return places


def with_points(output: Output, network: Network, xy: Array) -> Output:
    """Draw each row as a point; a row whose x is NaN gets none."""
    output.wkt_in_csv = True
    points = [point_wkb(x, y) if x == x else None for x, y in xy.tolist()]
    return _drawn(output, network, POINT, lambda: points)


def with_lines(
    output: Output, network: Network, lines: Callable[[], Iterator[Array | None]]
) -> Output:
    """Draw each row as a line. `lines` yields each row's coordinates, or None."""

    def geometries() -> Iterator[bytes | None]:
        return (None if line is None else line_wkb(coordinate_bytes(line)) for line in lines())

    return _drawn(output, network, LINE, geometries)


def with_walks(output: Output, network: Network, walks: Ragged, which: Array) -> Output:
    """Draw row `i` along the arcs of `walks[which[i]]`."""

    def geometries() -> Iterator[bytes | None]:
        used = np.flatnonzero(np.bincount(walks.values))
        shapes = [b"".join(map(coordinate_bytes, network.arc_parts(arc))) for arc in used.tolist()]
        points, count = np.frombuffer(b"".join(shapes), "<c16"), np.zeros(network.n_arcs, np.int64)
        count[used] = [len(shape) // POINT_BYTES for shape in shapes]
        starts = offsets(count)
        for batch_start in range(0, len(which), WALKS_AT_ONCE):
            arcs = walks.take(which[batch_start : batch_start + WALKS_AT_ONCE])
            arcs = arcs.where(count[arcs.values] > 0)
            first, end = starts[arcs.values], starts[arcs.values + 1]
            meets = (points[first[1:]] == points[end[:-1] - 1]) & arcs.continues
            first[1:] += meets  # the point at which two arcs meet is drawn once
            lines = Ragged(offsets(end - first)[arcs.bounds], points[spans(first, end - first)])
            yield from (line_wkb(line) if line else None for line in lines.fingerprints())

    return _drawn(output, network, LINE, geometries)


def with_arcs(output: Output, network: Network, arcs: Array) -> Output:
    """Draw each row along one arc, in its direction of travel."""
    return with_walks(output, network, Ragged(np.arange(len(arcs) + 1), arcs), np.arange(len(arcs)))
