"""Keys and counts above 2^31. `scripts/test-windows` runs these with 32-bit default integers."""

import numpy as np

from pathsight.core.common import arrays
from pathsight.core.common.arrays import Ragged, high_part, low_part, offsets, pack_keys
from pathsight.core.model.problem import Goal, Problem, Sites
from pathsight.core.model.recount import recount
from pathsight.core.solvers.kernels.instance import restrict
from pathsight.core.solvers.kernels.objectives import Identified, Pairs
from pathsight.core.solvers.kernels.partition import Partition


def test_keys_and_sums_are_wide_whatever_they_are_made_of():
    big = np.array([0, 1, 2**31 - 1, 2**31 - 1], np.int32)
    keys = pack_keys(big, big[::-1])
    assert keys.tolist() == [a * 2**32 + b for a, b in zip(big.tolist(), big[::-1].tolist())]
    assert (high_part(keys).tolist(), low_part(keys).tolist()) == (big.tolist(), big[::-1].tolist())
    assert offsets(big)[-1] == Ragged(np.array([0, 4]), big).sums(big)[0] == 2**32 - 1


def test_pairs_of_many_paths_are_counted_exactly():
    half = 70_000
    paths = Ragged.of([[0]] * half + [[1]] * (half - 1) + [[1, 2]])
    od = np.arange(2 * half, dtype=np.int32) // half
    for target, pairs in (("paths", half * (2 * half + 1)), ("od", half * half + 2 * half)):
        problem = Problem(paths, Sites.plain(3), od, None, Goal(target=target))
        instance, nothing = restrict(problem, np.arange(3), np.ones(3), np.inf), np.zeros(3, bool)
        partition = Partition(instance, Pairs(instance), nothing)
        assert recount(problem, np.zeros(0, int)).uncovered_pairs == -partition.value == pairs
        assert partition.gain[0] == half * (half + 1)
    assert Partition(instance, Identified(instance), nothing).gain.tolist() == [0, 0, 1]


def test_long_sequences_are_worked_on_in_batches(monkeypatch):
    rng = np.random.default_rng(0)
    sequences = [tuple(rng.integers(99, size=rng.integers(9)).tolist()) for _ in range(60)]
    monkeypatch.setattr(arrays, "VALUES_AT_ONCE", 5)
    chosen, ragged = rng.integers(60, size=80), arrays.Ragged.of(sequences)
    assert ragged.take(chosen).tuples() == [sequences[at] for at in chosen]
    loads = [sum(n * one.count(value) for n, one in enumerate(sequences)) for value in range(99)]
    assert ragged.loads(np.arange(60.0), 99).tolist() == loads
