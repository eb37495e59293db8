"""The objective `error`: its value against a direct calculation, and its effect on whole plans."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import scipy.optimize

import traffic
from pathsight.core.common.arrays import Ragged
from pathsight.core.common.errors import InputError
from pathsight.core.estimation.counts.count_table import TrafficCounts
from pathsight.core.forecast.error_problem import variance_left
from pathsight.core.model.problem import Goal, Problem, Sites, TripEnds
from pathsight.core.solvers.greedy.construction import FadingGains, build, value_of
from pathsight.core.solvers.kernels import error_objective, first_reads, stored_groups
from pathsight.core.solvers.kernels.instance import restrict
from pathsight.core.solvers.kernels.objectives import objective_of
from pathsight.core.solvers.kernels.partition import Partition
from pathsight.core.solvers.method import StopRule
from pathsight.core.solvers.solve import Search, solve
from support import column, rows, run

LINKS = 9
ERROR = {"objective": "error", "target": "od"}


def problem_of(rng):
    paths = [rng.choice(LINKS, rng.integers(1, 5), False).tolist() for _ in range(25)]
    od, flow = rng.integers(6, size=25), rng.lognormal(1, 1.5, 25)
    ends = [rng.choice(LINKS, rng.integers(5), False).tolist() for _ in range(60)]
    trip_ends = TripEnds(Ragged.of(ends), rng.integers(6, size=60), flow.sum())
    goal = Goal(3, None, "error", "od")
    return Problem(Ragged.of(paths), Sites.plain(LINKS), od, flow, goal, trip_ends=trip_ends)


def resolved_ends(trip_ends, sensors):
    """Compute the terms of the trip ends from their definition, end by end."""
    cells = defaultdict(Counter)
    for sites, zone in zip(trip_ends.sites.tuples(), trip_ends.zone):
        if reads := [site for site in sites if site in sensors]:
            cells[reads[0], zone % 2][zone] += 1
    worth = sum(
        n**3 / (sum(cell.values()) + 1) ** 2 for cell in cells.values() for n in cell.values()
    )
    return worth * trip_ends.value / len(trip_ends.zone)


def resolved_flow(problem, sensors):
    """Compute the objective from its definition, group by group."""
    groups = defaultdict(Counter)
    for path, od, flow in zip(problem.paths.tuples(), problem.od, problem.flow):
        groups[frozenset(path) & set(sensors)][od] += flow
    groups.pop(frozenset(), None)
    return resolved_ends(problem.trip_ends, sensors) + sum(
        f**2 / (sum(flows.values()) + 1) for flows in groups.values() for f in flows.values()
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_value_and_the_gains_follow_every_move(seed, monkeypatch):
    monkeypatch.setattr(stored_groups, "SPARE_CELLS", 0)  # so that the store is often rebuilt
    for module in (first_reads, error_objective) * (seed % 2):
        monkeypatch.setattr(module, "DENSE_CELLS", 0)
    rng = np.random.default_rng(seed)
    problem = problem_of(rng)
    instance = restrict(problem, np.arange(LINKS), np.ones(LINKS), 3)
    partition = Partition(instance, objective_of(instance), np.zeros(LINKS, bool))
    for link in rng.integers(LINKS, size=25).tolist():
        before, loss = partition.snapshot(), partition.loss(link)
        partition.flip(LINKS - 1 - link)
        partition.restore(before)
        assert partition.flip(link).value == pytest.approx(loss, abs=1e-5)
        sensors = np.flatnonzero(partition.chosen).tolist()
        value = resolved_flow(problem, sensors)
        assert partition.value == pytest.approx(value, abs=1e-5)
        gains = [resolved_flow(problem, [*sensors, other]) - value for other in range(LINKS)]
        assert partition.gain == pytest.approx(gains, abs=1e-5)
    afresh = Partition(instance, objective_of(instance), partition.chosen)
    assert [afresh.value, *afresh.gain] == pytest.approx([value, *gains], abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_what_brute_force_does(seed):
    problem = problem_of(np.random.default_rng(seed))
    plan = solve(problem, Search(stop=StopRule(60, 400), workers=1))
    best = max(
        resolved_flow(problem, sensors)
        for n in (1, 2, 3)
        for sensors in combinations(range(LINKS), n)
    )
    assert resolved_flow(problem, plan.sensors.tolist()) == pytest.approx(best)
    assert not plan.optimal


def test_the_value_follows_every_move_with_ordered_reads():
    rng = np.random.default_rng(0)
    problem = replace(problem_of(rng), goal=Goal(3, None, "error", "od", ordered=True))
    instance = restrict(problem, np.arange(LINKS), np.ones(LINKS), 3)
    partition = Partition(instance, objective_of(instance), np.zeros(LINKS, bool))
    for link in rng.integers(LINKS, size=40).tolist():
        partition.flip(link)
        assert partition.value == pytest.approx(value_of(instance, partition.chosen), abs=1e-5)


def test_with_no_time_left_the_budget_goes_to_traffic_that_is_not_yet_read():
    paths, goal = Ragged.of([[0, 1], [2], [1]]), Goal(2, None, "error", "od")
    problem = Problem(paths, Sites.plain(3), np.arange(3), np.array([90.0, 40, 1]), goal)
    instance = restrict(problem, np.arange(3), np.ones(3), 2)
    rest = FadingGains(instance, np.zeros(3, bool), np.array([89.0, 88, 39]))
    build(rest, instance)
    assert rest.chosen.tolist() == [True, False, True]
    assert solve(problem, Search(stop=StopRule(1e-9), workers=1)).sensors.tolist() == [0, 2]


@pytest.fixture
def grid(write):
    files = traffic.town(write, 2000)
    return {role: files[role] for role in ("links", "nodes", "paths")}


@pytest.mark.parametrize("rate", [0.9, 0.6])
def test_it_forecasts_less_error_than_the_default(grid, rate):
    given = {**grid, "max_sensors": 12, "forecast": "on", "detection_rate": rate, "stray": 0.7}
    planned, usual = (run("plan", **given, **options).summary for options in (ERROR, {}))
    assert planned["od_error"] < usual["od_error"]


def test_costs_existing_and_forbidden_sites_hold_in_plans_and_curves(write):
    lines = [
        (n, f"{a}_{b}", f"{c}_{d}", 1 + int(n) % 4)
        for ((a, b), (c, d)), n in traffic.NUMBER.items()
    ]
    given = {
        **{role: file for role, file in traffic.town(write).items() if role != "sensors"},
        **ERROR,
        "links": write("priced.csv", traffic.table("link_id,from_node,to_node,sensor_cost", lines)),
        "existing": write("e.csv", "link_id\n1\n"),
        "forbid": write("f.csv", traffic.table("link_id", ([n] for n in range(40, 80)))),
    }
    plan = run("plan", **given, budget=15, workers=2, iterations=50)
    curve = run("curve", **given, points=3, forecast="on", iterations=50)
    assert 13 <= plan.summary["cost"] <= 15
    for chosen in (column(plan, "sensors", "link_id"), column(curve, "curve_sensors", "link_id")):
        assert "1" in chosen
        assert not set(map(int, chosen)) & set(range(40, 80))
    errors = column(curve, "curve", "od_error")
    assert errors[-1] == curve.summary["od_error"] < errors[0]
    assert "Link error" in curve.report


def test_a_camera_goes_where_the_counts_say_least(write):
    given = {
        "links": write("l.csv", "link_id,from_node,to_node\n1,A,B\n2,B,C\n"),
        "paths": write("p.csv", "origin,dest,flow,links\nA,B,900,1\nB,C,300,2\n"),
        "max_sensors": 1,
    }
    assert column(run("plan", **given, **ERROR), "sensors", "link_id") == ["1"]
    counted = run("plan", **given, **ERROR, counts=write("c.csv", "link_id\n1\n"), forecast="on")
    assert [row["link_id"] for row in rows(counted, "sensors")] == ["2"]
    assert counted.summary["od_error"] < 0.06


@pytest.mark.parametrize("method", ["meta-raps", "exact"])
def test_the_papers_methods_refuse_it(grid, method):
    if method == "exact" and not hasattr(scipy.optimize, "milp"):
        pytest.skip("the method 'exact' needs scipy 1.9")
    with pytest.raises(InputError, match="cannot seek the least error"):
        run("plan", **grid, **ERROR, max_sensors=3, method=method)


def test_a_count_has_the_estimators_error():
    counts, one = TrafficCounts(Ragged.of([[0]]), np.zeros(1)), np.ones(1)
    left = variance_left(Ragged.of([[0]]), np.zeros(1, int), 1000 * one, 900 * one, counts, 1)
    count_variance = (0.02 * 1000) ** 2 + 1
    assert left == pytest.approx([count_variance / (900 + count_variance)])


@pytest.mark.parametrize("rate, sensors", [(1, 3), (0.9, 4), (0.5, 4)])
def test_a_second_sensor_backs_up_one_that_misses_reads(write, rate, sensors):
    """Three sensors tell all four OD pairs apart, so a fourth only helps if reads are missed."""
    given = {
        "links": write("l.csv", "link_id,from_node,to_node\n1,A,X\n2,B,X\n3,X,C\n4,X,D\n5,X,E\n"),
        "paths": write(
            "p.csv", "origin,dest,flow,links\nA,C,900,1 3\nA,D,700,1 4\nB,C,800,2 3\nB,D,600,2 4\n"
        ),
    }
    assert (
        run("plan", **given, **ERROR, max_sensors=5, detection_rate=rate).summary["sensors"]
        == sensors
    )


def test_a_weak_existing_sensor_gets_a_second_one_behind_it(write):
    given = {
        "links": write("l.csv", "link_id,from_node,to_node\n1,A,B\n2,B,C\n3,D,E\n4,E,F\n"),
        "paths": write(
            "p.csv", "origin,dest,flow,links\nA,C,900,1 2\nB,C,1,2\nD,F,900,3 4\nE,F,1,4\n"
        ),
    }
    for rates, chosen in (((0.4, 0.95), "2"), ((0.95, 0.4), "4")):
        existing = write("e.csv", "link_id,detection_rate\n1,{}\n3,{}\n".format(*rates))
        plan = run("plan", **given, **ERROR, max_sensors=1, existing=existing)
        assert column(plan, "sensors", "link_id")[-1] == chosen
