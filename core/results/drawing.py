"""Give output tables their geometry, if the links have any."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

import numpy as np

from ..common.arrays import Array, Ragged
from ..geometry.lines import middle
from ..geometry.shape import LINE, POINT
from ..geometry.wkb import coordinate_bytes, line_wkb, point_wkb
from ..network.model import Network
from .output import Geometries, Output

POINT_BYTES = 16


def _drawn(output: Output, network: Network, kind: str, geometries: Geometries) -> Output:
    if network.has_geometry:
        output.kind, output.geometries, output.crs = kind, geometries, network.space.crs
    return output


def site_places(network: Network, sites: Array) -> Array:
    """Return x, y and the heading of travel at the middle of each site's link; NaN if undrawn."""
    places = np.full((len(sites), 3), np.nan)
    for at, site in enumerate(sites.tolist()):
        if parts := network.parts[site >> 1]:
            x, y, heading = middle(parts)
            places[at] = x, y, round(heading + 180 * (site & 1), 1) % 360
    return places


def with_points(output: Output, network: Network, xy: Array) -> Output:
    output.wkt_in_csv = True
    points = [point_wkb(x, y) if x == x else None for x, y in xy.tolist()]
    return _drawn(output, network, POINT, lambda: points)


def with_lines(
    output: Output, network: Network, lines: Callable[[], Iterator[Array | None]]
) -> Output:
    def geometries() -> Iterator[bytes | None]:
        return (None if line is None else line_wkb(coordinate_bytes(line)) for line in lines())

    return _drawn(output, network, LINE, geometries)


def with_walks(output: Output, network: Network, walks: Ragged, which: Array) -> Output:
    """Draw row `i` along the arcs of `walks[which[i]]`."""

    def geometries() -> Iterator[bytes | None]:
        shapes = {
            arc: b"".join(map(coordinate_bytes, network.arc_parts(arc)))
            for arc in np.flatnonzero(np.bincount(walks.values)).tolist()
        }
        for walk in which.tolist():
            line = bytearray()
            for arc in walks[walk].tolist():
                shape = shapes[arc]
                line += shape[POINT_BYTES:] if line.endswith(shape[:POINT_BYTES]) else shape
            yield line_wkb(bytes(line)) if line else None

    return _drawn(output, network, LINE, geometries)


def with_arcs(output: Output, network: Network, arcs: Array) -> Output:
    return with_walks(output, network, Ragged(np.arange(len(arcs) + 1), arcs), np.arange(len(arcs)))
