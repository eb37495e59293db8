"""The annealing by single flips counts exactly, and finds the best plan of a small problem."""

from itertools import combinations

import numpy as np
import pytest

from pathsight.core.common.arrays import Ragged
from pathsight.core.solvers.kernels.instance import Instance
from pathsight.core.solvers.tabu import budget_flips


def identified(paths, sensors):
    reads = [tuple(link for link in path if link in sensors) for path in paths]
    return sum(bool(own) and reads.count(own) == 1 for own in reads)


@pytest.mark.parametrize("seed", range(4))
def test_flips_against_brute_force(monkeypatch, seed):
    monkeypatch.setattr(budget_flips, "MOST_KNOWN", 60)
    rng, links = np.random.default_rng(seed), np.arange(10)
    paths = [rng.integers(0, 10, rng.integers(1, 6)).tolist() for _ in range(25)] + [[]]
    free = links < seed % 2
    value, width, cost = 1.0 * (np.arange(26) < 25), np.ones(10), 1.0 * ~free
    instance = Instance(
        Ragged.of(paths), np.arange(26), value, links, width, cost, free, True, 1, 3, "paths"
    )
    assert budget_flips.suits_flips(instance)
    search = budget_flips.FlipSearch(instance, free, rng, 8)
    for temperature in np.geomspace(2, 0.3, 400):
        search.sweep(temperature, ~free)
        assert search.value == identified(paths, set(np.flatnonzero(search.chosen)))
    best = max(identified(paths, {*links[free], *new}) for new in combinations(links[~free], 3))
    assert identified(paths, set(np.flatnonzero(search.best))) == search.best_value == best
    assert instance.price(search.best) <= 3
