"""The quick forecast of a large study, and the forecast from a sample of the OD pairs."""

from itertools import combinations

import numpy as np
import pytest

import traffic
from pathsight.core.common.arrays import Ragged
from pathsight.core.common.progress import Progress
from pathsight.core.forecast import other_routes
from pathsight.core.forecast.quick_estimate import arc_flows
from pathsight.core.forecast.quick_reads import fitting_signatures, possible_ends
from pathsight.core.forecast.traffic import error_in_whole_matrix
from pathsight.core.routing import parallel_sampling
from support import LINKS, PATHS, Log, run


@pytest.fixture
def large(monkeypatch):
    """Make every study count as large."""
    monkeypatch.setattr(other_routes, "MAX_PATH_LINKS", 0)
    monkeypatch.setattr(other_routes, "FEWEST_TREES", 200)


def test_reads_fit_the_signatures_that_hold_them_and_lack_few_at_the_ends():
    rng = np.random.default_rng(0)
    signatures = [(), *(tuple(rng.choice(9, rng.integers(1, 7), False)) for _ in range(60)), ()]
    sequences = sorted({part for s in signatures for n in (1, 2, 4) for part in combinations(s, n)})
    fits = fitting_signatures(
        Ragged.of(sequences), Ragged.of(signatures), np.full(9, 0.9), Progress()
    )

    def slowly(reads, signature):
        if not set(reads) <= set(signature):
            return False
        first, last = signature.index(reads[0]), signature.index(reads[-1])
        return first <= last and first + len(signature) - 1 - last <= 2

    assert fits.toarray().tolist() == [[slowly(r, s) for s in signatures] for r in sequences]


def test_the_chances_of_the_end_reads_add_up_to_that_of_any_read():
    rate = np.array([0.5, 0.7, 0.6])
    owner, _, _, chance = possible_ends(Ragged.of([[0, 1, 2], [1], []]), rate)
    assert np.bincount(owner, chance, 3) == pytest.approx([1 - 0.5 * 0.3 * 0.4, 0.7, 0])


def test_walks_take_the_listed_ways_between_their_sensors():
    """Arcs 0 and 4 have sensors. Two listed ways join them, and none leads on from arc 4."""
    routes, sensor = (
        Ragged.of([[0, 1, 4], [0, 2, 4], [0, 3, 4, 5]]),
        np.array([0, -1, -1, -1, 1, -1]),
    )
    fixed, guide, walks = np.array([[100.0, 0, 0], [3, 1, 0], [0, 0, 8]])
    assert arc_flows(routes, sensor, fixed, guide, walks, 6).tolist() == [108, 106, 2, 0, 108, 8]


@pytest.mark.parametrize("step", [1, 2])
def test_the_quick_forecast_agrees_with_the_full_one(write, large, step):
    """Every node is a zone, since the errors of only a few OD pairs are much a matter of chance."""
    rng, ends = np.random.default_rng(1), {n: link for link, n in traffic.NUMBER.items()}
    lines = [
        (
            "{}_{}".format(*ends[links[0]][0]),
            "{}_{}".format(*ends[links[-1]][1]),
            rng.uniform(2, 20),
            " ".join(links),
        )
        for _, _, links in traffic.drive(rng, 1500)
    ]
    layout = traffic.table("link_id", ([n] for n in list(ends)[::step]))
    given, log = {"links": traffic.town(write)["links"], "sensors": write("s.csv", layout)}, Log()
    given["paths"] = write("p.csv", traffic.table("origin,dest,flow,links", lines))
    quick, full = (
        run("evaluate", progress, **given, forecast=choice, stray=0.2).summary
        for choice, progress in (("auto", log), ("on", Log()))
    )
    assert any("simpler estimator" in line for line in log.lines)
    assert quick["prior_error"] == full["prior_error"] > quick["od_error"] + 0.05
    assert quick["stray"] == pytest.approx(0.2, abs=0.03)
    for key in ("od_error", "link_error"):
        assert quick[key] == pytest.approx(full[key], abs=0.03)


@pytest.mark.parametrize("links", [LINKS, "link_id\n09\n2\n3\n4\n5\n6\n"])
def test_the_quick_forecast_needs_no_nodes_and_warns_that_it_leaves_out_counts(write, large, links):
    given = {"links": write("l.csv", links), "paths": write("p.csv", PATHS)}
    log, counts = Log(), write("c.csv", "link_id\n2\n")
    summary = run(
        "plan", log, **given, counts=counts, forecast="auto", detection_rate=1, stray=0
    ).summary
    assert summary["od_error"] < 0.01
    assert any("leaves out the traffic counts" in text for text in log.warnings)


def test_the_forecast_does_not_depend_on_the_workers(write, large, monkeypatch):
    monkeypatch.setattr(parallel_sampling, "LEAST_PARALLEL_WORK", 0)
    given, log = {**traffic.town(write), "forecast": "auto", "stray": 0.3}, Log()
    one, two = (run("evaluate", log, **given, workers=n).summary for n in (1, 2))
    assert (one["od_error"], one["link_error"]) == (two["od_error"], two["link_error"])
    assert not any("worker" in text for text in log.warnings)


def test_a_sampled_pair_gains_only_its_chance_of_what_its_reads_tell():
    prior, truth = np.array([10.0, 10.0]), np.array([14.0, 6.0])
    assert error_in_whole_matrix(truth, prior, truth, np.array([1, 0.25])) == 3 / 20


def test_a_sample_of_pairs_promises_less_than_it_gains_itself(write, large):
    files, nodes = traffic.town(write), ["{}_{}".format(*node) for node in traffic.NODES]
    od = traffic.table("origin,dest,demand", ((a, b, 3.3) for a in nodes for b in nodes if a != b))
    given = {"links": files["links"], "sensors": files["sensors"], "od": write("od.csv", od)}
    result = run("evaluate", **given, max_pairs=100, forecast="auto", stray=0)
    assert 0.3 < result.summary["od_error"] < result.summary["prior_error"]
    assert "worked out for the whole matrix from a sample" in result.report
