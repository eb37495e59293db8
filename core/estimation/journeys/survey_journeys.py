"""The journey times of one survey, on the user's corridors or on the busiest ones."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.columns import normalise_name
from ...tables.moments import DAY
from ..days.named_periods import ALL, NamedPeriod
from ..sensors.places import Places
from ..trips.model import Trips
from .corridors import Corridor
from .drives import TripIndex
from .times import Journey, JourneyTime
from .ways import Way, busiest_ways, way_of

WHOLE_DAY = NamedPeriod(ALL, 0, DAY)
FASTEST = 200 / 3.6  # metres per second


class Course(NamedTuple):
    """The metres of each section of a way, and its line. It may be drawn with straight lines."""

    metres: Floats
    line: Floats | None
    is_straight: bool = False


class TimedCorridor(NamedTuple):
    """`times` are by the names of the period and the class. `metres` are from the first sensor."""

    corridor: Corridor
    journey: Journey
    course: Course
    metres: Floats
    times: dict[tuple[str, str], JourneyTime]

    def model(self, period: str) -> float:
        """Return a model's seconds in a period, or NaN."""
        given = {normalise_name(name): own for name, own in self.corridor.model.items()}
        return given.get(normalise_name(period), given.get("", np.nan))


def straight_course(places: Places, way: Way) -> Course:
    line = places.xy[list(way)]
    if not np.isfinite(line).all():
        return Course(np.full(len(way) - 1, np.nan), None)
    metres = np.linalg.norm(np.diff(places.space.metric(line), axis=0), axis=1)
    return Course(metres if places.space.crs else metres * np.nan, line, True)


def _tell_doubts(corridors: Sequence[TimedCorridor], progress: Progress) -> None:
    minor = [
        own.corridor.name
        for own in corridors
        if own.journey.whole.off_route > len(own.journey.whole.start) > 0
    ]
    if minor:
        text = tr(
            "Most vehicles between the ends of these corridors took another route: {}. Those that "
            "a sensor there missed may be among the times.",
            some(minor),
        )
        progress.warn(text)
    fast = [
        own.corridor.name
        for own in corridors
        if any(own.metres[-1] > FASTEST * time.mean for time in own.times.values())
    ]
    if fast:
        progress.warn(
            tr(
                "The speeds of these corridors are impossible: {}. Check their lengths and the "
                "sensors' clocks.",
                some(fast),
            )
        )


class SurveyJourneys:
    """Times any corridor. The sites of the `trips` are the numbers of the `places`."""

    def __init__(
        self,
        trips: Trips,
        places: Places,
        classes: Sequence[str],
        periods: Sequence[NamedPeriod],
        course_of: Callable[[Way], Course],
        least: int,
    ) -> None:
        self._trips = trips
        self.places = places
        self.periods = list(periods) or [WHOLE_DAY]
        self._classes = {ALL: None} | {name: at for at, name in enumerate(classes) if name != ALL}
        self._course_of = course_of
        self._least = least

    @cached_property
    def _index(self) -> TripIndex:
        return TripIndex(self._trips, len(self.places.ids))

    def between(self, *sensors: int) -> Corridor:
        """Return the corridor past some sensors, named after its ends."""
        ids = self.places.ids
        return Corridor(tr("{} to {}", ids[sensors[0]], ids[sensors[-1]]), sensors, {})

    def between_points(self, start: Floats, end: Floats, reach: float) -> Corridor | None:
        """Return the corridor between the sensors nearest to two points, or None if that is one.

        Of sensors that are up to `reach` metres further, as on the other side of a road, those
        count between which most vehicles drove.
        """
        placed = np.flatnonzero(np.isfinite(self.places.xy[:, 0]))
        first, last, *sensors = self.places.space.metric(
            np.vstack((start, end, self.places.xy[placed]))
        )
        near = []
        for point in (first, last):
            metres = np.linalg.norm(sensors - point, axis=1)
            order = metres.argsort(kind="stable")
            near.append(placed[order[metres[order] <= metres.min() + reach]].tolist())
        pairs = [(one, two) for one in near[0] for two in near[1] if one != two]
        if near[0][0] == near[1][0]:
            return None
        return self.between(*max(pairs, key=lambda pair: len(self._index.passages(*pair).first)))

    def busiest(self) -> list[Corridor]:
        found = (self.between(*way) for way in busiest_ways(self._index))
        return list({own.name: own for own in reversed(list(found))}.values())[::-1]

    def timed(self, corridor: Corridor, reach: float = 0.0) -> TimedCorridor | None:
        """Return None if no traffic follows the line of a corridor that is drawn."""
        if not (way := way_of(self._index, corridor, reach)):
            return None
        journey = Journey(self._index, way, self._least)
        course = self._course_of(way)
        metres = np.append(0, course.metres.cumsum())
        along = {own.sensor: own.metres for own in corridor.near}
        length = corridor.metres
        if np.isnan(length) and along and not corridor.has_only_ends and self.places.space.crs:
            length = along[way[-1]] - along[way[0]]
        if length > 0:
            course = course._replace(is_straight=False)
            metres[:-1] *= length / (metres[-1] or 1)
            metres[0], metres[-1] = 0, length
        times = {
            (period.name, name): time
            for period in self.periods
            for name, at in self._classes.items()
            if np.isfinite((time := journey.time(period, at)).mean) or at is None
        }
        return TimedCorridor(corridor, journey, course, metres, times)

    def all_timed(
        self, given: list[Corridor] | None, reach: float, progress: Progress
    ) -> list[TimedCorridor]:
        """Time the corridors that are `given`, and warn of those that lack a time."""
        corridors = self.busiest() if given is None else given
        found = [own for corridor in corridors if (own := self.timed(corridor, reach))]
        if given is None:
            return found
        lacking = [
            own.name for own in given if own.name not in {one.corridor.name for one in found}
        ]
        lacking += [
            f"{own.corridor.name} ({period})" if period != ALL else own.corridor.name
            for own in found
            for (period, _), time in own.times.items()
            if np.isnan(time.mean)
        ]
        if lacking:
            text = tr(
                "Too few vehicles drove these corridors to give a time: {}. If that is "
                "unexpected, check that their sensors are in the order of travel, and face that "
                "way.",
                some(lacking),
            )
            progress.warn(text)
        _tell_doubts(found, progress)
        known = {"", *(normalise_name(own.name) for own in self.periods)}
        named = {name for own in given for name in own.model}
        if unknown := sorted(name for name in named if normalise_name(name) not in known):
            text = tr(
                "The model's journey times in {} are not tested, since the run names no such "
                "period (--periods).",
                some(unknown),
            )
            progress.warn(text)
        return found
