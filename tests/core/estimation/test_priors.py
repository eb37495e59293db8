"""What an estimate takes from the prior and from the roads, and how sure it claims to be."""

import re
from collections import Counter
from itertools import product

import numpy as np
import pytest

import traffic
from pathsight.core.common.arrays import Ragged
from pathsight.core.estimation.answers import route_errors
from pathsight.core.estimation.answers.route_flows import Contributions, RouteFlows, TripShares
from pathsight.core.estimation.flows.mixture.level import level_of
from pathsight.core.routing.turn_costs import turn_costs
from support import column, rows, run, warned

# Two roads from A to D, and a lane from E to F that has a sensor of its own.
ROADS = """link_id,from_node,to_node,time
1,A,B,600
2,B,C,60
3,C,D,60
4,B,D,130
5,E,F,60
"""


def log(*passes):
    """Return a log. Each argument has a number of vehicles, their links and their first time."""
    reads, plates = [], iter(np.random.default_rng(0).integers(2**40, size=10_000))
    for count, links, start in passes:
        for vehicle, plate in zip(range(count), plates):
            reads += [
                (f"{plate:X}", link, start + vehicle + 60 * n) for n, link in enumerate(links)
            ]
    return traffic.table("vehicle_id,link_id,time", reads)


@pytest.fixture
def estimate(write):
    def estimate(od, sensors, reads, **options):
        files = {
            "links": ROADS,
            "od": "origin,destination,demand\n" + od,
            "sensors": traffic.table("link_id", zip(sensors)),
            "reads": reads,
        }
        files = {role: write(f"{role}.csv", text) for role, text in files.items()}
        return run("estimate", **files, detection_rate=1, **options)

    return estimate


def od_flows(result):
    return {(row["origin"], row["dest"]): row for row in rows(result, "od_flows")}


@pytest.mark.parametrize("scale", [1, 20])
def test_intrazonal_trips_that_use_no_link_keep_their_prior(estimate, scale):
    od = f"A,D,{100 * scale}\nA,A,{40 * scale}\nF,F,{10 * scale}"
    result = estimate(od, "1", log((100, "1", 0)), interval=1)
    flows = od_flows(result)
    assert [flows[zone, zone]["estimate"] for zone in "AF"] == pytest.approx([40, 10])
    assert (flows["A", "A"]["basis"], flows["A", "A"]["prior"]) == ("prior", 40 * scale)
    assert flows["A", "A"]["std_err"] > 10
    assert result.summary["total_flow"] == pytest.approx(150)
    assert sum(column(result, "od_by_period", "estimate")) == pytest.approx(150)
    assert column(result, "link_flows", "estimate")[0] == pytest.approx(100)
    assert not warned(result, "one node") and not warned(result, "failed its check")
    assert warned(estimate(od, "1", log((100, "1", 0)), listed_paths_only=True), "one node")


@pytest.mark.parametrize("vehicles", [4, 17, 30])
def test_a_sensor_on_a_lane_does_not_rescale_the_matrix(estimate, vehicles):
    result = estimate("A,D,1000\nE,F,10", "5", log((vehicles, "5", 0)))
    assert od_flows(result)["E", "F"]["estimate"] == vehicles
    assert od_flows(result)["A", "D"]["estimate"] == pytest.approx(1000, rel=0.1)
    assert warned(result, f"the reads alone point to about {101 * vehicles:,}")


def test_a_prior_of_another_period_is_scaled_to_the_reads(estimate):
    result = estimate("A,D,100000\nE,F,1000", "5", log((17, "5", 0)))
    assert od_flows(result)["A", "D"]["estimate"] == pytest.approx(1700)
    assert warned(result, "taken to be for another period")


def test_a_new_zone_does_not_scale_the_rest_of_the_prior(write):
    links = "link_id,from_node,to_node\n1,A,B\n2,B,C\n3,N,B\n"
    given = {
        "links": write("l.csv", links),
        "nodes": write("n.csv", "node_id,x,y,zone_id\nA,0,0,A\nB,9,0,\nC,19,0,C\nN,9,9,N\n"),
        "od": write("od.csv", "o,d,trips\nA,C,100\nA,A,40\n"),
        "sensors": write("s.csv", "link_id\n1\n2\n3\n"),
        "reads": write("r.csv", log((100, "12", 0), (300, "32", 0))),
    }
    result = run("estimate", **given, detection_rate=1)
    flows = {pair: row["estimate"] for pair, row in od_flows(result).items() if row["estimate"] > 1}
    assert flows == pytest.approx({("A", "C"): 100, ("A", "A"): 40, ("N", "C"): 300}, rel=0.02)
    assert warned(result, "zone N (300 trips)") and "multiplied by" not in result.report


def test_the_priors_total_counts_only_where_the_reads_are_few_and_fit_it():
    def total(share_read, prior_total, noise=0.3):
        due = np.full(20, share_read / 20)
        reads = 13_000 * due * (1 + noise * np.resize([1, -1], 20))
        by_pair = np.full(500, share_read / 500)
        return level_of(reads.sum(), by_pair, reads, due, prior_total).trips

    assert total(0.02, 10_000) < 11_800
    assert total(0.99, 10_000) == pytest.approx(13_000, rel=0.005)
    assert total(0.02, 200_000) == total(0.02, None) == pytest.approx(13_000)


def test_a_trip_is_dated_by_its_departure(estimate):
    # The drive to the first sensor takes ten and a half minutes.
    reads = log((50, "23", 60), (50, "23", 700), (50, "23", 1000), (50, "23", 1900))
    result, totals = estimate("A,D,200", "23", reads, interval=15), Counter()
    for row in rows(result, "od_by_period"):
        totals[row["start"]] += row["estimate"]
    assert totals.keys() == {"00:00:00", "00:15:00"}
    assert totals["00:00:00"] == pytest.approx(3 * totals["00:15:00"])
    passing = {
        row["start"]: row["estimate"]
        for row in rows(result, "link_by_period")
        if row["link_id"] == "3"
    }
    assert passing["00:30:00"] == pytest.approx(50, abs=3)
    assert estimate("A,D,200", "23", reads, start="900").summary["trips"] == 50


def test_the_report_has_one_scale_for_the_prior(estimate):
    result = estimate("A,D,7000\nE,F,3000", "15", log((70, "1", 0), (30, "5", 0)))
    assert od_flows(result)["A", "D"]["prior"] == 7000
    assert "multiplied by 0.01" in result.report
    assert not re.search(r">[37],000", result.report)


def test_a_turn_costs_by_its_angle_and_by_the_way_across_the_junction(write):
    links = """link_id,from_node,to_node,time,WKT
1,A,B,10,"LINESTRING (0 0, 100 0)"
2,B,C,10,"LINESTRING (120 0, 220 0)"
3,B,D,10,"LINESTRING (100 0, 100 100)"
4,B,A,10,"LINESTRING (100 0, 0 0)"
"""
    given = {"links": write("l.csv", links), "od": write("od.csv", "o,d,trips\nA,C,1\n")}
    network = run("plan", **given).study.network
    costs = turn_costs(network, np.full(8, 10.0), np.zeros(3, int), np.array([2, 4, 6]))
    assert costs == pytest.approx([2, 5, 20])


@pytest.mark.parametrize("seed", range(5))
def test_the_unsettled_trips_are_those_of_a_plain_sum(seed, monkeypatch):
    monkeypatch.setattr(route_errors, "VALUES_AT_ONCE", 7)
    rng, count = np.random.default_rng(seed), 30
    arcs = Ragged.of([[*rng.permutation(8)[: rng.integers(5)], 8 + n] for n in range(count)])
    route, group, flow = np.arange(count), rng.integers(6, size=count), rng.random(count) * 9
    parts = [Contributions.of(route, 0 * route, group, flow)]
    shares = TripShares(route[:0], np.zeros((1, 6)), route[:0], route[:0] > 0)
    routes = RouteFlows.gathered((arcs, 0 * route), Ragged.of([]), parts, shares)
    errors = route_errors.RouteErrors(np.zeros(count), 0, 0, 0, 0)
    slow = np.zeros(8 + count)
    for arc, one in product(range(len(slow)), range(6)):
        own = sum(flow[n] for n in route[group == one] if arc in arcs[n])
        slow[arc] += own and own * (1 - own / flow[group == one].sum())
    assert errors.unsettled(routes, routes.arcs, len(slow)).in_groups == pytest.approx(slow)


TRIPS = traffic.drive(np.random.default_rng(0), 4000)


def grid_survey(write, trips, prior, **options):
    od = traffic.table("o,d,trips", ((*pair, n) for pair, n in Counter(prior).items()))
    given = {**traffic.town(write), "paths": None, "od": write("od.csv", od)}
    reads = write("reads.csv", traffic.reads(trips, 0.9))
    return run("estimate", **given, reads=reads, detection_rate=0.9, **options)


def test_a_zone_with_no_demand_gets_trips_only_if_the_reads_show_them(write):
    others = [trip for trip in TRIPS if "z11" not in trip[:2]]
    for trips in (TRIPS, others):
        result = grid_survey(write, trips, (trip[:2] for trip in others))
        found = sum(row["estimate"] for pair, row in od_flows(result).items() if "z11" in pair)
        assert found == pytest.approx(len(trips) - len(others), rel=0.15, abs=30)
        assert warned(result, "have none in the prior: zone z11") == (trips is TRIPS)
        assert ("Traffic that the prior lacks" in result.report) == (trips is TRIPS)


def test_the_errors_of_every_answer_cover_the_truth_and_are_not_much_wider(write):
    result = grid_survey(write, TRIPS, (trip[:2] for trip in TRIPS), select_link="60", interval=30)
    selected = [trip for trip in TRIPS if "60" in trip[2]]
    truths = {
        ("link_flows", "link_id"): Counter((link,) for trip in TRIPS for link in trip[2]),
        ("turn_flows", "from_link", "to_link"): Counter(
            turn for trip in TRIPS for turn in zip(trip[2], trip[2][1:])
        ),
        ("select_links", "link_id"): Counter((link,) for trip in selected for link in trip[2]),
        ("select_od", "origin", "dest"): Counter(trip[:2] for trip in selected),
        ("od_by_period", "start", "origin", "dest"): Counter(
            (f"{n // 3600:02}:{n // 1800 % 2 * 30:02}:00", *trip[:2])
            for n, trip in enumerate(TRIPS)
        ),
    }
    for (table, *fields), truth in truths.items():
        found = [row for row in rows(result, table) if row["estimate"] >= 5]
        off = np.array([abs(row["estimate"] - truth[tuple(map(row.get, fields))]) for row in found])
        error = np.array([row["std_err"] for row in found])
        assert (off <= 2 * error + 0.5).mean() >= 0.85 and error.sum() < 4 * off.sum(), table
    summary = result.summary
    assert abs(summary["select_trips"] - len(selected)) < 2 * summary["select_std_err"]
    assert f"standard error is {summary['select_std_err']:,.0f}." in result.report
    intrazonal = sum(row["estimate"] for (o, d), row in od_flows(result).items() if o == d)
    assert intrazonal == pytest.approx(sum(trip[0] == trip[1] for trip in TRIPS), rel=0.3)


def test_a_link_is_observed_only_if_no_route_could_change_it(write):
    # The listed path takes link 3, and nothing tells it from link 4. Link 7 is on no listed path.
    links = "link_id,from_node,to_node\n1,A,B\n2,B,C\n3,C,D\n4,C,D\n5,D,E\n6,E,F\n7,E,F\n"
    given = {
        "links": write("l.csv", links),
        "paths": write("p.csv", "origin,dest,flow,links\nA,F,100,1 2 3 5 6\n"),
        "sensors": write("s.csv", "link_id\n1\n6\n7\n"),
        "reads": write("r.csv", log((80, "16", 0), (20, "17", 0))),
    }
    result = run("estimate", **given, detection_rate=1)
    basis = {row["link_id"]: row["basis"] for row in rows(result, "link_flows")}
    assert [basis[link] for link in "12356"] == ["observed", "observed", "split", *["observed"] * 2]


@pytest.mark.parametrize("seed", range(3))
def test_a_cordon_shows_its_detection_rate_and_claims_no_route_inside(write, seed):
    """Twelve gates lie on either side of two parallel roads, which have no sensor."""
    gates = range(12)
    links = [("quick", "W", "E", 20), ("slow", "W", "M", 12), ("on", "M", "E", 12)]
    links += [(f"in{gate}", f"A{gate}", "W", 20) for gate in gates]
    links += [(f"out{gate}", "E", f"B{gate}", 20) for gate in gates]
    pairs = list(product(gates, gates))
    trips = [(1, [f"in{a}", f"out{b}"], at) for at, (a, b) in enumerate(pairs * 30)]
    header, *reads = log(*trips).splitlines()
    is_read = np.random.default_rng(seed).random(len(reads)) < 0.85
    files = {
        "links": traffic.table("link_id,from_node,to_node,time", links),
        "od": traffic.table("o,d,trips", [(f"A{a}", f"B{b}", 30) for a, b in pairs]),
        "sensors": traffic.table("link_id", [link[:1] for link in links[3:]]),
        "reads": "\n".join([header, *np.array(reads)[is_read]]),
    }
    result = run("estimate", **{role: write(f"{role}.csv", text) for role, text in files.items()})
    assert result.summary["learned_rate"] == pytest.approx(0.85, abs=0.015)
    assert result.summary["total_flow"] == pytest.approx(30 * len(pairs), rel=0.015)
    inside = next(row for row in rows(result, "link_flows") if row["link_id"] == "quick")
    assert inside["basis"] != "observed" and inside["std_err"] > 0.05 * inside["estimate"]
