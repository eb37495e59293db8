"""The lines of the table `travel_times`, which follow the roads between two sensors."""

from types import SimpleNamespace

import numpy as np
import pytest

from pathsight.core.geometry.wkb import parse_wkb
from pathsight.core.jobs.surveys import estimate_result as observed_parts
from pathsight.core.results.tables.surveys import road_lines
from support import LINKS, PATHS, run

ROAD_TO_A = '1,W,A,1,1,"LINESTRING (-100 0, 0 0)"\n'


@pytest.fixture
def survey(write, monkeypatch):
    """Six vehicles are read on the road to A, and then between B and Y."""
    made = []

    def recorded(*arguments):
        made.append(road_lines.RoadLines(*arguments))
        return made[-1]

    monkeypatch.setattr(observed_parts, "RoadLines", recorded)
    reads = "".join(f"{n},1,{100 * n}\n{n},5,{100 * n + 60}\n" for n in range(6))
    result = run(
        "estimate",
        links=write("links.csv", LINKS + ROAD_TO_A),
        paths=write("paths.csv", PATHS + "p6,W,C,6,1 09 5 6\n"),
        sensors=write("sensors.csv", "link_id,x,y\n1,-40,0\n5,120,-20\n"),
        reads=write("reads.csv", "vehicle_id,link_id,time\n" + reads),
    )
    table = next(output for output in result.outputs if output.name == "travel_times")
    return SimpleNamespace(table=table, lines=made[0])


def test_a_line_runs_from_sensor_to_sensor_by_the_quickest_road(survey):
    (shape,) = map(parse_wkb, survey.table.geometries())
    assert shape.parts[0] == pytest.approx(np.array([[-40, 0], [0, 0], [100, 0], [120, -20]]))


def test_a_line_is_straight_where_no_road_leads(survey):
    lines = list(survey.lines(np.array([0, 1]), np.array([1, 0])))
    assert sorted(map(len, lines)) == [2, 4]
    assert min(lines, key=len) == pytest.approx(np.array([[120, -20], [-40, 0]]))


def test_the_roads_are_searched_only_once(survey, monkeypatch):
    first = list(survey.table.geometries())
    monkeypatch.delattr(road_lines, "shortest_routes")
    assert list(survey.table.geometries()) == first
