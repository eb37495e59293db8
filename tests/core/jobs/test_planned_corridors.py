"""A plan has a sensor at both ends of each corridor."""

import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.results.writing.plain_files import save_csv
from support import column, rows, run, warned

# A two-way road of five links, and a busier one-way road beside it.
LINKS = (
    "link_id,from_node,to_node,direction,WKT\n"
    + "".join(
        f'{n},N{n},N{n + 1},0,"LINESTRING ({200 * n} 0, {200 * n + 200} 0)"\n' for n in range(1, 6)
    )
    + '9,X,Y,1,"LINESTRING (0 900, 200 900)"\n'
)
PATHS = "origin,dest,flow,links\nN1,N6,50,1 2 3 4 5\nN6,N1,40,-5 -4 -3 -2 -1\nX,Y,900,9\n"


@pytest.fixture
def road(write):
    return {"links": write("l.csv", LINKS), "paths": write("p.csv", PATHS)}


def sites(result):
    return {(row["link_id"], row["direction"]) for row in rows(result, "sensors")}


@pytest.mark.parametrize(
    "corridor, ends",
    [
        ("from_id,to_id\n1,4", {("1", "ab"), ("4", "ab")}),
        ("from_id,to_id\n4,1", {("4", "ba"), ("1", "ba")}),
        ("from_id,to_id\n-4,-1", {("4", "ba"), ("1", "ba")}),
        ('WKT\n"LINESTRING (1000 5, 400 5)"', {("4", "ba"), ("2", "ba")}),
        ('WKT\n"LINESTRING (400 0, 700 0, 1000 0)"', {("2", "ab"), ("4", "ab")}),
    ],
)
@pytest.mark.parametrize("objective", ["flow", "error"])
def test_both_ends_get_a_sensor_that_the_estimate_then_finds(
    road, write, tmp_path, corridor, ends, objective
):
    corridors = write("c.csv", corridor + "\n")
    plan = run(
        "plan", **road, corridors=corridors, max_sensors=3, objective=objective, unit_cost=10
    )
    assert sites(plan) == {*ends, ("9", "ab")}
    assert (plan.summary["cost"], plan.summary["existing"]) == (30, 0)
    assert "<h2>Corridors</h2>" in plan.report
    pair = sorted(
        (row for row in rows(plan, "sensors") if row["link_id"] != "9"),
        key=lambda row: row["link_id"],
    )
    order = pair[:: 1 if pair[0]["direction"] == "ab" else -1]
    reads = "".join(
        f"V{n},{row['sensor_id']},{1000 + 7 * n + 60 * at + n % 3 * at}\n"
        for n in range(40)
        for at, row in enumerate(order)
    )
    save_csv(plan.outputs[0], layout := tmp_path / "sensors.csv")
    flows = run(
        "estimate",
        **road,
        sensors=layout,
        corridors=corridors,
        reads=write("r.csv", "vehicle_id,sensor_id,time\n" + reads),
    )
    assert column(flows, "corridor_times", "mean_s")[0] == pytest.approx(61, abs=1)


def test_they_count_against_the_limit_and_in_the_bound(road, write):
    given = {**road, "corridors": write("c.csv", "from_id,via,to_id\n1,3,5\n")}
    assert sites(run("plan", **given, max_sensors=3)) == {(link, "ab") for link in "135"}
    full = run("plan", **given).summary
    assert (full["cost"], full["lower_bound"], full["optimal"]) == (5, 5, True)
    assert column(run("curve", **given), "curve", "sensors") == [0, 3, 4, 5]
    days = run("plan", **given, max_sensors=4, survey_days=2)
    assert column(days, "sensors", "link_id").count("3") >= 2
    with pytest.raises(InputError, match=r"c.csv.*alone need 3 new sensors"):
        run("plan", **given, max_sensors=2)


def test_an_existing_sensor_may_be_named(road, write):
    existing = write("e.csv", "sensor_id,link_id,direction\nGate,5,ba\n")
    corridors = write("c.csv", "from_id,to_id\nGate,2\n")
    assert sites(run("plan", **road, existing=existing, corridors=corridors, max_sensors=1)) == {
        ("5", "ba"),
        ("2", "ba"),
    }


@pytest.mark.parametrize(
    "cells, cause",
    [
        ("1,S7", "'S7' is no link"),
        ("1,9", "no road leads"),
        ("1,1", "a different link"),
        ("1,", "its from_id and its to_id"),
        ("1,3", "link 3, where none is allowed"),
    ],
)
def test_a_corridor_that_cannot_be_served_is_refused_by_its_row(road, write, cells, cause):
    given = {
        "corridors": write("c.csv", f"from_id,to_id\n1,2\n{cells}\n"),
        "forbid": write("f.csv", "link_id\n3\n"),
    }
    with pytest.raises(InputError, match=f"c.csv.*3.*{cause}"):
        run("plan", **road, **given, max_sensors=5)


def test_an_estimate_takes_the_direction_that_the_plan_did(road, write):
    layout = write("s.csv", "sensor_id,link_id,direction\nE1,1,ab\nW1,1,ba\nE4,4,ab\nW4,4,ba\n")
    legs = (("E1", 0), ("E4", 60), ("W4", 5000), ("W1", 5090))
    reads = "".join(
        f"{name[0]}{n},{name},{1000 + 7 * n + at}\n" for n in range(40) for name, at in legs
    )
    given = {
        "corridors": write("c.csv", "from_id,to_id\n1,4\n4,1\n"),
        "reads": write("r.csv", "vehicle_id,sensor_id,time\n" + reads),
    }
    times = rows(run("estimate", **road, **given, sensors=layout), "corridor_times")
    assert {row["corridor"]: row["mean_s"] for row in times} == {"1 to 4": 60, "4 to 1": 90}


def test_a_corridor_that_no_path_drives_is_warned_of(road, write):
    corridors = write("c.csv", "corridor,from_id,to_id\nRight,1,4\nBackwards,-1,-4\n")
    assert warned(
        run("plan", **road, corridors=corridors, max_sensors=5), "to their last: Backwards."
    )
