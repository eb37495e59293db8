"""The batched search for paths, against slow and simple versions, and on several workers."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from pathsight.core.common import limits
from pathsight.core.common.arrays import Ragged, adjacency
from pathsight.core.common.errors import Cancelled, TooLarge
from pathsight.core.common.progress import Progress
from pathsight.core.network.paths.path_set import merge_rows
from pathsight.core.routing import batches, contraction, plateaus
from pathsight.core.routing.logit import logit_shares
from pathsight.core.workers import pool
from support import rows, run, warned


def grid(write, side, seed=0, whole_costs=False):
    """Return the files of a street grid with gaps, and trips between all its nodes."""
    rng, nodes = np.random.default_rng(seed), range(side * side)
    ends = [
        (a, b) for a in nodes for b in nodes if math.dist(divmod(a, side), divmod(b, side)) == 1
    ]
    costs = rng.integers(0, 4, len(ends)) if whole_costs else rng.uniform(1, 3, len(ends))
    links = "".join(f"e{n},{a},{b},{costs[n]}\n" for n, (a, b) in enumerate(ends) if n % 11)
    trips = "".join(f"{a},{b},1\n" for a in nodes for b in nodes if a != b)
    return {
        "links": write("l.csv", "link_id,from_node,to_node,time\n" + links),
        "od": write("od.csv", "o,d,trips\n" + trips),
    }


def plain_alternatives(graph, pairs, pair, count, overlap):
    """Score every edge of the graph, and try the best ones in turn."""
    ahead, before = (column[pairs.origin[pair]].tolist() for column in pairs.outward)
    behind, after = (column[pairs.dest[pair]].tolist() for column in pairs.inward)

    def to_root(parent, vertex):
        return [vertex, *to_root(parent, parent[vertex])] if vertex >= 0 else []

    scored = []
    for edge, (tail, head) in enumerate(zip(graph.tail.tolist(), graph.head.tolist())):
        total, start = ahead[tail] + graph.cost[edge] + behind[head], tail
        if total > pairs.max_cost[pair] or tail in (before[head], after[head]):
            continue
        while after[tail] == head and before[start] >= 0 and after[before[start]] == start:
            start = before[start]
        if before[tail] != head:
            vertices = to_root(before, tail)[::-1] + to_root(after, head)
            scored.append((total - (ahead[tail] - ahead[start]), edge, vertices))
    tried = [vertices for *_, vertices in sorted(scored)[: plateaus.CANDIDATES_PER_PATH * count]]
    simple = [vertices for vertices in tried if len(set(vertices)) == len(vertices)]
    taken = []
    for path in graph.arcs(Ragged.of([to_root(before, pairs.sink[pair])[::-1], *simple])).tuples():
        cost = sum(graph.arc_cost[arc] for arc in path)
        shared = [sum(graph.arc_cost[arc] for arc in sorted({*path} & {*old})) for old in taken]
        if path not in taken and max(shared, default=0) <= overlap * cost:
            taken.append(path)
    return taken[:count]


@pytest.mark.parametrize(
    "per_od, overlap, whole_costs", [(2, 0.2, False), (3, 0.9, True), (6, 1.0, False)]
)
def test_the_plateau_method_skips_no_good_candidate(
    write, monkeypatch, per_od, overlap, whole_costs
):
    checked = []

    def checking(graph, pairs, count, overlap, progress):
        owner, paths = plateaus.alternatives(graph, pairs, count, overlap, progress)
        for pair in range(0, len(pairs.sink), 13):
            checked.append(paths.take(np.flatnonzero(owner == pair)).tuples())
            assert checked[-1] == plain_alternatives(graph, pairs, pair, count, overlap)
        return owner, paths

    monkeypatch.setattr(batches, "alternatives", checking)
    run("paths", **grid(write, 6, per_od, whole_costs), per_od=per_od, max_overlap=overlap)
    assert max(map(len, checked)) == per_od


@pytest.mark.parametrize("seed", range(8))
def test_a_contracted_graph_gives_shortest_path_trees(seed, monkeypatch):
    """Some costs tie, some vertices are not reached, and some edges are lost in rounding."""
    monkeypatch.setattr(contraction, "MOST_SHORTCUTS", (4, 400)[seed % 2])
    rng, roots = np.random.default_rng(seed), np.arange(5)
    tail, head = rng.integers(60, size=170), rng.integers(5, 60, size=170)
    costs = rng.choice([1e-9 if seed < 6 else 1e-20, 1, 2, 2.5], 170)
    matrix = adjacency(tail[tail != head], head[tail != head], 60, costs[tail != head])
    cost, parent = contraction.Contraction(matrix).trees(roots)
    np.testing.assert_allclose(cost, dijkstra(matrix, True, roots), 1e-13)
    edge_cost = matrix.toarray()
    for root, end in zip(*np.nonzero(np.isfinite(cost))):
        path = [end]
        while parent[root, path[-1]] >= 0 and len(path) <= 60:
            path.append(parent[root, path[-1]])
        assert path[-1] == root
        assert edge_cost[path[1:], path[:-1]].sum() == pytest.approx(cost[root, end], 1e-13)
    assert (parent[np.isinf(cost)] < 0).all()


def test_shares_follow_the_formula():
    rng = np.random.default_rng(0)
    cost, pair = rng.uniform(1, 2, 8), np.array([0, 0, 0, 2, 3, 3])
    paths, totals = [rng.choice(8, 4, False) for _ in pair], np.sort(rng.uniform(5, 9, 6))
    weights = np.zeros(6)
    for n, path in enumerate(paths):
        rivals = np.flatnonzero(pair == pair[n])
        users = Counter(arc for rival in rivals for arc in paths[rival])
        size = sum(cost[arc] / users[arc] for arc in path) / cost[path].sum()
        weights[n] = size * math.exp(-5 * (totals[n] / totals[rivals].min() - 1))
    expected = [weight / weights[pair == own].sum() for own, weight in zip(pair, weights)]
    assert logit_shares(pair, Ragged.of(paths), cost, totals, 5) == pytest.approx(expected)


def test_rows_with_the_same_sum_of_arcs_stay_apart():
    arcs = Ragged.of([[1, 4], [2, 3], [4, 1], [2, 3], [1, 4], [7]])
    paths = merge_rows("", list("abcdef"), list("AAAABA"), list("ZZZZZZ"), np.ones(6), arcs)
    assert paths.path_of_row.tolist() == [0, 1, 2, 1, 3, 4]
    assert paths.flow.tolist() == [1, 2, 1, 1, 1]


@pytest.mark.parametrize("workers_do", ["work", "die", "not exist"])
def test_paths_depend_on_neither_batches_nor_workers(write, monkeypatch, workers_do):
    files = grid(write, 4)
    expected, answered, collect = rows(run("paths", **files), "paths"), [], pool._Pool.collect

    def collecting(self):
        if workers_do == "die" and self.answered:
            # Kill them all: one worker alone may already have sent its last reply.
            for worker in self.busy:
                worker.process.kill()
        collect(self)
        answered.append(self.answered)

    monkeypatch.setattr(pool._Pool, "collect", collecting)
    if workers_do == "not exist":
        monkeypatch.setattr(pool, "find_interpreter", lambda: None)
    small = {"BLOCK_CELLS": 200, "BATCH_CELLS": 300}
    for name, value in {**small, "PROCESS_SECONDS": 1e-9, "CONTRACTION_SECONDS": 0}.items():
        monkeypatch.setattr(batches, name, value)
    result = run("paths", **files, workers=2)
    assert rows(result, "paths") == expected
    assert any(answered) == (workers_do != "not exist")
    assert bool(warned(result, "A worker process failed")) == (workers_do != "work")


def test_a_cancel_ends_the_workers(monkeypatch):
    started, start = [], pool.ProcessWorker

    class Cancelling(Progress):
        def cancelled(self):
            return True

    monkeypatch.setattr(pool, "ProcessWorker", lambda *a: started.append(start(*a)) or started[-1])
    with pytest.raises(Cancelled):
        list(pool.in_processes(batches.BatchRouter, {}, [{}, {}], 2, Cancelling()))
    assert [worker.process.poll() is not None for worker in started] == [True, True]


def test_too_long_paths_are_refused_from_a_sample(write, monkeypatch):
    files, searched, search = grid(write, 8), [], batches.BatchRouter.run

    def counting(self, source, sink, block):
        searched.append(len(source))
        return search(self, source, sink, block)

    monkeypatch.setattr(batches.BatchRouter, "run", counting)
    monkeypatch.setitem(limits.LIMITS, "entries", (20_000, "links in all paths together"))
    with pytest.raises(TooLarge, match="over the limit of 20,000 links"):
        run("paths", **files, max_pairs=10_000)
    assert searched == [32]
