"""Sensors stand where they can be mounted, and moving them there loses nothing."""

import numpy as np
import pytest

from pathsight.core.results.writing.site_lists import site_list
from pathsight.core.solvers.solve import solve
from support import column, rows, run, warned

# A street from A to E. The side streets s and t make junctions at B and C.
STREET = """link_id,from_node,to_node,price,WKT
1,A,B,1,"LINESTRING (0 0, 10 0)"
2,B,C,1,"LINESTRING (10 0, 18 0)"
3,C,D,1,"LINESTRING (18 0, 24 0)"
4,D,E,{},"LINESTRING (24 0, 124 0)"
s,B,S,1,"LINESTRING (10 0, 10 90)"
t,C,T,1,"LINESTRING (18 0, 18 -90)"
"""
THROUGH = "path_id,origin,destination,flow,links\np,A,E,70,1 2 3 4\n"


def points(result):
    return [np.frombuffer(wkb[-16:]).tolist() for wkb in result.outputs[0].geometries()]


@pytest.fixture
def street(write):
    return {"links": write("l.csv", STREET.format(1)), "paths": write("p.csv", THROUGH)}


def test_a_sensor_goes_to_the_part_of_its_stretch_that_is_clear_of_junctions(street):
    result = run("plan", **street)
    [stretch] = rows(result, "stretches")
    assert [stretch[name] for name in ("link_id", "links", "metres", "room_m", "clear_m")] == [
        *("4", "1 2 3 4", 124, 106, 50)
    ]
    assert points(result) == [[74, 0]]
    assert column(run("curve", **street), "curve_sensors", "link_id") == ["4"]


def test_it_moves_to_no_dearer_or_forbidden_link(street, write):
    dearer = write("dear.csv", STREET.format(2))
    result = run("plan", links=dearer, paths=street["paths"], cost_field="price")
    assert (column(result, "sensors", "link_id"), result.summary["cost"]) == (["3"], 1)
    result = run("plan", **street, forbid=write("f.csv", "link_id\n4\n"))
    assert column(result, "stretches", "links") == ["1 2 3"]


def test_a_stretch_ends_where_a_path_turns_off(street, write):
    paths = write("two.csv", THROUGH + "q,A,T,5,1 2 t\n")
    result = run(
        "evaluate", links=street["links"], paths=paths, sensors=write("s.csv", "link_id\n1\n3\n")
    )
    assert sorted(column(result, "stretches", "links")) == ["1 2", "3 4"]


def test_given_sensors_keep_their_coordinates(street, write):
    camera = write("camera.csv", "name,x,y\nGate,100,-7\n")
    assert points(run("plan", **street, existing=camera)) == [[100, -7]]
    assert points(run("evaluate", **street, sensors=camera)) == [[100, -7]]
    result = run("pack", links=street["links"], sensors=camera)
    assert points(result) == [[100, -7]]
    assert [rows(result, "stretches")[0][name] for name in ("links", "clear_m")] == ["3 4", 24]


def random_town(write, seed):
    """Write a grid whose two-way streets have one to three links, and return it with its demand."""
    rng, lines = np.random.default_rng(seed), ["link_id,from_node,to_node,oneway,price,WKT"]
    xs, ys = (rng.choice([12, 60, 150], 4).cumsum() for _ in "xy")
    for i, j, east in np.ndindex(4, 4, 2):
        if (k := i + east) < 4 and (m := j + 1 - east) < 4:
            shares = [0, *np.sort(rng.random(rng.integers(3))), 1]
            names = [f"n{i}{j}", *(f"m{i}{j}{east}{n}" for n in range(len(shares) - 2)), f"n{k}{m}"]
            xy = [f"{xs[i] + s * (xs[k] - xs[i])} {ys[j] + s * (ys[m] - ys[j])}" for s in shares]
            for a, b, start, end in zip(names, names[1:], xy, xy[1:]):
                price = rng.choice([1, 1, 1, 2])
                lines.append(f'{len(lines)},{a},{b},0,{price},"LINESTRING ({start}, {end})"')
    zones = ["n00", "n03", "n30", "n33", "n12"]
    demand = "".join(f"{a},{b},{rng.integers(1, 99)}\n" for a in zones for b in zones if a != b)
    od = write("od.csv", "origin,destination,demand\n" + demand)
    return {
        "links": write("links.csv", "\n".join(lines)),
        "od": od,
        "cost_field": "price",
        "per_od": 2,
    }


GOALS = [{}, {"budget": 5}, {"ordered": True}, {"redundancy": 2}, {"both_directions": True}]


@pytest.mark.parametrize(("seed", "goal"), list(enumerate(GOALS)))
def test_moving_changes_neither_what_is_observed_nor_the_cost(write, seed, goal):
    result = run("plan", **random_town(write, seed), **goal, iterations=10)
    problem = result.study.problem
    unmoved = solve(problem, result.study.request.options.search(60))

    def readings(sensors):
        return sorted(
            (
                [path for path, sites in enumerate(problem.paths) if site in sites],
                problem.sites.cost[site],
            )
            for site in sensors
        )

    assert set(result.ranked) != set(unmoved.sensors)
    assert readings(result.ranked) == readings(unmoved.sensors)


@pytest.mark.parametrize(("seed", "goal"), [(1, {}), (2, {"budget": 6}), (3, {"budget": 6})])
def test_the_shortest_stretch_loses_at_most_the_tolerance(write, seed, goal):
    given = {**random_town(write, seed), **goal, "iterations": 20}
    free, result = run("plan", **given), run("plan", **given, min_length=30)
    summary, short = (
        result.summary,
        sum(room < 30 for room in column(result, "stretches", "room_m")),
    )
    assert summary["short_sites"] == short <= summary["short_before"]
    assert bool(short) == warned(result, "under 30 m")
    if goal:
        loss = 1 - summary["flow_share"] / free.summary["flow_share"]
    else:
        loss = summary["cost"] / free.summary["cost"] - 1
        assert summary["identified"] == free.summary["identified"]
        assert summary["lower_bound"] == free.summary["lower_bound"]
    assert loss <= 0.05
    assert summary["short_loss"] == pytest.approx(max(loss, 0), abs=1e-3)


@pytest.mark.parametrize(("flow", "link", "loss"), [(96, "long", 0.04), (90, "short", 0)])
def test_a_short_site_is_given_up_only_for_a_small_loss(write, flow, link, loss):
    links = 'link_id,from_node,to_node,WKT\nshort,A,B,"LINESTRING (0 0, 9 0)"\n'
    links += 'long,C,D,"LINESTRING (0 50, 200 50)"\n'
    paths = f"path_id,origin,destination,flow,links\np,A,B,100,short\nq,C,D,{flow},long\n"
    given = {"links": write("l.csv", links), "paths": write("p.csv", paths), "min_length": 20}
    result = run("plan", **given, max_sensors=1)
    assert column(result, "sensors", "link_id") == [link]
    assert result.summary["short_loss"] == loss
    assert not (loss and result.summary["optimal"])
    assert run("plan", **given).summary["identified"] == 2


def test_made_up_demand_is_never_listed_as_vehicles(street, write):
    def titles(result):
        return site_list(result.outputs[0]).fields

    sensors = write("s.csv", "link_id\n4\n")
    assert "Vehicles passing" in titles(run("pack", **street, sensors=sensors))
    roads = {"links": street["links"], "link_direction": "two-way"}
    plan = run("plan", **roads, all_pairs=True, iterations=5)
    assert "Vehicles passing" not in titles(plan)
    paths = rows(plan, "paths")
    text = "\n".join(",".join(map(str, row)) for row in (paths[0], *map(dict.values, paths)))
    later = run("pack", **roads, paths=write("made.csv", text), sensors=sensors)
    assert any(column(later, "sensors", "flow"))
    assert "Vehicles passing" not in titles(later)
    assert warned(later, "made-up demand")


def test_a_pack_with_no_paths_ends_a_stretch_where_plain_lines_meet(write):
    lines = 'id,WKT\n1,"LINESTRING (-90 0, 0 0)"\n2,"LINESTRING (0 0, 70 0)"\n'
    links = write("l.csv", lines + '3,"LINESTRING (0 -50, 0 0, 0 50)"\n')
    for link, metres in (("1", 90), ("3", 100)):
        result = run("pack", links=links, sensors=write("s.csv", f"link_id\n{link}\n"))
        assert column(result, "stretches", "metres") == [metres]
