"""Estimates with many OD pairs: a sample of them, too many for a table, and too many zones."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

from pathsight.core.estimation.flows.mixture import unlisted_pairs
from pathsight.core.estimation.flows.prior import route_basis
from support import rows, run, warned

NODES = range(25)
STREETS = [
    (a, b) for a, b in product(NODES, NODES) if abs(a // 5 - b // 5) + abs(a % 5 - b % 5) == 1
]
DEMAND = {pair: 1 + sum(pair) % 3 for pair in product(NODES, NODES) if pair[0] != pair[1]}


@pytest.fixture
def survey(write):
    """A grid whose nodes are zones. Trips are as in the matrix, and every third link is watched."""
    rng, reads = np.random.default_rng(0), ["vehicle_id,link_id,time"]
    for vehicle, (node, dest) in enumerate(Counter(DEMAND).elements()):
        steps = [5 * np.sign(dest // 5 - node // 5)] * abs(dest // 5 - node // 5)
        steps += [np.sign(dest % 5 - node % 5)] * abs(dest % 5 - node % 5)
        nodes, plate = np.cumsum([node, *rng.permutation(steps)]), rng.integers(2**40)
        for minute, link in enumerate(map(STREETS.index, zip(nodes, nodes[1:]))):
            if link % 3 == 0:
                reads.append(f"{plate:X},{link},2024-05-14T08:{vehicle % 50 + minute:02}:00")
    tables = {
        "links": ["link_id,from_node,to_node,time"]
        + [f"{link},{a},{b},{1 + rng.random() / 9}" for link, (a, b) in enumerate(STREETS)],
        "od": ["origin,destination,demand", *(f"{a},{b},{n}" for (a, b), n in DEMAND.items())],
        "sensors": ["link_id", *map(str, range(0, len(STREETS), 3))],
        "reads": reads,
    }
    files = {role: write(f"{role}.csv", "\n".join(lines)) for role, lines in tables.items()}
    return {**files, "max_pairs": 60, "detection_rate": 1, "validate": "off"}


def od_flows(result, field="estimate"):
    return {(int(row["origin"]), int(row["dest"])): row[field] for row in rows(result, "od_flows")}


def test_a_sample_of_pairs_takes_the_whole_matrix_as_its_prior(survey):
    result, total = run("estimate", **survey), sum(DEMAND.values())
    flows = od_flows(result)
    assert (
        sum(abs(flows.get(pair, 0) - DEMAND.get(pair, 0)) for pair in {*flows, *DEMAND}) < total / 3
    )
    assert result.summary["total_flow"] == pytest.approx(total, rel=0.1)
    assert {pair: n for pair, n in od_flows(result, "prior").items() if n} == DEMAND


def test_too_many_small_flows_are_rounded_and_each_origin_keeps_its_total(survey, monkeypatch):
    whole = run("estimate", **survey)
    monkeypatch.setattr(unlisted_pairs, "MOST_UNLISTED_PAIRS", 300)
    rounded = run("estimate", **survey)
    assert warned(rounded, "are rounded") and not warned(whole, "are rounded")
    assert not rounded.summary["plain_count"]
    assert len(od_flows(rounded)) == pytest.approx(300 + 60, abs=2)
    least = Counter(od_flows(rounded).values()).most_common(1)[0][0]
    sent = ([row["sent"] for row in rows(result, "zone_totals")] for result in (whole, rounded))
    assert next(sent) == pytest.approx(next(sent), abs=least + 0.1)


def test_too_many_zones_leave_the_listed_paths_and_a_warning(survey, monkeypatch):
    monkeypatch.setattr(route_basis, "MOST_ZONES", 24)
    result = run("estimate", **survey)
    assert warned(result, "With over 24 zones") and warned(result, "wrong OD pair")
    assert result.summary["unlisted_share"] is None
