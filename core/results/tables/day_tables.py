"""The tables of moved cameras: `sensors` with a row for each day, and `camera_moves`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...analysis.camera_moves import assign_cameras, camera_moves
from ...common.arrays import Array, Floats, Ints
from ...model.problem import Sites
from ...network.model import Network
from ..output import Output
from .drawing import site_places, with_lines


class DayTables:
    """Makes both tables from a table of `sensors` that has one row for each of `sites`."""

    def __init__(
        self,
        sensors: Output,
        network: Network,
        sites: Ints,
        points: Mapping[int, Floats],
        days: Sequence[Ints],
        given: Mapping[tuple[int, int], str],
    ) -> None:
        """The `given` cameras, by day and site, are kept if each site has its own on every day."""
        self._sensors = sensors
        self._network = network
        self._sites = sites
        self._days = [np.flatnonzero(np.isin(sites, day)) for day in days]  # as rows
        self._xy = site_places(network, sites, points)[:, :2]
        drawn = np.isfinite(self._xy[:, 0])
        in_metres = network.space.metric(self._xy[drawn])
        self._metric = np.full((len(sites), in_metres.shape[1]), np.nan)
        self._metric[drawn] = in_metres
        kept = [
            {row: given.get((day, sites[row]), "") for row in rows.tolist()}
            for day, rows in enumerate(self._days, 1)
        ]
        if all(len({*day.values()} - {""}) == len(day) for day in kept):
            self._names = sorted(
                {name for day in kept for name in day.values()}, key=lambda name: (len(name), name)
            )
            self._cameras = [
                {row: self._names.index(name) for row, name in day.items()} for day in kept
            ]
        else:
            self._cameras = assign_cameras(self._days, self._metric)
            self._names = [f"C{camera + 1}" for camera in range(max(map(len, self._days)))]

    def _costs(self, prices: Sites) -> Floats:
        """Put a pole's price on its first row, and the cameras' on the day when they cost most."""
        camera = (prices.cost * ~prices.existing)[self._sites]
        dearest = np.argmax([camera[day].sum() for day in self._days])
        costs = np.concatenate([camera[day] * (at == dearest) for at, day in enumerate(self._days)])
        rows, first = np.unique(np.concatenate(self._days), return_index=True)
        costs[first] += (prices.prices(self._sites) - camera)[rows]
        return costs.round(9)

    def sensors(self, prices: Sites | None = None) -> Output:
        rows = [(day, row) for day, its_rows in enumerate(self._days) for row in its_rows.tolist()]
        output = self._sensors.take([row for _, row in rows])
        if prices is not None:
            output.add("cost", self._costs(prices))
        output.add("day", (day + 1 for day, _ in rows))
        return output.add("camera", (self._names[self._cameras[day][row]] for day, row in rows))

    def moves(self) -> Output:
        moves = camera_moves(self._cameras)
        output = Output("camera_moves").add("day", (move.day for move in moves))
        output.add("camera", (self._names[move.camera] for move in moves))
        for end, rows in (
            ("from", [move.start for move in moves]),
            ("to", [move.end for move in moves]),
        ):
            for name, source in (("id", "sensor_id"), ("name", "name")):
                cells = self._sensors.columns[source]
                output.add(f"{end}_{name}", (None if row is None else cells[row] for row in rows))
        ends = [
            None if move.start is None or move.end is None else [move.start, move.end]
            for move in moves
        ]
        metres = (
            pair and np.linalg.norm(np.diff(self._metric[pair], axis=0)).round() for pair in ends
        )
        output.add("metres", metres)

        def lines() -> Iterator[Array | None]:
            return (
                self._xy[pair] if pair and np.isfinite(self._xy[pair]).all() else None
                for pair in ends
            )

        return with_lines(output, self._network, lines)
