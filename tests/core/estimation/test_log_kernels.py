"""The quick kernels of the log side agree with their plain twins."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from pathsight.core.common.arrays import adjacency, pack_keys
from pathsight.core.estimation.survey import road_costs
from pathsight.core.estimation.survey.sensor_pairs import number_pairs
from pathsight.core.tables.moments import parse_time
from pathsight.core.tables.table import Table
from pathsight.core.tables.times import read_times


@pytest.mark.parametrize("arcs", [0, 100, 250, 900])
def test_road_costs_are_those_of_dijkstra(monkeypatch, arcs):
    monkeypatch.setattr(road_costs, "FEWEST_NODES", 1)
    rng, nodes = np.random.default_rng(arcs), np.arange(120)
    graph = adjacency(*rng.integers(0, 120, (2, arcs)), 120, rng.integers(1, 9, arcs) * 1.0)
    found = road_costs.RoadCosts(graph, 120).from_nodes(nodes)
    assert np.array_equal(found.T, dijkstra(graph, True, nodes))


@pytest.mark.parametrize("count", [0, 5, 500])
def test_pairs_are_numbered_as_by_sorting(count):
    first, second = np.random.default_rng(0).integers(0, 30, (2, count))
    plain = np.unique(pack_keys(first, second), return_inverse=True)
    assert all(map(np.array_equal, number_pairs(first, second, 30), plain))


@pytest.mark.parametrize("last", ["2199-12-31T23:59:59.123", "2026-01-05 24:00:00"])
def test_iso_times_are_read_as_one_by_one(last):
    texts = ["1900-03-01 00:00:01", "2024-02-29T08:30:15.000001", last]
    seconds = read_times(Table("log", {"": texts}), texts, "auto").seconds
    assert seconds.tolist() == [parse_time(text, True).clock for text in texts]
