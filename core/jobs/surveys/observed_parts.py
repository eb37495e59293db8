"""The plain observations that an estimate writes beside its model: the tables of `match`."""

from __future__ import annotations

from typing import NamedTuple

from ...common.arrays import Array, Ragged
from ...common.language import tr
from ...estimation.answers.route_flows import RouteFlows
from ...estimation.answers.tallies import passed_ends
from ...estimation.logs.reads import Reads
from ...estimation.pipeline import Survey
from ...estimation.sensors.places import Places
from ...estimation.settings import SurveySettings
from ...reports.survey_sections import health_section
from ...reports.surveys.matched_sections import chains_section, matrix_section
from ...results.output import Output
from ...results.tables.drawing import site_places
from ...results.tables.network_tables import zones_table
from ...results.tables.observed import trip_tables
from ...results.tables.observed.health_tables import health_table, outages_table
from ...results.tables.observed.road_lines import RoadLines
from ...study.mounting import points_of
from ...study.study import Study


class ObservedParts(NamedTuple):
    """Some tables, and their sections of the report."""

    outputs: list[Output]
    sections: list[str]


def _places(study: Study, sites: list[int], xy_angle: Array) -> Places:
    return Places(
        study.sensor_ids.name(sites),
        list(map(study.link_id, sites)),
        list(map(study.direction, sites)),
        xy_angle[:, :2],
        xy_angle[:, 2],
        study.network.space,
    )


def observed_parts(study: Study, survey: Survey, reads: Reads, routes: RouteFlows) -> ObservedParts:
    """Return the tables about the sensors and their trips, and the zones if they were made.

    `routes` holds the estimated flows, from which `site_matrix` gets its column `estimate`.
    """
    expected, health, trips = survey.expected, survey.flows.health, survey.flows.trips
    points = site_places(study.network, expected.sites, points_of(study))
    observed = trip_tables.Observed(
        _places(study, expected.sites.tolist(), points),
        trips._replace(sites=expected.numbered(trips.sites)),
        survey.periods,
        reads.clock,
        reads.classes,
        study.request.settings(SurveySettings).least_trips,
    )
    sensor = expected.of_arc[routes.arcs.values]
    estimate = passed_ends(Ragged(routes.arcs.bounds, sensor).where(sensor >= 0), routes.flow)
    sensor_table = health_table(observed, health, survey.changes.offset)
    matrix, chains = (
        trip_tables.matrix_table(observed, estimate),
        trip_tables.chains_table(observed),
    )
    outputs = [
        sensor_table,
        trip_tables.travel_table(observed, RoadLines(expected, observed.places.xy)),
        outages_table(observed, health),
        matrix,
        chains,
        *trip_tables.detail_tables(observed),
    ]
    if study.made_zones:
        outputs.append(zones_table(study.network, study.made_zones))
    about_estimate = tr(
        "The picture shows the trips as they were matched, with no model. The estimate is the "
        "model's number of vehicles that passed these sensors first and last, read or not."
    )
    sections = [
        matrix_section(matrix, about_estimate),
        chains_section(chains, observed.least),
        health_section(sensor_table, health, observed.trips.sites.values, trips.time, reads.clock),
    ]
    return ObservedParts(outputs, sections)
