"""The link volumes in the objective `error`: against their definition, and in whole plans."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import traffic
from pathsight.core.common.arrays import Ragged
from pathsight.core.common.progress import Progress
from pathsight.core.model.problem import Goal, LinkRoutes, Problem, Sites
from pathsight.core.solvers.greedy.construction import value_of
from pathsight.core.solvers.greedy.prune import prune
from pathsight.core.solvers.kernels import link_volumes
from pathsight.core.solvers.kernels.instance import restrict
from pathsight.core.solvers.kernels.objectives import objective_of
from pathsight.core.solvers.kernels.partition import Partition
from pathsight.core.solvers.method import StopRule
from pathsight.core.solvers.solve import Search, solve
from pathsight.core.solvers.tabu import heavy_paths
from support import column, run, warned

SITES, LINKS = 10, 8  # the last two sites take no sensor, but their volumes count
ERROR = {"objective": "error", "target": "od"}


def problem_of(rng):
    routes = Ragged.of([rng.choice(SITES, rng.integers(1, 6), False).tolist() for _ in range(30)])
    sites = replace(Sites.plain(SITES), forbidden=np.arange(SITES) >= LINKS)
    link_routes = LinkRoutes(routes, rng.integers(1, 20, 30).astype(float), 500.0)
    flow = rng.lognormal(1, 1, 30)
    return Problem(
        routes,
        sites,
        rng.integers(5, size=30),
        flow,
        Goal(3, None, "error", "od"),
        link_routes=link_routes,
    )


def instance_of(problem):
    return restrict(problem, np.arange(LINKS), np.ones(LINKS), 3)


def explained(routes, sensors):
    """Compute the sum of F_ga ** 2 / F_g over all link passes, group by group."""
    passes, trips = defaultdict(Counter), Counter()
    for route, count in zip(routes.sites.tuples(), routes.trips):
        group = frozenset(route) & set(sensors)
        trips[group] += count
        passes[group].update(dict.fromkeys(route, count))
    total = sum(n**2 / trips[group] for group in trips for n in passes[group].values())
    return routes.value * total / (routes.trips @ routes.sites.lengths)


@pytest.mark.parametrize("seed", range(6))
def test_the_value_and_the_renewed_gains_follow_the_definition(seed, monkeypatch):
    monkeypatch.setattr(link_volumes, "PRODUCTS_AT_ONCE", 40)
    rng = np.random.default_rng(seed)
    problem = problem_of(rng)
    routes = problem.link_routes
    volumes = link_volumes.LinkVolumes(instance_of(problem), np.zeros(LINKS, bool))
    sensors = set()
    for link in rng.integers(LINKS, size=25).tolist():
        volumes.flip(link, volumes.move(link))
        sensors ^= {link}
        now = explained(routes, sensors)
        assert volumes.value == pytest.approx(now - explained(routes, []), abs=1e-6)
        gains = [explained(routes, {*sensors, other}) - now for other in range(LINKS)]
        assert volumes.gain == pytest.approx(gains, abs=1e-6)


def test_the_value_stays_exact_while_the_gains_are_estimates(monkeypatch):
    monkeypatch.setattr(link_volumes, "MOVE_WORK", 0)
    rng = np.random.default_rng(0)
    instance = instance_of(problem_of(rng))
    partition = Partition(instance, objective_of(instance), np.zeros(LINKS, bool))
    for link in rng.integers(LINKS, size=40).tolist():
        before = partition.snapshot()
        partition.flip(LINKS - 1 - link)
        partition.restore(before)
        partition.flip(link)
        assert partition.value == pytest.approx(value_of(instance, partition.chosen))
        assert partition.gain[partition.chosen] == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_what_brute_force_does(seed):
    problem = problem_of(np.random.default_rng(seed))
    instance = instance_of(problem)
    found = solve(problem, Search(stop=StopRule(60, 400), workers=1)).sensors
    values = [
        value_of(instance, np.isin(range(LINKS), sensors))
        for sensors in (found, *combinations(range(LINKS), 3))
    ]
    assert values[0] == pytest.approx(max(values))


def test_the_price_of_a_needless_sensor_is_spent_on_a_useful_one():
    paths = Ragged.of([[0, 1], [2], [3], [4]])  # links 0 and 1 read the same trips
    flow = np.array([50.0, 40, 30, 20])
    problem = Problem(paths, Sites.plain(5), np.arange(4), flow, Goal(2, None, "error", "od"))
    instance = restrict(problem, np.arange(5), np.ones(5), 2)
    pruned = prune(instance, np.arange(5) < 2, {}, Progress())
    assert np.flatnonzero(pruned).tolist() == [1, 2]


def test_a_large_search_keeps_the_heavy_labels_whole(monkeypatch):
    monkeypatch.setattr(heavy_paths, "FEWEST_PATHS", 2)
    monkeypatch.setattr(heavy_paths, "PATHS_PER_SENSOR", 0)
    paths = Ragged.of([[0], [1], [2], [3, 1], [4, 3, 1]])
    flow = np.array([50, 0.1, 40, 0.2, 0.3])
    problem = Problem(
        paths, Sites.plain(5), np.array([0, 0, 1, 2, 3]), flow, Goal(2, None, "error", "od")
    )
    searched = heavy_paths.with_heavy_paths(restrict(problem, np.arange(5), np.ones(5), 2))
    assert searched.paths.tuples() == [(0,), (1,), (2,), ()]
    assert solve(problem, Search(stop=StopRule(60, 50), workers=1)).sensors.tolist() == [0, 2]


def test_a_sensor_goes_between_the_zones_unless_links_have_no_weight(write):
    given = {
        "links": write(
            "l.csv", "link_id,from_node,to_node\n1,A,B\n2,B,X\n3,X,C\n4,B,Y\n5,Y,C\n6,C,D\n"
        ),
        "paths": write("p.csv", "origin,dest,flow,links\nA,D,600,1 2 3 6\nA,D,400,1 4 5 6\n"),
        "max_sensors": 2,
        "detection_rate": 1,
    }
    both, matrix = (
        column(run("plan", **given, **ERROR, **more), "sensors", "link_id")
        for more in ({}, {"link_weight": 0})
    )
    assert matrix == ["1"]
    assert len({"2", "3", "4", "5"} & set(both)) >= 1
    assert len(both) == 2


@pytest.fixture
def bypass(write):
    """The gateway G has no demand, and only link 5 leaves it."""
    return {
        "links": write(
            "l.csv", "link_id,from_node,to_node,time\n1,A,X,1\n2,B,X,1\n3,X,C,1\n4,X,D,1\n5,G,D,1\n"
        ),
        "nodes": write("n.csv", "node_id,zone_id\nA,A\nB,B\nC,C\nD,D\nG,G\nX,\n"),
        "od": write("od.csv", "origin,dest,demand\nA,C,400\nA,D,300\nB,C,200\nB,D,500\n"),
        "max_sensors": 5,
    }


def test_a_gateway_with_no_demand_is_warned_of_and_watched(bypass):
    plan = run("plan", **bypass, **ERROR)
    assert warned(plan, "no trips from or to 1 zone or gateway: G. The plan allows for")
    assert "5" in column(plan, "sensors", "link_id")
    assert warned(run("plan", **bypass), "G. The plan ignores any traffic there")


def test_a_prior_with_trips_in_every_zone_gets_no_such_warning(write):
    town = {role: file for role, file in traffic.town(write).items() if role != "sensors"}
    assert not warned(run("plan", **town, **ERROR, max_sensors=3, iterations=5), "no trips from")
