"""Annealing and districts, scaled down to problems that brute force can solve."""

import numpy as np
import pytest

import brute
from pathsight.core.common.arrays import Ragged
from pathsight.core.model.problem import Goal, Problem, Sites
from pathsight.core.solvers.kernels.instance import restrict
from pathsight.core.solvers.method import StopRule
from pathsight.core.solvers.solve import Search, solve
from pathsight.core.solvers.tabu import cover_districts, cover_leader
from support import bench, needs_shared, rows, run


@pytest.mark.parametrize("goal", [{}, {"target": "od"}, {"ordered": True}, {"redundancy": 2}])
def test_districts_reach_the_optimum(goal, monkeypatch):
    small = {"FEWEST_SENSORS": 1, "FEWEST_STEPS": 1, "DISTRICT_STEPS": 20}
    for name, value in {**small, "WAVE_STEPS": 40, "ROUND_STEPS": 5}.items():
        monkeypatch.setattr(cover_leader, name, value)
    monkeypatch.setattr(cover_districts, "SENSORS", 4)
    improve, costs = cover_districts.DistrictSearch.improve, []

    def watched(self, plan, inside, *rest):
        improved = improve(self, plan, inside, *rest)
        costs.append(improved.sum())
        assert (improved == plan)[~inside].all()
        return improved

    monkeypatch.setattr(cover_districts.DistrictSearch, "improve", watched)
    for seed in range(6):
        problem = brute.random_problem(seed, 10, 10, rich=seed % 2, **goal)
        plan = solve(problem, Search(stop=StopRule(600, 500), seed=seed, workers=1))
        assert brute.is_full(problem, plan.sensors)
        assert brute.spent(problem, plan.sensors) == brute.best(problem)
    assert len(costs) > 20


def test_changes_are_joined_unless_they_clash():
    paths = Ragged.of([[0, 1], [2, 3], [4, 5]])
    problem = Problem(paths, Sites.plain(6), np.arange(3), None, Goal())
    districts = cover_districts.Districts(restrict(problem, np.arange(6), np.ones(6), np.inf), 0)

    def joined(*removed):
        changed = [np.arange(6) != link for link in removed]
        return np.flatnonzero(~districts.join(np.ones(6, bool), changed)).tolist()

    assert joined(0, 2, 5) == [0, 2, 5]
    assert joined(0, 1, 2) == [0, 2]


@needs_shared
def test_two_workers_repeat_their_plan_for_a_city_and_improve_on_the_greedy_plan(monkeypatch):
    monkeypatch.setattr(cover_leader, "FEWEST_STEPS", 1)
    monkeypatch.setattr(cover_leader, "DISTRICT_STEPS", 3000)
    options = {**bench("anaheim"), "workers": 2, "iterations": 10_000, "time_limit": 600}
    first, second = run("plan", **options), run("plan", **options)
    assert rows(first, "sensors") == rows(second, "sensors")
    assert first.summary["lower_bound"] <= first.summary["sensors"] <= 230
    assert first.summary["identified"] == first.summary["paths"]
