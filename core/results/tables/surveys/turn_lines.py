"""Draw turning movements as the diagram that traffic engineers use.

Each movement is a curve from one arm of the junction to another. It has a lane of its own on the
right-hand side of both arms, so the movements of one arm lie side by side, with the leftmost turn
next to the middle of the road. The diagram is a sketch: its arms are straight. For traffic on the
left, it is mirrored.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ....common.arrays import Floats, Ints
from ....network.model import Network
from ...output import Output
from ..drawing import with_lines

ARM_SHARE = 0.4  # the diagram's radius, as a share of the median length of the junction's arms
LONGEST_ARM = 80.0  # metres
LANE = 0.12  # the width of a lane, as a share of the radius
STEPS = np.linspace(0, 1, 13)[:, None]  # the points of a curve


def _arm(network: Network, arc: int) -> Floats:
    """Return an arc's first point, and the point to which it has run after its first part."""
    parts = network.arc_parts(arc)
    if not parts:
        return np.full((2, 2), np.nan)
    line = parts[0]
    along = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    ahead = [np.interp(ARM_SHARE * along[-1], along, line[:, axis]) for axis in (0, 1)]
    return np.array([line[0], ahead])


def _lanes(arms: Ints, order: Floats) -> Ints:
    """Number the movements of each arm from 0, in the given order."""
    rows = np.lexsort((order, arms))
    lanes = np.empty(len(arms), np.int64)
    lanes[rows] = np.arange(len(arms)) - arms[rows].searchsorted(arms[rows])
    return lanes


def turn_curves(network: Network, from_arcs: Ints, to_arcs: Ints) -> Floats:
    """Return the points of each movement's curve, or NaN where a link has no geometry."""
    count = len(from_arcs)
    # An arm leads away from the junction, so that of the first arc is the opposite arc.
    arcs, arm = np.unique(np.append(from_arcs ^ 1, to_arcs), return_inverse=True)
    ends = np.array([_arm(network, arc) for arc in arcs.tolist()])
    node = ends[:, 0]
    ahead = ends[:, 1] - ends[:, 0]
    drawn = np.isfinite(node[:, 0]) & ahead.any(axis=1)
    # In metres, a degree of longitude is shorter than one of latitude.
    step = 1e-4
    scale = np.full((len(arcs), 2), np.nan)
    for axis, shift in enumerate(step * np.eye(2)):
        moved = network.space.metric(node[drawn] + shift) - network.space.metric(node[drawn])
        scale[drawn, axis] = np.linalg.norm(moved, axis=1) / step
    scale[:, 1] *= -1 if network.drive_on_left else 1  # mirrors the arms, and later the curves
    ahead = (ahead * scale) @ np.array([1, 1j])  # vectors are complex numbers from here on
    reach = np.abs(ahead)
    junction = network.tail[arcs]
    radius = np.full(len(arcs), np.nan)
    rows = np.flatnonzero(drawn)[junction[drawn].argsort(kind="stable")]
    for group in np.split(rows, np.flatnonzero(np.diff(junction[rows])) + 1) if len(rows) else ():
        radius[group] = min(float(np.median(reach[group])), LONGEST_ARM)
    first, second = arm[:count], arm[count:]
    unit = np.cos(np.angle(ahead)) + 1j * np.sin(np.angle(ahead))  # Wine has no complex exp
    arriving = -unit[first]
    leaving = unit[second]
    rightwards = -np.angle(leaving * arriving.conj())
    rightwards[np.abs(rightwards) > 0.99 * np.pi] = -np.pi  # a U-turn is the leftmost
    start = arriving * (-1 - 1j * LANE * (0.7 + _lanes(first, rightwards)))
    end = leaving * (1 - 1j * LANE * (0.7 + _lanes(second, rightwards)))
    # A cubic Bezier curve, which leaves and arrives along the arms.
    pull = np.maximum(0.45 * np.abs(end - start), 0.25)
    curves = (1 - STEPS) ** 3 * start + 3 * (1 - STEPS) ** 2 * STEPS * (start + pull * arriving)
    curves += 3 * (1 - STEPS) * STEPS**2 * (end - pull * leaving) + STEPS**3 * end
    curves *= np.minimum(radius[first], radius[second])
    offsets = np.stack((curves.real.T, curves.imag.T), axis=-1)
    return node[first][:, None] + offsets / scale[first][:, None]


def with_turns(output: Output, network: Network, from_arcs: Ints, to_arcs: Ints) -> Output:
    """Draw each row as the movement from one arc into the next."""

    @cache  # both the table and its style ask for them
    def curves() -> list[Floats | None]:
        points = turn_curves(network, from_arcs, to_arcs) if len(from_arcs) else np.zeros((0, 2, 2))
        is_drawn = np.all(np.isfinite(points), axis=(1, 2)).ravel().tolist()
        return [curve if drawn else None for curve, drawn in zip(points, is_drawn)]

    return with_lines(output, network, lambda: iter(curves()))
