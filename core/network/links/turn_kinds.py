"""Name each turning movement by its angle: left, through, right or U-turn."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ..model import Network

ARM = 25.0  # metres: a link's direction at a junction is measured over this length
THROUGH_ANGLE, U_TURN_ANGLE = 45.0, 160.0  # degrees


def leaving_vectors(network: Network) -> tuple[Floats, Floats]:
    """Return the vector along which each arc leaves its first node: on the map, and in metres."""
    lines, link = network.lines
    along = np.append(0, np.linalg.norm(np.diff(lines.metric, axis=0), axis=1).cumsum())
    points = np.hstack((lines.xy, lines.metric))
    found = np.full((network.n_arcs, 5), np.nan)
    links = np.unique(link)
    for way in (0, 1):
        part = link.searchsorted(links, "right" if way else "left") - way
        first = lines.bounds[part]
        last = lines.bounds[part + 1] - 1
        end = last if way else first
        inwards = np.clip(along[end] + (-ARM if way else ARM), along[first], along[last])
        inner = np.column_stack([np.interp(inwards, along, column) for column in points.T])
        found[2 * links + way] = inner - points[end]
    return found[:, :2], found[:, 2:]


def turn_angles(network: Network, before: Ints, after: Ints) -> Floats:
    """Return the degrees by which each turn changes direction; NaN where geometry is lacking."""
    metric = leaving_vectors(network)[1]
    arriving = -metric[before ^ 1]
    leaving = metric[after]
    across = np.linalg.norm(np.cross(arriving, leaving), axis=1)
    angle = np.degrees(np.arctan2(across, (arriving * leaving).sum(axis=1)))
    return np.where(arriving.any(axis=1) & leaving.any(axis=1), angle, np.nan)


def turn_kinds(network: Network, before: Ints, after: Ints) -> list[str | None]:
    """Return the kind of each turn from one arc into another; None where geometry is lacking."""
    kinds = np.full(len(before), None, object)
    if network.has_geometry:
        on_map = leaving_vectors(network)[0]
        angle = turn_angles(network, before, after)
        x, y = -on_map[before ^ 1].T
        next_x, next_y = on_map[after].T
        named = np.select(
            [angle < THROUGH_ANGLE, angle > U_TURN_ANGLE, x * next_y > y * next_x],
            ["through", "u-turn", "left"],
            "right",
        )
        known = np.isfinite(angle)
        kinds[known] = named[known]
    kinds[after == before ^ 1] = "u-turn"
    return list(kinds)
