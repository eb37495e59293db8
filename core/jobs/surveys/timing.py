"""The part of the jobs `estimate` and `match` that gives the journey times."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ragged
from ...common.language import tr
from ...common.progress import Progress
from ...estimation.checks.shortest_routes import shortest_routes
from ...estimation.days.named_periods import read_periods
from ...estimation.journeys.corridors import Corridor, read_corridors
from ...estimation.journeys.survey_journeys import Course, SurveyJourneys, straight_course
from ...estimation.journeys.ways import Way
from ...estimation.moves.expected import ExpectedRoutes
from ...estimation.sensors.places import Places
from ...estimation.validation.limits import Limits
from ...network.model import Network
from ...reports.surveys.journey_section import journey_section
from ...results.output import Output
from ...results.tables.surveys import journey_tables
from ...results.tables.surveys.road_lines import RoadLines
from ...results.tables.surveys.trip_tables import Observed
from ...routing.speeds import arc_metres
from ...study.corridor_sites import shortest_choice
from ...study.request import Request
from ..options import Options


class JourneyParts(NamedTuple):
    journeys: SurveyJourneys
    outputs: list[Output]
    section: str


def given_corridors(
    request: Request, places: Places, network: Network | None = None
) -> list[Corridor] | None:
    """Read the input `corridors`, if there is one.

    With a `network`, a link that has sensors both ways means the one that a plan would choose.
    """
    table = request.tables.get("corridors")
    if table is None:
        return None
    choose = (
        partial(_on_shortest_route, request, network, places)
        if network and network.ends is not None
        else None
    )
    return read_corridors(table, places, request.options.snap_distance, request.reading, choose)


def _on_shortest_route(
    request: Request, network: Network, places: Places, stops: list[list[int]]
) -> list[int] | None:
    def arcs_of(sensor: int) -> list[int]:
        first = 2 * network.ids.exact[str(places.links[sensor])]
        return {"ab": [first], "ba": [first + 1]}.get(
            str(places.directions[sensor]), [first, first + 1]
        )

    sensor_on = [{arc: sensor for sensor in stop for arc in arcs_of(sensor)} for stop in stops]
    arcs = shortest_choice(request, network, [list(stop) for stop in sensor_on])
    return arcs and [stop[arc] for stop, arc in zip(sensor_on, arcs)]


class _RoadCourses:
    """Finds the course of a way on the quickest roads between its sensors."""

    def __init__(self, request: Request, expected: ExpectedRoutes, places: Places) -> None:
        self._expected = expected
        self._places = places
        self._lines = RoadLines(expected, places.xy)
        self._metres = arc_metres(expected.roads.network, request.reading)

    def _by_lengths(self, way: Way) -> Floats:
        """Add up the links' lengths, with each sensor in the middle of its link."""
        network = self._expected.roads.network
        if self._metres is None or network.ends is None:
            return np.full(len(way) - 1, np.nan)
        routes = shortest_routes(Ragged.of(list(zip(way, way[1:]))), self._expected, Progress())
        return np.array(
            [
                self._metres[arcs].sum() - self._metres[arcs[[0, -1]]].mean()
                if (network.head[arcs[:-1]] == network.tail[arcs[1:]]).all()
                else np.nan
                for arcs in routes
            ]
        )

    def __call__(self, way: Way) -> Course:
        space = self._places.space
        lines = [
            own for own in self._lines(np.array(way[:-1]), np.array(way[1:])) if own is not None
        ]
        if len(lines) < len(way) - 1:
            return Course(self._by_lengths(way), None)
        steps = (np.diff(space.metric(line), axis=0) for line in lines)
        metres = np.array([np.linalg.norm(own, axis=1).sum() for own in steps])
        return Course(metres if space.crs else self._by_lengths(way), np.vstack(lines))


def journey_parts(
    request: Request,
    observed: Observed,
    given: list[Corridor] | None,
    expected: ExpectedRoutes | None,
) -> JourneyParts:
    """Time the corridors. A match has no `expected` routes, and so no roads."""
    options = request.settings(Options)
    limits = Limits.of(options)
    places = observed.places
    journeys = SurveyJourneys(
        observed.trips,
        places,
        observed.classes.names,
        read_periods(options.periods),
        _RoadCourses(request, expected, places) if expected else partial(straight_course, places),
        observed.least,
    )
    corridors = journeys.all_timed(given, options.snap_distance, request.progress)
    times = journey_tables.times_table(journeys, corridors, limits)
    passes = [own for own in times.columns["passes"] if own is not None]
    if passes and 100 * np.mean(passes) <= limits.pass_pct:
        text = tr(
            "Only {:.0%} of the model's journey times are within the audit's limit, which asks "
            "for over {:g}%.",
            np.mean(passes),
            limits.pass_pct,
        )
        request.progress.warn(text)
    network = expected.roads.network if expected and places.drawn else None
    section = journey_section(journeys, corridors, times, limits, network, bool(given))
    points = [journey_tables.points_table(journeys, corridors)] if given else []
    return JourneyParts(journeys, [times, *points], section)
