"""The solvers' fast data structures and greedy rules against slow, direct calculations."""

from itertools import combinations

import numpy as np
import pytest

import brute
from pathsight.core.analysis.identified_gains import IdentifiedGains
from pathsight.core.common import arrays
from pathsight.core.common.arrays import Ragged
from pathsight.core.solvers.greedy import vasko
from pathsight.core.solvers.greedy.johnson import johnson
from pathsight.core.solvers.kernels import explicit_rows, large_groups
from pathsight.core.solvers.kernels.instance import reduce_problem, restrict
from pathsight.core.solvers.kernels.lazy_rows import pack, undominated
from pathsight.core.solvers.kernels.objectives import objective_of
from pathsight.core.solvers.kernels.partition import Partition
from pathsight.core.solvers.kernels.refinement import Refinement
from pathsight.core.solvers.method import SearchRun, StopRule
from pathsight.core.solvers.solve import Search, solve
from pathsight.core.solvers.tabu import cover_weights
from pathsight.core.solvers.tabu.cover_weights import BARRED, WeightedRows
from support import Log


def unreduced(problem):
    """Return the instance that has every site as a link, at a cost of 1 and with no budget."""
    count = len(problem.sites)
    return restrict(problem, np.arange(count), np.ones(count), np.inf)


def store_small_groups(monkeypatch):
    """Make even small groups count as large, so that their sums are stored."""
    monkeypatch.setattr(large_groups, "FEWEST_ENTRIES", 1)
    monkeypatch.setattr(large_groups, "ENTRIES_PER_LINK", 0)


def slow_rows(problem):
    """List the rows of the set cover directly, from all pairs of paths."""
    sets = [*map(set, problem.paths.tuples()), set()]
    return [tuple(sorted(a ^ b)) for a, b in combinations(sets, 2) if a != b]


@pytest.mark.parametrize("target", ["paths", "od"])
@pytest.mark.parametrize("objective", ["paths", "pairs"])
@pytest.mark.parametrize("store_groups", [False, True])
def test_gains_stay_exact_through_moves(objective, target, store_groups, monkeypatch):
    if store_groups:
        store_small_groups(monkeypatch)
    problem = brute.random_problem(3, links=9, paths=25, objective=objective, target=target)
    instance, rng = unreduced(problem), np.random.default_rng(0)
    partition = Partition(instance, objective_of(instance), np.zeros(9, bool))
    for link in rng.integers(9, size=40):
        partition.flip(link)
        sensors = np.flatnonzero(partition.chosen).tolist()
        now = brute.score(problem, sensors)
        assert partition.value == now
        assert list(partition.gain) == [brute.score(problem, [*sensors, a]) - now for a in range(9)]


@pytest.mark.parametrize("target", ["paths", "od"])
@pytest.mark.parametrize("objective", ["flow", "pairs", "error"])
@pytest.mark.parametrize("ordered", [False, True])
def test_stored_sums_equal_sums_worked_out_afresh(objective, target, ordered, monkeypatch):
    goal = {"objective": objective, "target": target, "ordered": ordered, "max_sensors": 3}
    instance, rng = unreduced(brute.random_problem(5, 10, 80, **goal)), np.random.default_rng(0)
    fresh = Partition(instance, objective_of(instance), np.zeros(10, bool))
    store_small_groups(monkeypatch)
    stored, used = Partition(instance, objective_of(instance), fresh.chosen), 0
    for link in rng.integers(10, size=40).tolist():
        before = stored.snapshot()
        stored.flip(9 - link)
        stored.restore(before)
        assert stored.loss(link) == pytest.approx(fresh.flip(link).value, abs=1e-6)
        stored.flip(link)
        assert stored.gain == pytest.approx(fresh.gain, abs=1e-6)
        used += len(stored.snapshot().large_groups)
    assert used or not stored.objective.additive or stored.objective.whole_labels


@pytest.mark.parametrize("target", ["paths", "od"])
def test_lazy_gains_choose_as_exact_ones_do(target):
    problem = brute.random_problem(4, links=12, paths=30, target=target)
    layout = Refinement(unreduced(problem), np.zeros(12, bool))
    cost = np.random.default_rng(0).integers(1, 3, 12) * 1.0
    while not layout.chosen.all():
        sensors, links = np.flatnonzero(layout.chosen).tolist(), np.flatnonzero(~layout.chosen)
        now = brute.score(problem, sensors, "pairs")
        gains = [brute.score(problem, [*sensors, link], "pairs") - now for link in links]
        best = links[np.argmax(gains / cost[links])]
        assert layout.best(links, cost) == best
        layout.add(best)


def test_johnson_takes_the_lowest_link_that_covers_most_rows():
    for seed in range(10):
        problem = brute.random_problem(seed, links=10, paths=20)
        uncovered, expected = slow_rows(problem), []
        while uncovered:
            expected.append(max(range(10), key=lambda a: sum(a in row for row in uncovered)))
            uncovered = [row for row in uncovered if expected[-1] not in row]
        chosen = johnson(unreduced(problem), SearchRun(StopRule())).chosen
        assert list(np.flatnonzero(chosen)) == sorted(expected)


def test_beasley_reduction_keeps_exactly_the_minimal_rows():
    for seed in range(10):
        problem = brute.random_problem(seed, links=12, paths=14)
        rows = set(slow_rows(problem))
        minimal = {row for row in rows if not any(set(other) < set(row) for other in rows)}
        assert set(explicit_rows.reduced_rows(unreduced(problem))) == minimal
    assert undominated({(1,): 1, (1, 2, 3): 2, (1, 2, 3, 4): 2}) == {(1,): 1, (1, 2, 3): 2}


def test_vasko_row_functions_are_those_of_yazdi_and_shafahi():
    instance, rows = unreduced(brute.random_problem(0)), Ragged.of([[0], [0, 1], [0, 1, 2, 3, 4]])
    expected = [(1, 2**-0.5, 5**-0.5), (2, 1, 0.5), (1, 0.5, 0.2), (2, 1, 0.25)]
    for name, weights in zip(vasko.ROW_FUNCTIONS, expected):
        assert vasko.row_weights(name, instance, rows) == pytest.approx(weights)


@pytest.mark.parametrize("method", ["vasko4", "meta-raps"])
def test_row_methods_turn_lazy_above_the_size_limit_and_say_so(method, monkeypatch):
    monkeypatch.setattr(explicit_rows, "MAX_ROWS", 30)
    problem, log = brute.random_problem(1, links=12, paths=30), Log()
    plan = solve(problem, Search(method, StopRule(60, 10), workers=1), log)
    assert brute.is_full(problem, plan.sensors)
    assert any("lazily" in line for line in log.lines)


@pytest.mark.parametrize("many", [0, 1000])
def test_weighted_losses_match_a_recount(many, monkeypatch):
    monkeypatch.setattr(cover_weights, "MANY", many)
    problem, rng = brute.random_problem(2, links=12, paths=15), np.random.default_rng(1)
    instance = reduce_problem(problem)
    pool = WeightedRows(instance, np.ones(instance.n_links, bool))
    waiting = [row for row in explicit_rows.reduced_rows(instance) if len(row) > 1]
    for link in rng.integers(instance.n_links, size=200).tolist():
        (pool.remove if pool.chosen[link] else pool.add)(link)
        pool.release(link)
        pool.clock += 7
        if link == 0:
            pool.forget(0.5)
        if link == 1 or not pool.rows:
            pool.extend(*pack(dict.fromkeys(waiting[:4], 1)))
            del waiting[:4]
        sensors = [[a for a in row if pool.chosen[a]] for row in pool.rows]
        assert sorted(pool.uncovered) == [
            row_number for row_number, row_sensors in enumerate(sensors) if not row_sensors
        ]
        for sensor in np.flatnonzero(pool.key < BARRED):
            loss = sum(
                weight
                for weight, row_sensors in zip(pool.weight, sensors)
                if row_sensors == [sensor]
            )
            assert pool.key[sensor] >> 24 == loss


@pytest.mark.parametrize("target", ["paths", "od"])
@pytest.mark.parametrize("store_groups", [False, True])
def test_a_growing_layout_has_the_same_gains_as_any_other(target, store_groups, monkeypatch):
    if store_groups:
        store_small_groups(monkeypatch)
    for seed in range(4):
        instance = unreduced(brute.random_problem(seed, 10, 60, objective="flow", target=target))
        usual, growing = (
            Partition(instance, objective_of(instance), np.zeros(10, bool), flag)
            for flag in (False, True)
        )
        others = [growing, IdentifiedGains(instance)] if target == "paths" else [growing]
        for link in np.random.default_rng(seed).permutation(10).tolist():
            for layout in others:
                assert layout.gain == pytest.approx(usual.gain, abs=1e-9)
                layout.flip(link)
            usual.flip(link)
            assert growing.value == pytest.approx(usual.value)


def test_long_sequences_are_renumbered_and_transposed(monkeypatch):
    monkeypatch.setattr(arrays, "SEQUENCES_AT_ONCE", 2)
    sequences = Ragged.of([[3, 0, 3], [], [1], [2, 1, 0], [2]])
    assert sequences.renumbered(np.array([7, -1, -1, 5])).tuples() == [(5, 7, 5), (), (), (7,), ()]
    assert (sequences.transposed(5).toarray() == sequences.matrix(5).toarray().T).all()
    assert sequences.tuples()[0] == (3, 0, 3)
