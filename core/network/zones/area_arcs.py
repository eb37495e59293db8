"""Find the arcs that start in an area, and those that meet it anywhere along their length."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Floats, Mask
from ..model import Network
from .area import Area


class AreaArcs(NamedTuple):
    """Two marks for each arc. An arc ends in the area if its opposite arc `starts` there."""

    starts: Mask
    meets: Mask


def _side(start: Array, end: Array, point: Array) -> Mask:
    """Tell whether points lie to the left of lines. All are complex numbers."""
    return ((end - start).conjugate() * (point - start)).imag > 0


def _crosses(ring: Floats, starts: Floats, ends: Floats) -> Mask:
    """Mark the segments that cross a ring."""
    in_box = (np.maximum(starts, ends) >= ring.min(0)) & (np.minimum(starts, ends) <= ring.max(0))
    near = np.flatnonzero(in_box.all(axis=1))
    found = np.zeros(len(starts), bool)
    start, end, corners = (xy @ np.array([1, 1j]) for xy in (starts[near], ends[near], ring))
    for one, two in zip(corners, np.roll(corners, -1)):
        apart = _side(one, two, start) != _side(one, two, end)
        found[near] |= apart & (_side(start, end, one) != _side(start, end, two))
    return found


def area_arcs(network: Network, area: Area) -> AreaArcs:
    """Return the marks of all arcs. A link meets the area even if both its nodes lie outside."""
    lines, link = network.lines
    inside = area.contains(lines.xy)
    meets = np.zeros(len(network.ids), bool)
    meets[link[lines.owner[inside]]] = True
    segments = np.flatnonzero((np.diff(lines.owner) == 0) & ~meets[link[lines.owner[:-1]]])
    for ring in (ring for polygon in area.polygons for ring in polygon.parts):
        crossing = segments[_crosses(ring, lines.xy[segments], lines.xy[segments + 1])]
        meets[link[lines.owner[crossing]]] = True

    # A node with no coordinates lies at the end of one of its links.
    xy = np.full((network.n_arcs, 2), np.nan)
    for at, parts in enumerate(network.parts):
        if parts:
            xy[2 * at] = parts[0][0]
            xy[2 * at + 1] = parts[-1][-1]
    if network.ends is not None:
        nodes = network.nodes.xy.copy()
        lacking = np.isnan(nodes[network.tail, 0]) & np.isfinite(xy[:, 0])
        nodes[network.tail[lacking]] = xy[lacking]
        xy = nodes[network.tail]
    starts = area.contains(xy)
    return AreaArcs(starts, (meets | starts.reshape(-1, 2).any(axis=1)).repeat(2))
