"""Draw the way from one sensor to the next along the roads, for the table `travel_times`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

from ....common.arrays import (
    Array,
    Floats,
    Ints,
    Ragged,
    high_part,
    low_part,
    pack_keys,
    ratio,
)
from ....common.progress import Progress
from ....estimation.checks.shortest_routes import shortest_routes
from ....estimation.moves.expected import ExpectedRoutes


def _onwards(line: Floats, point: Floats) -> Floats:
    """Return the rest of a line from where it is nearest to a point."""
    step = np.diff(line, axis=0)
    share = ratio(((point - line[:-1]) * step).sum(axis=1), (step**2).sum(axis=1))
    feet = line[:-1] + np.clip(share, 0, 1)[:, None] * step
    nearest = int(np.hypot(*(feet - point).T).argmin())
    return np.vstack((feet[nearest], line[nearest + 1 :]))


class RoadLines:
    """The quickest roads between the sensors of a layout, whose points are `xy`.

    Each line is found once and kept, because both the table and its style ask for it.
    """

    def __init__(self, expected: ExpectedRoutes, xy: Floats) -> None:
        self._expected = expected
        self._xy = xy
        self._network = expected.roads.network
        self._lines: dict[int, Array | None] = {}  # by the packed numbers of the two sensors

    def _quickest(self, keys: Ints) -> Iterator[Floats | None]:
        """Yield the line of each packed pair of sensors, or None if no road is known."""
        network = self._network
        pairs = np.column_stack((high_part(keys), low_part(keys)))
        sequences = Ragged(2 * np.arange(len(keys) + 1), pairs.ravel())
        routes = shortest_routes(sequences, self._expected, Progress())
        arcs, steps = routes.values, routes.steps
        is_broken = ~network.open[arcs]
        is_broken[steps] |= network.head[arcs[steps]] != network.tail[arcs[steps + 1]]
        shapes = {
            arc: np.vstack(parts)
            for arc in np.unique(arcs).tolist()
            if (parts := network.arc_parts(arc))
        }

        @cache
        def from_sensor(arc: int, way: int) -> Floats:
            """Return the line from an arc's sensor to its end (`way` 1) or to its start (-1)."""
            return _onwards(shapes[arc][::way], self._xy[self._expected.of_arc[arc]])

        for (first, *between, last), breaks in zip(routes.tuples(), routes.sums(is_broken)):
            if breaks or first not in shapes or last not in shapes:
                yield None
                continue
            middle = (shapes[arc] for arc in between if arc in shapes)
            line = np.concatenate((from_sensor(first, 1), *middle, from_sensor(last, -1)[::-1]))
            yield line[np.append(True, (line[1:] != line[:-1]).any(axis=1))]

    def __call__(self, first: Ints, second: Ints) -> Iterator[Floats | None]:
        """Yield the line of each pair of sensors. It is straight where no road is known."""
        keys = pack_keys(first, second)
        new = np.setdiff1d(keys, np.fromiter(self._lines, np.int64))
        if len(new) and self._network.ends is not None:
            self._lines.update(zip(new.tolist(), self._quickest(new)))
        for key, straight in zip(keys.tolist(), self._xy[np.column_stack((first, second))]):
            line = self._lines.get(key)
            line = straight if line is None or len(line) < 2 else line
            yield line if np.isfinite(line).all() else None
