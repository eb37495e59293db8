"""The prices of cameras and sites: in the search, in the outputs and in the pack."""

from dataclasses import replace

import numpy as np
import pytest

import brute
from pathsight.core.common.errors import InputError
from pathsight.core.model.problem import Poles
from pathsight.core.reports.site_texts import SiteTexts
from pathsight.core.solvers.method import StopRule
from pathsight.core.solvers.solve import Search, solve
from pathsight.core.solvers.tabu import cover_districts, cover_leader
from support import column, read_csv, run, warned

# A two-way street as two one-way links (1 and 2), and a one-way street (3).
LINKS = """link_id,from_node,to_node,name,lanes,speed_limit_mph,WKT
1,A,B,High Street,2,30,"LINESTRING (0 0, 200 0)"
2,B,A,High Street,1,30,"LINESTRING (200 0, 0 0)"
3,C,D,Mill Lane,1,20,"LINESTRING (0 500, 200 500)"
"""
PATHS = "origin,dest,flow,links\nA,B,100,1\nB,A,90,2\nC,D,150,3\n"
PRICES = {"unit_cost": 1000, "site_cost": 3000}


@pytest.fixture
def streets(write):
    return {"links": write("l.csv", LINKS), "paths": write("p.csv", PATHS)}


def with_poles(seed, **goal):
    problem = brute.random_problem(seed, 8, 10, rich=seed % 2, **goal)
    opposite = np.array([1, 0, 3, 2, 5, 4, 6, 7])
    poles = Poles(np.full(8, 3.0), opposite, np.minimum(np.arange(8), opposite))
    return replace(problem, sites=replace(problem.sites, poles=poles))


@pytest.mark.parametrize(
    "goal", [{}, {"redundancy": 2}, {"budget": 10}, {"budget": 14, "objective": "pairs"}]
)
@pytest.mark.parametrize("by_districts", [False, True])
def test_the_search_shares_poles_as_well_as_brute_force(goal, by_districts, monkeypatch):
    if by_districts:
        for name, value in {
            "FEWEST_SENSORS": 1,
            "FEWEST_STEPS": 1,
            "DISTRICT_STEPS": 40,
            "ROUND_STEPS": 20,
        }.items():
            monkeypatch.setattr(cover_leader, name, value)
        monkeypatch.setattr(cover_districts, "SENSORS", 4)
    for seed in range(8 * by_districts, 8 * by_districts + 8):
        problem = with_poles(seed, **goal)
        plan = solve(problem, Search(stop=StopRule(60, 600), workers=1))
        cost = brute.spent(problem, plan.sensors)
        assert plan.cost(problem.sites) == pytest.approx(cost)
        if problem.goal.full:
            assert plan.lower_bound <= cost == brute.best(problem)
        else:
            assert cost <= problem.goal.budget
            assert brute.score(problem, plan.sensors) == brute.best(problem)


def test_two_cameras_on_one_pole_beat_one_on_a_busier_road(streets):
    plan = run("plan", **streets, **PRICES, budget=5000)
    assert column(plan, "sensors", "link_id") == ["1", "2"]
    assert column(plan, "sensors", "cost") == [4000, 1000]
    assert column(plan, "sensors", "pole") == [1, 1]
    assert (plan.summary["cost"], plan.summary["sites"]) == (5000, 1)
    assert column(run("plan", **streets, **PRICES, budget=4999), "sensors", "link_id") == ["3"]


def test_a_camera_beside_an_existing_one_needs_no_pole_and_takes_its_place(streets, write):
    existing = write("e.csv", 'link_id,WKT\n1,"POINT (40 -3)"\n')
    plan = run("plan", **streets, **PRICES, budget=1000, existing=existing)
    assert column(plan, "sensors", "link_id") == ["1", "2"]
    assert len(set(plan.outputs[0].geometries())) == 1


def test_sensors_that_stand_far_apart_on_one_road_pay_for_two_poles(streets, write):
    layout = write("s.csv", 'link_id,WKT\n1,"POINT (40 -3)"\n2,"POINT (160 3)"\n')
    summary = run("evaluate", **streets, **PRICES, sensors=layout).summary
    assert (summary["cost"], summary["sites"]) == (8000, 2)


def test_two_roads_between_the_same_nodes_share_no_pole(streets, write):
    crescent = write("c.csv", LINKS.replace("200 0, 0 0", "200 0, 100 150, 0 0"))
    assert run("plan", **streets | {"links": crescent}, **PRICES).summary["cost"] == 12_000


def test_a_budget_with_no_prices_is_warned_of(streets):
    assert warned(run("plan", **streets, budget=30_000), "budget of 30,000 but there are no prices")
    assert not run("plan", **streets, budget=30_000, unit_cost=20_000).summary["warnings"]
    assert warned(run("plan", **streets, budget=30_000, site_cost=5), "none for a camera")


def test_the_price_of_a_camera_fills_the_empty_cells_of_the_cost_column(streets, write):
    links = write("c.csv", "link_id,from_node,to_node,sensor_cost\n1,A,B,7\n2,B,A,\n3,C,D,9\n")
    assert run("plan", **streets | {"links": links}, unit_cost=100).summary["cost"] == 116


def test_a_curve_has_the_real_costs(streets):
    curve = run("curve", **streets, **PRICES, points=9)
    assert column(curve, "curve", "cost") == [0, 4000, 5000, 8000, 9000]


def test_a_method_that_cannot_share_poles_says_so(streets):
    with pytest.raises(InputError, match="cannot share the price of a site"):
        run("plan", **streets, **PRICES, method="vasko1")


@pytest.mark.parametrize("with_paths", [False, True])
def test_the_pack_has_a_page_for_each_site_and_the_form_of_the_log(
    streets, write, tmp_path, with_paths
):
    given = streets if with_paths else {"links": streets["links"]}
    pack = run("pack", **given, sensors=write("s.csv", "sensor_id,link_id\nN,1\nS,2\nM,3\n"))
    pages = {page.title.split(" · ", 1)[1]: page.text for page in SiteTexts(pack).sites}
    assert set(pages) == {"N, S · High Street", "M · Mill Lane"}
    assert "Lanes: 2\nSpeed limit: 30 mph" in pages["N, S · High Street"]
    for name, save in pack.files.items():
        save(tmp_path / name)
    assert {row["Speed limit"] for row in read_csv(tmp_path / "sites.csv")} == {"30 mph", "20 mph"}
    example = (tmp_path / "log_form.txt").read_text(encoding="utf-8").split("\n\n")[2]
    assert run("match", reads=write("reads.csv", example)).summary["reads"] == 1


@pytest.mark.parametrize(
    "columns, cells, lanes, speed",
    [
        (
            "highway,oneway,lanes,maxspeed",
            "primary,no,4,50",
            "4 in both directions together",
            "50 km/h",
        ),
        ("highway,oneway,lanes,lanes:backward,maxspeed", "primary,no,3,1,30 mph", "1", "30 mph"),
        (
            "direction,lanes_ab,lanes_ba,free_speed",
            "0,2,3,45",
            "3",
            "not given, but 'free_speed' is 45",
        ),
        ("direction", "0", None, None),
    ],
)
def test_lanes_and_speed_limits_are_those_of_the_sensors_direction(
    write, columns, cells, lanes, speed
):
    links = write(
        "l.csv",
        f'link_id,from_node,to_node,{columns},WKT\n1,A,B,{cells},"LINESTRING (0 0, 200 0)"\n',
    )
    (sensor,) = (
        run("pack", links=links, sensors=write("s.csv", "link_id,direction\n1,ba\n"))
        .outputs[0]
        .records()
    )
    assert (sensor.get("lanes"), sensor.get("speed")) == (lanes, speed)


def test_a_budget_that_buys_nothing_says_why(streets):
    assert warned(run("plan", **streets, **PRICES, budget=3500), "The cheapest costs 4,000")


def test_a_curve_ends_at_the_limit_that_is_given(streets):
    assert column(run("curve", **streets, **PRICES, budget=5000, points=5), "curve", "cost") == [
        0,
        4000,
        5000,
    ]
    assert column(
        run("curve", **streets, max_sensors=2, objective="error"), "curve", "sensors"
    ) == [0, 1, 2]
    assert column(
        run("curve", **streets, **PRICES, budget=7000, survey_days=2), "curve", "sensors"
    ) == [0, 1]
