"""A layout that the user inspects and edits by hand in the results panel.

A `Draft` starts from a study and its sensors. It recounts the paths' statuses after each edit, and
answers the panel's questions, such as which paths pass a link. It uses nothing of QGIS.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Ragged, rows_of
from ..common.progress import Progress, Stage
from ..model.plan import Plan
from ..model.recount import IDENTIFIED, recount
from ..network.model import Network
from ..network.sites.facing import Facing
from ..network.sites.snapping import Snapper
from ..network.sites.stretches import Stretches
from .mounting import points_of, stretches_of
from .sensor_ids import GENERATED_ID
from .study import Study


class Sensor(NamedTuple):
    """A sensor of a draft. Its `point` and its `note` are None until the user sets them."""

    site: int
    name: str  # its id
    point: tuple[float, float] | None = None  # in the CRS of the links
    note: str | None = None


def arcs_near(network: Network, points: Ints) -> list[int]:
    """Return the arcs of the link nearest to a point that run on that point's side of the road.

    `points` holds that point, and a second one that lies as far from it as the link may.
    """
    snapper = Snapper(network, network.drive_on_left)
    centre, edge = network.space.metric(points.astype(float))
    feet = snapper.near(points[:1], float(np.linalg.norm(edge - centre)))[0]
    return [one.arc for one in snapper.snap(points[0], feet, Facing(), True).chosen]


class Draft:
    """An editable layout: its `sensors`, and their `recount`, which is always up to date.

    A row is a row of the path table, so rows match the features of the output `path_status`.
    """

    def __init__(self, study: Study, ranked: Ints, days: tuple[Ints, ...] = ()) -> None:
        """A layout with moved cameras has `days`, as in `Plan`. It cannot be edited."""
        # The run has ended, so its progress listener must not be called again.
        silent = replace(study.request, progress=Stage(Progress()))
        silent.progress.warnings.extend(study.warnings)
        self.study = replace(
            study,
            request=silent,
            sensor_ids=study.sensor_ids.copy(),
            edited_points={},
            edited_notes={},
        )
        self.sensors = ranked
        self.days = days
        self.recount = recount(study.problem, ranked, days)

    @property
    def plan(self) -> Plan:
        return Plan(np.sort(self.sensors), self.recount, days=self.days)

    @cached_property
    def _paths_over(self) -> Ragged:
        """The paths that pass each site."""
        problem = self.study.problem
        return rows_of(problem.paths.matrix(len(problem.sites), np.int8).tocsc())

    @cached_property
    def snapper(self) -> Snapper:
        return Snapper(self.study.network, self.study.network.drive_on_left)

    @cached_property
    def stretches(self) -> Stretches:
        return stretches_of(self.study)

    def heading(self, site: int) -> float:
        """Return the direction of travel at a site that has a geometry, in degrees."""
        sections = self.stretches.sections
        return sections.place(site, sections.share_of(site, points_of(self.study).get(site)))[2]

    def is_near(self, site: int, point: Floats) -> bool:
        """Tell whether a point lies within the snapping distance of a site's link."""
        if not self.study.network.has_geometry:
            return False
        reach = self.study.request.options.snap_distance
        return bool(self.snapper.on_arcs(point, [site, site ^ 1], reach))

    def _rows(self, paths: Ints) -> list[int]:
        return list(np.flatnonzero(np.isin(self.study.paths.path_of_row, paths)).tolist())

    def row_named(self, path_id: str, origin: str, dest: str) -> int | None:
        """Return the row with this path id and OD pair, or None."""
        paths = self.study.paths
        rows = (row for row, name in enumerate(paths.row_ids) if name == path_id)
        return next(
            (r for r in rows if paths.pairs[paths.od[paths.path_of_row[r]]] == (origin, dest)), None
        )

    def site_named(self, link_id: str, direction: str) -> int | None:
        """Return the site on a link in a direction, or None if the link is unknown."""
        link = self.study.network.ids.find(link_id)
        return None if link is None else 2 * link + (direction == "ba")

    @property
    def listed(self) -> list[Sensor]:
        """The sensors, each with its id and with what the user has set."""
        study = self.study
        sites = self.sensors.tolist()
        points = {site: (float(x), float(y)) for site, (x, y) in study.edited_points.items()}
        return [
            Sensor(site=site, name=name, point=points.get(site), note=study.edited_notes.get(site))
            for site, name in zip(sites, study.sensor_ids.name(sites))
        ]

    def set_sensors(self, sensors: list[Sensor]) -> list[int]:
        """Replace the sensors, and return the rows whose status, group or reads changed."""
        study = self.study
        sites = np.array([sensor.site for sensor in sensors], np.int64)
        numbers = (GENERATED_ID.fullmatch(sensor.name) for sensor in sensors)
        following = max((int(number[1]) + 1 for number in numbers if number), default=1)
        study.sensor_ids.adopt({sensor.site: sensor.name for sensor in sensors}, following)
        study.edited_points.clear()
        study.edited_points.update({s.site: np.array(s.point) for s in sensors if s.point})
        study.edited_notes.clear()
        study.edited_notes.update({s.site: s.note for s in sensors if s.note is not None})
        different = np.setxor1d(self.sensors, sites).astype(np.int64)
        self.sensors = sites
        if not len(different):
            return []
        before = self.recount
        after = recount(study.problem, sites)
        self.recount = after
        changed = np.flatnonzero((before.status != after.status) | (before.group != after.group))
        return self._rows(np.append(changed, self._paths_over.take(different).values))

    def toggle(self, site: int) -> list[int]:
        """Add or remove a sensor, and return the rows whose status, group or reads changed."""
        kept = [sensor for sensor in self.listed if sensor.site != site]
        if len(kept) == len(self.sensors):
            kept.append(self.new_sensor(site, kept))
        return self.set_sensors(kept)

    def new_sensor(self, site: int, others: list[Sensor]) -> Sensor:
        """Return a sensor with the id that its site had before, unless another now has that id."""
        ids = self.study.sensor_ids
        if ids.name([site])[0] in [other.name for other in others]:
            ids.adopt({site: f"S{ids.next}"}, ids.next + 1)
        return Sensor(site, ids.name([site])[0])

    def site_among(self, arcs: list[int]) -> int | None:
        """Return the site of one of these arcs, preferring one with a sensor; None if no arcs."""
        sites = self.study.site_of[arcs]
        return int(max(sites, key=lambda site: site in self.sensors)) if len(sites) else None

    def rows_over(self, arc: int) -> list[int]:
        """Return the rows of the paths over a link in one direction, the busiest first."""
        paths = self.study.paths
        candidates = self._paths_over[self.study.site_of[arc]]
        their_arcs = paths.arcs.take(candidates)
        rows = np.array(
            self._rows(candidates[their_arcs.owners[their_arcs.values == arc]]), np.int64
        )
        order = (
            slice(None)
            if paths.row_flow is None
            else np.argsort(-paths.row_flow[rows], kind="stable")
        )
        return list(rows[order].tolist())

    def sensors_on(self, row: int) -> list[int]:
        """Return the sensors that a path passes, in the order of travel."""
        sites = self.study.problem.paths[self.study.paths.path_of_row[row]]
        return list(sites[np.isin(sites, self.sensors)].tolist())

    def confused_with(self, row: int) -> list[int]:
        """Return the rows in this row's group that the target requires to be told apart from it."""
        path = self.study.paths.path_of_row[row]
        group = self.recount.group
        labels = self.study.problem.labels
        return self._rows(np.flatnonzero((group == group[path]) & (labels != labels[path])))

    def dependants(self, site: int) -> list[int]:
        """Return the rows that are identified only while this sensor works."""
        days = [day[day != site] for day in self.days]
        without = recount(self.study.problem, self.sensors[self.sensors != site], days)
        lost = (self.recount.status == IDENTIFIED) & (without.status != IDENTIFIED)
        return self._rows(np.flatnonzero(lost))
