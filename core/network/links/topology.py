"""Find the junctions of a line layer that has no from-node and to-node columns.

`split_at_junctions` cuts the lines where they meet, and `end_nodes` gives line ends that lie
together the same node number. Both take a tolerance in metres.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ...common.arrays import Floats, Ints, sum_by
from ...geometry.lines import Lines
from ...geometry.space import Space

ROUNDING = 1e-7  # metres added to the tolerance, to allow for floating-point error


def _clusters(points: Floats, tolerance: float) -> Ints:
    """Number the points so that those within the tolerance of each other share a number."""
    from scipy.sparse.csgraph import connected_components  # both are slow to import
    from scipy.spatial import cKDTree

    distinct, inverse = np.unique(points, axis=0, return_inverse=True)
    pairs = cKDTree(distinct).query_pairs(tolerance + ROUNDING, output_type="ndarray")
    close = sparse.coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (len(distinct),) * 2)
    return connected_components(close, directed=False)[1][inverse.ravel()]


def end_nodes(ends: Floats, space: Space, tolerance: float) -> Ints:
    """Return the node numbers of both ends of each line.

    The axes of `ends` are the line, its end (a or b), and the coordinate (x or y).
    """
    return _clusters(space.metric(ends.reshape(-1, 2)), tolerance).reshape(-1, 2)


def split_at_junctions(
    parts: Sequence[Floats], space: Space, tolerance: float
) -> list[list[Floats]]:
    """Cut each line where it shares a vertex with a line, or where another line ends on it.

    Return the pieces of each line. Lines that cross without a shared vertex are not cut, because
    one of them is taken to be a bridge. No cut leaves a piece shorter than the tolerance.
    """
    lines = Lines(parts, space)
    # A cut is a fractional vertex number: 2.5 is halfway from vertex 2 to vertex 3.
    cuts: list[list[float]] = [[] for _ in parts]
    not_repeated = np.append(
        True, (np.diff(lines.xy, axis=0) != 0).any(axis=1) | (np.diff(lines.owner) != 0)
    )
    _, location = np.unique(lines.xy, axis=0, return_inverse=True)
    shared = not_repeated & (sum_by(location.ravel(), not_repeated)[location.ravel()] > 1)
    for vertex in np.flatnonzero(shared).tolist():
        cuts[lines.owner[vertex]].append(vertex)
    end_vertices = np.column_stack((lines.bounds[:-1], lines.bounds[1:] - 1)).ravel()
    for feet in lines.near(lines.metric[end_vertices], tolerance + ROUNDING):
        for foot in feet:
            cuts[foot.line].append(foot.vertex + foot.share)

    steps = np.linalg.norm(np.diff(lines.metric, axis=0), axis=1) * (np.diff(lines.owner) == 0)
    along = np.append(0, steps.cumsum())
    pieces = []
    for first, last, line_cuts in zip(
        end_vertices[::2].tolist(), end_vertices[1::2].tolist(), cuts
    ):
        kept = [float(first)]
        last_cut_distance = along[first]
        for cut in sorted(set(line_cuts)):
            distance = _interpolate(along, cut)
            if min(distance - last_cut_distance, along[last] - distance) > tolerance + 2 * ROUNDING:
                kept = [*kept, cut]
                last_cut_distance = distance
        pieces.append([_between(lines.xy, *span) for span in zip(kept, [*kept[1:], last])])
    return pieces


def _interpolate(values: Floats, position: float) -> Floats | float:
    """Return the value at a fractional vertex number."""
    vertex = int(position)
    share = position % 1
    return (
        values[vertex] + share * (values[vertex + 1] - values[vertex]) if share else values[vertex]
    )


def _between(xy: Floats, start: float, end: float) -> Floats:
    """Return the piece of a line between two fractional vertex numbers."""
    return np.vstack(
        (_interpolate(xy, start), xy[int(start) + 1 : int(np.ceil(end))], _interpolate(xy, end))
    )
