"""Give output tables their geometry, as points or lines.

Each `with_*` function sets the table's geometry and returns the table. If the links have no
geometry, the table stays without. A walk is a sequence of arcs, such as a path.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Callable

import numpy as np

from ...common.arrays import Array, Floats, Ints, Mask, Ragged, offsets, spans
from ...geometry.shape import LINE, POINT
from ...geometry.wkb import coordinate_bytes, line_wkb, point_wkb
from ...network.model import Network
from ...network.sites.sections import Sections
from ..output import Geometries, Output

POINT_BYTES = 16  # x and y as 8-byte floats, handled below as one complex number
WALKS_AT_ONCE = 1000  # walks are drawn in batches, to limit the memory


def _drawn(output: Output, network: Network, kind: str, geometries: Geometries) -> Output:
    if network.has_geometry:
        output.kind = kind
        output.geometries = geometries
        output.crs = network.space.crs
        output.drive_on_left = network.drive_on_left
    return output


def site_places(
    network: Network, sites: Ints, points: Mapping[int, Floats] | None = None
) -> Floats:
    """Return x, y and the heading of travel for each site.

    A site is at its own point, if `points` has one, and otherwise at the best place on its link.
    The heading is in degrees. All three are NaN for a link without geometry.
    """
    places = np.full((len(sites), 3), np.nan)
    sections = Sections(network)
    for row, site in enumerate(sites.tolist()):
        if network.parts[site >> 1]:
            point = (points or {}).get(site)
            places[row] = sections.place(site, sections.share_of(site, point))
            if point is not None:
                places[row, :2] = point
    return places


def with_points(output: Output, network: Network, xy: Floats) -> Output:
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


def _arc_shapes(network: Network, used: Mask) -> Ragged:
    """Return the points of each arc in the order of travel, or none if it is not `used`."""
    lines, link_of_part = network.lines
    count = np.bincount(link_of_part[lines.owner], minlength=len(network.ids))
    points = np.ascontiguousarray(lines.xy, "<f8").view("<c16").ravel()
    starts = offsets(count)
    arc_count = count.repeat(2) * used
    # An arc from b to a runs through the points of its link from the last one back.
    signed_first = np.column_stack((starts[:-1], 1 - starts[1:])).ravel()
    return Ragged(offsets(arc_count), points[np.abs(spans(signed_first, arc_count))])


def with_walks(output: Output, network: Network, walks: Ragged, which: Ints) -> Output:
    """Draw row `i` along the arcs of `walks[which[i]]`."""

    def geometries() -> Iterator[bytes | None]:
        used = np.zeros(network.n_arcs, bool)
        used[walks.values] = True
        shapes = _arc_shapes(network, used)
        count, points = shapes.lengths, shapes.values
        drawn_arcs = np.where(count > 0, np.arange(len(count)), -1)
        all_drawn = count[used].all()
        # A number for each distinct point at which an arc starts or ends.
        ends = np.append(points, 0)[np.append(shapes.bounds[:-1], shapes.bounds[1:] - 1)]
        first_point, last_point = np.unique(ends, return_inverse=True)[1].reshape(2, -1)
        for batch_start in range(0, len(which), WALKS_AT_ONCE):
            arcs = walks.take(which[batch_start : batch_start + WALKS_AT_ONCE])
            arcs = arcs if all_drawn else arcs.renumbered(drawn_arcs)
            arc = arcs.values.astype(np.intp)
            meets = np.zeros(len(arc) + 1, bool)  # the point at which two arcs meet is drawn once
            meets[1:-1] = first_point.take(arc[1:]) == last_point.take(arc[:-1])
            meets[arcs.bounds] = False
            first = shapes.bounds.take(arc) + meets[:-1]
            taken = count.take(arc) - meets[:-1]
            raw = points.take(spans(first, taken)).view(np.uint8).data
            cuts = (offsets(taken)[arcs.bounds] * POINT_BYTES).tolist()
            yield from (line_wkb(raw[a:b]) if a < b else None for a, b in zip(cuts, cuts[1:]))

    return _drawn(output, network, LINE, geometries)


def with_arcs(output: Output, network: Network, arcs: Ints) -> Output:
    """Draw each row along one arc, in its direction of travel."""
    return with_walks(output, network, Ragged(np.arange(len(arcs) + 1), arcs), np.arange(len(arcs)))
