"""Find the sections of the roads, and the place on a link where a sensor is clear of junctions.

A section is the road from one junction to the next, in one direction. It may have several links,
because a map also ends a link where a name or a speed limit changes. Centroid connectors and links
that are closed to cars make no junction.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Mask,
    Numbers,
    adjacency,
    high_part,
    low_part,
    pack_keys,
    places_in,
    sum_by,
)
from ...geometry.lines import heading
from ..model import Network

# Metres from the node of a junction. A junction of two ordinary streets, with its pedestrian
# crossings and stop lines, reaches about this far.
CLEARANCE = 15.0
END_SHARE = 0.1  # a sensor keeps this share of its link from either end, so its link is plain


class Sections:
    """The sections of a network. `onward` and `backward` give each arc's neighbour, or -1."""

    def __init__(self, network: Network) -> None:
        self._network = network
        lengths = network.lengths() if network.has_geometry else np.zeros(len(network.ids))
        self.arc_length = np.nan_to_num(lengths).repeat(2)
        self.onward = _onward_arcs(network)
        self.backward = np.full(network.n_arcs, -1)
        continued = np.flatnonzero(self.onward >= 0)
        self.backward[self.onward[continued]] = continued

    @cached_property
    def length(self) -> Floats:
        """For each arc, the length of its section in metres."""
        section = self.runs(self.onward >= 0)
        return sum_by(section, self.arc_length)[section]

    def runs(self, continues: Mask) -> Ints:
        """Give each run of arcs a number. A run goes on after the arcs that `continues` marks."""
        from scipy.sparse.csgraph import connected_components  # slow to import

        arcs = np.flatnonzero(continues)
        graph = adjacency(arcs, self.onward[arcs], len(self.onward))
        return connected_components(graph, directed=False)[1]

    def _metres_before(self, arc: int) -> float:
        """Return the distance from the start of an arc's section to the start of the arc."""
        metres = 0.0
        other = self.backward[arc]
        while other not in (-1, arc):  # a ring with no junction leads back to the arc
            metres = metres + self.arc_length[other]
            other = self.backward[other]
        return float(metres)

    def clearance(self, arc: int, share: Numbers) -> Numbers:
        """Return the metres along the road to the nearest junction, from shares of an arc."""
        along = self._metres_before(arc) + share * self.arc_length[arc]
        return np.maximum(np.minimum(along, self.length[arc] - along), 0)

    def best_share(self, arc: int) -> float:
        """Return where on an arc a sensor stands, as a share of the arc's length.

        This is the middle, unless the middle is near a junction and another place is further away.
        """
        length = self.arc_length[arc]
        if not length or self.onward[arc] == self.backward[arc] == -1:
            return 0.5
        before = self._metres_before(arc)
        margin = min(CLEARANCE, self.length[arc] / 2)
        along = min(max(before + length / 2, margin), self.length[arc] - margin)
        return float(min(max((along - before) / length, END_SHARE), 1 - END_SHARE))

    def _line(self, arc: int) -> tuple[Floats, Floats]:
        """Return the longest part of an arc, and the share of its length at each vertex."""
        parts = self._network.arc_parts(arc)
        vectors = [part[1:] - part[:-1] for part in parts]
        steps = [np.hypot(vector[:, 0], vector[:, 1]) for vector in vectors]
        longest = int(np.argmax([step.sum() for step in steps])) if len(parts) > 1 else 0
        along = np.zeros(len(parts[longest]))
        steps[longest].cumsum(out=along[1:])
        return parts[longest], along / (along[-1] or 1)

    def points(self, arc: int, shares: Floats) -> Floats:
        """Return x and y at some shares of an arc that has a geometry."""
        line, along = self._line(arc)
        return np.column_stack([np.interp(shares, along, axis) for axis in line.T])

    def place(self, arc: int, share: float) -> tuple[float, float, float]:
        """Return x, y and the heading of travel in degrees, at a share of an arc."""
        line, along = self._line(arc)
        end = min(max(int(along.searchsorted(share)), 1), len(line) - 1)
        x, y = (float(np.interp(share, along, line[:, axis])) for axis in (0, 1))
        return x, y, round(heading(line[end] - line[end - 1]), 1) % 360

    def share_of(self, arc: int, point: Floats | None) -> float:
        """Return the share of an arc that is nearest to a point, or the best share without one."""
        if point is None:
            return self.best_share(arc)
        line, along = self._line(arc)
        step = np.diff(line, axis=0)
        part = ((point - line[:-1]) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-300)
        part = np.clip(part, 0, 1)
        index = np.hypot(*(line[:-1] + part[:, None] * step - point).T).argmin()
        return float(along[index] + part[index] * (along[index + 1] - along[index]))


def _onward_arcs(network: Network) -> Ints:
    """Return for each arc the arc that continues it where there is no junction, or else -1.

    A node is no junction if roads join it to exactly two other nodes. This holds whether a two-way
    road is one link or two.
    """
    onward = np.full(network.n_arcs, -1)
    arcs = np.flatnonzero(network.open & ~network.connector.repeat(2))
    if network.ends is None or not len(arcs):
        return onward
    tail = network.tail[arcs]
    head = network.head[arcs]
    size = len(network.nodes.ids)
    neighbours = np.unique(np.append(pack_keys(tail, head), pack_keys(head, tail)))
    node = high_part(neighbours).astype(np.intp)
    passing = np.bincount(node, minlength=size) == 2
    passing[tail[tail == head]] = False
    # Of a node's two neighbours, one is their sum less the other.
    beyond = sum_by(node, low_part(neighbours), size).astype(np.int64)[head] - tail
    keys, first, count = np.unique(pack_keys(tail, head), return_index=True, return_counts=True)
    # Parallel links make a junction.
    keys = keys[count == 1]
    single = arcs[first[count == 1]]
    following = places_in(keys, pack_keys(head, np.where(passing[head], beyond, 0)))
    continued = passing[head] & (following >= 0) & np.isin(arcs, single)
    onward[arcs[continued]] = single[following[continued]]
    return onward
