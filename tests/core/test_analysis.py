"""The order of installation, failures, groups and the budget curve, checked by brute force."""

import numpy as np
import pytest

import brute
from pathsight.core.analysis.curve import Budgets, budget_curve, point_of
from pathsight.core.analysis.failures import losses, weak_pairs
from pathsight.core.analysis.groups import problem_groups
from pathsight.core.analysis.ranking import installation_order
from pathsight.core.analysis.stages import stage_curve
from pathsight.core.common.progress import Progress
from pathsight.core.model.recount import recount
from pathsight.core.solvers.method import StopRule
from pathsight.core.solvers.solve import Search

GOALS = [{}, {"ordered": True}, {"target": "od"}, {"target": "od", "ordered": True}]
each_goal = pytest.mark.parametrize("goal", GOALS)


def cases(goal, **more):
    for seed in range(12):
        problem = brute.random_problem(seed, rich=seed % 2, **goal, **more)
        allowed = np.flatnonzero(problem.sites.allowed)
        yield problem, np.union1d(allowed[seed % 3 :], np.flatnonzero(problem.sites.existing))


@each_goal
def test_each_stage_adds_most_for_its_cost(goal):
    for problem, sensors in cases(goal, objective="paths"):
        order = installation_order(problem, sensors, Progress()).tolist()
        existing = int(problem.sites.existing.sum())
        assert sorted(order) == sensors.tolist()
        assert problem.sites.existing[order[:existing]].all()
        for rank in range(existing, len(order)):
            now = brute.score(problem, order[:rank])
            gains = [brute.score(problem, [*order[:rank], sensor]) - now for sensor in order[rank:]]
            ratios = gains / np.maximum(problem.sites.cost[order[rank:]], 1e-8)
            assert ratios[0] == ratios.max()
        for point in stage_curve(problem, np.array(order), Progress()):
            assert point.identified == brute.score(problem, order[: point.sensors])


@each_goal
def test_losses_are_what_each_failure_costs(goal):
    for problem, sensors in cases(goal):
        for sensor, lost in zip(sensors, losses(problem, sensors, Progress())):
            rest = sensors[sensors != sensor]
            drop = [
                brute.score(problem, sensors, o) - brute.score(problem, rest, o)
                for o in ("paths", "flow")
            ]
            assert list(lost) == drop


@each_goal
def test_a_group_gets_a_splitting_link_exactly_when_there_is_one(goal):
    for problem, sensors in cases(goal):
        sensors = sensors[:2]
        now = brute.confused(problem, sensors)
        possible = now - brute.confused(problem, np.flatnonzero(problem.sites.allowed))
        for group in problem_groups(problem, sensors, recount(problem, sensors)):
            assert (group.site is not None) == any(a in group.paths for a, _ in possible)
            if group.site is not None and not problem.goal.ordered:
                split = now - brute.confused(problem, [*sensors, group.site])
                assert any(a in group.paths for a, _ in split)


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize("redundancy", [2, 3])
def test_weak_pairs_are_those_that_few_failures_confuse(ordered, redundancy):
    for problem, sensors in cases({"ordered": ordered}, redundancy=redundancy):
        signatures = [*brute.signatures(problem, sensors), ()]
        expected = {
            frozenset((signatures[a], signatures[b])): n
            for (a, b), n in brute.strengths(problem, sensors).items()
            if n
        }
        reported = {
            frozenset((signatures[a], signatures[-1 if b is None else b])): n
            for a, b, n in weak_pairs(problem, sensors)
        }
        assert reported == expected


@pytest.mark.parametrize("objective", ["flow", "paths", "pairs"])
def test_the_curve_never_falls_and_ends_at_full_observability(objective):
    for seed in range(4):
        problem = brute.random_problem(seed, links=12, paths=25, rich=seed % 2, objective=objective)
        plans = budget_curve(
            problem, Search(stop=StopRule(60, 100), workers=1), Budgets(6), Progress()
        )
        points = np.array([point_of(problem, plan) for plan in plans])
        assert (np.diff(points, axis=0) >= -1e-12).all()
        assert len(plans) >= 4
        assert points[0, 1] == 0
        assert brute.is_full(problem, plans[-1].sensors)
