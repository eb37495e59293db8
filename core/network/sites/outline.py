"""Measure a network against the outline of an area, for a cordon round that area.

`Outline.sides` says which nodes a cordon must enclose, which it must leave out, and which it may
take or leave. `Outline.crossed_twice` finds the links that cross the outline and come back.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, Mask, adjacency, spans
from ..model import Network
from ..zones.area import Area
from ..zones.synthetic_zones import OUTLINE_MARGIN

OUTLINE_POINTS = 100_000  # distances are measured to about this many points along the outline
LINK_STEP = 20  # a link near the outline is tested at every so many of their spacings


def _points_along(starts: Floats, ends: Floats, counts: Ints) -> tuple[Floats, Ints]:
    """Return `counts` evenly spaced points on each segment, and the segment of each point."""
    segment = np.arange(len(counts)).repeat(counts)
    share = spans(np.zeros(len(counts), np.int64), counts) / counts[segment]
    return starts[segment] + share[:, None] * (ends - starts)[segment], segment


class Outline:
    """The outline of an area on a network. The edges of holes are part of it."""

    def __init__(self, area: Area, network: Network) -> None:
        from scipy.spatial import cKDTree  # slow to import

        self.area = area
        self._network = network
        self.rings = [ring for polygon in area.polygons for ring in polygon.parts]
        starts = np.concatenate(self.rings)
        ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in self.rings])
        self.centre = (starts.min(axis=0) + starts.max(axis=0)) / 2
        metres = np.linalg.norm(network.space.metric(ends) - network.space.metric(starts), axis=1)
        self._spacing = max(metres.sum() / OUTLINE_POINTS, 1e-12)
        points = _points_along(starts, ends, (metres // self._spacing).astype(np.int64) + 1)[0]
        self._tree = cKDTree(network.space.metric(points), compact_nodes=False)

    def metres_to(self, xy: Floats, reach: float = np.inf) -> Floats:
        """Return each point's distance from the outline, or infinity if it is beyond `reach`."""
        if not len(xy):
            return np.zeros(0)
        return self._tree.query(self._network.space.metric(xy), distance_upper_bound=reach)[0]

    def sides(self, slack: float) -> tuple[Mask, Mask]:
        """Mark the nodes inside the area, and those that are more than `slack` metres outside it.

        A node without coordinates is in neither set.
        """
        xy = self._network.nodes.xy
        located = np.isfinite(xy[:, 0])
        inside = self.area.contains(xy) & located
        outside = located & ~inside
        if slack:
            outside[outside] = np.isinf(self.metres_to(xy[outside], slack + self._spacing))
        return inside, outside

    def open_ends(self, slack: float) -> Mask:
        """Mark the dead ends at the edge of the network, where a road is taken to lead on.

        They lie within the slack of the network's convex hull, and as near to it as a gateway.
        """
        from scipy.spatial import ConvexHull  # slow to import

        network = self._network
        nodes = np.flatnonzero(network.on_road & np.isfinite(network.nodes.xy[:, 0]))
        roads = adjacency(
            network.tail[network.open], network.head[network.open], len(network.on_road)
        )
        ends = np.diff((roads + roads.T).tocsr().indptr) == 1
        if len(nodes) > 2:
            points = network.space.metric(network.nodes.xy[nodes])
            points -= points.mean(axis=0)
            plane = points @ np.linalg.svd(points, full_matrices=False)[2][:2].T
            edges = ConvexHull(plane, qhull_options="QJ").equations
            tested = ends[nodes]
            depth = -(plane[tested] @ edges[:, :2].T + edges[:, 2]).max(axis=1)
            margin = OUTLINE_MARGIN * np.linalg.norm(np.ptp(plane, axis=0))
            ends[nodes[tested]] = depth <= min(slack, margin)
        return ends

    def crossed_twice(self, inside: Mask, enclosed: Mask) -> Ints:
        """Return the roads that cross the outline and come back, and that the cordon goes round.

        Either both their nodes are `inside` the area, or neither is `enclosed` by the cordon.
        """
        network = self._network
        lines, link_of = self._network.lines
        a, b = network.tail[::2], network.head[::2]
        within = inside[a] & inside[b]
        tested = (within | ~(enclosed[a] | enclosed[b])) & ~network.connector
        tested &= network.open.reshape(-1, 2).any(axis=1)
        first = np.flatnonzero((np.diff(lines.owner) == 0) & tested[link_of[lines.owner[:-1]]])
        metres = np.linalg.norm(lines.metric[first + 1] - lines.metric[first], axis=1)
        near = self.metres_to(lines.xy[first], metres.max(initial=0)) <= metres
        first = first[near]
        counts = metres[near] // (LINK_STEP * self._spacing) + 1
        counts = np.minimum(counts, OUTLINE_POINTS // LINK_STEP).astype(np.int64)
        points, segment = _points_along(lines.xy[first], lines.xy[first + 1], counts)
        link = link_of[lines.owner[first[segment]]]
        across = np.flatnonzero(self.area.contains(points) != within[link])
        # A road along the outline itself does not cross it.
        return np.unique(link[across[self.metres_to(points[across]) > LINK_STEP * self._spacing]])
