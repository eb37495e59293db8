"""Draw the way from one sensor to the next along the roads, for the table `travel_times`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....common.arrays import Array, high_part, low_part, pack_keys, ratio
from ....estimation.survey.expected import ExpectedRoutes


def _onwards(line: Array, point: Array) -> Array:
    """Return the rest of a line from where it is nearest to a point."""
    step = np.diff(line, axis=0)
    share = ratio(((point - line[:-1]) * step).sum(axis=1), (step**2).sum(axis=1))
    feet = line[:-1] + np.clip(share, 0, 1)[:, None] * step
    nearest = int(np.hypot(*(feet - point).T).argmin())
    return np.vstack((feet[nearest], line[nearest + 1 :]))


class RoadLines:
    """The quickest roads between the sensors of a layout, whose points are `xy`."""

    def __init__(self, expected: ExpectedRoutes, xy: Array) -> None:
        self._expected, self._xy, self._network = expected, xy, expected.roads.network

    def _arcs(self, sensor: int) -> Array:
        arcs = self._expected.watched[sensor]
        return arcs[self._network.open[arcs]]

    def _line(self, arcs: list[int]) -> Array | None:
        """Return the line along some arcs, from the first one's sensor to the last one's."""
        parts = [self._network.arc_parts(arc) for arc in arcs]
        if not (parts[0] and parts[-1]):
            return None
        first, *between, last = (np.vstack(lines) for lines in parts if lines)
        start, end = (self._xy[self._expected.of_arc[arc]] for arc in (arcs[0], arcs[-1]))
        line = np.vstack((_onwards(first, start), *between, _onwards(last[::-1], end)[::-1]))
        return line[np.append(True, np.diff(line, axis=0).any(axis=1))]

    def _quickest(self, keys: Array) -> Iterator[tuple[int, Array | None]]:
        """Yield the sorted keys of some pairs of sensors that a road joins, each with its line."""
        from scipy.sparse.csgraph import dijkstra  # slow to import

        network, cost, blocked = self._expected.roads
        graph = self._expected.roads.matrix(np.where(blocked[network.tail], np.inf, cost))
        arcs = np.flatnonzero(network.open)
        arcs = arcs[np.argsort(-cost[arcs])]  # of parallel links, the cheapest comes last and stays
        arc_of = dict(
            zip(zip(network.tail[arcs].tolist(), network.head[arcs].tolist()), arcs.tolist())
        )
        for sensor in np.unique(high_part(keys)).tolist():
            starts = self._arcs(sensor)
            costs, before = dijkstra(graph, True, network.head[starts], True)
            for key in keys[high_part(keys) == sensor].tolist():
                ends = self._arcs(int(low_part(key)))
                options = costs[:, network.tail[ends]]
                if np.isfinite(options).any():
                    start, end = np.unravel_index(options.argmin(), options.shape)
                    way, node = [int(ends[end])], int(network.tail[ends[end]])
                    while (earlier := int(before[start, node])) >= 0:
                        way.append(arc_of[earlier, node])
                        node = earlier
                    yield key, self._line([int(starts[start]), *reversed(way)])

    def __call__(self, first: Array, second: Array) -> Iterator[Array | None]:
        """Yield the line of each pair of sensors. It is straight where no road is known."""
        keys = pack_keys(first, second)
        lines = {} if self._network.ends is None else dict(self._quickest(np.unique(keys)))
        for key, straight in zip(keys.tolist(), self._xy[np.column_stack((first, second))]):
            line = lines.get(key)
            line = straight if line is None or len(line) < 2 else line
            yield line if np.isfinite(line).all() else None
