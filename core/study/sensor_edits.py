"""The edits that a user can make to the sensors of a `Draft`: add, remove, move and describe.

`Edits` collects them in a list of its own, so several can become one step that is undone together.
An edit that is not possible raises an `InputError`, and changes nothing.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array, Floats
from ..common.errors import InputError
from ..common.language import tr
from ..network.sites.facing import Facing
from ..network.sites.snapping import SAME_PLACE, angle_between
from .draft import Draft, Sensor
from .notes import notes_of


class Edits:
    """The `sensors` of a draft after some edits. Each edit returns a sentence that describes it."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._study = draft.study
        self.sensors = draft.listed

    def _link(self, site: int) -> str:
        return f"{self._study.link_id(site)} {self._study.direction(site)}"

    def at(self, site: int) -> Sensor | None:
        return next((sensor for sensor in self.sensors if sensor.site == site), None)

    def _replace(self, old: Sensor, new: Sensor) -> None:
        self.sensors[self.sensors.index(old)] = new

    def _require_free(self, site: int) -> None:
        if other := self.at(site):
            raise InputError(tr("Link {} already has the sensor {}.", self._link(site), other.name))
        if not self._study.problem.sites.allowed[site]:
            raise InputError(
                tr("Link {} is forbidden for new sensors in this plan.", self._link(site))
            )

    def _locate(self, point: Floats, reach: float, origin: int | None) -> tuple[int, Floats]:
        """Return the site and the place of a sensor that is put at a point, from the site `origin`.

        On its own stretch a sensor keeps its direction, because a pole may stand on either side of
        the road. Elsewhere it reads the traffic on its side. A point that lies beyond the snapping
        distance, but within `reach` metres, is put on the link.
        """
        draft = self._draft
        snapper = self._draft.snapper
        limit = self._study.request.options.snap_distance
        feet = snapper.near(point[None], max(reach, limit))[0] if np.isfinite(point).all() else []
        chosen = snapper.snap(point, feet, Facing()).chosen
        if not chosen:
            raise InputError(tr("There is no link within {:g} m of that place.", limit))
        best = chosen[0]
        if origin is not None and self._study.network.parts[origin >> 1]:
            stretch = draft.stretches.arcs(origin)
            heading = draft.heading(origin)
            own = [
                one
                for one in snapper.candidates(point, feet)
                if one.arc in stretch and one.distance <= best.distance + SAME_PLACE
            ]
            best = own[0] if own else min(chosen, key=lambda c: angle_between(c.heading, heading))
        return int(self._study.site_of[best.arc]), point if best.distance <= limit else best.foot

    def add(self, site: int, point: Array | None = None, note: str | None = None) -> str:
        self._require_free(site)
        place = None if point is None else (float(point[0]), float(point[1]))
        self.sensors.append(
            self._draft.new_sensor(site, self.sensors)._replace(point=place, note=note)
        )
        return tr("Added the sensor {} on link {}.", self.sensors[-1].name, self._link(site))

    def add_at(self, point: Array, note: str | None = None) -> str:
        return self.add(*self._locate(point, 0, None), note)

    def remove(self, sensor: Sensor) -> str:
        self.sensors.remove(sensor)
        return tr("Removed the sensor {} from link {}.", sensor.name, self._link(sensor.site))

    def move(self, sensor: Sensor, point: Floats, reach: float = 0.0) -> str:
        """Move a sensor to a point, which is in the CRS of the links."""
        site, place = self._locate(point, reach, sensor.site)
        return self.put(sensor, site, place)

    def put(self, sensor: Sensor, site: int, point: Floats | None) -> str:
        """Put a sensor on a site, with its id and its note. It keeps a `point` near that link."""
        is_near = point is not None and self._draft.is_near(site, point)
        place = (float(point[0]), float(point[1])) if point is not None and is_near else None
        if site == sensor.site:
            self._replace(sensor, sensor._replace(point=place))
            return tr("Moved the sensor {} along link {}.", sensor.name, self._link(site))
        self._require_free(site)
        note = notes_of(self._study).get(sensor.site, "") if sensor.note is None else sensor.note
        self._replace(sensor, Sensor(site, sensor.name, place, note))
        links = self._link(sensor.site), self._link(site)
        text = tr("Moved the sensor {} from link {} to link {}.", sensor.name, *links)
        existing = self._study.problem.sites.existing
        if existing[sensor.site] and not existing[site]:
            text += " " + tr("It now counts as a new sensor.")
        return text

    def set_note(self, sensor: Sensor, note: str) -> str:
        self._replace(sensor, sensor._replace(note=note.strip()))
        return tr("Changed the note of the sensor {}.", sensor.name)

    def rename(self, sensor: Sensor, name: str) -> str:
        if not name or name in [other.name for other in self.sensors]:
            raise InputError(tr("The id {!r} is empty, or another sensor has it.", name))
        self._replace(sensor, sensor._replace(name=name))
        return tr("The sensor {} is now called {}.", sensor.name, name)
