"""Plans and forecasts for the matrix between sectors."""

from collections import Counter

import numpy as np
import pytest

import traffic
from pathsight.core.common.errors import InputError
from pathsight.core.common.progress import Progress
from pathsight.core.forecast.sectors import read_sectors
from support import column, run, warned

HALVES = "zone_id,sector\nz00,west\nz01,west\nz10,east\nz11,east\n"


def box(west, south, east, north):
    corners = ((west, south), (east, south), (east, north), (west, north), (west, south))
    return '"POLYGON (({}))"'.format(", ".join(f"{x} {y}" for x, y in corners))


@pytest.fixture
def town(write):
    return {role: file for role, file in traffic.town(write, 600).items() if role != "sensors"}


def test_full_observability_tells_only_the_sectors_apart(town, write):
    given = {**town, "iterations": 1000}
    plan = run("plan", **given, sectors=write("s.csv", HALVES))
    assert plan.summary["sensors"] < run("plan", **given, target="od").summary["sensors"]
    sensors, paths = set(column(plan, "sensors", "link_id")), plan.study.paths
    cells = {}
    for arcs, pair in zip(paths.arcs.tuples(), paths.od):
        signature = frozenset(map(plan.study.link_id, arcs)) & sensors
        cell = [zone[1] for zone in paths.pairs[pair]]
        assert signature
        assert cells.setdefault(signature, cell) == cell


def test_the_forecast_is_of_the_matrix_between_sectors(town, write):
    given = {**town, "sectors": write("s.csv", HALVES), "forecast": "on"}
    plan = run("plan", **given, objective="error", max_sensors=12, iterations=30)
    assert plan.summary["sectors"] == 2
    assert plan.summary["od_error"] < 0.75 * plan.summary["prior_error"]
    assert "matrix between the 2 sectors" in plan.report
    layout = write("l.csv", traffic.table("link_id", zip(column(plan, "sensors", "link_id"))))
    del given["forecast"]
    # A matrix of four cells varies much from one draw of the traffic to the next.
    draws = [run("layouts", **given, sensors=layout, rules_of_thumb=True, seed=n) for n in range(3)]
    errors = np.array([column(compared, "layouts", "od_error") for compared in draws])
    assert errors[0, 0] == plan.summary["od_error"] and errors.mean(axis=0).argmin() == 0
    by_zone = run("evaluate", **town, sensors=layout, forecast="on").summary
    assert by_zone["link_error"] == plan.summary["link_error"]
    assert by_zone["od_error"] > errors[0, 0]


@pytest.mark.parametrize(
    "text, warning",
    [
        (HALVES, None),
        (f"name,WKT\nw,{box(-50, -50, 350, 550)}\ne,{box(350, -50, 550, 550)}\n", None),
        (
            f"sector,WKT\nw,{box(-50, -50, 250, 250)}\nw,{box(-50, 250, 250, 550)}\n",
            "in no sector, so they are taken together as one more: z10, z11",
        ),
        (HALVES + "z9,east\n", "no path starts or ends in these zones: z9"),
    ],
)
def test_tables_and_polygons_give_the_same_sectors(town, write, text, warning):
    result = run("plan", **town, sectors=write("s.csv", text), method="johnson", max_sensors=1)
    pairs = result.study.paths.pairs
    cells = read_sectors(result.study, Progress()).cells(pairs)
    assert len(Counter(zip(cells, ((o[1], d[1]) for o, d in pairs)))) == len(set(cells)) == 4
    assert warned(result, warning or "s.csv") == bool(warning)


@pytest.mark.parametrize(
    "text, cause",
    [
        (HALVES + "z00,east\n", "row 6.*zone 'z00' is in two sectors"),
        ("zone_id,sector\nz00,\nz01,a\n", "row 2.*the sector is empty"),
        ("zone_id,sector\n1,a\n2,b\n", "none of the paths' zones is in a sector"),
        (HALVES.replace("west", "east"), "all zones are in one sector"),
        ("a,b\n1,2\n", "needs the columns zone_id and sector, or polygons"),
        ("zone_id,part\nz00,1\n", "--sector-field"),
    ],
)
def test_faulty_sectors_are_refused(town, write, text, cause):
    with pytest.raises(InputError, match=cause):
        run("plan", **town, sectors=write("s.csv", text), max_sensors=1)
