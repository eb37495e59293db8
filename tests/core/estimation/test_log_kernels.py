"""The quick kernels of the log side agree with their plain twins."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from pathsight.core.common.arrays import Ragged, pack_keys
from pathsight.core.common.progress import Progress
from pathsight.core.estimation.moves.expected import ExpectedRoutes, RoadGraph
from pathsight.core.estimation.moves.model import MoveModel
from pathsight.core.estimation.moves.roads import SensorRoads
from pathsight.core.estimation.moves.sensor_pairs import number_pairs
from pathsight.core.estimation.trips.look_alikes import same_vehicle
from pathsight.core.tables.moments import parse_time
from pathsight.core.tables.table import Table
from pathsight.core.tables.times import read_times
from support import run, warned


@pytest.mark.parametrize("arcs", [0, 100, 250, 900])
def test_the_costs_between_sensors_are_those_of_dijkstra(arcs):
    rng = np.random.default_rng(arcs)
    tail, head = rng.integers(0, 120, (2, arcs + 10))
    cost, watched = rng.integers(1, 9, arcs + 10) * 1.0, np.arange(10)
    network = SimpleNamespace(ends=True, tail=tail, head=head, open=np.ones(len(tail), bool))
    expected = ExpectedRoutes.__new__(ExpectedRoutes)
    expected.roads = RoadGraph(network, cost, np.zeros(120, bool))
    expected.sites = expected.of_arc = watched
    expected.watched = Ragged(np.arange(11), watched)
    between = dijkstra(expected.roads.matrix(cost), True, head[watched])[:, tail[watched]]
    found = expected.least_costs(2 * cost, cost, 3 * cost, Progress())
    assert np.allclose(found, 2 * cost[watched, None] + between + 3 * cost[watched])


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


def test_running_numbers_that_follow_each_other_are_not_joined():
    """Each of the vehicles 1xxx, 2xxx and 3xxx sets out soon after the one before has arrived."""
    rng = np.random.default_rng(0)
    start = np.tile(rng.uniform(0, 20_000, 1000), 3) + 2100 * (np.arange(3000) // 1000)
    time = (start[:, None] + 200 * np.arange(10)).ravel()
    sensors = Ragged(10 * np.arange(3001), rng.integers(0, 500, len(time)))
    roads = SensorRoads(np.full((500, 500), 200.0), np.zeros(0, np.int64), np.zeros(0), True)
    model = MoveModel(roads, sensors, time)
    plates = [str(number) for number in range(1000, 4000)]
    assert np.array_equal(same_vehicle(plates, sensors, time, model), np.arange(3000))


def test_a_camera_id_that_may_be_garbled_is_named(write):
    log = "plate,camera,time\nA1,东门,2026-01-05 08:00:00\nA1,G2,2026-01-05 08:01:00\n"
    reads = write("reads.csv", log.encode("gbk"))
    assert warned(run("match", reads=reads), "camera ids may be garbled")
    assert not warned(run("match", reads=reads, encoding="gbk"), "garbled")
