"""Shortest paths between junctions against those of the whole graph."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from pathsight.core.common.arrays import adjacency, rows_of
from pathsight.core.routing.junctions import Junctions


@pytest.mark.parametrize("seed", range(20))
def test_merging_the_edges_between_junctions_keeps_every_shortest_path(seed):
    """The roads run one way or both, with gaps, loops, dead ends and parallel pieces."""
    rng, size, edges = np.random.default_rng(seed), 6, set()
    for start, end, inner in rng.integers((6, 7, 4), size=(12, 3)).tolist():
        road = [start, *range(size, size + inner), *([end] if end < 6 else [])]
        size += inner
        for way in (road, road[::-1])[: rng.integers(1, 3)]:
            edges |= {edge for edge in zip(way, way[1:]) if rng.random() < 0.95}
    matrix = adjacency(*np.array(sorted(edges)).T, size, 0.1 + rng.random(len(edges)))
    kept = rng.choice(size, 4, False)
    junctions = Junctions(matrix, kept)
    assert junctions.size < size
    trees = dijkstra(junctions.matrix(matrix.data), True, junctions.number[kept], True)[1]
    tree, goal = np.divmod(np.arange(16), 4)
    least, tail = dijkstra(matrix), rows_of(matrix).owners
    paths = junctions.paths(trees, tree, junctions.number[kept[goal]])
    for start, end, path in zip(kept[tree], kept[goal], paths):
        if start == end or np.isinf(least[start, end]):
            assert not len(path)
        else:
            assert [*tail[path], end] == [start, *matrix.indices[path]]
            assert matrix.data[path].sum() == pytest.approx(least[start, end])
