"""The sums over walks, and the other quick kernels of the fit, against dense or slow versions."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from pathsight.core.common.arrays import adjacency
from pathsight.core.common.progress import Progress
from pathsight.core.estimation.flows.walks import elimination, fronts, legs
from pathsight.core.estimation.flows.walks.elimination import Block, Elimination
from pathsight.core.estimation.pairs import distinct_pairs

STATES, ENDS = 90, 24


def eliminated(rows, columns, values, states):
    inner = (rows < states) & (columns < states)
    groups = fronts.groups_of((rows[inner], columns[inner]), states)
    return Elimination(groups, fronts.fronts_of(groups, rows, columns), values, Progress())


@pytest.mark.parametrize("seed", range(8))
def test_sums_and_uses_are_those_of_the_inverse_matrix(seed, monkeypatch):
    """Moves are mostly local. Some repeat, some loop, and some states have none."""
    monkeypatch.setattr(fronts, "LEAST_GROUP", 1 + 2 * seed)
    monkeypatch.setattr(elimination, "SMALL_CELLS", 100)
    rng = np.random.default_rng(seed)
    tail, at = rng.integers(STATES, size=60 + 30 * seed), rng.integers(STATES, size=(2, 2 * ENDS))
    ends = STATES + rng.integers(ENDS, size=(2, 2 * ENDS))
    rows = np.concatenate((tail, ends[0], at[0]))
    columns = np.concatenate(((tail + rng.integers(-4, 5, len(tail))) % STATES, at[1], ends[1]))
    values = rng.random(len(rows)) / np.bincount(rows)[rows]
    quick = eliminated(rows, columns, values, STATES)
    moves = adjacency(rows, columns, STATES + ENDS, values).toarray()
    visits = np.linalg.inv(np.eye(STATES) - moves[:STATES, :STATES])
    behind, ahead = moves[STATES:, :STATES] @ visits, visits @ moves[:STATES, STATES:]
    sums, pairs = behind @ moves[:STATES, STATES:], tuple(rng.integers(ENDS, size=(2, 200)))

    def same(values):
        return pytest.approx(values, abs=1e-12)

    assert quick.add_sums(Block(2, 5, np.ones((20, 18))), Progress()) == same(1 + sums[2:22, 5:23])
    assert quick.sums(pairs) == same(sums[pairs])
    assert quick.towards(slice(3, 9)) == same(ahead[:, 3:9])

    block, each = Block(1, 4, rng.random((22, 19))), rng.random(200)
    weight = adjacency(*pairs, ENDS, each).toarray()
    weight[1:23, 4:23] += block.values
    by_move = np.hstack((behind, np.eye(ENDS))).T @ weight @ np.vstack((ahead, np.eye(ENDS))).T
    assert quick.uses([block], pairs, each, Progress()) == same(values * by_move[rows, columns])


def test_a_tiny_sum_is_as_exact_as_a_large_one():
    """A walk along a line must make each of 199 unlikely moves once more than it goes back."""
    size, line = 200, np.arange(199)
    rows = np.concatenate((line, line + 1, [size, size - 1]))
    columns = np.concatenate((line + 1, line, [0, size]))
    values = np.concatenate((np.full(199, 0.1), np.full(199, 0.8), [1, 1]))
    exact, pivot = 1.0, 1.0
    for _ in line:
        exact, pivot = exact * 0.1 / pivot, 1 - 0.08 / pivot
    found = eliminated(rows, columns, values, size).sums((np.array([0]), np.array([0])))
    assert found[0] / (exact / pivot) == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_limited_searches_find_the_shortest_legs(seed, monkeypatch):
    monkeypatch.setattr(legs, "SEARCH_CELLS", 100)
    rng = np.random.default_rng(seed)
    graph = adjacency(*rng.integers(30, size=(2, 60)), 30, 0.1 + rng.random(60))
    start, end = rng.integers(30, size=(2, 200))
    cost, paths = legs.shortest_legs(graph, start, end, (0.5, 1.5), Progress())
    assert cost == pytest.approx(dijkstra(graph)[start, end])
    assert np.isinf(cost).any()
    for first, last, least, path in zip(start, end, cost, paths.tuples()):
        if np.isinf(least) or first == last:
            assert not path
        else:
            assert path[-1] == last
            assert sum(graph[edge] for edge in zip((first, *path), path)) == pytest.approx(least)


@pytest.mark.parametrize("count", [0, 1, 300])
def test_distinct_pairs_are_sorted_and_numbered(count):
    first, second = np.random.default_rng(count).integers(9, size=(2, count))
    distinct, which = distinct_pairs(first, second)
    assert list(zip(*distinct)) == sorted(set(zip(first, second)))
    assert list(zip(*(part[which] for part in distinct))) == list(zip(first, second))
